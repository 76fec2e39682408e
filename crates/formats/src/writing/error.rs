//! Why a model was not written.

use std::{fmt, io};

use lattice_core::{Constraint, ConstraintTag, Model, ModelError, Variable};

/// The kind of a [`WriteError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WriteErrorKind {
    /// The model fails its [check](Model::check).
    Model,
    /// The format cannot spell a number or a set exactly.
    Number,
    /// The format lacks an operator or a sort of variable, or a user's constraint has no decomposition.
    Unsupported,
    /// The destination failed.
    Io,
}

/// Why a model was not written. It prints as the constraint, variable or objective at fault, and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WriteError {
    kind: WriteErrorKind,
    constraint: Option<ConstraintTag>,
    variable: Option<Variable>,
    message: String,
}

impl WriteError {
    /// What kind of fault it is.
    pub fn kind(&self) -> WriteErrorKind {
        self.kind
    }

    /// The constraint that the format cannot say, if the fault lies with one.
    pub fn constraint(&self) -> Option<ConstraintTag> {
        self.constraint
    }

    /// The variable that the format cannot declare, if the fault lies with one.
    pub fn variable(&self) -> Option<Variable> {
        self.variable
    }

    fn new(kind: WriteErrorKind, message: String) -> Self {
        Self { kind, constraint: None, variable: None, message }
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for WriteError {}

impl From<ModelError> for WriteError {
    fn from(error: ModelError) -> Self {
        Self::new(WriteErrorKind::Model, format!("cannot write the model: {error}"))
    }
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::new(WriteErrorKind::Io, format!("cannot write the model: {error}"))
    }
}

/// A cause, before it is known what it is in.
pub(crate) struct Refusal(WriteErrorKind, String);

pub(crate) type Written<T> = Result<T, Refusal>;

/// A message shows so many characters of a formula or a number.
const SHOWN: usize = 80;

impl Refusal {
    pub(crate) fn number(number: impl fmt::Display, cause: &str) -> Self {
        let number = number.to_string();
        let cut = if number.chars().count() > SHOWN { "…" } else { "" };
        Self(WriteErrorKind::Number, format!("{number:.SHOWN$}{cut} {cause}"))
    }

    pub(crate) fn unsupported(cause: impl Into<String>) -> Self {
        Self(WriteErrorKind::Unsupported, cause.into())
    }

    pub(crate) fn about(self, subject: impl fmt::Display) -> WriteError {
        WriteError::new(self.0, format!("cannot write {subject}: {}", self.1))
    }

    pub(crate) fn in_constraint(self, model: &Model, constraint: &Constraint) -> WriteError {
        let (tag, formula) = (constraint.tag(), model.display(&constraint.formula));
        let stem = if model.constraint_name(tag).is_some() { "the constraint " } else { "" };
        let error = self.about(format_args!("{stem}{}, `{formula:.SHOWN$}`", model.display(&tag)));
        WriteError { constraint: Some(tag), ..error }
    }

    pub(crate) fn in_variable(self, model: &Model, variable: Variable) -> WriteError {
        let error = self.about(format_args!("the variable {:.SHOWN$}", model.display(&variable)));
        WriteError { variable: Some(variable), ..error }
    }

    pub(crate) fn in_objective(self, model: &Model) -> WriteError {
        let term = model.goal().objective().map(|term| format!(", `{:.SHOWN$}`", model.display(term)));
        self.about(format_args!("the objective{}", term.unwrap_or_default()))
    }
}
