//! What a trace is made of.

use serde::Serialize;

/// How a traced propagation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TraceEnding {
    /// At a fixpoint.
    Consistent,
    /// With no solution left.
    Failed,
    /// At the interrupt, or after 100,000 steps.
    Stopped,
}

/// One run of one constraint.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceStep {
    /// The constraint.
    pub cause: Cause,
    /// What it narrowed. For a failure: the variables that it saw, with nothing after.
    pub narrowed: Vec<Narrowed>,
}

/// Where a narrowing comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// The constraint's position in the model, or `None` for the declared domains.
    pub constraint: Option<usize>,
    /// Its name, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The line on which it starts, if the problem has a text.
    pub line: Option<usize>,
    /// The start of that line, or else the formula.
    pub source: String,
}

/// The change of one variable, as text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Narrowed {
    /// Its name.
    pub variable: String,
    /// Its values before.
    pub before: String,
    /// Its values after, unless the step failed.
    pub after: Option<String>,
    #[serde(skip)]
    pub(super) index: usize,
}
