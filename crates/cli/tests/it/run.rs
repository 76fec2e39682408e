//! Runs the command.

use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;

pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) out: String,
    pub(crate) error: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), out: text(&output.stdout), error: text(&output.stderr) }
    }
}

impl Run {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub(crate) fn answer(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}", self.error);
        &self.out
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(self.answer()).unwrap_or_else(|error| panic!("{error} in {}", self.out))
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, status: i32, cause: &str) {
        assert!(
            self.status == Some(status) && self.error.contains(cause),
            "{:?}: {}",
            self.status,
            self.error
        );
    }
}

/// The command with these words, and a pipe on each stream.
pub(crate) fn treillis(words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_treillis"));
    command
        .args(words.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub(crate) fn finish(command: &mut Command) -> Run {
    command.output().unwrap().into()
}

/// Starts the command with `text` as its whole standard input.
pub(crate) fn start(words: &str, text: &str) -> Child {
    let mut child = treillis(words).spawn().unwrap();
    // A refusal may come before the input is read.
    let _ = child.stdin.take().unwrap().write_all(text.as_bytes());
    child
}

pub(crate) fn run(words: &str, text: &str) -> Run {
    start(words, text).wait_with_output().unwrap().into()
}
