//! What large neighbourhood search asks of a neighbourhood.
//!
//! The method is that of Shaw, *Using Constraint Programming and Local Search Methods to Solve Vehicle Routing
//! Problems* (1998): keep a part of the best solution, and search the rest for a better one.

use std::fmt;

use fastrand::Rng;
use lattice_core::{Assigned, Formula, Hull, ModelError, Narrowing, SetInterval, Solution, Variable};

use crate::space::Space;

/// The work that is counted for keeping a variable and for posting a formula, in the steps of propagation.
const KEEPING_WORK: u64 = 8;
const POSTING_WORK: u64 = 400;

/// A way to choose the part of the best solution that large neighbourhood search keeps. A closure
/// `|fragment: &mut Fragment<'_>|` is one.
///
/// It cannot make an answer wrong: what it asks for holds for one short search, from which nothing is concluded.
///
/// ```
/// use domains::{Interval, Store};
/// use lattice_core::{Model, Term, Terms};
/// use search::{Fragment, Portfolio, Solver};
///
/// let mut model = Model::new();
/// let days: Vec<_> = (0..7).map(|_| model.integers(3, 0..=4)).collect();
/// days.iter().for_each(|day| model.post(Term::sum(day).at_most(5)));
/// model.maximize(Term::sum(days.concat()));
///
/// // Whole days are planned again, and the others stay as they are.
/// let by_day = move |fragment: &mut Fragment<'_>| {
///     for day in &days {
///         if !fragment.chance(fragment.size()) {
///             day.iter().for_each(|shift| fragment.keep(*shift));
///         }
///     }
/// };
/// let mut solver = Solver::new(Store::<Interval>::new(), &model)?;
/// solver.set_portfolio(Portfolio::empty().with_neighbourhood(by_day).with_first_turn(100));
/// solver.set_limits(search::Limits::new().with_nodes(5000));
/// solver.solve()?;
/// assert_eq!(solver.objective(), Some(&35.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "LNS", alias = "Neighborhood")]
pub trait Neighbourhood: 'static {
    /// Says what the next search keeps. All else is free.
    fn choose(&mut self, fragment: &mut Fragment<'_>);
}

impl<F: FnMut(&mut Fragment<'_>) + 'static> Neighbourhood for F {
    fn choose(&mut self, fragment: &mut Fragment<'_>) {
        self(fragment);
    }
}

/// The part of the best solution that one search keeps, while a [`Neighbourhood`] chooses it.
pub struct Fragment<'a> {
    space: &'a mut dyn Space,
    solution: &'a Solution,
    size: f64,
    pub(super) rng: &'a mut Rng,
    /// What the choice has cost.
    pub(super) work: u64,
}

impl<'a> Fragment<'a> {
    pub(super) fn new(space: &'a mut dyn Space, solution: &'a Solution, size: f64, rng: &'a mut Rng) -> Self {
        Self { space, solution, size, rng, work: 0 }
    }

    /// The best solution so far.
    pub fn solution(&self) -> &'a Solution {
        self.solution
    }

    /// The share of the problem to leave free, between 0 and 1. It grows when this neighbourhood is searched to its
    /// end, and shrinks when that takes too long.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// That share of `count` things: at least one, unless there is none.
    pub fn share_of(&self, count: usize) -> usize {
        ((self.size * count as f64).ceil() as usize).max(1).min(count)
    }

    /// Is true with this probability. The solver's seed decides, so a run repeats.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.f64() < probability
    }

    /// In the same way, any number below `count`, or zero if there is none.
    pub fn any_below(&mut self, count: usize) -> usize {
        self.rng.u64(..count.max(1) as u64) as usize
    }

    /// Fixes a variable of any sort to its value in the best solution. It stays free if a better solution is known
    /// not to have that value, and a variable of another model is ignored.
    pub fn keep(&mut self, variable: Variable) {
        self.work += KEEPING_WORK;
        let space = &mut *self.space;
        // A failure shows when the neighbourhood is propagated.
        let _ = match self.solution.get(variable).filter(|_| space.scope().has(variable)) {
            Some(Assigned::Integer(value)) => match value.to_i64() {
                Some(value) if space.admits(variable, value) => {
                    space.assume(variable, Narrowing::Exactly(value))
                }
                Some(_) => Ok(()),
                None => space.assume_within(variable, &Hull::point(value.clone()).into()),
            },
            Some(Assigned::Set(set)) if space.sets(variable).contains(set) => {
                space.assume_set(variable, &SetInterval::point(set))
            }
            Some(Assigned::Real(range)) if space.reals(variable).contains(range.midpoint()) => {
                space.assume_real(variable, *range)
            }
            _ => Ok(()),
        };
    }

    /// Requires any formula for this one search, such as an order that two tasks have in the best solution.
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere.
    pub fn require(&mut self, formula: impl Into<Formula>) -> Result<(), ModelError> {
        self.work += POSTING_WORK;
        self.space.post(formula.into())
    }
}

impl fmt::Debug for Fragment<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Fragment").field("size", &self.size).finish_non_exhaustive()
    }
}
