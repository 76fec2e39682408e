//! Tests of the built command.

mod cases;
#[cfg(all(feature = "mpi", target_os = "linux"))]
mod cluster;
mod command;
mod endings;
mod explain;
mod lab;
mod library;
mod manual;
mod minizinc;
mod parallel;
mod run;
mod saved;
mod stopping;
#[cfg(target_os = "linux")]
mod write_errors;
