//! Lattices of reals. An element is a list of disjoint closed intervals, in increasing order.

use std::cell::Cell;

use lattice_core::{Hull, Lattice, RealBinary, RealInterval, RealUnary, Sort, Value};

type Pieces = Vec<RealInterval>;
pub(crate) type Closure = fn(Pieces) -> Pieces;

thread_local! {
    static CLOSURE: Cell<Closure> = const { Cell::new(constants) };
}

pub(crate) fn choose(closure: Closure) {
    CLOSURE.set(closure);
}

fn between(low: f64, high: f64) -> RealInterval {
    RealInterval::new(low, high).unwrap()
}

fn hull(pieces: &[RealInterval]) -> RealInterval {
    pieces.iter().fold(RealInterval::EMPTY, |all, piece| all.hull(*piece))
}

fn merged(pieces: impl IntoIterator<Item = RealInterval>) -> Pieces {
    let mut pieces: Pieces = pieces.into_iter().filter(|piece| !piece.is_empty()).collect();
    pieces.sort_by(|a, b| a.low().total_cmp(&b.low()));
    pieces.dedup_by(|next, kept| next.overlaps(kept).then(|| *kept = kept.hull(*next)).is_some());
    pieces
}

fn pairs<'a>(x: &'a Pieces, y: &'a Pieces) -> impl Iterator<Item = (RealInterval, RealInterval)> + 'a {
    x.iter().flat_map(|a| y.iter().map(|b| (*a, *b)))
}

pub(super) fn constants(pieces: Pieces) -> Pieces {
    if hull(&pieces).is_point() { pieces } else { vec![RealInterval::ENTIRE] }
}

pub(super) fn signs(pieces: Pieces) -> Pieces {
    let all = hull(&pieces);
    let low = if all.low() < 0.0 { f64::NEG_INFINITY } else { 0.0 };
    vec![between(low, if all.high() > 0.0 { f64::INFINITY } else { 0.0 })]
}

/// Intervals with whole ends, which hold 1 exactly and ½ only as [0, 1].
pub(super) fn whole_bounds(pieces: Pieces) -> Pieces {
    vec![between(hull(&pieces).low().floor(), hull(&pieces).high().ceil())]
}

/// Fills all gaps but the last. A meet may then hold values that one side lacks.
pub(crate) fn two_pieces(mut pieces: Pieces) -> Pieces {
    let last = pieces.split_off(pieces.len() - 1);
    merged([hull(&pieces), last[0]])
}

/// It has the required methods alone.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Closed(Pieces);

impl Closed {
    fn around(pieces: impl IntoIterator<Item = RealInterval>) -> Self {
        let pieces = merged(pieces);
        Self(if pieces.is_empty() { pieces } else { CLOSURE.get()(pieces) })
    }
}

/// Any finite union, with operators that go piece by piece and a split at a gap.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Union(Pieces);

impl Union {
    fn around(pieces: impl IntoIterator<Item = RealInterval>) -> Self {
        Self(merged(pieces))
    }

    fn at_a_gap(&self) -> Option<(Self, Self)> {
        let (first, rest) = self.0.split_first().filter(|(_, rest)| !rest.is_empty())?;
        Some((Self(vec![*first]), Self(rest.to_vec())))
    }
}

macro_rules! lattice_of_pieces {
    ($lattice:ident { $($hooks:item)* } { $($operators:item)* }) => {
        impl Lattice for $lattice {
            $($hooks)*

            fn top() -> Self {
                Self(vec![RealInterval::ENTIRE])
            }

            fn bottom() -> Self {
                Self(Vec::new())
            }

            fn meet(&self, other: &Self) -> Self {
                Self::around(pairs(&self.0, &other.0).map(|(a, b)| a.intersection(b)))
            }

            fn join(&self, other: &Self) -> Self {
                Self::around(self.0.iter().chain(&other.0).copied())
            }
        }

        impl Value for $lattice {
            const SORT: Sort = Sort::Real;
            type Integer = Hull;

            fn real_hull(&self) -> RealInterval {
                hull(&self.0)
            }

            fn meet_real(&self, interval: RealInterval) -> Self {
                Self::around(self.0.iter().map(|piece| piece.intersection(interval)))
            }

            $($operators)*
        }
    };
}

lattice_of_pieces!(Closed {} {});

lattice_of_pieces!(Union {
    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> = Some(Self::at_a_gap);
} {
    fn forward_real_unary(operator: RealUnary, x: &Self) -> Self {
        Self::around(x.0.iter().map(|piece| operator.forward(*piece)))
    }

    fn backward_real_unary(operator: RealUnary, result: &Self, x: &Self) -> Self {
        Self::around(pairs(&result.0, &x.0).flat_map(|(result, x)| operator.backward_union(result, x).pieces()))
    }

    fn forward_real_binary(operator: RealBinary, x: &Self, y: &Self) -> Self {
        Self::around(pairs(&x.0, &y.0).map(|(a, b)| operator.forward(a, b)))
    }
});
