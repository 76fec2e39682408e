//! The functions that state global constraints.

use std::borrow::Borrow;
use std::sync::Arc;

use super::{Automaton, Empty, Global};
use crate::{Expression, Formula, Formulas, Operator, OptionalTask, Term, Terms};

fn apply(global: Global, arguments: impl IntoIterator<Item = impl Into<Term>>) -> Formula {
    let arguments = arguments.into_iter().map(|term| term.into().expression().clone());
    Expression::apply(Operator::Global(global), arguments).into()
}

fn list(terms: impl IntoIterator<Item = impl Into<Term>>) -> Vec<Term> {
    terms.into_iter().map(Into::into).collect()
}

/// No two terms are equal.
///
/// Through [`View::Lattice`](crate::View::Lattice) it keeps only the values of some matching, and through
/// [`View::Hull`](crate::View::Hull) it moves bounds out of Hall intervals.
pub fn all_different(terms: impl IntoIterator<Item = impl Into<Term>>) -> Formula {
    apply(Global::AllDifferent, terms)
}

/// Like [`all_different`], and no stronger than a disequality for each pair.
pub fn all_different_by_value(terms: impl IntoIterator<Item = impl Into<Term>>) -> Formula {
    apply(Global::AllDifferentByValue, terms)
}

/// No two terms are equal, unless to one of the `exempt` values.
pub fn all_different_except(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    exempt: impl IntoIterator<Item = i64>,
) -> Formula {
    apply(Global::AllDifferentExcept(exempt.into_iter().collect()), terms)
}

/// Each value of `chain` but the first occurs among the terms only after the one before it has. Other values are free.
///
/// This breaks the symmetry of values that are interchangeable, such as colours.
pub fn value_precedence(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    chain: impl IntoIterator<Item = i64>,
) -> Formula {
    apply(Global::ValuePrecedence(chain.into_iter().collect()), terms)
}

/// Each item is in one of the bins, which are numbered from zero, and each bin's load is the weight of its items.
///
/// An item is its bin and its weight.
///
/// ```
/// use lattice_core::{Model, global};
///
/// let mut model = Model::new();
/// let (bins, loads) = (model.integers(4, 0..2), model.integers(2, 0..=10));
/// model.post(global::bin_packing(bins.iter().zip([7, 5, 4, 3]), &loads));
/// assert!(model.check().is_ok());
/// ```
pub fn bin_packing(
    items: impl IntoIterator<Item = (impl Into<Term>, i64)>,
    loads: impl IntoIterator<Item = impl Into<Term>>,
) -> Formula {
    let (bins, weights): (Vec<Term>, Vec<i64>) =
        items.into_iter().map(|(bin, weight)| (bin.into(), weight)).unzip();
    apply(Global::BinPacking { first: 0, weights: weights.into() }, bins.into_iter().chain(list(loads)))
}

/// The terms are one of the rows. A row of another length is a mistake that the model's check reports.
pub fn table(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    rows: impl IntoIterator<Item = impl AsRef<[i64]>>,
) -> Formula {
    let terms = list(terms);
    let (mut width, mut entries, mut has_row) = (terms.len(), Vec::new(), false);
    for row in rows {
        let row = row.as_ref();
        if row.len() != terms.len() {
            width = row.len();
        }
        entries.extend_from_slice(row);
        has_row = true;
    }
    if terms.is_empty() && width == 0 {
        return has_row.into();
    }
    apply(Global::Table { width, rows: entries.into() }, terms)
}

/// The automaton accepts the terms as a word.
pub fn regular(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    automaton: impl Into<Arc<Automaton>>,
) -> Formula {
    apply(Global::Regular(automaton.into()), terms)
}

/// The tasks that run at any one time demand at most `capacity`.
///
/// A task is a start, a duration and a demand. No duration, demand or capacity is negative.
pub fn cumulative(
    tasks: impl IntoIterator<Item = (impl Into<Term>, impl Into<Term>, impl Into<Term>)>,
    capacity: impl Into<Term>,
) -> Formula {
    let tasks = tasks
        .into_iter()
        .flat_map(|(start, duration, demand)| [start.into(), duration.into(), demand.into()]);
    apply(Global::Cumulative, tasks.chain([capacity.into()]))
}

/// Of any two tasks, one ends before the other starts. A task is a start and a duration that is not negative.
pub fn disjunctive(
    tasks: impl IntoIterator<Item = (impl Into<Term>, impl Into<Term>)>,
    empty: Empty,
) -> Formula {
    let tasks = tasks.into_iter().flat_map(|(start, duration)| [start.into(), duration.into()]);
    apply(Global::Disjunctive(empty), tasks)
}

/// Like [`cumulative`], for tasks that demand nothing where they are absent. Each comes with its demand.
pub fn optional_cumulative(
    tasks: impl IntoIterator<Item = (impl Borrow<OptionalTask>, impl Into<Term>)>,
    capacity: impl Into<Term>,
) -> Formula {
    let tasks = tasks.into_iter().map(|(task, demand)| {
        let (task, demand): (&OptionalTask, Term) = (task.borrow(), demand.into());
        let presence = Term::from(task.presence().clone());
        let is_unit = demand.expression().is_same(&1.into());
        (task.start().clone(), task.duration().clone(), if is_unit { presence } else { demand * presence })
    });
    cumulative(tasks, capacity)
}

/// No two tasks that are present overlap. One without duration may lie anywhere, and no duration is negative.
pub fn optional_disjunctive(tasks: impl IntoIterator<Item = impl Borrow<OptionalTask>>) -> Formula {
    optional_cumulative(tasks.into_iter().map(|task| (task, 1)), 1)
}

/// If `task` is present, so is exactly one of the `ways` to do it, with the same start and duration. Otherwise none is.
pub fn alternative(
    task: &OptionalTask,
    ways: impl IntoIterator<Item = impl Borrow<OptionalTask>>,
) -> Formula {
    let (mut presences, mut parts) = (Vec::new(), Vec::new());
    for way in ways {
        let way = way.borrow();
        presences.push(way.presence().clone());
        for (own, shared) in [(way.start(), task.start()), (way.duration(), task.duration())] {
            parts.push(way.presence().implies(own.equals(shared)));
        }
    }
    Term::sum(presences).equals(task.presence().clone()) & Formula::all(parts)
}

/// Of any two rectangles, one ends before the other starts along some axis.
///
/// A rectangle is its lowest corner `[x, y]` and its size `[width, height]`.
pub fn non_overlapping(
    rectangles: impl IntoIterator<Item = ([impl Into<Term>; 2], [impl Into<Term>; 2])>,
    empty: Empty,
) -> Formula {
    let sides = rectangles
        .into_iter()
        .flat_map(|([x, y], [width, height])| [x.into(), y.into(), width.into(), height.into()]);
    apply(Global::NonOverlapping(empty), sides)
}

/// The successors lead through all the nodes, which are numbered from zero, in one cycle. No node is its own
/// successor, so one node alone has no circuit.
pub fn circuit(successors: impl IntoIterator<Item = impl Into<Term>>) -> Formula {
    apply(Global::Circuit { first: 0 }, successors)
}

/// The nodes that are not their own successors, if there are any, form one cycle. They are numbered from zero.
pub fn subcircuit(successors: impl IntoIterator<Item = impl Into<Term>>) -> Formula {
    apply(Global::Subcircuit { first: 0 }, successors)
}

/// The two arrays, indexed from zero, are inverse permutations: `forward[i] = j` just where `backward[j] = i`.
pub fn inverse(
    forward: impl IntoIterator<Item = impl Into<Term>>,
    backward: impl IntoIterator<Item = impl Into<Term>>,
) -> Formula {
    let (forward, backward) = (list(forward), list(backward));
    if forward.len() != backward.len() {
        return false.into();
    }
    apply(Global::Inverse { first: [0, 0] }, forward.into_iter().chain(backward))
}

/// Each value of `counts` occurs among the terms as often as its count says. Other values are free.
pub fn cardinality(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    counts: impl IntoIterator<Item = (i64, impl Into<Term>)>,
) -> Formula {
    let limits = counts.into_iter().map(|(value, count)| {
        let count = count.into();
        (value, count.clone(), count)
    });
    cardinality_between(terms, limits)
}

/// For each `(value, least, most)`, the value occurs among the terms from `least` to `most` times.
pub fn cardinality_between(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    limits: impl IntoIterator<Item = (i64, impl Into<Term>, impl Into<Term>)>,
) -> Formula {
    let (mut arguments, mut values) = (list(terms), Vec::new());
    for (value, least, most) in limits {
        values.push(value);
        arguments.extend([least.into(), most.into()]);
    }
    apply(Global::Occurrences(values.into()), arguments)
}

/// Exactly `count` of the terms equal `value`.
pub fn count(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    value: impl Into<Term>,
    count: impl Into<Term>,
) -> Formula {
    let count = count.into();
    count_between(terms, value, count.clone(), count)
}

/// From `least` to `most` of the terms equal `value`.
pub fn count_between(
    terms: impl IntoIterator<Item = impl Into<Term>>,
    value: impl Into<Term>,
    least: impl Into<Term>,
    most: impl Into<Term>,
) -> Formula {
    apply(Global::Count, list(terms).into_iter().chain([value.into(), least.into(), most.into()]))
}

fn lexicographic(left: Vec<Term>, right: Vec<Term>, strict: bool) -> Formula {
    apply(Global::Lexicographic { length: left.len(), strict }, left.into_iter().chain(right))
}

/// `left` comes before `right` in dictionary order, in which a word comes before its extensions.
pub fn lexicographic_less(
    left: impl IntoIterator<Item = impl Into<Term>>,
    right: impl IntoIterator<Item = impl Into<Term>>,
) -> Formula {
    lexicographic(list(left), list(right), true)
}

/// `left` equals `right` or comes before it in dictionary order.
pub fn lexicographic_at_most(
    left: impl IntoIterator<Item = impl Into<Term>>,
    right: impl IntoIterator<Item = impl Into<Term>>,
) -> Formula {
    lexicographic(list(left), list(right), false)
}

/// `least` is the least of the terms; false if there is none.
pub fn minimum(terms: impl IntoIterator<Item = impl Into<Term>>, least: impl Into<Term>) -> Formula {
    apply(Global::Minimum, list(terms).into_iter().chain([least.into()]))
}

/// `greatest` is the greatest of the terms; false if there is none.
pub fn maximum(terms: impl IntoIterator<Item = impl Into<Term>>, greatest: impl Into<Term>) -> Formula {
    apply(Global::Maximum, list(terms).into_iter().chain([greatest.into()]))
}
