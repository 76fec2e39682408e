//! A whole problem: variables, constraints, a goal and advice on search.

use std::ops::RangeInclusive;

use super::names::ConstraintTag;
use super::soft::SoftConstraints;
use super::{Expression, Formula, ModelError, Operator, Phase, Scope, Strategy, Term, Terms};
use crate::{IntegerSet, RealInterval, Sort, Variable};

/// The values that a variable starts with.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Declaration {
    /// An integer in this set.
    Integer(IntegerSet),
    /// A real in this interval.
    Real(RealInterval),
    /// A subset of this set.
    Set(IntegerSet),
}

impl Declaration {
    /// The sort of the variable that it declares.
    pub fn sort(&self) -> Sort {
        match self {
            Self::Integer(_) => Sort::Integer,
            Self::Real(_) => Sort::Real,
            Self::Set(_) => Sort::Set,
        }
    }
}

/// Through which view of the domain a constraint's arithmetic is propagated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// The hulls alone: cheap bounds reasoning, even on a store with holes.
    Hull,
    /// The domain's own lattice, with all the strength that it has.
    Lattice,
}

/// A posted formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint {
    /// What must hold.
    pub formula: Formula,
    /// How to propagate it; `None` leaves that to the solver's options.
    pub view: Option<View>,
    tag: ConstraintTag,
}

impl Constraint {
    /// What identifies it. The tag stays when the formula is rewritten, or other constraints are dropped.
    pub fn tag(&self) -> ConstraintTag {
        self.tag
    }
}

/// What a solver should look for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Goal {
    /// Any solution.
    #[default]
    Satisfy,
    /// A solution in which the term is least.
    Minimize(Term),
    /// A solution in which the term is greatest.
    Maximize(Term),
}

impl Goal {
    /// The term to optimise, if there is one.
    pub fn objective(&self) -> Option<&Term> {
        match self {
            Self::Satisfy => None,
            Self::Minimize(term) | Self::Maximize(term) => Some(term),
        }
    }
}

/// A problem, stated without regard to the domain that will solve it.
///
/// Building a model never fails: a mistake, such as a variable of another model, is reported by
/// [`check`](Self::check), which every solver calls.
///
/// ```
/// use lattice_core::{Model, Terms};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(1..=20), model.integer(1..));
/// model.post((x * y).equals(91));
/// model.minimize(x + y);
/// assert!(model.check().is_ok());
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) scope: Scope,
    declarations: Vec<Declaration>,
    /// The ends of each declared range that the doubles of its declaration do not equal, in the order of the variables.
    real_bounds: Vec<(Variable, [Expression; 2])>,
    constraints: Vec<Constraint>,
    soft: SoftConstraints,
    goal: Goal,
    strategy: Strategy,
    outputs: Option<Vec<Variable>>,
    pub(super) mistake: Option<ModelError>,
}

impl Model {
    /// A model with no variable and no constraint.
    pub fn new() -> Self {
        Self {
            scope: Scope::new(),
            declarations: Vec::new(),
            real_bounds: Vec::new(),
            constraints: Vec::new(),
            soft: SoftConstraints::default(),
            goal: Goal::Satisfy,
            strategy: Strategy::default(),
            outputs: None,
            mistake: None,
        }
    }

    /// Adds a variable of any sort.
    pub fn declare(&mut self, declaration: Declaration) -> Variable {
        let sort = declaration.sort();
        self.declarations.push(declaration);
        self.scope.add_variable(sort)
    }

    /// Adds an integer variable. `values` is a range such as `0..=9`, `1..` or `..`, or an array of values.
    pub fn integer(&mut self, values: impl Into<IntegerSet>) -> Variable {
        self.declare(Declaration::Integer(values.into()))
    }

    /// Adds `count` integer variables with the same values.
    pub fn integers(&mut self, count: usize, values: impl Into<IntegerSet>) -> Vec<Variable> {
        let values = values.into();
        (0..count).map(|_| self.integer(values.clone())).collect()
    }

    /// Adds a Boolean variable: an integer in 0..1.
    pub fn boolean(&mut self) -> Variable {
        self.integer(0..=1)
    }

    /// Adds a real variable, whose bounds may be infinite.
    pub fn real(&mut self, range: RangeInclusive<f64>) -> Variable {
        let interval = RealInterval::new(*range.start(), *range.end());
        if interval.is_none() {
            self.mistake = Some(ModelError::NotANumber);
        }
        self.declare(Declaration::Real(interval.unwrap_or(RealInterval::ENTIRE)))
    }

    /// Adds a real variable between two constants that need not be doubles. Its [`Declaration`] has the doubles
    /// around them, and [`real_bounds`](Self::real_bounds) the constants.
    ///
    /// ```
    /// use lattice_core::{Model, Term};
    ///
    /// let mut model = Model::new();
    /// let price = model.real_between(Term::decimal("0.1"), Term::decimal("0.7"));
    /// assert!(model.check().is_ok());
    /// ```
    pub fn real_between(&mut self, low: impl Into<Term>, high: impl Into<Term>) -> Variable {
        let ends = [low.into(), high.into()].map(|end| end.to_real().expression().clone());
        let [low, high] = ends.each_ref().map(|end| match end.parts() {
            Some((Operator::RealConstant(enclosure), _)) if !enclosure.is_empty() => *enclosure,
            _ => {
                self.mistake = Some(self.scope.check(end).err().unwrap_or(ModelError::WrongSort));
                RealInterval::ENTIRE
            }
        });
        let range = RealInterval::new(low.low(), high.high()).unwrap_or(RealInterval::EMPTY);
        let variable = self.declare(Declaration::Real(range));
        if [low, high]
            .iter()
            .zip(&ends)
            .any(|(enclosure, end)| !enclosure.is_point() && end.written().is_some())
        {
            self.real_bounds.push((variable, ends));
        }
        variable
    }

    /// Adds a set variable, whose value is a finite subset of `universe`.
    pub fn set(&mut self, universe: impl Into<IntegerSet>) -> Variable {
        self.declare(Declaration::Set(universe.into()))
    }

    /// Requires `formula` to hold.
    pub fn post(&mut self, formula: impl Into<Formula>) {
        self.put_constraint(Constraint { formula: formula.into(), view: None, tag: self.scope.next_tag() });
    }

    /// Requires `formula` to hold, and says through which view to propagate it.
    pub fn post_through(&mut self, view: View, formula: impl Into<Formula>) {
        self.put_constraint(Constraint {
            formula: formula.into(),
            view: Some(view),
            tag: self.scope.next_tag(),
        });
    }

    /// Adds a constraint that may be violated at the cost of `weight`, and gives a new Boolean that says whether it is.
    /// The cost counts once the [penalty](SoftConstraints::penalty) is part of an objective.
    pub fn post_soft(&mut self, name: &str, formula: impl Into<Formula>, weight: u64) -> Variable {
        let (violation, tag) = (self.boolean(), self.scope.next_tag());
        let definition = self.soft.add(name, formula.into(), weight, violation);
        self.post(definition);
        self.scope.names_mut().set_constraint(tag, name);
        violation
    }

    /// The constraints that were given to [`post_soft`](Self::post_soft).
    pub fn soft_constraints(&self) -> &SoftConstraints {
        &self.soft
    }

    /// Asks for a solution in which `objective` is defined and least.
    pub fn minimize(&mut self, objective: impl Into<Term>) {
        self.goal = Goal::Minimize(objective.into());
    }

    /// Asks for a solution in which `objective` is defined and greatest.
    pub fn maximize(&mut self, objective: impl Into<Term>) {
        self.goal = Goal::Maximize(objective.into());
    }

    /// Adds a phase to the model's search.
    pub fn search(&mut self, phase: Phase) {
        self.strategy.phases.push(phase);
    }

    /// Says that solutions differ only if they differ on these variables or on the variables and formulas of the phases.
    /// Enumeration then gives the other variables one assignment each time. By default all variables count.
    pub fn set_outputs(&mut self, variables: impl IntoIterator<Item = Variable>) {
        self.outputs = Some(variables.into_iter().collect());
    }

    /// The variables.
    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    /// The variables with the values that they start with, in the order of their indices.
    pub fn declarations(&self) -> impl ExactSizeIterator<Item = (Variable, &Declaration)> {
        self.scope.variables().zip(&self.declarations)
    }

    /// The values that `variable` starts with, if the model has it.
    pub fn declaration(&self, variable: Variable) -> Option<&Declaration> {
        self.scope.check(&variable.into()).ok().map(|()| &self.declarations[variable.index()])
    }

    /// The constants that [`real_between`](Self::real_between) was given for `variable`, if they say more
    /// than its declaration.
    pub fn real_bounds(&self, variable: Variable) -> Option<&[Expression; 2]> {
        let position = self.real_bounds.binary_search_by_key(&variable, |(bounded, _)| *bounded).ok()?;
        self.scope.has(variable).then(|| &self.real_bounds[position].1)
    }

    /// The constraints, in the order of posting.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Removes and returns the constraints, so that a rewriting can free each as it goes.
    pub fn take_constraints(&mut self) -> Vec<Constraint> {
        std::mem::take(&mut self.constraints)
    }

    /// Adds a constraint as [`take_constraints`](Self::take_constraints) gave it.
    pub fn put_constraint(&mut self, constraint: Constraint) {
        self.scope.reserve(constraint.tag);
        self.constraints.push(constraint);
    }

    /// Replaces the values that an integer variable starts with.
    pub fn set_values(&mut self, variable: Variable, values: IntegerSet) {
        match self.scope.check_sort(&variable.into(), Sort::Integer) {
            Ok(()) => self.declarations[variable.index()] = Declaration::Integer(values),
            Err(mistake) => self.mistake = Some(mistake),
        }
    }

    /// What to look for.
    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// Replaces the goal.
    pub fn set_goal(&mut self, goal: Goal) {
        self.goal = goal;
    }

    /// The advice on search.
    pub fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    /// The advice on search, to change it.
    pub fn strategy_mut(&mut self) -> &mut Strategy {
        &mut self.strategy
    }

    /// The variables given to [`set_outputs`](Self::set_outputs).
    pub fn outputs(&self) -> Option<&[Variable]> {
        self.outputs.as_deref()
    }

    /// Checks that every part of the model is well formed and uses only its own variables.
    ///
    /// # Errors
    ///
    /// Gives the first mistake. One in a named constraint or variable comes as [`ModelError::Named`].
    pub fn check(&self) -> Result<(), ModelError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        for constraint in &self.constraints {
            let name = || self.scope.constraint_name(constraint.tag).unwrap_or_default();
            let checked = self.scope.check_sort(constraint.formula.expression(), Sort::Integer);
            checked.map_err(|mistake| mistake.of(name()))?;
        }
        if let Some(objective) = self.goal.objective().map(Term::expression) {
            self.scope.check_sort(
                objective,
                if objective.sort() == Sort::Real { Sort::Real } else { Sort::Integer },
            )?;
        }
        for (variable, _) in &self.strategy.warm_start {
            self.scope.check_sort(&Expression::from(*variable), Sort::Integer)?;
        }
        for (variable, value) in &self.strategy.real_warm_start {
            self.scope.check_sort(&Expression::from(*variable), Sort::Real)?;
            value.is_finite().then_some(()).ok_or(ModelError::NotANumber)?;
        }
        for (variable, _) in &self.strategy.set_warm_start {
            self.scope.check_sort(&Expression::from(*variable), Sort::Set)?;
        }
        self.strategy.on_restart.iter().try_for_each(|action| action.check(&self.scope))?;
        self.strategy
            .formulas()
            .try_for_each(|formula| self.scope.check_sort(formula.expression(), Sort::Integer))?;
        let searched = self.strategy.phases.iter().flat_map(|phase| &phase.variables);
        searched
            .chain(self.strategy.reconstructions.iter().flat_map(|kept| &kept.variables))
            .chain(self.outputs.iter().flatten())
            .try_for_each(|variable| self.scope.check(&(*variable).into()))
    }
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}
