//! Stopping propagation from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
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
}

impl Interrupt {
    /// Never.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also at `deadline`.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(self.deadline.map_or(deadline, |earlier| earlier.min(deadline)));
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
