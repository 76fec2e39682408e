//! Linear programming in floating point, for callers that check its answers.
//!
//! [`Simplex`] minimises linear objectives over bounded columns and rows. Its arithmetic rounds to nearest, so
//! nothing that it returns is a proof. A caller that prunes must combine the rows with the
//! [multipliers](Simplex::multipliers) in exact or outward-rounded arithmetic, as in Neumaier and Shcherbina,
//! "Safe bounds in linear and mixed-integer linear programming" (2004). Any multipliers give a valid bound that
//! way, and good ones give a tight bound.
//!
//! ```
//! use simplex::{Simplex, Termination};
//!
//! // Minimise x + y for x and y in [0, 10], with 4 ≤ x + 2y ≤ 30.
//! let mut program = Simplex::new();
//! program.reset([(0.0, 10.0), (0.0, 10.0)]);
//! program.add_row(4.0, 30.0, [(0, 1.0), (1, 2.0)]);
//! assert_eq!(program.minimize(&[(0, 1.0), (1, 1.0)]), Termination::Optimal);
//! assert_eq!(program.values().collect::<Vec<_>>(), [(0, 0.0), (1, 2.0)]);
//! // x + y = (x + 2y)/2 + x/2, which is at least 2.
//! assert_eq!(program.multipliers().collect::<Vec<_>>(), [(0, 0.5)]);
//! ```

mod dual;
mod elimination;

pub use dual::{Simplex, Termination};
