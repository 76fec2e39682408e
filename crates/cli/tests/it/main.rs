//! Tests of the built command.

mod cases;
mod command;
mod manual;
mod minizinc;
mod run;
mod stopping;
