//! Octagons as values: a lattice with widening, for static analysis.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use lattice_core::{Lattice, Thresholds, Variable, Widen};

use super::bounds::Bounds;
use super::scalar::Weight;
use super::sum::Signed;
use super::{Scalar, SignedSum};

/// One octagon: the points that satisfy a conjunction of ±x ± y ≤ c. A variable that it never met is free.
///
/// It is always closed: tightly over the integers (`i64`), and strongly over the reals (`f64`). So projection,
/// entailment and the order are exact, and `join` is the least octagon that holds both. Over the reals that
/// is up to rounding, which is always outward. With n variables, `meet`, `narrow` and the first use of a widened
/// octagon take O(n³), and the rest O(n²) at most.
///
/// It is the [`Element`](lattice_core::Element) of the domain [`Octagon`](super::Octagon), which solves constraints.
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
    /// In the order of the matrix. The states of one program mostly share the list.
    pub(super) variables: Arc<Vec<Variable>>,
    state: State<N::Weight>,
}

#[derive(Clone)]
enum State<W> {
    Bottom,
    Closed(Bounds<W>),
    /// Shared, so that its clones close it once between them.
    Widened(Arc<Widened<W>>),
}

/// Closure can bring a dropped bound back, so widening becomes stationary only if it goes on from the open matrix.
struct Widened<W> {
    open: Bounds<W>,
    closed: OnceLock<Bounds<W>>,
}

impl<W: Weight> State<W> {
    fn widened(open: Bounds<W>) -> Self {
        Self::Widened(Arc::new(Widened { open, closed: OnceLock::new() }))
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
        if let Some((position, bounds)) =
            self.position(variable).and_then(|at| Some((at, self.closed_mut()?)))
        {
            bounds.swap_remove(position);
            Arc::make_mut(&mut self.variables).swap_remove(position);
        }
    }

    /// The assignment `target := source + offset`, for any offset in a range. It is exact if `source` is one
    /// variable or its negation, which may be `target` itself.
    pub fn assign(&mut self, target: Variable, source: impl Into<SignedSum>, offset: &N::Range) {
        match source.into() {
            _ if offset.is_bottom() => *self = Self::bottom(),
            SignedSum { first, second: None } => self.assign_signed(target, first, N::limits(offset)),
            pair => self.assign_pair(target, pair, N::limits(offset)),
        }
    }

    pub(super) fn assign_signed(&mut self, target: Variable, source: Signed, limits: [N::Weight; 2]) {
        let (target, source) =
            (self.enrol(target), 2 * self.enrol(source.variable) + usize::from(source.negated));
        if let Some(bounds) = self.closed_mut() {
            bounds.assign(target, source, limits);
        }
    }

    fn assign_pair(&mut self, target: Variable, source: SignedSum, [above, below]: [N::Weight; 2]) {
        // The new value lives under a name that no model can have until the old one is forgotten.
        let fresh = Variable::new(u32::MAX, target.sort());
        let plain = Signed { variable: fresh, negated: false };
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
        self.rename(fresh, target);
    }

    /// Forgets `to`, and gives its name to `from`, which is another variable.
    pub(super) fn rename(&mut self, from: Variable, to: Variable) {
        self.forget(to);
        if let Some(position) = self.position(from) {
            Arc::make_mut(&mut self.variables)[position] = to;
        }
    }

    /// An element from a closed matrix, or ⊥ from none.
    pub(super) fn of(variables: Arc<Vec<Variable>>, closed: Option<Bounds<N::Weight>>) -> Self {
        closed.map_or_else(Self::bottom, |closed| Self { variables, state: State::Closed(closed) })
    }

    /// The closed matrix, unless the element is ⊥.
    #[inline]
    pub(super) fn closed(&self) -> Option<&Bounds<N::Weight>> {
        match &self.state {
            State::Bottom => None,
            State::Closed(closed) => Some(closed),
            // A widened octagon holds a point, so its closure does not fail.
            State::Widened(own) => {
                Some(own.closed.get_or_init(|| own.open.clone().closed().unwrap_or_else(|| own.open.clone())))
            }
        }
    }

    #[inline]
    fn closed_mut(&mut self) -> Option<&mut Bounds<N::Weight>> {
        if matches!(self.state, State::Widened(_)) {
            self.state = State::Closed(self.closed()?.clone());
        }
        if let State::Closed(closed) = &mut self.state { Some(closed) } else { None }
    }

    /// The matrix from which widening goes on.
    fn stored(&self) -> Option<&Bounds<N::Weight>> {
        if let State::Widened(own) = &self.state { Some(&own.open) } else { self.closed() }
    }

    #[inline]
    pub(super) fn position(&self, variable: Variable) -> Option<usize> {
        self.variables.iter().position(|own| *own == variable)
    }

    /// The position of a variable, which is added if it is new. On ⊥ it means nothing.
    #[inline]
    pub(super) fn enrol(&mut self, variable: Variable) -> usize {
        self.position(variable).unwrap_or_else(|| {
            match &mut self.state {
                State::Bottom => return 0,
                State::Closed(closed) => closed.push(),
                State::Widened(own) => {
                    let mut open = own.open.clone();
                    open.push();
                    self.state = State::widened(open);
                }
            }
            Arc::make_mut(&mut self.variables).push(variable);
            self.variables.len() - 1
        })
    }

    fn locate(&self, term: Signed) -> Option<usize> {
        Some(2 * self.position(term.variable)? + usize::from(term.negated))
    }

    pub(super) fn limit(&self, sum: SignedSum) -> N::Weight {
        let known = || match sum.second {
            None => Some(self.closed()?.vertex(self.locate(sum.first)?)),
            Some(second) if second == (-sum).first => Some(N::Weight::ZERO),
            Some(second) => {
                Some(self.closed()?.difference(self.locate(sum.first)?, self.locate(second)? ^ 1))
            }
        };
        known().unwrap_or(N::Weight::INFINITE)
    }

    pub(super) fn bound(&mut self, sum: SignedSum, bound: N::Weight) {
        let mut vertex = |term: Signed| 2 * self.enrol(term.variable) + usize::from(term.negated);
        let (from, to) = (vertex(sum.first), sum.second.map(|second| vertex(second) ^ 1));
        if self.closed_mut().is_some_and(|bounds| bounds.bound(from, to, bound).is_err()) {
            *self = Self::bottom();
        }
    }

    /// The same octagon with these names for its variables, in the order of the matrix.
    pub(super) fn renamed(&self, variables: Vec<Variable>) -> Self {
        Self { variables: Arc::new(variables), state: self.state.clone() }
    }

    /// The closed matrix on another list of variables.
    #[inline]
    fn aligned(&self, variables: &Arc<Vec<Variable>>) -> Option<Cow<'_, Bounds<N::Weight>>> {
        if Arc::ptr_eq(&self.variables, variables) || self.variables == *variables {
            return self.closed().map(Cow::Borrowed);
        }
        let positions: Vec<_> = variables.iter().map(|variable| self.position(*variable)).collect();
        Some(Cow::Owned(self.closed()?.select(&positions)))
    }

    /// Combines the matrices on the variables of both; ⊥ if either is.
    fn intersect(
        &self,
        other: &Self,
        combine: impl Fn(&Bounds<N::Weight>, &Bounds<N::Weight>) -> Option<Bounds<N::Weight>>,
    ) -> Self {
        let mut variables = self.variables.clone();
        for added in other.variables.iter().filter(|variable| self.position(**variable).is_none()) {
            Arc::make_mut(&mut variables).push(*added);
        }
        let closed = self.aligned(&variables).zip(other.aligned(&variables));
        Self::of(variables, closed.and_then(|(ours, theirs)| combine(&ours, &theirs)))
    }

    /// Shows `visit` the limits of each sum and difference of two variables that their own bounds do not imply.
    pub(super) fn for_each_relation(&self, mut visit: impl FnMut(SignedSum, [N::Weight; 2])) {
        let Some(closed) = self.closed() else { return };
        let mut positions: Vec<usize> = (0..self.variables.len()).collect();
        positions.sort_by_key(|position| self.variables[*position]);
        for (rank, &x) in positions.iter().enumerate() {
            for (&y, negated) in positions[rank + 1..].iter().flat_map(|y| [(y, true), (y, false)]) {
                let limits = [0, 1].map(|sign| {
                    let (from, to) = (2 * x + sign, 2 * y + (sign ^ usize::from(!negated)));
                    let (limit, implied) =
                        (closed.difference(from, to), closed.vertex(from).plus(closed.vertex(to ^ 1)));
                    if limit < implied { limit } else { N::Weight::INFINITE }
                });
                if limits != [N::Weight::INFINITE; 2] {
                    let second = Some(Signed { variable: self.variables[y], negated });
                    visit(SignedSum { second, ..self.variables[x].into() }, limits);
                }
            }
        }
    }

    fn widen_to(&self, next: &Self, stops: &[N::Weight]) -> Self {
        let Some((ours, theirs)) = self.stored().zip(next.aligned(&self.variables)) else {
            return self.join(next);
        };
        let open = ours.widen(&theirs, stops);
        Self { variables: self.variables.clone(), state: State::widened(open) }
    }
}

impl<N: Scalar> Lattice for OctagonElement<N> {
    fn top() -> Self {
        Self { variables: Arc::default(), state: State::Closed(Bounds::new()) }
    }

    fn bottom() -> Self {
        Self { variables: Arc::default(), state: State::Bottom }
    }

    fn meet(&self, other: &Self) -> Self {
        let (few, all) = (other.variables.len(), self.variables.len());
        if other.is_bottom() || 2 * few > all || few * few > 4 * all {
            return self.intersect(other, Bounds::meet);
        }
        // A few incremental closures cost less than a full one.
        let mut met = self.clone();
        let mut add = |sum: SignedSum, [above, below]: [N::Weight; 2]| {
            met.bound(sum, above);
            met.bound(-sum, below);
        };
        for sum in other.variables.iter().map(|variable| SignedSum::from(*variable)) {
            add(sum, [other.limit(sum), other.limit(-sum)]);
        }
        other.for_each_relation(add);
        met
    }

    fn join(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { other } else { self }.clone();
        }
        let both = self.closed().zip(other.aligned(&self.variables));
        Self::of(self.variables.clone(), both.map(|(ours, theirs)| ours.join(&theirs)))
    }

    fn is_within(&self, other: &Self) -> bool {
        match other.stored() {
            Some(theirs) => self.aligned(&other.variables).is_none_or(|ours| ours.is_within(theirs)),
            None => self.is_bottom(),
        }
    }

    fn is_bottom(&self) -> bool {
        matches!(self.state, State::Bottom)
    }
}

impl<N: Scalar> Widen for OctagonElement<N> {
    /// Drops each constraint that `next` does not satisfy.
    fn widen(&self, next: &Self) -> Self {
        self.widen_to(next, &[])
    }

    /// Weakens each constraint that `next` does not satisfy, as far as the next threshold or its negation.
    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let mut stops = N::stops(thresholds);
        stops.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        self.widen_to(next, &stops)
    }

    /// Takes from `next` each bound that is missing.
    fn narrow(&self, next: &Self) -> Self {
        self.intersect(next, Bounds::narrow)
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
