//! A small static analyser: one program, analysed unchanged on intervals, octagons and a product with congruences.

pub mod language;

use language::{Action, Program};
use treillis::domains::Congruence;
use treillis::lattice_core::{Invariants, ModelError};
use treillis::prelude::*;

/// Copies some items of an array as records of four bytes, and then pads a header two bytes at a time.
pub const FILTER: &str = "\
written := 0; read := 0; offset := 0;
assume length >= 0;
while read < length {
    read := read + 1;
    if ? { written := written + 1; offset := offset + 4; }
}
header := 0;
while header < 9 { header := header + 2; }
assert offset >= 0;
assert written <= length;
assert offset % 4 == 0;
assert header == 10;";

/// Octagons, with a congruence for each variable.
pub type Strided = ProductElement<OctagonElement, StoreElement<Congruence>>;

/// The invariant at each point of `program`. This is the whole analysis, and it names no domain.
///
/// # Errors
///
/// Refuses a domain that holds no integers.
pub fn analyse<E: Element + Widen>(program: &Program) -> Result<Invariants<usize, E>, ModelError> {
    FixpointIterator::new().try_run(program, [(0, E::top())], |edge, before| {
        let mut state = before.clone();
        match program.action(edge) {
            Action::Assume(formula) => _ = state.assume(formula)?,
            Action::Assign(target, term) => _ = state.assign_term(*target, term)?,
            Action::Input(target) => state.forget_variable(*target),
        }
        Ok(state)
    })
}

/// The invariant of each loop of `program`, and whether each assertion is proved.
///
/// # Errors
///
/// As for [`analyse`].
pub fn report<E: Element + Widen>(program: &Program) -> Result<Vec<String>, ModelError> {
    let invariants = analyse::<E>(program)?;
    let mut lines = Vec::new();
    for (number, head) in (1..).zip(&program.loops) {
        lines.push(format!(
            "loop {number}: {}",
            invariants.at(*head).describe(&|own| program.name(own).into())
        ));
    }
    for (point, formula, text) in &program.assertions {
        let is_proved = invariants.at(*point).satisfies(formula)?;
        lines.push(format!("{}: {text}", if is_proved { "proved" } else { "unknown" }));
    }
    Ok(lines)
}

/// Prints the program, and what each domain finds.
pub fn main() -> crate::Result {
    let program = Program::parse(FILTER)?;
    println!("{FILTER}");
    for (domain, lines) in [
        ("intervals", report::<StoreElement<Interval>>(&program)?),
        ("octagons", report::<OctagonElement>(&program)?),
        ("octagons × congruences", report::<Strided>(&program)?),
    ] {
        println!("\n{domain}\n  {}", lines.join("\n  "));
    }
    Ok(())
}
