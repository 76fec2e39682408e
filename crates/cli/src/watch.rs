//! Holds a run to its deadline and to Ctrl-C, whatever it is busy with.
//!
//! The solver polls [`Watch::limits`]. Reading and compiling a model do not, so a thread stands by to
//! print what is known and end the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use treillis::search::Limits;

use crate::error::{self, Result};

/// How often the thread looks for a signal.
const TICK: Duration = Duration::from_millis(25);
/// How long the solver has to stop by itself.
const GRACE: Duration = Duration::from_millis(15);

/// Prints the answer of a run that did not stop by itself.
type LastWords = Box<dyn FnOnce() -> Result + Send>;

#[derive(Clone, Copy, Debug, clap::Args)]
pub(crate) struct TimeLimit {
    /// Stop after this many milliseconds, reading included; 0 is no limit
    #[arg(short, long, value_name = "MS")]
    time_limit: Option<u64>,
}

pub(crate) struct Watch {
    deadline: Option<Instant>,
    cancellation: Arc<AtomicBool>,
    last_words: Arc<Mutex<Option<LastWords>>>,
}

impl Watch {
    /// Starts the clock. `last_words` runs if a limit strikes and [`stand_down`](Self::stand_down) does not
    /// soon follow.
    pub(crate) fn start(limit: TimeLimit, last_words: impl FnOnce() -> Result + Send + 'static) -> Self {
        let limit = limit.time_limit.filter(|limit| *limit > 0).map(Duration::from_millis);
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let impatient = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register_conditional_default(signal, impatient.clone());
        }
        let last_words = Arc::new(Mutex::new(Some(Box::new(last_words) as LastWords)));
        let watch = Self { deadline, cancellation: catch_signals(), last_words: last_words.clone() };
        let cancellation = watch.cancellation.clone();
        in_background(move || {
            let left =
                || deadline.map_or(TICK, |deadline| deadline.saturating_duration_since(Instant::now()));
            while !cancellation.load(Ordering::Relaxed) && !left().is_zero() {
                thread::sleep(left().min(TICK));
            }
            cancellation.store(true, Ordering::Relaxed);
            thread::sleep(GRACE);
            // If printing is slow or blocked, one more signal ends the process.
            impatient.store(true, Ordering::Relaxed);
            // The lock is held to the end, so that the main thread prints nothing more.
            let mut last_words = lock(&last_words);
            if let Some(print) = last_words.take() {
                error::exit(print());
            }
        });
        watch
    }

    /// Limits that a signal or the deadline trips.
    pub(crate) fn limits(&self) -> Limits {
        let limits = Limits::new().with_cancellation(self.cancellation.clone().into());
        if let Some(deadline) = self.deadline { limits.with_deadline(deadline) } else { limits }
    }

    /// From now on, the caller prints the answer. The limits still trip.
    pub(crate) fn stand_down(&self) {
        lock(&self.last_words).take();
    }
}

/// A flag that Ctrl-C and SIGTERM raise, where they would have ended the process.
pub(crate) fn catch_signals() -> Arc<AtomicBool> {
    let raised = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register(signal, raised.clone());
    }
    raised
}

/// Starts a thread whose work is a courtesy: the run goes on if the system has no thread to spare.
pub(crate) fn in_background(work: impl FnOnce() + Send + 'static) {
    let _ = thread::Builder::new().spawn(work);
}

/// Locks data that stays usable even if another thread panicked.
pub(crate) fn lock<T>(data: &Mutex<T>) -> MutexGuard<'_, T> {
    data.lock().unwrap_or_else(PoisonError::into_inner)
}
