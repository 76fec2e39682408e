//! The lab's figures against counts made by hand or by plain loops.

mod browser;
mod common;
mod compare;
mod fairness;
mod output;
mod saving;
mod specimens;
mod strength;
mod trace;
