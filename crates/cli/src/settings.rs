//! The options that are made from the settings of a catalogue: the domain, the brancher and the others that take a word.

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches};
use treillis::lattice_core::Scope;
use treillis::{Catalogue, Configuration, NamedDomain, Setting};

use crate::error::{Error, Result};

/// The option for one value of a setting.
pub(crate) fn option(setting: &Setting<'static>) -> Arg {
    without_default(setting).default_value(setting.values[0].0)
}

pub(crate) fn without_default(setting: &Setting<'static>) -> Arg {
    let values = setting.values.iter().map(|(word, meaning)| PossibleValue::new(*word).help(*meaning));
    Arg::new(setting.name)
        .long(setting.name)
        .value_name(&*setting.name.to_uppercase().leak())
        .help(setting.description)
        .value_parser(PossibleValuesParser::new(values))
}

/// The option for a list of values.
pub(crate) fn list_option(setting: &Setting<'static>) -> Arg {
    without_default(setting).value_name("LIST").value_delimiter(',').action(ArgAction::Append)
}

/// The words that a setting was given, or its default. There are none if the command lacks the option.
pub(crate) fn words<'a>(given: &'a ArgMatches, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    given.try_get_many::<String>(name).into_iter().flatten().flatten().map(String::as_str)
}

/// The solver that the options of `solve` or `propagate` ask for.
pub(crate) struct Chosen<'a> {
    pub(crate) catalogue: &'a Catalogue,
    pub(crate) domain: NamedDomain,
    pub(crate) configuration: Configuration,
}

impl<'a> Chosen<'a> {
    pub(crate) fn new(catalogue: &'a Catalogue, given: &ArgMatches) -> Result<Self> {
        let names = catalogue.settings().into_iter().map(|setting| setting.name);
        let words: Vec<_> = names.filter_map(|name| Some((name, words(given, name).last()?))).collect();
        let (domain, configuration) =
            catalogue.configure(&words).map_err(|error| Error::Usage(error.to_string()))?;
        Ok(Self { catalogue, domain, configuration })
    }

    /// The library's error about `file`, with the option that may help.
    pub(crate) fn explain(&self, file: &str, scope: &Scope, error: &treillis::Error) -> Error {
        let is = |domain: &NamedDomain, name| domain.is_ready_made() && domain.name() == name;
        let is_listed = |name| self.catalogue.domains().iter().any(|domain| is(domain, name));
        let advice = match error {
            treillis::Error::Range(_) if is(&self.domain, "auto") || is(&self.domain, "bigint") => {
                ": a variable or the objective may be unbounded"
            }
            treillis::Error::Range(_) if is_listed("bigint") => ": run again with --domain bigint",
            _ if is_listed("auto") && !is(&self.domain, "auto") => ": try --domain auto",
            _ => "",
        };
        Error::about(file, format_args!("{}{advice}", scope.display(error)))
    }
}
