//! What a lattice of integers may promise about the sets that it holds.

/// Which sets a lattice holds exactly, within the range of its numbers.
///
/// It is a promise that buys speed: propagators then run on machine words, and do not read back what the lattice
/// made of a narrowing. A lattice that promises nothing is pruned at least as far. A promise that the lattice
/// does not keep loses soundness, so [`laws`](crate#features) checks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// No promise: a congruence, for one, cannot hold a bound.
    Partial,
    /// The elements are the ranges and nothing else.
    Convex,
    /// Every bound can be held, along with other knowledge.
    Bounded,
    /// Every finite set can be held.
    Exact,
}

impl Precision {
    /// Whether narrowing a bound always takes effect.
    pub const fn holds_bounds(self) -> bool {
        !matches!(self, Self::Partial)
    }

    /// Whether removing a value always takes effect.
    pub const fn holds_holes(self) -> bool {
        matches!(self, Self::Exact)
    }

    /// Whether an element says no more than its hull.
    pub const fn is_convex(self) -> bool {
        matches!(self, Self::Convex)
    }
}
