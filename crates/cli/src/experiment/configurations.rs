//! The options that list the configurations of an experiment.

use clap::Args;
use lab::Contender;

use crate::error::Result;

/// Lists of values. Each combination of them is a configuration.
#[derive(Args)]
#[command(
    next_help_heading = "Configurations (lists with commas; every combination runs, and the first is the baseline)"
)]
pub(crate) struct Configurations {
    /// Whole configurations, each made of the values below joined by +, as in interval,bitset+arithmetic
    #[arg(short, long, value_name = "LIST", value_delimiter = ',')]
    with: Vec<String>,

    /// auto, interval, bitset, octagon, bigint
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    domain: Vec<String>,

    /// exact, arithmetic
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    multiplication: Vec<String>,

    /// dedicated, decomposed
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    disequality: Vec<String>,

    /// flat, or general: every constraint as one tape, without tighter code for common shapes
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    form: Vec<String>,

    /// model, free
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    search: Vec<String>,

    /// auto, decomposition, hc4, box-newton, box-mean-value, box-bisection, box-relational, by-form, shaving, newton, linear
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    consistency: Vec<String>,

    /// The sweeps of a probe of box-relational: numbers, or all
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    phases: Vec<String>,

    /// queue, two-phase, random
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    order: Vec<String>,

    /// The width below which a real side is not split
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    eps: Vec<String>,
}

impl Configurations {
    pub(crate) fn contenders(&self) -> Result<Vec<Contender>> {
        let discrete = [
            ("domain", &self.domain),
            ("multiplication", &self.multiplication),
            ("disequality", &self.disequality),
            ("form", &self.form),
            ("search", &self.search),
        ];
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
                contenders.extend(combinations(&[], options)?);
            }
        } else {
            contenders = combinations(&self.with, &[&discrete[..], &real].concat())?;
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
fn combinations(whole: &[String], options: &[(&str, &Vec<String>)]) -> Result<Vec<Contender>> {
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
                let label = if matches!(*option, "phases" | "eps") { word.clone() } else { value.clone() };
                let label = (values.len() > 1 || !varies).then_some(label);
                (words.iter().cloned().chain([word]).collect(), name.iter().cloned().chain(label).collect())
            };
            values.iter().map(with).collect()
        };
        all = all.iter().flat_map(extend).collect();
    }
    let parse = |(words, name): (Vec<String>, Vec<String>)| {
        Ok(words.join("+").parse::<Contender>()?.with_name(name.join("+")))
    };
    all.into_iter().map(parse).collect()
}
