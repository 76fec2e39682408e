//! Tests of search.

mod bounds;
mod control;
mod enumeration;
mod oracle;
mod parallel;
