//! Linear programming in floating point, and exact certificates of its answers.
//!
//! [`Simplex`] minimises a linear objective over columns and rows with bounds. It is a sparse dual simplex method
//! that is built to be solved again and again, after a few bounds have changed.
//!
//! ```
//! use simplex::{Simplex, Termination};
//!
//! // Minimise x + y for x and y in [0, 10], with x + 2y ≥ 4.
//! let mut program = Simplex::new();
//! let (x, y) = (program.add_column(0.0, 10.0), program.add_column(0.0, 10.0));
//! let row = program.add_row(4.0, f64::INFINITY, [(x, 1.0), (y, 2.0)]);
//! program.set_objective(&[(x, 1.0), (y, 1.0)]);
//! assert_eq!(program.solve(usize::MAX, f64::INFINITY), Termination::Optimal);
//! assert_eq!((program.value(x), program.value(y)), (0.0, 2.0));
//! // x + y = (x + 2y)/2 + x/2, which is at least 2.
//! assert_eq!(program.multipliers().collect::<Vec<_>>(), [(row, 0.5)]);
//!
//! program.set_bounds(y, 0.0, 1.0);
//! assert_eq!(program.solve(usize::MAX, f64::INFINITY), Termination::Optimal);
//! assert_eq!(program.objective_value(), 3.0);
//! ```
//!
//! Its arithmetic rounds to nearest, so nothing that it returns is a proof. A caller that prunes must combine the
//! rows with the [multipliers](Simplex::multipliers) in exact or outward-rounded arithmetic, as in Neumaier and
//! Shcherbina, "Safe bounds in linear and mixed-integer linear programming" (2004). Any multipliers give a valid
//! bound that way, and good ones give a tight bound. Where columns lack bounds, [`exact_multipliers`] repairs
//! them first. [`ExactProgram`] does all of this for a program in rational numbers.
//!
//! A program that starts with [`Simplex::reset`] is held as a dense tableau while it is small and bounded. The real
//! contractors build one of a few dozen entries for each box, and solve it for two objectives a variable. There
//! the relaxation takes 1.6 times as many instructions on the sparse form, which scales, factorises and prices first.

mod algebra;
mod dense;
mod exact;
mod interface;
mod revised;
mod termination;

pub use exact::multipliers::exact_multipliers;
pub use exact::program::{Certificate, ExactProgram};
pub use interface::Simplex;
pub use termination::Termination;
