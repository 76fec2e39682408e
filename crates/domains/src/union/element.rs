//! The elements and their order.

use std::fmt;
use std::marker::PhantomData;

use lattice_core::{Lattice, Sort, Value};
use smallvec::SmallVec;

use super::merging::{Pieces, by_bounds, merge};

/// A union of at most `N` elements of a lattice of integers. For reals and sets, write [`ValueUnion`].
///
/// ```
/// use domains::{Congruence, Interval, Union};
/// use lattice_core::{IntegerBinary, IntegerLattice, Lattice};
///
/// let ranges = Union::<Interval, 2>::new([0..=1, 10..=11].map(Interval::from));
/// // The sums are 0..2, 10..12 and 20..22, so one gap has to go.
/// let sums = Union::forward_binary(IntegerBinary::Add, &ranges, &ranges);
/// assert_eq!(sums.to_string(), "0..12 ∪ 20..22");
///
/// let classes = Union::<Congruence>::new([Congruence::new(6, 1), Congruence::new(6, 2)]);
/// assert!(classes.contains(8) && !classes.contains(9));
/// ```
///
/// Each operator is that of `V`, applied to every combination of pieces. So while its result has at most `N` pieces it
/// is exact wherever that of `V` is, and at least as strong elsewhere. Beyond that the closest pieces are joined, which
/// for intervals keeps the widest gaps. There is then no least result, so operations are sound but neither best nor
/// monotone. A narrowing joins only what came from one piece, and never gives a value back.
///
/// One union is within another if each of its pieces is within one of the other's. For intervals that is inclusion,
/// since ranges that touch are joined. It is finer for other lattices: 2ℤ ∪ 2ℤ + 1 is below ℤ.
///
/// The third parameter tells `Union` from `ValueUnion`, which Rust needs in order to implement a trait for each.
pub struct Union<V, const N: usize = 4, S = OfIntegers> {
    pieces: Pieces<V>,
    sort: PhantomData<fn() -> S>,
}

/// A [`Union`] of at most `N` elements of a lattice of reals or of sets.
///
/// ```
/// use domains::{RealInterval, ValueUnion};
/// use lattice_core::{Lattice, RealUnary, Value};
///
/// let squares = ValueUnion::<RealInterval>::new(RealInterval::new(4.0, 9.0));
/// let roots = ValueUnion::backward_real_unary(RealUnary::Square, &squares, &ValueUnion::top());
/// assert_eq!(roots.to_string(), "[-3.0, -2.0] ∪ [2.0, 3.0]");
/// ```
pub type ValueUnion<V, const N: usize = 4> = Union<V, N, OfRealsOrSets>;

mod sealed {
    #[derive(Debug)]
    pub enum OfIntegers {}

    #[derive(Debug)]
    pub enum OfRealsOrSets {}
}
use sealed::{OfIntegers, OfRealsOrSets};

impl<V: Value, const N: usize, S: 'static> Union<V, N, S> {
    /// A union that holds all of `pieces`.
    pub fn new(pieces: impl IntoIterator<Item = V>) -> Self {
        Self::from_pieces(merge(pieces.into_iter().map(|piece| (0, piece)).collect(), N))
    }

    /// The pieces, in no particular order. None is ⊥ or within another.
    pub fn pieces(&self) -> &[V] {
        &self.pieces
    }

    pub(super) fn from_pieces(pieces: Pieces<V>) -> Self {
        const { assert!(N > 0, "a union needs room for one piece") };
        Self { pieces, sort: PhantomData }
    }

    /// The union of what `narrow` leaves of each piece.
    pub(super) fn narrowed<I: IntoIterator<Item = V>>(&self, mut narrow: impl FnMut(&V) -> I) -> Self {
        let mut parts = SmallVec::new();
        for (group, piece) in self.pieces.iter().enumerate() {
            parts.extend(narrow(piece).into_iter().map(|part| (group, part)));
        }
        Self::from_pieces(merge(parts, N))
    }

    /// The unions of what `narrow` leaves of each pair of pieces.
    pub(super) fn narrowed_pairs(
        x: &Self,
        y: &Self,
        narrow: impl Fn(&V, &V, &mut Vec<(V, V)>),
    ) -> (Self, Self) {
        let (mut left, mut right, mut parts) = (SmallVec::new(), SmallVec::new(), Vec::new());
        for (first, a) in x.pieces.iter().enumerate() {
            for (second, b) in y.pieces.iter().enumerate() {
                narrow(a, b, &mut parts);
                for (a, b) in parts.drain(..).filter(|(a, b)| !a.is_bottom() && !b.is_bottom()) {
                    left.push((first, a));
                    right.push((second, b));
                }
            }
        }
        (Self::from_pieces(merge(left, N)), Self::from_pieces(merge(right, N)))
    }

    pub(super) fn covers(&self, piece: &V) -> bool {
        self.pieces.iter().any(|own| piece.is_within(own))
    }

    /// The first piece against the others.
    fn split_pieces(&self) -> Option<(Self, Self)> {
        let (first, rest) = self.pieces.split_first().filter(|(_, rest)| !rest.is_empty())?;
        let parts = (Self::new([first.clone()]), Self::from_pieces(rest.iter().cloned().collect()));
        (parts.0.join(&parts.1) == *self).then_some(parts)
    }
}

impl<V: Value, const N: usize, S: 'static> Lattice for Union<V, N, S> {
    /// Search takes reals and sets piece by piece. For integers it follows its choice of value, as on a bitset.
    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> =
        if matches!(V::SORT, Sort::Integer) { None } else { Some(Self::split_pieces) };

    fn top() -> Self {
        Self::new([V::top()])
    }

    fn bottom() -> Self {
        Self::from_pieces(Pieces::new())
    }

    fn meet(&self, other: &Self) -> Self {
        self.narrowed(|piece| match other.covers(piece) {
            true => Pieces::from_elem(piece.clone(), 1),
            false => other.pieces.iter().map(|theirs| piece.meet(theirs)).collect(),
        })
    }

    fn join(&self, other: &Self) -> Self {
        if other.is_within(self) {
            return self.clone();
        } else if self.is_within(other) {
            return other.clone();
        }
        Self::new(self.pieces.iter().chain(&other.pieces).cloned())
    }

    fn is_within(&self, other: &Self) -> bool {
        self.pieces.iter().all(|piece| other.covers(piece))
    }

    fn is_bottom(&self) -> bool {
        self.pieces.is_empty()
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.pieces.iter().any(|piece| other.pieces.iter().any(|theirs| piece.overlaps(theirs)))
    }
}

impl<V: Clone, const N: usize, S> Clone for Union<V, N, S> {
    fn clone(&self) -> Self {
        Self { pieces: self.pieces.clone(), sort: PhantomData }
    }
}

impl<V: PartialEq, const N: usize, S> PartialEq for Union<V, N, S> {
    fn eq(&self, other: &Self) -> bool {
        self.pieces.len() == other.pieces.len()
            && self.pieces.iter().all(|piece| other.pieces.contains(piece))
    }
}

/// The pieces from the lowest up, each in its `Debug` form, which every lattice has.
impl<V: Value, const N: usize, S> fmt::Display for Union<V, N, S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut sorted: Vec<&V> = self.pieces.iter().collect();
        sorted.sort_by(|a, b| by_bounds(*a, *b));
        let Some((first, rest)) = sorted.split_first() else { return formatter.write_str("∅") };
        write!(formatter, "{first:?}")?;
        rest.iter().try_for_each(|piece| write!(formatter, " ∪ {piece:?}"))
    }
}

impl<V: Value, const N: usize, S> fmt::Debug for Union<V, N, S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
