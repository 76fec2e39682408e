//! Terms, formulas, models and solutions as a person would write them.

mod display;
mod globals;
mod layout;
mod operators;
mod predicates;
mod printer;
mod words;

pub use display::DisplayWithNames;
