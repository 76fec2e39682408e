//! Single values of any sort, and whether an element holds them.
//!
//! A lattice may abstract a value loosely, so membership has two approximations. A law assumes the one from below
//! and concludes the one from above, and so never rejects a sound lattice.

use std::fmt;

use crate::{Hull, IntegerLattice, IntegerSet, RealInterval, SetInterval, Sort, Value};

#[derive(Clone, PartialEq)]
pub(super) enum Point {
    Integer(i64),
    Real(f64),
    Set(IntegerSet),
}

const REALS: [f64; 13] = [-1e10, -3.0, -2.0, -1.0, -0.5, 0.0, 0.1, 0.5, 1.0, 1.5, 2.0, 3.0, 1e10];
/// The subsets of {0, 1, 2}, and then sets with members that a word of bits does not hold.
pub(super) const SETS: [&[i64]; 12] =
    [&[], &[0], &[1], &[0, 1], &[2], &[0, 2], &[0, 1, 2], &[1, 200], &[1, 2], &[3], &[-1, 0], &[0, 1, 2, 3]];

pub(super) fn interval(low: f64, high: f64) -> RealInterval {
    RealInterval::new(low, high).unwrap_or(RealInterval::EMPTY)
}

impl Point {
    pub(super) fn set(members: &[i64]) -> Self {
        Self::Set(members.iter().copied().collect())
    }

    /// A few values of each sort, among which small lattices have their elements.
    pub(super) fn common(sort: Sort) -> Vec<Self> {
        match sort {
            Sort::Integer => (-9..=9).map(Self::Integer).collect(),
            Sort::Real => REALS.map(Self::Real).into(),
            Sort::Set => SETS.map(Self::set).into(),
        }
    }

    /// The common values, and those at the ends of `element`, members or not.
    pub(super) fn near<V: Value>(element: &V) -> Vec<Self> {
        let mut points = Self::common(V::SORT);
        if let Some(element) = element.as_integer() {
            let around = |end: i64| [end.saturating_sub(1), end, end.saturating_add(1)];
            points.extend([element.lower(), element.upper()].into_iter().flat_map(around).map(Self::Integer));
        } else if V::SORT == Sort::Real {
            let hull = element.real_hull();
            let ends =
                [hull.low(), hull.high()].into_iter().flat_map(|end| [end.next_down(), end, end.next_up()]);
            points.extend(ends.filter(|end| end.is_finite()).map(Self::Real));
        } else {
            let hull = element.set_hull();
            points.extend(
                [hull.lower(), hull.upper()].into_iter().filter(|end| end.count() < 999).map(Self::Set),
            );
        }
        points
    }

    /// `element` without what lies outside the plain interval from this value to `other`.
    pub(super) fn confine<V: Value>(&self, other: &Self, element: &V) -> V {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => {
                let range = V::Integer::enclose(&Hull::new(*a.min(b), *a.max(b)));
                V::from_integer(range).map_or_else(V::top, |range| element.meet(&range))
            }
            (Self::Real(a), Self::Real(b)) => element.meet_real(interval(a.min(*b), a.max(*b))),
            (Self::Set(a), Self::Set(b)) => {
                element.meet_set(&SetInterval::new(&a.intersection(b), &a.union(b)))
            }
            _ => element.clone(),
        }
    }

    /// The element that the lattice makes of this value.
    pub(super) fn abstraction<V: Value>(&self) -> V {
        self.confine(self, &V::top())
    }

    pub(super) fn is_in_hull<V: Value>(&self, element: &V) -> bool {
        match self {
            Self::Integer(value) => element.as_integer().is_some_and(|own| own.hull().contains(*value)),
            Self::Real(value) => element.real_hull().contains(*value),
            Self::Set(set) => element.set_hull().contains(set),
        }
    }

    pub(super) fn is_surely_in<V: Value>(&self, element: &V) -> bool {
        self.abstraction::<V>().is_within(element)
    }

    pub(super) fn may_be_in<V: Value>(&self, element: &V) -> bool {
        self.is_in_hull(element) && self.abstraction::<V>().overlaps(element)
    }

    /// Some members of `element`, a handful at most, chosen by `bits`.
    pub(super) fn members<V: Value>(element: &V, bits: u64) -> Vec<Self> {
        let mut members = Self::near(element);
        members.retain(|point| point.is_surely_in(element));
        let step = members.len().div_ceil(5).max(1);
        members.into_iter().skip(bits as usize % step).step_by(step).collect()
    }
}

impl fmt::Debug for Point {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Real(value) => write!(formatter, "{value:?}"),
            Self::Set(set) => write!(formatter, "{set}"),
        }
    }
}
