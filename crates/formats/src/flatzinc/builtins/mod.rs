//! The meaning of each predicate. A family of predicates is one file, listed in [`FAMILIES`].

mod boolean;
mod formulas;
mod global;
mod integer;
mod real;
mod set;

use lattice_core::{Expression, Operator};

use super::call::Call;
use crate::error::Result;
use formulas::controlled;
pub(super) use formulas::within_real_ranges;
pub(super) use global::by_value;

/// Gives the formula of a predicate, or `None`, with no argument taken, if the name is not of this family.
///
/// The name has lost its `_reif` or `_imp`, and the call its last argument: every predicate has both forms.
type Family = fn(&str, &mut Call<'_>) -> Result<Option<Expression>>;

/// The first family that knows a name gives its meaning.
const FAMILIES: &[Family] =
    &[integer::formula, boolean::formula, set::formula, real::formula, global::formula];

pub(super) fn formula(call: &mut Call<'_>) -> Result<Expression> {
    let name = call.name();
    let (name, connective) = match (name.strip_suffix("_reif"), name.strip_suffix("_imp")) {
        (Some(name), _) => (name, Some(Operator::Equivalent)),
        (_, Some(name)) => (name, Some(Operator::Implies)),
        _ => (name, None),
    };
    let control = connective.map(|connective| (connective, call.control()));
    for family in FAMILIES {
        if let Some(formula) = family(name, call)? {
            call.finish()?;
            return Ok(match control {
                Some((connective, control)) => controlled(connective, control?, formula),
                None => formula,
            });
        }
    }
    Err(call.unknown())
}
