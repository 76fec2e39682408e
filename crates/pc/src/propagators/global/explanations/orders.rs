//! Why terms cannot stand in an order: as words, as rectangles that are apart, or beneath their maximum.

use lattice_core::global::Empty;
use lattice_core::{Atom, Reason};

use super::support::owners_first;
use crate::propagators::specialised::{Operand, Summand, are_disjoint, exceeds};

/// That the sum of the terms of `left` exceeds `right + bound`.
fn is_above(left: &[Operand], right: Operand, mut bound: i64, reason: &mut dyn Reason) -> bool {
    let (mut summands, mut count) = ([None; 3], 0);
    for (operand, coefficient) in left.iter().map(|operand| (*operand, 1)).chain([(right, -1)]) {
        match operand {
            Operand::Variable(index) => {
                (summands[count], count) = (Some(Summand { coefficient, index }), count + 1)
            }
            Operand::Constant(value) => bound -= coefficient * value,
        }
    }
    exceeds(summands.into_iter().flatten(), bound, reason)
}

/// That the first word comes after the second, or equals it and must not.
pub(crate) fn comes_after(pairs: &[(Operand, Operand)], may_tie: bool, reason: &mut dyn Reason) -> bool {
    for (left, right) in pairs {
        if is_above(&[*left], *right, 0, reason) {
            return true;
        } else if !is_above(&[*left], *right, -1, reason) {
            return false;
        }
    }
    !may_tie
}

/// That two rectangles overlap. Each is the two coordinates of its corner and then its two sizes.
pub(crate) fn overlap(rectangles: &[[Operand; 4]], empty: Empty, reason: &mut dyn Reason) -> bool {
    let ranges: Vec<_> = rectangles.iter().map(|sides| sides.map(|side| side.range(reason))).collect();
    let ways = |a: usize, b: usize| [(a, b, 0), (b, a, 0), (a, b, 1), (b, a, 1)];
    let is_barred = |&(first, second, axis): &(usize, usize, usize)| {
        ranges[first][axis].0 + ranges[first][2 + axis].0 > ranges[second][axis].1
    };
    let sizes = |a: usize, b: usize| {
        [a, b].into_iter().flat_map(|at| &rectangles[at][2..]).filter(|_| empty == Empty::Anywhere)
    };
    let owners = owners_first(rectangles.iter(), reason);
    let mut pairs = owners.into_iter().flat_map(|own| (0..rectangles.len()).map(move |other| (own, other)));
    let overlaps = |&(a, b): &(usize, usize)| {
        a != b && ways(a, b).iter().all(is_barred) && sizes(a, b).all(|size| !size.may_be(0, reason))
    };
    let Some((a, b)) = pairs.find(overlaps) else { return false };
    sizes(a, b).for_each(|size| size.blame(Atom::not_equal, 0, reason));
    ways(a, b).into_iter().all(|(first, second, axis)| {
        is_above(&[rectangles[first][axis], rectangles[first][2 + axis]], rectangles[second][axis], 0, reason)
    })
}

/// That `result` is not the greatest of `terms` or, if `is_least`, not the least.
pub(crate) fn is_no_extremum(
    terms: &[Operand],
    result: Operand,
    is_least: bool,
    reason: &mut dyn Reason,
) -> bool {
    let facing = |(low, high): (i64, i64)| if is_least { (-high, -low) } else { (low, high) };
    let (floor, ceiling) = facing(result.range(reason));
    let assumed = reason.assumption().map(Atom::variable);
    let mut beyond = terms.iter().filter(|term| facing(term.range(reason)).0 > ceiling);
    if let Some(&term) = beyond.clone().find(|term| term.variable() == assumed).or_else(|| beyond.next()) {
        return if is_least {
            is_above(&[result], term, 0, reason)
        } else {
            is_above(&[term], result, 0, reason)
        };
    }
    let reach = terms.iter().map(|term| facing(term.range(reason)).1).max().unwrap_or(floor);
    if reach >= floor {
        return terms.iter().all(|term| are_disjoint(*term, result, 0, reason));
    }
    // The cut is where the assumption puts it, so that it costs nothing on that side.
    let cut = if result.variable() == assumed { floor } else { reach + 1 };
    type Bound = fn(lattice_core::Variable, i64) -> Atom;
    let (below, above, sign): (Bound, Bound, _) =
        if is_least { (Atom::at_least, Atom::at_most, -1) } else { (Atom::at_most, Atom::at_least, 1) };
    terms.iter().for_each(|term| term.blame(below, sign * (cut - 1), reason));
    result.blame(above, sign * cut, reason);
    true
}
