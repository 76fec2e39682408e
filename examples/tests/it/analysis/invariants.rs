//! The invariants of the classic programs.

use treillis::prelude::*;
use treillis_examples::analyser::language::Program;
use treillis_examples::analyser::report;

use super::classics::PROGRAMS;

#[test]
fn print() {
    for (name, text) in PROGRAMS {
        let program = Program::parse(text).unwrap();
        println!(
            "{name}\n{:?}\n{:?}",
            report::<StoreElement<Interval>>(&program),
            report::<OctagonElement>(&program)
        );
    }
    panic!();
}
