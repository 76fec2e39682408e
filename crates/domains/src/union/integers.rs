//! Unions as a lattice of integers.

use lattice_core::{Hull, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice, Precision};

use super::element::Union;
use super::merging::Pieces;

/// The negative values and the others, on each of which the unary operators are monotone.
fn by_sign<V: IntegerLattice>(piece: &V) -> [V; 2] {
    [piece.restrict(&(..=-1).into()), piece.restrict(&(0..).into())]
}

impl<V: IntegerLattice, const N: usize> IntegerLattice for Union<V, N> {
    const PRECISION: Precision =
        if V::PRECISION.holds_bounds() { Precision::Bounded } else { Precision::Partial };

    fn hull(&self) -> Hull {
        self.pieces().iter().fold(Hull::bottom(), |hull, piece| hull.join(&piece.hull()))
    }

    fn enclose(hull: &Hull) -> Self {
        Self::new([V::enclose(hull)])
    }

    fn restrict(&self, set: &IntegerSet) -> Self {
        self.narrowed(|piece| {
            let ranges = set.ranges_touching(&piece.hull());
            ranges.iter().map(|range| piece.restrict(&range.clone().into())).collect::<Pieces<V>>()
        })
    }

    fn members(&self) -> IntegerSet {
        self.pieces().iter().fold(IntegerSet::default(), |all, piece| all.union(&piece.members()))
    }

    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        Self::new(x.pieces().iter().map(|piece| V::forward_unary(operator, piece)))
    }

    fn backward_unary(operator: IntegerUnary, result: &Self, x: &Self) -> Self {
        x.narrowed(|piece| {
            let kept = |half: V| result.pieces().iter().map(move |to| V::backward_unary(operator, to, &half));
            by_sign(piece).into_iter().flat_map(kept)
        })
    }

    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        let with = |a| y.pieces().iter().map(move |b| V::forward_binary(operator, a, b));
        Self::new(x.pieces().iter().flat_map(with))
    }

    fn backward_binary(operator: IntegerBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        Self::narrowed_pairs(x, y, |a, b, parts| {
            parts.extend(result.pieces().iter().map(|to| V::backward_binary(operator, to, a, b)));
        })
    }

    fn lower(&self) -> i64 {
        self.pieces().iter().map(V::lower).min().unwrap_or_else(|| Hull::bottom().lower())
    }

    fn upper(&self) -> i64 {
        self.pieces().iter().map(V::upper).max().unwrap_or_else(|| Hull::bottom().upper())
    }

    fn contains(&self, value: i64) -> bool {
        self.pieces().iter().any(|piece| piece.contains(value))
    }

    fn next_member(&self, value: i64) -> Option<i64> {
        self.pieces().iter().filter_map(|piece| piece.next_member(value)).min()
    }

    fn previous_member(&self, value: i64) -> Option<i64> {
        self.pieces().iter().filter_map(|piece| piece.previous_member(value)).max()
    }

    fn window(&self, base: i64) -> u64 {
        self.pieces().iter().fold(0, |bits, piece| bits | piece.window(base))
    }
}
