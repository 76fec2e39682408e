//! The options that list the configurations of an experiment.

use clap::{ArgMatches, Args};
use lab::Contender;
use treillis::{Catalogue, Stage};

use crate::error::Result;
use crate::settings;

/// The heading of these options in the help.
pub(crate) const CONFIGURATIONS: &str =
    "Configurations (lists with commas; every combination runs, and the first is the baseline)";

/// Lists of values. Each combination of them is a configuration. The lists for the settings of the catalogue are
/// added to these.
#[derive(Args)]
#[command(next_help_heading = CONFIGURATIONS)]
pub(crate) struct Configurations {
    /// Whole configurations, each made of the values below joined by +, as in interval,bitset+arithmetic
    #[arg(short, long, value_name = "LIST", value_delimiter = ',')]
    with: Vec<String>,

    /// auto, decomposition, hc4, box-newton, box-mean-value, box-bisection, box-relational, by-form, shaving, newton, linear
    #[arg(long, value_name = "LIST", value_delimiter = ',', display_order = 100)]
    consistency: Vec<String>,

    /// The sweeps of a probe of box-relational: numbers, or all
    #[arg(long, value_name = "LIST", value_delimiter = ',', display_order = 101)]
    phases: Vec<String>,

    /// queue, two-phase, random
    #[arg(long, value_name = "LIST", value_delimiter = ',', display_order = 102)]
    order: Vec<String>,

    /// The width below which a real side is not split
    #[arg(long, value_name = "LIST", value_delimiter = ',', display_order = 103)]
    eps: Vec<String>,
}

impl Configurations {
    pub(crate) fn contenders(&self, catalogue: &Catalogue, given: &ArgMatches) -> Result<Vec<Contender>> {
        let listed = catalogue.settings().into_iter().filter(|setting| setting.stage != Stage::Presolve);
        let lists: Vec<(&str, Vec<String>)> = listed
            .map(|setting| (setting.name, settings::words(given, setting.name).map(Into::into).collect()))
            .collect();
        let discrete: Vec<_> = lists.iter().map(|(name, list)| (*name, list)).collect();
        let real = [
            ("consistency", &self.consistency),
            ("phases", &self.phases),
            ("order", &self.order),
            ("eps", &self.eps),
        ];
        let mut contenders = Vec::new();
        if self.with.is_empty() {
            // Options for integers and for reals never bear on the same file, so they are not combined.
            for options in [&discrete[..], &real]
                .into_iter()
                .filter(|options| options.iter().any(|(_, list)| !list.is_empty()))
            {
                contenders.extend(combinations(catalogue, &[], options)?);
            }
        } else {
            contenders = combinations(catalogue, &self.with, &[&discrete[..], &real].concat())?;
        }
        let names: Vec<String> = contenders.iter().map(|contender| contender.name().to_owned()).collect();
        for (at, contender) in contenders.iter_mut().enumerate() {
            if self.with.is_empty() && names[at] == "auto" && names[..at].contains(&names[at]) {
                *contender = contender.clone().with_name("consistency=auto");
            }
        }
        Ok(contenders)
    }
}

/// Each combination, named after the values that tell it from the others.
fn combinations(
    catalogue: &Catalogue,
    whole: &[String],
    options: &[(&str, &Vec<String>)],
) -> Result<Vec<Contender>> {
    let varies = whole.len() > 1 || options.iter().any(|(_, values)| values.len() > 1);
    let mut all: Vec<(Vec<String>, Vec<String>)> =
        whole.iter().map(|words| (vec![words.clone()], vec![words.clone()])).collect();
    all.resize(all.len().max(1), Default::default());
    for (option, values) in options.iter().filter(|(_, values)| !values.is_empty()) {
        let extend = |(words, name): &(Vec<String>, Vec<String>)| -> Vec<_> {
            // Only one consistency has phases, and the others are not repeated for each number.
            let is_other =
                |word: &String| word.starts_with("consistency=") && word != "consistency=box-relational";
            if *option == "phases"
                && words.iter().any(is_other)
                && all.iter().any(|(words, _)| !words.iter().any(is_other))
            {
                return vec![(words.clone(), name.clone())];
            }
            let with = |value: &String| {
                let word = format!("{option}={value}");
                let is_vague = matches!(*option, "phases" | "eps" | "learning")
                    || matches!(value.as_str(), "on" | "off" | "none");
                let label = if is_vague { word.clone() } else { value.clone() };
                let label = (values.len() > 1 || !varies).then_some(label);
                (words.iter().cloned().chain([word]).collect(), name.iter().cloned().chain(label).collect())
            };
            values.iter().map(with).collect()
        };
        all = all.iter().flat_map(extend).collect();
    }
    let parse = |(words, name): (Vec<String>, Vec<String>)| {
        Ok(Contender::from_catalogue(catalogue, &words.join("+"))?.with_name(name.join("+")))
    };
    all.into_iter().map(parse).collect()
}
