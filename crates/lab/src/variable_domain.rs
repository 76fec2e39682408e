//! The domain of one variable, of any sort, as a set that can be measured, compared and split. A box has one such
//! side for each variable.

use treillis::Remaining::{self, Integer as Integers, Real, Set};
use treillis::formats::paving::readable_interval;
use treillis::lattice_core::{
    Declaration, Hull, Integer, IntegerSet, Lattice, Model, RealInterval, SetInterval,
};

/// What propagation leaves of a box, or `None` after a failure.
pub(crate) type Fixpoint = Option<Vec<Remaining>>;

/// Real bounds count as equal within this share of the side that they were narrowed from.
pub(crate) const TOLERANCE: f64 = 0.01;

pub(crate) trait VariableDomain: Sized {
    fn integers(&self) -> Option<&IntegerSet>;
    fn real(&self) -> Option<RealInterval>;
    fn is_empty(&self) -> bool;
    /// The values of an integer, the width of a real, or the undecided members of a set.
    fn size(&self) -> f64;
    /// The logarithm of the number of points, or of the width.
    fn bits(&self) -> f64;
    fn meet(&self, other: &Self) -> Self;
    fn join(&self, other: &Self) -> Self;
    /// Whether `other` holds it. Both were narrowed from `origin`, which sets the tolerance of reals.
    fn lies_in(&self, other: &Self, origin: &Self) -> bool;
    /// The same without holes.
    fn bounds(&self) -> Self;
    /// Two smaller sides that cover it, if there are any.
    fn halves(&self) -> Option<[Self; 2]>;
    fn describe(&self) -> String;
}

impl VariableDomain for Remaining {
    fn integers(&self) -> Option<&IntegerSet> {
        if let Integers(values) = self { Some(values) } else { None }
    }

    fn real(&self) -> Option<RealInterval> {
        if let Real(interval) = self { Some(*interval) } else { None }
    }

    fn is_empty(&self) -> bool {
        match self {
            Integers(values) => values.is_empty(),
            Real(interval) => interval.is_empty(),
            Set(interval) => interval.is_bottom(),
            _ => false,
        }
    }

    fn size(&self) -> f64 {
        match self {
            Integers(values) => values.count() as f64,
            Real(interval) => interval.width(),
            Set(interval) => interval.undecided().count() as f64,
            _ => 0.0,
        }
    }

    fn bits(&self) -> f64 {
        if let Set(_) = self { self.size() } else { self.size().clamp(f64::MIN_POSITIVE, f64::MAX).log2() }
    }

    fn meet(&self, other: &Self) -> Self {
        match (self, other) {
            (Integers(a), Integers(b)) => Integers(a.intersection(b)),
            (Real(a), Real(b)) => Real(a.intersection(*b)),
            (Set(a), Set(b)) => Set(a.meet(b)),
            _ => self.clone(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Integers(a), Integers(b)) => Integers(a.union(b)),
            (Real(a), Real(b)) => Real(a.hull(*b)),
            (Set(a), Set(b)) => Set(a.join(b)),
            _ => self.clone(),
        }
    }

    fn lies_in(&self, other: &Self, origin: &Self) -> bool {
        match (self, other) {
            (Integers(a), Integers(b)) => a.is_subset(b),
            (Real(a), Real(b)) => {
                let slack = TOLERANCE * origin.size();
                a.low() >= b.low() - slack && a.high() <= b.high() + slack
            }
            (Set(a), Set(b)) => b.lower().is_subset(&a.lower()) && a.upper().is_subset(&b.upper()),
            _ => true,
        }
    }

    fn bounds(&self) -> Self {
        if let Integers(values) = self { Integers(values.hull().into()) } else { self.clone() }
    }

    fn halves(&self) -> Option<[Self; 2]> {
        match self {
            Integers(values) => {
                let count = Some(values.count()).filter(|count| *count > 1)?;
                Some([slice(values, 0, count / 2), slice(values, count / 2, count)].map(Integers))
            }
            Real(interval) => {
                let (low, middle, high) = (interval.low(), interval.midpoint(), interval.high());
                let halves = [RealInterval::new(low, middle)?, RealInterval::new(middle, high)?];
                (low < middle && middle < high).then_some(halves.map(Real))
            }
            Set(interval) => {
                let member = interval.undecided().values().next()?;
                Some([interval.excluding(&member), interval.including(&member)].map(Set))
            }
            _ => None,
        }
    }

    fn describe(&self) -> String {
        match self {
            Integers(values) => match values.ranges() {
                [range] => range.to_string(),
                _ => values.to_string(),
            },
            Real(interval) => readable_interval(*interval),
            Set(interval) if interval.is_point() => interval.lower().to_string(),
            Set(interval) => format!("{}..{}", interval.lower(), interval.upper()),
            _ => format!("{self:?}"),
        }
    }
}

/// The members of a finite set from position `start` up to, but without, `end`.
pub(crate) fn slice(values: &IntegerSet, start: u64, end: u64) -> IntegerSet {
    let member = |mut position: u64| {
        values.ranges().iter().find_map(|range| {
            let length = IntegerSet::from(range.clone()).count();
            let found =
                range.low().finite().filter(|_| position < length).map(|low| low + &Integer::from(position));
            position = position.saturating_sub(length);
            found
        })
    };
    match member(start).zip(end.checked_sub(1).and_then(member)) {
        Some((low, high)) => values.intersection(&Hull::new(low, high).into()),
        None => IntegerSet::default(),
    }
}

/// The box that a model declares.
pub(crate) fn declared(model: &Model) -> Vec<Remaining> {
    let side = |(_, declaration): (_, &Declaration)| match declaration {
        Declaration::Integer(values) => Integers(values.clone()),
        Declaration::Set(universe) => Set(SetInterval::subsets_of(universe)),
        Declaration::Real(interval) => Real(*interval),
        _ => Real(RealInterval::ENTIRE),
    };
    model.declarations().map(side).collect()
}

/// Whether `outer` holds `inner`, both being left of the box `origin`.
pub(crate) fn is_inside(inner: &Fixpoint, outer: &Fixpoint, origin: &[Remaining]) -> bool {
    match (inner, outer) {
        (None, _) => true,
        (_, None) => false,
        (Some(inner), Some(outer)) => {
            inner.iter().zip(outer).zip(origin).all(|((inner, outer), origin)| inner.lies_in(outer, origin))
        }
    }
}

pub(crate) fn meet(first: &[Remaining], second: &[Remaining]) -> Fixpoint {
    first.iter().zip(second).map(|(a, b)| Some(a.meet(b)).filter(|side| !side.is_empty())).collect()
}
