//! Lattices as a user would write them, with no arithmetic of their own.

use lattice_core::{Hull, IntegerLattice, IntegerSet, Lattice};

/// Which of the even and the odd integers are possible.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parity([bool; 2]);

impl Lattice for Parity {
    fn top() -> Self {
        Self([true; 2])
    }

    fn bottom() -> Self {
        Self([false; 2])
    }

    fn meet(&self, other: &Self) -> Self {
        Self([0, 1].map(|odd| self.0[odd] && other.0[odd]))
    }

    fn join(&self, other: &Self) -> Self {
        Self([0, 1].map(|odd| self.0[odd] || other.0[odd]))
    }
}

impl IntegerLattice for Parity {
    fn hull(&self) -> Hull {
        if self.is_bottom() { Hull::bottom() } else { Hull::top() }
    }

    fn enclose(hull: &Hull) -> Self {
        hull.value().map_or(Self([!hull.is_empty(); 2]), |value| Self([value.is_even(), !value.is_even()]))
    }

    fn contains(&self, value: i64) -> bool {
        self.0[(value & 1) as usize]
    }
}

/// Any set. It promises nothing, so all that it gains beyond hulls comes from the search for supports.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlainSet(IntegerSet);

impl Lattice for PlainSet {
    fn top() -> Self {
        Self((..).into())
    }

    fn bottom() -> Self {
        Self(IntegerSet::default())
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.intersection(&other.0))
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.union(&other.0))
    }
}

impl IntegerLattice for PlainSet {
    fn hull(&self) -> Hull {
        self.0.hull()
    }

    fn enclose(hull: &Hull) -> Self {
        Self(hull.clone().into())
    }
}

/// Constant propagation: nothing, one value, or all.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Constant(Hull);

impl Lattice for Constant {
    fn top() -> Self {
        Self(Hull::top())
    }

    fn bottom() -> Self {
        Self(Hull::bottom())
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }

    fn join(&self, other: &Self) -> Self {
        Self::enclose(&self.0.join(&other.0))
    }
}

impl IntegerLattice for Constant {
    fn hull(&self) -> Hull {
        self.0.clone()
    }

    fn enclose(hull: &Hull) -> Self {
        if hull.is_empty() || hull.value().is_some() { Self(hull.clone()) } else { Self::top() }
    }
}
