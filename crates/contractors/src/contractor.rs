//! What every real contractor is, and how contractors combine.

use std::fmt;

use lattice_core::{Outcome, RealInterval};

use super::Cut;

/// Narrows a box without losing a solution of its [`System`](super::System).
///
/// ```
/// use lattice_core::{Model, Terms};
/// use contractors::{Contractor, Effort, Hc4, Newton, System, Tolerance};
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(0.5..=1.0), model.real(0.5..=1.0));
/// model.post((x * x + y * y).equals(1.0));
/// model.post(x.equals(y));
/// let system = System::new(&model)?;
/// let mut contractor = Hc4::new(&system).then(Newton::new(&system)).to_fixpoint(Tolerance::new(0.1));
/// let mut sides = system.domain().to_vec();
/// assert!(contractor.contract(&mut sides, &mut Effort::new()).is_ok());
/// assert!(sides[0].width() < 1e-12);
/// # Ok::<(), contractors::SystemError>(())
/// ```
pub trait Contractor {
    /// Narrows `sides`. Once `effort` is interrupted it returns early, with a box that is still right.
    ///
    /// # Errors
    ///
    /// Fails if the box holds no solution. `sides` then means nothing.
    ///
    /// # Panics
    ///
    /// May panic if the box has another number of sides than the system.
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome;

    /// Where to split the box that it has just contracted, among the sides at least `precision` wide.
    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        let _ = (sides, precision);
        None
    }

    /// A point of the box that it has just contracted where the last side may be least.
    fn advise_point(&self) -> Option<&[f64]> {
        None
    }

    /// Runs this contractor, then `next`.
    fn then<C: Contractor>(self, next: C) -> Sequence<Self, C>
    where
        Self: Sized,
    {
        Sequence(self, next)
    }

    /// Repeats this contractor until no side shrinks by more than `tolerance`.
    fn to_fixpoint(self, tolerance: Tolerance) -> Fixpoint<Self>
    where
        Self: Sized,
    {
        Fixpoint { contractor: self, tolerance, rounds: MOST_ROUNDS, before: Vec::new() }
    }
}

impl<C: Contractor + ?Sized> Contractor for Box<C> {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        (**self).contract(sides, effort)
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        (**self).advise_cut(sides, precision)
    }

    fn advise_point(&self) -> Option<&[f64]> {
        (**self).advise_point()
    }
}

/// No iteration runs each of its parts more often than this. Bounds can creep one double at a time.
pub const MOST_ROUNDS: usize = 2000;

/// Counts the work of contractors, and lets their caller interrupt them.
///
/// A unit of work is about one interval operation. The count does not depend on the clock, so it repeats.
#[derive(Default)]
pub struct Effort<'a> {
    work: u64,
    next_poll: u64,
    interrupted: bool,
    interrupt: Option<&'a dyn Fn() -> bool>,
}

impl<'a> Effort<'a> {
    /// An effort that is never interrupted.
    pub fn new() -> Self {
        Self::default()
    }

    /// An effort that asks `interrupt` now and then, and is interrupted once that answers true.
    pub fn interruptible(interrupt: &'a dyn Fn() -> bool) -> Self {
        Self { interrupt: Some(interrupt), ..Self::default() }
    }

    /// Counts work.
    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// The work so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether to return as soon as possible.
    #[inline]
    pub fn is_interrupted(&mut self) -> bool {
        if self.work >= self.next_poll && !self.interrupted {
            self.next_poll = self.work + 10_000;
            self.interrupted = self.interrupt.is_some_and(|interrupt| interrupt());
        }
        self.interrupted
    }
}

impl fmt::Debug for Effort<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Effort").field("work", &self.work).finish_non_exhaustive()
    }
}

/// The share of its width that an interval must lose for an iteration to go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance(f64);

impl Tolerance {
    /// Every change counts, so the iteration reaches its fixpoint, or gives up after 2,000 rounds.
    pub const EXACT: Self = Self(0.0);

    /// A share between 0 and 1. Anything else is moved to the nearer of them, and NaN to 0.
    pub fn new(share: f64) -> Self {
        Self(if share > 0.0 { share.min(1.0) } else { 0.0 })
    }

    /// The share.
    pub fn share(self) -> f64 {
        self.0
    }

    /// Whether the step from `before` to its subset `after` counts.
    pub fn is_progress(self, before: RealInterval, after: RealInterval) -> bool {
        let width = before.high() - before.low();
        // On a half-line the size of the bound stands in for the width.
        let moved = |from: f64, to: f64| {
            let scale = if width.is_finite() { width } else { from.abs() };
            from != to && (from.is_infinite() || (to - from).abs() > self.0 * scale)
        };
        moved(before.low(), after.low()) || moved(before.high(), after.high())
    }
}

/// Two contractors, one after the other. See [`Contractor::then`].
#[derive(Clone, Debug)]
pub struct Sequence<A, B>(A, B);

impl<A: Contractor, B: Contractor> Contractor for Sequence<A, B> {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.0.contract(sides, effort)?;
        self.1.contract(sides, effort)
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        self.1.advise_cut(sides, precision).or_else(|| self.0.advise_cut(sides, precision))
    }

    fn advise_point(&self) -> Option<&[f64]> {
        self.1.advise_point().or_else(|| self.0.advise_point())
    }
}

/// A contractor repeated while it makes progress. See [`Contractor::to_fixpoint`].
#[derive(Clone, Debug)]
pub struct Fixpoint<C> {
    contractor: C,
    tolerance: Tolerance,
    rounds: usize,
    before: Vec<RealInterval>,
}

impl<C> Fixpoint<C> {
    /// Stops after `rounds` runs of the contractor at the latest.
    #[must_use]
    pub fn truncated(self, rounds: usize) -> Self {
        Self { rounds, ..self }
    }
}

impl<C: Contractor> Contractor for Fixpoint<C> {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        for _ in 0..self.rounds {
            sides.clone_into(&mut self.before);
            self.contractor.contract(sides, effort)?;
            let mut steps = self.before.iter().zip(&*sides);
            if !steps.any(|(&before, &after)| self.tolerance.is_progress(before, after))
                || effort.is_interrupted()
            {
                break;
            }
        }
        Ok(())
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        self.contractor.advise_cut(sides, precision)
    }

    fn advise_point(&self) -> Option<&[f64]> {
        self.contractor.advise_point()
    }
}

/// Fails if a side is empty.
pub(super) fn require_non_empty(sides: &[RealInterval]) -> Outcome {
    if sides.iter().any(|side| side.is_empty()) { Err(lattice_core::Failure) } else { Ok(()) }
}

/// The interval between two bounds. A NaN, which says nothing, gives the whole line.
#[inline]
pub(super) fn interval(low: f64, high: f64) -> RealInterval {
    RealInterval::new(low, high).unwrap_or(RealInterval::ENTIRE)
}
