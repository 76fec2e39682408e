//! Stops a run at its deadline or on Ctrl-C, whatever it is doing.
//!
//! The solver polls [`Watchdog::limits`]. Reading and compiling a model do not, so a watchdog thread
//! prints what is known and ends the process.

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
type Fallback = Box<dyn FnOnce() -> Result + Send>;

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct TimeLimit {
    /// Stop after this many milliseconds, reading included; 0 is no limit
    #[arg(short, long, value_name = "MS")]
    time_limit: Option<u64>,
}

pub(crate) struct Watchdog {
    deadline: Option<Instant>,
    cancellation: Arc<AtomicBool>,
    fallback: Arc<Mutex<Option<Fallback>>>,
}

impl Watchdog {
    /// Starts the clock. `fallback` runs if a limit strikes and [`disarm`](Self::disarm) does not
    /// soon follow.
    pub(crate) fn start(limit: TimeLimit, fallback: impl FnOnce() -> Result + Send + 'static) -> Self {
        let limit = limit.time_limit.filter(|limit| *limit > 0).map(Duration::from_millis);
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let is_expired = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register_conditional_default(signal, is_expired.clone());
        }
        let fallback = Arc::new(Mutex::new(Some(Box::new(fallback) as Fallback)));
        let watchdog = Self { deadline, cancellation: catch_signals(), fallback: fallback.clone() };
        let cancellation = watchdog.cancellation.clone();
        in_background(move || {
            let left =
                || deadline.map_or(TICK, |deadline| deadline.saturating_duration_since(Instant::now()));
            while !cancellation.load(Ordering::Relaxed) && !left().is_zero() {
                thread::sleep(left().min(TICK));
            }
            cancellation.store(true, Ordering::Relaxed);
            thread::sleep(GRACE);
            // If printing is slow or blocked, one more signal ends the process.
            is_expired.store(true, Ordering::Relaxed);
            // The lock is held to the end, so that the main thread prints nothing more.
            let mut fallback = lock(&fallback);
            if let Some(print) = fallback.take() {
                error::exit(print());
            }
        });
        watchdog
    }

    /// Limits that a signal or the deadline trips.
    pub(crate) fn limits(&self) -> Limits {
        let limits = Limits::new().with_cancellation(self.cancellation.clone().into());
        if let Some(deadline) = self.deadline { limits.with_deadline(deadline) } else { limits }
    }

    /// From now on, the caller prints the answer. The limits still trip.
    pub(crate) fn disarm(&self) {
        lock(&self.fallback).take();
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

/// Starts a thread that the run can do without, so it is no error if the system refuses one.
pub(crate) fn in_background(work: impl FnOnce() + Send + 'static) {
    let _ = thread::Builder::new().spawn(work);
}

/// Locks data that stays usable even if another thread panicked.
pub(crate) fn lock<T>(data: &Mutex<T>) -> MutexGuard<'_, T> {
    data.lock().unwrap_or_else(PoisonError::into_inner)
}
