//! The difference-bound matrix of an octagon, and its closures.
//!
//! Variable k has two vertices: 2k stands for it and 2k + 1 for its negation, so `v ^ 1` is −v. The matrix
//! holds a bound on each vertex and on each difference of two. It is *closed* when
//!
//! - the differences are shortest paths: `d(u, w) ≤ d(u, v) + d(v, w)`, and no cycle is negative;
//! - the vertices agree with them: `b(u) ≤ d(u, v) + b(v)`, `b(u) ≤ half(d(u, −u))` and `b(u) + b(−u) ≥ 0`.
//!
//! The strong closure (the tight one for integers, where `half` rounds down) is then
//! `min(d(u, v), b(u) + b(−v))`. That is read on demand and never stored, so a new bound on one variable
//! costs O(n) and not O(n²).

use lattice_core::{Failure, Outcome};

use super::scalar::Weight;

#[derive(Clone, Debug)]
pub(super) struct Matrix<W> {
    /// The lower triangle by blocks of two: u − v and (−v) − (−u) share a cell. A new variable only appends.
    pub(super) differences: Vec<W>,
    pub(super) vertices: Vec<W>,
}

/// A bound as it was before a change.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overwritten<W> {
    pub(super) from: u32,
    /// Equal to `from` for the bound of a vertex.
    pub(super) to: u32,
    weight: W,
}

/// Where incremental closure records its changes, and the space that it works in.
#[derive(Clone, Debug)]
pub(super) struct Journal<W> {
    pub(super) entries: Vec<Overwritten<W>>,
    starts: Vec<(usize, W)>,
    ends: Vec<(usize, W)>,
}

impl<W> Default for Journal<W> {
    fn default() -> Self {
        Self { entries: Vec::new(), starts: Vec::new(), ends: Vec::new() }
    }
}

impl<W> Journal<W> {
    /// A journal that seldom grows in one closure on so many vertices.
    pub(super) fn with_room(vertices: usize) -> Self {
        let room = || Vec::with_capacity(vertices);
        Self { entries: Vec::with_capacity(2 * vertices), starts: room(), ends: room() }
    }
}

#[inline]
pub(super) fn cell(from: usize, to: usize) -> usize {
    let (row, column) = if to <= from | 1 { (from, to) } else { (to ^ 1, from ^ 1) };
    (row + 1) * (row + 1) / 2 + column
}

/// The number of differences that a matrix on so many variables holds.
pub(super) fn cells(variables: usize) -> usize {
    2 * variables * (variables + 1)
}

impl<W: Weight> Matrix<W> {
    pub(super) fn new() -> Self {
        Self { differences: Vec::new(), vertices: Vec::new() }
    }

    /// Adds a variable that is related to no other, with bounds on it and on its negation.
    pub(super) fn push(&mut self, limits: [W; 2]) {
        let vertex = self.vertices.len();
        self.vertices.extend(limits);
        self.differences.resize(cells(vertex / 2 + 1), W::INFINITE);
        self.differences[cell(vertex, vertex)] = W::ZERO;
        self.differences[cell(vertex + 1, vertex + 1)] = W::ZERO;
    }

    /// Adds the variables of `other`, after those of `self`.
    pub(super) fn append(&mut self, other: &Self) {
        let offset = self.vertices.len();
        other.vertices.chunks_exact(2).for_each(|limits| self.push([limits[0], limits[1]]));
        for from in 0..other.vertices.len() {
            let row = &other.differences[cell(from, 0)..=cell(from, from | 1)];
            self.differences[cell(offset + from, offset)..][..row.len()].copy_from_slice(row);
        }
    }

    #[inline]
    pub(super) fn vertex(&self, vertex: usize) -> W {
        self.vertices[vertex]
    }

    /// The bound on `from − to` as it is stored, without regard to the bounds of the two.
    #[inline]
    pub(super) fn path(&self, from: usize, to: usize) -> W {
        self.differences[cell(from, to)]
    }

    /// The best bound on `from − to` that a closed matrix gives.
    #[inline]
    pub(super) fn difference(&self, from: usize, to: usize) -> W {
        self.path(from, to).least(self.vertices[from].plus(self.vertices[to ^ 1]))
    }

    /// Adds `vertex ≤ bound` to a closed matrix and closes it, in O(n).
    #[inline]
    pub(super) fn bound_vertex(&mut self, vertex: usize, bound: W, journal: &mut Journal<W>) -> Outcome {
        if bound >= self.vertices[vertex] {
            return Ok(());
        }
        (0..self.vertices.len())
            .try_for_each(|from| self.tighten(from, self.path(from, vertex).plus(bound), journal))
    }

    /// Adds `from − to ≤ bound` to a closed matrix and closes it. That takes O(n), and a step for each pair of a
    /// vertex that comes closer to `to` and one that comes closer from `from`: O(n²) at worst.
    #[inline]
    pub(super) fn bound_difference(
        &mut self,
        from: usize,
        to: usize,
        bound: W,
        journal: &mut Journal<W>,
    ) -> Outcome {
        if bound >= self.difference(from, to) {
            Ok(())
        } else if bound.plus(self.difference(to, from)) < W::ZERO {
            Err(Failure)
        } else if from == to ^ 1 {
            self.bound_vertex(from, bound.half(), journal)
        } else {
            self.add_edge(from, to, bound, journal)
        }
    }

    fn add_edge(&mut self, from: usize, to: usize, bound: W, journal: &mut Journal<W>) -> Outcome {
        // The constraint is also the edge from −to to −from, and a path may take one edge before the other.
        let (mirror_before, mirror_after) =
            (bound.plus(self.path(from ^ 1, from)), self.path(to, to ^ 1).plus(bound));
        let Journal { entries, starts, ends } = journal;
        starts.clear();
        ends.clear();
        for vertex in 0..self.vertices.len() {
            let start =
                self.path(vertex, from).least(self.path(vertex, to ^ 1).plus(mirror_before)).plus(bound);
            if start < self.path(vertex, to) {
                starts.push((vertex, start));
            }
            let end = self.path(to, vertex).least(mirror_after.plus(self.path(from ^ 1, vertex)));
            if bound.plus(end) < self.path(from, vertex) {
                ends.push((vertex, end));
            }
        }
        // Each pair is reached along the row that stores it: as it is, or as its mirror image.
        for (rows, columns, mirror) in [(&*starts, &*ends, 0), (&*ends, &*starts, 1)] {
            for &(row, first) in rows {
                let stored = &mut self.differences[cell(row ^ mirror, 0)..];
                for &(column, second) in columns.iter().take_while(|(column, _)| *column <= row | 1) {
                    let (through, weight) = (first.plus(second), stored[column ^ mirror]);
                    if through < weight {
                        if row == column {
                            return Err(Failure);
                        }
                        entries.push(Overwritten {
                            from: (row ^ mirror) as u32,
                            to: (column ^ mirror) as u32,
                            weight,
                        });
                        stored[column ^ mirror] = through;
                    }
                }
            }
        }
        for vertex in 0..self.vertices.len() {
            let through = |end: usize| self.path(vertex, end).plus(self.vertices[end]);
            let bound = self.path(vertex, vertex ^ 1).half().least(through(to)).least(through(from ^ 1));
            self.tighten(vertex, bound, journal)?;
        }
        Ok(())
    }

    #[inline]
    fn tighten(&mut self, vertex: usize, bound: W, journal: &mut Journal<W>) -> Outcome {
        let weight = self.vertices[vertex];
        if bound < weight {
            if bound.plus(self.vertices[vertex ^ 1]) < W::ZERO {
                return Err(Failure);
            }
            journal.entries.push(Overwritten { from: vertex as u32, to: vertex as u32, weight });
            self.vertices[vertex] = bound;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn undo(&mut self, entry: &Overwritten<W>) {
        if entry.from == entry.to {
            self.vertices[entry.from as usize] = entry.weight;
        } else {
            self.differences[cell(entry.from as usize, entry.to as usize)] = entry.weight;
        }
    }
}
