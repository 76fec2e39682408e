//! Ready-made choices of domain and options, picked at run time.

use domains::{Bitset, Interval, Octagon, Product, RealInterval, SetInterval, Store};
use lattice_core::{Domain, Model, Sort, Variable, View};
use num_bigint::BigInt;
use pc::Options;
use search::Guidance;

use super::cycles::creeping_variables;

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
    /// The options of propagation. [`DomainChoice::Auto`] and [`DomainChoice::Octagon`] choose the view.
    pub options: Options,
    /// Whether `solve` rewrites the model first. `propagate` never does.
    pub preparation: Preparation,
    /// Whose advice search follows.
    pub guidance: Guidance,
    /// The seed of random choices.
    pub seed: u64,
    /// The width below which search does not divide a real variable.
    pub precision: search::real::Width,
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
    fn run<D: Domain>(
        self,
        domain: impl Fn() -> D + Sync,
        options: Options,
        selection: Selection,
    ) -> Self::Output;
}

/// The domains that are compiled in.
enum Kind {
    Interval,
    Bitset,
    BigInt,
    Mixed,
    /// Octagons on these variables, or on all.
    Relational(Option<Vec<Variable>>),
}

/// A sort that a model lacks costs nothing at run time, so one type serves all models with octagons.
type Relational = Product<Product<Octagon, Store<Bitset>>, Product<Octagon<f64>, Store<SetInterval>>>;
type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;

/// The most variables in a component when only those of creeping cycles are related, and a cycle that is cut
/// would creep after all.
const LONGEST_CYCLE: usize = 1024;

fn relational(variables: Option<&[Variable]>) -> Relational {
    let (mut integers, mut reals) = (Octagon::new(), Octagon::new());
    if let Some(variables) = variables {
        integers = integers.restricted_to(variables.iter().copied()).with_component_limit(LONGEST_CYCLE);
        reals = reals.restricted_to(variables.iter().copied());
    }
    Product::new(Product::new(integers, Store::new()), Product::new(reals, Store::new()))
}

/// A domain and its options, ready to run a job.
pub(crate) struct Choice {
    kind: Kind,
    options: Options,
    reason: &'static str,
}

impl Configuration {
    pub(crate) fn choose(&self, model: &Model) -> Choice {
        let asked = |kind| Choice { kind, options: self.options.clone(), reason: "it was asked for" };
        let by_hull = |kind, reason| {
            let mut options = self.options.clone();
            options.view = View::Hull;
            Choice { kind, options, reason }
        };
        let is_mixed = model.scope().sorts().any(|sort| sort != Sort::Integer);
        match self.domain {
            DomainChoice::Octagon => by_hull(Kind::Relational(None), "octagons were asked for"),
            DomainChoice::Bitset if is_mixed => asked(Kind::Mixed),
            DomainChoice::Interval | DomainChoice::BigInt if is_mixed => by_hull(
                Kind::Mixed,
                "intervals were asked for; beside reals or sets, the hulls of bitsets stand in",
            ),
            DomainChoice::Interval => asked(Kind::Interval),
            DomainChoice::Bitset => asked(Kind::Bitset),
            DomainChoice::BigInt => asked(Kind::BigInt),
            DomainChoice::Auto => match creeping_variables(model) {
                cycles if !cycles.is_empty() => by_hull(
                    Kind::Relational(Some(cycles)),
                    "differences form a cycle over long ranges, where bounds would creep; octagons hold its variables",
                ),
                _ if is_mixed => {
                    by_hull(Kind::Mixed, "the model has reals or sets, and each sort gets a store")
                }
                _ => by_hull(
                    Kind::Bitset,
                    "it holds holes and integers of any size; arithmetic sees only its hulls",
                ),
            },
        }
    }
}

impl Choice {
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        let Self { kind, options, reason } = self;
        let named = |domain| Selection { domain, reason };
        match kind {
            Kind::Interval => job.run(Store::<Interval<i64>>::new, options, named("Store<Interval<i64>>")),
            Kind::Bitset => job.run(Store::<Bitset>::new, options, named("Store<Bitset>")),
            Kind::BigInt => {
                job.run(Store::<Interval<BigInt>>::new, options, named("Store<Interval<BigInt>>"))
            }
            Kind::Mixed => job.run(
                Mixed::default,
                options,
                named("Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>"),
            ),
            Kind::Relational(variables) => job.run(
                || relational(variables.as_deref()),
                options,
                named("Product<Product<Octagon, Store<Bitset>>, Product<Octagon<f64>, Store<SetInterval>>>"),
            ),
        }
    }
}
