//! The revised simplex method on sparse factors.

mod dual;
mod editing;
mod pivot;
mod primal;
mod priorities;
mod refresh;
mod results;
mod scaling;
mod solve;
pub(crate) mod state;
pub(crate) mod variable;
