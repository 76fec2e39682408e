//! Telling whether two runs are of the same problem.

use std::fmt::Debug;

use lattice_core::Model;
use xxhash_rust::xxh64::xxh64;

use super::wire::wire;

/// A digest of a problem that is the same in every process and release. A checkpoint or a rank with another one is refused.
///
/// ```
/// use lattice_core::Model;
/// use search::parallel::Fingerprint;
///
/// let queens = |count| {
///     let mut model = Model::new();
///     model.integers(count, 1..=count as i64);
///     Fingerprint::of(&model)
/// };
/// assert_eq!(queens(8), queens(8));
/// assert_ne!(queens(8), queens(9));
/// assert_ne!(queens(8), queens(8).with_setting(&"my propagator, version 2"));
/// ```
#[doc(alias = "digest", alias = "hash")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint {
    pub(super) model: u64,
    pub(super) settings: u64,
    /// Zero if the model is searched as it is written.
    pub(super) rewriting: u64,
}

wire!(struct Fingerprint { model, settings, rewriting });

impl Fingerprint {
    /// The fingerprint of a model, by its [`digest`](Model::digest).
    pub fn of(model: &Model) -> Self {
        Self { model: model.digest(), settings: 0, rewriting: 0 }
    }

    /// Adds something else that the answer depends on, by its `Debug` text, which must be the same in every run.
    ///
    /// Prefer a string or a number to a type of your own: a renamed field would make old checkpoints unreadable.
    #[must_use]
    pub fn with_setting(self, setting: &dyn Debug) -> Self {
        Self { settings: xxh64(format!("{setting:?}").as_bytes(), self.settings), ..self }
    }

    /// Says that the search runs on a presolved model, in which the variables that are left mean what they did.
    ///
    /// Its checkpoint resumes under the same rewriting, or under none: see
    /// [`Parallelism::can_rewrite`](super::Parallelism::can_rewrite). For that, its solutions must be made whole by
    /// [`Solver::map_solutions`](crate::Solver::map_solutions).
    #[must_use]
    pub fn with_rewriting(self, rewritten: &Model) -> Self {
        Self { rewriting: rewritten.digest().max(1), ..self }
    }

    pub(super) fn mismatch(self, other: Self) -> Option<&'static str> {
        if self.model != other.model {
            Some("another model")
        } else if self.settings != other.settings {
            Some("other options")
        } else {
            (self.rewriting != other.rewriting).then_some("another simplification of the model")
        }
    }
}
