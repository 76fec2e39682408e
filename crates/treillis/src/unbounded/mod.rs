//! Proofs that an objective is unbounded.
//!
//! The certificate generalises the improving ray of linear programming. It gives each variable as a polynomial in a
//! parameter t, such that every constraint holds for infinitely many t, and the objective improves without end.
//! A [curve] is only guessed, from a solution and a [direction](directions). It is then
//! [evaluated](evaluation) against the whole model in exact arithmetic, so a bad guess costs only time.

mod curve;
mod directions;
mod evaluation;
mod linear;
mod polynomial;
mod prover;

pub(crate) use prover::UnboundednessProver;
