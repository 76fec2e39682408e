//! A model loaded into a domain, ready to be searched again and again.

use std::fmt;

use lattice_core::{
    Assigned, Domain, Formula, Goal, Hold, Hull, Integer, IntegerLattice, Lattice, Model, ModelError,
    RealInterval, Relaxation, Solution, Sort, Variable,
};
use pc::{Options, Pc};

use crate::accuracy::Width;
use crate::brancher::Brancher;
use crate::branching::formulas;
use crate::depth_first::{Explore, Explorer};
use crate::learning::Learning;
use crate::limits::{Ending, Limits, RangeError, Statistics};
use crate::objective;
use crate::portfolio::Portfolio;
use crate::reals;
use crate::session::Session;
use crate::solutions::Solutions;
use crate::state::{Guidance, Optimisation, SolverState};

/// Searches a model on the domain `D`.
///
/// A search leaves the solver's constraints as it found them. So variables and constraints can be added between
/// searches, taken back with [`push`](Self::push) and [`pop`](Self::pop), or [assumed](Self::solve_assuming) for one.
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
    explorer: Explorer<D>,
    state: SolverState,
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
    pub fn with_options(mut domain: D, model: &Model, options: Options) -> Result<Self, ModelError> {
        model.check()?;
        let takes_relaxations = domain.absorb_relaxation(&Relaxation::new()) != Ok(Hold::Nothing);
        let is_relaxed = takes_relaxations || options.companion.is_some();
        let is_always_relaxed = takes_relaxations || options.companion.is_some_and(|own| !own.is_paced());
        // Search would have to enumerate a name whose bounds the lattice cannot hold.
        let is_worth_naming = |range: &Hull| {
            is_relaxed
                && D::Integer::PRECISION.holds_bounds()
                && range.is_within(&Hull::new(-1_i64 << 60, 1_i64 << 60))
                && D::Integer::enclose(range).hull() == *range
        };
        let (variables, named) =
            (model.scope().variables().len(), objective::with_name(model, &is_worth_naming));
        let model = named.as_ref().unwrap_or(model);
        let with_truths = formulas::with_truths(model);
        let model = with_truths.as_ref().unwrap_or(model);
        let mut pc = Pc::with_options(domain, model, options)?;
        pc.break_ties();
        model.scope().variables_from(variables).for_each(|own| pc.hide(own));
        let mut state = SolverState::new(model, variables)?;
        state.heuristic.dives_on_reals = is_always_relaxed && model.is_linear_program_on_reals();
        if D::holds(Sort::Real)
            && !state.heuristic.dives_on_reals
            && let Some((contractor, reals)) = reals::global_contractor(model)
        {
            // The variables are the model's own, so they are not refused.
            let _ = pc.add(contractor, reals);
        }
        Ok(Self { explorer: Explorer { pc, brancher: None }, state })
    }

    /// The solver with its domain hidden, for code that is compiled once.
    pub(crate) fn into_parts(self) -> (Box<dyn Explore>, SolverState) {
        (Box::new(self.explorer), self.state)
    }

    pub(crate) fn session(&mut self) -> Session<'_> {
        Session { explorer: &mut self.explorer, state: &mut self.state }
    }

    pub(crate) fn state(&self) -> &SolverState {
        &self.state
    }

    /// The propagators and their domain.
    pub fn pc(&self) -> &Pc<D> {
        &self.explorer.pc
    }

    /// The same, to add a propagator or to propagate without search.
    pub fn pc_mut(&mut self) -> &mut Pc<D> {
        &mut self.explorer.pc
    }

    /// The same, without the search.
    pub fn into_pc(self) -> Pc<D> {
        self.explorer.pc
    }

    /// Adds a constraint for the searches to come.
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere.
    pub fn post(&mut self, formula: impl Into<Formula>) -> Result<(), ModelError> {
        self.explorer.pc.post(formula)
    }

    /// Marks the present constraints, for [`pop`](Self::pop) to return to.
    pub fn push(&mut self) {
        self.session().push();
    }

    /// Takes back everything that was posted or [declared](Self::declare) since the last [`push`](Self::push). Does
    /// nothing if there was none. A goal that has lost a variable gives way to the one from before the `push`.
    pub fn pop(&mut self) {
        self.session().pop();
    }

    /// Replaces the model's goal.
    ///
    /// # Errors
    ///
    /// Refuses an objective that is ill formed, has a variable from elsewhere, or is neither an integer term nor a
    /// real variable. Any real term can be the objective of a model.
    pub fn set_goal(&mut self, goal: Goal) -> Result<(), ModelError> {
        self.state.set_goal(self.explorer.pc.scope(), goal)
    }

    /// Limits the searches to come.
    pub fn set_limits(&mut self, limits: Limits) {
        self.state.limits = limits;
    }

    /// Lets `brancher` decide first at every node. Search then restarts only if the model asks for that.
    pub fn set_brancher(&mut self, brancher: impl Brancher<D>) {
        self.explorer.brancher = Some(Box::new(brancher));
    }

    /// For each [formula of the model's phases](lattice_core::Strategy::formulas), in order, the Boolean that
    /// stands for its truth. A [`Brancher`] branches on a formula by deciding that Boolean. Solutions have no value
    /// for it.
    ///
    /// ```
    /// use domains::Octagon;
    /// use lattice_core::{Model, Narrowing, Phase, Terms};
    /// use pc::Pc;
    /// use search::{Decision, Solver};
    ///
    /// let mut model = Model::new();
    /// let (x, y) = (model.integer(0..=9), model.integer(0..=9));
    /// model.search(Phase::on_formulas([(x + 3).at_most(y), (y + 5).at_most(x)]));
    ///
    /// let mut solver = Solver::new(Octagon::<i64>::new(), &model)?;
    /// let y_first = solver.truths()[1];
    /// solver.set_brancher(move |_: &Pc<_>| Some(Decision::Narrow(y_first, Narrowing::Exactly(1))));
    /// let first = solver.solve()?.expect("nothing is required");
    /// assert_eq!((first.value(x), first.value(y)), (Some(5), Some(0)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn truths(&self) -> &[Variable] {
        self.state.heuristic.slacks.truths()
    }

    /// Passes each solution through `finish` before it is given out or saved, for instance to fill in the variables
    /// that a rewriting of the model has eliminated.
    pub fn map_solutions(&mut self, finish: impl Fn(Solution) -> Solution + 'static) {
        self.state.finish = Some(Box::new(finish));
    }

    /// Says whether to follow the model's phases, or to search freely.
    pub fn set_guidance(&mut self, guidance: Guidance) {
        self.state.guidance = guidance;
    }

    /// Says whether to learn from conflicts. Until this is called a solver does not. What a search has learned up to its
    /// first solution is kept for the next, until a [`pop`](Self::pop) takes back a constraint that it may rest on.
    pub fn set_learning(&mut self, learning: Learning) {
        self.state.learning = learning;
    }

    /// Whether it learns from conflicts.
    pub fn learning(&self) -> Learning {
        self.state.learning
    }

    /// Lets the members of `portfolio` take turns with the solver's own search. Until this is called, only the model's
    /// [own neighbourhoods](lattice_core::Reconstruction) do. A model with a [meta-search](lattice_core::OnRestart)
    /// runs that alone.
    pub fn set_portfolio(&mut self, portfolio: Portfolio) {
        self.state.portfolio = Some(portfolio);
    }

    /// The portfolio that was set, if any.
    pub fn portfolio(&self) -> Option<&Portfolio> {
        self.state.portfolio.as_ref().filter(|portfolio| !portfolio.is_annotation())
    }

    /// Says how to optimise. Core-guided search reads a variable of the model's objective as the sum that an equation of
    /// the model makes it.
    pub fn set_optimisation(&mut self, optimisation: Optimisation) {
        self.state.optimisation = optimisation;
    }

    /// Sets the width below which a real variable is not divided. A solution must improve a real
    /// objective by as much, relative to its value if that is above one. Where integers and literals fix the objective
    /// exactly, 10⁻¹² of its value is enough.
    pub fn set_precision(&mut self, precision: Width) {
        self.state.heuristic.precision = precision.get();
    }

    /// Seeds the random choices. The same seed gives the same search.
    pub fn set_seed(&mut self, seed: u64) {
        self.state.seed = seed;
    }

    /// Starts a depth-first search. It gives each solution once or, if the goal has an objective, a sequence of
    /// ever better ones.
    pub fn solutions(&mut self) -> Solutions<'_, D> {
        Solutions::new(self.session().into_search())
    }

    /// Finds one solution or, if the goal has an objective, the best. When a limit strikes it gives the best so
    /// far, so see [`ending`](Self::ending) before taking `None` as proof that there is no solution.
    ///
    /// # Errors
    ///
    /// Fails if the answer may lie beyond the numbers that the domain holds.
    pub fn solve(&mut self) -> Result<Option<Solution>, RangeError> {
        self.session().solve()
    }

    /// How the last search ended, or `None` if it was dropped before its end.
    pub fn ending(&self) -> Option<Ending> {
        self.state.ending
    }

    /// The objective's value in the best solution of the last search.
    pub fn objective(&self) -> Option<&Integer> {
        self.state.best.as_ref()
    }

    /// The same for a real objective.
    pub fn real_objective(&self) -> Option<RealInterval> {
        self.state.best_real
    }

    /// The dual bound of the last search: no solution has a better objective than this. It equals an integer optimum
    /// that is proved, and lies within the [precision](Self::set_precision) of a real one. `None` if no finite bound is
    /// known, or if there is no solution.
    #[doc(alias = "dual bound", alias = "best bound")]
    pub fn objective_bound(&self) -> Option<&Assigned> {
        self.state.final_bound.as_ref()
    }

    /// The counts of the last search. Those of propagation run on from the solver's creation.
    pub fn statistics(&self) -> Statistics {
        self.state.statistics
    }
}

impl<D: fmt::Debug> fmt::Debug for Solver<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Solver")
            .field("pc", &self.explorer.pc)
            .field("goal", &self.state.goal)
            .finish_non_exhaustive()
    }
}
