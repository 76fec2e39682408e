//! Checks a propagator on a domain against its concrete meaning.
//!
//! Give the [`Meaning`] of a constraint as a predicate over values, say how to post it and on which domain,
//! and run the resulting [`Check`] on a [`Universe`] of boxes:
//!
//! ```
//! use consistency::{Level, Meaning, Universe, Verdict};
//! use domains::{Bitset, Interval, Store};
//! use lattice_core::Terms;
//!
//! let times = Meaning::new(|[a, b, c]| a * b == c);
//! let intervals = times.posted_as::<Store<Interval>>(|[a, b, c]| (a * b).equals(c));
//! let bitsets = times.posted_as::<Store<Bitset>>(|[a, b, c]| (a * b).equals(c));
//! let small = Universe::exhaustive([-1..=2, 1..=3, 4..=6]).with_holes().with_repeats();
//!
//! intervals.assert_laws(&Universe::random([-9..=9, -9..=9, -30..=30], 20).with_extremes());
//! assert!(intervals.assert_level(Level::BoundsZ, &small).is_proof());
//! assert_eq!(bitsets.strength(&small)?.level(), Some(Level::Arc));
//! assert_eq!(bitsets.compare(&intervals, &small)?.verdict(), Verdict::Stronger);
//! # Ok::<(), consistency::Violation>(())
//! ```
//!
//! [`Meaning::propagated_by`] takes a [`Propagator`](pc::Propagator) of your own in place of a formula.
//!
//! A check enumerates the points of each box and applies the predicate, so it shares no arithmetic with the
//! propagators or the lattices. A failure is shrunk to a small box and reported as a [`Violation`].
//!
//! [`Conformance`] checks a whole lattice or domain in one call. The module [`oracle`] gives the meaning of a whole model.
//!
//! # Features
//!
//! `checks`, which is on by default, adds everything but [`oracle`]. Without it the crate needs neither the
//! propagators nor proptest.

pub mod oracle;

#[cfg(feature = "checks")]
mod case;
#[cfg(feature = "checks")]
mod check;
#[cfg(feature = "checks")]
mod comparison;
#[cfg(feature = "checks")]
mod conformance;
#[cfg(feature = "checks")]
mod explanations;
#[cfg(feature = "checks")]
mod laws;
#[cfg(feature = "checks")]
mod levels;
#[cfg(feature = "checks")]
mod meaning;
#[cfg(feature = "checks")]
mod predicate;
#[cfg(feature = "checks")]
mod property;
#[cfg(feature = "checks")]
mod random;
#[cfg(feature = "checks")]
pub mod real;
#[cfg(feature = "checks")]
mod report;
#[cfg(feature = "checks")]
mod session;
#[cfg(feature = "checks")]
mod universe;

#[cfg(feature = "checks")]
pub use {
    check::Check,
    comparison::{Comparison, Verdict, Witness},
    conformance::{Conformance, Coverage, Defect},
    levels::Strength,
    meaning::Meaning,
    property::{Law, Level},
    report::{Evidence, Fault, Unknown, Violation},
    universe::Universe,
};
