//! The operations that go over a whole matrix, row by row, so that they compile to vector instructions.
//!
//! They follow Miné, *The Octagon Abstract Domain* (2006).

use lattice_core::{Failure, Outcome};
use smallvec::SmallVec;

use super::matrix::{Matrix, cell, cells};
use super::scalar::Weight;

/// One weight for each vertex.
type Row<W> = SmallVec<[W; 32]>;

impl<W: Weight> Matrix<W> {
    /// The differences that are stored for `from`: those to the vertices up to `from | 1`.
    #[inline]
    fn stored(&self, from: usize) -> &[W] {
        &self.differences[cell(from, 0)..][..(from | 1) + 1]
    }

    fn row(&self, from: usize) -> Row<W> {
        let mut row = Row::with_capacity(self.vertices.len());
        row.extend_from_slice(self.stored(from));
        row.extend((row.len()..self.vertices.len()).map(|to| self.path(from, to)));
        row
    }

    /// Stores in a closed matrix the bound on each difference that those on its vertices give, in O(n²). The closure
    /// is then strong, and two such matrices can be compared and combined cell by cell.
    pub(super) fn strengthen(&mut self) {
        let mut ends = Row::from_slice(&self.vertices);
        ends.chunks_exact_mut(2).for_each(|pair| pair.swap(0, 1));
        let ends = ends.as_slice();
        for (from, start) in self.vertices.iter().enumerate().filter(|(_, start)| **start < W::INFINITE) {
            let stored = &mut self.differences[cell(from, 0)..][..(from | 1) + 1];
            stored.iter_mut().zip(ends).for_each(|(path, end)| *path = path.least(start.plus(*end)));
        }
    }

    pub(super) fn map<V>(&self, convert: impl Fn(W) -> V) -> Matrix<V> {
        let all = |weights: &[W]| weights.iter().map(|weight| convert(*weight)).collect();
        Matrix { differences: all(&self.differences), vertices: all(&self.vertices) }
    }

    /// The matrix whose variables are those at `positions`, or are new and free.
    pub(super) fn select(&self, positions: &[Option<usize>]) -> Self {
        let vertices: Vec<Option<usize>> =
            positions.iter().flat_map(|position| [0, 1].map(|sign| Some(2 * (*position)? + sign))).collect();
        let mut differences = Vec::with_capacity(cells(positions.len()));
        for (row, from) in vertices.iter().enumerate() {
            let path =
                |to: &Option<usize>| from.zip(*to).map_or(W::INFINITE, |(from, to)| self.path(from, to));
            differences.extend(vertices[..=row | 1].iter().map(path));
            differences[cell(row, row)] = W::ZERO;
        }
        let vertices = vertices.iter().map(|own| own.map_or(W::INFINITE, |own| self.vertex(own))).collect();
        Self { differences, vertices }
    }

    /// Chooses each bound from the two that the matrices store for it.
    #[inline]
    pub(super) fn combine(&self, other: &Self, choose: impl Fn(W, W) -> W) -> Self {
        let all = |ours: &[W], theirs: &[W]| ours.iter().zip(theirs).map(|(a, b)| choose(*a, *b)).collect();
        Self {
            differences: all(&self.differences, &other.differences),
            vertices: all(&self.vertices, &other.vertices),
        }
    }

    /// Drops the bounds on u − (−u), which only repeat those of the vertices.
    pub(super) fn drop_doubles(&mut self) {
        (0..self.vertices.len()).for_each(|vertex| self.differences[cell(vertex, vertex ^ 1)] = W::INFINITE);
    }

    /// Whether this strongly closed matrix satisfies every bound of `other`.
    pub(super) fn is_within(&self, other: &Self) -> bool {
        // A run without an early exit vectorises.
        let holds =
            |(ours, theirs): (&[W], &[W])| ours.iter().zip(theirs).fold(true, |all, (a, b)| all & (a <= b));
        holds((&self.vertices, &other.vertices))
            && self.differences.chunks(64).zip(other.differences.chunks(64)).all(holds)
    }

    /// Closes the matrix from scratch, in O(n³), by Floyd and Warshall's algorithm on both vertices of a
    /// variable at once.
    pub(super) fn close(&mut self) -> Outcome {
        let vertices = 0..self.vertices.len();
        for plain in vertices.clone().step_by(2) {
            let old = [self.row(plain), self.row(plain + 1)];
            let [first, second]: [Row<W>; 2] = [0, 1].map(|sign| {
                let turn = old[sign][plain + 1 - sign];
                old[sign]
                    .iter()
                    .zip(&old[1 - sign])
                    .map(|(own, other)| own.least(turn.plus(*other)))
                    .collect()
            });
            let (first, second) = (first.as_slice(), second.as_slice());
            for from in vertices.clone() {
                let (to_first, to_second) = (old[1][from ^ 1], old[0][from ^ 1]);
                if to_first < W::INFINITE || to_second < W::INFINITE {
                    let stored = &mut self.differences[cell(from, 0)..][..(from | 1) + 1];
                    for (path, (first, second)) in stored.iter_mut().zip(first.iter().zip(second)) {
                        *path = path.least(to_first.plus(*first).least(to_second.plus(*second)));
                    }
                    // Going on around a negative cycle would make the weights grow exponentially.
                    if stored[from] < W::ZERO {
                        return Err(Failure);
                    }
                }
            }
        }
        for vertex in vertices.clone() {
            self.vertices[vertex] = self.vertices[vertex].least(self.path(vertex, vertex ^ 1).half());
        }
        for from in vertices.clone() {
            let through = vertices.clone().map(|to| self.path(from, to).plus(self.vertices[to]));
            self.vertices[from] = through.fold(self.vertices[from], W::least);
        }
        if vertices.into_iter().any(|vertex| self.difference(vertex, vertex) < W::ZERO) {
            Err(Failure)
        } else {
            Ok(())
        }
    }

    /// Makes the variable at `position` the vertex `source` plus an offset with these limits, in O(n). A strongly
    /// closed matrix stays so. `note` sees each new weight.
    pub(super) fn assign(&mut self, position: usize, source: usize, limits: [W; 2], mut note: impl FnMut(W)) {
        let (target, mut noted) = (2 * position, |weight: W| {
            note(weight);
            weight
        });
        // The four bounds between two variables lie in two runs of two cells.
        let block = |own: usize, other: usize| match own > other {
            true => (cell(2 * own, 2 * other), cell(2 * own + 1, 2 * other), false),
            false => (cell(2 * other, 2 * own), cell(2 * other + 1, 2 * own), true),
        };
        let square = |(first, second, is_mirrored): (usize, usize, bool)| match is_mirrored {
            false => [[first, first + 1], [second, second + 1]],
            true => [[second + 1, first + 1], [second, first]],
        };
        for other in (0..self.vertices.len() / 2).filter(|other| *other != position && *other != source / 2) {
            let [plain, negated] =
                square(block(source / 2, other)).map(|row| row.map(|at| self.differences[at]));
            let rows = if source.is_multiple_of(2) { [plain, negated] } else { [negated, plain] };
            let targets = square(block(position, other));
            for (sign, to) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                self.differences[targets[sign][to]] = noted(rows[sign][to].plus(limits[sign]));
            }
        }
        let own =
            [0, 1].map(|sign| (self.vertex(source ^ sign), self.path(source ^ sign, source ^ sign ^ 1)));
        for (sign, (vertex, double)) in own.into_iter().enumerate() {
            let (from, offset) = (target + sign, limits[sign]);
            self.vertices[from] = noted(vertex.plus(offset));
            self.differences[cell(from, from ^ 1)] = noted(double.plus(offset).plus(offset));
            if source / 2 != position {
                self.differences[cell(from, source ^ sign)] = offset;
                self.differences[cell(from, source ^ sign ^ 1)] = noted(double.plus(offset));
            }
        }
    }

    /// Removes the variable at `position`, whose place the last one takes, in O(n).
    pub(super) fn swap_remove(&mut self, position: usize) {
        let last = self.vertices.len() / 2 - 1;
        for sign in [0, 1] {
            let (from, moved) = (2 * position + sign, 2 * last + sign);
            for to in (0..2 * last).filter(|to| to / 2 != position) {
                self.differences[cell(from, to)] = self.path(moved, to);
            }
            self.differences[cell(from, from ^ 1)] = self.path(moved, moved ^ 1);
            self.vertices[from] = self.vertices[moved];
        }
        self.differences.truncate(cells(last));
        self.vertices.truncate(2 * last);
    }
}
