//! The options that choose a domain and its propagators, which several commands share.

use clap::{Args, ValueEnum};
use treillis::{Configuration, DomainChoice, pc};

use crate::error::Error;

#[derive(Args)]
#[command(next_help_heading = "Propagation")]
pub(crate) struct PropagationOptions {
    /// The abstract domain
    #[arg(long, value_enum, default_value_t)]
    domain: Domain,

    /// How products are propagated
    #[arg(long, value_enum, default_value_t)]
    multiplication: Multiplication,

    /// How = and != are propagated
    #[arg(long, value_enum, default_value_t)]
    disequality: Disequality,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Domain {
    /// The fastest that is right for the model
    #[default]
    Auto,
    /// Bounds only, in 64 bits
    Interval,
    /// With holes, on any span; arc consistent within its budget of work
    Bitset,
    /// Relates pairs of variables by ±x ± y ≤ c, beside bitsets
    Octagon,
    /// Bounds only, of any size
    Bigint,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Multiplication {
    /// With a search for supports
    #[default]
    Exact,
    /// Forward and backward arithmetic only
    Arithmetic,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Disequality {
    /// One propagator
    #[default]
    Dedicated,
    /// A subtraction and a disjunction
    Decomposed,
}

impl PropagationOptions {
    pub(crate) fn configuration(&self) -> Configuration {
        let mut configuration = Configuration::default();
        configuration.domain = match self.domain {
            Domain::Auto => DomainChoice::Auto,
            Domain::Interval => DomainChoice::Interval,
            Domain::Bitset => DomainChoice::Bitset,
            Domain::Octagon => DomainChoice::Octagon,
            Domain::Bigint => DomainChoice::BigInt,
        };
        configuration.options.multiplication = match self.multiplication {
            Multiplication::Exact => pc::Multiplication::Exact,
            Multiplication::Arithmetic => pc::Multiplication::Arithmetic,
        };
        configuration.options.disequality = match self.disequality {
            Disequality::Dedicated => pc::Disequality::Dedicated,
            Disequality::Decomposed => pc::Disequality::Decomposed,
        };
        configuration
    }

    /// The library's error about `file`, with the option that may help.
    pub(crate) fn explain(&self, file: &str, error: &treillis::Error) -> Error {
        let advice = match (error, self.domain) {
            (treillis::Error::Range(_), Domain::Auto | Domain::Bigint) => {
                ": a variable or the objective may be unbounded"
            }
            (_, Domain::Auto) => "",
            (treillis::Error::Range(_), _) => ": run again with --domain bigint",
            _ => ": try --domain auto",
        };
        Error::about(file, format_args!("{error}{advice}"))
    }
}
