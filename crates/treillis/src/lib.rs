//! A framework for constraint solving in which a propagator is written once, and gets its strength from the
//! abstract domain that it runs on.
//!
//! State a problem as a [`Model`](prelude::Model). Then either pick a domain as a type and use a
//! [`Solver`](prelude::Solver), or let [`solve`] pick one at run time from a [`Configuration`].
//!
//! ```
//! use treillis::prelude::*;
//!
//! let mut model = Model::new();
//! let (x, y) = (model.integer(2..=99), model.integer(2..=99));
//! model.post((x * y).equals(391) & x.less_than(y));
//!
//! let mut solver = Solver::new(Store::<Bitset>::new(), &model)?;
//! let solution = solver.solve()?.expect("391 is not a prime");
//! assert_eq!((solution.value(x), solution.value(y)), (Some(17), Some(23)));
//! # Ok::<(), treillis::Error>(())
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `dispatch` | [`solve`], [`propagate`], [`Workbench`] and their [`Configuration`], and the same on a [`NamedDomain`] of your own |
//! | `ready-made` (default) | `dispatch`, with its five ready-made solvers compiled once, in this crate. Without it, a crate that names one of them compiles that one. A program that names its domain as a type builds sooner without either |
//! | `consistency` | The kit that checks propagators, and the laws that check lattices |
//! | `petgraph` | The graphs of petgraph 0.8 as control-flow graphs of the [`FixpointIterator`](prelude::FixpointIterator) |
//! | `mpi` | Search on a cluster. It needs an MPI library and libclang to build |

#[cfg(feature = "dispatch")]
pub mod conflicts;
#[cfg(feature = "dispatch")]
mod dispatch;
mod domain_types;
mod error;
pub mod parallel;
#[cfg(feature = "dispatch")]
mod presolve;
mod propagated;
pub mod real;
mod real_solver;
#[cfg(feature = "dispatch")]
mod unbounded;

#[cfg(feature = "consistency")]
pub use consistency;

#[cfg(feature = "dispatch")]
pub use dispatch::{
    Catalogue, Configuration, DomainChoice, Event, NamedBrancher, NamedDomain, Node, Preparation,
    Propagation, Remaining, Selection, Setting, SettingError, Stage, Summary, Workbench, propagate, solve,
};
pub use error::Error;
pub use {domains, formats, lattice_core, pc, search};

/// What most programs need, for `use treillis::prelude::*`.
pub mod prelude {
    pub use crate::propagated::Propagated;
    pub use domains::{
        Bitset, Congruence, Interval, KnownBits, Linear, Octagon, OctagonElement, Polyhedron, Product,
        ProductElement, RealInterval, Reduced, SetInterval, SignedSum, Store, StoreElement, Union,
        ValueUnion,
    };
    pub use lattice_core::{Arguments, Atom, Parameter, Predicate, Reason};
    pub use lattice_core::{
        Domain, Element, ElementDomain, Events, Exactness, Failure, FixpointIterator, FlowGraph, Formula,
        Formulas, Goal, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice,
        Model, Narrowing, Outcome, Phase, RealBinary, RealUnary, SetTerms, Solution, Term, Terms, Thresholds,
        ValueChoice, Variable, VariableChoice, View, Widen, Widening, global,
    };
    pub use lattice_core::{Optional, OptionalTask};
    pub use pc::{Cancellation, Companion, Context, Difference, Options, Pc, Propagator, Status, Transfer};
    pub use pc::{Cost, Reversible};
    pub use search::{Answer, Decision, Ending, Learning, Limits, Optimisation, Solver};

    #[cfg(feature = "dispatch")]
    pub use crate::{Configuration, DomainChoice};
}
