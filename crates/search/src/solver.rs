//! A model loaded into a domain, ready to be searched again and again.

use std::fmt;

use lattice_core::{
    Domain, Formula, Goal, Integer, Model, ModelError, RealInterval, Restarts, Solution, Sort,
};
use pc::{Options, Pc};

use crate::branching::Heuristic;
use crate::real::Width;
use crate::reals::{self, RealObjective};
use crate::{Brancher, Ending, Limits, RangeError, Solutions, Statistics};

/// Whose advice a search follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guidance {
    /// The model's phases, exactly. A model without any is searched freely.
    #[default]
    Model,
    /// The solver's own: variables weighted by their failures, restarts with recorded nogoods, and the values
    /// of the best solution first. The model's phases get one run in three.
    Free,
}

/// Searches a model on the domain `D`.
///
/// A search leaves the solver as it found it, so constraints can be posted between searches, and taken back
/// with [`push`](Self::push) and [`pop`](Self::pop).
///
/// ```
/// use domains::{Bitset, Store};
/// use lattice_core::{Model, Terms};
/// use search::Solver;
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(1..=12), model.integer(1..=12));
/// model.post((x * y).equals(12));
/// let mut solver = Solver::new(Store::<Bitset>::new(), &model)?;
/// assert_eq!(solver.solutions().count(), 6);
///
/// solver.push();
/// solver.post(x.less_than(y))?;
/// assert_eq!(solver.solutions().count(), 3);
/// solver.pop();
/// assert_eq!(solver.solutions().count(), 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Solver<D> {
    pub(crate) pc: Pc<D>,
    pub(crate) goal: Goal,
    pub(crate) heuristic: Heuristic,
    pub(crate) brancher: Option<Box<dyn Brancher<D>>>,
    pub(crate) finish: Option<Box<dyn Fn(Solution) -> Solution>>,
    pub(crate) restarts: Option<Restarts>,
    pub(crate) guidance: Guidance,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    pub(crate) statistics: Statistics,
    pub(crate) ending: Option<Ending>,
    pub(crate) best: Option<Integer>,
    pub(crate) best_real: Option<RealInterval>,
    /// How many variables a solution has. One more may stand for the objective.
    pub(crate) variables: usize,
}

impl<D: Domain> Solver<D> {
    /// Loads `model` into `domain`, with the default options of propagation.
    ///
    /// # Errors
    ///
    /// Refuses a model that fails its [`check`](Model::check) or has a sort that the domain lacks.
    pub fn new(domain: D, model: &Model) -> Result<Self, ModelError> {
        Self::with_options(domain, model, Options::default())
    }

    /// Like [`new`](Self::new), with other options.
    ///
    /// # Errors
    ///
    /// As for `new`.
    pub fn with_options(domain: D, model: &Model, options: Options) -> Result<Self, ModelError> {
        model.check()?;
        let (variables, named) = (model.scope().variables().len(), reals::with_named_objective(model));
        let model = named.as_ref().unwrap_or(model);
        let mut solver = Self {
            pc: Pc::with_options(domain, model, options)?,
            goal: Goal::Satisfy,
            heuristic: Heuristic::new(model),
            brancher: None,
            finish: None,
            restarts: model.strategy().restarts,
            guidance: Guidance::default(),
            seed: 0,
            limits: Limits::new(),
            statistics: Statistics::default(),
            ending: None,
            best: None,
            best_real: None,
            variables,
        };
        solver.set_goal(model.goal().clone())?;
        if D::holds(Sort::Real) {
            reals::add_contractor(&mut solver.pc, model);
        }
        Ok(solver)
    }

    /// The sort of each variable of a solution.
    pub(crate) fn sorts(&self) -> Vec<Sort> {
        self.pc.scope().variables().take(self.variables).map(|variable| variable.sort()).collect()
    }

    /// The propagators and their domain.
    pub fn pc(&self) -> &Pc<D> {
        &self.pc
    }

    /// The same, to add a propagator or to propagate without search.
    pub fn pc_mut(&mut self) -> &mut Pc<D> {
        &mut self.pc
    }

    /// The same, without the search.
    pub fn into_pc(self) -> Pc<D> {
        self.pc
    }

    /// Adds a constraint for the searches to come.
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere.
    pub fn post(&mut self, formula: impl Into<Formula>) -> Result<(), ModelError> {
        self.pc.post(formula)
    }

    /// Marks the present constraints, for [`pop`](Self::pop) to return to.
    pub fn push(&mut self) {
        self.pc.save();
    }

    /// Takes back everything posted since the last [`push`](Self::push). Does nothing if there was none.
    pub fn pop(&mut self) {
        self.pc.restore();
    }

    /// Replaces the model's goal.
    ///
    /// # Errors
    ///
    /// Refuses an objective that is ill formed, has a variable from elsewhere, or is neither an integer term nor a
    /// real variable. Any real term can be the objective of a model.
    pub fn set_goal(&mut self, goal: Goal) -> Result<(), ModelError> {
        let sort = if RealObjective::of(&goal).is_some() { Sort::Real } else { Sort::Integer };
        goal.objective().map_or(Ok(()), |term| self.pc.scope().check_sort(term.expression(), sort))?;
        self.goal = goal;
        Ok(())
    }

    /// Limits the searches to come.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Lets `brancher` decide first at every node. Search then restarts only if the model asks for that.
    pub fn set_brancher(&mut self, brancher: impl Brancher<D>) {
        self.brancher = Some(Box::new(brancher));
    }

    /// Passes each solution through `finish` before it is given out or saved, for instance to fill in the variables
    /// that a rewriting of the model has eliminated.
    pub fn map_solutions(&mut self, finish: impl Fn(Solution) -> Solution + 'static) {
        self.finish = Some(Box::new(finish));
    }

    /// Says whose advice to follow.
    pub fn set_guidance(&mut self, guidance: Guidance) {
        self.guidance = guidance;
    }

    /// Sets the width below which a real variable is not divided. A solution must improve a real
    /// objective by as much, relative to its value if that is above one.
    pub fn set_precision(&mut self, precision: Width) {
        self.heuristic.precision = precision.get();
    }

    /// Seeds the random choices. The same seed gives the same search.
    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
    }

    /// Starts a depth-first search. It gives each solution once or, if the goal has an objective, a sequence of
    /// ever better ones.
    pub fn solutions(&mut self) -> Solutions<'_, D> {
        Solutions::new(self)
    }

    /// Finds one solution or, if the goal has an objective, the best. When a limit strikes it gives the best so
    /// far, so see [`ending`](Self::ending) before taking `None` as proof that there is no solution.
    ///
    /// # Errors
    ///
    /// Fails if the answer may lie beyond the numbers that the domain holds.
    pub fn solve(&mut self) -> Result<Option<Solution>, RangeError> {
        match self.goal {
            Goal::Satisfy => self.solutions().next().transpose(),
            _ => self.solutions().last().transpose(),
        }
    }

    /// How the last search ended, or `None` if it was dropped before its end.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// The objective's value in the best solution of the last search.
    pub fn objective(&self) -> Option<&Integer> {
        self.best.as_ref()
    }

    /// The same for a real objective.
    pub fn real_objective(&self) -> Option<RealInterval> {
        self.best_real
    }

    /// The counts of the last search. Those of propagation run on from the solver's creation.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}

impl<D: fmt::Debug> fmt::Debug for Solver<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Solver")
            .field("pc", &self.pc)
            .field("goal", &self.goal)
            .finish_non_exhaustive()
    }
}
