//! Problems, stated without regard to any domain.

mod automaton;
mod constant;
mod digest;
mod expression;
mod formula;
pub mod global;
mod global_operator;
mod hull;
mod linear;
mod names;
mod naming;
mod on_restart;
mod operator;
mod print;
mod problem;
mod scope;
mod set_term;
mod solution;
mod strategy;
mod term;

pub use expression::{Expression, Node};
pub use formula::{Formula, Formulas};
pub use linear::LinearForm;
pub use names::{ConstraintTag, NamedArray};
pub use naming::Naming;
pub use on_restart::OnRestart;
pub use operator::Operator;
pub use print::DisplayWithNames;
pub use problem::{Constraint, Declaration, Goal, Model, View};
pub use scope::{ModelError, Scope};
pub use set_term::SetTerms;
pub use solution::{Assigned, Solution};
pub use strategy::{Phase, Restarts, Strategy, ValueChoice, VariableChoice};
pub use term::{Term, Terms};
