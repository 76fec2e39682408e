//! The lab's example, and the claims of the experiments that do not depend on the clock.

use std::ops::ControlFlow;

use lab::{Comparison, Results, Strength, Verdict};
use treillis_examples::apart;
use treillis_examples::experiments::{models, traces};

#[test]
fn a_propagator_of_ones_own_is_judged_by_the_model() {
    let experiment = apart::contenders()
        .unwrap()
        .into_iter()
        .fold(Strength::new([apart::channels(2, 5)]), Strength::with_contender);
    let report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap();
    let study = &report.problems[0];
    assert!(!report.is_unsound());
    assert_eq!((study.configurations.len(), study.configurations[3].optimal.count), (4, 21 * 21));
    assert_eq!(study.verdict(3, 0), Some(Verdict::Stronger));
}

#[test]
fn on_intervals_both_disequalities_do_the_same_work() {
    let experiment = Comparison::new([models::queens(6)]).with_all_solutions();
    let experiment = experiment
        .with_contender("interval+general".parse().unwrap())
        .with_contender("interval+general+decomposed".parse().unwrap());
    let report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap();
    let [dedicated, decomposed] = [0, 1].map(|at| &report.runs[at].measures);
    assert_eq!((dedicated.solutions, dedicated.nodes), (4, decomposed.nodes));
    assert!(dedicated.propagator_bytes < decomposed.propagator_bytes);
}

#[test]
fn two_phase_iteration_is_not_the_shortest() {
    let (variables, constraints) = traces::SYSTEMS[1];
    let lengths = traces::lengths(variables, constraints).unwrap();
    assert!(lengths.shortest.len() < lengths.two_phase, "{lengths:?}");
}

#[test]
fn probes_and_the_further_lattices_are_words_of_the_lab() {
    let words =
        ["bitset", "bitset+constructive", "bitset+singleton", "interval+bounds", "union+constructive"];
    let contenders =
        words.into_iter().chain(["congruence", "known-bits"]).map(|words| words.parse().unwrap());
    let experiment = Strength::new([models::tasks_apart()]).with_samples(60.try_into().unwrap());
    let experiment = contenders.fold(experiment, Strength::with_contender);
    let report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap();
    let study = &report.problems[0];
    assert!(!report.is_unsound() && study.configurations.len() == 7);
    assert_eq!(study.verdict(1, 0), Some(Verdict::Stronger));
    assert_eq!([2, 4].map(|other| study.verdict(1, other)), [Some(Verdict::Equal); 2]);
}
