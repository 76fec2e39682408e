//! Gates on Booleans, each defined by constraints of a shape that has a specialised propagator.
//!
//! This is Tseitin's transformation, with constants folded and equal gates shared. A gate is defined in both
//! directions, since an output that is left free would repeat solutions.

use std::collections::HashMap;
use std::ops::Not;

use lattice_core::{Expression, Formula, Formulas, Model, Terms, Variable};

/// A truth value: a constant, or whether a Boolean variable has the given value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Bit {
    Known(bool),
    Literal(Variable, bool),
}

pub(super) const TRUE: Bit = Bit::Known(true);
pub(super) const FALSE: Bit = Bit::Known(false);

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            Self::Literal(variable, value) => Self::Literal(variable, !value),
        }
    }
}

impl From<Bit> for Formula {
    fn from(bit: Bit) -> Self {
        match bit {
            Bit::Known(value) => value.into(),
            Bit::Literal(variable, true) => variable.into(),
            Bit::Literal(variable, false) => !variable,
        }
    }
}

impl From<Bit> for Expression {
    fn from(bit: Bit) -> Self {
        Formula::from(bit).expression().clone()
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Gate {
    /// A disjunction if the value that decides it is true, and a conjunction if that is false.
    Junction {
        deciding: bool,
        inputs: Vec<Bit>,
    },
    Choice([Bit; 3]),
}

/// A model that gates are added to.
#[derive(Default)]
pub(super) struct Circuit {
    pub(super) model: Model,
    /// The constraints that were made since this was last emptied, and that wait for a tag.
    pub(super) pending: Vec<Formula>,
    gates: HashMap<Gate, Bit>,
}

impl Circuit {
    fn fresh(&mut self) -> Bit {
        Bit::Literal(self.model.boolean(), true)
    }

    /// A new Boolean for the truth of a formula.
    pub(super) fn reify(&mut self, formula: Formula) -> Bit {
        let output = self.fresh();
        self.pending.push(Formula::from(output).if_and_only_if(formula));
        output
    }

    /// Requires one of the bits to be true.
    pub(super) fn clause(&mut self, bits: impl IntoIterator<Item = Bit>) {
        match open_inputs(true, bits).as_deref() {
            None => {}
            // Presolve moves an equation into the declaration, which simplifies the gates that are compiled before it.
            Some(&[Bit::Literal(variable, value)]) => self.pending.push(variable.equals(i64::from(value))),
            Some(bits) => self.pending.push(Formula::any(bits.iter().copied())),
        }
    }

    /// Requires two bits to be equal. Presolve then merges them, if both are variables.
    pub(super) fn equate(&mut self, first: Bit, second: Bit) {
        if let (Bit::Literal(..), Bit::Literal(..)) = (first, second) {
            self.pending.push(Formula::from(first).if_and_only_if(second));
        } else {
            self.clause([first, !second]);
            self.clause([!first, second]);
        }
    }

    pub(super) fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.junction(false, open_inputs(false, bits))
    }

    pub(super) fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.junction(true, open_inputs(true, bits))
    }

    fn junction(&mut self, deciding: bool, inputs: Option<Vec<Bit>>) -> Bit {
        let Some(inputs) = inputs else { return Bit::Known(deciding) };
        if inputs.len() < 2 {
            return inputs.first().copied().unwrap_or(Bit::Known(!deciding));
        }
        let gate = Gate::Junction { deciding, inputs: inputs.clone() };
        if let Some(output) = self.gates.get(&gate) {
            return *output;
        }
        let output = self.reify(if deciding { Formula::any(inputs) } else { Formula::all(inputs) });
        self.gates.insert(gate, output);
        output
    }

    /// If `condition` then `yes`, else `no`.
    pub(super) fn choose(&mut self, condition: Bit, yes: Bit, no: Bit) -> Bit {
        match (condition, yes, no) {
            (TRUE, ..) => return yes,
            (FALSE, ..) => return no,
            _ if yes == no => return yes,
            (_, TRUE, _) => return self.any([condition, no]),
            (_, FALSE, _) => return self.all([!condition, no]),
            (_, _, TRUE) => return self.any([!condition, yes]),
            (_, _, FALSE) => return self.all([condition, yes]),
            _ => {}
        }
        let gate = Gate::Choice([condition, yes, no]);
        if let Some(output) = self.gates.get(&gate) {
            return *output;
        }
        let output = self.fresh();
        for (output, yes, no) in [(output, yes, no), (!output, !yes, !no)] {
            self.clause([!condition, !yes, output]);
            self.clause([condition, !no, output]);
            // This follows from the two, but it propagates while the condition is open.
            self.clause([!yes, !no, output]);
        }
        self.gates.insert(gate, output);
        output
    }

    pub(super) fn differ(&mut self, first: Bit, second: Bit) -> Bit {
        if first == second {
            return FALSE;
        }
        let (condition, other) = (first.min(second), first.max(second));
        self.choose(condition, !other, other)
    }

    /// The value of the case whose guard holds, and false if none does. A case is a guard and a value. No two guards
    /// hold at once, and `covered` says whether one does.
    pub(super) fn select(&mut self, cases: &[(Bit, Bit)], covered: Bit) -> Bit {
        if cases.iter().all(|(_, value)| *value == TRUE) {
            return covered;
        }
        let hits: Vec<Bit> = cases.iter().map(|(guard, value)| self.all([*guard, *value])).collect();
        let output = self.any(hits);
        // The rest is implied, but unit propagation does not know that the guards exclude each other.
        self.clause([!output, covered]);
        cases.iter().for_each(|(guard, value)| self.clause([!output, !*guard, *value]));
        if cases.iter().any(|(_, value)| *value == TRUE) {
            let doubtful = cases.iter().filter(|(_, value)| *value != TRUE).map(|(guard, _)| *guard);
            self.clause(doubtful.chain([output, !covered]));
        }
        output
    }
}

/// The distinct literals among the inputs of a junction, or `None` if one of them surely has the deciding value.
fn open_inputs(deciding: bool, bits: impl IntoIterator<Item = Bit>) -> Option<Vec<Bit>> {
    let mut bits: Vec<Bit> = bits.into_iter().filter(|bit| *bit != Bit::Known(!deciding)).collect();
    bits.sort_unstable();
    bits.dedup();
    let is_decided = bits.contains(&Bit::Known(deciding)) || bits.windows(2).any(|pair| pair[0] == !pair[1]);
    (!is_decided).then_some(bits)
}
