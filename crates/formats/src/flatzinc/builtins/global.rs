//! The global constraints: the predicates of Treillis's MiniZinc library, and the extrema of arrays.

use std::sync::Arc;

use lattice_core::global::{Automaton, Empty, Global};
use lattice_core::{Expression, Operator};

use crate::error::Result;
use crate::flatzinc::call::Call;

pub(super) fn formula(name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
    let (global, arguments) = match name {
        "array_int_minimum" => (Global::Minimum, result_last(call)?),
        "array_int_maximum" => (Global::Maximum, result_last(call)?),
        "treillis_all_different" => (Global::AllDifferent, call.integers()?),
        "treillis_all_different_except" => {
            let terms = call.integers()?;
            (Global::AllDifferentExcept(words(call)?), terms)
        }
        "treillis_value_precede_chain" => (Global::ValuePrecedence(words(call)?), call.integers()?),
        "treillis_bin_packing_load" => {
            let (first, loads, bins, weights) =
                (call.word()?, call.integers()?, call.integers()?, words(call)?);
            if bins.len() != weights.len() {
                return Err(call.invalid(format!("{} weights for {} items", weights.len(), bins.len())));
            }
            (Global::BinPacking { first, weights }, [bins, loads].concat())
        }
        "treillis_automaton" => automaton(call)?,
        "treillis_table" => table(call)?,
        "treillis_regular" => regular(call)?,
        "treillis_cumulative" => {
            let (tasks, capacity) = (interleaved(call, 3)?, call.integer()?);
            if tasks.is_empty() {
                // MiniZinc then allows any capacity, where `Global::Cumulative` still refuses a negative one.
                return Ok(Some(1.into()));
            }
            (Global::Cumulative, [tasks, vec![capacity]].concat())
        }
        "treillis_disjunctive" => (Global::Disjunctive(Empty::Anywhere), interleaved(call, 2)?),
        "treillis_disjunctive_strict" => (Global::Disjunctive(Empty::Outside), interleaved(call, 2)?),
        "treillis_diffn" => (Global::NonOverlapping(Empty::Outside), interleaved(call, 4)?),
        "treillis_diffn_nonstrict" => (Global::NonOverlapping(Empty::Anywhere), interleaved(call, 4)?),
        "treillis_circuit" => (Global::Circuit { first: call.word()? }, call.integers()?),
        "treillis_subcircuit" => (Global::Subcircuit { first: call.word()? }, call.integers()?),
        "treillis_inverse" => {
            let (first, forward, second, backward) =
                (call.word()?, call.integers()?, call.word()?, call.integers()?);
            if forward.len() != backward.len() {
                return Ok(Some(0.into()));
            }
            (Global::Inverse { first: [first, second] }, [forward, backward].concat())
        }
        "treillis_cardinality" => {
            let (terms, values, limits) = (call.integers()?, words(call)?, interleaved(call, 2)?);
            if limits.len() != 2 * values.len() {
                return Err(call.invalid(format!("{} counts for {} values", limits.len() / 2, values.len())));
            }
            (Global::Occurrences(values), [terms, limits].concat())
        }
        "treillis_count" => (
            Global::Count,
            [call.integers()?, vec![call.integer()?, call.integer()?, call.integer()?]].concat(),
        ),
        "treillis_lex_less" | "treillis_lex_lesseq" => {
            let (left, right, strict) = (call.integers()?, call.integers()?, name == "treillis_lex_less");
            (Global::Lexicographic { length: left.len(), strict }, [left, right].concat())
        }
        _ => return Ok(None),
    };
    Ok(Some(Expression::apply(Operator::Global(global), arguments)))
}

/// What the annotation `value_propagation` makes of a formula: it weakens an all-different, and nothing else.
pub(in crate::flatzinc) fn by_value(formula: &Expression) -> Option<Expression> {
    match formula.parts() {
        Some((Operator::Global(Global::AllDifferent), terms)) => {
            Some(Expression::apply(Operator::Global(Global::AllDifferentByValue), terms.iter().cloned()))
        }
        _ => None,
    }
}

fn words(call: &mut Call<'_>) -> Result<Arc<[i64]>> {
    call.take("an array of integer constants of 64 bits", |values| values.array()?.table())
}

fn result_last(call: &mut Call<'_>) -> Result<Vec<Expression>> {
    let (result, mut terms) = (call.integer()?, call.integers()?);
    terms.push(result);
    Ok(terms)
}

/// Takes `count` arrays of one length, and gives all their first entries, then all their second, and so on.
fn interleaved(call: &mut Call<'_>, count: usize) -> Result<Vec<Expression>> {
    let arrays = (0..count).map(|_| call.integers()).collect::<Result<Vec<_>>>()?;
    let length = arrays[0].len();
    if let Some(other) = arrays.iter().find(|array| array.len() != length) {
        return Err(call.invalid(format!("its arrays differ in length: {length} and {}", other.len())));
    }
    Ok((0..length).flat_map(|at| arrays.iter().map(move |array| array[at].clone())).collect())
}

fn table(call: &mut Call<'_>) -> Result<(Global, Vec<Expression>)> {
    let (terms, rows) = (call.integers()?, words(call)?);
    if terms.is_empty() || !rows.len().is_multiple_of(terms.len()) {
        return Err(call.invalid(format!("{} entries do not make rows of {}", rows.len(), terms.len())));
    }
    Ok((Global::Table { width: terms.len(), rows }, terms))
}

/// The word, the symbols, the next state for each state and symbol, the first state and the accepting ones.
/// States are numbered from one, and a transition to zero is none.
fn regular(call: &mut Call<'_>) -> Result<(Global, Vec<Expression>)> {
    let (letters, symbols, targets) = (call.integers()?, words(call)?, words(call)?);
    let (start, accepting) = (call.word()?, words(call)?);
    if symbols.is_empty() || !targets.len().is_multiple_of(symbols.len()) {
        return Err(call.invalid(format!("{} transitions for {} symbols", targets.len(), symbols.len())));
    }
    let states = (targets.len() / symbols.len()) as i64;
    let mut named = targets.iter().filter(|state| **state != 0).chain(accepting.iter()).chain([&start]);
    if let Some(state) = named.find(|state| !(1..=states).contains(*state)) {
        return Err(call.invalid(format!("the state {state} is not in 1..{states}")));
    }
    call.copied += 2 * targets.len() + accepting.len();
    let transitions = targets.chunks(symbols.len()).zip(1..).flat_map(|(row, from)| {
        symbols
            .iter()
            .zip(row)
            .filter(|(_, to)| **to != 0)
            .map(move |(symbol, to)| (from, *symbol, *to as usize))
    });
    let automaton =
        Automaton::new(start as usize, accepting.iter().map(|state| *state as usize), transitions);
    Ok((Global::Regular(Arc::new(automaton)), letters))
}

/// The word; the state, the symbol and the next state of each transition, in three arrays; the first state; and the
/// accepting ones.
fn automaton(call: &mut Call<'_>) -> Result<(Global, Vec<Expression>)> {
    let (letters, sources, symbols, targets) = (call.integers()?, words(call)?, words(call)?, words(call)?);
    let (start, accepting) = (call.word()?, words(call)?);
    if let Some(other) = [symbols.len(), targets.len()].into_iter().find(|length| *length != sources.len()) {
        return Err(call.invalid(format!("its arrays differ in length: {} and {other}", sources.len())));
    }
    let mut named = [&sources[..], &targets, &accepting, &[start]].concat().into_iter();
    if let Some(state) = named.find(|state| u32::try_from(*state).is_err()) {
        return Err(call.invalid(format!("the state {state} is not in 0..{}", u32::MAX)));
    }
    call.copied += 3 * sources.len() + accepting.len();
    let transitions = (0..sources.len()).map(|at| (sources[at] as usize, symbols[at], targets[at] as usize));
    let automaton =
        Automaton::new(start as usize, accepting.iter().map(|state| *state as usize), transitions);
    Ok((Global::Regular(Arc::new(automaton)), letters))
}
