//! Real constraints compiled to one flat tape.

use std::sync::{Arc, OnceLock};

use lattice_core::{RealBinary, RealInterval, RealUnary, Variable};

use super::fast::Graph;

/// One step of the tape. Arguments are positions of earlier steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// The side of the box with the same position.
    Variable,
    Constant(RealInterval),
    Unary(RealUnary, usize),
    Binary(RealBinary, usize, usize),
}

impl Step {
    pub(super) fn arguments(self) -> impl Iterator<Item = usize> {
        match self {
            Self::Variable | Self::Constant(_) => [None, None],
            Self::Unary(_, x) => [Some(x), None],
            Self::Binary(_, x, y) => [Some(x), Some(y)],
        }
        .into_iter()
        .flatten()
    }

    /// Encloses the step's value from those of its arguments. Of a variable it knows nothing.
    pub(super) fn forward(self, values: &[RealInterval]) -> RealInterval {
        match self {
            Self::Variable => RealInterval::ENTIRE,
            Self::Constant(value) => value,
            Self::Unary(operator, x) => operator.forward(values[x]),
            Self::Binary(operator, x, y) => operator.forward(values[x], values[y]),
        }
    }

    /// Whether the step is defined and makes no jump on the values of its arguments.
    pub(super) fn is_continuous(self, values: &[RealInterval]) -> bool {
        match self {
            Self::Variable | Self::Constant(_) => true,
            Self::Unary(operator, x) => operator.is_continuous(values[x]),
            Self::Binary(operator, x, y) => operator.is_continuous(values[x], values[y]),
        }
    }
}

/// How a constraint compares its expression with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    Equal,
    AtMost,
    Below,
    Unequal,
}

impl Relation {
    /// The closure of the values that satisfy it.
    pub(super) fn range(self) -> RealInterval {
        match self {
            Self::Equal => RealInterval::ZERO,
            Self::AtMost | Self::Below => RealInterval::NON_POSITIVE,
            Self::Unequal => RealInterval::ENTIRE,
        }
    }

    fn holds_throughout(self, value: RealInterval) -> bool {
        match self {
            Self::Equal | Self::AtMost => value.is_subset(self.range()),
            Self::Below => value.high() < 0.0,
            Self::Unequal => !value.contains(0.0),
        }
    }

    fn holds_nowhere(self, value: RealInterval) -> bool {
        match self {
            Self::Equal | Self::AtMost => value.intersection(self.range()).is_empty(),
            Self::Below => value.low() >= 0.0,
            Self::Unequal => value.is_subset(RealInterval::ZERO),
        }
    }
}

/// Why a constraint is in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Stated,
    /// It follows from the others, so proofs ignore it.
    Redundant,
    /// It ties the last side of the box to the objective.
    Objective,
}

#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub(super) root: usize,
    pub(super) relation: Relation,
    pub(super) role: Role,
    /// The steps that the root depends on, itself included, in ascending order. Variables come first.
    pub(super) tape: Vec<usize>,
    /// For each variable at the head of the tape, whether it occurs more than once.
    pub(super) repeats: Vec<bool>,
}

impl Condition {
    pub(super) fn variables(&self) -> &[usize] {
        &self.tape[..self.repeats.len()]
    }

    pub(super) fn operations(&self) -> &[usize] {
        &self.tape[self.repeats.len()..]
    }
}

/// What evaluation proves about a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every point is a solution, and no function is undefined or jumps in the box.
    Inner,
    /// No point is a solution.
    Outer,
    /// Neither is proved.
    Undecided,
}

#[derive(Debug)]
pub(super) struct Parts {
    pub(super) variables: Vec<Variable>,
    pub(super) domain: Vec<RealInterval>,
    pub(super) steps: Vec<Step>,
    pub(super) conditions: Vec<Condition>,
    /// The rewritten form, once a fast contractor has asked for it.
    pub(super) graph: OnceLock<Arc<Graph>>,
}

/// A conjunction of real equations and inequalities, ready for contractors. Clones share their storage.
///
/// A *box* is a slice with one interval, or *side*, for each variable. Equal subexpressions are stored once.
/// A constant that is not a double stands for one unknown number in its interval, so two such constants count
/// as equal only if they are clones of one term.
///
/// ```
/// use lattice_core::{Model, Terms};
/// use contractors::{Contractor, Effort, Hc4, System};
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(-1.0..=4.0), model.real(-2.0..=3.0));
/// model.post((x * y).at_least(6.0));
/// let system = System::new(&model)?;
/// let mut sides = system.domain().to_vec();
/// assert!(Hc4::new(&system).contract(&mut sides, &mut Effort::new()).is_ok());
/// assert_eq!((sides[0].low(), sides[1].low()), (2.0, 1.5));
/// # Ok::<(), contractors::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct System(pub(super) Arc<Parts>);

impl System {
    /// The model's variable for each side of a box. The side of an objective comes after these.
    pub fn variables(&self) -> &[Variable] {
        &self.0.variables
    }

    /// The box that the variables were declared with.
    pub fn domain(&self) -> &[RealInterval] {
        &self.0.domain
    }

    /// The number of sides of a box.
    pub fn dimension(&self) -> usize {
        self.0.domain.len()
    }

    /// The number of constraints, redundant ones included.
    pub fn constraint_count(&self) -> usize {
        self.0.conditions.len()
    }

    /// Whether the model states at least as many equations as it has variables that are not fixed.
    /// Its solutions are then usually isolated points.
    pub fn is_determined(&self) -> bool {
        self.stated().filter(|condition| condition.relation == Relation::Equal).count() >= self.freedom()
    }

    /// The number of sides that the domain does not fix.
    pub(super) fn freedom(&self) -> usize {
        self.domain().iter().filter(|side| !side.is_point()).count()
    }

    /// The side that holds the objective, in a system from [`with_objective`](Self::with_objective).
    pub fn objective_side(&self) -> Option<usize> {
        (self.dimension() > self.variables().len()).then(|| self.variables().len())
    }

    /// Whether some constant is known to fewer than ten digits, so that roots cannot be enclosed narrowly.
    pub fn has_wide_constant(&self) -> bool {
        let is_wide = |value: &RealInterval| value.width() > 1e-10 * value.magnitude();
        self.steps().iter().any(|step| matches!(step, Step::Constant(value) if is_wide(value)))
    }

    /// Evaluates the constraints that the model states on a box.
    pub fn verdict(&self, sides: &[RealInterval]) -> Verdict {
        let values = self.evaluate(sides);
        if self.stated().any(|condition| condition.relation.holds_nowhere(values[condition.root])) {
            Verdict::Outer
        } else if self.stated().all(|condition| self.is_entailed(condition, &values)) {
            Verdict::Inner
        } else {
            Verdict::Undecided
        }
    }

    /// Encloses the objective on a box, if there is one and it is defined and continuous there.
    pub fn objective_value(&self, sides: &[RealInterval]) -> Option<RealInterval> {
        let condition = self.conditions().iter().find(|condition| condition.role == Role::Objective)?;
        let mut sides = sides.to_vec();
        sides[self.objective_side()?] = RealInterval::ZERO;
        let values = self.evaluate(&sides);
        self.is_continuous(condition, &values).then_some(values[condition.root])
    }

    pub(super) fn graph(&self) -> Arc<Graph> {
        Arc::clone(self.0.graph.get_or_init(|| Arc::new(Graph::new(self))))
    }

    pub(super) fn steps(&self) -> &[Step] {
        &self.0.steps
    }

    pub(super) fn conditions(&self) -> &[Condition] {
        &self.0.conditions
    }

    pub(super) fn stated(&self) -> impl Iterator<Item = &Condition> {
        self.conditions().iter().filter(|condition| condition.role == Role::Stated)
    }

    /// The natural interval extension of every step.
    pub(super) fn evaluate(&self, sides: &[RealInterval]) -> Vec<RealInterval> {
        let mut values = Vec::with_capacity(self.steps().len());
        values.extend_from_slice(sides);
        for step in &self.steps()[sides.len()..] {
            values.push(step.forward(&values));
        }
        values
    }

    pub(super) fn is_continuous(&self, condition: &Condition, values: &[RealInterval]) -> bool {
        condition.tape.iter().all(|&at| !values[at].is_empty() && self.steps()[at].is_continuous(values))
    }

    pub(super) fn is_entailed(&self, condition: &Condition, values: &[RealInterval]) -> bool {
        condition.relation.holds_throughout(values[condition.root]) && self.is_continuous(condition, values)
    }

    /// Sets `values` to the box, the constants, and the whole line for every other step.
    pub(super) fn load(&self, sides: &[RealInterval], values: &mut Vec<RealInterval>) {
        assert_eq!(sides.len(), self.dimension(), "a box needs one side for each variable of the system");
        values.clear();
        values.extend_from_slice(sides);
        values.extend(self.steps()[sides.len()..].iter().map(|step| match step {
            Step::Constant(value) => *value,
            _ => RealInterval::ENTIRE,
        }));
    }
}
