//! What the explanations of the globals share.

use lattice_core::{Atom, Reason};

use crate::propagators::specialised::Operand;

/// Whether a true atom about `operand` costs nothing to blame.
pub(crate) fn is_free(
    operand: Operand,
    atom: fn(lattice_core::Variable, i64) -> Atom,
    value: i64,
    reason: &mut dyn Reason,
) -> bool {
    let mark = reason.mark();
    operand.blame(atom, value, reason);
    let is_free = reason.mark() == mark;
    reason.take_back(mark);
    is_free
}

/// The places of the items that have the assumed variable, or of all items if nothing is assumed.
pub(super) fn owners_first<T: AsRef<[Operand]>>(
    items: impl Iterator<Item = T>,
    reason: &dyn Reason,
) -> Vec<usize> {
    let assumed = reason.assumption().map(Atom::variable);
    let owns =
        |item: &T| assumed.is_none() || item.as_ref().iter().any(|operand| operand.variable() == assumed);
    items.enumerate().filter(|(_, item)| owns(item)).map(|(place, _)| place).collect()
}

/// A task in the state that is explained, with its least duration and demand.
#[derive(Clone, Copy)]
pub(super) struct Window {
    /// Its start, duration and demand.
    operands: [Operand; 3],
    /// What is added to its start.
    offset: i64,
    is_mirrored: bool,
    pub(super) earliest: i64,
    pub(super) latest: i64,
    pub(super) duration: i64,
    pub(super) demand: i64,
}

impl Window {
    pub(super) fn new(operands: [Operand; 3], offset: i64, reason: &dyn Reason) -> Self {
        let least = |operand: Operand| {
            operand.variable().map_or_else(|| operand.range(reason).0, |x| reason.lower(x))
        };
        let (earliest, latest) = operands[0].range(reason);
        let (duration, demand) = (least(operands[1]), least(operands[2]));
        Self {
            operands,
            offset,
            is_mirrored: false,
            earliest: earliest + offset,
            latest: latest + offset,
            duration,
            demand,
        }
    }

    /// Reverses time.
    pub(super) fn mirror(&mut self) {
        (self.earliest, self.latest) = (-self.latest - self.duration, -self.earliest - self.duration);
        self.is_mirrored ^= true;
    }

    /// Blames it for starting from `earliest` to `latest`, and for its duration and demand.
    pub(super) fn blame(&self, earliest: Option<i64>, latest: Option<i64>, reason: &mut dyn Reason) {
        let [start, duration, demand] = self.operands;
        let back = |time: i64| -time - self.duration;
        let (low, high) =
            if self.is_mirrored { (latest.map(back), earliest.map(back)) } else { (earliest, latest) };
        low.into_iter().for_each(|low| start.blame(Atom::at_least, low - self.offset, reason));
        high.into_iter().for_each(|high| start.blame(Atom::at_most, high - self.offset, reason));
        duration.blame(Atom::at_least, self.duration, reason);
        demand.blame(Atom::at_least, self.demand, reason);
    }
}
