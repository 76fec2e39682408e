//! Parses the sections of the document, each after those whose names it uses.
//!
//! MiniZinc writes them in that order, and then nothing is kept. JSON allows any order, though, and a tool that
//! sorts keys changes it. A section that comes too early is copied, and parsed once the document has ended.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::items;
use super::syntax::{Object, each, string};
use super::values::named;
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::flatzinc::builder::{Builder, Constraint};
use crate::flatzinc::lexer::{Lexer, Token};
use crate::flatzinc::symbols::Symbol;
use crate::limits::LITERAL_LENGTH;
use crate::text::character_count;

/// In the order in which they are parsed. Only the first two declare names.
const SECTIONS: &[&str] = &["variables", "arrays", "constraints", "output", "solve", "version"];

struct Parser {
    builder: Builder,
    /// The indices of each array that has an `output_array` annotation.
    indices: HashMap<Symbol, Vec<RangeInclusive<i64>>>,
}

pub(in crate::flatzinc) fn read(mut lexer: Lexer<'_>, builder: Builder) -> Result<Builder> {
    let mut parser = Parser { builder, indices: HashMap::new() };
    let (document, deferred) = parser.document(&mut lexer).map_err(|error| lexer.explain(error))?;
    if lexer.token != Token::End {
        return Err(lexer.error(ReadErrorKind::Syntax, "expected nothing after the JSON document"));
    }
    if !document.has("solve") {
        let cause = "this JSON is not FlatZinc, which has the key \"solve\"; if it is MiniZinc data, give its model (.mzn) too";
        return Err(ReadError::new(ReadErrorKind::Syntax, document.place, b"{", cause));
    }
    parser.builder.copies.allow_for(lexer.offset());
    for key in SECTIONS {
        if let Some((_, text)) = deferred.iter().find(|(deferred, _)| deferred == key) {
            parser.section(key, &mut Lexer::new(&mut text.as_slice())?)?;
        }
    }
    Ok(parser.builder)
}

/// The key and the text of each section that came too early.
type Deferred = Vec<(&'static str, Vec<u8>)>;

impl Parser {
    fn document(&mut self, lexer: &mut Lexer<'_>) -> Result<(Object, Deferred)> {
        let (mut document, mut deferred) = (Object::open(lexer, SECTIONS)?, Vec::new());
        // How many of the sections that declare names are parsed.
        let mut declared = 0;
        while let Some(key) = document.next_key(lexer, &mut self.builder.ignored)? {
            match (key, declared) {
                ("variables", 0) | ("arrays", 1) => declared += 1,
                ("version", _) | (_, 2) => {}
                _ => {
                    deferred.push((key, copy(lexer)?));
                    continue;
                }
            }
            self.section(key, lexer)?;
        }
        Ok((document, deferred))
    }

    fn section(&mut self, key: &str, lexer: &mut Lexer<'_>) -> Result<()> {
        let Self { builder, indices } = self;
        match key {
            "variables" => each(lexer, b"{}", &mut |lexer| items::variable(lexer, builder)),
            "arrays" => each(lexer, b"{}", &mut |lexer| {
                items::array(lexer, builder).map(|found| indices.extend(found))
            }),
            "constraints" => {
                let mut constraint = Constraint::default();
                each(lexer, b"[]", &mut |lexer| items::constraint(lexer, builder, &mut constraint))
            }
            "output" => each(lexer, b"[]", &mut |lexer| {
                let place = lexer.place();
                let (name, value) = named(lexer, &builder.symbols)?;
                builder.copies.allow_for(lexer.offset());
                builder.copies.spend(value.array().map_or(0, |array| array.len()), place)?;
                builder.print(name, indices.get(&name).cloned(), value);
                Ok(())
            }),
            "solve" => items::solve(lexer, builder),
            _ => string(lexer, "a version", |version, place| match version {
                [b'1'] | [b'1', b'.', ..] => Ok(()),
                _ => Err(ReadError::new(
                    ReadErrorKind::Unsupported,
                    place,
                    version,
                    "only version 1 of JSON FlatZinc is known",
                )),
            }),
        }
    }
}

/// Copies an object or a list. Blanks keep each token in its line and column, so that errors name the right place.
fn copy(lexer: &mut Lexer<'_>) -> Result<Vec<u8>> {
    if !matches!(lexer.token, Token::Symbol(b'{' | b'[')) {
        return Err(lexer.expected("`{` or `[`"));
    }
    let (mut text, mut end, mut depth) = (Vec::new(), Place { line: 1, column: 1 }, 0_usize);
    loop {
        let place = lexer.place();
        if place.line > end.line {
            text.resize(text.len() + (place.line - end.line) as usize, b'\n');
            end = Place { line: place.line, column: 1 };
        }
        text.resize(text.len() + place.column.saturating_sub(end.column) as usize, b' ');
        let start = text.len();
        match lexer.token {
            Token::End => return Err(lexer.expected("a closing bracket")),
            Token::Symbol(b'{' | b'[') => depth += 1,
            Token::Symbol(b'}' | b']') => depth -= 1,
            // The lexer keeps only the closing quote of a very long string. One that is as long takes its place.
            Token::String if lexer.text().len() == 1 => {
                text.push(b'"');
                text.resize(start + LITERAL_LENGTH, b' ');
            }
            _ => {}
        }
        text.extend_from_slice(lexer.text());
        end.column = place.column.saturating_add(character_count(&text[start..]));
        lexer.advance()?;
        if depth == 0 {
            return Ok(text);
        }
    }
}
