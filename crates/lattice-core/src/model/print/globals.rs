//! Global constraints as calls, with an array for each kind of argument, as in MiniZinc.

use super::layout::{Layout, Precedence};
use crate::model::Expression;
use crate::model::global::{Automaton, Empty, Global};
use crate::model::names::Names;

/// The number of arguments must suit the global.
pub(super) fn layout<'a>(global: &Global, terms: &'a [Expression], names: &Names) -> Layout<'a> {
    let open = |name: &str| Layout::new(Precedence::Atom).text(format!("{name}("));
    let list = |name, terms: &'a [Expression]| open(name).list(terms, names);
    let columns = |layout: Layout<'a>, rows: &'a [Expression], width: usize| {
        (0..width).fold(layout, |layout, column| {
            layout
                .text(if column == 0 { "" } else { ", " })
                .list(rows.iter().skip(column).step_by(width), names)
        })
    };
    let pair = |name, (left, right): (_, &'a [Expression])| list(name, left).text(", ").list(right, names);
    let last = |count: usize| terms.split_at(terms.len() - count);
    let from = |first: &i64| if *first == 0 { String::new() } else { format!(", from {first}") };
    let layout = match global {
        Global::AllDifferent => list("all_different", terms),
        Global::AllDifferentByValue => list("all_different_by_value", terms),
        Global::Table { width, rows } => {
            list("table", terms).text(format!(", {:?}", rows.chunks(*width).collect::<Vec<_>>()))
        }
        Global::Regular(automaton) => list("regular", terms).text(transitions(automaton)),
        Global::Cumulative => columns(open("cumulative"), last(1).0, 3).text(", ").separated(last(1).1),
        Global::Disjunctive(Empty::Anywhere) => columns(open("disjunctive"), terms, 2),
        Global::Disjunctive(Empty::Outside) => columns(open("disjunctive_strict"), terms, 2),
        Global::NonOverlapping(Empty::Anywhere) => columns(open("non_overlapping"), terms, 4),
        Global::NonOverlapping(Empty::Outside) => columns(open("non_overlapping_strict"), terms, 4),
        Global::Circuit { first } => list("circuit", terms).text(from(first)),
        Global::Subcircuit { first } => list("subcircuit", terms).text(from(first)),
        Global::Inverse { first: [0, 0] } => pair("inverse", last(terms.len() / 2)),
        Global::Inverse { first: [left, right] } => {
            pair("inverse", last(terms.len() / 2)).text(format!(", from {left} and {right}"))
        }
        Global::Occurrences(values) => {
            let (counted, limits) = last(2 * values.len());
            if limits.chunks(2).all(|ends| ends[0].is_same(&ends[1])) {
                let counts = limits.iter().step_by(2);
                list("cardinality", counted).text(format!(", {values:?}, ")).list(counts, names)
            } else {
                columns(list("cardinality_between", counted).text(format!(", {values:?}, ")), limits, 2)
            }
        }
        Global::Count => match last(3) {
            (counted, rest) if rest[1].is_same(&rest[2]) => {
                list("count", counted).text(", ").separated(&rest[..2])
            }
            (counted, rest) => list("count_between", counted).text(", ").separated(rest),
        },
        Global::Lexicographic { length, strict: true } => pair("lexicographic_less", terms.split_at(*length)),
        Global::Lexicographic { length, .. } => pair("lexicographic_at_most", terms.split_at(*length)),
        Global::Minimum => list("minimum", last(1).0).text(", ").separated(last(1).1),
        Global::Maximum => list("maximum", last(1).0).text(", ").separated(last(1).1),
        Global::AllDifferentExcept(values) => {
            list("all_different_except", terms).text(format!(", {values:?}"))
        }
        Global::ValuePrecedence(values) => list("value_precedence", terms).text(format!(", {values:?}")),
        Global::BinPacking { first, weights } => {
            let (bins, loads) = terms.split_at(weights.len());
            list("bin_packing", bins).text(format!(", {weights:?}, ")).list(loads, names).text(from(first))
        }
    };
    layout.text(")")
}

fn transitions(automaton: &Automaton) -> String {
    let accepting: Vec<usize> =
        (0..automaton.states()).filter(|state| automaton.is_accepting(*state)).collect();
    format!(", automaton({}, {accepting:?}, {:?})", automaton.start(), automaton.transitions())
}
