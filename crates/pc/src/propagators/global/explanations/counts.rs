//! Why a value occurs too often or too seldom among some terms.

use lattice_core::{Atom, Reason, Variable};

use super::support::is_free;
use crate::propagators::specialised::Operand;

pub(crate) fn explain(
    terms: impl Iterator<Item = Operand> + Clone,
    value: i64,
    [least, most]: [Operand; 2],
    reason: &mut dyn Reason,
) -> bool {
    let (mut count, mut sure, mut lost) = (0, 0, 0);
    for term in terms.clone() {
        let is_possible = term.may_be(value, reason);
        (count, lost) = (count + 1, lost + i64::from(!is_possible));
        sure += i64::from(is_possible && term.range(reason) == (value, value));
    }
    let (floor, ceiling) = (least.range(reason).0, most.range(reason).1);
    if sure > ceiling {
        // A limit that was narrowed is blamed only as far as all the terms together need.
        let ceiling = most.free_range(reason).1.min(sure - 1);
        most.blame(Atom::at_most, ceiling, reason);
        let takers =
            terms.filter(|term| term.may_be(value, reason) && term.range(reason) == (value, value)).collect();
        blame_some(takers, Atom::equal, value, ceiling + 1, reason);
    } else if count - lost < floor {
        let floor = least.free_range(reason).0.max(count - lost + 1);
        least.blame(Atom::at_least, floor, reason);
        let losers = terms.filter(|term| !term.may_be(value, reason)).collect();
        blame_some(losers, Atom::not_equal, value, count - floor + 1, reason);
    } else {
        return false;
    }
    true
}

/// Blames `needed` of `terms`, and first those that cost nothing.
fn blame_some(
    mut terms: Vec<Operand>,
    atom: fn(Variable, i64) -> Atom,
    value: i64,
    mut needed: i64,
    reason: &mut dyn Reason,
) {
    let count = terms.len() as i64;
    if needed < count {
        terms.retain(|term| !is_free(*term, atom, value, reason));
        needed -= count - terms.len() as i64;
    }
    terms.iter().take(needed.max(0) as usize).for_each(|term| term.blame(atom, value, reason));
}
