//! Posting global constraints: which parts each gets, and at what strength.

mod arguments;
mod choice;
mod counting;
mod permutations;
mod scheduling;
mod words;
