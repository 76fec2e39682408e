//! Stopping propagation from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Instant;

use lattice_core::Failure;

/// A switch that stops a solver from another thread or a signal handler. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A switch that is not thrown yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solver that holds this switch to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the switch was thrown.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl From<Arc<AtomicBool>> for Cancellation {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// When propagation gives up before its fixpoint.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    deadline: Option<Instant>,
    cancellations: Vec<Cancellation>,
    /// How many more times [`may_be_due`](Self::may_be_due) asks for the clock to be read. It is zero if there is no
    /// deadline, and once an alarm stands in for the clock.
    readings_left: u32,
    /// Keeps the thread of the alarm waiting.
    alarm: Option<Sender<()>>,
    /// How often it was looked at, and from which look on it is due.
    polls: Option<(Arc<AtomicU64>, u64)>,
}

/// Reading the clock this often takes about as long as starting a thread.
const READINGS_BEFORE_ALARM: u32 = 1024;

impl Interrupt {
    /// Never.
    pub fn new() -> Self {
        Self::default()
    }

    /// When it is looked at for the `last` time. That bounds the work, and unlike a deadline gives one result.
    pub(crate) fn at_poll(last: u64) -> Self {
        Self { polls: Some((Arc::default(), last)), ..Self::default() }
    }

    /// Also at `deadline`.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(self.deadline.map_or(deadline, |earlier| earlier.min(deadline)));
        self.readings_left = READINGS_BEFORE_ALARM;
        self
    }

    /// Also when `cancellation` is thrown.
    #[must_use]
    pub fn with_cancellation(mut self, cancellation: Cancellation) -> Self {
        self.cancellations.push(cancellation);
        self
    }

    /// Whether it is time to stop.
    pub fn is_due(&self) -> bool {
        self.cancellations.iter().any(Cancellation::is_cancelled)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self
                .polls
                .as_ref()
                .is_some_and(|(count, last)| count.fetch_add(1, Ordering::Relaxed) + 1 >= *last)
    }

    /// Whether [`is_due`](Self::is_due) is worth asking. A user's propagator may take any time, so this is asked after
    /// each of its runs. Most take less time than reading the clock, so a sleeping thread soon watches the deadline.
    #[inline(always)]
    pub(crate) fn may_be_due(&mut self) -> bool {
        if self.readings_left > 0 {
            self.count_reading();
            return true;
        }
        self.cancellations.iter().any(Cancellation::is_cancelled)
    }

    #[cold]
    fn count_reading(&mut self) {
        self.readings_left -= 1;
        let Some(deadline) = self.deadline.filter(|_| self.readings_left == 0) else { return };
        let ((sender, receiver), switch) = (mpsc::channel(), Cancellation::new());
        self.cancellations.push(switch.clone());
        let wait = move || {
            // Nothing is ever sent: the wait ends early when the last clone of the interrupt is dropped.
            while Instant::now() < deadline {
                let left = deadline.saturating_duration_since(Instant::now());
                if receiver.recv_timeout(left) == Err(RecvTimeoutError::Disconnected) {
                    return;
                }
            }
            switch.cancel();
        };
        match thread::Builder::new().name("treillis-alarm".into()).spawn(wait) {
            Ok(_) => self.alarm = Some(sender),
            Err(_) => self.readings_left = u32::MAX,
        }
    }
}

/// Why propagation ended without a fixpoint, or an assumption could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Halt {
    /// No solution is left.
    #[error("no solution is left")]
    Failed,
    /// The [`Interrupt`] was due. No solution was lost, and propagation can go on.
    #[error("propagation was interrupted")]
    Interrupted,
    /// The variable of an assumption is of another model or sort. Nothing was changed.
    #[error("the variable belongs to another model, or is of another sort")]
    UnknownVariable,
}

impl From<Failure> for Halt {
    fn from(_: Failure) -> Self {
        Self::Failed
    }
}
