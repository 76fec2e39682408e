//! The syntax tree of an annotation of the solve item. Those of other items matter only by their names.

use std::mem;

use super::value::{Array, Value};
use crate::error::{Place, ReadError, ReadErrorKind};

/// An annotation, or an argument of one.
pub(super) struct Annotation {
    pub(super) kind: Kind,
    /// The name, or the first token of anything else.
    pub(super) text: Box<[u8]>,
    pub(super) place: Place,
    /// The arguments of a name, or the entries of a list.
    pub(super) parts: Vec<Annotation>,
}

pub(super) enum Kind {
    /// A name that the file does not declare, with or without arguments.
    Name,
    List,
    String,
    Value(Value),
}

impl Annotation {
    pub(super) fn new(kind: Kind, text: &[u8], place: Place) -> Self {
        Self { kind, text: text.into(), place, parts: Vec::new() }
    }

    /// The value that it stands for. If it is none, the error is the part that is to blame.
    pub(super) fn value(&self) -> Result<Value, &Self> {
        match &self.kind {
            Kind::Value(value) => Ok(value.clone()),
            Kind::List => {
                let entries = self.parts.iter().map(|part| match &part.kind {
                    Kind::Value(value) if value.array().is_none() => Ok(value.clone()),
                    _ => Err(part),
                });
                Ok(Value::Array(Array::of_values(entries.collect::<Result<_, _>>()?)))
            }
            Kind::Name | Kind::String => Err(self),
        }
    }

    #[cold]
    pub(super) fn error(&self, kind: ReadErrorKind, cause: impl Into<String>) -> ReadError {
        ReadError::new(kind, self.place, &self.text, cause)
    }
}

/// The derived drop would recurse, and overflow the stack on a deep annotation.
impl Drop for Annotation {
    fn drop(&mut self) {
        let mut parts = mem::take(&mut self.parts);
        while let Some(mut part) = parts.pop() {
            parts.append(&mut part.parts);
        }
    }
}
