//! Parses annotations: a name is a string, and a call is `{"id": name, "args": [...]}`.

use super::syntax::{Object, contents, each, skip, string};
use super::values::{ranges, value};
use crate::error::Result;
use crate::flatzinc::annotation::{Annotation, Kind};
use crate::flatzinc::builder::Builder;
use crate::flatzinc::lexer::{Lexer, Token};
use crate::flatzinc::literals::too_many_entries;
use crate::limits::ARRAY_LENGTH;

/// The value of a key `"ann"`. Strings are left out, as they only name an item.
pub(super) fn list(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<Vec<Annotation>> {
    let mut annotations = Vec::new();
    each(lexer, b"[]", &mut |lexer| {
        annotations.extend(Some(parse(lexer, builder)?).filter(|node| !matches!(node.kind, Kind::String)));
        Ok(())
    })?;
    Ok(annotations)
}

/// The string that the annotation called `name` gives to its item as a name, if that is among `annotations`.
pub(super) fn label(annotations: &[Annotation], name: &str) -> Option<String> {
    let argument =
        annotations.iter().find(|annotation| *annotation.text == *name.as_bytes())?.parts.first()?;
    matches!(argument.kind, Kind::String).then(|| String::from_utf8_lossy(&argument.text).into_owned())
}

fn parse(lexer: &mut Lexer<'_>, builder: &mut Builder) -> Result<Annotation> {
    // The lists and the calls whose parts are being read. A stack of our own allows any depth.
    let mut open: Vec<(Annotation, Option<Object>)> = Vec::new();
    loop {
        let mut node = Annotation::new(Kind::Name, lexer.text(), lexer.place());
        let mut object = None;
        match lexer.token {
            Token::Symbol(b'[') => node.kind = Kind::List,
            Token::Symbol(b'{') => {
                object = Some(Object::open(lexer, &["id", "args", "ann", "set", "string"])?)
            }
            Token::String => {
                node.text = string(lexer, "a name", |name, _| Ok(name.into()))?;
                if let Some((_, value)) = builder.symbols.find(&node.text) {
                    node.kind = Kind::Value(value.clone());
                }
            }
            _ => node.kind = Kind::Value(value(lexer, builder)?),
        }
        let mut has_parts = match &mut object {
            Some(object) => members(lexer, builder, object, &mut node)?,
            None => matches!(node.kind, Kind::List),
        };
        loop {
            let is_open = if std::mem::take(&mut has_parts) {
                // A call and the list in its arguments count as one level, as in the text form.
                lexer.check_nesting(open.len() / 2 + 1)?;
                lexer.expect(b'[')?;
                !lexer.accept_symbol(b']')?
            } else {
                let Some((parent, parent_object)) = open.pop() else { return Ok(node) };
                if parent.parts.len() == ARRAY_LENGTH {
                    return Err(too_many_entries(lexer));
                }
                let part = std::mem::replace(&mut node, parent);
                node.parts.push(part);
                object = parent_object;
                lexer.continues(b']')?
            };
            if is_open {
                open.push((node, object));
                break;
            }
            if let Some(object) = &mut object {
                members(lexer, builder, object, &mut node)?;
            }
        }
    }
}

/// Reads members into `node` up to the end of the object, or up to its arguments, in which case it gives true.
fn members(
    lexer: &mut Lexer<'_>,
    builder: &mut Builder,
    object: &mut Object,
    node: &mut Annotation,
) -> Result<bool> {
    while let Some(key) = object.next_key(lexer, &mut builder.ignored)? {
        match key {
            "args" => return Ok(true),
            "id" => {
                (node.text, node.place) = string(lexer, "a name", |name, place| Ok((name.into(), place)))?
            }
            "set" => node.kind = Kind::Value(ranges(lexer)?),
            "string" => {
                (node.kind, node.text) = (Kind::String, contents(lexer).into());
                skip(lexer)?;
            }
            _ => skip(lexer)?,
        }
    }
    if matches!(node.kind, Kind::Name) && !object.has("id") { Err(object.lacks("id")) } else { Ok(false) }
}
