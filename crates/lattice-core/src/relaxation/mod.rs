//! Linear relaxations: linear constraints that every solution of some formulas satisfies.

mod affine;
mod aim;
mod formulas;
mod globals;
mod literals;
mod piecewise;
mod relaxer;
mod system;
mod terms;

pub use aim::{Aim, Budget};
pub use system::{Column, LinearConstraint, Relaxation};
