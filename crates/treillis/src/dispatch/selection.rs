//! Picking the domain for a model, and running a job on it.

use domains::{Bitset, Interval, Octagon, Product, RealInterval, SetInterval, Store};
use lattice_core::{Domain, Model, Sort, Variable, View};
use num_bigint::BigInt;
use pc::Options;

use super::configuration::{Configuration, DomainChoice};
use super::cycles::creeping_variables;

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
        domain: &(dyn Fn() -> D + Sync),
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

/// The most variables in a component of an octagon that holds only slowly converging cycles. It is generous, since
/// a cycle that is split over two components would converge slowly after all.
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
        // The solver gives a real objective a variable.
        let has_real_objective =
            model.goal().objective().is_some_and(|term| term.expression().sort() == Sort::Real);
        let is_mixed = has_real_objective || model.scope().sorts().any(|sort| sort != Sort::Integer);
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
            Kind::Interval => job.run(&Store::<Interval<i64>>::new, options, named("Store<Interval<i64>>")),
            Kind::Bitset => job.run(&Store::<Bitset>::new, options, named("Store<Bitset>")),
            Kind::BigInt => {
                job.run(&Store::<Interval<BigInt>>::new, options, named("Store<Interval<BigInt>>"))
            }
            Kind::Mixed => job.run(
                &Mixed::default,
                options,
                named("Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>"),
            ),
            Kind::Relational(variables) => job.run(
                &|| relational(variables.as_deref()),
                options,
                named("Product<Product<Octagon, Store<Bitset>>, Product<Octagon<f64>, Store<SetInterval>>>"),
            ),
        }
    }
}
