//! The configurations that an experiment sets against each other.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use treillis::Workbench;
use treillis::lattice_core::{Domain, Model, ModelError};
use treillis::pc::Pc;
use treillis::real::{Contractor, System};
use treillis::search::{Limits, Solver};

use crate::error::Error;
use crate::problem::Family;
use crate::settings::Settings;
use crate::summary::{SearchSummary, search_with};

/// A named way to propagate and search.
///
/// Parse a ready-made one from words joined by `+`, such as `bitset`, `interval+arithmetic` or
/// `box-relational+phases=2`. The words are the values of the options `domain`, `multiplication`,
/// `disequality`, `form`, `search`, `consistency`, `phases`, `order` and `eps`. For your own code, see
/// [`custom`](Self::custom) and [`contractor`](Self::contractor).
#[derive(Clone)]
#[doc(alias = "configuration")]
#[doc(alias = "solver")]
pub struct Contender {
    name: String,
    pub(crate) engine: Engine,
}

pub(crate) type MakeContractor = dyn Fn(&System) -> Box<dyn Contractor + Send> + Send + Sync;

#[derive(Clone)]
pub(crate) enum Engine {
    BuiltIn(Settings),
    Custom(Arc<dyn Custom>),
    Contractor(Arc<MakeContractor>),
}

/// A user's solver, with its domain erased.
pub(crate) trait Custom: Send + Sync {
    fn workbench(&self, model: &Model) -> Result<Workbench, ModelError>;
    fn search(&self, model: &Model, limits: Limits, seed: u64) -> Result<SearchSummary, String>;
}

struct Loader<F>(F);

impl<D: Domain, F: Fn(&Model) -> Result<Solver<D>, ModelError> + Send + Sync> Custom for Loader<F> {
    fn workbench(&self, model: &Model) -> Result<Workbench, ModelError> {
        let pc: Pc<D> = self.0(model)?.into_pc();
        Ok(pc.into())
    }

    fn search(&self, model: &Model, limits: Limits, seed: u64) -> Result<SearchSummary, String> {
        search_with(|| self.0(model), limits, seed)
    }
}

impl Contender {
    /// A domain or propagators of your own. `load` makes a solver for a model, on the model's variables.
    ///
    /// The model says what the constraints mean, and the lab judges by it. To try a propagator in place of the
    /// model's constraints, load a copy without them:
    ///
    /// ```
    /// use lab::Contender;
    /// use treillis::prelude::*;
    ///
    /// let octagons = Contender::custom("octagons alone", |model| Solver::new(Octagon::<i64>::new(), model));
    /// let replaced = Contender::custom("mine", |model| {
    ///     let mut variables = model.clone();
    ///     variables.take_constraints();
    ///     let solver = Solver::new(Store::<Bitset>::new(), &variables)?;
    ///     // Here goes `solver.pc_mut().add(propagator, variables)?`.
    ///     Ok(solver)
    /// });
    /// ```
    pub fn custom<D: Domain>(
        name: impl Into<String>,
        load: impl Fn(&Model) -> Result<Solver<D>, ModelError> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), engine: Engine::Custom(Arc::new(Loader(load))) }
    }

    /// A contractor of your own, for real systems.
    pub fn contractor<C: Contractor + Send + 'static>(
        name: impl Into<String>,
        make: impl Fn(&System) -> C + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), engine: Engine::Contractor(Arc::new(move |system| Box::new(make(system)))) }
    }

    /// The same under another name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn suits(&self, family: Family) -> bool {
        match &self.engine {
            Engine::BuiltIn(settings) => settings.suits(family),
            Engine::Custom(_) => family == Family::Discrete,
            Engine::Contractor(_) => family == Family::Real,
        }
    }

    pub(crate) fn options(&self, family: Family) -> BTreeMap<String, String> {
        match &self.engine {
            Engine::BuiltIn(settings) => settings.options(family),
            _ => BTreeMap::from([("custom".into(), self.name.clone())]),
        }
    }
}

impl FromStr for Contender {
    type Err = Error;

    fn from_str(words: &str) -> Result<Self, Error> {
        Ok(Self { name: words.into(), engine: Engine::BuiltIn(Settings::parse(words)?) })
    }
}

impl fmt::Debug for Contender {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Contender").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Those of `given` that suit `family`, or the `defaults` if none does.
pub(crate) fn suited_or_default(
    given: &[Contender],
    family: Family,
    defaults: &[impl AsRef<str>],
) -> Vec<Contender> {
    let suited: Vec<_> = given.iter().filter(|contender| contender.suits(family)).cloned().collect();
    if suited.is_empty() {
        defaults.iter().flat_map(|words| words.as_ref().parse()).collect()
    } else {
        suited
    }
}

/// Refuses two contenders with one name, since results and reports tell them apart by it.
pub(crate) fn require_distinct_names(contenders: &[Contender]) -> Result<(), Error> {
    for (position, Contender { name, .. }) in contenders.iter().enumerate() {
        if contenders[..position].iter().any(|earlier| earlier.name == *name) {
            return Err(Error::Configuration(format!("two configurations are called `{name}`")));
        }
    }
    Ok(())
}
