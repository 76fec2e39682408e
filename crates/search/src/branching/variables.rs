//! Variable selection among the open integer variables of a phase.

use fastrand::Rng;
use lattice_core::{Domain, Variable, VariableChoice};
use pc::Pc;

/// Whether search has still to branch on `variable`.
#[inline(always)]
pub(super) fn is_open<D: Domain>(domain: &D, variable: Variable) -> bool {
    let low = domain.lower(variable);
    low != domain.upper(variable)
        || ((low == i64::MIN || low == i64::MAX) && is_open_at_extreme(domain, variable))
}

#[cold]
fn is_open_at_extreme<D: Domain>(domain: &D, variable: Variable) -> bool {
    lattice_core::IntegerLattice::value(&*domain.project(variable)).is_none()
}

/// The earliest open variable with the least key. The first of `variables` is open.
#[inline(always)]
fn least<D: Domain, K: PartialOrd>(
    domain: &D,
    variables: &[Variable],
    floor: Option<K>,
    mut key: impl FnMut(Variable) -> K,
) -> Variable {
    let mut best = (variables[0], key(variables[0]));
    for &variable in &variables[1..] {
        if floor.as_ref() == Some(&best.1) {
            break;
        }
        if is_open(domain, variable) {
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
        VariableChoice::FirstFail => least(domain, variables, Some(2), |x| domain.count(x)),
        VariableChoice::AntiFirstFail => least(domain, variables, None, |x| Reverse(domain.count(x))),
        VariableChoice::Smallest => least(domain, variables, None, |x| domain.lower(x)),
        VariableChoice::Largest => least(domain, variables, None, |x| Reverse(domain.upper(x))),
        VariableChoice::Occurrence => least(domain, variables, None, |x| Reverse(pc.degree(x))),
        VariableChoice::MostConstrained => {
            least(domain, variables, None, |x| (domain.count(x), Reverse(pc.degree(x))))
        }
        VariableChoice::MaximumRegret => least(domain, variables, None, |x| {
            let low = domain.lower(x);
            Reverse(domain.next_member(x, low.saturating_add(1)).map(|second| second.abs_diff(low)))
        }),
        VariableChoice::FailureWeighted => {
            least(domain, variables, None, |x| domain.count(x) as f32 / weights[x.index()])
        }
        VariableChoice::Random => least(domain, variables, None, |_| rng.u64(..)),
        _ => variables[0],
    }
}
