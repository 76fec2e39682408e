//! Conflicts and repairs are those that brute force finds.

use std::cell::Cell;
use std::collections::BTreeSet;

use consistency::oracle::Oracle;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use treillis::NamedDomain;
use treillis::conflicts::{Conflict, Diagnosis, Explainer, Group};
use treillis::lattice_core::{ConstraintTag, ModelError};
use treillis::prelude::*;
use treillis::real::RealSolver;
use treillis::search::Limit;

/// A set of constraints, with one bit for each.
type Mask = u32;

fn mask<'a>(groups: impl IntoIterator<Item = &'a Group>) -> Mask {
    groups.into_iter().flat_map(Group::tags).map(|tag| 1 << tag.index()).sum()
}

fn tags(mask: Mask) -> impl Iterator<Item = ConstraintTag> {
    (0..Mask::BITS).filter(move |index| mask >> index & 1 == 1).map(ConstraintTag::new)
}

struct Case {
    model: Model,
    /// For each point, the constraints that hold there.
    holding: BTreeSet<Mask>,
    background: Mask,
    /// Each with its weight.
    groups: Vec<(Mask, u64)>,
    domain: NamedDomain,
    configuration: Configuration,
}

impl Case {
    fn new(choices: &[u8]) -> Self {
        let mut choices = choices.iter().cycle();
        let mut below = |limit: usize| usize::from(*choices.next().unwrap()) % limit;
        let sums_to = Predicate::new("sums_to", [Parameter::INTEGER; 3], |values| {
            (values.integer(0) + values.integer(1)) % 3 == values.integer(2)
        });
        let mut variables = Model::new();
        let numbers = variables.integers(4, 0..=2);
        let mut model = variables.clone();
        for _ in 0..3 + below(6) {
            let (first, constant) = (below(4), below(3) as i64);
            let [x, y, z] = [0, 1 + below(3), below(4)].map(|offset| numbers[(first + offset) % 4]);
            model.post(match below(8) {
                0 => x.equals(y),
                1 => x.less_than(y),
                2 => x.differs_from(y),
                3 => x.equals(constant),
                4 => (x / y).equals(z),
                5 => global::all_different([x, y, z]),
                6 => sums_to.apply((x, y, z)),
                _ => x.less_than(constant) | (y * z).equals(2),
            });
        }
        let holds = |point: &Solution, formula: &Formula| {
            let mut single = variables.clone();
            single.post(formula);
            Oracle::new(&single).unwrap().accepts(point).unwrap()
        };
        let at = |point: &Solution| {
            let holding = model.constraints().iter().filter(|constraint| holds(point, &constraint.formula));
            holding.map(|constraint| 1 << constraint.tag().index()).sum()
        };
        let holding = Oracle::new(&variables).unwrap().solutions().unwrap().iter().map(at).collect();
        let (mut background, mut groups) = (0, Vec::<(Mask, u64)>::new());
        for bit in (0..model.constraints().len()).map(|index| 1 << index) {
            match (below(8), groups.first_mut()) {
                (0, _) => background |= bit,
                (1, Some((group, _))) => *group |= bit,
                _ => groups.push((bit, below(4) as u64)),
            }
        }
        let own =
            || NamedDomain::with_loader("own", "", |model, _| Solver::new(Store::<Interval>::new(), model));
        let domain = [NamedDomain::auto, NamedDomain::octagon, NamedDomain::bigint, own][below(4)]();
        let mut configuration = Configuration::default();
        configuration.learning = [Learning::Auto, Learning::On, Learning::Off][below(3)];
        Self { model, holding, background, groups, domain, configuration }
    }

    fn explainer(&self) -> Explainer<'_> {
        let explainer =
            self.domain.explainer(&self.model, &self.configuration).with_background(tags(self.background));
        self.groups.iter().fold(explainer, |explainer, (group, weight)| {
            explainer.with_group("", tags(*group)).with_weight(tags(*group).last().unwrap(), *weight)
        })
    }

    fn is_satisfiable(&self, set: Mask) -> bool {
        self.holding.iter().any(|holding| (set | self.background) & !holding == 0)
    }

    /// Each union of groups, with its weight.
    fn unions(&self) -> Vec<(Mask, u64)> {
        self.groups.iter().fold(vec![(0, 0)], |unions, (group, weight)| {
            unions.into_iter().flat_map(|(set, sum)| [(set, sum), (set | group, sum + weight)]).collect()
        })
    }

    fn minimal_conflicts(&self) -> Vec<Mask> {
        let is_minimal = |set: Mask| {
            self.groups.iter().all(|(group, _)| set & group == 0 || self.is_satisfiable(set & !group))
        };
        let sets = self.unions().into_iter().map(|(set, _)| set);
        sets.filter(|set| !self.is_satisfiable(*set) && is_minimal(*set))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    fn accepts(&self, solution: &Solution, set: Mask) -> bool {
        let mut model = self.model.clone();
        let kept = model
            .take_constraints()
            .into_iter()
            .filter(|kept| (set | self.background) >> kept.tag().index() & 1 == 1);
        kept.for_each(|constraint| model.put_constraint(constraint));
        Oracle::new(&model).unwrap().accepts(solution).unwrap()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(21), ..Default::default() })]

    #[test]
    fn every_answer_is_that_of_brute_force(choices in prop::collection::vec(any::<u8>(), 97)) {
        let case = Case::new(&choices);
        let (mut explainer, expected) = (case.explainer(), case.minimal_conflicts());
        match explainer.diagnose().unwrap() {
            Diagnosis::Satisfiable(solution) => prop_assert!(case.accepts(&solution, Mask::MAX)),
            Diagnosis::Conflict(found) => prop_assert!(found.is_minimal() && expected.contains(&mask(found.groups()))),
            other => panic!("{other:?}"),
        }

        let mut conflicts = explainer.conflicts();
        let mut found: Vec<Mask> = conflicts.by_ref().map(|conflict| mask(conflict.unwrap().groups())).collect();
        found.sort_unstable();
        prop_assert_eq!((found, conflicts.is_complete()), (expected, true));
        drop(conflicts);

        let repairs = case.unions().into_iter().filter(|(dropped, _)| case.is_satisfiable(!dropped & ((1 << case.model.constraints().len()) - 1)));
        let repair = explainer.repair().unwrap();
        prop_assert_eq!(repair.as_ref().map(|repair| repair.cost()), repairs.map(|(_, cost)| cost.into()).min());
        if let Some(repair) = repair {
            prop_assert!(repair.is_optimal() && case.accepts(repair.solution(), !mask(repair.dropped())));
            prop_assert_eq!(repair.kept().len() + repair.dropped().len(), case.groups.len());
        }
    }
}

fn conflict(diagnosis: Result<Diagnosis, treillis::Error>) -> Conflict {
    let Ok(Diagnosis::Conflict(conflict)) = diagnosis else { panic!("{diagnosis:?}") };
    conflict
}

type Link = fn(Variable, Variable) -> Formula;

/// Easy constraints, among which every thirtieth is a link of a ring of five that `link` makes impossible.
fn planted(values: i64, link: Link) -> (Model, Vec<ConstraintTag>) {
    let (mut model, mut ring) = (Model::new(), Vec::new());
    let (ringed, others) = (model.integers(5, 0..values), model.integers(50, 0..=99));
    for index in 0..150 {
        if index % 30 == 7 {
            ring.push(model.named("link").post(link(ringed[ring.len()], ringed[(ring.len() + 1) % 5])));
        } else {
            model.post((others[index % 50] + others[index * 7 % 50]).at_least(ringed[index % 5] + 3));
        }
    }
    (model, ring)
}

#[test]
fn a_planted_conflict_is_found_in_few_checks() {
    let cases: [(_, Link, _); 2] = [(20, Variable::less_than, 10), (2, Variable::differs_from, 80)];
    for ((values, link, most), learning) in
        cases.into_iter().flat_map(|case| [(case, Learning::On), (case, Learning::Off)])
    {
        let ((model, ring), checks) = (planted(values, link), Cell::new(0));
        let mut configuration = Configuration::default();
        configuration.learning = learning;
        let found = conflict(
            Explainer::new(&model, &configuration).with_observer(|now| checks.set(now.checks())).diagnose(),
        );
        assert_eq!((found.tags().collect::<Vec<_>>(), found.is_minimal()), (ring, true));
        assert!(checks.get() <= most, "{} checks", checks.get());
    }
}

#[test]
fn a_limit_leaves_the_smallest_conflict_so_far() {
    let ((model, ring), cancellation) = (planted(2, Variable::differs_from), Cancellation::new());
    let mut explainer = Explainer::new(&model, &Configuration::default())
        .with_limits(Limits::new().with_cancellation(cancellation.clone()))
        .with_observer(|now| {
            now.refuted().filter(|set| set.len() < 150).into_iter().for_each(|_| cancellation.cancel())
        });
    let found = conflict(explainer.diagnose());
    assert!(
        !found.is_minimal()
            && found.groups().len() < 150
            && ring.iter().all(|link| found.tags().any(|tag| tag == *link))
    );
    assert_eq!(explainer.limit(), Some(Limit::Cancelled));
    assert_eq!(explainer.diagnose(), Ok(Diagnosis::Stopped(Limit::Cancelled)));
    assert_eq!((explainer.repair(), explainer.conflicts().count()), (Ok(None), 0));
}

#[test]
fn names_make_groups_and_the_rest_is_background() {
    let (model, _) = planted(20, Variable::less_than);
    let found = conflict(Explainer::new(&model, &Configuration::default()).by_name().diagnose());
    assert_eq!((found.to_string(), found.tags().count()), ("link".into(), 5));
}

#[test]
fn an_empty_domain_conflicts_with_nothing_and_a_foreign_variable_is_refused() {
    let (mut model, _) = planted(20, Variable::less_than);
    let stranger = Model::new().integer(0..=1);
    let refusal = Explainer::new(&model, &Configuration::default()).why_not(stranger.equals(1));
    assert_eq!(refusal, Err(ModelError::ForeignVariable.into()));
    model.integer(IntegerSet::default());
    assert_eq!(conflict(Explainer::new(&model, &Configuration::default()).diagnose()).groups(), []);
    model.post(stranger);
    assert!(
        Explainer::new(&model, &Configuration::default())
            .conflicts()
            .next()
            .is_some_and(|first| first.is_err())
    );
}

#[test]
fn real_conflicts_are_minimal_only_with_a_proof_of_each_subset() {
    let mut model = Model::new();
    let (x, y) = (model.real(-9.0..=9.0), model.real(-9.0..=9.0));
    model.named("circle").post((x * x + y * y).equals(2.0));
    model.named("sine").post(y.at_least(x.apply(RealUnary::Sin) - 5.0));
    model.named("line").post((x + y).equals(3.0));
    // It touches the axis at π, which no interval can prove.
    let mut tangent = Model::new();
    let angle = tangent.real(3.0..=4.0);
    tangent
        .named("tangent")
        .post((angle.apply(RealUnary::Cos) + angle.apply(RealUnary::Sin).square() + 1.0).equals(0.0));
    tangent.named("late").post(angle.at_least(3.5));
    for (model, names, is_minimal) in [(model, "circle, line", true), (tangent, "tangent, late", false)] {
        let explainer = || Explainer::new(&model, &Configuration::default());
        for mut explainer in [explainer(), explainer().with_real_solver(RealSolver::new())] {
            let found = conflict(explainer.diagnose());
            assert_eq!(
                (&*found.to_string(), found.is_minimal(), explainer.limit()),
                (names, is_minimal, None)
            );
        }
    }
}

#[test]
fn reals_beside_integers_and_sets_are_proved_too() {
    let mut model = Model::new();
    let (count, side, chosen) = (model.integer(1..=5), model.real(0.0..=9.0), model.set(1..=5));
    model.named("area").post(side.square().equals(count));
    model.named("few").post(chosen.cardinality().at_most(3));
    model.named("counted").post(chosen.cardinality().equals(count));
    model.named("other").post(chosen.has_member(2));
    model.named("wide").post(count.equals(4) | side.at_least(1.9));
    let found = conflict(Explainer::new(&model, &Configuration::default()).diagnose());
    assert_eq!((&*found.to_string(), found.is_minimal()), ("area, few, counted, wide", true));
}

#[test]
fn a_conflict_that_takes_a_long_refutation_is_minimal() {
    // Seven pigeons in six holes need every disequality, and none of the loose sums between them.
    let (mut model, mut pairs) = (Model::new(), Vec::new());
    let pigeons = model.integers(7, 1..=6);
    for (first, second) in (0..7).flat_map(|first| (0..first).map(move |second| (first, second))) {
        pairs.push(model.named("apart").post(pigeons[first].differs_from(pigeons[second])));
        let slack = model.integer(0..=12);
        model.post((pigeons[first] + pigeons[second]).at_most(slack));
    }
    let found = conflict(Explainer::new(&model, &Configuration::default()).diagnose());
    assert_eq!((found.tags().collect::<Vec<_>>(), found.is_minimal()), (pairs, true));
}
