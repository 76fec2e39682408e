//! The words that name a configuration, as in `bitset+arithmetic`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use treillis::real::{Consistency, Extension, Order, RealSolver, Width};
use treillis::search::Learning;
use treillis::{Catalogue, Configuration, NamedDomain, Setting, Stage};

use crate::error::Error;
use crate::maps::map_of;
use crate::problem::Family;

/// An option, the family that it bears on, and its values with the default first.
struct Axis<'a>(&'static str, Family, Vec<&'a str>);

/// The options of the contractors. `N` stands for a number. Those of domains are the settings of a catalogue.
const REAL_AXES: [(&str, &[&str]); 4] = [
    (
        "consistency",
        &[
            "auto",
            "decomposition",
            "hc4",
            "box-newton",
            "box-mean-value",
            "box-bisection",
            "box-relational",
            "by-form",
            "shaving",
            "newton",
            "linear",
        ],
    ),
    ("phases", &["all", "N"]),
    ("order", &["queue", "two-phase", "random"]),
    ("eps", &["1e-8", "N"]),
];

/// The option that is `off` by default in the lab alone. Learning would blur the trees of the propagators that are
/// compared, and results that were saved without the option had none.
pub(crate) const LEARNING: &str = "learning";

/// Presolve is no axis, since it is the same for all the contenders of an experiment.
fn axes(settings: Vec<Setting<'_>>) -> Vec<Axis<'_>> {
    let settings = settings.into_iter().filter(|setting| setting.stage != Stage::Presolve);
    let discrete = settings.map(|setting| {
        let mut words: Vec<_> = setting.values.iter().map(|(word, _)| *word).collect();
        if setting.name == LEARNING {
            words.sort_by_key(|word| *word != "off");
        }
        Axis(setting.name, Family::Discrete, words)
    });
    discrete.chain(REAL_AXES.map(|(name, values)| Axis(name, Family::Real, values.into()))).collect()
}

/// Whether `value` is the default of the option `name` in the lab of the `treillis` command.
pub(crate) fn is_default(name: &str, value: &str) -> bool {
    static COMMON: LazyLock<Vec<Axis<'_>>> = LazyLock::new(|| axes(Setting::common()));
    matches!((name, value), ("domain", "auto") | ("brancher", "none"))
        || COMMON.iter().any(|Axis(own, _, values)| *own == name && values[0] == value)
}

/// Every option at the default of the lab.
pub(crate) fn default_configuration() -> Configuration {
    let mut configuration = Configuration::default();
    configuration.learning = Learning::Off;
    configuration
}

/// A valid value for each option.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// Each option with its family and its value.
    values: BTreeMap<&'static str, (Family, String)>,
    /// The families of the options that were given.
    families: Vec<Family>,
    /// Whether a domain was asked for that does not come with Treillis.
    has_own_domain: bool,
    pub(crate) domain: NamedDomain,
    configuration: Configuration,
}

impl Settings {
    /// Reads words joined by `+`. Each is `option=value`, or a value that names its option by itself.
    pub(crate) fn parse(catalogue: &Catalogue, text: &str) -> Result<Self, Error> {
        let refusal = |cause: String| Error::Configuration(format!("configuration `{text}`: {cause}"));
        let axes = axes(catalogue.settings());
        let mut given = BTreeMap::new();
        // The plus of an exponent joins nothing.
        let plain = ('0'..='9')
            .fold(text.to_owned(), |text, digit| text.replace(&format!("e+{digit}"), &format!("e{digit}")));
        let words = || plain.split('+').map(str::trim);
        for word in words().filter(|word| *word != "auto") {
            let is_numeric = |axis: &Axis<'_>| matches!(axis.0, "phases" | "eps");
            let (axis, value) = match word.split_once('=') {
                Some((name, value)) => (axes.iter().find(|axis| axis.0 == name), value),
                // Alone, this word has always named the contractor, and `predicates` has it as a value too.
                None if word == "decomposition" => (axes.iter().find(|axis| axis.0 == "consistency"), word),
                None => (axes.iter().find(|axis| !is_numeric(axis) && axis.2.contains(&word)), word),
            };
            let Some(Axis(name, _, values)) = axis else {
                let known =
                    axes.iter().map(|Axis(name, _, values)| format!("\n  {name}={}", values.join("|")));
                return Err(refusal(format!("`{word}` is none of{}", known.collect::<String>())));
            };
            let (is_valid, choices) = match *name {
                "phases" => {
                    (value == "all" || value.parse::<NonZeroUsize>().is_ok(), "all, a positive number".into())
                }
                "eps" => (value.parse::<Width>().is_ok(), "1e-8, another width".into()),
                _ => (values.contains(&value), values.join(", ")),
            };
            if !is_valid {
                return Err(refusal(format!("{name} is one of {choices}, not `{value}`")));
            }
            if given.insert(*name, value).is_some() {
                return Err(refusal(format!("{name} is given twice")));
            }
        }
        if given.contains_key("phases")
            && *given.entry("consistency").or_insert("box-relational") != "box-relational"
        {
            return Err(refusal("only box-relational has phases".into()));
        }
        let is_given = |axis: &&Axis<'_>| given.contains_key(axis.0);
        let families = axes.iter().filter(is_given).map(|axis| axis.1).collect();
        let has_domain = given.contains_key("domain");
        // `auto` asks for nothing, but for the domain of that name where the catalogue has another default.
        if words().any(|word| word == "auto") && catalogue.domains().iter().any(|own| own.name() == "auto") {
            given.entry("domain").or_insert("auto");
        }
        let value = |axis: &Axis<'_>| given.get(axis.0).copied().unwrap_or(axis.2[0]).to_owned();
        let values = map_of(axes.iter().map(|axis| (axis.0, (axis.1, value(axis)))));
        let discrete = values.iter().filter(|(_, (family, _))| *family == Family::Discrete);
        let discrete: Vec<_> = discrete.map(|(name, (_, value))| (*name, value.as_str())).collect();
        let (domain, configuration) =
            catalogue.configure(&discrete).map_err(|error| refusal(error.to_string()))?;
        Ok(Self {
            values,
            families,
            has_own_domain: has_domain && !domain.is_ready_made(),
            domain,
            configuration,
        })
    }

    /// Unlike a word, the name of the domain may hold any sign.
    pub(crate) fn of_domain(domain: NamedDomain) -> Self {
        let axes = axes(Setting::common()).into_iter();
        let mut values = map_of(axes.map(|axis| (axis.0, (axis.1, axis.2[0].to_owned()))));
        values.insert("domain", (Family::Discrete, domain.name().into()));
        let (families, has_own_domain) = (vec![Family::Discrete], !domain.is_ready_made());
        Self { values, families, has_own_domain, domain, configuration: default_configuration() }
    }

    fn value(&self, name: &str) -> &str {
        self.values.get(name).map_or("", |(_, value)| value)
    }

    /// The family whose options it runs with on a problem of `family`: `None` if it has a word only for the other.
    /// A user's domain may hold reals, so it is tried on a real system in place of a contractor.
    pub(crate) fn family_on(&self, family: Family) -> Option<Family> {
        if self.families.is_empty() || self.families.contains(&family) {
            Some(family)
        } else {
            self.has_own_domain.then_some(Family::Discrete)
        }
    }

    /// Every option of `family` with its value, defaults included.
    pub(crate) fn options(&self, family: Family) -> BTreeMap<String, String> {
        let own = self.values.iter().filter(|(_, (own, _))| *own == family);
        map_of(own.map(|(name, (_, value))| ((*name).into(), value.clone())))
    }

    pub(crate) fn configuration(&self) -> Configuration {
        self.configuration.clone()
    }

    pub(crate) fn real_solver(&self, seed: u64) -> RealSolver {
        let consistency = match self.value("consistency") {
            "decomposition" => Consistency::Decomposition,
            "hc4" => Consistency::Hc4,
            "box-newton" => Consistency::BoxNewton(Extension::Natural),
            "box-mean-value" => Consistency::BoxNewton(Extension::MeanValue),
            "box-bisection" => Consistency::BoxBisection,
            "box-relational" => Consistency::BoxRelational(self.value("phases").parse().ok()),
            "by-form" => Consistency::ByForm,
            "shaving" => Consistency::Shaving,
            "newton" => Consistency::Newton,
            "linear" => Consistency::Linear,
            _ => Consistency::Auto,
        };
        let order = match self.value("order") {
            "two-phase" => Order::TwoPhase,
            "random" => Order::RandomFair { seed },
            _ => Order::Queue,
        };
        let solver = RealSolver::new().with_consistency(consistency).with_order(order);
        self.value("eps").parse().map_or(solver, |eps| solver.with_precision(eps))
    }
}
