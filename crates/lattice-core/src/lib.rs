//! The vocabulary of Treillis: lattices, domains and models.
//!
//! The order is set inclusion: ⊥ is empty, `meet` narrows and `join` over-approximates union.
//!
//! - A **value lattice** abstracts one variable: see [`Lattice`] and [`IntegerLattice`]. Lattices exchange
//!   bounds through the plain intervals [`Hull`], [`RealInterval`] and [`SetInterval`].
//! - A [`Domain`] abstracts many variables. Propagators are written against that trait alone.
//! - An [`Element`] is the state of a domain as a value, which can be ordered, joined and [widened](Widen).
//! - A [`Model`] states a problem with [`Term`]s and [`Formula`]s, without regard to any domain.
//!
//! # Features
//!
//! `laws` adds the module of that name: property tests that check a lattice of your own. `petgraph` makes the
//! graphs of that crate [`FlowGraph`]s.

mod atom;
mod domain;
mod element;
mod events;
mod integer;
mod iteration;
mod lattice;
#[cfg(feature = "laws")]
pub mod laws;
mod model;
mod real;
mod reason;
mod relaxation;
mod set;
mod thresholds;
mod value;
mod variable;
mod widening;

pub use atom::{Atom, Relation};
pub use domain::{Domain, Hold, LatticeVisitor};
pub use element::{Element, ElementDomain, Exactness};
pub use events::{Change, Events, Failure, Outcome};
pub use integer::{
    Bound, EXACT_BITS, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Interval,
    Narrowing, Number, Precision, Span, range_window,
};
pub use iteration::{FixpointIterator, FlowGraph, Invariants, WeakTopologicalOrder};
pub use lattice::{Lattice, PseudoComplement, Split};
pub use model::{Argument, Arguments, Call, Candidates, IntoArguments, Parameter, Predicate, Values};
pub use model::{
    Assigned, Constraint, Declaration, Expression, Formula, Formulas, Goal, LinearForm, Model, ModelError,
    Node, OnRestart, Operator, Phase, Restarts, Scope, SetTerms, Solution, Strategy, Term, Terms,
    ValueChoice, VariableChoice, View, global,
};
pub use model::{ConstraintTag, DisplayWithNames, NamedArray, Naming, Reconstruction};
pub use model::{Optional, OptionalTask};
pub use model::{SoftConstraint, SoftConstraints, Visibility};
pub use real::{
    BoxKind, OpenGap, Optimum, Paving, PavingStatistics, Rational, RealBinary, RealBox, RealInterval,
    RealUnary, RealUnion,
};
pub use reason::Reason;
pub use relaxation::{Aim, Budget, Column, LinearConstraint, Relaxation};
pub use set::{SetBinary, SetInterval};
pub use thresholds::Thresholds;
pub use value::Value;
pub use variable::{Sort, Variable};
pub use widening::{Widen, Widening, fixpoint};
