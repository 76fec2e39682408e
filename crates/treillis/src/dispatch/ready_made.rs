//! The ready-made domains, and which of five types each comes to for a model.
//!
//! Each type costs seconds of build time, so it matters which crate compiles it. A function that is `#[inline]` is
//! compiled only in a crate that calls it, and so is every function on the way from a public one to the five below.
//! The feature `ready-made` compiles those five here instead, once for all. A function that names them and is neither
//! generic nor `#[inline]` would make every user build them; `.ci/listed-domains` checks that there is none.

use std::sync::Arc;

use domains::{Bitset, Interval, Linear, Octagon, Product, Store};
use lattice_core::{Model, Sort, Variable, View};
use num_bigint::BigInt;
use pc::{Companion, Options};

use super::backend::{Backend, Loader};
use super::configuration::DomainChoice;
use super::cycles::creeping_variables;
use super::named_domain::{Choice, NamedDomain};
use super::summary::Selection;
use crate::domain_types::{Mixed, Relational};

/// A backend, and its type as a user would write it.
type Compiled = (Arc<dyn Backend>, &'static str);

/// The most variables in a component of an octagon that holds only slowly converging cycles. It is generous, since
/// a cycle that is split over two components would converge slowly after all.
const LONGEST_CYCLE: usize = 1024;

/// A companion keeps the constraints until it is needed, so `auto` gives none to a model that has more.
const MOST_RELAXED: usize = 100_000;
/// With more discrete variables than this, a linear program on reals may not be what makes the model hard.
const MOST_MIXED: usize = 1000;

#[cfg_attr(feature = "ready-made", inline(never))]
#[cfg_attr(not(feature = "ready-made"), inline)]
fn intervals() -> Compiled {
    (Arc::new(Loader::Empty(Box::new(Store::<Interval<i64>>::new))), "Store<Interval<i64>>")
}

#[cfg_attr(feature = "ready-made", inline(never))]
#[cfg_attr(not(feature = "ready-made"), inline)]
fn bitsets() -> Compiled {
    (Arc::new(Loader::Empty(Box::new(Store::<Bitset>::new))), "Store<Bitset>")
}

#[cfg_attr(feature = "ready-made", inline(never))]
#[cfg_attr(not(feature = "ready-made"), inline)]
fn big_intervals() -> Compiled {
    (Arc::new(Loader::Empty(Box::new(Store::<Interval<BigInt>>::new))), "Store<Interval<BigInt>>")
}

#[cfg_attr(feature = "ready-made", inline(never))]
#[cfg_attr(not(feature = "ready-made"), inline)]
fn mixed() -> Compiled {
    let name = "Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>";
    (Arc::new(Loader::Empty(Box::new(Mixed::default))), name)
}

/// Octagons on these variables, or on all.
#[cfg_attr(feature = "ready-made", inline(never))]
#[cfg_attr(not(feature = "ready-made"), inline)]
fn octagons(variables: Option<Vec<Variable>>) -> Compiled {
    let make = move || -> Relational {
        let (mut integers, mut reals) = (Octagon::new(), Octagon::new());
        if let Some(variables) = &variables {
            integers = integers.restricted_to(variables.iter().copied()).with_component_limit(LONGEST_CYCLE);
            reals = reals.restricted_to(variables.iter().copied());
        }
        Product::new(Product::new(integers, Store::new()), Product::new(reals, Store::new()))
    };
    let name = "Product<Product<Octagon, Store<Bitset>>, Product<Octagon<f64>, Store<SetInterval>>>";
    (Arc::new(Loader::Empty(Box::new(make))), name)
}

fn asked((backend, domain): Compiled, options: Options) -> Choice {
    Choice { backend, options, selection: Selection { domain, reason: "it was asked for" } }
}

fn by_hull((backend, domain): Compiled, mut options: Options, reason: &'static str) -> Choice {
    options.view = View::Hull;
    Choice { backend, options, selection: Selection { domain, reason } }
}

fn is_mixed(model: &Model) -> bool {
    // The solver gives a real objective a variable.
    model.goal().objective().is_some_and(|term| term.expression().sort() == Sort::Real)
        || model.scope().sorts().any(|sort| sort != Sort::Integer)
}

const HULLS_STAND_IN: &str = "intervals were asked for; beside reals or sets, the hulls of bitsets stand in";

impl NamedDomain {
    /// [`DomainChoice::Auto`], named `auto`.
    #[inline]
    pub fn auto() -> Self {
        let description = "The fastest that is right for the model";
        Self::ready_made(DomainChoice::Auto, "auto", description, |model, mut options| {
            if model.constraints().len() <= MOST_RELAXED {
                // Nothing but the linear program would bound such an objective, or find its solution.
                let is_needed = model.is_linear_program_on_reals()
                    && model.scope().variables().filter(|own| own.sort() != Sort::Real).count() <= MOST_MIXED;
                let companion =
                    if is_needed { Companion::always::<Linear> } else { Companion::where_it_pays::<Linear> };
                options.companion.get_or_insert_with(companion);
            }
            let (compiled, reason) = match creeping_variables(model) {
                cycles if !cycles.is_empty() => (
                    octagons(Some(cycles)),
                    "differences form a cycle over long ranges, where bounds would creep; octagons hold its variables",
                ),
                _ if is_mixed(model) => (mixed(), "the model has reals or sets, and each sort gets a store"),
                _ => (bitsets(), "it holds holes and integers of any size; arithmetic sees only its hulls"),
            };
            by_hull(compiled, options, reason)
        })
    }

    /// [`DomainChoice::Interval`], named `interval`.
    #[inline]
    pub fn interval() -> Self {
        Self::ready_made(DomainChoice::Interval, "interval", "Bounds only, in 64 bits", |model, options| {
            if is_mixed(model) {
                by_hull(mixed(), options, HULLS_STAND_IN)
            } else {
                asked(intervals(), options)
            }
        })
    }

    /// [`DomainChoice::Bitset`], named `bitset`.
    #[inline]
    pub fn bitset() -> Self {
        let description = "With holes, on any span; arc consistent within its budget of work";
        Self::ready_made(DomainChoice::Bitset, "bitset", description, |model, options| {
            asked(if is_mixed(model) { mixed() } else { bitsets() }, options)
        })
    }

    /// [`DomainChoice::Octagon`], named `octagon`.
    #[inline]
    pub fn octagon() -> Self {
        let description = "Relates pairs of variables by ±x ± y ≤ c, beside bitsets";
        Self::ready_made(DomainChoice::Octagon, "octagon", description, |_, options| {
            by_hull(octagons(None), options, "octagons were asked for")
        })
    }

    /// [`DomainChoice::Linear`], named `linear`.
    #[inline]
    pub fn linear() -> Self {
        let description = "Solves the linear relaxation at every node, beside the stores of auto";
        Self::ready_made(DomainChoice::Linear, "linear", description, |model, mut options| {
            options.companion = Some(Companion::always::<Linear>());
            let stores = if is_mixed(model) { mixed() } else { bitsets() };
            by_hull(stores, options, "the linear domain was asked for, and runs beside it")
        })
    }

    /// [`DomainChoice::BigInt`], named `bigint`.
    #[inline]
    pub fn bigint() -> Self {
        Self::ready_made(DomainChoice::BigInt, "bigint", "Bounds only, of any size", |model, options| {
            if is_mixed(model) {
                by_hull(mixed(), options, HULLS_STAND_IN)
            } else {
                asked(big_intervals(), options)
            }
        })
    }
}

impl From<DomainChoice> for NamedDomain {
    #[inline]
    fn from(choice: DomainChoice) -> Self {
        match choice {
            DomainChoice::Auto => Self::auto(),
            DomainChoice::Interval => Self::interval(),
            DomainChoice::Bitset => Self::bitset(),
            DomainChoice::BigInt => Self::bigint(),
            DomainChoice::Octagon => Self::octagon(),
            DomainChoice::Linear => Self::linear(),
        }
    }
}
