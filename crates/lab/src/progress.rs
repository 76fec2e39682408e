//! What an observer of an experiment is told.

/// How far an experiment has come, in runs or in the boxes of one problem.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What it is working on.
    pub subject: &'a str,
    /// How many are done.
    pub done: u64,
    /// How many there are.
    pub total: u64,
    /// How many of those done come from saved results.
    pub reused: u64,
}
