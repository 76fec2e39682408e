//! A set term as one bit for each possible member, and the operators that take only sets.

use std::collections::{BTreeMap, BTreeSet};

use lattice_core::{Expression, Integer, Operator, SetBinary, Term, Terms};

use super::circuit::{Bit, Circuit, FALSE, TRUE};

pub(super) struct Members {
    /// Whether the term is defined. Where it is not, the bits mean nothing.
    pub(super) defined: Bit,
    /// Whether each value is a member. A value that is not listed is none.
    pub(super) bits: BTreeMap<Integer, Bit>,
}

impl Members {
    pub(super) fn new(defined: Bit, bits: impl IntoIterator<Item = (Integer, Bit)>) -> Self {
        Self { defined, bits: bits.into_iter().filter(|(_, bit)| *bit != FALSE).collect() }
    }

    pub(super) fn has(&self, value: &Integer) -> Bit {
        self.bits.get(value).copied().unwrap_or(FALSE)
    }

    /// Each value that either set may have, in rising order, with its bit in each.
    fn zip<'a>(&'a self, other: &'a Self) -> impl DoubleEndedIterator<Item = (&'a Integer, Bit, Bit)> {
        let values: BTreeSet<&Integer> = self.bits.keys().chain(other.bits.keys()).collect();
        values.into_iter().map(|value| (value, self.has(value), other.has(value)))
    }

    /// `self operator other`, unless the operator is unknown.
    pub(super) fn combine(&self, operator: SetBinary, other: &Self, circuit: &mut Circuit) -> Option<Self> {
        let gate: fn(&mut Circuit, Bit, Bit) -> Bit = match operator {
            SetBinary::Union => |circuit, left, right| circuit.any([left, right]),
            SetBinary::Intersection => |circuit, left, right| circuit.all([left, right]),
            SetBinary::Difference => |circuit, left, right| circuit.all([left, !right]),
            SetBinary::SymmetricDifference => Circuit::differ,
            _ => return None,
        };
        let defined = circuit.all([self.defined, other.defined]);
        let bits = self.zip(other).map(|(value, left, right)| (value.clone(), gate(circuit, left, right)));
        Some(Self::new(defined, bits))
    }

    /// The truth of `self operator other`, unless the operator is no comparison.
    pub(super) fn compare(&self, operator: &Operator, other: &Self, circuit: &mut Circuit) -> Option<Bit> {
        let holds = match operator {
            Operator::Equal => !self.differs(other, circuit),
            Operator::NotEqual => self.differs(other, circuit),
            Operator::LessEqual => self.precedes(other, TRUE, circuit),
            Operator::Less => self.precedes(other, FALSE, circuit),
            _ => return None,
        };
        Some(circuit.all([self.defined, other.defined, holds]))
    }

    /// Requires the sets to be equal, which takes no gate.
    pub(super) fn equate(&self, other: &Self, circuit: &mut Circuit) {
        circuit.clause([self.defined]);
        circuit.clause([other.defined]);
        self.zip(other).for_each(|(_, left, right)| circuit.equate(left, right));
    }

    fn differs(&self, other: &Self, circuit: &mut Circuit) -> Bit {
        let differences: Vec<Bit> =
            self.zip(other).map(|(_, left, right)| circuit.differ(left, right)).collect();
        circuit.any(differences)
    }

    /// Compares the sorted lists. At the least value that only one set has, that set comes first, unless the other
    /// list has ended. The chain is built from the greatest value down.
    fn precedes(&self, other: &Self, if_equal: Bit, circuit: &mut Circuit) -> Bit {
        let (mut precedes, mut left_goes_on, mut right_goes_on) = (if_equal, FALSE, FALSE);
        for (_, left, right) in self.zip(other).rev() {
            let with_left = circuit.choose(right, precedes, right_goes_on);
            let without_left = circuit.choose(right, !left_goes_on, precedes);
            precedes = circuit.choose(left, with_left, without_left);
            left_goes_on = circuit.any([left, left_goes_on]);
            right_goes_on = circuit.any([right, right_goes_on]);
        }
        precedes
    }

    /// The number of members, which is undefined where the set is.
    pub(super) fn cardinality(&self, circuit: &mut Circuit) -> Expression {
        let (mut summands, mut constant) = (Vec::new(), 0_i64);
        for bit in self.bits.values() {
            match *bit {
                Bit::Known(value) => constant += i64::from(value),
                Bit::Literal(variable, true) => summands.push((1, Term::from(variable))),
                Bit::Literal(variable, false) => {
                    summands.push((-1, variable.into()));
                    constant += 1;
                }
            }
        }
        let count = if summands.is_empty() {
            constant.into()
        } else {
            // A variable keeps the formula around it flat, and gives learning the bounds of the sum to speak of.
            let count = circuit.model.integer(0..=self.bits.len() as i64);
            summands.extend((constant != 0).then(|| (1, constant.into())));
            circuit.pending.push(Term::linear(summands).equals(count));
            count.into()
        };
        match self.defined {
            TRUE => count,
            // An array whose one entry has the index 1 is undefined at 0.
            defined => Expression::apply(Operator::Element { first: 1 }, [defined.into(), count]),
        }
    }
}
