//! Program analysis: the laws of elements, transfer functions against concrete runs, and the fixpoint iterator.

mod classics;
mod concrete;
mod elements;
mod invariants;
mod iterator;
mod strangers;
mod transfer;
mod unbounded;
