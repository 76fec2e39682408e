//! The forward and backward passes over a tape.

use lattice_core::{Domain, Expression, Failure, Hull, IntegerLattice, Lattice, Outcome, Sort, Variable};

use super::products::Products;
use super::program::{At, Instruction, Program};
use super::registers::Registers;
use crate::view::{Hulls, LatticeView};
use crate::{Context, Cost, Options, Propagator, Status};

/// How many more pairs of passes a run may make for its products, before other propagators get a turn.
const PASSES: usize = 64;

pub(crate) struct Tape<D: Domain, L: LatticeView<D>> {
    program: Program,
    registers: Registers<L::Value>,
    products: Products<L::Value>,
    /// The element in which the root must lie; `None` if the root is a formula, which must be true.
    element: Option<L::Value>,
}

impl<D: Domain, L: LatticeView<D>> Tape<D, L> {
    pub(crate) fn formula(formula: &Expression, options: &Options) -> Self {
        let program = Program::of_formula(formula, options.disequality);
        let products = Products::new(&program, options.multiplication);
        Self { registers: Registers::new(&program), products, program, element: None }
    }

    pub(crate) fn inclusion(term: &Expression, element: L::Value, options: &Options) -> Self {
        let program = Program::of_term(term, options.disequality);
        let products = Products::new(&program, options.multiplication);
        Self { registers: Registers::new(&program), products, program, element: Some(element) }
    }

    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.program.variables.clone()
    }

    /// Whether the constraint holds on all of the box or on none of it, from registers of any lattice.
    fn entailment<V: IntegerLattice>(
        &self,
        registers: &Registers<V>,
        convert: impl Fn(&V) -> L::Value,
    ) -> Option<bool> {
        let root = self.program.root;
        let Some(element) = &self.element else { return registers.truth(root) };
        let value = convert(registers.integer(root));
        if value.overlaps(element) {
            (registers.is_total(root) && value.is_within(element)).then_some(true)
        } else {
            Some(false)
        }
    }

    fn forward(&mut self, domain: &D, context: &mut Context) -> bool {
        let Self { program, registers, products, .. } = self;
        forward::<D, L>(program, registers, domain, context, |at, registers| products.recall(at, registers))
    }

    fn backward(&mut self, domain: &mut D, context: &mut Context) -> Outcome {
        let Self { program, registers, element, products } = self;
        match element {
            Some(element) => registers.demand_integer(program.root, element)?,
            None => registers.demand_truth(program.root, true)?,
        }
        for (at, instruction) in program.instructions.iter().enumerate().rev() {
            if products.backward(at, instruction, registers, context)? || !registers.states[at].demanded {
                continue;
            }
            if context.should_stop(instruction_work::<L::Value>()) {
                break;
            }
            match instruction {
                Instruction::Integer(instruction) => {
                    registers.backward_integer::<D, L>(at, instruction, domain)?
                }
                Instruction::Real(instruction) => {
                    registers.backward_real(at, instruction, domain, context.options.real_progress.share())?
                }
                Instruction::Set(instruction) => registers.backward_set(at, instruction, domain)?,
                Instruction::Truth(instruction) => registers.backward_truth(at, instruction)?,
            }
        }
        Ok(())
    }

    /// Decides the constraint on fixed variables in exact arithmetic, where the lattice's own lost precision.
    fn decide_exactly(&self, domain: &D, context: &mut Context) -> Option<bool> {
        let mut exact = Registers::<Hull>::new(&self.program);
        forward::<D, Hulls>(&self.program, &mut exact, domain, context, |_, _| ()).then_some(())?;
        let entailment = self.entailment(&exact, L::Value::enclose);
        if entailment.is_none() {
            context.report_undecided();
        }
        entailment
    }
}

/// What an instruction may cost, in the units of [`Context::should_stop`]: an operator on bitsets can take a while.
fn instruction_work<V: IntegerLattice>() -> usize {
    if V::PRECISION.is_convex() { 64 } else { 512 }
}

/// Returns whether it finished before it was told to stop.
fn forward<D: Domain, L: LatticeView<D>>(
    program: &Program,
    registers: &mut Registers<L::Value>,
    domain: &D,
    context: &mut Context,
    after: impl Fn(At, &mut Registers<L::Value>),
) -> bool {
    for (at, instruction) in program.instructions.iter().enumerate() {
        if context.should_stop(instruction_work::<L::Value>()) {
            return false;
        }
        registers.states[at].demanded = false;
        match instruction {
            Instruction::Integer(instruction) => registers.forward_integer::<D, L>(at, instruction, domain),
            Instruction::Real(instruction) => registers.forward_real(at, instruction, domain),
            Instruction::Set(instruction) => registers.forward_set(at, instruction, domain),
            Instruction::Truth(instruction) => registers.forward_truth(at, instruction),
        }
        after(at, registers);
    }
    true
}

impl<D: Domain, L: LatticeView<D>> Propagator<D> for Tape<D, L> {
    fn memory(&self) -> usize {
        size_of_val(&*self.program.instructions)
            + size_of_val(&*self.program.variables)
            + self.registers.memory()
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        self.products.forget();
        if !self.forward(domain, context) {
            return Ok(Status::Open);
        }
        let is_fixed = |variable: &Variable| match variable.sort() {
            Sort::Integer => domain.project(*variable).value().is_some(),
            Sort::Set => domain.project_set(*variable).is_point(),
            _ => false,
        };
        let entailment = self.entailment(&self.registers, Clone::clone).or_else(|| {
            let fixed = !self.registers.has_reals() && self.program.variables.iter().all(is_fixed);
            fixed.then(|| self.decide_exactly(domain, context)).flatten()
        });
        if let Some(holds) = entailment {
            return if holds { Ok(Status::Entailed) } else { Err(Failure) };
        }
        self.backward(domain, context)?;
        if std::mem::take(&mut self.registers.refined) {
            self.backward(domain, context)?;
        }
        // The terms above a product learn of its supports only by being projected again. That projection
        // assumes the constraint, so it can refute it but never show it entailed.
        for _ in 0..PASSES {
            if !self.products.take_news() || !self.forward(domain, context) {
                break;
            }
            match self.entailment(&self.registers, Clone::clone) {
                Some(false) => return Err(Failure),
                Some(true) => break,
                None => self.backward(domain, context)?,
            }
        }
        Ok(Status::Open)
    }

    fn cost(&self) -> Cost {
        match (self.program.instructions.len() <= 8, L::Value::PRECISION.is_convex()) {
            (true, true) => Cost::Linear,
            (false, false) => Cost::Highest,
            _ => Cost::High,
        }
    }
}
