//! Wrong explanations that show only in a refutation or under a guard.

use consistency::{Fault, Law, Meaning, Universe};
use lattice_core::{
    Atom, Domain, Failure, Model, Narrowing, Outcome, Parameter, Phase, Predicate, Reason, ValueChoice,
    Variable, VariableChoice,
};
use pc::{Context, Propagator, Status};
use search::{Learning, Solver};

use crate::Intervals;

/// The two variables differ, and nothing is blamed when they do not.
struct Blameless(Variable, Variable);

impl<D: Domain> Propagator<D> for Blameless {
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        match (domain.fixed(self.0), domain.fixed(self.1)) {
            (Some(x), Some(y)) if x == y => Err(Failure),
            _ => Ok(Status::Open),
        }
    }

    fn explain(&mut self, _: &mut dyn Reason) -> bool {
        true
    }
}

#[test]
#[should_panic(expected = "a wrong explanation: [] does not imply a failure, as apart claims")]
fn checked_learning_finds_a_wrong_refutation_and_names_its_constraint() {
    let differ =
        Predicate::new("differ", [Parameter::INTEGER; 2], |values| values.integer(0) != values.integer(1));
    let differ = pc::attach_propagator_for::<Intervals, _>(differ, |terms| {
        Blameless(terms.integer(0), terms.integer(1))
    });
    let mut model = Model::new();
    let [x, y] = [(); 2].map(|()| model.integer(0..=3));
    model.named("apart").post(differ.apply((x, y)));
    model.search(Phase::new([x, y], VariableChoice::InputOrder, ValueChoice::Minimum));
    let mut solver = Solver::new(Intervals::new(), &model).unwrap();
    solver.set_learning(Learning::Checked);
    let _ = solver.solve();
}

/// x < y. It takes the bound that y has at the start for a fact, as it is unless a guard starts it during search.
struct Trusting {
    variables: [Variable; 2],
    first_bound: i64,
}

impl<D: Domain> Propagator<D> for Trusting {
    fn start(&mut self, domain: &D, _: &mut Context) {
        self.first_bound = domain.upper(self.variables[1]);
    }

    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        let [x, y] = self.variables;
        domain.narrow(x, Narrowing::AtMost(domain.upper(y) - 1))?;
        Ok(Status::Open)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let [x, y] = self.variables;
        let low = reason.lower(x);
        reason.add(Atom::at_least(x, low));
        self.first_bound <= low || reason.add_if_true(Atom::at_most(y, low))
    }
}

#[test]
fn the_kit_blames_the_explanation_where_only_a_reified_call_shows_it() {
    let before =
        Predicate::new("before", [Parameter::INTEGER; 2], |values| values.integer(0) < values.integer(1));
    // Within its budget, enumeration would prune before the propagator does.
    let before = pc::attach_propagator_for::<Intervals, _>(before.with_budget(1), |terms| Trusting {
        variables: [terms.integer(0), terms.integer(1)],
        first_bound: i64::MAX,
    });
    let formula = move |[x, y]: [Variable; 2]| before.apply((x, y));
    let check = Meaning::of(&formula).posted_as::<Intervals>(formula);
    let violation = check.laws(&Universe::exhaustive([0..=3, 0..=3])).unwrap_err();
    assert_eq!(violation.fault(), Fault::Law(Law::Explanation));
    assert!(violation.to_string().contains("equivalent to the last variable"), "{violation}");
}
