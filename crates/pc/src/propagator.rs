//! The trait that every propagator implements.

use lattice_core::{Domain, Events, Outcome, Reason};

use crate::{Context, Difference};

/// What a propagator knows of itself after a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Its own changes may let it prune more, so they wake it like any others. Always safe.
    Open,
    /// Running it again at once would change nothing.
    Fixpoint,
    /// Every assignment that is left satisfies the constraint. It sleeps until search backtracks.
    Entailed,
}

/// How long a run takes. Cheaper propagators run first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cost {
    /// A few steps.
    Constant,
    /// Steps in proportion to the number of variables.
    Linear,
    /// Sorting, or a look at each value of each variable.
    High,
    /// More than that: it runs when nothing else is left to do.
    Highest,
}

/// Removes values that are in no solution of one constraint.
///
/// # Writing a propagator
///
/// Give it to a [`Predicate`](lattice_core::Predicate), so that it goes wherever a model does, or
/// [add](crate::Pc::add) it to one solver. The manual's page `propagators.md` grows one into an incremental propagator.
///
/// Write it for any `D: Domain`, and it gets its strength from the domain that it runs on. It owes two things:
/// it never removes a value of a solution, and it fails when all its variables are fixed to a non-solution.
///
/// A narrowing takes effect only as far as the lattice can hold it: an interval keeps a value in its middle.
/// So claim [`Status::Entailed`] from what you read back, not from what you asked for. The `consistency`
/// crate checks all of this against the constraint's meaning.
///
/// ```
/// use domains::{Interval, Store};
/// use lattice_core::{Domain, Model, Narrowing, Outcome, Variable};
/// use pc::{Context, Pc, Propagator, Status};
///
/// /// The first variable is less than the second.
/// struct Before(Variable, Variable);
///
/// impl<D: Domain> Propagator<D> for Before {
///     fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
///         let Before(x, y) = *self;
///         domain.narrow(x, Narrowing::AtMost(domain.upper(y) - 1))?;
///         domain.narrow(y, Narrowing::AtLeast(domain.lower(x) + 1))?;
///         Ok(if domain.upper(x) < domain.lower(y) { Status::Entailed } else { Status::Open })
///     }
/// }
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=9), model.integer(0..=5));
/// let mut pc = Pc::new(Store::<Interval>::new(), &model)?;
/// pc.add(Before(x, y), [x, y])?;
/// pc.propagate()?;
/// assert_eq!(pc.upper(x), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The propagator's own fields are not restored on backtracking. Keep state that must be in
/// [`Reversible`](crate::Reversible) cells.
pub trait Propagator<D: Domain>: 'static {
    /// Narrows the domain.
    ///
    /// # Errors
    ///
    /// Fails if the constraint has no solution left.
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status>;

    /// Which events on the variable at `position`, among those that it was added with, wake the propagator.
    fn events(&self, _position: usize) -> Events {
        Events::ANY
    }

    /// The [differences](Difference) that it reads or narrows. This is called once, when it is added. From then
    /// on any change to one of them, or to one of its two variables, wakes the propagator, without a call of
    /// [`notify`](Self::notify).
    fn differences(&mut self) -> Vec<&mut Difference> {
        Vec::new()
    }

    /// How long a run takes.
    fn cost(&self) -> Cost {
        Cost::Linear
    }

    /// Says why the constraint has no solution in the state of `reason`, and whether it could tell. Learning asks
    /// this about each failure and narrowing that takes part in a conflict.
    ///
    /// The default cannot tell, and then the state of the propagator's variables is blamed. So an explanation only
    /// buys speed. It must read `reason` alone: the propagator's cells are those of a later state.
    fn explain(&mut self, _reason: &mut dyn Reason) -> bool {
        false
    }

    /// The bytes that it holds on the heap, for statistics.
    fn memory(&self) -> usize {
        0
    }

    /// Called once when the propagator is added, to create its reversible cells.
    fn start(&mut self, _domain: &D, _context: &mut Context) {}

    /// Whether [`notify`](Self::notify) should be called.
    fn is_incremental(&self) -> bool {
        false
    }

    /// Tells an incremental propagator that the variable at `position` changed, perhaps more than once and
    /// perhaps by its own doing. It answers whether it needs to run; a failure may prevent that run.
    fn notify(&mut self, _position: usize, _domain: &D, _context: &mut Context) -> bool {
        true
    }
}
