//! Warns about each annotation that is not followed.

use crate::error::{Place, ReadError, ReadErrorKind};

/// How many names get a warning of their own. One more warning then stands for all the others.
const WARNINGS: usize = 20;

#[derive(Default)]
pub(super) struct Ignored {
    pub(super) warnings: Vec<ReadError>,
    names: Vec<Box<[u8]>>,
}

impl Ignored {
    /// Warns that the annotation `name` has no effect, unless it asks for none.
    #[inline]
    pub(super) fn annotation(&mut self, name: &[u8], place: Place) {
        if !is_informative(name) {
            self.warn(name, place, "this annotation is not supported here, and is ignored");
        }
    }

    /// Warns once for each name, since a model may repeat an annotation on every variable.
    pub(super) fn warn(&mut self, name: &[u8], place: Place, cause: &str) {
        if self.names.len() > WARNINGS || self.names.iter().any(|known| **known == *name) {
            return;
        }
        let more = if self.names.len() == WARNINGS { "; further warnings are left out" } else { "" };
        self.names.push(name.into());
        self.warnings.push(ReadError::new(ReadErrorKind::Unsupported, place, name, [cause, more].concat()));
    }
}

/// Whether an annotation only records how MiniZinc compiled the model, or was an instruction to MiniZinc itself.
fn is_informative(name: &[u8]) -> bool {
    matches!(
        name,
        b"defines_var"
            | b"is_defined_var"
            | b"var_is_introduced"
            | b"is_reverse_map"
            | b"domain_change_constraint"
            | b"maybe_partial"
            | b"no_cse"
            | b"cache_result"
            | b"add_to_output"
            | b"output"
            | b"no_output"
            | b"output_only"
            | b"constraint_name"
            | b"expression_name"
            | b"expression_name_dbg"
            | b"doc_comment"
            | b"empty_annotation"
    ) || [&b"mzn_"[..], b"ctx_", b"promise_"].iter().any(|prefix| name.starts_with(prefix))
}
