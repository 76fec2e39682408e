//! Elements from another crate: a store of a lattice with no widening, and a domain that implements the traits itself.

use std::borrow::Cow;
use std::fmt;

use treillis::lattice_core::{Change, Sort, laws};
use treillis::prelude::*;

use super::concrete::variable;

/// Which of the negative numbers, zero and the positive numbers a value may be. It holds no bound but zero.
#[derive(Clone, Debug, PartialEq)]
struct Sign([bool; 3]);

fn parts() -> [Hull; 3] {
    [(..=-1).into(), Hull::point(0), (1..).into()]
}

impl Lattice for Sign {
    fn top() -> Self {
        Self([true; 3])
    }
    fn bottom() -> Self {
        Self([false; 3])
    }
    fn meet(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|at| self.0[at] && other.0[at]))
    }
    fn join(&self, other: &Self) -> Self {
        Self([0, 1, 2].map(|at| self.0[at] || other.0[at]))
    }
}

impl IntegerLattice for Sign {
    fn hull(&self) -> Hull {
        parts()
            .iter()
            .zip(self.0)
            .filter(|(_, has)| *has)
            .fold(Hull::bottom(), |all, (part, _)| all.join(part))
    }
    fn enclose(hull: &Hull) -> Self {
        Self(parts().map(|part| part.overlaps(hull)))
    }
}

#[test]
fn a_store_of_a_lattice_without_widening_has_all_the_rest() {
    laws::element::<StoreElement<Sign>>().unwrap();
    let [x, y, z] = [0, 1, 2].map(variable);
    let mut state = StoreElement::<Sign>::top();
    assert_eq!(state.assume(x.at_least(1)), Ok(Exactness::Exact));
    assert_eq!(state.assume(y.at_most(-5)), Ok(Exactness::Sound));
    state.assign_term(z, x * y).unwrap();
    assert_eq!(state.satisfies(z.less_than(0) & x.greater_than(y)), Ok(true));
    assert_eq!(state.satisfies(y.at_most(-5)), Ok(false), "what the lattice cannot hold is gone");
    assert_eq!(state.assume(x.at_least(7) & x.at_most(3)).map(|_| state.is_bottom()), Ok(true));
}

/// A domain and its elements with the required methods alone, and with one of some faults unless `FAULT` is 0.
#[derive(Default)]
struct Boxes<const FAULT: u8>(Store<Interval>);

#[derive(Clone, Debug, PartialEq)]
struct Ranges<const FAULT: u8>(StoreElement<Interval>);

impl<const FAULT: u8> Domain for Boxes<FAULT> {
    type Integer = Interval;

    fn holds(sort: Sort) -> bool {
        sort == Sort::Integer
    }
    fn declare(&mut self, variable: Variable) {
        self.0.declare(variable);
    }
    fn project(&self, variable: Variable) -> Cow<'_, Interval> {
        self.0.project(variable)
    }
    fn embed(&mut self, variable: Variable, element: &Interval) -> Outcome {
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

impl<const FAULT: u8> ElementDomain for Boxes<FAULT> {
    type Element = Ranges<FAULT>;

    fn element(&self) -> Ranges<FAULT> {
        Ranges(self.0.element())
    }
    fn embed_element(&mut self, element: &Ranges<FAULT>) -> Outcome {
        if FAULT == 1 { Ok(()) } else { self.0.embed_element(&element.0) }
    }
}

impl<const FAULT: u8> Lattice for Ranges<FAULT> {
    fn top() -> Self {
        Self(Lattice::top())
    }
    fn bottom() -> Self {
        Self(Lattice::bottom())
    }
    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }
    fn join(&self, other: &Self) -> Self {
        Self(self.0.join(&other.0))
    }
}

impl<const FAULT: u8> Widen for Ranges<FAULT> {
    fn widen(&self, next: &Self) -> Self {
        self.join(next)
    }
}

impl<const FAULT: u8> Element for Ranges<FAULT> {
    type Domain = Boxes<FAULT>;

    const JOIN: Exactness = if FAULT == 2 { Exactness::Exact } else { Exactness::Best };

    fn blank_domain() -> Boxes<FAULT> {
        Boxes::default()
    }
    fn variables(&self) -> Vec<Variable> {
        self.0.variables()
    }
    fn add_variable(&mut self, variable: Variable) {
        self.0.add_variable(variable);
    }
    fn map_variables(&self, map: &dyn Fn(Variable) -> Option<Variable>) -> Self {
        Self(self.0.map_variables(&|own| if FAULT == 3 { map(own).and(Some(own)) } else { map(own) }))
    }
    fn describe(&self, name: &dyn Fn(Variable) -> String) -> String {
        self.0.describe(name)
    }
}

impl<const FAULT: u8> fmt::Display for Ranges<FAULT> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[test]
fn a_domain_with_the_required_methods_alone_has_transfer_functions() {
    laws::element::<Ranges<0>>().unwrap();
    let [x, y, _] = [0, 1, 2].map(variable);
    let mut state = Ranges::<0>::top();
    state.assume(x.within(1..=4)).unwrap();
    state.assign_term(y, 2 * x + 1).unwrap();
    state.assign_term(x, x * y).unwrap();
    assert_eq!((state.bounds(x), state.bounds(y)), (Hull::from(3..=36), Hull::from(3..=9)));
}

#[test]
fn the_laws_name_each_fault() {
    for (outcome, blamed) in [
        (laws::element::<Ranges<1>>(), "`embed_element`"),
        (laws::element::<Ranges<2>>(), "`JOIN`"),
        (laws::element::<Ranges<3>>(), "`map_variables`"),
        (laws::element_widening::<Ranges<0>>(), "widening becomes stationary"),
    ] {
        let violation = outcome.unwrap_err().to_string();
        assert!(violation.contains(blamed), "{violation}");
    }
}
