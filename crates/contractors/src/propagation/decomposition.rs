//! Hull consistency by decomposition into primitive constraints, and chaotic iteration over them.
//!
//! It is the constraint decomposition method of Cruz, "Associating narrowing functions to constraints" (2015). The
//! atoms, traces and truncated iterations are those of van Emden, "Computing functional and relational box
//! consistency by structured propagation in atomic constraint systems" (2001).

use std::fmt;
use std::num::NonZeroUsize;

use lattice_core::{Outcome, RealBinary, RealInterval, RealUnary};
use smallvec::SmallVec;

use super::queue::{Order, PropagationQueue};
use super::revise::NodeIntervals;
use super::trace::Trace;
use crate::graph::primitive::Primitive;
use crate::interface::contractor::Contractor;
use crate::interface::cut::Cut;
use crate::interface::effort::Effort;
use crate::interface::tolerance::Tolerance;
use crate::system::definition::System;

/// A primitive constraint. Its numbers are *slots*: the sides of the box, then constants and auxiliary variables.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "primitive")]
pub enum Atom {
    /// `output = operator(input)`
    Unary {
        /// The function.
        operator: RealUnary,
        /// The slot of its argument.
        input: usize,
        /// The slot of its value.
        output: usize,
    },
    /// `output = operator(inputs[0], inputs[1])`
    Binary {
        /// The function.
        operator: RealBinary,
        /// The slots of its arguments.
        inputs: [usize; 2],
        /// The slot of its value.
        output: usize,
    },
    /// `slot ∈ range`, the comparison at the root of a constraint.
    Relational {
        /// The slot that is compared.
        slot: usize,
        /// The values that it may take.
        range: RealInterval,
    },
}

impl Atom {
    fn slots(self) -> SmallVec<[usize; 3]> {
        match self {
            Self::Unary { input, output, .. } => SmallVec::from_slice(&[input, output]),
            Self::Binary { inputs: [x, y], output, .. } => SmallVec::from_slice(&[x, y, output]),
            Self::Relational { slot, .. } => SmallVec::from_slice(&[slot]),
        }
    }

    /// Applies the atom's contraction operator.
    fn activate(self, state: &mut NodeIntervals) -> Outcome {
        let (node, output) = match self {
            Self::Unary { operator, input, output } => (Primitive::Unary(operator, input), output),
            Self::Binary { operator, inputs: [x, y], output } => (Primitive::Binary(operator, x, y), output),
            Self::Relational { slot, range } => return state.meet(slot, range),
        };
        state.meet(output, node.forward(&state.values))?;
        state.backward(node, output)
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unary { operator, input, output } => {
                write!(formatter, "v{output} = {operator:?}(v{input})")
            }
            Self::Binary { operator, inputs: [x, y], output } => {
                write!(formatter, "v{output} = {operator:?}(v{x}, v{y})")
            }
            Self::Relational { slot, range } => write!(formatter, "v{slot} in {range}"),
        }
    }
}

/// Gives each operator an auxiliary variable and a primitive constraint, and narrows those by their inverse
/// functions until nothing changes.
///
/// ```
/// use lattice_core::{Model, Terms};
/// use contractors::{Decomposition, Order, System};
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(0.25..=1.0), model.real(0.5..=1.5));
/// model.post((x * (y - x)).equals(0.0));
/// let system = System::new(&model)?;
/// let mut decomposition = Decomposition::new(&system).with_order(Order::TwoPhase);
/// let trace = decomposition.record(system.domain());
/// assert_eq!(trace.boxes().last().unwrap()[0].low(), 0.5);
/// assert_eq!(decomposition.replay(system.domain(), trace.activations()), Some(trace));
/// # Ok::<(), contractors::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decomposition {
    system: System,
    atoms: Vec<Atom>,
    /// The atoms that use each slot.
    users: Vec<Vec<usize>>,
    order: Order,
    phases: Option<NonZeroUsize>,
    tolerance: Tolerance,
    state: NodeIntervals,
    queue: PropagationQueue,
}

impl Decomposition {
    /// Iterates from a queue to the exact fixpoint.
    pub fn new(system: &System) -> Self {
        let functional = system.nodes().iter().enumerate().filter_map(|(output, node)| match *node {
            Primitive::Unary(operator, input) => Some(Atom::Unary { operator, input, output }),
            Primitive::Binary(operator, x, y) => Some(Atom::Binary { operator, inputs: [x, y], output }),
            Primitive::Variable | Primitive::Constant(_) => None,
        });
        let relational = (system.constraints().iter())
            .map(|constraint| Atom::Relational { slot: constraint.root, range: constraint.sense.range() });
        let atoms: Vec<Atom> = functional.chain(relational).collect();
        let mut users = vec![Vec::new(); system.nodes().len()];
        for (index, atom) in atoms.iter().enumerate() {
            atom.slots().into_iter().for_each(|slot| users[slot].push(index));
        }
        let (order, phases, state, queue) = Default::default();
        Self {
            system: system.clone(),
            atoms,
            users,
            order,
            phases,
            tolerance: Tolerance::EXACT,
            state,
            queue,
        }
    }

    /// Sets the order of activations, and lifts any truncation.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, phases: None, ..self }
    }

    /// Sets how much a slot must shrink to wake its atoms.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// Iterates in [two-phase order](Order::TwoPhase) and stops after so many sweeps. One sweep evaluates
    /// the constraints; two do the work of one HC4 pass.
    #[must_use]
    pub fn truncated(self, phases: NonZeroUsize) -> Self {
        Self { order: Order::TwoPhase, phases: Some(phases), ..self }
    }

    /// The primitive constraints: the functional atoms, each after those of its inputs, then the relational ones.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// Contracts a copy of `sides` and returns every activation with its effect.
    pub fn record(&mut self, sides: &[RealInterval]) -> Trace {
        let loaded = self.state.load(&self.system, sides);
        let mut trace = Trace::new(self.state.values.clone());
        let outcome = loaded.and_then(|()| self.iterate(&mut Effort::new(), Some(&mut trace)));
        trace.ended(outcome)
    }

    /// Activates the given atoms in turn, from `sides`, until one fails. `None` if an index names no atom.
    pub fn replay(
        &mut self,
        sides: &[RealInterval],
        atoms: impl IntoIterator<Item = usize>,
    ) -> Option<Trace> {
        let mut outcome = self.state.load(&self.system, sides);
        let mut trace = Trace::new(self.state.values.clone());
        for index in atoms {
            let atom = *self.atoms.get(index)?;
            if outcome.is_err() {
                break;
            }
            outcome = atom.activate(&mut self.state);
            trace.push(index, &atom.slots(), &self.state.values);
        }
        Some(trace.ended(outcome))
    }

    fn iterate(&mut self, effort: &mut Effort<'_>, mut trace: Option<&mut Trace>) -> Outcome {
        self.queue.restart(self.order, self.atoms.len(), self.phases.map(NonZeroUsize::get));
        while let Some(index) = self.queue.pop().filter(|_| !effort.is_interrupted()) {
            let (atom, slots) = (self.atoms[index], self.atoms[index].slots());
            let before: SmallVec<[_; 3]> = slots.iter().map(|&slot| self.state.values[slot]).collect();
            effort.spend(3);
            let outcome = atom.activate(&mut self.state);
            if let Some(trace) = &mut trace {
                trace.push(index, &slots, &self.state.values);
            }
            outcome?;
            for (position, (&slot, before)) in slots.iter().zip(before).enumerate() {
                if self.tolerance.is_progress(before, self.state.values[slot]) {
                    // Narrowed inputs may narrow the output again, but a narrowed output has been used already.
                    let is_input = position + 1 < slots.len();
                    let woken = self.users[slot].iter().filter(|&&user| user != index || is_input);
                    woken.for_each(|&user| self.queue.push(user));
                }
            }
        }
        Ok(())
    }
}

impl Contractor for Decomposition {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.state.load(&self.system, sides)?;
        self.iterate(effort, None)?;
        self.state.store(sides);
        Ok(())
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        self.state.cut_at_gap(sides, precision)
    }
}
