//! The forward and backward passes over a tape. They know lattices but no domain, so domains share their code.

use lattice_core::{Hull, IntegerLattice, IntegerSet, Outcome, Value};

use super::products::Products;
use super::program::{Instruction, Program};
use super::registers::Registers;
use crate::Context;

/// What is asked of the root of a tape.
pub(crate) enum Requirement<V> {
    /// It is a formula, and true.
    True,
    /// It is a term that lies in this element: `t ⊑ u`.
    Within(V),
    /// It is a term that is undefined or lies outside this element: the negation of `t ⊑ u`.
    Outside(V),
}

/// A tape with the registers of one run.
pub(super) struct Passes<V, R, S> {
    pub(super) program: Program,
    pub(super) registers: Registers<V, R, S>,
    pub(super) products: Products<V>,
    pub(super) requirement: Requirement<V>,
}

impl<V: IntegerLattice, R: Value, S: Value> Passes<V, R, S> {
    /// Evaluates the tape on the variables that were loaded. Says whether it finished before it was told to stop.
    pub(super) fn forward(&mut self, context: &mut Context) -> bool {
        let Self { program, registers, products, .. } = self;
        evaluate(program, registers, context, Some(products))
    }

    /// Whether the constraint holds on all of the box or on none of it, after a forward pass.
    pub(super) fn entailment(&self) -> Option<bool> {
        let (registers, root) = (&self.registers, self.program.root);
        match &self.requirement {
            Requirement::True => registers.truth(root),
            _ => self.entailment_by_value(registers.integer(root), registers.is_total(root)),
        }
    }

    fn entailment_by_value(&self, value: &V, is_total: bool) -> Option<bool> {
        let (element, wanted) = match &self.requirement {
            Requirement::True => return None,
            Requirement::Within(element) => (element, true),
            Requirement::Outside(element) => (element, false),
        };
        if value.overlaps(element) {
            (is_total && value.is_within(element)).then_some(wanted)
        } else {
            Some(!wanted)
        }
    }

    /// Decides the constraint in exact arithmetic, where the lattice's own lost precision. `points` is loaded
    /// with the values of the variables, which are all fixed.
    pub(super) fn decide_exactly(&self, points: &mut Registers<Hull>, context: &mut Context) -> Option<bool> {
        evaluate(&self.program, points, context, None).then_some(())?;
        let root = self.program.root;
        let entailment = match self.requirement {
            Requirement::True => points.truth(root),
            _ => self.entailment_by_value(&V::enclose(points.integer(root)), points.is_total(root)),
        };
        if entailment.is_none() {
            context.report_undecided();
        }
        entailment
    }

    /// Pushes the requirement down to the registers of the variables.
    pub(super) fn backward(&mut self, context: &mut Context) -> Outcome {
        let Self { program, registers, requirement, products } = self;
        let root = program.root;
        match requirement {
            Requirement::True => registers.demand_truth(root, true)?,
            Requirement::Within(element) => registers.demand_integer(root, element)?,
            Requirement::Outside(element) if registers.is_total(root) => {
                registers.demand_integer(root, &outside(registers.integer(root), element))?;
            }
            // Narrowing the term would lose the points where it is undefined.
            Requirement::Outside(_) => {}
        }
        for (at, instruction) in program.instructions.iter().enumerate().rev() {
            if products.backward(at, instruction, registers, context)? || !registers.states[at].demanded {
                continue;
            }
            if context.should_stop(instruction_work::<V>()) {
                break;
            }
            match instruction {
                Instruction::Integer(instruction) => registers.backward_integer(at, instruction)?,
                Instruction::Real(instruction) => registers.backward_real(at, instruction)?,
                Instruction::Set(instruction) => registers.backward_set(at, instruction)?,
                Instruction::Truth(instruction) => registers.backward_truth(at, instruction)?,
                Instruction::Predicate(invocation) => {
                    registers.backward_predicate(at, invocation, context)?
                }
            }
        }
        Ok(())
    }
}

/// `value` without the members of `element`, as far as the lattice can hold that.
fn outside<V: IntegerLattice>(value: &V, element: &V) -> V {
    if let Some(complement) = V::PSEUDO_COMPLEMENT {
        return value.meet(&complement(element));
    }
    // A list of members may hold too much, and only what surely lies in the element may go.
    let listed = value.meet(element).members();
    let inside = listed.ranges().iter().filter(|range| V::enclose(range).is_within(element));
    value.restrict(&inside.cloned().collect::<IntegerSet>().complement())
}

/// What an instruction may cost, in the units of [`Context::should_stop`]: an operator on bitsets can take a while.
fn instruction_work<V: IntegerLattice>() -> usize {
    if V::PRECISION.is_convex() { 64 } else { 512 }
}

/// Says whether it finished before it was told to stop.
fn evaluate<V: IntegerLattice, R: Value, S: Value>(
    program: &Program,
    registers: &mut Registers<V, R, S>,
    context: &mut Context,
    products: Option<&Products<V>>,
) -> bool {
    for (at, instruction) in program.instructions.iter().enumerate() {
        if context.should_stop(instruction_work::<V>()) {
            return false;
        }
        registers.states[at].demanded = false;
        match instruction {
            Instruction::Integer(instruction) => registers.forward_integer(at, instruction),
            Instruction::Real(instruction) => registers.forward_real(at, instruction),
            Instruction::Set(instruction) => registers.forward_set(at, instruction),
            Instruction::Truth(instruction) => registers.forward_truth(at, instruction),
            Instruction::Predicate(invocation) => {
                if !registers.forward_predicate(at, invocation, context) {
                    return false;
                }
            }
        }
        products.inspect(|products| products.recall(at, registers));
    }
    true
}
