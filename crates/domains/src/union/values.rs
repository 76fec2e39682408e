//! Unions as a lattice of reals or of sets.

use lattice_core::{Hull, Lattice, RealBinary, RealInterval, RealUnary, SetBinary, SetInterval, Sort, Value};

use super::element::ValueUnion;
use super::merging::Pieces;

/// The piece, cut at zero if that is inside it. A pole there then leaves a gap in the result.
fn by_sign<V: Value>(piece: &V) -> Pieces<V> {
    let hull = piece.real_hull();
    if hull.low() < 0.0 && 0.0 < hull.high() {
        [RealInterval::NON_POSITIVE, RealInterval::NON_NEGATIVE].map(|sign| piece.meet_real(sign)).into()
    } else {
        Pieces::from_elem(piece.clone(), 1)
    }
}

impl<V: Value, const N: usize> Value for ValueUnion<V, N> {
    const SORT: Sort = {
        assert!(!matches!(V::SORT, Sort::Integer), "for a lattice of integers, write `Union`");
        V::SORT
    };
    type Integer = Hull;

    fn real_hull(&self) -> RealInterval {
        self.pieces().iter().fold(RealInterval::EMPTY, |hull, piece| hull.hull(piece.real_hull()))
    }

    fn meet_real(&self, interval: RealInterval) -> Self {
        self.narrowed(|piece| piece.real_hull().overlaps(&interval).then(|| piece.meet_real(interval)))
    }

    fn set_hull(&self) -> SetInterval {
        self.pieces().iter().fold(SetInterval::bottom(), |hull, piece| hull.join(&piece.set_hull()))
    }

    fn meet_set(&self, interval: &SetInterval) -> Self {
        self.narrowed(|piece| piece.set_hull().overlaps(interval).then(|| piece.meet_set(interval)))
    }

    fn forward_real_unary(operator: RealUnary, x: &Self) -> Self {
        Self::new(x.pieces().iter().flat_map(by_sign).map(|piece| V::forward_real_unary(operator, &piece)))
    }

    fn backward_real_unary(operator: RealUnary, result: &Self, x: &Self) -> Self {
        x.narrowed(|piece| {
            let mut parts = Pieces::new();
            for to in result.pieces() {
                let kept = V::backward_real_unary(operator, to, piece);
                let apart = operator.backward_union(to.real_hull(), kept.real_hull());
                parts.extend(apart.pieces().map(|range| kept.meet_real(range)));
            }
            parts
        })
    }

    fn forward_real_binary(operator: RealBinary, x: &Self, y: &Self) -> Self {
        let right: Pieces<V> = match operator {
            RealBinary::Divide => y.pieces().iter().flat_map(by_sign).collect(),
            _ => y.pieces().iter().cloned().collect(),
        };
        let with = |a| right.iter().map(move |b| V::forward_real_binary(operator, a, b));
        Self::new(x.pieces().iter().flat_map(with))
    }

    fn backward_real_binary(operator: RealBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        Self::narrowed_pairs(x, y, |a, b, parts| {
            for to in result.pieces() {
                let (a, b) = V::backward_real_binary(operator, to, a, b);
                let (left, right) = operator.backward_union(to.real_hull(), a.real_hull(), b.real_hull());
                for first in left.pieces() {
                    parts.extend(right.pieces().map(|second| (a.meet_real(first), b.meet_real(second))));
                }
            }
        })
    }

    fn forward_set_binary(operator: SetBinary, x: &Self, y: &Self) -> Self {
        let with = |a| y.pieces().iter().map(move |b| V::forward_set_binary(operator, a, b));
        Self::new(x.pieces().iter().flat_map(with))
    }

    fn backward_set_binary(operator: SetBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        Self::narrowed_pairs(x, y, |a, b, parts| {
            parts.extend(result.pieces().iter().map(|to| V::backward_set_binary(operator, to, a, b)));
        })
    }

    fn backward_set_order(x: &Self, y: &Self, strictly: bool) -> (Self, Self) {
        Self::narrowed_pairs(x, y, |a, b, parts| parts.push(V::backward_set_order(a, b, strictly)))
    }

    fn differing_from(&self, point: &Self) -> Self {
        let [point] = point.pieces() else { return self.clone() };
        self.narrowed(|piece| [piece.differing_from(point)])
    }
}
