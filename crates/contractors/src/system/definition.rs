//! A system of real constraints, and its natural interval extension.

use std::sync::{Arc, OnceLock};

use lattice_core::{Failure, Model, Outcome, RealInterval, Variable};

use crate::algebra::formulation::{Formulation, Quadratics};
use crate::graph::constraint::{Constraint, ConstraintOrigin};
use crate::graph::packed_node::PackedGraph;
use crate::graph::primitive::{Fractions, Primitive, PrimitiveGraph};
use crate::graph::rewriting::rewrite;

/// What evaluation proves about a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "entailment")]
pub enum Verdict {
    /// Every point is a solution, and no function is undefined or jumps in the box.
    Inner,
    /// No point is a solution.
    Outer,
    /// Neither is proved.
    Undecided,
}

/// Where a system comes from, which knows the exact values of its constants.
#[derive(Debug)]
pub(crate) enum Source {
    /// It was compiled, from this model if it is all of one.
    Compiled(Option<Box<Model>>, Fractions),
    /// It adds redundant equations to this one.
    Extended(System),
    /// It was made from the graph of another, and knows its constants only by their intervals.
    Derived,
}

#[derive(Debug)]
struct SharedSystem {
    variables: Vec<Variable>,
    domain: Vec<RealInterval>,
    graph: PrimitiveGraph,
    source: Source,
    /// The rewritten graph, once a contractor has asked for it.
    packed: OnceLock<Arc<PackedGraph>>,
    /// Likewise for each way to write quadratics.
    formulations: [OnceLock<Arc<Formulation>>; 2],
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
#[doc(alias = "NCSP")]
pub struct System(Arc<SharedSystem>);

impl System {
    pub(crate) fn from_graph(
        graph: PrimitiveGraph,
        variables: Vec<Variable>,
        domain: Vec<RealInterval>,
    ) -> Self {
        Self::from_source(graph, variables, domain, Source::Derived)
    }

    pub(crate) fn from_source(
        graph: PrimitiveGraph,
        variables: Vec<Variable>,
        domain: Vec<RealInterval>,
        source: Source,
    ) -> Self {
        let (packed, formulations) = Default::default();
        Self(Arc::new(SharedSystem { variables, domain, graph, source, packed, formulations }))
    }

    /// The model, if the system is all of it and no more. Only that knows the exact values of the constants.
    pub fn model(&self) -> Option<&Model> {
        match &self.0.source {
            Source::Compiled(model, _) => model.as_deref(),
            Source::Extended(_) | Source::Derived => None,
        }
    }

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
        self.0.graph.constraints.len()
    }

    /// Whether the model states at least as many equations as it has variables that are not fixed.
    /// Its solutions are then usually isolated points.
    pub fn is_determined(&self) -> bool {
        self.stated().filter(|constraint| constraint.is_equation()).count() >= self.freedom()
    }

    /// The number of sides that the domain does not fix.
    pub(crate) fn freedom(&self) -> usize {
        self.domain().iter().filter(|side| !side.is_point()).count()
    }

    /// The side that holds the objective, in a system from [`with_objective`](Self::with_objective).
    pub fn objective_side(&self) -> Option<usize> {
        (self.dimension() > self.variables().len()).then(|| self.variables().len())
    }

    /// Whether the system makes a side whole, by the constraint sin(π·x) = 0 that Minibex writes `integer(x)`.
    pub fn is_whole(&self, side: usize) -> bool {
        self.written(Quadratics::AsWritten).is_whole.get(side) == Some(&true)
    }

    /// Narrows the [whole](Self::is_whole) sides of a box to whole bounds.
    ///
    /// # Errors
    ///
    /// Fails if one holds no whole number.
    pub fn round(&self, sides: &mut [RealInterval]) -> Outcome {
        let is_whole = &self.written(Quadratics::AsWritten).is_whole;
        for (side, _) in sides.iter_mut().zip(is_whole).filter(|pair| *pair.1) {
            let rounded = RealInterval::new(side.low().ceil() + 0.0, side.high().floor() + 0.0);
            *side = rounded.filter(|side| !side.is_empty()).ok_or(Failure)?;
        }
        Ok(())
    }

    /// Whether some constant is known to fewer than ten digits, so that roots cannot be enclosed narrowly.
    pub fn has_wide_constant(&self) -> bool {
        let is_wide = |value: &RealInterval| value.width() > 1e-10 * value.magnitude();
        self.nodes().iter().any(|node| matches!(node, Primitive::Constant(value) if is_wide(value)))
    }

    /// Evaluates the constraints that the model states on a box.
    #[doc(alias = "entailment")]
    pub fn verdict(&self, sides: &[RealInterval]) -> Verdict {
        let values = self.evaluate(sides);
        if self.stated().any(|constraint| constraint.sense.holds_nowhere(values[constraint.root])) {
            Verdict::Outer
        } else if self.stated().all(|constraint| self.is_entailed(constraint, &values)) {
            Verdict::Inner
        } else {
            Verdict::Undecided
        }
    }

    /// Encloses the objective on a box, if there is one and it is defined and continuous there.
    pub fn objective_value(&self, sides: &[RealInterval]) -> Option<RealInterval> {
        let constraint =
            self.constraints().iter().find(|constraint| constraint.origin == ConstraintOrigin::Objective)?;
        let mut sides = sides.to_vec();
        sides[self.objective_side()?] = RealInterval::ZERO;
        let values = self.evaluate(&sides);
        self.is_continuous(constraint, &values).then_some(values[constraint.root])
    }

    pub(crate) fn primitive_graph(&self) -> &PrimitiveGraph {
        &self.0.graph
    }

    pub(crate) fn packed_graph(&self) -> Arc<PackedGraph> {
        Arc::clone(self.0.packed.get_or_init(|| Arc::new(rewrite(&self.0.graph))))
    }

    /// The system without its redundant equations.
    pub(crate) fn stated_system(&self) -> &Self {
        if let Source::Extended(stated) = &self.0.source { stated } else { self }
    }

    pub(crate) fn formulation(&self) -> Arc<Formulation> {
        Arc::clone(self.written(Quadratics::AsWritten))
    }

    pub(crate) fn written(&self, quadratics: Quadratics) -> &Arc<Formulation> {
        let fractions = match &self.0.source {
            Source::Compiled(_, fractions) => Some(fractions),
            Source::Extended(stated) => return stated.written(quadratics),
            Source::Derived => None,
        };
        let build = || Arc::new(Formulation::new(&self.0.graph, fractions, quadratics));
        self.0.formulations[quadratics as usize].get_or_init(build)
    }

    pub(crate) fn nodes(&self) -> &[Primitive] {
        &self.0.graph.nodes
    }

    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.0.graph.constraints
    }

    pub(crate) fn stated(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints().iter().filter(|constraint| constraint.origin == ConstraintOrigin::Stated)
    }

    /// The natural interval extension of every node.
    pub(crate) fn evaluate(&self, sides: &[RealInterval]) -> Vec<RealInterval> {
        let mut values = Vec::with_capacity(self.nodes().len());
        values.extend_from_slice(sides);
        for node in &self.nodes()[sides.len()..] {
            values.push(node.forward(&values));
        }
        values
    }

    pub(crate) fn is_continuous(&self, constraint: &Constraint, values: &[RealInterval]) -> bool {
        constraint.tape.iter().all(|&at| !values[at].is_empty() && self.nodes()[at].is_continuous(values))
    }

    pub(crate) fn is_entailed(&self, constraint: &Constraint, values: &[RealInterval]) -> bool {
        constraint.sense.holds_throughout(values[constraint.root]) && self.is_continuous(constraint, values)
    }

    /// Sets `values` to the box, the constants, and the whole line for every other node.
    pub(crate) fn load(&self, sides: &[RealInterval], values: &mut Vec<RealInterval>) {
        assert_eq!(sides.len(), self.dimension(), "a box needs one side for each variable of the system");
        values.clear();
        values.extend_from_slice(sides);
        values.extend(self.nodes()[sides.len()..].iter().map(|node| match node {
            Primitive::Constant(value) => *value,
            _ => RealInterval::ENTIRE,
        }));
    }
}
