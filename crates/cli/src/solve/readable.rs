//! Finds the values that MiniZinc cannot read, for which it would report a syntax error in the solver's output.

use std::io;

use treillis::formats::flatzinc::Outputs;
use treillis::lattice_core::{Assigned, Integer, Solution};

/// Fails, and names the variable, if a solution has such a value.
pub(super) fn check(outputs: &Outputs, solution: &Solution) -> io::Result<()> {
    for output in outputs {
        for (position, entry) in output.entries().enumerate() {
            if let Some(number) = entry.value(solution).and_then(too_large) {
                let (name, digits) = (output.entry_name(position), number.abs().to_string().len());
                return Err(io::Error::other(format!(
                    "in a solution, `{name}` has a number of {digits} digits, and MiniZinc reads none of 2^63 or more \
                     in size; bound the variable, or see the solution with `treillis solve --json`"
                )));
            }
        }
    }
    Ok(())
}

fn too_large(value: &Assigned) -> Option<&Integer> {
    let is_too_large = |number: &&Integer| number.to_i64().is_none_or(|number| number == i64::MIN);
    match value {
        Assigned::Integer(number) => Some(number).filter(is_too_large),
        Assigned::Set(set) => set
            .ranges()
            .iter()
            .flat_map(|range| [range.low(), range.high()])
            .filter_map(|end| end.finite())
            .find(is_too_large),
        _ => None,
    }
}
