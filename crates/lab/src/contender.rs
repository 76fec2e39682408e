//! The configurations that an experiment sets against each other.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use treillis::lattice_core::{Domain, Model, ModelError};
use treillis::real::{Contractor, RealSolver, System};
use treillis::search::{Learning, Solver};
use treillis::{Catalogue, Configuration, NamedDomain};

use crate::catalogue::catalogue;
use crate::error::Error;
use crate::key::CUSTOM;
use crate::maps::map_of;
use crate::problem::Family;
use crate::settings::{LEARNING, Settings, default_configuration};

/// A named way to propagate and search.
///
/// Parse a ready-made one from words joined by `+`, such as `bitset`, `interval+arithmetic` or
/// `box-relational+phases=2`. The words are the values of the options `domain`, `multiplication`,
/// `disequality`, `form`, `search`, `learning`, `consistency`, `phases`, `order` and `eps`. For your own code,
/// convert a [`NamedDomain`], or see [`from_catalogue`](Self::from_catalogue), [`custom`](Self::custom) and
/// [`contractor`](Self::contractor).
#[derive(Clone)]
#[doc(alias = "configuration")]
#[doc(alias = "solver")]
pub struct Contender {
    name: String,
    engine: Engine,
    /// It overrides the engine's own.
    learning: Option<Learning>,
}

pub(crate) type MakeContractor = dyn Fn(&System) -> Box<dyn Contractor + Send> + Send + Sync;

#[derive(Clone)]
enum Engine {
    Words(Settings),
    Custom(NamedDomain),
    Contractor(Arc<MakeContractor>),
}

/// How a contender works on one family of problems.
pub(crate) enum Method<'a> {
    Domain(&'a NamedDomain, Box<Configuration>),
    ReadyMadeContractor(RealSolver),
    OwnContractor(&'a MakeContractor),
}

impl Contender {
    fn new(name: String, engine: Engine) -> Self {
        Self { name, engine, learning: None }
    }

    /// Reads words joined by `+`, where the domains and the branchers are those of `catalogue`.
    ///
    /// ```
    /// use lab::Contender;
    /// use treillis::prelude::*;
    /// use treillis::{Catalogue, NamedDomain};
    ///
    /// let catalogue = Catalogue::new(NamedDomain::new("bounds", "Intervals", Store::<Interval>::new));
    /// assert!(Contender::from_catalogue(&catalogue, "bounds+arithmetic+free").is_ok());
    /// assert!(Contender::from_catalogue(&catalogue, "bitset").is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// Fails on a word that is no value of an option, and lists those that are.
    pub fn from_catalogue(catalogue: &Catalogue, words: &str) -> Result<Self, Error> {
        Ok(Self::new(words.into(), Engine::Words(Settings::parse(catalogue, words)?)))
    }

    /// A domain or propagators of your own. `load` makes a solver for a model, on the model's variables.
    ///
    /// It is given the model as it is written, and so are the other contenders of a [`Comparison`](crate::Comparison),
    /// unless that is [asked to presolve](crate::Comparison::with_preparation).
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
        let name = name.into();
        let domain = NamedDomain::with_loader(&name, "", move |model, _| load(model));
        Self::new(name, Engine::Custom(domain))
    }

    /// A contractor of your own, for real systems.
    pub fn contractor<C: Contractor + Send + 'static>(
        name: impl Into<String>,
        make: impl Fn(&System) -> C + Send + Sync + 'static,
    ) -> Self {
        Self::new(name.into(), Engine::Contractor(Arc::new(move |system| Box::new(make(system)))))
    }

    /// The same under another name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The same with learning, whatever its words say. Without this or the word `learning=on`, no contender learns,
    /// not even one whose solver was told to as it was loaded. It has no effect on a contractor.
    ///
    /// ```
    /// use lab::Contender;
    /// use treillis::prelude::*;
    ///
    /// let plain = Contender::custom("mine", |model| Solver::new(Store::<Interval>::new(), model));
    /// let learning = plain.clone().with_learning(Learning::On).with_name("mine, learning");
    /// ```
    #[must_use]
    pub fn with_learning(self, learning: Learning) -> Self {
        Self { learning: Some(learning), ..self }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it was written for the model as it is, which presolve would change.
    pub(crate) fn is_custom(&self) -> bool {
        matches!(self.engine, Engine::Custom(_))
    }

    /// Whether it is tried on problems of `family`. A user's code always is, and gets a row that says what came of it.
    fn suits(&self, family: Family) -> bool {
        !matches!(&self.engine, Engine::Words(settings) if settings.family_on(family).is_none())
    }

    pub(crate) fn method(&self, family: Family, seed: u64) -> Result<Method<'_>, String> {
        let (domain, mut configuration) = match &self.engine {
            Engine::Words(settings) if settings.family_on(family) == Some(Family::Real) => {
                return Ok(Method::ReadyMadeContractor(settings.real_solver(seed)));
            }
            Engine::Contractor(make) if family == Family::Real => return Ok(Method::OwnContractor(&**make)),
            Engine::Contractor(_) => return Err("it is a contractor, and this is no real system".into()),
            Engine::Words(settings) => (&settings.domain, settings.configuration()),
            Engine::Custom(domain) => (domain, default_configuration()),
        };
        configuration.seed = seed;
        configuration.learning = self.learning.unwrap_or(configuration.learning);
        Ok(Method::Domain(domain, Box::new(configuration)))
    }

    pub(crate) fn options(&self, family: Family) -> BTreeMap<String, String> {
        let mut options = match &self.engine {
            Engine::Words(settings) => settings.options(settings.family_on(family).unwrap_or(family)),
            Engine::Custom(_) => {
                map_of([(CUSTOM.into(), self.name.clone()), (LEARNING.into(), "off".into())])
            }
            Engine::Contractor(_) => map_of([(CUSTOM.into(), self.name.clone())]),
        };
        if let Some((word, learning)) = options.get_mut(LEARNING).zip(self.learning) {
            // Each word is the name of its variant.
            *word = format!("{learning:?}").to_lowercase();
        }
        options
    }
}

/// The domain with every option at its default, under its own name.
impl From<NamedDomain> for Contender {
    fn from(domain: NamedDomain) -> Self {
        let name = domain.name().to_owned();
        Self::new(name, Engine::Words(Settings::of_domain(domain)))
    }
}

/// Reads the words of the `treillis` command.
impl FromStr for Contender {
    type Err = Error;

    // Inline, so that only a crate that calls it needs the ready-made solvers.
    #[inline]
    fn from_str(words: &str) -> Result<Self, Error> {
        Self::from_catalogue(&catalogue(), words)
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
    catalogue: &Catalogue,
    defaults: &[String],
) -> Vec<Contender> {
    let suited: Vec<_> = given.iter().filter(|contender| contender.suits(family)).cloned().collect();
    let default = |words: &String| {
        // A user's domain or brancher may have the name of another option's value, so its words start with its option.
        let name = words.strip_prefix("domain=").or(words.strip_prefix("brancher=")).unwrap_or(words);
        Contender::from_catalogue(catalogue, words).map(|contender| contender.with_name(name))
    };
    if suited.is_empty() { defaults.iter().flat_map(default).collect() } else { suited }
}

/// The name of each of `given` that is not among those `running` on `family`, and why.
pub(crate) fn left_out(
    given: &[Contender],
    running: &[Contender],
    family: Family,
) -> BTreeMap<String, String> {
    let cause = match family {
        Family::Discrete => "its options are only for real systems",
        Family::Real => "none of its options is for real systems",
    };
    let left_out = given.iter().filter(|contender| running.iter().all(|other| other.name != contender.name));
    map_of(left_out.map(|contender| (contender.name.clone(), cause.into())))
}

/// The words for the domains that an experiment tries by default: intervals, bitsets and those of the user.
pub(crate) fn default_domains(catalogue: &Catalogue) -> impl Iterator<Item = String> {
    let is_tried = |own: &&NamedDomain| !own.is_ready_made() || matches!(own.name(), "interval" | "bitset");
    catalogue.domains().iter().filter(is_tried).map(|own| format!("domain={}", own.name()))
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
