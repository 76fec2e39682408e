//! Tests of search.

mod control;
mod enumeration;
mod oracle;
mod parallel;
