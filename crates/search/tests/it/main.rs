//! Tests of search.

mod bounds;
mod control;
mod cores;
mod enumeration;
mod learning;
mod linear;
mod on_restart;
mod oracle;
mod parallel;
mod portfolio;
mod warm_start;
