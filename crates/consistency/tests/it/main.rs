//! Tests of the kit, and of the built-in propagators with the kit.
//!
//! `CONSISTENCY_EFFORT=100` draws a hundred times as many random boxes.

mod broken;
mod built_in;
mod checker;
mod differences;
mod faulty;
mod globals;
mod incremental;
mod kit;
mod lattices;
mod learning;
mod linear;
mod multiplication;
mod oracle;
mod probing;
mod proofs;
mod reals;
mod rows;
mod tags;
mod wrong_explanations;
mod zoo;

use domains::{Bitset, Interval, Store};
use pc::{Disequality, Form, Multiplication, Options};

type Intervals = Store<Interval>;
type Bitsets = Store<Bitset>;

fn general() -> Options {
    let mut options = Options::default();
    options.form = Form::General;
    options
}

fn arithmetic() -> Options {
    let mut options = Options::default();
    options.multiplication = Multiplication::Arithmetic;
    options
}

fn decomposed() -> Options {
    let mut options = Options::default();
    options.disequality = Disequality::Decomposed;
    options
}

fn effort(boxes: u32) -> u32 {
    boxes * std::env::var("CONSISTENCY_EFFORT").map_or(1, |factor| factor.parse().expect("a whole number"))
}
