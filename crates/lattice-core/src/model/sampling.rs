//! Samples of the meaning of a predicate, which stand for it in a digest: a closure cannot be hashed.
//!
//! The choice of the points is part of the digest's format, and is as frozen as its spellings.

use super::{Call, Declaration, Expression, Model};
use crate::{Hull, Integer, IntegerSet, Lattice};

/// The most members of a set variable's universe that a sample may have.
const MEMBERS: usize = 64;

/// One bit for each of 64 points: whether the call holds there. The points lie within the declared values.
pub(super) fn sample(call: &Call, operands: &[Expression], model: &Model) -> u64 {
    if call.has_real_operands() || !call.takes(operands.iter().map(Expression::sort)) {
        return 0;
    }
    let declared = |variable| match model.declaration(variable) {
        Some(Declaration::Integer(values) | Declaration::Set(values)) => values.clone(),
        _ => IntegerSet::top(),
    };
    let values = |term: &Expression| match term {
        Expression::Variable(variable) => declared(*variable),
        _ => term.hull(|variable| declared(variable).hull()).into(),
    };
    let near = IntegerSet::from(-(1_i64 << 31)..1 << 31);
    let [integers, sets, _] = call.split(operands);
    let integers: Vec<IntegerSet> = integers.iter().map(|term| values(term).intersection(&near)).collect();
    let universes: Vec<Vec<Integer>> =
        sets.iter().map(|term| values(term).intersection(&near).values().take(MEMBERS).collect()).collect();
    // Knuth's linear congruential generator, of which only the high bits are random.
    let mut state = 0_u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        state >> 32
    };
    (0..64).fold(0, |bits, point| {
        // The first points are near the least values, where constraints over many arguments hold more often.
        let spread = 1 << (point / 2);
        let integers = integers.iter().map(|values| member(values, random() % spread)).collect::<Option<_>>();
        let sets = universes.iter().map(|all| all.iter().filter(|_| random() % 2 == 0).cloned().collect());
        let holds =
            integers.is_some_and(|integers| call.holds(&call.arrange(integers, sets.collect(), Vec::new())));
        bits << 1 | u64::from(holds)
    })
}

/// The member at `rank`, counted round and round.
fn member(values: &IntegerSet, rank: u64) -> Option<i128> {
    let mut rank = rank.checked_rem(values.count())? as i64;
    for (low, high) in values.ranges().iter().filter_map(Hull::to_i64) {
        if rank <= high - low {
            return Some((low + rank).into());
        }
        rank -= high - low + 1;
    }
    None
}
