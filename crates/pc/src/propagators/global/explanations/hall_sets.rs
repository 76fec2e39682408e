//! Why some terms have too few values between them, or some values too few terms.
//!
//! A failed search for an augmenting path has visited a set that violates Hall's condition. See Downing, Feydy and
//! Stuckey, *Explaining alldifferent* and *Explaining Flow-Based Propagation* (2012).

use lattice_core::{Atom, Reason};

use crate::propagators::specialised::{Operand, members};

/// The most pairs of a term and a value that are looked at.
const MOST_PAIRS: i64 = 1 << 20;
const DENSE: i64 = 256;

/// Items on the left whose `demands` exceed the `room` of all their neighbours on the right, and those neighbours.
fn violator(
    neighbours: &[Vec<usize>],
    demands: impl Iterator<Item = usize>,
    room: &[i64],
) -> Option<(Vec<usize>, Vec<bool>)> {
    let mut holders: Vec<Vec<usize>> = vec![Vec::new(); room.len()];
    // For each item on the right that was reached, the one on the left that reached it; and the same the other way.
    let (mut reached_by, mut came_from) = (vec![None; room.len()], vec![None; neighbours.len()]);
    let (mut queue, mut visited) = (Vec::new(), Vec::new());
    for start in demands {
        queue.drain(..).for_each(|left: usize| came_from[left] = None);
        visited.drain(..).for_each(|right: usize| reached_by[right] = None);
        queue.push(start);
        let mut next = 0;
        let mut right = loop {
            let Some(&left) = queue.get(next) else {
                return Some((queue, reached_by.iter().map(Option::is_some).collect()));
            };
            next += 1;
            if let Some(&free) =
                neighbours[left].iter().find(|right| (holders[**right].len() as i64) < room[**right])
            {
                reached_by[free] = Some(left);
                visited.push(free);
                break free;
            }
            for &right in &neighbours[left] {
                if reached_by[right].is_none() {
                    reached_by[right] = Some(left);
                    visited.push(right);
                    for &holder in &holders[right] {
                        if holder != start && came_from[holder].is_none() {
                            came_from[holder] = Some(right);
                            queue.push(holder);
                        }
                    }
                }
            }
        };
        while let Some(left) = reached_by[right] {
            holders[right].push(left);
            let Some(earlier) = came_from[left] else { break };
            holders[earlier].retain(|holder| *holder != left);
            right = earlier;
        }
    }
    None
}

/// That terms, each with an offset, are confined to values that `most` of them cannot share. `most` gives the limit
/// of a value that has one.
pub(crate) fn are_crowded(
    terms: &[(Operand, i64)],
    most: &dyn Fn(i64) -> Option<Operand>,
    reason: &mut dyn Reason,
) -> bool {
    let ranges: Vec<(i64, i64)> = terms.iter().map(|(term, _)| term.range(reason)).collect();
    if ranges
        .iter()
        .try_fold(MOST_PAIRS, |left, (low, high)| Some(left - (high - low)).filter(|left| *left > 0))
        .is_none()
    {
        return false;
    }
    let left = |(&(term, offset), &(low, high)): (&(Operand, i64), &(i64, i64))| {
        let reason = &*reason;
        (low..=high).step_by(64).flat_map(move |base| members(base + offset, term.left(base, reason)))
    };
    let ends = terms.iter().zip(&ranges).map(|((_, offset), (low, high))| (low + offset, high + offset));
    let (first, last) = ends.reduce(|all, own| (all.0.min(own.0), all.1.max(own.1))).unwrap_or((0, 0));
    // Values that lie close together are their own places.
    let is_dense = last - first < DENSE;
    let mut values: Vec<i64> =
        if is_dense { (first..=last).collect() } else { terms.iter().zip(&ranges).flat_map(left).collect() };
    values.sort_unstable();
    values.dedup();
    let place = |value: &i64| {
        if is_dense { (value - first) as usize } else { values.partition_point(|other| other < value) }
    };
    let neighbours: Vec<Vec<usize>> =
        terms.iter().zip(&ranges).map(|term| left(term).map(|value| place(&value)).collect()).collect();
    let room: Vec<i64> =
        values.iter().map(|value| most(*value).map_or(i64::MAX, |most| most.range(reason).1)).collect();
    // Those with few values first, which keeps the set small.
    let mut order: Vec<usize> = (0..terms.len()).collect();
    order.sort_by_key(|term| neighbours[*term].len());
    let Some((crowd, is_full)) = violator(&neighbours, order.into_iter(), &room) else { return false };
    let full: Vec<i64> =
        values.iter().zip(&is_full).filter(|(_, is_full)| **is_full).map(|(value, _)| *value).collect();
    for value in &full {
        most(*value).into_iter().for_each(|most| most.blame(Atom::at_most, room[place(value)], reason));
    }
    for at in crowd {
        let ((term, offset), (mut low, mut high)) = (terms[at], ranges[at]);
        let is_full = |value: i64| full.binary_search(&(value + offset)).is_ok();
        while is_full(low - 1) {
            low -= 1;
        }
        while is_full(high + 1) {
            high += 1;
        }
        if low == high && is_full(low) {
            term.blame(Atom::equal, low, reason);
            continue;
        }
        term.blame(Atom::at_least, low, reason);
        term.blame(Atom::at_most, high, reason);
        (low..=high)
            .filter(|value| !is_full(*value))
            .for_each(|value| term.blame(Atom::not_equal, value, reason));
    }
    true
}

/// That values, each with the least number of times that it occurs, have too few terms that can take them.
pub(crate) fn are_starved(values: &[(i64, Operand)], terms: &[Operand], reason: &mut dyn Reason) -> bool {
    let takers = |(value, _): &(i64, Operand)| {
        (0..terms.len()).filter(|at| terms[*at].may_be(*value, reason)).collect()
    };
    let neighbours: Vec<Vec<usize>> = values.iter().map(takers).collect();
    let least: Vec<i64> = values.iter().map(|(_, least)| least.range(reason).0).collect();
    let demands = (0..values.len()).flat_map(|at| std::iter::repeat_n(at, least[at].max(0) as usize));
    let Some((starved, is_taker)) = violator(&neighbours, demands, &vec![1; terms.len()]) else {
        return false;
    };
    for at in starved {
        values[at].1.blame(Atom::at_least, least[at], reason);
        for (term, _) in terms.iter().zip(&is_taker).filter(|(_, is_taker)| !**is_taker) {
            term.blame(Atom::not_equal, values[at].0, reason);
        }
    }
    true
}
