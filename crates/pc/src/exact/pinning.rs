//! From a narrow box to a point: the last step of a search that has reals.
//!
//! Values picked from the intervals independently would not fit together: x < y holds somewhere in [0, ε]², but not
//! at zero. So the reals are fixed in turn, each to the very number that will be printed for it.

use lattice_core::{Rational, RealInterval, Variable};

use super::facts::Pin;
use super::number::Number;
use crate::interrupt::Halt;

/// A decimal of up to this many digits is unlikely to lie by chance in an interval of a few doubles.
const SHORT: usize = 13;

/// A `Pc` at a fixpoint where all variables are fixed or narrow, with its domain hidden.
pub(crate) trait Leaf {
    fn range(&self, variable: Variable) -> RealInterval;
    fn is_known(&self, variable: Variable) -> bool;
    /// Saves the state, assumes `pins` and propagates. If that does not succeed, it restores the state.
    fn assume(&mut self, pins: &[Pin]) -> Result<(), Halt>;
    /// Takes back the last [`assume`](Self::assume) that succeeded.
    fn retract(&mut self);
    /// The count of broken ties.
    fn ties(&mut self) -> &mut u64;
}

/// Whether rounding alone explains the width.
pub(super) fn is_narrow(range: RealInterval) -> bool {
    range.width() <= 16.0 * f64::EPSILON * range.magnitude()
}

/// Fixes each of `reals` that it can, and fails if the box has no solution but by a tie.
pub(crate) fn pin(leaf: &mut dyn Leaf, reals: &[Variable]) -> Result<(), Halt> {
    let ties = *leaf.ties();
    let mut pins = Vec::new();
    for variable in reals {
        pins.extend(pin_one(leaf, *variable)?);
    }
    if holds_as_enclosed(leaf, reals)? {
        return Ok(());
    }
    // Either the box is around a point that fails, or the choices above were bad. Only the variables that cannot be
    // fixed even when they come first are tied to a point.
    pins.iter().for_each(|_| leaf.retract());
    let mut isolated = Vec::new();
    for variable in reals {
        match pin_one(leaf, *variable)? {
            Some(_) => leaf.retract(),
            None => isolated.push(*variable),
        }
    }
    *leaf.ties() = ties + 1;
    if !holds_as_enclosed(leaf, &isolated)? {
        return Err(Halt::Failed);
    }
    pins.chunks(1).try_for_each(|pin| leaf.assume(pin))
}

/// Assumes the first candidate that propagation accepts, unless the variable is known.
fn pin_one(leaf: &mut dyn Leaf, variable: Variable) -> Result<Option<Pin>, Halt> {
    if leaf.is_known(variable) {
        return Ok(None);
    }
    let ties = *leaf.ties();
    for value in candidates(leaf.range(variable)) {
        let pin = Pin { variable, value: Number::Exact(value) };
        match leaf.assume(std::slice::from_ref(&pin)) {
            Ok(()) => return Ok(Some(pin)),
            Err(Halt::Failed) => *leaf.ties() = ties,
            Err(halt) => return Err(halt),
        }
    }
    Ok(None)
}

/// Whether the constraints hold if each of `reals` that is not known is taken as one number in its interval.
fn holds_as_enclosed(leaf: &mut dyn Leaf, reals: &[Variable]) -> Result<bool, Halt> {
    let unknown = reals.iter().copied().filter(|variable| !leaf.is_known(*variable));
    let pins: Vec<Pin> =
        unknown.map(|variable| Pin { variable, value: Number::within(leaf.range(variable)) }).collect();
    match leaf.assume(&pins) {
        Ok(()) => leaf.retract(),
        Err(Halt::Failed) => return Ok(false),
        Err(halt) => return Err(halt),
    }
    Ok(true)
}

/// The member with the fewest digits, and the middle and the ends of a range that rounding does not explain.
fn candidates(range: RealInterval) -> Vec<Rational> {
    let middle = range.midpoint();
    let digits = if is_narrow(range) { SHORT } else { f64::DIGITS as usize };
    let rounded = (0..digits).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    let roundest = [0.0].into_iter().chain(rounded).find(|value| range.contains(*value));
    let others = [middle, range.high(), range.low()].into_iter().filter(|_| !is_narrow(range));
    let mut candidates: Vec<Rational> = roundest.into_iter().chain(others).filter_map(as_printed).collect();
    candidates.dedup();
    candidates
}

/// A double that prints as a short decimal stands for that decimal.
fn as_printed(value: f64) -> Option<Rational> {
    let text = format!("{value:.*e}", f64::DIGITS as usize - 1);
    let is_short = value.is_normal() && text.parse() == Ok(value);
    if is_short { Rational::from_decimal(&text) } else { Rational::from_f64(value) }
}
