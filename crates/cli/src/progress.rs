//! Tells a person that a long run is alive.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// One line on a terminal that rewrites itself, or a log of lines under `--verbose`.
pub(crate) struct Progress {
    terminal: bool,
    verbose: bool,
    started: Instant,
    /// The age of the run at which the next report is due.
    due: Duration,
    /// The length of the line that is on the terminal.
    shown: usize,
}

/// Longer lines would wrap on a narrow terminal, and could not be rewritten.
const WIDTH: usize = 79;

impl Progress {
    pub(crate) fn new(verbose: bool) -> Self {
        let terminal = io::stderr().is_terminal();
        Self { terminal, verbose, started: Instant::now(), due: Duration::from_secs(1), shown: 0 }
    }

    /// Whether anyone will see it.
    pub(crate) fn is_visible(&self) -> bool {
        self.terminal || self.verbose
    }

    /// Shows a state of the run, if one is due. Only then is `state` called.
    pub(crate) fn report(&mut self, state: impl FnOnce() -> String) {
        let age = self.started.elapsed();
        if age < self.due || !self.is_visible() {
            return;
        }
        self.due = age + Duration::from_millis(if self.terminal { 200 } else { 1000 });
        let line = format!("{:.1} s: {}", age.as_secs_f64(), state());
        if self.terminal {
            let _ = write!(io::stderr(), "\r{line:0$.WIDTH$}", self.shown);
            self.shown = line.len().min(WIDTH);
        } else {
            crate::error::say(line);
        }
    }

    /// Logs a step under `--verbose`.
    pub(crate) fn note(&mut self, step: impl FnOnce() -> String) {
        if self.verbose {
            self.clear();
            crate::error::say(format_args!("{:.3} s: {}", self.started.elapsed().as_secs_f64(), step()));
        }
    }

    /// Wipes the line. Call it before anything else is printed.
    pub(crate) fn clear(&mut self) {
        if self.shown > 0 {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", std::mem::take(&mut self.shown));
        }
    }
}
