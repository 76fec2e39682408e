//! Lattices of integers with the required methods alone. An element is a set that a closure operator leaves as it is.

use std::cell::Cell;

use lattice_core::{Bound, Hull, Integer, IntegerLattice, IntegerSet, Lattice};

pub(crate) type Closure = fn(IntegerSet) -> IntegerSet;

thread_local! {
    static CLOSURE: Cell<Closure> = const { Cell::new(exact) };
}

pub(crate) fn choose(closure: Closure) {
    CLOSURE.set(closure);
}

pub(crate) fn exact(set: IntegerSet) -> IntegerSet {
    set
}

pub(crate) fn signs(set: IntegerSet) -> IntegerSet {
    let signs = [Hull::from(..=-1), Hull::point(0), Hull::from(1..)];
    signs.into_iter().filter(|sign| !set.ranges_touching(sign).is_empty()).collect()
}

pub(crate) fn constants(set: IntegerSet) -> IntegerSet {
    if set.count() <= 1 { set } else { (..).into() }
}

pub(crate) fn top_and_bottom(set: IntegerSet) -> IntegerSet {
    if set.is_empty() { set } else { (..).into() }
}

/// Fills the narrowest gaps. A meet may then hold values that one side lacks.
pub(crate) fn two_ranges(mut set: IntegerSet) -> IntegerSet {
    while set.ranges().len() > 2 {
        let gaps =
            set.ranges().windows(2).map(|pair| Hull::new(pair[0].high().clone(), pair[1].low().clone()));
        set = set.union(&gaps.min_by_key(Hull::count).unwrap().into());
    }
    set
}

/// The abstractions of any two values overlap.
pub(crate) fn lower_bounds(set: IntegerSet) -> IntegerSet {
    if set.is_empty() { set } else { Hull::new(set.hull().low().clone(), Bound::PositiveInfinity).into() }
}

/// Unions of blocks of three values, so that elements are finite but never fixed.
pub(crate) fn blocks(set: IntegerSet) -> IntegerSet {
    let three = Integer::from(3);
    let end = |end: &Bound, offset| match end.finite() {
        Some(value) => Bound::from(&value.floor_div(&three).unwrap() * &three).shifted(offset),
        None => end.clone(),
    };
    set.ranges().iter().map(|range| Hull::new(end(range.low(), 0), end(range.high(), 2))).collect()
}

/// With `HOOKS` it opts in to a split and a pseudo-complement, which suit the closure [`exact`] alone.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Closed<const HOOKS: bool>(IntegerSet);

impl<const HOOKS: bool> Closed<HOOKS> {
    fn around(set: IntegerSet) -> Self {
        Self(CLOSURE.get()(set))
    }

    /// Every other member against the rest, which no split at a bound would give.
    fn alternate(&self) -> Option<(Self, Self)> {
        let first: IntegerSet =
            (2..100).contains(&self.0.count()).then(|| self.0.values().step_by(2).collect())?;
        Some((Self(self.0.difference(&first)), Self(first)))
    }
}

impl<const HOOKS: bool> Lattice for Closed<HOOKS> {
    const PSEUDO_COMPLEMENT: Option<fn(&Self) -> Self> =
        if HOOKS { Some(|own| Self(own.0.complement())) } else { None };
    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> = if HOOKS { Some(Self::alternate) } else { None };

    fn top() -> Self {
        Self((..).into())
    }

    fn bottom() -> Self {
        Self(IntegerSet::default())
    }

    fn meet(&self, other: &Self) -> Self {
        Self::around(self.0.intersection(&other.0))
    }

    fn join(&self, other: &Self) -> Self {
        Self::around(self.0.union(&other.0))
    }
}

impl<const HOOKS: bool> IntegerLattice for Closed<HOOKS> {
    fn hull(&self) -> Hull {
        self.0.hull()
    }

    fn enclose(hull: &Hull) -> Self {
        Self::around(hull.clone().into())
    }
}
