//! The meaning of each predicate. A family of predicates is one file, listed in [`FAMILIES`].

mod boolean;
mod formulas;
mod global;
mod integer;
mod real;
mod set;

use lattice_core::{Expression, Operator};

use super::call::Call;
use super::registry::Registry;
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

/// A user's predicates come before all families.
pub(super) fn formula(call: &mut Call<'_>, registry: &Registry) -> Result<Expression> {
    let name = call.name();
    let (name, connective) = match (name.strip_suffix("_reif"), name.strip_suffix("_imp")) {
        _ if registry.get(name).is_some() => (name, None),
        (Some(name), _) => (name, Some(Operator::Equivalent)),
        (_, Some(name)) => (name, Some(Operator::Implies)),
        _ => (name, None),
    };
    let control = connective.map(|connective| (connective, call.control()));
    let (mut found, mut families) = (registry.formula(name, call)?, FAMILIES.iter());
    let formula = loop {
        match found {
            Some(formula) => break formula,
            None => found = families.next().ok_or_else(|| registry.unknown(call))?(name, call)?,
        }
    };
    call.finish()?;
    Ok(match control {
        Some((connective, control)) => controlled(connective, control?, formula),
        None => formula,
    })
}
