//! Tests of the kit, and of the built-in propagators with the kit.

mod broken;
mod globals;
mod multiplication;

use domains::{Bitset, Interval, Store};
use pc::{Form, Multiplication, Options};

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
mod reals;
