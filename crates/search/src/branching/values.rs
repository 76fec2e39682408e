//! Value selection: how to divide the values of an integer variable.

use std::sync::Arc;

use fastrand::Rng;
use lattice_core::{
    Bound, Domain, Hull, Integer, IntegerLattice, IntegerSet, Narrowing, Sort, Split, ValueChoice, Variable,
};
use pc::Pc;

use super::stage::Branching;
use crate::decision::Decision;
use crate::space::Space;

/// Search for an unbounded variable gives up at numbers of this many bits.
const FARTHEST_BITS: u64 = 4096;

/// The decision for an open variable.
#[inline]
pub(super) fn divide<D: Domain>(
    pc: &Pc<D>,
    variable: Variable,
    choice: ValueChoice,
    rng: &mut Rng,
    unbounded: Unbounded,
) -> Branching {
    let domain = pc.domain();
    let (low, high) = (domain.lower(variable), domain.upper(variable));
    if i64::MIN < low && high < i64::MAX && D::Integer::PRECISION.holds_bounds() {
        let middle = (low >> 1) + (high >> 1) + (low & high & 1);
        let narrowing = match choice {
            ValueChoice::Minimum => Narrowing::Exactly(low),
            ValueChoice::Maximum => Narrowing::Exactly(high),
            ValueChoice::Split => Narrowing::AtMost(middle),
            ValueChoice::ReverseSplit => Narrowing::AtLeast(middle + 1),
            _ => return on_a_member(pc, among_candidates(pc, variable, choice, rng, unbounded)),
        };
        return Branching::Branch(Decision::Narrow(variable, narrowing));
    }
    on_a_member(pc, among_candidates(pc, variable, choice, rng, unbounded))
}

/// The candidates may hold values that the element does not, as those between two odd numbers. Excluding such a value
/// would change nothing and be chosen again for ever, so the variable is split there instead.
fn on_a_member<D: Domain>(pc: &Pc<D>, branching: Branching) -> Branching {
    match branching {
        Branching::Branch(Decision::Narrow(
            variable,
            Narrowing::Exactly(value) | Narrowing::Without(value),
        )) if !pc.domain().contains(variable, value) => {
            let is_last = pc.candidates(variable).upper() <= value;
            let side = if is_last { Narrowing::AtLeast(value) } else { Narrowing::AtMost(value) };
            Branching::Branch(Decision::Narrow(variable, side))
        }
        _ => branching,
    }
}

/// How to treat a variable with an infinite end.
#[derive(Clone, Copy)]
pub(super) struct Unbounded {
    /// How many boxes were left behind on the way to this node.
    pub(super) boxes: u32,
    /// Whether to use boxes even where the choice starts from a finite end.
    pub(super) fair: bool,
}

/// The general case, for any choice, any lattice and numbers of any size.
fn among_candidates(
    space: &dyn Space,
    variable: Variable,
    choice: ValueChoice,
    rng: &mut Rng,
    unbounded: Unbounded,
) -> Branching {
    let candidates = space.candidates(variable);
    let hull = candidates.hull();
    let held =
        [hull.low(), hull.high()].map(|end| end.finite().is_some_and(|value| space.holds_value(value)));
    let straddles = hull.low().saturate() <= 0 && 0 <= hull.high().saturate();
    let keep = |set: IntegerSet| Branching::Branch(decision(variable, set));
    match (held, choice) {
        _ if hull.is_empty() => Branching::Failure,
        ([true, true], _) => keep(first_branch(&candidates, choice, rng)),
        ([false, false], _) if !straddles => Branching::OutOfRange(variable),
        ([true, _], ValueChoice::Minimum) if !unbounded.fair => {
            keep(Hull::new(hull.low().clone(), hull.low().clone()).into())
        }
        ([_, true], ValueChoice::Maximum) if !unbounded.fair => {
            keep(Hull::new(hull.high().clone(), hull.high().clone()).into())
        }
        _ => match hull.split().filter(|_| hull.is_finite()) {
            Some((first, second)) => keep(if held[1] { second } else { first }.into()),
            None if unbounded.boxes > (FARTHEST_BITS / 4).ilog2() => Branching::OutOfRange(variable),
            None => {
                let is_unbounded = |other: &Variable| {
                    other.sort() == Sort::Integer && !space.candidates(*other).hull().is_finite()
                };
                let variables = space.scope().present_variables().filter(is_unbounded).collect();
                Branching::Branch(Decision::Near(variables, Integer::from(2).pow(4 << unbounded.boxes)))
            }
        },
    }
}

/// The cheapest decision that keeps `set`.
pub(super) fn decision(variable: Variable, set: IntegerSet) -> Decision {
    let point =
        |set: &IntegerSet| set.hull().to_i64().filter(|(low, high)| low == high).map(|(value, _)| value);
    let narrowing = match set.ranges() {
        [range] if range.low().finite().is_none() => range.high().to_i64().map(Narrowing::AtMost),
        [range] if range.high().finite().is_none() => range.low().to_i64().map(Narrowing::AtLeast),
        [_] => point(&set).map(Narrowing::Exactly),
        _ => point(&set.complement()).map(Narrowing::Without),
    };
    narrowing.map_or_else(
        || Decision::Within(variable, Arc::new(set)),
        |narrowing| Decision::Narrow(variable, narrowing),
    )
}

/// What the first branch keeps of a finite set that is not empty.
fn first_branch(candidates: &IntegerSet, choice: ValueChoice, rng: &mut Rng) -> IntegerSet {
    use ValueChoice::*;
    let hull = candidates.hull();
    let Some((lower, upper)) = hull.split() else { return candidates.clone() };
    let only = |value: &Bound| IntegerSet::from(Hull::new(value.clone(), value.clone()));
    let up_to = |range: &Hull| IntegerSet::from(Hull::new(Bound::NegativeInfinity, range.high().clone()));
    let count = candidates.count();
    let kept = match choice {
        Maximum | ExcludeMaximum => only(hull.high()),
        Median | ExcludeMedian => only(&nth(candidates, (count - 1) / 2)),
        Random | ExcludeRandom => only(&nth(candidates, rng.u64(..count))),
        Middle => {
            let (below, above) = (
                candidates.intersection(&lower.clone().into()).hull(),
                candidates.intersection(&upper.into()).hull(),
            );
            let sum = |a: &Bound, b: &Bound| a.finite().zip(b.finite()).map(|(a, b)| a + b);
            only(if sum(below.high(), above.low()) >= sum(hull.low(), hull.high()) {
                below.high()
            } else {
                above.low()
            })
        }
        FirstRange if candidates.ranges().len() > 1 => up_to(&candidates.ranges()[0]),
        Split | ReverseSplit | RandomSplit | FirstRange => up_to(&lower),
        _ => only(hull.low()),
    };
    let exclude =
        matches!(choice, ReverseSplit | ExcludeMinimum | ExcludeMaximum | ExcludeMedian | ExcludeRandom);
    if exclude || (choice == RandomSplit && rng.bool()) { kept.complement() } else { kept }
}

/// The member of a finite set that has `rank` members below it.
pub(super) fn nth(set: &IntegerSet, mut rank: u64) -> Bound {
    for range in set.ranges() {
        let count = IntegerSet::from(range.clone()).count();
        if let (true, Some(low)) = (rank < count, range.low().finite()) {
            return (low + &rank.into()).into();
        }
        rank -= count;
    }
    set.hull().high().clone()
}
