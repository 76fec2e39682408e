//! Both sides of MiniZinc: registering the solver with it, and running it on a model.

mod install;
mod run;

pub(crate) use install::{Install, LIBRARY, install};
pub(crate) use run::{Compiled, Sources, compile, flatten, print_solution, solve};
