//! A lattice as a user would write it, with no arithmetic of its own.

use lattice_core::{Hull, IntegerLattice, Lattice};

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
