//! The matrix of an element, on the cheapest numbers that hold it exactly.
//!
//! Doubles add and compare small integers exactly, in half the room of 128 bits and two or more at a time. So
//! a matrix of integers starts on doubles, and moves to 128 bits for good when a weight is no longer small.

use std::borrow::Cow;

use lattice_core::Outcome;

use super::matrix::{Journal, Matrix};
use super::scalar::Weight;

/// The largest small weight. Strengthening may double it, and a path through every vertex then stays below 2⁵³.
const SMALL: i64 = 1 << 34;
const MOST_SMALL_VERTICES: usize = 1 << 15;

/// An integer, or +∞.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Small(f64);

impl Small {
    #[inline]
    fn of<W: Weight>(weight: W) -> Option<Self> {
        match weight.to_whole() {
            Some(value) => (value.unsigned_abs() <= SMALL as u128).then(|| Self::from_whole(value)),
            None => (weight == W::INFINITE).then_some(Self::INFINITE),
        }
    }

    #[inline]
    fn widened<W: Weight>(self) -> W {
        self.to_whole().map_or(W::INFINITE, W::from_whole)
    }

    #[inline]
    fn has_outgrown(self) -> bool {
        (self.0.abs() > SMALL as f64) & (self.0 < f64::INFINITY)
    }
}

impl Weight for Small {
    const ZERO: Self = Self(0.0);
    const INFINITE: Self = Self(f64::INFINITY);

    #[inline]
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    #[inline]
    fn half(self) -> Self {
        if self < Self::INFINITE { Self((self.0 as i64 >> 1) as f64) } else { self }
    }

    #[inline]
    fn to_whole(self) -> Option<i128> {
        (self < Self::INFINITE).then_some((self.0 as i64).into())
    }

    #[inline]
    fn from_whole(value: i128) -> Self {
        Self(value as i64 as f64)
    }
}

/// Where it is said to be closed, the strong closure is stored.
#[derive(Clone, Debug)]
pub(super) enum Bounds<W> {
    Small(Matrix<Small>),
    Large(Matrix<W>),
}

/// Does the same on either kind of matrix.
macro_rules! either {
    ($bounds:expr, $matrix:ident => $work:expr) => {
        match $bounds {
            Bounds::Small($matrix) => $work,
            Bounds::Large($matrix) => $work,
        }
    };
}

/// Chooses each bound from those of two matrices, which are first brought to one kind.
macro_rules! combine {
    ($ours:expr, $theirs:expr, $choose:expr) => {
        match ($ours, $theirs) {
            (Bounds::Small(ours), Bounds::Small(theirs)) => Bounds::Small(ours.combine(theirs, $choose)),
            (ours, theirs) => Bounds::Large(ours.large().combine(&theirs.large(), $choose)),
        }
    };
}

impl<W: Weight> Bounds<W> {
    /// No variable.
    pub(super) fn new() -> Self {
        if Small::of(W::ZERO).is_some() { Self::Small(Matrix::new()) } else { Self::Large(Matrix::new()) }
    }

    /// From a matrix that is closed, but need not be strongly.
    pub(super) fn of(mut matrix: Matrix<W>) -> Self {
        matrix.strengthen();
        let is_small = |weight: &W| Small::of(*weight).is_some();
        match is_small(&W::ZERO) && matrix.vertices.iter().chain(&matrix.differences).all(is_small) {
            true => Self::Small(matrix.map(|weight| Small::of(weight).unwrap_or(Small::INFINITE))),
            false => Self::Large(matrix),
        }
    }

    fn large(&self) -> Cow<'_, Matrix<W>> {
        match self {
            Self::Small(matrix) => Cow::Owned(matrix.map(Small::widened)),
            Self::Large(matrix) => Cow::Borrowed(matrix),
        }
    }

    #[inline]
    fn enlarge_if(&mut self, has_outgrown: bool) {
        if has_outgrown && matches!(self, Self::Small(_)) {
            *self = Self::Large(self.large().into_owned());
        }
    }

    #[inline]
    pub(super) fn vertex(&self, vertex: usize) -> W {
        match self {
            Self::Small(matrix) => matrix.vertex(vertex).widened(),
            Self::Large(matrix) => matrix.vertex(vertex),
        }
    }

    #[inline]
    pub(super) fn difference(&self, from: usize, to: usize) -> W {
        match self {
            Self::Small(matrix) => matrix.difference(from, to).widened(),
            Self::Large(matrix) => matrix.difference(from, to),
        }
    }

    /// Adds a free variable.
    pub(super) fn push(&mut self) {
        either!(self, matrix => matrix.push([Weight::INFINITE; 2]));
    }

    pub(super) fn swap_remove(&mut self, position: usize) {
        either!(self, matrix => matrix.swap_remove(position));
    }

    pub(super) fn select(&self, positions: &[Option<usize>]) -> Self {
        match self {
            Self::Small(matrix) => Self::Small(matrix.select(positions)),
            Self::Large(matrix) => Self::Large(matrix.select(positions)),
        }
    }

    /// Adds `from − to ≤ bound`, or `from ≤ bound`, by incremental closure.
    pub(super) fn bound(&mut self, from: usize, to: Option<usize>, bound: W) -> Outcome {
        fn add<W: Weight>(
            matrix: &mut Matrix<W>,
            from: usize,
            to: Option<usize>,
            bound: W,
        ) -> Outcome<Journal<W>> {
            let mut journal = Journal::with_room(matrix.vertices.len());
            match to {
                None => matrix.bound_vertex(from, bound, &mut journal)?,
                Some(to) => matrix.bound_difference(from, to, bound, &mut journal)?,
            }
            if journal.entries.iter().any(|entry| entry.from == entry.to) {
                matrix.strengthen();
            }
            Ok(journal)
        }
        if bound >= to.map_or_else(|| self.vertex(from), |to| self.difference(from, to)) {
            return Ok(());
        }
        let small = Small::of(bound);
        self.enlarge_if(small.is_none());
        let has_outgrown = match self {
            Self::Large(matrix) => return add(matrix, from, to, bound).map(drop),
            Self::Small(matrix) => {
                add(matrix, from, to, small.unwrap_or(Small::INFINITE))?.entries.iter().any(|entry| {
                    let (from, to) = (entry.from as usize, entry.to as usize);
                    if from == to { matrix.vertex(from) } else { matrix.path(from, to) }.has_outgrown()
                })
            }
        };
        self.enlarge_if(has_outgrown);
        Ok(())
    }

    /// See [`Matrix::assign`].
    pub(super) fn assign(&mut self, position: usize, source: usize, limits: [W; 2]) {
        let (small, mut has_outgrown) = (limits.map(Small::of), false);
        self.enlarge_if(small.contains(&None));
        match self {
            Self::Large(matrix) => matrix.assign(position, source, limits, |_| {}),
            Self::Small(matrix) => {
                let limits = small.map(|limit| limit.unwrap_or(Small::INFINITE));
                matrix.assign(position, source, limits, |weight| has_outgrown |= weight.has_outgrown());
            }
        }
        self.enlarge_if(has_outgrown);
    }

    /// The closure, unless no point is left.
    pub(super) fn closed(mut self) -> Option<Self> {
        self.enlarge_if(either!(&self, matrix => matrix.vertices.len()) > MOST_SMALL_VERTICES);
        either!(&mut self, matrix => matrix.close()).ok()?;
        if let Self::Small(Matrix { differences, vertices }) = &self {
            let has_outgrown =
                |weights: &[Small]| weights.iter().fold(false, |any, own| any | own.has_outgrown());
            self.enlarge_if(has_outgrown(differences) || has_outgrown(vertices));
        }
        either!(&mut self, matrix => matrix.strengthen());
        Some(self)
    }

    /// Whether this closed matrix satisfies every bound of `other`.
    pub(super) fn is_within(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Small(ours), Self::Small(theirs)) => ours.is_within(theirs),
            _ => self.large().is_within(&other.large()),
        }
    }

    /// The join of two closed matrices, which is closed.
    pub(super) fn join(&self, other: &Self) -> Self {
        combine!(self, other, |ours, theirs| if ours < theirs { theirs } else { ours })
    }

    pub(super) fn meet(&self, other: &Self) -> Option<Self> {
        combine!(self, other, Weight::least).closed()
    }

    pub(super) fn narrow(&self, next: &Self) -> Option<Self> {
        combine!(self, next, |ours, theirs| if ours < Weight::INFINITE { ours } else { theirs }).closed()
    }

    /// Moves each bound that the closed `next` breaks to the next of the sorted `stops`, or drops it.
    pub(super) fn widen(&self, next: &Self, stops: &[W]) -> Self {
        fn stopping<W: Weight>(stops: &[W]) -> impl Fn(W, W) -> W {
            move |ours, theirs| match theirs <= ours {
                true => ours,
                false => *stops.get(stops.partition_point(|stop| *stop < theirs)).unwrap_or(&W::INFINITE),
            }
        }
        if stops.is_empty() {
            return combine!(self, next, |ours, theirs| if theirs <= ours { ours } else { Weight::INFINITE });
        }
        let small: Option<Vec<Small>> = stops.iter().map(|stop| Small::of(*stop)).collect();
        let mut widened = match (self, next, small) {
            (Self::Small(ours), Self::Small(theirs), Some(stops)) => {
                Self::Small(ours.combine(theirs, stopping(&stops)))
            }
            _ => Self::Large(self.large().combine(&next.large(), stopping(stops))),
        };
        // A threshold is meant for x, not for 2x.
        either!(&mut widened, matrix => matrix.drop_doubles());
        widened
    }
}
