//! Telling whether two runs are of the same problem.

use std::fmt::{self, Debug, Write};

use lattice_core::{Expression, Goal, Model};
use xxhash_rust::xxh64::Xxh64;

use super::wire::wire;

/// A digest of a problem that is the same in every process. A checkpoint or a rank with another one is refused.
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint {
    pub(super) model: u64,
    pub(super) settings: u64,
    /// Zero if the model is searched as it is written.
    pub(super) rewriting: u64,
}

wire!(struct Fingerprint { model, settings, rewriting });

struct Digest(Xxh64);

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.update(text.as_bytes());
        Ok(())
    }
}

fn digest(seed: u64, value: &dyn Debug) -> u64 {
    let mut digest = Digest(Xxh64::new(seed));
    let _ = write!(digest, "{value:?}");
    digest.0.digest()
}

fn digest_expression(expression: &Expression) -> u64 {
    expression.fold(|part, arguments: &[u64]| match part.parts() {
        Some((operator, _)) => digest(0, &(operator, arguments)),
        None => digest(1, part),
    })
}

impl Fingerprint {
    /// That of a model's variables, constraints, goal and outputs, and of the variables that its phases search.
    pub fn of(model: &Model) -> Self {
        let objective = model.goal().objective().map(|term| digest_expression(term.expression()));
        let is_maximized = matches!(model.goal(), Goal::Maximize(_));
        let searched: Vec<_> = model.strategy().phases.iter().flat_map(|phase| &phase.variables).collect();
        let frame = digest(0, &(objective, is_maximized, searched, model.outputs()));
        let declared = model.declarations().fold(frame, |seed, declaration| digest(seed, &declaration));
        let model = model.constraints().iter().fold(declared, |seed, constraint| {
            digest(seed, &(digest_expression(constraint.formula.expression()), constraint.view))
        });
        Self { model, settings: 0, rewriting: 0 }
    }

    /// Adds something else that the answer depends on, by its `Debug` text, which must be the same in every run.
    #[must_use]
    pub fn with_setting(self, setting: &dyn Debug) -> Self {
        Self { settings: digest(self.settings, setting), ..self }
    }

    /// Says that the search runs on a rewritten model, in which the variables that are left mean what they did.
    ///
    /// Its checkpoint resumes under the same rewriting, or under none: see
    /// [`Parallelism::can_rewrite`](super::Parallelism::can_rewrite). For that, its solutions must be made whole by
    /// [`Solver::map_solutions`](crate::Solver::map_solutions).
    #[must_use]
    pub fn with_rewriting(self, rewritten: &Model) -> Self {
        Self { rewriting: Self::of(rewritten).model.max(1), ..self }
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
