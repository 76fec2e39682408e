//! The arguments of one constraint, taken from left to right and checked as they go.

use std::sync::Arc;

use lattice_core::{Expression, Integer, Sort};

use super::value::{Array, Value};
use crate::error::{Place, ReadError, ReadErrorKind, Result};

pub(super) struct Call<'a> {
    name: &'a str,
    place: Place,
    arguments: &'a [(Value, Place)],
    /// The arguments that are not taken yet lie between these two.
    next: usize,
    end: usize,
    /// How many entries of arrays and sets the formula has copied, as the budget of copies counts them.
    pub(super) copied: usize,
}

impl<'a> Call<'a> {
    pub(super) fn new(name: &'a str, place: Place, arguments: &'a [(Value, Place)]) -> Self {
        Self { name, place, arguments, next: 0, end: arguments.len(), copied: 0 }
    }

    /// The name as the file gives it, with any `_reif` or `_imp`.
    pub(super) fn name(&self) -> &'a str {
        self.name
    }

    /// The next argument, which stays in place.
    pub(super) fn peek(&self) -> Option<&'a Value> {
        self.arguments[..self.end].get(self.next).map(|(value, _)| value)
    }

    /// Takes the next argument. `convert` refuses what is not `wanted`, which a message then names.
    #[inline]
    pub(super) fn take<T>(
        &mut self,
        wanted: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<T> {
        let value = self.peek().ok_or_else(|| self.too_few())?;
        self.next += 1;
        convert(value).ok_or_else(|| self.mismatch(self.next - 1, wanted, "is", value))
    }

    /// Takes an array and converts each entry.
    #[inline]
    pub(super) fn take_each<T>(
        &mut self,
        wanted: &str,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> Result<Vec<T>> {
        let array = self.array(wanted)?;
        self.copied += array.len();
        let mut entries = Vec::with_capacity(array.len());
        for entry in array.iter() {
            entries
                .push(convert(&entry).ok_or_else(|| self.mismatch(self.next - 1, wanted, "holds", &entry))?);
        }
        Ok(entries)
    }

    pub(super) fn array(&mut self, wanted: &str) -> Result<&'a Arc<Array>> {
        self.take(wanted, Value::array)
    }

    /// Takes the last argument, which says whether a reified constraint holds.
    pub(super) fn control(&mut self) -> Result<Expression> {
        self.end = self.end.checked_sub(1).ok_or_else(|| self.too_few())?;
        let (value, _) = &self.arguments[self.end];
        value.boolean().ok_or_else(|| self.mismatch(self.end, "a Boolean", "is", value))
    }

    pub(super) fn boolean(&mut self) -> Result<Expression> {
        self.take("a Boolean", Value::boolean)
    }

    pub(super) fn booleans(&mut self) -> Result<Vec<Expression>> {
        self.take_each("an array of Booleans", Value::boolean)
    }

    pub(super) fn integer(&mut self) -> Result<Expression> {
        self.take("an integer", Value::integer)
    }

    pub(super) fn integers(&mut self) -> Result<Vec<Expression>> {
        self.take_each("an array of integers", Value::integer)
    }

    /// Takes an array of integer constants, which every constraint that names it shares.
    pub(super) fn constants(&mut self) -> Result<Arc<[Integer]>> {
        const WANTED: &str = "an array of integer constants";
        match self.peek().and_then(|value| value.array()?.constants()) {
            Some(constants) => self.array(WANTED).map(|_| constants),
            None => self.take_each(WANTED, Value::constant).map(Arc::from),
        }
    }

    /// Takes an array of floats or of sets. Every constraint that names it shares the terms of its constants.
    pub(super) fn terms(&mut self, sort: Sort) -> Result<Vec<Expression>> {
        let (wanted, convert): (_, fn(&Value) -> _) = match sort {
            Sort::Real => ("an array of floats", Value::real),
            _ => ("an array of finite sets of integers", Value::set),
        };
        match self.peek().and_then(|value| value.array()?.terms(sort, convert)) {
            Some(terms) => {
                self.copied += terms.len();
                self.array(wanted).map(|_| terms.to_vec())
            }
            None => self.take_each(wanted, convert),
        }
    }

    /// Takes an integer constant that fits a machine word.
    pub(super) fn word(&mut self) -> Result<i64> {
        self.take("an integer of 64 bits", |value| value.constant()?.to_i64())
    }

    /// Checks that no argument is left.
    pub(super) fn finish(&self) -> Result<()> {
        if self.next < self.end {
            let taken = self.arguments.len() - (self.end - self.next);
            return Err(self.invalid(format!("it takes {taken} arguments, not {}", self.arguments.len())));
        }
        Ok(())
    }

    /// An error about the arguments as a whole.
    #[cold]
    pub(super) fn invalid(&self, cause: impl Into<String>) -> ReadError {
        ReadError::new(ReadErrorKind::Value, self.place, self.name.as_bytes(), cause)
    }

    #[cold]
    pub(super) fn unknown(&self) -> ReadError {
        self.unknown_with("flatten the model with `minizinc --solver treillis`")
    }

    #[cold]
    pub(super) fn unknown_with(&self, advice: &str) -> ReadError {
        let cause = format!("unknown constraint: {advice}");
        ReadError::new(ReadErrorKind::Unsupported, self.place, self.name.as_bytes(), cause)
    }

    #[cold]
    fn too_few(&self) -> ReadError {
        self.invalid(format!("too few arguments: it takes more than {}", self.arguments.len()))
    }

    #[cold]
    fn mismatch(&self, index: usize, wanted: &str, verb: &str, found: &Value) -> ReadError {
        let cause = format!("argument {} must be {wanted}, but it {verb} {}", index + 1, found.describe());
        ReadError::new(ReadErrorKind::Value, self.arguments[index].1, self.name.as_bytes(), cause)
    }
}
