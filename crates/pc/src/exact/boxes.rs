//! The network on the plain boxes of a real system.

use contractors::{Effort, System};
use lattice_core::{Failure, Outcome, RealInterval, Variable};

use super::declared::declared_bounds;
use super::facts::Assignment;
use super::network::{Network, Origin};

/// Decides on fractions what intervals leave open in a box, where literals and whole numbers fix the variables.
///
/// A variable x is whole if the system has sin(π·x) = 0, as Minibex's `integer(x)` does. It breaks no tie, so each of
/// its verdicts is a proof.
///
/// ```
/// use lattice_core::{Model, Term, Terms};
/// use pc::real::{Effort, ExactTest, ExactVerdict, System};
///
/// let mut model = Model::new();
/// let x = model.real(0.0..=1.0);
/// model.post(x.equals(Term::decimal("0.1")) & (x * 3).less_than(Term::decimal("0.3")));
/// let system = System::new(&model)?;
/// assert_eq!(ExactTest::new(&system).verdict(system.domain(), &mut Effort::new()), ExactVerdict::Empty);
/// # Ok::<(), pc::real::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExactTest {
    system: System,
    stage: Stage,
}

#[derive(Clone, Debug)]
enum Stage {
    NotStarted,
    /// With the facts that hold in the whole domain.
    Ready(Box<Network>),
    /// Every box gets this verdict.
    Constant(ExactVerdict),
}

/// What an [`ExactTest`] proves of a box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ExactVerdict {
    /// It holds no solution.
    Empty,
    /// It holds exactly one solution, which lies in this part of it. The side of an objective is left as it was.
    Unique(Vec<RealInterval>),
    /// Nothing.
    Unknown,
}

/// A system's variables are the first of its model, so the index of each is its side.
struct Sides<'a, 'b> {
    sides: Vec<RealInterval>,
    effort: &'a mut Effort<'b>,
}

impl ExactTest {
    /// A test for the boxes of `system`. It knows nothing of one that was not compiled from a whole model.
    pub fn new(system: &System) -> Self {
        Self { system: system.clone(), stage: Stage::NotStarted }
    }

    /// Tests a box. Past the first call this is free for a system in which nothing is fixed or whole.
    pub fn verdict(&mut self, sides: &[RealInterval], effort: &mut Effort<'_>) -> ExactVerdict {
        if let Stage::NotStarted = self.stage {
            self.stage = self.start(effort);
        }
        let network = match &mut self.stage {
            Stage::Ready(network) if sides.len() == self.system.dimension() => network,
            Stage::Constant(verdict) => return verdict.clone(),
            _ => return ExactVerdict::Unknown,
        };
        let (mark, mut found) = (network.mark(), Sides { sides: sides.to_vec(), effort });
        let variables = self.system.variables();
        let mut fixed = variables.iter().filter_map(|variable| Some((*variable, network.value(*variable)?)));
        let outcome = fixed.try_for_each(|(variable, value)| found.narrow_real(variable, value.enclosure()));
        let verdict = match outcome.and_then(|()| network.run(0..network.len(), &mut found)) {
            Err(Failure) => ExactVerdict::Empty,
            Ok(()) if network.is_solved(variables) => ExactVerdict::Unique(found.sides),
            Ok(()) => ExactVerdict::Unknown,
        };
        network.restore(mark);
        verdict
    }

    fn start(&self, effort: &mut Effort<'_>) -> Stage {
        let Some(model) = self.system.model() else { return Stage::Constant(ExactVerdict::Unknown) };
        let mut network = Network::default();
        for constraint in model.constraints() {
            network.add(constraint.formula.expression(), Origin::Posted);
        }
        for bound in declared_bounds(model) {
            network.add(&bound, Origin::Declared);
        }
        let mut domain = Sides { sides: self.system.domain().to_vec(), effort };
        if network.run(0..network.len(), &mut domain).is_err() {
            return Stage::Constant(ExactVerdict::Empty);
        }
        let has_fixed = self.system.variables().iter().any(|variable| network.value(*variable).is_some());
        let has_whole = (0..network.len()).any(|constraint| network.program(constraint).has_half_turns());
        if has_fixed || has_whole || effort.is_interrupted() {
            Stage::Ready(network.into())
        } else {
            Stage::Constant(ExactVerdict::Unknown)
        }
    }
}

impl Assignment for Sides<'_, '_> {
    fn real(&self, variable: Variable) -> RealInterval {
        self.sides[variable.index()]
    }

    fn narrow_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        let side = &mut self.sides[variable.index()];
        *side = side.intersection(interval);
        if side.is_empty() { Err(Failure) } else { Ok(()) }
    }

    fn should_stop(&mut self, work: usize) -> bool {
        // An effort counts interval operations.
        self.effort.spend(work / 16);
        self.effort.is_interrupted()
    }
}
