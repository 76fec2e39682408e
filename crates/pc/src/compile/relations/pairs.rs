//! Which pairs of a global's terms, tasks or rectangles get a constraint on their difference.
//!
//! Each name is brought up to date, and put on the trail, whenever a bound of one of its variables moves. With a
//! name for every pair, a dive to a solution would take cubic time and memory. A large global therefore takes only
//! pairs of which the domain can know more than their bounds say.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use lattice_core::{IntegerLattice, Sort, Variable};

use crate::compile::target::Target;

/// Up to this many items, every pair is taken.
pub(super) const FEW: usize = 64;
/// The most that the number of items, times that of the pairs that no sum relates directly, may come to.
const BUDGET: usize = 1 << 18;
/// No more pairs are looked at. The components of an octagon hold about as many.
const MOST_CANDIDATES: usize = 1 << 20;

/// The position of an item, and one of the variables that place it.
type Member = (usize, Variable);

/// Pairs of positions in `items`, the earlier first. Each item is given by the variables that place it.
pub(super) fn select(items: &[Vec<Variable>], pc: &mut dyn Target) -> BTreeSet<[usize; 2]> {
    if items.len() <= FEW {
        return (0..items.len()).flat_map(|second| (0..second).map(move |first| [first, second])).collect();
    }
    let mut selected = BTreeSet::from_iter(closest(items, pc));
    let owners = group_by(items, |variable| variable);
    for (variable, members) in &owners {
        for others in pc.related().later_neighbours(*variable).filter_map(|other| owners.get(&other)) {
            let [(a, _), (b, _)] = [members[0], others[0]];
            selected.extend((a != b).then_some([a.min(b), a.max(b)]));
        }
    }
    selected
}

/// Of the pairs that sums connect, those whose difference has a bound nearest to zero, where the globals act.
fn closest(items: &[Vec<Variable>], pc: &mut dyn Target) -> impl Iterator<Item = [usize; 2]> + use<> {
    let mut classes = Vec::from_iter(group_by(items, |variable| pc.related().class(variable)).into_values());
    classes.sort_by_key(Vec::len);
    let candidates = classes.iter().flat_map(|class| {
        class.iter().enumerate().flat_map(|(at, second)| class[..at].iter().map(move |first| (first, second)))
    });
    let mut kept = BinaryHeap::new();
    for (&(a, x), &(b, y)) in candidates.take(MOST_CANDIDATES) {
        let range = pc.words().difference(x, y);
        kept.push((range.lower().unsigned_abs().min(range.upper().unsigned_abs()), [a, b]));
        if kept.len() > BUDGET / items.len() {
            kept.pop();
        }
    }
    kept.into_iter().map(|(_, pair)| pair)
}

/// For each key, the items that have an integer variable with that key.
fn group_by(
    items: &[Vec<Variable>],
    mut key: impl FnMut(Variable) -> Variable,
) -> BTreeMap<Variable, Vec<Member>> {
    let mut groups: BTreeMap<Variable, Vec<Member>> = BTreeMap::new();
    for (at, variables) in items.iter().enumerate() {
        for variable in variables.iter().filter(|variable| variable.sort() == Sort::Integer) {
            let group = groups.entry(key(*variable)).or_default();
            if group.last().is_none_or(|(last, _)| *last != at) {
                group.push((at, *variable));
            }
        }
    }
    groups
}
