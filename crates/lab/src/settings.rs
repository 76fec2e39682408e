//! The words that name a ready-made configuration, as in `bitset+arithmetic`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use treillis::pc::{Disequality, Form, Multiplication};
use treillis::real::{Consistency, Extension, Order, RealSolver, Width};
use treillis::search::Guidance;
use treillis::{Configuration, DomainChoice};

use crate::error::Error;
use crate::problem::Family;

/// An option, the family that it bears on, and its values with the default first. `N` stands for a number.
struct Axis(&'static str, Family, &'static [&'static str]);

const AXES: [Axis; 9] = [
    Axis("domain", Family::Discrete, &["auto", "interval", "bitset", "octagon", "bigint"]),
    Axis("multiplication", Family::Discrete, &["exact", "arithmetic"]),
    Axis("disequality", Family::Discrete, &["dedicated", "decomposed"]),
    Axis("form", Family::Discrete, &["flat", "general"]),
    Axis("search", Family::Discrete, &["model", "free"]),
    Axis(
        "consistency",
        Family::Real,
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
    Axis("phases", Family::Real, &["all", "N"]),
    Axis("order", Family::Real, &["queue", "two-phase", "random"]),
    Axis("eps", Family::Real, &["1e-8", "N"]),
];

/// Whether `value` is the default of the option `name`.
pub(crate) fn is_default(name: &str, value: &str) -> bool {
    AXES.iter().any(|Axis(own, _, values)| *own == name && values[0] == value)
}

/// The options that were given, each with a valid value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings(BTreeMap<&'static str, String>);

impl Settings {
    /// Reads words joined by `+`. Each is `option=value`, or a value that names its option by itself.
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let mut settings = Self::default();
        // The plus of an exponent joins nothing.
        let plain = ('0'..='9')
            .fold(text.to_owned(), |text, digit| text.replace(&format!("e+{digit}"), &format!("e{digit}")));
        for word in plain.split('+').map(str::trim).filter(|word| *word != "auto") {
            let (axis, value) = match word.split_once('=') {
                Some((name, value)) => (AXES.iter().find(|axis| axis.0 == name), value),
                None => (AXES.iter().find(|axis| !axis.2.contains(&"N") && axis.2.contains(&word)), word),
            };
            let refuse =
                |cause: String| Err(Error::Configuration(format!("configuration `{text}`: {cause}")));
            let Some(Axis(name, _, values)) = axis else {
                let known = AXES.map(|Axis(name, _, values)| format!("\n  {name}={}", values.join("|")));
                return refuse(format!("`{word}` is none of{}", known.concat()));
            };
            let is_valid = match *name {
                "phases" => value == "all" || value.parse::<NonZeroUsize>().is_ok(),
                "eps" => value.parse::<Width>().is_ok(),
                _ => values.contains(&value),
            };
            if !is_valid {
                return refuse(format!(
                    "{name} is one of {}, not `{value}`",
                    values
                        .join(", ")
                        .replace('N', if *name == "eps" { "another width" } else { "a positive number" })
                ));
            }
            if settings.0.insert(name, value.into()).is_some() {
                return refuse(format!("{name} is given twice"));
            }
        }
        if settings.0.contains_key("phases") {
            let consistency = settings.0.entry("consistency").or_insert_with(|| "box-relational".into());
            if consistency != "box-relational" {
                return Err(Error::Configuration(format!(
                    "configuration `{text}`: only box-relational has phases"
                )));
            }
        }
        Ok(settings)
    }

    fn value(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    /// Whether it says something about problems of `family`, or nothing about any.
    pub(crate) fn suits(&self, family: Family) -> bool {
        self.0.is_empty() || AXES.iter().any(|axis| axis.1 == family && self.0.contains_key(axis.0))
    }

    /// Every option of `family` with its value, defaults included.
    pub(crate) fn options(&self, family: Family) -> BTreeMap<String, String> {
        let value = |Axis(name, _, values): &Axis| self.0.get(name).map_or(values[0], String::as_str).into();
        AXES.iter().filter(|axis| axis.1 == family).map(|axis| (axis.0.into(), value(axis))).collect()
    }

    pub(crate) fn configuration(&self, seed: u64) -> Configuration {
        let mut configuration = Configuration::default();
        configuration.seed = seed;
        configuration.domain = match self.value("domain") {
            "interval" => DomainChoice::Interval,
            "bitset" => DomainChoice::Bitset,
            "octagon" => DomainChoice::Octagon,
            "bigint" => DomainChoice::BigInt,
            _ => DomainChoice::Auto,
        };
        if self.value("multiplication") == "arithmetic" {
            configuration.options.multiplication = Multiplication::Arithmetic;
        }
        if self.value("disequality") == "decomposed" {
            configuration.options.disequality = Disequality::Decomposed;
        }
        if self.value("form") == "general" {
            configuration.options.form = Form::General;
        }
        if self.value("search") == "free" {
            configuration.guidance = Guidance::Free;
        }
        configuration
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
