//! A domain as a value, which the command, the lab and the functions of this module share.

use std::any::type_name;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use lattice_core::{Domain, Model, ModelError};
use pc::Options;
use search::Solver;

use super::backend::{Backend, Loader};
use super::configuration::{Configuration, DomainChoice};
use super::summary::Selection;

/// A domain under a name, with its type hidden. The ready-made domains are such values, so one of your own gets all
/// that they do: presolve, threads, checkpoints, proofs of unboundedness, the lab and the command.
///
/// A program compiles and links only the domains that it names.
///
/// ```
/// use std::ops::ControlFlow;
/// use treillis::NamedDomain;
/// use treillis::prelude::*;
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=300), model.integer(0..=300));
/// model.post(x.equals(y));
/// model.post(x.differs_from(y));
///
/// let bounds = NamedDomain::new("bounds", "Intervals and nothing else", Store::<Interval>::new);
/// let summary = bounds.solve(model, &Configuration::default(), &Limits::new(), |_| ControlFlow::Continue(()))?;
/// // Presolve has merged x and y.
/// assert_eq!((summary.ending, summary.statistics.nodes), (Some(Ending::Complete), 1));
/// # Ok::<(), treillis::Error>(())
/// ```
#[derive(Clone)]
pub struct NamedDomain {
    name: String,
    description: String,
    pub(super) origin: Origin,
    choose: Arc<Choose>,
}

/// Picks the type of domain for a model, and adapts the options to it.
type Choose = dyn Fn(&Model, Options) -> Choice + Send + Sync;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    ReadyMade(DomainChoice),
    /// One type that comes with Treillis, and is no [`DomainChoice`].
    Shipped,
    /// From [`NamedDomain::new`].
    Type,
    /// From [`NamedDomain::with_loader`].
    Loader,
}

/// What a named domain comes to for one model.
pub(super) struct Choice {
    pub(super) backend: Arc<dyn Backend>,
    pub(super) options: Options,
    pub(super) selection: Selection,
}

impl NamedDomain {
    /// The domain that `make` gives empty, once for each solver. The description is one line for a list of choices.
    pub fn new<D: Domain>(
        name: impl Into<String>,
        description: impl Into<String>,
        make: impl Fn() -> D + Send + Sync + 'static,
    ) -> Self {
        let backend = Arc::new(Loader::Empty(Box::new(make)));
        Self::of_backend(name.into(), description.into(), Origin::Type, backend, type_name::<D>())
    }

    /// Like [`new`](Self::new), where `load` makes the whole solver. It may fit the domain to the model, change the
    /// options, and add propagators or a brancher. The solver must have the model's variables, and may have more
    /// after them.
    ///
    /// ```
    /// use treillis::NamedDomain;
    /// use treillis::prelude::*;
    ///
    /// let hulls = NamedDomain::with_loader("hulls", "Bitsets whose arithmetic sees bounds", |model, mut options| {
    ///     options.view = View::Hull;
    ///     Solver::with_options(Store::<Bitset>::new(), model, options)
    /// });
    /// ```
    pub fn with_loader<D: Domain>(
        name: impl Into<String>,
        description: impl Into<String>,
        load: impl Fn(&Model, Options) -> Result<Solver<D>, ModelError> + Send + Sync + 'static,
    ) -> Self {
        let backend = Arc::new(Loader::Whole(Box::new(load)));
        Self::of_backend(name.into(), description.into(), Origin::Loader, backend, type_name::<D>())
    }

    fn of_backend(
        name: String,
        description: String,
        origin: Origin,
        backend: Arc<dyn Backend>,
        domain: &'static str,
    ) -> Self {
        let choose = move |_: &Model, options| Choice {
            backend: backend.clone(),
            options,
            selection: Selection { domain, reason: "it was asked for" },
        };
        Self { name, description, origin, choose: Arc::new(choose) }
    }

    pub(super) fn ready_made(
        choice: DomainChoice,
        name: &str,
        description: &str,
        choose: fn(&Model, Options) -> Choice,
    ) -> Self {
        let origin = Origin::ReadyMade(choice);
        Self { name: name.into(), description: description.into(), origin, choose: Arc::new(choose) }
    }

    /// The word that selects it. Checkpoints and saved results know it by this word.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One line for a list of choices.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether it comes with Treillis.
    pub fn is_ready_made(&self) -> bool {
        matches!(self.origin, Origin::ReadyMade(_) | Origin::Shipped)
    }

    /// Whether a user's loader or brancher may be written for the variables of one model, so that none can be left out.
    pub(crate) fn needs_every_variable(&self, configuration: &Configuration) -> bool {
        self.origin == Origin::Loader || configuration.brancher.is_some()
    }

    pub(super) fn choose(&self, model: &Model, configuration: &Configuration) -> Choice {
        (self.choose)(model, configuration.options.clone())
    }
}

// It is never changed, and all that a search changes is made for that search.
impl UnwindSafe for NamedDomain {}
impl RefUnwindSafe for NamedDomain {}

impl fmt::Debug for NamedDomain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("NamedDomain").field("name", &self.name).finish_non_exhaustive()
    }
}
