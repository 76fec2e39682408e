//! The settings of a solver whose domain is picked at run time.

use pc::Options;
use search::{Guidance, Learning, Optimisation};

use super::brancher::NamedBrancher;

/// One of the ready-made domains.
///
/// A model with reals or sets runs on a product of stores, whose integers are bitsets. There `Interval` and
/// `BigInt` mean that arithmetic sees only their hulls.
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
    /// Octagons for ±x ± y ≤ c, in a reduced product with bitsets whose arithmetic sees only their hulls.
    Octagon,
    /// The stores of `Auto`, with the linear domain as their [companion](pc::Companion) at every node.
    Linear,
}

/// Whether a model is presolved before search.
#[doc(alias = "presolve")]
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
    /// The ready-made domain. The methods of a [`NamedDomain`](crate::NamedDomain) use that one in its place.
    pub domain: DomainChoice,
    /// The options of propagation. [`DomainChoice::Auto`], [`DomainChoice::Octagon`] and [`DomainChoice::Linear`] choose
    /// the view.
    pub options: Options,
    /// Whether `solve` presolves the model first. `propagate` never does.
    pub preparation: Preparation,
    /// Whether search follows the model's phases or its own heuristic.
    pub guidance: Guidance,
    /// A way to branch that decides before either.
    pub brancher: Option<NamedBrancher>,
    /// Whether search learns from its conflicts.
    pub learning: Learning,
    /// How search optimises.
    pub optimisation: Optimisation,
    /// The seed of random choices.
    pub seed: u64,
    /// The width below which search does not divide a real variable.
    pub precision: search::real::Width,
}
