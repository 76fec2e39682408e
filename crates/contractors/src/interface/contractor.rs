//! What every real contractor is, and how contractors combine.
//!
//! The view of a solver as a composition of contractors is that of Chabert and Jaulin, "Contractor programming"
//! (2009).

use lattice_core::{Outcome, RealInterval};

use super::cut::Cut;
use super::effort::Effort;
use super::tolerance::{MOST_ROUNDS, Tolerance};

/// Narrows a box without losing a solution of its [`System`](crate::System).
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
#[doc(alias = "narrowing")]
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
    #[doc(alias = "bisector")]
    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        let _ = (sides, precision);
        None
    }

    /// A point of the box that it has just contracted where the objective, the last side, may be least.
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

/// Two contractors, one after the other. See [`Contractor::then`].
#[derive(Clone, Debug)]
#[doc(alias = "composition")]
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
            let mut pairs = self.before.iter().zip(&*sides);
            if !pairs.any(|(&before, &after)| self.tolerance.is_progress(before, after))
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
