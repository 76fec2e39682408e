//! The values at which a widened bound stops on its way to infinity.
//!
//! It is the widening with thresholds of Blanchet and others, *A Static Analyzer for Large Safety-Critical
//! Software* (2003).

use crate::{Bound, Hull, IntegerLattice, Lattice, RealInterval, SetInterval, Sort, Value};

/// A finite set of numbers. A bound that moves goes to the next of them, and to infinity only past the last.
///
/// ```
/// use lattice_core::{Hull, Thresholds, Widen};
///
/// let thresholds = Thresholds::new([10, 100]);
/// assert_eq!(Hull::from(0..=10).widen_with(&Hull::from(0..=11), &thresholds), Hull::from(0..=100));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Thresholds {
    integers: Vec<i64>,
    reals: Vec<f64>,
}

impl Thresholds {
    /// These integers, which serve as thresholds for reals and for the sizes of sets too.
    pub fn new(values: impl IntoIterator<Item = i64>) -> Self {
        let mut integers: Vec<i64> = values.into_iter().collect();
        integers.sort_unstable();
        integers.dedup();
        Self { reals: integers.iter().map(|value| *value as f64).collect(), integers }
    }

    /// Adds thresholds for reals alone. Those that are not finite are left out.
    #[must_use]
    pub fn with_reals(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        self.reals.extend(values.into_iter().filter(|value| value.is_finite()));
        self.reals.sort_by(f64::total_cmp);
        self
    }

    /// The thresholds for integers, in increasing order.
    pub fn integers(&self) -> &[i64] {
        &self.integers
    }

    /// The thresholds for reals, in increasing order.
    pub fn reals(&self) -> &[f64] {
        &self.reals
    }

    /// Draws `widened`, the widening of `previous` by `next`, in to the thresholds, on any value lattice.
    ///
    /// Only a bound that has just moved is drawn in. That happens finitely often, so the widening still ends.
    pub fn limit<V: Value>(&self, previous: &V, next: &V, widened: V) -> V {
        if self.reals.is_empty() || previous.is_bottom() || next.is_bottom() {
            return widened;
        }
        let limited = match (previous.as_integer(), next.as_integer(), widened.as_integer()) {
            (Some(previous), Some(next), Some(widened)) => self
                .integer_stops(&previous.hull(), &next.hull())
                .and_then(|stops| V::from_integer(widened.restrict(&stops.into()))),
            _ if V::SORT == Sort::Set => self
                .integer_stops(&previous.set_hull().cardinality(), &next.set_hull().cardinality())
                .map(|sizes| widened.meet_set(&SetInterval::top().with_cardinality(&sizes))),
            _ => {
                self.real_stops(previous.real_hull(), next.real_hull()).map(|stops| widened.meet_real(stops))
            }
        };
        limited.filter(|limited| previous.is_within(limited) && next.is_within(limited)).unwrap_or(widened)
    }

    /// The thresholds of the bounds that moved, if one of them has any.
    fn integer_stops(&self, previous: &Hull, next: &Hull) -> Option<Hull> {
        let stops = || self.integers.iter().map(|stop| Bound::from(*stop));
        let low = stops().rfind(|stop| stop <= next.low()).filter(|_| next.low() < previous.low());
        let high = stops().find(|stop| stop >= next.high()).filter(|_| next.high() > previous.high());
        (low.is_some() || high.is_some()).then(|| {
            Hull::new(low.unwrap_or(Bound::NegativeInfinity), high.unwrap_or(Bound::PositiveInfinity))
        })
    }

    fn real_stops(&self, previous: RealInterval, next: RealInterval) -> Option<RealInterval> {
        let stops = || self.reals.iter().copied();
        let low = stops().rfind(|stop| *stop <= next.low()).filter(|_| next.low() < previous.low());
        let high = stops().find(|stop| *stop >= next.high()).filter(|_| next.high() > previous.high());
        low.or(high)?;
        RealInterval::new(low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY))
    }
}
