//! The linear domain: conjunctions of linear constraints over integers and reals.

mod certificate;
mod cliques;
mod columns;
mod combination;
mod domain;
mod program;
mod row;

pub use domain::Linear;
