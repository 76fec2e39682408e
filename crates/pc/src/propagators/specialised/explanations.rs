//! The arguments that the explanations of several propagators share.
//!
//! Each looks for a contradiction in the state of a [`Reason`], blames the weakest atoms that it can, and says
//! whether it found one. The rules for sums are those of Feydy and Stuckey, *Lazy Clause Generation Reengineered* (2009).

use lattice_core::{Atom, Reason, Span, Variable, range_window};
use smallvec::SmallVec;

use super::literal::{Literal, Operand};
use super::summand::Summand;

/// Values are explained one by one over at most this span.
const LISTED: i64 = 1 << 12;

impl Operand {
    /// The bounds in the state of `reason`.
    #[inline]
    pub(crate) fn range(self, reason: &dyn Reason) -> (i64, i64) {
        match self {
            Self::Variable(index) => (reason.lower(index.into()), reason.upper(index.into())),
            Self::Constant(value) => (value, value),
        }
    }

    /// The bounds that cost nothing to blame.
    #[inline]
    pub(crate) fn free_range(self, reason: &dyn Reason) -> (i64, i64) {
        match self {
            Self::Variable(index) => reason.free_bounds(index.into()),
            Self::Constant(value) => (value, value),
        }
    }

    /// Whether `value` is left in the state of `reason`.
    #[inline]
    pub(crate) fn may_be(self, value: i64, reason: &dyn Reason) -> bool {
        match self {
            Self::Variable(index) => reason.contains(index.into(), value),
            Self::Constant(constant) => constant == value,
        }
    }

    /// A bit for each of the 64 values from `base` that is left in the state of `reason`.
    #[inline]
    pub(crate) fn left(self, base: i64, reason: &dyn Reason) -> u64 {
        match self {
            Self::Variable(index) => reason.window(index.into(), base),
            Self::Constant(value) => range_window(value, value, base),
        }
    }

    /// Blames an atom, such as `Atom::at_least`, which must be true. That of a constant needs no blame.
    #[inline]
    pub(crate) fn blame(self, atom: fn(Variable, i64) -> Atom, value: i64, reason: &mut dyn Reason) {
        if let Self::Variable(index) = self {
            reason.add(atom(index.into(), value));
        }
    }
}

/// Blames a guard for being true. A constraint without one always applies.
pub(super) fn applies(guard: Option<Literal>, reason: &mut dyn Reason) -> bool {
    guard.is_none_or(|guard| reason.add_if_true(guard.atom()))
}

/// That the least value of a sum exceeds `bound`.
pub(crate) fn exceeds(summands: impl Iterator<Item = Summand>, bound: i64, reason: &mut dyn Reason) -> bool {
    // Each summand that has risen since the root, with the bound of its variable and how much that adds.
    let mut risen: SmallVec<[(Summand, i64, i128); 16]> = SmallVec::new();
    let mut slack = -i128::from(bound) - 1;
    for summand in summands {
        let (variable, coefficient) = (summand.variable(), i128::from(summand.coefficient));
        let (low, high) = reason.free_bounds(variable);
        let (end, free) =
            if coefficient > 0 { (reason.lower(variable), low) } else { (reason.upper(variable), high) };
        slack += coefficient * i128::from(end);
        if end != free {
            risen.push((summand, end, coefficient * (i128::from(end) - i128::from(free))));
        }
    }
    if slack < 0 {
        return false;
    }
    if slack > 0 {
        // The smallest first, so that the slack lets as many as possible go unblamed.
        risen.sort_unstable_by_key(|(.., rise)| *rise);
    }
    for (summand, end, rise) in risen {
        if rise <= slack {
            slack -= rise;
            continue;
        }
        let size = i128::from(summand.coefficient.abs());
        let steps = if slack < size { 0 } else { slack / size };
        slack -= steps * size;
        reason.add(match summand.coefficient > 0 {
            true => Atom::at_least(summand.variable(), end - steps as i64),
            false => Atom::at_most(summand.variable(), end + steps as i64),
        });
    }
    true
}

/// That a sum lies wholly above `ceiling` or wholly below `floor`.
pub(super) fn misses(summands: &[Summand], floor: i64, ceiling: i64, reason: &mut dyn Reason) -> bool {
    exceeds(summands.iter().copied(), ceiling, reason)
        || exceeds(summands.iter().map(|summand| summand.negated()), -floor, reason)
}

/// That `first` has no value that is one of `second` plus `offset`.
pub(crate) fn are_disjoint(first: Operand, second: Operand, offset: i64, reason: &mut dyn Reason) -> bool {
    let ((low, high), (from, to)) = (first.range(reason), second.range(reason));
    let (from, to) = (from.saturating_add(offset), to.saturating_add(offset));
    if low == high && !second.may_be(low - offset, reason) && first.free_range(reason) == (low, high) {
        second.blame(Atom::not_equal, low - offset, reason);
        return true;
    }
    if from == to
        && !first.may_be(from, reason)
        && second.free_range(reason) == (from - offset, from - offset)
    {
        first.blame(Atom::not_equal, from, reason);
        return true;
    }
    if high < from {
        return is_below(first, high, second, from, offset, reason);
    }
    if to < low {
        return is_below(second, to - offset, first, low - offset, -offset, reason);
    }
    let (start, end) = (low.max(from), high.min(to));
    if end - start > LISTED
        || (start..=end).any(|value| first.may_be(value, reason) && second.may_be(value - offset, reason))
    {
        return false;
    }
    if low >= from {
        first.blame(Atom::at_least, start, reason)
    } else {
        second.blame(Atom::at_least, start - offset, reason)
    }
    if high <= to {
        first.blame(Atom::at_most, end, reason)
    } else {
        second.blame(Atom::at_most, end - offset, reason)
    }
    for value in start..=end {
        match first.may_be(value, reason) {
            true => second.blame(Atom::not_equal, value - offset, reason),
            false => first.blame(Atom::not_equal, value, reason),
        }
    }
    true
}

/// Blames a cut between `first`, which is at most `high`, and `second + offset`, which is at least `low`.
fn is_below(
    first: Operand,
    high: i64,
    second: Operand,
    low: i64,
    offset: i64,
    reason: &mut dyn Reason,
) -> bool {
    let cut = if second.free_range(reason).0.saturating_add(offset) > high {
        high
    } else if first.free_range(reason).1 < low {
        low - 1
    } else {
        high + (low - 1 - high) / 2
    };
    first.blame(Atom::at_most, cut, reason);
    second.blame(Atom::at_least, cut + 1 - offset, reason);
    true
}

/// That three ranges violate a constraint, which `is_refuted` decides. Each bound is weakened as far as that allows.
pub(crate) fn are_refuted(
    operands: [Operand; 3],
    is_refuted: &dyn Fn([Span<i64>; 3]) -> bool,
    reason: &mut dyn Reason,
) -> bool {
    /// Halving the way to the root's bound this often finds most of what can be gained.
    const HALVINGS: usize = 6;
    let refutes = |ends: &[[i64; 2]; 3]| match ends.map(|[low, high]| Span::small(low, high)) {
        [Some(first), Some(second), Some(third)] => is_refuted([first, second, third]),
        _ => false,
    };
    let mut ends = operands.map(|operand| <[i64; 2]>::from(operand.range(reason)));
    if !refutes(&ends) {
        return false;
    }
    let free = operands.map(|operand| <[i64; 2]>::from(operand.free_range(reason)));
    // Dropping a bound is worth more than weakening one, so that is tried on all of them first.
    for tries in [1, HALVINGS] {
        for (place, side) in (0..6).map(|bound| (bound / 2, bound % 2)) {
            let (mut good, mut bad) = (ends[place][side], free[place][side]);
            for _ in 0..tries {
                let tried = if tries == 1 { bad } else { good.midpoint(bad) };
                if tried == good || (tried == bad && tries > 1) {
                    break;
                }
                ends[place][side] = tried;
                *(if refutes(&ends) { &mut good } else { &mut bad }) = tried;
            }
            ends[place][side] = good;
        }
    }
    for (operand, [low, high]) in operands.into_iter().zip(ends) {
        operand.blame(Atom::at_least, low, reason);
        operand.blame(Atom::at_most, high, reason);
    }
    true
}
