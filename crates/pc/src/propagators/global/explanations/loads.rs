//! Why a bin holds too much or too little.

use lattice_core::{Atom, Reason, Variable};

use super::support::is_free;
use crate::propagators::specialised::Operand;

/// The items come from the heaviest, and the bins are numbered from `first`.
pub(crate) fn explain(
    items: &[(Operand, i64)],
    first: i64,
    loads: &[Operand],
    reason: &mut dyn Reason,
) -> bool {
    let assumed = reason.assumption().map(Atom::variable);
    let is_assumed = |operand: Operand| assumed.is_some() && operand.variable() == assumed;
    let attempt = |bin: usize, reason: &mut dyn Reason| {
        let number = first + bin as i64;
        is_overfull(items, number, loads[bin], reason) || is_underfull(items, number, loads[bin], reason)
    };
    let of_assumption = reason.assumption().and_then(|atom| {
        let place = |value: i64| usize::try_from(value - first).ok().filter(|bin| *bin < loads.len());
        let own = loads.iter().position(|load| is_assumed(*load));
        own.or_else(|| place(reason.fixed(atom.variable())?)).or_else(|| place(atom.value()))
    });
    if of_assumption.is_some_and(|bin| attempt(bin, reason)) {
        return true;
    }
    // One pass over the items rules out most bins.
    let mut required = vec![0; loads.len()];
    for (bin, weight) in items {
        let (low, high) = bin.range(reason);
        if let Some(total) = usize::try_from(low - first).ok().and_then(|bin| required.get_mut(bin)) {
            *total += if low == high { *weight } else { 0 };
        }
    }
    let bins = || 0..loads.len();
    bins().any(|bin| required[bin] > loads[bin].range(reason).1 && attempt(bin, reason))
        || bins().any(|bin| required[bin] < loads[bin].range(reason).0 && attempt(bin, reason))
}

fn is_overfull(items: &[(Operand, i64)], number: i64, load: Operand, reason: &mut dyn Reason) -> bool {
    let inside: Vec<_> =
        items.iter().copied().filter(|(bin, _)| bin.range(reason) == (number, number)).collect();
    let weight = blame_more_than(load.range(reason).1, inside, Atom::equal, number, reason);
    weight.map(|weight| load.blame(Atom::at_most, weight - 1, reason)).is_some()
}

fn is_underfull(items: &[(Operand, i64)], number: i64, load: Operand, reason: &mut dyn Reason) -> bool {
    let total: i64 = items.iter().map(|(_, weight)| weight).sum();
    let outside: Vec<_> = items.iter().copied().filter(|(bin, _)| !bin.may_be(number, reason)).collect();
    let weight = blame_more_than(total - load.range(reason).0, outside, Atom::not_equal, number, reason);
    weight.map(|weight| load.blame(Atom::at_least, total - weight + 1, reason)).is_some()
}

/// Blames few of `items` that weigh more than `limit` together, if there are such, and gives their weight.
fn blame_more_than(
    limit: i64,
    mut items: Vec<(Operand, i64)>,
    atom: fn(Variable, i64) -> Atom,
    number: i64,
    reason: &mut dyn Reason,
) -> Option<i64> {
    let mut total = items.iter().map(|(_, weight)| weight).sum::<i64>();
    if total <= limit {
        return None;
    }
    while let Some((bin, weight)) = items.pop() {
        if total - weight > limit && !is_free(bin, atom, number, reason) {
            total -= weight;
        } else {
            bin.blame(atom, number, reason);
        }
    }
    Some(total)
}
