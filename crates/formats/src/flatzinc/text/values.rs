//! Parses values: numbers, sets, arrays and names.

use crate::error::{ReadErrorKind, Result};
use crate::flatzinc::lexer::{Lexer, Token};
use crate::flatzinc::literals::{Entries, Number, Ranges};
use crate::flatzinc::symbols::Symbols;
use crate::flatzinc::value::{Array, Value};

pub(super) fn value(lexer: &mut Lexer<'_>, symbols: &Symbols) -> Result<Value> {
    if !lexer.accept_symbol(b'[')? {
        return named_or_literal(lexer, symbols);
    }
    let mut entries = Entries::default();
    let mut more = !lexer.accept_symbol(b']')?;
    while more {
        let (place, is_named) = (lexer.place(), lexer.token == Token::Word);
        entries.push(named_or_literal(lexer, symbols)?, place, is_named, lexer)?;
        more = lexer.continues(b']')?;
    }
    Ok(entries.into_value())
}

#[inline]
fn named_or_literal(lexer: &mut Lexer<'_>, symbols: &Symbols) -> Result<Value> {
    if lexer.token != Token::Word {
        return literal(lexer);
    }
    let Some((symbol, value)) = symbols.find(lexer.text()) else {
        let truth = match lexer.text() {
            b"true" => true,
            b"false" => false,
            b"infinity" => return literal(lexer),
            _ => return Err(lexer.error(ReadErrorKind::Name, "this name is not declared")),
        };
        return lexer.advance().map(|()| Value::Truth(truth));
    };
    lexer.advance()?;
    match value {
        Value::Array(array) if lexer.accept_symbol(b'[')? => entry(lexer, array, symbols.spelling(symbol)),
        value => Ok(value.clone()),
    }
}

/// The rest of `name[index]`, after the bracket.
fn entry(lexer: &mut Lexer<'_>, array: &Array, name: &[u8]) -> Result<Value> {
    if lexer.token != Token::Integer {
        return Err(lexer.expected("an integer index"));
    }
    let index = usize::try_from(lexer.integer.saturate()).unwrap_or(0);
    if !(1..=array.len()).contains(&index) {
        let cause = format!("the indices of `{}` are 1..{}", String::from_utf8_lossy(name), array.len());
        return Err(lexer.error(ReadErrorKind::Value, cause));
    }
    lexer.advance()?;
    lexer.expect(b']')?;
    Ok(array.at(index - 1))
}

/// A number, or ranges and lists joined by `union`.
fn literal(lexer: &mut Lexer<'_>) -> Result<Value> {
    let mut ranges = Ranges::default();
    let mut is_first = true;
    loop {
        if lexer.accept_symbol(b'{')? {
            members(lexer, &mut ranges)?;
        } else {
            let low = Number::read(lexer)?;
            if !lexer.accept(Token::Range)? {
                return if is_first { Ok(low.into_value()) } else { Err(lexer.expected("`..`")) };
            }
            ranges.add(low, Number::read(lexer)?, lexer)?;
        }
        if !lexer.accept_word("union")? {
            return Ok(ranges.into_value());
        }
        is_first = false;
    }
}

/// The rest of a set literal, after its brace.
fn members(lexer: &mut Lexer<'_>, ranges: &mut Ranges) -> Result<()> {
    let mut more = !lexer.accept_symbol(b'}')?;
    while more {
        let low = Number::read(lexer)?;
        let high = if lexer.accept(Token::Range)? { Number::read(lexer)? } else { low.clone() };
        ranges.add(low, high, lexer)?;
        more = lexer.continues(b'}')?;
    }
    Ok(())
}
