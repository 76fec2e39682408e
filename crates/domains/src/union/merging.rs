//! Brings any number of pieces down to a few, with little loss.

use std::cmp::Ordering;

use lattice_core::{IntegerLattice, Lattice, Sort, Value};
use smallvec::SmallVec;

pub(super) type Pieces<V> = SmallVec<[V; 2]>;

/// From the lowest bound up, and the wider first. Sets keep their order.
pub(super) fn by_bounds<V: Value>(a: &V, b: &V) -> Ordering {
    if let Some((a, b)) = a.as_integer().zip(b.as_integer()) {
        return a.lower().cmp(&b.lower()).then(b.upper().cmp(&a.upper()));
    }
    let (a, b) = (a.real_hull(), b.real_hull());
    a.low().total_cmp(&b.low()).then(b.high().total_cmp(&a.high()))
}

/// The join of two ranges that overlap or touch, if it holds nothing else.
pub(super) fn coalesced<V: Value>(a: &V, b: &V) -> Option<V> {
    let distance = distance(a, b);
    if V::SORT == Sort::Set || distance > if V::SORT == Sort::Integer { 1.0 } else { 0.0 } {
        return None;
    }
    let join = a.join(b);
    let is_exact = match (a.as_integer(), b.as_integer(), join.as_integer()) {
        (Some(a), Some(b), Some(join)) => {
            let (first, second) = (a.hull(), b.hull());
            first.low() <= &second.high().shifted(1)
                && second.low() <= &first.high().shifted(1)
                && join.hull() == first.join(&second)
                && V::Integer::enclose(&first) == *a
                && V::Integer::enclose(&second) == *b
        }
        _ => {
            let is_range = |piece: &V| V::top().meet_real(piece.real_hull()) == *piece;
            join.real_hull() == a.real_hull().hull(b.real_hull()) && is_range(a) && is_range(b)
        }
    };
    is_exact.then_some(join)
}

/// The gap between two pieces of numbers, or the number of members that the join of two of sets leaves open.
fn distance<V: Value>(a: &V, b: &V) -> f64 {
    if let Some((a, b)) = a.as_integer().zip(b.as_integer()) {
        return a.lower().max(b.lower()).saturating_sub(a.upper().min(b.upper())).max(0) as f64;
    } else if V::SORT == Sort::Set {
        return a.set_hull().join(&b.set_hull()).undecided().count() as f64;
    }
    let (a, b) = (a.real_hull(), b.real_hull());
    (a.low().max(b.low()) - a.high().min(b.high())).max(0.0)
}

/// The candidate whose two pieces lose least when joined: one whose join is below the others, and then the closest.
pub(super) fn closest<'a, K, V: Value>(
    candidates: impl Iterator<Item = (K, &'a V, &'a V)>,
) -> Option<(K, V)> {
    let rated = candidates.map(|(key, a, b)| (key, a.join(b), distance(a, b)));
    let best = rated.reduce(|best, next| {
        let is_better = match (next.1.is_within(&best.1), best.1.is_within(&next.1)) {
            (is_below, is_above) if is_below != is_above => is_below,
            _ => next.2 < best.2,
        };
        if is_better { next } else { best }
    });
    best.map(|(key, join, _)| (key, join))
}

/// At most `limit` pieces that hold all of `pieces`, none ⊥ or within another.
///
/// Only pieces of one group are joined, so there must be no more groups than the limit. A narrowing groups its
/// results by the piece that they came from, and so never gives back what the element had lost.
pub(super) fn merge<V: Value>(mut pieces: SmallVec<[(usize, V); 4]>, limit: usize) -> Pieces<V> {
    pieces.retain(|(_, piece)| !piece.is_bottom());
    // In this order, closing the narrowest gap each time leaves the widest gaps of all.
    pieces.sort_by(|a, b| by_bounds(&a.1, &b.1));
    let mut kept: SmallVec<[(usize, V); 4]> = SmallVec::new();
    for (group, piece) in pieces {
        insert(&mut kept, group, piece);
        while kept.len() > limit {
            let pairs = (0..kept.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
            let allowed = pairs.filter(|(first, second)| kept[*first].0 == kept[*second].0);
            let Some(((first, second), join)) = closest(allowed.map(|at| (at, &kept[at.0].1, &kept[at.1].1)))
            else {
                break;
            };
            let (group, _) = kept.remove(second);
            kept.remove(first);
            insert(&mut kept, group, join);
        }
    }
    kept.into_iter().map(|(_, piece)| piece).collect()
}

fn insert<V: Value>(kept: &mut SmallVec<[(usize, V); 4]>, group: usize, mut piece: V) {
    if kept.iter().any(|(_, other)| piece.is_within(other)) {
        return;
    }
    let neighbour = |kept: &[(usize, V)], piece: &V| {
        let mut own = kept.iter().enumerate().filter(|(_, (other, _))| *other == group);
        own.find_map(|(position, (_, other))| Some((position, coalesced(piece, other)?)))
    };
    while let Some((position, join)) = neighbour(kept, &piece) {
        kept.remove(position);
        piece = join;
    }
    kept.retain(|(_, other)| !other.is_within(&piece));
    kept.push((group, piece));
}
