//! Variable selection among the open integer variables of a phase.

use fastrand::Rng;
use lattice_core::{Domain, IntegerLattice, Variable, VariableChoice};
use pc::Pc;

/// Whether search has still to branch on `variable`.
#[inline(always)]
pub(super) fn is_open<D: Domain>(pc: &Pc<D>, variable: Variable) -> bool {
    if !D::Integer::PRECISION.holds_bounds() {
        return has_no_value(pc, variable);
    }
    let low = pc.domain().lower(variable);
    // Bounds saturate, so at the extremes equal bounds prove nothing.
    low != pc.domain().upper(variable) || ((low == i64::MIN || low == i64::MAX) && has_no_value(pc, variable))
}

#[cold]
fn has_no_value<D: Domain>(pc: &Pc<D>, variable: Variable) -> bool {
    pc.value(variable).is_none()
}

/// The number of values of a variable. A lattice without bounds has lost the declared range, which `pc` keeps.
#[inline(always)]
pub(super) fn count<D: Domain>(pc: &Pc<D>, variable: Variable) -> u64 {
    if D::Integer::PRECISION.holds_bounds() {
        pc.domain().count(variable)
    } else {
        pc.candidates(variable).count()
    }
}

/// The least and the greatest value, in the same way.
#[inline(always)]
pub(super) fn bounds<D: Domain>(pc: &Pc<D>, variable: Variable) -> (i64, i64) {
    if D::Integer::PRECISION.holds_bounds() {
        return (pc.domain().lower(variable), pc.domain().upper(variable));
    }
    let candidates = pc.candidates(variable);
    (candidates.lower(), candidates.upper())
}

/// The earliest open variable with the least key. The first of `variables` is open.
#[inline(always)]
fn least<D: Domain, K: PartialOrd>(
    pc: &Pc<D>,
    variables: &[Variable],
    floor: Option<K>,
    mut key: impl FnMut(Variable) -> K,
) -> Variable {
    let mut best = (variables[0], key(variables[0]));
    for &variable in &variables[1..] {
        if floor.as_ref() == Some(&best.1) {
            break;
        }
        if is_open(pc, variable) {
            let key = key(variable);
            if key < best.1 {
                best = (variable, key);
            }
        }
    }
    best.0
}

/// The earliest item with the least key.
pub(super) fn least_by<T>(
    items: impl Iterator<Item = T>,
    mut key: impl FnMut(&T) -> (f64, f64),
) -> Option<T> {
    let keyed = items.map(|item| (key(&item), item));
    keyed.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|(_, item)| item)
}

/// The variable to branch on. The first of `variables` is open.
#[inline]
pub(super) fn choose<D: Domain>(
    pc: &Pc<D>,
    variables: &[Variable],
    choice: VariableChoice,
    weights: &[f32],
    rng: &mut Rng,
) -> Variable {
    use std::cmp::Reverse;
    let domain = pc.domain();
    match choice {
        VariableChoice::FirstFail => least(pc, variables, Some(2), |x| count(pc, x)),
        VariableChoice::AntiFirstFail => least(pc, variables, None, |x| Reverse(count(pc, x))),
        VariableChoice::Smallest => least(pc, variables, None, |x| bounds(pc, x).0),
        VariableChoice::Largest => least(pc, variables, None, |x| Reverse(bounds(pc, x).1)),
        VariableChoice::Occurrence => least(pc, variables, None, |x| Reverse(pc.degree(x))),
        VariableChoice::MostConstrained => {
            least(pc, variables, None, |x| (count(pc, x), Reverse(pc.degree(x))))
        }
        VariableChoice::MaximumRegret => least(pc, variables, None, |x| {
            let low = bounds(pc, x).0;
            Reverse(domain.next_member(x, low.saturating_add(1)).map(|second| second.abs_diff(low)))
        }),
        VariableChoice::FailureWeighted => {
            least(pc, variables, None, |x| count(pc, x) as f32 / weights[x.index()])
        }
        VariableChoice::Random => least(pc, variables, None, |_| rng.u64(..)),
        _ => variables[0],
    }
}
