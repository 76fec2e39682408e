//! The order of strength between two contenders.

use serde::Serialize;

/// How the first contender of a pair stands to the second, on the boxes that were tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[doc(alias = "dominance")]
#[doc(alias = "relative strength")]
pub enum Verdict {
    /// They always leave the same.
    Equal,
    /// It sometimes removes more, and never less.
    Stronger,
    /// It sometimes removes less, and never more.
    Weaker,
    /// Each sometimes removes what the other keeps.
    Incomparable,
}
