//! Parses values: numbers, sets, arrays and names.

use lattice_core::Bound;

use super::syntax::{Object, each, string};
use crate::error::{ReadError, ReadErrorKind, Result};
use crate::flatzinc::builder::Builder;
use crate::flatzinc::lexer::{Lexer, Token};
use crate::flatzinc::literals::{Entries, Number, Ranges};
use crate::flatzinc::symbols::{Symbol, Symbols};
use crate::flatzinc::value::Value;

pub(super) fn value(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<Value> {
    if lexer.token != Token::Symbol(b'[') {
        return named_or_literal(lexer, builder);
    }
    let mut entries = Entries::default();
    each(lexer, b"[]", &mut |lexer| {
        let (place, is_named) = (lexer.place(), lexer.token == Token::String);
        entries.push(named_or_literal(lexer, builder)?, place, is_named, lexer)
    })?;
    Ok(entries.into_value())
}

fn named_or_literal(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<Value> {
    match lexer.token {
        Token::String => named(lexer, &builder.symbols).map(|(_, value)| value),
        Token::Symbol(b'{') => {
            let (mut object, mut set) = (Object::open(lexer, &["set"])?, None);
            while object.next_key(lexer, &mut builder.ignored)?.is_some() {
                set = Some(ranges(lexer)?);
            }
            set.ok_or_else(|| object.lacks("set"))
        }
        _ => match truth(lexer)? {
            Some(truth) => Ok(Value::Truth(truth)),
            None => Number::read(lexer).map(Number::into_value),
        },
    }
}

/// A string that names a variable or an array.
pub(super) fn named(lexer: &mut Lexer<'_>, symbols: &Symbols) -> Result<(Symbol, Value)> {
    string(lexer, "a name", |name, place| match symbols.find(name) {
        Some((symbol, value)) => Ok((symbol, value.clone())),
        None => Err(ReadError::new(ReadErrorKind::Name, place, name, "this name is not declared")),
    })
}

fn truth(lexer: &mut Lexer<'_>) -> Result<Option<bool>> {
    Ok(if lexer.accept_word("true")? { Some(true) } else { lexer.accept_word("false")?.then_some(false) })
}

/// A set, as a list of ranges `[low, high]` and single members. Booleans count as 0 and 1.
pub(super) fn ranges(lexer: &mut Lexer<'_>) -> Result<Value> {
    let end = |lexer: &mut Lexer<'_>| match truth(lexer)? {
        Some(truth) => Ok(Number::Integer(Bound::Finite(i64::from(truth).into()))),
        None => Number::read(lexer),
    };
    let mut ranges = Ranges::default();
    each(lexer, b"[]", &mut |lexer| {
        let is_range = lexer.accept_symbol(b'[')?;
        let low = end(lexer)?;
        if !is_range {
            return ranges.add(low.clone(), low, lexer);
        }
        lexer.expect(b',')?;
        ranges.add(low, end(lexer)?, lexer)?;
        lexer.expect(b']')
    })?;
    Ok(ranges.into_value())
}
