//! Gives the model the names that the file has for its variables and constraints.

use std::borrow::Cow;
use std::collections::HashMap;

use lattice_core::{Expression, Model, Variable};

use super::output::{Entry, Output};
use super::symbols::{Symbol, Symbols};

/// The annotation by which MiniZinc names a constraint.
pub(super) const CONSTRAINT_NAME: &str = "mzn_constraint_name";
/// The annotation by which it names an expression, and so the variable that holds its value.
pub(super) const EXPRESSION_NAME: &str = "mzn_expression_name";

/// The names that annotations give to declarations, in place of their identifiers.
pub(super) type Labels = HashMap<Symbol, String>;

/// Names each variable after its place in an output if it has one, since `q[3]` says more than `X_INTRODUCED_2_`, and
/// otherwise after the first declaration that stands for it.
pub(super) fn name_variables(model: &mut Model, outputs: &[Output], symbols: &Symbols, labels: &Labels) {
    let mut is_named = vec![false; model.scope().variables().len()];
    let mut claim = |variable: Option<Variable>| {
        variable.filter(|variable| !std::mem::replace(&mut is_named[variable.index()], true))
    };
    let name = |symbol: Symbol| match labels.get(&symbol) {
        Some(label) => Cow::from(label),
        None => {
            let spelling = symbols.spelling(symbol);
            str::from_utf8(spelling).map_or_else(|_| String::from_utf8_lossy(spelling), Cow::from)
        }
    };
    for output in outputs {
        let name =
            symbols.find(output.name().as_bytes()).map_or(output.name().into(), |(symbol, _)| name(symbol));
        let variable = |entry| if let Entry::Variable(variable) = entry { Some(variable) } else { None };
        let entries = output.entries().map(|entry| claim(variable(entry)));
        match output.indices() {
            Some(indices) => model.set_array_name(entries, name, indices.iter().cloned()),
            None => entries.flatten().for_each(|variable| model.set_name(variable, &name)),
        }
    }
    for (symbol, value) in symbols.iter() {
        if let Some(variable) = claim(value.variable()) {
            model.set_name(variable, name(symbol));
        } else if let Some(array) = value.array() {
            // Only an array that lists no entries has variables of its own.
            let Some(first) = claim(array.iter().next().and_then(|entry| entry.variable())) else { continue };
            let rest = array.iter().skip(1).map(|entry| claim(entry.variable()));
            model.set_array_name(
                [Some(first)].into_iter().chain(rest),
                name(symbol),
                [1..=array.len() as i64],
            );
        }
    }
}

/// Spells each Boolean as the file does: by the first identifier that stands for it, or as a literal.
pub(super) fn identifiers(booleans: Vec<(usize, Expression)>, symbols: &Symbols) -> Vec<(usize, String)> {
    let mut first = HashMap::new();
    for (symbol, value) in symbols.iter().take_while(|_| !booleans.is_empty()) {
        if let Some(variable) = value.variable() {
            first.entry(variable).or_insert((symbol, None));
        }
        // Only an array that lists no entries has variables of its own.
        for (index, entry) in (1..).zip(value.array().into_iter().flat_map(|array| array.iter())) {
            if let Some(variable) = entry.variable() {
                first.entry(variable).or_insert((symbol, Some(index)));
            }
        }
    }
    let spell = |boolean: Expression| match boolean {
        Expression::Variable(variable) => first.get(&variable).map_or_else(String::new, |(symbol, index)| {
            let subscript = index.map(|index: usize| format!("[{index}]")).unwrap_or_default();
            format!("{}{subscript}", String::from_utf8_lossy(symbols.spelling(*symbol)))
        }),
        constant => (!constant.is_same(&0.into())).to_string(),
    };
    booleans.into_iter().map(|(position, boolean)| (position, spell(boolean))).collect()
}

/// What a string literal with its quotes stands for. An escape that is not known stands for its letter.
pub(super) fn unescaped(literal: &[u8]) -> Option<String> {
    let (mut rest, mut bytes) = (literal.strip_prefix(b"\"")?.strip_suffix(b"\"")?, Vec::new());
    let number = |digits: &[u8], radix| u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    loop {
        let (byte, length) = match *rest {
            [] => return Some(String::from_utf8_lossy(&bytes).into_owned()),
            [b'\\', b'x', high, low, ..] => number(&[high, low], 16).map_or((b'x', 2), |byte| (byte, 4)),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', byte, ..] => (byte, 2),
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}
