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
//! The oracle enumerates the points of each box and applies the predicate. It shares no arithmetic with the
//! propagators or the lattices. A failure is shrunk to a small box and reported as a [`Violation`].

mod case;
mod check;
mod comparison;
mod laws;
mod levels;
mod meaning;
pub mod real;
mod report;
mod session;
mod universe;

pub use check::Check;
pub use comparison::{Comparison, Verdict, Witness};
pub use laws::Law;
pub use levels::{Level, Strength};
pub use meaning::Meaning;
pub use report::{Evidence, Fault, Violation};
pub use universe::Universe;
