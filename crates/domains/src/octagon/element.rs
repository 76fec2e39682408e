//! Octagons as values: a lattice with widening, for static analysis.

use std::fmt;

use lattice_core::{Lattice, Variable, Widen};

use super::matrix::{Journal, Matrix};
use super::scalar::Weight;
use super::sum::Signed;
use super::{Scalar, SignedSum};

/// One octagon: the points that satisfy a conjunction of ±x ± y ≤ c. A variable that it never met is free.
///
/// It is always closed: tightly over the integers (`i64`), and strongly over the reals (`f64`). So projection,
/// entailment and the order are exact, and `join` is the least octagon that holds both. Over the reals that
/// is up to rounding, which is always outward. With n variables, `meet` takes O(n³) and the rest O(n²) at most.
///
/// To solve constraints, use the domain [`Octagon`](super::Octagon).
///
/// ```
/// use domains::{OctagonElement, SignedSum};
/// use lattice_core::{Hull, Lattice, Model};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(..), model.integer(..));
/// let mut octagon = OctagonElement::<i64>::top();
/// octagon.constrain(SignedSum::sum(x, y), 5);
/// octagon.constrain(SignedSum::difference(x, y), 0);
/// assert_eq!(octagon.project(x), Hull::from(..=2));
/// ```
#[derive(Clone)]
pub struct OctagonElement<N: Scalar = i64> {
    variables: Vec<Variable>,
    /// `None` for ⊥.
    closed: Option<Matrix<N::Weight>>,
    /// The result of widening before it was closed. Closure can bring a dropped bound back, so widening
    /// becomes stationary only if it goes on from here.
    widened: Option<Matrix<N::Weight>>,
}

/// A matrix read through another list of variables.
struct Aligned<'a, W> {
    matrix: &'a Matrix<W>,
    positions: Vec<Option<usize>>,
    difference: fn(&Matrix<W>, usize, usize) -> W,
}

impl<'a, W: Weight> Aligned<'a, W> {
    fn new(matrix: &'a Matrix<W>, own: &[Variable], wanted: &[Variable]) -> Self {
        let positions = wanted.iter().map(|variable| own.iter().position(|own| own == variable)).collect();
        Self { matrix, positions, difference: Matrix::difference }
    }

    fn locate(&self, vertex: usize) -> Option<usize> {
        Some(2 * self.positions[vertex / 2]? + vertex % 2)
    }

    fn vertex(&self, vertex: usize) -> W {
        self.locate(vertex).map_or(W::INFINITE, |vertex| self.matrix.vertex(vertex))
    }

    fn difference(&self, from: usize, to: usize) -> W {
        let ends = self.locate(from).zip(self.locate(to));
        ends.map_or(W::INFINITE, |(from, to)| (self.difference)(self.matrix, from, to))
    }

    fn combine(&self, other: &Self, choose: impl Fn(W, W) -> W) -> Matrix<W> {
        Matrix::from_bounds(
            self.positions.len(),
            |vertex| choose(self.vertex(vertex), other.vertex(vertex)),
            |from, to| choose(self.difference(from, to), other.difference(from, to)),
        )
    }
}

impl<N: Scalar> OctagonElement<N> {
    /// Adds `sum ≤ bound`, by incremental closure.
    pub fn constrain(&mut self, sum: impl Into<SignedSum>, bound: N) {
        self.bound(sum.into(), bound.weight());
    }

    /// Keeps the points at which `sum` lies in `range`.
    pub fn embed(&mut self, sum: impl Into<SignedSum>, range: &N::Range) {
        let (sum, [above, below]) = (sum.into(), N::limits(range));
        self.bound(sum, above);
        self.bound(-sum, below);
    }

    /// The values that `sum` takes.
    pub fn project(&self, sum: impl Into<SignedSum>) -> N::Range {
        let sum = sum.into();
        if self.is_bottom() { N::Range::bottom() } else { N::range([self.limit(sum), self.limit(-sum)]) }
    }

    /// Whether `sum ≤ bound` holds at every point.
    pub fn entails(&self, sum: impl Into<SignedSum>, bound: N) -> bool {
        self.is_bottom() || self.limit(sum.into()) <= bound.weight()
    }

    /// Frees `variable`, and keeps what followed through it about the others.
    pub fn forget(&mut self, variable: Variable) {
        let kept: Vec<Variable> = self.variables.iter().copied().filter(|own| *own != variable).collect();
        let closed = self.aligned(&kept).map(|old| old.combine(&old, |bound, _| bound));
        *self = Self { variables: kept, closed, widened: None };
    }

    /// The assignment `target := source + offset`, for any offset in a range. It is exact if `source` is one
    /// variable or its negation, which may be `target` itself.
    pub fn assign(&mut self, target: Variable, source: impl Into<SignedSum>, offset: &N::Range) {
        // The new value lives under a name that no model can have until the old one is forgotten.
        let (fresh, source) = (Variable::new(u32::MAX, target.sort()), source.into());
        let plain = Signed { variable: fresh, negated: false };
        let [above, below] = N::limits(offset);
        if offset.is_bottom() {
            *self = Self::bottom();
        }
        let parts = [(source.first, source.second)]
            .into_iter()
            .chain(source.second.map(|second| (second, Some(source.first))));
        for (term, rest) in parts {
            let rest = rest.map(|first| SignedSum { first, second: None });
            let limit = |rest: Option<SignedSum>| rest.map_or(N::Weight::ZERO, |rest| self.limit(rest));
            let (above, below) = (above.plus(limit(rest)), below.plus(limit(rest.map(|rest| -rest))));
            let gap = SignedSum { first: plain, second: Some(Signed { negated: !term.negated, ..term }) };
            self.bound(gap, above);
            self.bound(-gap, below);
        }
        self.bound(fresh.into(), above.plus(self.limit(source)));
        self.bound(-SignedSum::from(fresh), below.plus(self.limit(-source)));
        self.forget(target);
        self.variables.iter_mut().filter(|own| **own == fresh).for_each(|own| *own = target);
    }

    fn locate(&self, term: Signed) -> Option<usize> {
        Some(2 * self.variables.iter().position(|own| *own == term.variable)? + usize::from(term.negated))
    }

    fn limit(&self, sum: SignedSum) -> N::Weight {
        let known = || match sum.second {
            None => Some(self.closed.as_ref()?.vertex(self.locate(sum.first)?)),
            Some(second) if second == (-sum).first => Some(N::Weight::ZERO),
            Some(second) => {
                Some(self.closed.as_ref()?.difference(self.locate(sum.first)?, self.locate(second)? ^ 1))
            }
        };
        known().unwrap_or(N::Weight::INFINITE)
    }

    fn bound(&mut self, sum: SignedSum, bound: N::Weight) {
        let Some(mut matrix) = self.closed.take() else { return };
        let mut vertex = |term: Signed| {
            self.locate(term).unwrap_or_else(|| {
                matrix.push([N::Weight::INFINITE; 2]);
                self.variables.push(term.variable);
                2 * (self.variables.len() - 1) + usize::from(term.negated)
            })
        };
        let outcome = match (vertex(sum.first), sum.second.map(vertex)) {
            (first, None) => matrix.bound_vertex(first, bound, &mut Journal::default()),
            (first, Some(second)) => {
                matrix.bound_difference(first, second ^ 1, bound, &mut Journal::default())
            }
        };
        self.closed = outcome.ok().map(|()| matrix);
        self.widened = None;
    }

    fn aligned(&self, variables: &[Variable]) -> Option<Aligned<'_, N::Weight>> {
        Some(Aligned::new(self.closed.as_ref()?, &self.variables, variables))
    }

    fn variables_with(&self, other: &Self) -> Vec<Variable> {
        let added = other.variables.iter().filter(|variable| !self.variables.contains(variable));
        self.variables.iter().chain(added).copied().collect()
    }

    fn closure(variables: Vec<Variable>, mut matrix: Matrix<N::Weight>) -> Self {
        Self { variables, closed: matrix.close().ok().map(|()| matrix), widened: None }
    }

    /// Chooses each bound from those of the two and closes the result; ⊥ if either is.
    fn intersect(&self, other: &Self, choose: impl Fn(N::Weight, N::Weight) -> N::Weight) -> Self {
        let variables = self.variables_with(other);
        match self.aligned(&variables).zip(other.aligned(&variables)) {
            Some((ours, theirs)) => Self::closure(variables, ours.combine(&theirs, choose)),
            None => Self::bottom(),
        }
    }
}

impl<N: Scalar> Lattice for OctagonElement<N> {
    fn top() -> Self {
        Self { variables: Vec::new(), closed: Some(Matrix::new()), widened: None }
    }

    fn bottom() -> Self {
        Self { variables: Vec::new(), closed: None, widened: None }
    }

    fn meet(&self, other: &Self) -> Self {
        self.intersect(other, Weight::least)
    }

    fn join(&self, other: &Self) -> Self {
        match self.aligned(&self.variables).zip(other.aligned(&self.variables)) {
            Some((ours, theirs)) => {
                let closed = Some(ours.combine(&theirs, |a, b| if a < b { b } else { a }));
                Self { variables: self.variables.clone(), closed, widened: None }
            }
            None => if self.is_bottom() { other } else { self }.clone(),
        }
    }

    fn is_within(&self, other: &Self) -> bool {
        let Some((ours, theirs)) = self.aligned(&other.variables).zip(other.closed.as_ref()) else {
            return self.is_bottom();
        };
        (0..2 * other.variables.len()).all(|from| {
            ours.vertex(from) <= theirs.vertex(from)
                && (0..from).all(|to| ours.difference(from, to) <= theirs.difference(from, to))
        })
    }

    fn is_bottom(&self) -> bool {
        self.closed.is_none()
    }
}

impl<N: Scalar> Widen for OctagonElement<N> {
    /// Drops each constraint that `next` does not satisfy.
    fn widen(&self, next: &Self) -> Self {
        let Some((mut ours, theirs)) = self.aligned(&self.variables).zip(next.aligned(&self.variables))
        else {
            return self.join(next);
        };
        if let Some(matrix) = &self.widened {
            ours = Aligned { matrix, difference: Matrix::path, ..ours };
        }
        let widened =
            ours.combine(&theirs, |ours, theirs| if theirs <= ours { ours } else { Weight::INFINITE });
        Self { widened: Some(widened.clone()), ..Self::closure(self.variables.clone(), widened) }
    }

    /// Takes from `next` each bound that is missing.
    fn narrow(&self, next: &Self) -> Self {
        self.intersect(next, |ours, theirs| if ours < Weight::INFINITE { ours } else { theirs })
    }
}

impl<N: Scalar> PartialEq for OctagonElement<N> {
    fn eq(&self, other: &Self) -> bool {
        self.is_within(other) && other.is_within(self)
    }
}

impl<N: Scalar> fmt::Debug for OctagonElement<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom() {
            return formatter.write_str("⊥");
        }
        let mut bounds = formatter.debug_map();
        let mut show = |name: fmt::Arguments<'_>, sum: SignedSum| {
            if self.project(sum) != N::Range::top() {
                bounds.entry(&name, &self.project(sum));
            }
        };
        for (position, &x) in self.variables.iter().enumerate() {
            show(format_args!("{x:?}"), x.into());
            for &y in &self.variables[position + 1..] {
                show(format_args!("{x:?} - {y:?}"), SignedSum::difference(x, y));
                show(format_args!("{x:?} + {y:?}"), SignedSum::sum(x, y));
            }
        }
        bounds.finish()
    }
}
