//! Intervals of doubles, rounded outward, and the forward and reverse operators on them.

mod binary;
mod division;
mod elementary;
mod interval;
mod lattice;
mod literal;
mod paving;
mod periodic;
mod power;
mod rational;
mod rounding;
mod unary;
mod union;

pub use binary::RealBinary;
pub use interval::RealInterval;
pub use paving::{BoxKind, OpenGap, Optimum, Paving, PavingStatistics, RealBox};
pub use rational::Rational;
pub use unary::RealUnary;
pub use union::RealUnion;
