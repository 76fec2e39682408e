//! A user's predicate, with each choice of what its author supplies, on domains that it was and was not compiled for.

mod ascending;
mod identity;
mod limits;
mod solutions;
mod sorts;
mod strength;
