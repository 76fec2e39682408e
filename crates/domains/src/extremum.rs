//! The backward minimum and maximum, for lattices that hold no bounds.

use lattice_core::{Bound, Hull, IntegerBinary, IntegerLattice};

/// The members of `x` whose minimum or maximum with some member of `y` lies in `result`. It is best on any lattice
/// whose meet is exact, whose hull is tight and whose `restrict` is best.
pub(crate) fn extremum_operand<V: IntegerLattice>(operator: IntegerBinary, result: &V, x: &V, y: &V) -> V {
    if y.is_bottom() {
        return V::bottom();
    }
    let up_to = |hull: Hull| Hull::new(Bound::NegativeInfinity, hull.high().clone());
    let down_to = |hull: Hull| Hull::new(hull.low().clone(), Bound::PositiveInfinity);
    let (any, chosen) = (y.hull(), y.meet(result).hull());
    let (winning, losing) = match operator {
        IntegerBinary::Minimum => (up_to(any), down_to(chosen.clone())),
        _ => (down_to(any), up_to(chosen.clone())),
    };
    let wins = x.meet(result).restrict(&winning.into());
    if chosen.is_empty() { wins } else { wins.join(&x.restrict(&losing.into())) }
}
