//! Parses and skips annotations.

use super::values::value;
use crate::error::{Place, Result};
use crate::flatzinc::annotation::{Annotation, Kind};
use crate::flatzinc::lexer::{Lexer, Token};
use crate::flatzinc::literals::too_many_entries;
use crate::flatzinc::naming::unescaped;
use crate::flatzinc::search;
use crate::flatzinc::symbols::Symbols;
use crate::limits::ARRAY_LENGTH;

/// Skips an annotation with its arguments, and shows its name to `note`. A string only names an item, and has none.
#[inline]
pub(super) fn skip(lexer: &mut Lexer<'_>, note: impl FnOnce(&[u8], Place)) -> Result<()> {
    match lexer.token {
        Token::Word | Token::Symbol(b'[') => note(lexer.text(), lexer.place()),
        Token::String => {}
        _ => return Err(lexer.expected("an annotation")),
    }
    if lexer.token != Token::Symbol(b'[') {
        lexer.advance()?;
    }
    lexer.skip_brackets()
}

/// Takes the argument of an annotation that names its item, and gives that name. Anything but a string names nothing.
pub(super) fn label(lexer: &mut Lexer<'_>) -> Result<Option<String>> {
    let mut label = None;
    if lexer.token == Token::Symbol(b'(') {
        lexer.skip_brackets_showing(|first| label = unescaped(first))?;
    }
    Ok(label)
}

/// Parses an annotation of the solve item. The arguments of an unknown one are skipped, and may have any form.
pub(super) fn parse(lexer: &mut Lexer<'_>, symbols: &Symbols) -> Result<Annotation> {
    if !matches!(lexer.token, Token::Word | Token::String | Token::Symbol(b'[')) {
        return Err(lexer.expected("an annotation"));
    }
    // The calls and lists that are open, each with its closing bracket. A stack of our own allows any depth.
    let mut open: Vec<(Annotation, u8)> = Vec::new();
    loop {
        let (mut node, closing) = start(lexer, symbols, open.len())?;
        if let Some(closing) = closing
            && !lexer.accept_symbol(closing)?
        {
            open.push((node, closing));
            continue;
        }
        loop {
            let Some((mut parent, closing)) = open.pop() else { return Ok(node) };
            if parent.parts.len() == ARRAY_LENGTH {
                return Err(too_many_entries(lexer));
            }
            parent.parts.push(node);
            if lexer.continues(closing)? {
                open.push((parent, closing));
                break;
            }
            node = parent;
        }
    }
}

/// Parses a node up to its parts, and gives the bracket that closes them if it has any.
fn start(lexer: &mut Lexer<'_>, symbols: &Symbols, depth: usize) -> Result<(Annotation, Option<u8>)> {
    let mut node = Annotation::new(Kind::Name, lexer.text(), lexer.place());
    let is_value =
        matches!(&*node.text, b"true" | b"false" | b"infinity") || symbols.find(&node.text).is_some();
    let mut closing = None;
    match lexer.token {
        Token::Symbol(b'[') => (node.kind, closing) = (Kind::List, Some(b']')),
        Token::String => {
            node.kind = Kind::String;
            lexer.advance()?;
        }
        Token::Word if !is_value => lexer.advance()?,
        _ => node.kind = Kind::Value(value(lexer, symbols)?),
    }
    if closing.is_none() && lexer.token == Token::Symbol(b'(') {
        // A variable may have the name of an annotation.
        node.kind = Kind::Name;
        if search::is_known(&node.text) {
            closing = Some(b')');
        } else {
            lexer.skip_brackets()?;
        }
    }
    if closing.is_some() {
        // `seq_search([` counts as one level.
        lexer.check_nesting(depth / 2 + 1)?;
        lexer.advance()?;
    }
    Ok((node, closing))
}
