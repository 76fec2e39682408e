//! The lab's figures against counts made by hand or by plain loops.

#[cfg(feature = "browser-test")]
mod browser;
mod common;
mod compare;
mod output;
mod saving;
mod strength;
mod trace;
