//! Ready-made choices of domain and options, picked at run time.

use domains::{Bitset, Interval, Store};
use lattice_core::{Domain, Model, ModelError, View};
use num_bigint::BigInt;
use pc::Options;
use search::{Guidance, RangeError};

/// One of the ready-made domains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DomainChoice {
    /// The fastest that is right for the model.
    #[default]
    Auto,
    /// Intervals of 64-bit integers: bounds reasoning only.
    Interval,
    /// Bitsets: arc consistency, within their budget of work.
    Bitset,
    /// Intervals of integers of any size.
    BigInt,
}

/// Whether a model is rewritten before search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preparation {
    /// Aliases are merged, fixed values folded in, and duplicate and entailed constraints dropped.
    #[default]
    Simplify,
    /// The constraints are posted as they are written.
    AsWritten,
}

/// How [`solve`](crate::solve) and [`propagate`](crate::propagate) treat a model. Start from the default and
/// change fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Configuration {
    /// The domain.
    pub domain: DomainChoice,
    /// The options of propagation. [`DomainChoice::Auto`] chooses the view itself.
    pub options: Options,
    /// Whether `solve` rewrites the model first. `propagate` never does.
    pub preparation: Preparation,
    /// Whose advice search follows.
    pub guidance: Guidance,
    /// The seed of random choices.
    pub seed: u64,
}

/// Why a model could not be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is ill formed, or does not suit the domain.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The answer may lie beyond the domain's numbers.
    #[error(transparent)]
    Range(#[from] RangeError),
}

/// The domain that a configuration comes to for one model, and why.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The domain's type, as a user would write it.
    pub domain: &'static str,
    /// Why it was picked.
    pub reason: &'static str,
}

/// Work that runs on whichever domain is picked.
pub(crate) trait Job {
    type Output;
    fn run<D: Domain + Default>(self, options: Options, selection: Selection) -> Self::Output;
}

/// The domains that are compiled in.
#[derive(Clone, Copy)]
enum Kind {
    Interval,
    Bitset,
    BigInt,
}

/// A domain and its options, ready to run a job.
pub(crate) struct Choice {
    kind: Kind,
    options: Options,
    reason: &'static str,
}

impl Configuration {
    pub(crate) fn choose(&self, _model: &Model) -> Choice {
        let asked = |kind| Choice { kind, options: self.options.clone(), reason: "it was asked for" };
        match self.domain {
            DomainChoice::Interval => asked(Kind::Interval),
            DomainChoice::Bitset => asked(Kind::Bitset),
            DomainChoice::BigInt => asked(Kind::BigInt),
            DomainChoice::Auto => {
                let mut choice = asked(Kind::Bitset);
                choice.options.view = View::Hull;
                choice.reason = "it holds holes and integers of any size; arithmetic sees only its hulls";
                choice
            }
        }
    }
}

impl Choice {
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        let Self { kind, options, reason } = self;
        let named = |domain| Selection { domain, reason };
        match kind {
            Kind::Interval => job.run::<Store<Interval<i64>>>(options, named("Store<Interval<i64>>")),
            Kind::Bitset => job.run::<Store<Bitset>>(options, named("Store<Bitset>")),
            Kind::BigInt => job.run::<Store<Interval<BigInt>>>(options, named("Store<Interval<BigInt>>")),
        }
    }
}
