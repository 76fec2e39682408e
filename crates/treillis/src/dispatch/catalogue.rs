//! The domains, the branchers and the constraints that a program offers by name.

use formats::flatzinc::Registry;

use super::brancher::NamedBrancher;
use super::configuration::Configuration;
use super::named_domain::NamedDomain;
use super::settings::{self, Setting, SettingError, Stage};

/// The word for no brancher.
const NONE: &str = "none";

/// What the command and the lab can be asked for by name. A program compiles only the domains that it lists.
///
/// ```
/// use treillis::prelude::*;
/// use treillis::{Catalogue, NamedDomain};
///
/// let catalogue = Catalogue::new(NamedDomain::new("bounds", "Intervals", Store::<Interval>::new))
///     .with_domain(NamedDomain::bitset());
/// let (domain, configuration) = catalogue.configure(&[("domain", "bitset"), ("search", "free")])?;
/// assert_eq!((domain.name(), configuration.guidance), ("bitset", treillis::search::Guidance::Free));
///
/// let refusal = catalogue.configure(&[("domain", "octagon")]).unwrap_err();
/// assert_eq!(refusal.to_string(), "domain is one of bounds, bitset, not `octagon`");
/// # Ok::<(), treillis::SettingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Catalogue {
    /// Never empty.
    domains: Vec<NamedDomain>,
    branchers: Vec<NamedBrancher>,
    registry: Registry,
}

impl Catalogue {
    /// A catalogue of one domain, which is its default.
    pub fn new(domain: NamedDomain) -> Self {
        Self { domains: vec![domain], branchers: Vec::new(), registry: Registry::new() }
    }

    /// That of the `treillis` command: `auto`, `interval`, `bitset`, `octagon`, `bigint` and `linear`.
    #[inline] // See `ready_made`.
    pub fn ready_made() -> Self {
        Self::new(NamedDomain::auto())
            .with_domain(NamedDomain::interval())
            .with_domain(NamedDomain::bitset())
            .with_domain(NamedDomain::octagon())
            .with_domain(NamedDomain::bigint())
            .with_domain(NamedDomain::linear())
    }

    /// Adds a value of the setting `domain`.
    #[must_use]
    pub fn with_domain(mut self, domain: NamedDomain) -> Self {
        self.domains.push(domain);
        self
    }

    /// Adds a value of the setting `brancher`, whose default is `none`.
    #[must_use]
    pub fn with_brancher(mut self, brancher: NamedBrancher) -> Self {
        self.branchers.push(brancher);
        self
    }

    /// Sets the predicates that FlatZinc files may use beside the built-in ones, or in their place.
    #[must_use]
    #[doc(alias = "constraints", alias = "predicates")]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry, ..self }
    }

    /// The predicates of your own.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// The domains, the default first.
    pub fn domains(&self) -> &[NamedDomain] {
        &self.domains
    }

    /// The branchers.
    pub fn branchers(&self) -> &[NamedBrancher] {
        &self.branchers
    }

    /// Every setting with its values. There is a setting `brancher` only if one is listed.
    pub fn settings(&self) -> Vec<Setting<'_>> {
        let values = self.domains.iter().map(|domain| (domain.name(), domain.description())).collect();
        let mut settings = vec![Setting {
            name: "domain",
            description: "The abstract domain",
            stage: Stage::Propagation,
            values,
        }];
        settings.extend(Setting::common());
        if !self.branchers.is_empty() {
            let mut values = vec![(NONE, "The model's annotations, or the solver's own heuristic")];
            values.extend(self.branchers.iter().map(|brancher| (brancher.name(), brancher.description())));
            let description = "What decides first at each node";
            settings.push(Setting { name: "brancher", description, stage: Stage::Search, values });
        }
        settings
    }

    /// Checks the names of the domains and the branchers.
    ///
    /// # Errors
    ///
    /// Fails if a setting has two values of one name, or if a name is not a word of letters, digits, `-` and `_` that
    /// starts with a letter. Other signs separate names in lists, in configurations and for MiniZinc.
    pub fn check(&self) -> Result<(), SettingError> {
        for Setting { name, values, .. } in self.settings() {
            for (position, (word, _)) in values.iter().enumerate() {
                if !word.starts_with(char::is_alphabetic)
                    || !word.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter))
                {
                    return Err(SettingError(format!(
                        "the name of the {name} `{word}` must be a letter followed by letters, digits, - and _"
                    )));
                }
                if values[..position].iter().any(|(earlier, _)| earlier == word) {
                    return Err(SettingError(format!("two values of {name} are called `{word}`")));
                }
            }
        }
        Ok(())
    }

    /// The domain and the configuration that result from giving each named setting its word.
    ///
    /// # Errors
    ///
    /// Fails if there is no such setting or no such value, or if the catalogue fails its [`check`](Self::check).
    pub fn configure(&self, words: &[(&str, &str)]) -> Result<(NamedDomain, Configuration), SettingError> {
        self.check()?;
        let (mut domain, mut configuration) = (&self.domains[0], Configuration::default());
        for &(name, word) in words {
            let applied = match (name, word) {
                ("domain", _) => self.domains.iter().find(|own| own.name() == word).map(|own| domain = own),
                ("brancher", _) => {
                    configuration.brancher = self.branchers.iter().find(|own| own.name() == word).cloned();
                    (configuration.brancher.is_some() || word == NONE).then_some(())
                }
                _ => settings::apply(name, word, &mut configuration),
            };
            applied.ok_or_else(|| self.refusal(name, word))?;
        }
        Ok((domain.clone(), configuration))
    }

    fn refusal(&self, name: &str, word: &str) -> SettingError {
        let settings = self.settings();
        SettingError(match settings.iter().find(|setting| setting.name == name) {
            Some(setting) => {
                let words: Vec<&str> = setting.values.iter().map(|(word, _)| *word).collect();
                format!("{name} is one of {}, not `{word}`", words.join(", "))
            }
            None => {
                let names: Vec<&str> = settings.iter().map(|setting| setting.name).collect();
                format!("`{name}` is none of the settings {}", names.join(", "))
            }
        })
    }
}
