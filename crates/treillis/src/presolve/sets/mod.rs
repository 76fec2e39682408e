//! Replacing set variables by one Boolean for each possible member, so that a model has only integers left.
//!
//! Conflict learning has atoms for integers, and sees the change of a set only as a whole. On the Booleans it can
//! explain, learn and branch member by member.
//!
//! The result is a new model. Every variable keeps its index and its name, a set leaves a fixed integer in its place,
//! and the new variables come last. Each of those is a function of the old ones, so solutions correspond one to one.

mod advice;
mod circuit;
mod decoder;
mod encoding;
mod members;
mod translation;

pub(crate) use decoder::SetDecoder;
pub(crate) use encoding::encode_sets;
