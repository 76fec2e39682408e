//! What the global constraints mean, from their definitions and not from their decompositions.

use std::collections::BTreeSet;

use lattice_core::global::{Empty, Global};

/// Whether `global` holds of `values`, or `None` if its meaning is not known here. No value may be so large
/// that a sum of them overflows.
pub(super) fn holds(global: &Global, values: &[i128]) -> Option<bool> {
    let occurs = |terms: &[i128], value: i128, [least, most]: [i128; 2]| {
        (least..=most).contains(&(terms.iter().filter(|term| **term == value).count() as i128))
    };
    Some(match global {
        Global::AllDifferent | Global::AllDifferentByValue => each_two(values, 1, |a, b| a != b),
        Global::Table { width, rows } => rows
            .chunks(*width)
            .any(|row| row.iter().zip(values).all(|(entry, value)| i128::from(*entry) == *value)),
        Global::Regular(automaton) => {
            let step = |states: BTreeSet<usize>, value: &i128| {
                let moves = automaton.transitions().iter();
                let taken =
                    moves.filter(|(from, symbol, _)| states.contains(from) && i128::from(*symbol) == *value);
                taken.map(|(_, _, to)| *to).collect()
            };
            values
                .iter()
                .fold([automaton.start()].into(), step)
                .into_iter()
                .any(|state| automaton.is_accepting(state))
        }
        Global::Cumulative => {
            let (capacity, tasks) = values.split_last()?;
            let load = |time: i128| -> i128 {
                tasks
                    .chunks(3)
                    .filter(|task| (task[0]..task[0] + task[1]).contains(&time))
                    .map(|task| task[2])
                    .sum()
            };
            *capacity >= 0
                && tasks.chunks(3).all(|task| task[1] >= 0 && task[2] >= 0 && load(task[0]) <= *capacity)
        }
        Global::Disjunctive(empty) => {
            values.chunks(2).all(|task| task[1] >= 0) && each_two(values, 2, |a, b| are_apart(a, b, *empty))
        }
        Global::NonOverlapping(empty) => each_two(values, 4, |a, b| are_apart(a, b, *empty)),
        Global::Circuit { first } => {
            let next = permutation(values, *first);
            next.is_some_and(|next| next.len() != 1 && cycle_length(&next, 0) == next.len())
        }
        Global::Subcircuit { first } => permutation(values, *first).is_some_and(|next| {
            let moved: Vec<usize> = (0..next.len()).filter(|node| next[*node] != *node).collect();
            moved.first().is_none_or(|start| cycle_length(&next, *start) == moved.len())
        }),
        Global::Inverse { first } => {
            let (forward, backward) = values.split_at(values.len() / 2);
            let both = permutation(forward, first[1]).zip(permutation(backward, first[0]));
            both.is_some_and(|(forward, backward)| (0..forward.len()).all(|at| backward[forward[at]] == at))
        }
        Global::Occurrences(counted) => {
            let (terms, limits) = values.split_at(values.len() - 2 * counted.len());
            counted
                .iter()
                .zip(limits.chunks(2))
                .all(|(value, limits)| occurs(terms, (*value).into(), [limits[0], limits[1]]))
        }
        Global::Count => {
            let [terms @ .., value, least, most] = values else { return None };
            occurs(terms, *value, [*least, *most])
        }
        Global::Lexicographic { length, strict } => {
            let (left, right) = values.split_at(*length);
            left < right || (!strict && left == right)
        }
        Global::Minimum => {
            values.split_last().is_some_and(|(least, terms)| terms.iter().min() == Some(least))
        }
        Global::Maximum => values.split_last().is_some_and(|(most, terms)| terms.iter().max() == Some(most)),
        Global::AllDifferentExcept(exempt) => {
            each_two(values, 1, |a, b| a != b || exempt.iter().any(|value| i128::from(*value) == a[0]))
        }
        Global::ValuePrecedence(chain) => {
            let first_place = |value: i64| values.iter().position(|term| *term == i128::from(value));
            chain.windows(2).all(|pair| match (first_place(pair[0]), first_place(pair[1])) {
                (earlier, Some(later)) => earlier.is_some_and(|earlier| earlier < later),
                (_, None) => true,
            })
        }
        Global::BinPacking { first, weights } => {
            let (bins, loads) = values.split_at(weights.len());
            let mut left = loads.to_vec();
            let is_placed = bins.iter().zip(weights.iter()).all(|(bin, weight)| {
                let load = usize::try_from(bin - i128::from(*first)).ok().and_then(|at| left.get_mut(at));
                load.map(|load| *load -= i128::from(*weight)).is_some()
            });
            is_placed && left.iter().all(|load| *load == 0)
        }
        _ => return None,
    })
}

fn each_two(values: &[i128], width: usize, relation: impl Fn(&[i128], &[i128]) -> bool) -> bool {
    values.chunks(width).enumerate().all(|(at, a)| values.chunks(width).take(at).all(|b| relation(a, b)))
}

/// Each is a corner, and then a size along each axis.
fn are_apart(a: &[i128], b: &[i128], empty: Empty) -> bool {
    let axes = a.len() / 2;
    let ends_before = |a: &[i128], b: &[i128]| (0..axes).any(|axis| a[axis] + a[axes + axis] <= b[axis]);
    ends_before(a, b)
        || ends_before(b, a)
        || (empty == Empty::Anywhere && (a[axes..].contains(&0) || b[axes..].contains(&0)))
}

/// The values counted from zero, if they are a permutation of the numbers from `first`.
fn permutation(values: &[i128], first: i64) -> Option<Vec<usize>> {
    let position =
        |value: &i128| usize::try_from(value - i128::from(first)).ok().filter(|at| *at < values.len());
    values.iter().map(position).collect::<Option<_>>().filter(|_| each_two(values, 1, |a, b| a != b))
}

fn cycle_length(next: &[usize], start: usize) -> usize {
    let from = next.get(start).copied();
    std::iter::successors(from, |node| (*node != start).then(|| next[*node])).count()
}
