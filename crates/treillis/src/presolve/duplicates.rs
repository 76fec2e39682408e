//! Common subexpression elimination: finding constraints that repeat an earlier one, or define
//! a second variable by the same expression.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasherDefault, Hash, Hasher};

use lattice_core::{Constraint, Expression, Operator, Sort, Variable, View};

use super::classes::Classes;

/// Expressions are compared down to this depth, and below it count as alike only if they are clones.
const DEPTH: usize = 3;

pub(super) enum Repetition {
    None,
    /// The constraint was seen before.
    Whole,
    /// The constraint says no more than that these two variables are equal.
    Definition(Variable, Variable),
}

/// What a constraint says of an expression.
#[derive(Clone, Copy)]
enum Claim {
    Holds,
    Equals(Variable),
    IsEquivalentTo(Variable),
}

/// The constraints so far, by the hash of their expression. A collision only hides a duplicate.
pub(super) struct Seen<'a>(HashMap<u64, (&'a Expression, Claim, Option<View>), BuildHasherDefault<Mixer>>);

impl<'a> Seen<'a> {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self(HashMap::with_capacity_and_hasher(capacity, Default::default()))
    }

    pub(super) fn insert(&mut self, constraint: &'a Constraint, classes: &mut Classes) -> Repetition {
        let formula = constraint.formula.expression();
        let (expression, claim) = match formula.parts() {
            Some((
                operator,
                [Expression::Variable(x), node @ Expression::Node(_)]
                | [node @ Expression::Node(_), Expression::Variable(x)],
            )) => match operator {
                Operator::Equal if x.sort() == Sort::Integer => (node, Claim::Equals(*x)),
                Operator::Equivalent if classes.is_boolean(*x) => (node, Claim::IsEquivalentTo(*x)),
                _ => (formula, Claim::Holds),
            },
            _ => (formula, Claim::Holds),
        };
        let mut hasher = Mixer::default();
        std::mem::discriminant(&claim).hash(&mut hasher);
        expression.hash_likeness(DEPTH, &mut hasher);
        let (earlier, earlier_claim, view) = match self.0.entry(hasher.finish()) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                entry.insert((expression, claim, constraint.view));
                return Repetition::None;
            }
        };
        match (earlier_claim, claim) {
            _ if view != constraint.view || !earlier.is_alike(expression, DEPTH) => Repetition::None,
            (Claim::Holds, Claim::Holds) => Repetition::Whole,
            (Claim::Equals(x), Claim::Equals(y)) | (Claim::IsEquivalentTo(x), Claim::IsEquivalentTo(y)) => {
                Repetition::Definition(x, y)
            }
            _ => Repetition::None,
        }
    }
}

/// A hash that is the same in every run, so that runs repeat.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.write_u64((*byte).into()));
    }

    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        self.0 = (product >> 64) as u64 ^ product as u64;
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
