//! `treillis explain`: says which constraints of a file leave it without a solution.

mod command;
mod diagnosis;
mod files;
mod minizinc;
mod question;
mod report;

pub(crate) use command::{Explain, run};
