//! Octagons as a domain: independent components, change reports and a trail.

use std::borrow::Cow;
use std::collections::HashSet;

use lattice_core::{
    Change, Domain, Failure, Hold, Hull, Integer, IntegerLattice, Lattice, Narrowing, Outcome, RealInterval,
    Reason, Sort, Value, Variable,
};

use super::Scalar;
use super::matrix::{Journal, Matrix, Overwritten, cells};
use super::paths::Graph;
use super::scalar::Weight;
use crate::Store;

/// Components may grow until together they hold this many bounds, which is 64 MiB for integers.
const CELL_BUDGET: usize = 1 << 22;
/// A component of at most this many variables is allowed whatever the others cost.
const ALWAYS_AFFORDABLE: usize = 16;

/// A domain that holds ±x ± y ≤ c natively, over the integers (`i64`) or the reals (`f64`).
///
/// It keeps the constraints closed: tightly for integers, so that each bound is reached by an integer point.
/// Variables that such constraints connect form a *component*, and the others cost what they do in a store.
/// In a component of n variables, a new bound on one takes O(n) and a new bound on a pair at most O(n²).
///
/// A sum is left to propagators if it would make a component larger than its
/// [limit](Self::with_component_limit), or if it is offered while a state is saved.
///
/// ```
/// use domains::Octagon;
/// use lattice_core::{Domain, Hull, Model};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(..), model.integer(..));
/// let mut octagon = Octagon::<i64>::new();
/// octagon.declare(x);
/// octagon.declare(y);
/// let difference = [(1.into(), x), ((-1).into(), y)];
/// assert!(octagon.absorb(&difference, &Hull::from(..=-1)).is_ok());
/// assert!(octagon.absorb(&difference, &Hull::from(1..)).is_err());
/// ```
#[derive(Clone, Debug)]
pub struct Octagon<N: Scalar = i64> {
    /// The bounds of every variable and tracked sum. It answers all queries and reports all changes.
    bounds: Store<N::Stored>,
    places: Vec<Place>,
    components: Vec<Component<N::Weight>>,
    journal: Journal<N::Weight>,
    /// For each run of entries of the journal, where it starts and the component that it changed.
    runs: Vec<(usize, u32)>,
    /// The number of runs at each saved state.
    levels: Vec<usize>,
    /// The positions in the component at hand whose sums may have changed.
    touched: Vec<u32>,
    component_limit: usize,
    admitted: Option<HashSet<Variable>>,
    cells: usize,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Unrelated,
    Member {
        component: u32,
        position: u32,
    },
    /// The name of the difference of two vertices.
    Sum {
        component: u32,
        from: u32,
        to: u32,
    },
}

#[derive(Clone, Debug)]
struct Component<W> {
    matrix: Matrix<W>,
    members: Vec<Member>,
}

#[derive(Clone, Debug)]
struct Member {
    variable: Variable,
    /// The names of the tracked sums in which it stands.
    sums: Vec<Variable>,
    /// The constraints `±self − ±other ≤ bound` that were absorbed, each sign as one for a negation.
    relations: Vec<(u32, Variable, u32, i64)>,
    is_touched: bool,
}

impl<N: Scalar> Octagon<N> {
    /// The most variables in a component, unless another limit is set.
    pub const DEFAULT_COMPONENT_LIMIT: usize = 128;

    /// An octagon with no variable.
    pub fn new() -> Self {
        Self {
            bounds: Store::new(),
            places: Vec::new(),
            components: Vec::new(),
            journal: Journal::default(),
            runs: Vec::new(),
            levels: Vec::new(),
            touched: Vec::new(),
            component_limit: Self::DEFAULT_COMPONENT_LIMIT,
            admitted: None,
            cells: 0,
        }
    }

    /// Sets the most variables in a component. One of n variables holds 2n(n + 1) bounds. Once all components
    /// together hold 2²² bounds, or as many as one of the limit's size, they grow to 16 variables at most.
    #[must_use]
    pub fn with_component_limit(mut self, variables: usize) -> Self {
        self.component_limit = variables.min(1 << 14);
        self
    }

    /// Relates only these variables, and leaves the sums of all others to propagators.
    #[must_use]
    pub fn restricted_to(mut self, variables: impl IntoIterator<Item = Variable>) -> Self {
        self.admitted = Some(variables.into_iter().collect());
        self
    }

    /// The number of variables in each component.
    pub fn component_sizes(&self) -> impl Iterator<Item = usize> + '_ {
        self.components.iter().map(|component| component.members.len()).filter(|size| *size > 0)
    }

    /// The bounds of the variables that are in no component, and the variables and matrix of each component.
    #[expect(clippy::type_complexity, reason = "only the conversion to an element reads it")]
    pub(super) fn parts(
        &self,
    ) -> (Vec<(Variable, [N::Weight; 2])>, Vec<(Vec<Variable>, &Matrix<N::Weight>)>) {
        let known = self.bounds.known().map(|(variable, _)| variable);
        let unrelated = known.filter(|variable| matches!(self.places[variable.index()], Place::Unrelated));
        let components = self.components.iter().map(|Component { matrix, members }| {
            (members.iter().map(|member| member.variable).collect(), matrix)
        });
        (
            unrelated.map(|variable| (variable, N::read(&self.bounds, variable))).collect(),
            components.collect(),
        )
    }

    /// Bounds a variable and its negation.
    pub(super) fn bound_variable(&mut self, variable: Variable, limits: [N::Weight; 2]) -> Outcome {
        N::write(&mut self.bounds, variable, limits)?;
        self.follow(variable)
    }

    /// Bounds `x − y`, or `x + y` if `is_sum`, and its negation, if the two are in one component or can be put in one.
    pub(super) fn bound_pair(
        &mut self,
        [x, y]: [Variable; 2],
        is_sum: bool,
        limits: [N::Weight; 2],
    ) -> Outcome {
        let vertices = self.locate(x, y).or_else(|| self.relate(&[(1.into(), x), ((-1).into(), y)]));
        let Some((component, from, to)) = vertices else { return Ok(()) };
        self.close(Place::Sum { component, from, to: to ^ u32::from(is_sum) }, limits)
    }

    /// Reads `sum` as a difference of two vertices of one component, which it makes if the limits allow.
    fn relate(&mut self, sum: &[(Integer, Variable)]) -> Option<(u32, u32, u32)> {
        let [(a, x), (b, y)] = sum else { return None };
        let admits = |variable: &Variable| {
            Self::holds(variable.sort()) && self.admitted.as_ref().is_none_or(|only| only.contains(variable))
        };
        let is_octagonal = a.abs() == Integer::ONE && b.abs() == Integer::ONE && x != y;
        if !is_octagonal || !admits(x) || !admits(y) || !self.levels.is_empty() {
            return None;
        }
        let component_of = |variable: &Variable| match self.places[variable.index()] {
            Place::Unrelated => Some(None),
            Place::Member { component, .. } => Some(Some(component)),
            Place::Sum { .. } => None,
        };
        let (first, second) = (component_of(x)?, component_of(y)?);
        if first.is_none() || first != second {
            let size =
                |component: Option<u32>| component.map_or(0, |at| self.components[at as usize].members.len());
            let merged = size(first).max(1) + size(second).max(1);
            let total = self.cells + cells(merged) - cells(size(first)) - cells(size(second));
            let is_affordable =
                merged <= ALWAYS_AFFORDABLE || total <= CELL_BUDGET.max(cells(self.component_limit));
            if merged > self.component_limit || !is_affordable {
                return None;
            }
            self.cells = total;
            let (large, small) = if size(first) >= size(second) { (*x, *y) } else { (*y, *x) };
            let (large, small) = (self.enrol(large).0, self.enrol(small).0);
            self.merge(large, small);
        }
        let ((component, x), (_, y)) = (self.enrol(*x), self.enrol(*y));
        Some((component, 2 * x + u32::from(a.signum() < 0), 2 * y + u32::from(b.signum() > 0)))
    }

    /// The component and the vertices of `x − y`, if the two are distinct members of one component.
    #[inline]
    fn locate(&self, x: Variable, y: Variable) -> Option<(u32, u32, u32)> {
        match (self.places[x.index()], self.places[y.index()]) {
            (Place::Member { component, position: x }, Place::Member { component: other, position: y })
                if component == other && x != y =>
            {
                Some((component, 2 * x, 2 * y))
            }
            _ => None,
        }
    }

    /// The component and position of a variable. An unrelated one gets a component to itself.
    fn enrol(&mut self, variable: Variable) -> (u32, u32) {
        if let Place::Member { component, position } = self.places[variable.index()] {
            return (component, position);
        }
        let (component, mut matrix) = (self.components.len() as u32, Matrix::new());
        matrix.push(N::read(&self.bounds, variable));
        self.components.push(Component {
            matrix,
            members: vec![Member { variable, sums: Vec::new(), relations: Vec::new(), is_touched: false }],
        });
        self.places[variable.index()] = Place::Member { component, position: 0 };
        (component, 0)
    }

    /// Moves the variables and sums of the component `source` into `target`.
    fn merge(&mut self, target: u32, source: u32) {
        let empty = Component { matrix: Matrix::new(), members: Vec::new() };
        let moved = std::mem::replace(&mut self.components[source as usize], empty);
        if source as usize + 1 == self.components.len() {
            self.components.pop();
        }
        let grown = &mut self.components[target as usize];
        let offset = grown.members.len() as u32;
        for (position, member) in (offset..).zip(&moved.members) {
            self.places[member.variable.index()] = Place::Member { component: target, position };
            for name in &member.sums {
                if let Place::Sum { component, from, to } = &mut self.places[name.index()]
                    && *component == source
                {
                    (*component, *from, *to) = (target, *from + 2 * offset, *to + 2 * offset);
                }
            }
        }
        grown.matrix.append(&moved.matrix);
        grown.members.extend(moved.members);
    }

    /// Integer weights are exact, so nothing escapes the matrix unless a value may lie beyond the 64 bits in
    /// which it is told of bounds. Real weights round.
    fn hold(&self, variables: impl IntoIterator<Item = Variable>) -> Hold {
        let is_exact = |variable: Variable| self.bounds.project(variable).hull().is_finite();
        if Self::HOLDS_INTEGERS && variables.into_iter().all(is_exact) { Hold::Wholly } else { Hold::Partly }
    }

    /// Tells the matrix what the store now says of a variable or a sum.
    #[inline]
    fn follow(&mut self, variable: Variable) -> Outcome {
        match self.places[variable.index()] {
            Place::Unrelated => Ok(()),
            place => self.close(place, N::read(&self.bounds, variable)),
        }
    }

    fn close(&mut self, place: Place, [above, below]: [N::Weight; 2]) -> Outcome {
        let (start, journal) = (self.journal.entries.len(), &mut self.journal);
        let (component, closed) = match place {
            Place::Unrelated => return Ok(()),
            Place::Member { component, position } => {
                let (matrix, vertex) =
                    (&mut self.components[component as usize].matrix, 2 * position as usize);
                let first = matrix.bound_vertex(vertex, above, journal);
                (component, first.and_then(|()| matrix.bound_vertex(vertex + 1, below, journal)))
            }
            Place::Sum { component, from, to } => {
                let (matrix, from, to) =
                    (&mut self.components[component as usize].matrix, from as usize, to as usize);
                let first = matrix.bound_difference(from, to, above, journal);
                (component, first.and_then(|()| matrix.bound_difference(to, from, below, journal)))
            }
        };
        if self.journal.entries.len() == start {
            return closed;
        }
        let outcome = closed.and_then(|()| self.publish(component, start));
        if self.levels.is_empty() {
            self.journal.entries.clear();
        } else {
            self.runs.push((start, component));
        }
        outcome
    }

    /// Tells the store what the entries of the journal from `start` on changed in a component.
    fn publish(&mut self, component: u32, start: usize) -> Outcome {
        let Component { matrix, members } = &mut self.components[component as usize];
        // A sum is listed under both its variables, so one end of a changed difference finds it.
        for Overwritten { from, .. } in &self.journal.entries[start..] {
            if !std::mem::replace(&mut members[*from as usize / 2].is_touched, true) {
                self.touched.push(from / 2);
            }
        }
        let mut outcome = Ok(());
        for position in self.touched.drain(..) {
            let (member, vertex) = (&mut members[position as usize], 2 * position as usize);
            member.is_touched = false;
            let limits = [matrix.vertex(vertex), matrix.vertex(vertex + 1)];
            outcome = outcome.and(N::write(&mut self.bounds, member.variable, limits));
            for &name in &member.sums {
                if let Place::Sum { from, to, .. } = self.places[name.index()] {
                    outcome = outcome.and(N::write(&mut self.bounds, name, limits_of(matrix, from, to)));
                }
            }
        }
        outcome
    }
}

#[inline]
fn limits_of<W: Weight>(matrix: &Matrix<W>, from: u32, to: u32) -> [W; 2] {
    [matrix.difference(from as usize, to as usize), matrix.difference(to as usize, from as usize)]
}

impl<N: Scalar> Default for Octagon<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<N: Scalar> Domain for Octagon<N> {
    type Integer = <N::Stored as Value>::Integer;

    const RELATIONAL: bool = true;
    const HOLDS_INTEGERS: bool = Store::<N::Stored>::HOLDS_INTEGERS;

    fn holds(sort: Sort) -> bool {
        Store::<N::Stored>::holds(sort)
    }

    fn declare(&mut self, variable: Variable) {
        self.bounds.declare(variable);
        self.places.resize(self.places.len().max(variable.index() + 1), Place::Unrelated);
    }

    #[inline(always)]
    fn project(&self, variable: Variable) -> Cow<'_, Self::Integer> {
        self.bounds.project(variable)
    }

    fn embed(&mut self, variable: Variable, element: &Self::Integer) -> Outcome {
        self.bounds.embed(variable, element)?;
        self.follow(variable)
    }

    #[inline]
    fn project_real(&self, variable: Variable) -> RealInterval {
        self.bounds.project_real(variable)
    }

    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        self.bounds.embed_real(variable, interval)?;
        self.follow(variable)
    }

    #[inline]
    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        self.bounds.narrow(variable, narrowing)?;
        self.follow(variable)
    }

    fn absorb(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Outcome<Hold> {
        if range.is_empty() {
            return Err(Failure);
        }
        let Some((component, from, to)) = self.relate(sum) else { return Ok(Hold::Nothing) };
        self.close(Place::Sum { component, from, to }, N::enclose(range))?;
        let members = &mut self.components[component as usize].members;
        for (from, to, bound) in
            [(from, to, range.high().to_i64()), (to, from, range.low().to_i64().and_then(i64::checked_neg))]
        {
            let other = members[to as usize / 2].variable;
            members[from as usize / 2].relations.extend(bound.map(|bound| (from % 2, other, to % 2, bound)));
        }
        let is_exact =
            [range.low(), range.high()].iter().all(|end| end.finite().is_none_or(|end| end.bits() <= 96));
        Ok(if is_exact { self.hold(sum.iter().map(|(_, variable)| *variable)) } else { Hold::Partly })
    }

    fn track(&mut self, name: Variable, sum: &[(Integer, Variable)]) -> Outcome<Hold> {
        let Some((component, from, to)) = self.relate(sum) else { return Ok(Hold::Nothing) };
        self.declare(name);
        self.places[name.index()] = Place::Sum { component, from, to };
        let Component { matrix, members } = &mut self.components[component as usize];
        members[from as usize / 2].sums.push(name);
        members[to as usize / 2].sums.push(name);
        N::write(&mut self.bounds, name, limits_of(matrix, from, to))?;
        Ok(self.hold(sum.iter().map(|(_, variable)| *variable).chain([name])))
    }

    fn project_difference(&self, x: Variable, y: Variable) -> Hull {
        match self.locate(x, y) {
            Some((component, from, to)) => {
                N::integers(limits_of(&self.components[component as usize].matrix, from, to))
            }
            None => self.bounds.project_difference(x, y),
        }
    }

    /// Holds the difference if the two are in one component, or if no state is saved and they fit in one.
    fn embed_difference(&mut self, x: Variable, y: Variable, range: &Hull) -> Outcome {
        let known = self.project_difference(x, y);
        if known.intersection(range).is_empty() {
            return Err(Failure);
        } else if known.is_within(range) {
            return Ok(());
        }
        match self.locate(x, y).or_else(|| self.relate(&[(1.into(), x), ((-1).into(), y)])) {
            Some((component, from, to)) => self.close(Place::Sum { component, from, to }, N::enclose(range)),
            None => {
                self.bounds.embed_difference(x, y, range)?;
                self.follow(x)?;
                self.follow(y)
            }
        }
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let Some(assumption) = reason.assumption().filter(|_| Self::HOLDS_INTEGERS) else { return false };
        let Some(&(Place::Member { component, .. } | Place::Sum { component, .. })) =
            self.places.get(assumption.variable().index())
        else {
            return false;
        };
        let (members, mut graph) = (&self.components[component as usize].members, Graph::default());
        for (member, vertex) in members.iter().zip((0..).step_by(2)) {
            for &(sign, other, other_sign, bound) in &member.relations {
                if let Place::Member { position, .. } = self.places[other.index()] {
                    graph.relate(vertex + sign, 2 * position + other_sign, bound);
                }
            }
            graph.bound(member.variable, vertex, vertex + 1, reason);
            for &name in &member.sums {
                match self.places[name.index()] {
                    Place::Sum { from, to, .. } if from / 2 == vertex / 2 => {
                        graph.bound(name, from, to, reason)
                    }
                    _ => {}
                }
            }
        }
        graph.explain(2 * members.len(), assumption, reason)
    }

    fn save(&mut self) {
        self.bounds.save();
        self.levels.push(self.runs.len());
    }

    fn restore(&mut self) {
        self.bounds.restore();
        let Some(length) = self.levels.pop() else { return };
        for (start, component) in self.runs.drain(length..).rev() {
            let matrix = &mut self.components[component as usize].matrix;
            self.journal.entries.drain(start..).rev().for_each(|entry| matrix.undo(&entry));
        }
    }

    #[inline]
    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        self.bounds.take_changes(changes);
    }

    fn memory(&self) -> usize {
        self.bounds.memory()
            + self.places.len() * size_of::<Place>()
            + self.cells * size_of::<N::Weight>()
            + self.journal.entries.capacity() * size_of::<Overwritten<N::Weight>>()
    }
}
