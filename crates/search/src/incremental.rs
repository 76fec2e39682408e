//! The methods of a [`Solver`] that change its model, or ask a question of their own about it.

use std::ops::RangeInclusive;

use lattice_core::{
    Declaration, Domain, Formula, Goal, IntegerSet, ModelError, RealInterval, SoftConstraints, Solution,
    Variable,
};

use crate::answer::{Answer, SolveError};
use crate::objectives::{ParetoFront, Stages};
use crate::solutions::Solutions;
use crate::solver::Solver;

impl<D: Domain> Solver<D> {
    /// Adds a variable of any sort for the searches to come. Solutions differ on it, as on an output of the model. The
    /// next [`pop`](Self::pop) takes it back, if there was a `push`.
    ///
    /// ```
    /// use domains::{Interval, Store};
    /// use lattice_core::{Model, Terms};
    /// use search::Solver;
    ///
    /// let mut model = Model::new();
    /// let x = model.integer(1..=3);
    /// let mut solver = Solver::new(Store::<Interval>::new(), &model)?;
    /// let y = solver.integer(1..=3)?;
    /// solver.post(x.less_than(y))?;
    /// assert_eq!(solver.solutions().count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Refuses a sort that the domain lacks.
    pub fn declare(&mut self, declaration: Declaration) -> Result<Variable, ModelError> {
        self.session().declare(&declaration)
    }

    /// [Declares](Self::declare) an integer variable.
    ///
    /// # Errors
    ///
    /// As for `declare`.
    pub fn integer(&mut self, values: impl Into<IntegerSet>) -> Result<Variable, ModelError> {
        self.declare(Declaration::Integer(values.into()))
    }

    /// [Declares](Self::declare) a Boolean variable.
    ///
    /// # Errors
    ///
    /// As for `declare`.
    pub fn boolean(&mut self) -> Result<Variable, ModelError> {
        self.integer(0..=1)
    }

    /// [Declares](Self::declare) a real variable, whose bounds may be infinite.
    ///
    /// # Errors
    ///
    /// As for `declare`, and it refuses NaN.
    pub fn real(&mut self, range: RangeInclusive<f64>) -> Result<Variable, ModelError> {
        let interval = RealInterval::new(*range.start(), *range.end()).ok_or(ModelError::NotANumber)?;
        self.declare(Declaration::Real(interval))
    }

    /// [Declares](Self::declare) a set variable, whose value is a finite subset of `universe`.
    ///
    /// # Errors
    ///
    /// As for `declare`.
    pub fn set(&mut self, universe: impl Into<IntegerSet>) -> Result<Variable, ModelError> {
        self.declare(Declaration::Set(universe.into()))
    }

    /// Like [`Model::post_soft`](lattice_core::Model::post_soft), for the searches to come.
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere, and a domain without integers.
    pub fn post_soft(
        &mut self,
        name: &str,
        formula: impl Into<Formula>,
        weight: u64,
    ) -> Result<Variable, ModelError> {
        self.session().post_soft(name, formula.into(), weight)
    }

    /// The soft constraints of the model, and those that were [posted](Self::post_soft) since.
    pub fn soft_constraints(&self) -> &SoftConstraints {
        &self.state().soft
    }

    /// Like [`solve`](Self::solve), under formulas that hold for this search alone. If there is no solution, it says
    /// which of them are to blame.
    ///
    /// With [learning](Self::set_learning), which `Auto` turns on here, the blame comes from the analysis of the last
    /// conflict, and later searches gain by what this one has learned. Without it the blame is narrowed down only
    /// if propagation alone refutes the assumptions.
    ///
    /// ```
    /// use domains::{Interval, Store};
    /// use lattice_core::{Model, Terms};
    /// use search::{Answer, Learning, Solver};
    ///
    /// let mut model = Model::new();
    /// let [x, y, z] = [(); 3].map(|()| model.integer(0..=9));
    /// model.post(x.less_than(y));
    /// let mut solver = Solver::new(Store::<Interval>::new(), &model)?;
    /// solver.set_learning(Learning::On);
    ///
    /// let wishes = [x.at_least(5), z.equals(2), (x + y).at_most(9)];
    /// assert_eq!(solver.solve_assuming(&wishes)?, Answer::Refuted(vec![0, 2]));
    /// assert!(matches!(solver.solve_assuming(&wishes[1..])?, Answer::Solved(_)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere, and fails as `solve` does.
    pub fn solve_assuming(&mut self, assumptions: &[Formula]) -> Result<Answer, SolveError> {
        self.session().solve_assuming(assumptions)
    }

    /// Like [`solutions`](Self::solutions), under formulas that hold for this search alone. If it ends without any,
    /// [`core`](Self::core) says which are to blame.
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere.
    pub fn solutions_assuming(&mut self, assumptions: &[Formula]) -> Result<Solutions<'_, D>, ModelError> {
        self.session().assume(assumptions)?;
        Ok(self.solutions())
    }

    /// The positions of the assumptions that are to blame, if the last search has [refuted](Answer::Refuted) its own.
    pub fn core(&self) -> Option<&[usize]> {
        self.state().core.as_deref()
    }

    /// Finds a solution that is best for the first goal, among those the best for the second, and so on. The solver's
    /// own goal plays no part.
    ///
    /// The limits hold for all goals together. When one strikes it gives the last solution, so see
    /// [`ending`](Self::ending). A real objective may give way to a later one by the [precision](Self::set_precision).
    ///
    /// ```
    /// use domains::{Interval, Store};
    /// use lattice_core::{Goal, Model, Terms};
    /// use search::Solver;
    ///
    /// let mut model = Model::new();
    /// let (x, y) = (model.integer(0..=4), model.integer(0..=4));
    /// model.post((x + y).at_most(6));
    /// let mut solver = Solver::new(Store::<Interval>::new(), &model)?;
    /// let best = solver.solve_lexicographic(&[Goal::Maximize(x + y), Goal::Minimize(x.into())])?.expect("0, 0 is one");
    /// assert_eq!((best.value(x), best.value(y)), (Some(2), Some(4)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Refuses what [`set_goal`](Self::set_goal) does, and fails as [`solve`](Self::solve) does.
    pub fn solve_lexicographic(&mut self, goals: &[Goal]) -> Result<Option<Solution>, SolveError> {
        Ok(Stages::new(self.session(), goals)?.optimise()?)
    }

    /// Gives one solution for each point of the Pareto front: no other solution is as good for every goal and better for
    /// one. They come in lexicographic order, and each is proved before it is given.
    ///
    /// The limits hold for the whole front, and that on solutions counts its points. Points differ in a real objective
    /// by at least the [precision](Self::set_precision).
    ///
    /// # Errors
    ///
    /// Refuses what [`set_goal`](Self::set_goal) does.
    pub fn pareto_front(&mut self, goals: &[Goal]) -> Result<ParetoFront<'_>, ModelError> {
        Stages::new(self.session(), goals).map(ParetoFront::new)
    }
}
