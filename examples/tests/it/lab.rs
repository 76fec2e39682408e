//! The lab's example, and the claims of the experiments that do not depend on the clock.

use std::ops::ControlFlow;
use std::time::Duration;

use lab::{Comparison, Problem, Results, Strength, Verdict};
use treillis_examples::apart;
use treillis_examples::experiments::{contenders, models, traces};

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

/// The nodes that each contender takes to finish.
fn nodes<const N: usize>(problem: Problem, words: [&str; N]) -> [u64; N] {
    let experiment = Comparison::new([problem]).with_time_limit(Duration::from_secs(600));
    let experiment = contenders(&words).unwrap().into_iter().fold(experiment, Comparison::with_contender);
    let report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap();
    assert!(report.contradictions.is_empty() && report.runs.iter().all(|run| run.measures.finished));
    std::array::from_fn(|at| report.runs[at].measures.nodes)
}

const OCTAGONS: [&str; 4] = ["interval", "octagon", "interval+learning=on", "octagon+learning=on"];

#[test]
fn learning_takes_the_lead_of_octagons_and_leaves_that_of_bitsets() {
    let [intervals, octagons, learning, both] = nodes(models::project(12, 3), OCTAGONS);
    assert_eq!([intervals, octagons], [657, 303]);
    assert!(learning < octagons && 5 * both > 4 * learning, "{learning} and {both}");

    let [intervals, bitsets] = nodes(models::golomb(7), ["interval+learning=on", "bitset+learning=on"]);
    assert!(6 * bitsets < 5 * intervals, "{intervals} and {bitsets}");
}

#[test]
#[ignore = "slow"]
fn slow_learning_saves_more_than_a_stronger_domain_on_shops_and_colouring() {
    for (problem, plain, factor) in [
        (models::colouring(60, 4), [175_742; 2], 20),
        (models::job_shop(6, 5, 1), [7857, 7505], 4),
        (models::job_shop(6, 5, 1000), [12_809, 12_003], 4),
    ] {
        let [intervals, octagons, learning, both] = nodes(problem, OCTAGONS);
        assert_eq!([intervals, octagons], plain);
        assert!(factor * learning < intervals && 5 * both > 4 * learning, "{learning} and {both}");
    }
}

#[test]
#[ignore = "slow"]
fn slow_octagons_take_the_same_nodes_alone_as_beside_bitsets() {
    for (problem, intervals, octagons) in [
        (models::job_shop(6, 5, 1), 7857, 7505),
        (models::job_shop(6, 6, 1), 1643, 1573),
        (models::job_shop(7, 6, 1), 3613, 3485),
        (models::job_shop(6, 5, 1000), 12_809, 12_003),
        (models::project(12, 3), 657, 303),
    ] {
        let field = ["interval", "bitset", "octagon alone", "octagon x bitset"];
        assert_eq!(nodes(problem, field), [intervals, intervals, octagons, octagons]);
    }
}
