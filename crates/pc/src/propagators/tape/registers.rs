//! What is known of each instruction of a tape during one run.

use lattice_core::{Failure, IntegerLattice, Lattice, Outcome, RealInterval, SetInterval, Value};

use super::program::{At, Instruction, Program};

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// The instruction's place among the registers of its sort.
    slot: u32,
    /// Whether the instruction is defined on the whole box.
    pub(super) total: bool,
    /// Whether the instruction must be defined and within its register, which is news to its operands.
    pub(super) demanded: bool,
    /// A truth instruction's value, if it is known.
    pub(super) truth: Option<bool>,
}

/// One register for each instruction, in a lattice `V` of integers, `R` of reals or `S` of sets.
pub(super) struct Registers<V, R = RealInterval, S = SetInterval> {
    pub(super) states: Vec<State>,
    /// Whether the backward pass narrowed an instruction that the instructions above it had already read.
    pub(super) refined: bool,
    integers: Vec<V>,
    reals: Vec<R>,
    sets: Vec<S>,
}

impl<V: IntegerLattice, R: Value, S: Value> Registers<V, R, S> {
    pub(super) fn memory(&self) -> usize {
        let Self { states, integers, reals, sets, .. } = self;
        size_of_val(&**states) + size_of_val(&**integers) + size_of_val(&**reals) + size_of_val(&**sets)
    }

    pub(super) fn new(program: &Program) -> Self {
        let (mut integers, mut reals, mut sets) = (Vec::new(), Vec::new(), Vec::new());
        fn add<T: Lattice>(registers: &mut Vec<T>) -> usize {
            registers.push(T::bottom());
            registers.len() - 1
        }
        let state = |instruction: &Instruction| {
            let slot = match instruction {
                Instruction::Integer(_) => add(&mut integers),
                Instruction::Real(_) => add(&mut reals),
                Instruction::Set(_) => add(&mut sets),
                Instruction::Truth(_) | Instruction::Predicate(_) => 0,
            };
            State { slot: slot as u32, ..State::default() }
        };
        Self {
            refined: false,
            states: program.instructions.iter().map(state).collect(),
            integers,
            reals,
            sets,
        }
    }

    pub(super) fn has_reals(&self) -> bool {
        !self.reals.is_empty()
    }

    pub(super) fn is_total(&self, at: At) -> bool {
        self.states[at].total
    }

    pub(super) fn truth(&self, at: At) -> Option<bool> {
        self.states[at].truth
    }

    pub(super) fn integer(&self, at: At) -> &V {
        &self.integers[self.states[at].slot as usize]
    }

    pub(super) fn real(&self, at: At) -> &R {
        &self.reals[self.states[at].slot as usize]
    }

    pub(super) fn set(&self, at: At) -> &S {
        &self.sets[self.states[at].slot as usize]
    }

    pub(super) fn set_integer(&mut self, at: At, value: V, total: bool) {
        self.integers[self.states[at].slot as usize] = value;
        self.states[at].total = total;
    }

    pub(super) fn set_real(&mut self, at: At, value: R, total: bool) {
        self.reals[self.states[at].slot as usize] = value;
        self.states[at].total = total;
    }

    pub(super) fn set_set(&mut self, at: At, value: S, total: bool) {
        self.sets[self.states[at].slot as usize] = value;
        self.states[at].total = total;
    }

    /// Narrows a demanded instruction by what its own operands allow.
    pub(super) fn refine(&mut self, at: At, value: V) {
        self.refined |= value != *self.integer(at);
        self.set_integer(at, value, self.is_total(at));
    }

    /// Requires an instruction to be defined and within `value`.
    pub(super) fn demand_integer(&mut self, at: At, value: &V) -> Outcome {
        let state = &mut self.states[at];
        demand(&mut self.integers[state.slot as usize], value, state)
    }

    pub(super) fn demand_real(&mut self, at: At, value: &R) -> Outcome {
        let state = &mut self.states[at];
        demand(&mut self.reals[state.slot as usize], value, state)
    }

    pub(super) fn demand_set(&mut self, at: At, value: &S) -> Outcome {
        let state = &mut self.states[at];
        demand(&mut self.sets[state.slot as usize], value, state)
    }

    pub(super) fn demand_truth(&mut self, at: At, truth: bool) -> Outcome {
        let state = &mut self.states[at];
        match state.truth.replace(truth) {
            None => state.demanded = true,
            Some(known) if known != truth => return Err(Failure),
            Some(_) => {}
        }
        Ok(())
    }
}

fn demand<T: Lattice>(register: &mut T, value: &T, state: &mut State) -> Outcome {
    let narrowed = register.meet(value);
    if narrowed.is_bottom() {
        return Err(Failure);
    }
    state.demanded |= !state.total || narrowed != *register;
    *register = narrowed;
    Ok(())
}
