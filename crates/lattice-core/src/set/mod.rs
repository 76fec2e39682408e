//! Intervals of finite sets of integers, and the operators on them.

mod binary;
mod interval;
mod members;
mod order;

pub use binary::SetBinary;
pub use interval::SetInterval;
