//! What `Pc` and search do for a lattice or a domain that has only the required methods, or opts in to one ability.

use std::borrow::Cow;
use std::collections::BTreeSet;

use treillis::consistency::{Level, Meaning, Universe};
use treillis::lattice_core::{Change, ModelError, PseudoComplement, Sort};
use treillis::prelude::*;

/// Every set of integers, with the six required methods alone.
#[derive(Clone, Debug, PartialEq)]
struct Exact(IntegerSet);

impl Lattice for Exact {
    fn top() -> Self {
        Self((..).into())
    }
    fn bottom() -> Self {
        Self(IntegerSet::default())
    }
    fn meet(&self, other: &Self) -> Self {
        Self(self.0.intersection(&other.0))
    }
    fn join(&self, other: &Self) -> Self {
        Self(self.0.union(&other.0))
    }
}

impl IntegerLattice for Exact {
    fn hull(&self) -> Hull {
        self.0.hull()
    }
    fn enclose(hull: &Hull) -> Self {
        Self(hull.clone().into())
    }
}

/// A few values, or all but a few. No element is a half-line, so only the pseudo-complement can remove a value from ⊤.
#[derive(Clone, Debug, PartialEq)]
struct Cofinite<const OPTS_IN: bool> {
    listed: BTreeSet<Integer>,
    is_complement: bool,
}

impl<const OPTS_IN: bool> Cofinite<OPTS_IN> {
    fn only(values: impl IntoIterator<Item = i64>) -> Self {
        Self { listed: values.into_iter().map(Into::into).collect(), is_complement: false }
    }
}

impl<const OPTS_IN: bool> PseudoComplement for Cofinite<OPTS_IN> {
    fn pseudo_complement(&self) -> Self {
        Self { is_complement: !self.is_complement, ..self.clone() }
    }
}

impl<const OPTS_IN: bool> Lattice for Cofinite<OPTS_IN> {
    const PSEUDO_COMPLEMENT: Option<fn(&Self) -> Self> =
        if OPTS_IN { Some(Self::pseudo_complement) } else { None };

    fn top() -> Self {
        Self::bottom().pseudo_complement()
    }
    fn bottom() -> Self {
        Self::only([])
    }
    fn meet(&self, other: &Self) -> Self {
        let listed = match (self.is_complement, other.is_complement) {
            (false, false) => &self.listed & &other.listed,
            (false, true) => &self.listed - &other.listed,
            (true, false) => &other.listed - &self.listed,
            (true, true) => &self.listed | &other.listed,
        };
        Self { listed, is_complement: self.is_complement && other.is_complement }
    }
    fn join(&self, other: &Self) -> Self {
        self.pseudo_complement().meet(&other.pseudo_complement()).pseudo_complement()
    }
}

impl<const OPTS_IN: bool> IntegerLattice for Cofinite<OPTS_IN> {
    fn hull(&self) -> Hull {
        if self.is_complement {
            Hull::top()
        } else {
            self.listed.iter().cloned().collect::<IntegerSet>().hull()
        }
    }
    fn enclose(hull: &Hull) -> Self {
        let values = IntegerSet::from(hull.clone());
        if values.count() > 8 {
            Self::top()
        } else {
            Self { listed: values.values().collect(), is_complement: false }
        }
    }
}

#[test]
fn the_required_methods_give_arc_consistency_on_exact_sets() {
    let boxes = Universe::exhaustive([0..=2, -1..=1, 0..=2]).with_holes();
    let sum = Meaning::new(|[x, y, z]| x + y == z).posted_as::<Store<Exact>>(|[x, y, z]| (x + y).equals(z));
    let distinct = Meaning::new(|[x, y, z]| x != y && y != z && x != z);
    for check in [sum, distinct.posted_as::<Store<Exact>>(global::all_different)] {
        check.assert_laws(&boxes);
        check.assert_level(Level::Arc, &boxes);
    }
}

#[test]
fn members_are_listed_across_a_wide_span() {
    let mut model = Model::new();
    let (x, y) = (model.integer([-(1_i64 << 40), 5, 1 << 50]), model.integer([0, 1000]));
    let z = model.integer(0..);
    model.post((x + y).equals(z));
    let mut pc = Pc::new(Store::<Exact>::new(), &model).unwrap();
    pc.propagate().unwrap();
    assert_eq!(pc.project(z).0, IntegerSet::from([5, 1005, 1_i64 << 50, (1 << 50) + 1000]));
}

/// What is left of an unbounded x by x ≠ y with y fixed, by x ∉ {1, 2}, and by the negation of x ⊑ {4, 9}.
fn exclusions<const OPTS_IN: bool>() -> [Cofinite<OPTS_IN>; 3] {
    let mut model = Model::new();
    let ([a, b, c], y) = ([(); 3].map(|()| model.integer(..)), model.integer(7..=7));
    model.post(a.differs_from(y) & !b.within(1..=2));
    let mut pc = Pc::new(Store::<Cofinite<OPTS_IN>>::new(), &model).unwrap();
    pc.exclude(c, Cofinite::only([4, 9])).unwrap();
    pc.propagate().unwrap();
    [a, b, c].map(|x| pc.project(x).into_owned())
}

#[test]
fn a_pseudo_complement_strengthens_every_negation() {
    let removed = [vec![7], vec![1, 2], vec![4, 9]].map(|values| Cofinite::only(values).pseudo_complement());
    assert_eq!(exclusions::<true>(), removed);
    assert_eq!(exclusions::<false>(), [(); 3].map(|()| Cofinite::top()));
}

#[test]
fn an_excluded_term_may_be_undefined() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=4), model.integer(0..=2));
    let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
    solver.pc_mut().exclude(x / y, Interval::from(1..=2)).unwrap();
    let pairs = (0..=4).flat_map(|x| (0..=2).map(move |y| (x, y)));
    let expected = pairs.filter(|&(x, y)| y == 0 || !(1..=2).contains(&(x / y))).count();
    assert_eq!(solver.solutions().map(Result::unwrap).count(), expected);
}

/// The lattice that knows nothing, not even a single value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Blind(bool);

impl Lattice for Blind {
    fn top() -> Self {
        Self(true)
    }
    fn bottom() -> Self {
        Self(false)
    }
    fn meet(&self, other: &Self) -> Self {
        Self(self.0 && other.0)
    }
    fn join(&self, other: &Self) -> Self {
        Self(self.0 || other.0)
    }
}

impl IntegerLattice for Blind {
    fn hull(&self) -> Hull {
        if self.0 { Hull::top() } else { Hull::bottom() }
    }
    fn enclose(hull: &Hull) -> Self {
        Self(!hull.is_empty())
    }
}

/// The variable is even. It reads its value from the context, or from the domain alone.
struct Even {
    variable: Variable,
    asks_context: bool,
}

impl<D: Domain> Propagator<D> for Even {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let value = match self.asks_context {
            true => context.value(domain, self.variable),
            false => domain.project(self.variable).value(),
        };
        if value.is_some_and(|value| !value.is_even()) { Err(Failure) } else { Ok(Status::Open) }
    }

    fn events(&self, _: usize) -> Events {
        Events::FIXED
    }
}

#[test]
fn a_propagator_that_cannot_see_a_value_lets_no_solution_through() {
    let solutions = |asks_context| {
        let mut model = Model::new();
        let variable = model.integer(1..=5);
        let mut solver = Solver::new(Store::<Blind>::new(), &model).unwrap();
        solver.pc_mut().add(Even { variable, asks_context }, [variable]).unwrap();
        solver.solutions().map(|found| found.ok().and_then(|found| found.value(variable))).collect::<Vec<_>>()
    };
    assert_eq!(solutions(true), [Some(2), Some(4)]);
    assert_eq!(solutions(false), [None], "a range error, and nothing else");
}

#[test]
fn a_completion_inside_another_sees_the_decisions() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=3), model.integer(0..=3));
    let unconstrained = model.clone();
    model.post((x + y).equals(3));
    let inner = Pc::new(Store::<Blind>::new(), &model).unwrap();
    assert_eq!(Solver::new(inner, &unconstrained).unwrap().solutions().map(Result::unwrap).count(), 4);
}

type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;

/// Forwards the required methods and no other.
#[derive(Default)]
pub(crate) struct Wrapper(Mixed);

impl Domain for Wrapper {
    type Integer = <Mixed as Domain>::Integer;

    fn holds(sort: Sort) -> bool {
        Mixed::holds(sort)
    }
    fn declare(&mut self, variable: Variable) {
        self.0.declare(variable);
    }
    fn project(&self, variable: Variable) -> Cow<'_, Self::Integer> {
        self.0.project(variable)
    }
    fn embed(&mut self, variable: Variable, element: &Self::Integer) -> Outcome {
        self.0.embed(variable, element)
    }
    fn save(&mut self) {
        self.0.save();
    }
    fn restore(&mut self) {
        self.0.restore();
    }
    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        self.0.take_changes(changes);
    }
}

#[test]
fn a_domain_with_only_the_required_methods_is_right_on_every_sort() {
    let mut model = Model::new();
    let (x, y, s) = (model.integer(0..=9), model.real(0.0..=1.0), model.set(1..=3));
    model.post((y * 2.0).equals(x) & s.cardinality().equals(x) & !s.has_member(2));
    let mut solver = Solver::new(Wrapper::default(), &model).unwrap();
    let mut found: Vec<_> = (solver.solutions().map(Result::unwrap))
        .map(|solution| format!("{} {}", solution.set(s).unwrap(), solution.real(y).unwrap().midpoint()))
        .collect();
    found.sort();
    assert_eq!(found, ["{1, 3} 1", "{1} 0.5", "{3} 0.5", "{} 0"]);

    let undeclared = Variable::new(9, Sort::Integer);
    assert_eq!(solver.pc_mut().post(undeclared.at_most(1)), Err(ModelError::ForeignVariable));
    let even = Even { variable: undeclared, asks_context: true };
    assert_eq!(solver.pc_mut().add(even, [undeclared]), Err(ModelError::ForeignVariable));
}
