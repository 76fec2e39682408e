use std::num::NonZeroUsize;
use std::time::Duration;

use lab::{Comparison, ComparisonReport, Contender, Output, Problem, Record, Run, RunStatus};
use treillis::prelude::*;
use treillis::real::{Contractor, Effort, Hc4};

use crate::common::{ROOTS, altered, compare, flatzinc, product, ready, written};

fn claims(problem: Problem, wrong: Contender, all: bool) -> Vec<[String; 2]> {
    let experiment = Comparison::new([problem]).with_contender(ready("auto")).with_contender(wrong);
    let report = compare(&if all { experiment.with_all_solutions() } else { experiment });
    assert_eq!(
        written(&report, Output::Table).contains("!!! CONTRADICTION"),
        !report.contradictions.is_empty()
    );
    report.contradictions.into_iter().map(|contradiction| contradiction.claims).collect()
}

#[test]
fn contradictions_of_each_kind_are_found() {
    let refuting = altered("refuting", |model, x| model.post(x[0].equals(0)));
    assert_eq!(
        claims(product("p", "satisfy"), refuting, false),
        [["found a solution", "proved that there is none"]]
    );
    let losing = || altered("losing", |model, x| model.post(x[2].differs_from(4)));
    assert_eq!(claims(product("p", "minimize c"), losing(), false), [["found 4", "proved 6 optimal"]]);
    assert_eq!(
        claims(product("p", "satisfy"), losing(), true),
        [["found 3 solutions", "proved that there are 2"]]
    );
    assert!(claims(product("p", "maximize c"), losing(), false).is_empty());
    assert!(claims(product("p", "satisfy"), losing(), false).is_empty());

    struct PositiveOnly(Hc4);
    impl Contractor for PositiveOnly {
        fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
            if sides[0].high() < 0.0 { Err(Failure) } else { self.0.contract(sides, effort) }
        }
    }
    let lossy = Contender::contractor("lossy", |system| PositiveOnly(Hc4::new(system)));
    assert_eq!(claims(Problem::text("roots.bch", ROOTS), lossy, false)[0][1], "has no box there");
    assert!(
        claims(Problem::text("roots.bch", ROOTS), Contender::contractor("own", Hc4::new), false).is_empty()
    );
}

#[test]
fn a_bad_file_a_timeout_and_a_panic_cost_only_their_rows() {
    let variables = "var 0..1000000000000000: x; var 0..1000000000000000: y;";
    let problems = [
        Problem::text("bad.fzn", "var 1..: x;"),
        Problem::file("no such file.fzn"),
        flatzinc("creeping", variables, "int_lt(x, y); int_lt(y, x)", "satisfy"),
        product("good", "minimize c"),
    ];
    let panicking = altered("panicking", |_, x| assert!(x.len() > 9, "too few"));
    let experiment = Comparison::new(problems).with_contender(ready("interval")).with_contender(panicking);
    let report = compare(&experiment.with_time_limit(Duration::from_millis(500)));
    let statuses: Vec<_> = report.runs.iter().step_by(2).map(|record| record.measures.status).collect();
    assert_eq!(statuses, [RunStatus::Error, RunStatus::Error, RunStatus::Unknown, RunStatus::Optimal]);
    assert!(report.runs[4].measures.seconds > 0.49, "a run that is stopped at the root has used its time");
    assert_eq!(report.runs[7].measures.error.as_deref(), Some("it panicked: too few"));
    let group = &report.groups[0];
    assert_eq!((group.common, group.configurations[0].errors, group.configurations[1].errors), (2, 2, 4));
    assert!(written(&report, Output::Table).contains("bad.fzn:1:"));
}

/// A record as another process would send it.
fn record(run: &Run, nodes: u64, seconds: f64, objective: Option<&str>) -> Record {
    let measures = serde_json::json!({
        "status": if objective.is_some() { "satisfiable" } else { "unknown" },
        "objective": objective.map(|value| serde_json::json!({"integer": value})),
        "finished": false, "approximate": false, "maximize": false, "solutions": 1,
        "seconds": seconds, "search_seconds": seconds, "nodes": nodes, "iterations": 600,
        "propagator_bytes": 10 * nodes, "store_bytes": 8,
    });
    serde_json::from_value(serde_json::json!({"run": run, "measures": measures})).unwrap()
}

#[test]
fn the_table_is_computed_as_the_manual_says() {
    let problems = ["a", "b", "c"].map(|name| product(name, "minimize c"));
    let runs = Comparison::new(problems)
        .with_contender(ready("interval"))
        .with_contender(ready("bitset"))
        .runs()
        .unwrap();
    let figures = [
        (100, 1.0, Some("10")),
        (300, 1.0, Some("9")),
        (400, 2.0, Some("-5")),
        (200, 2.0, Some("-5")),
        (600, 1.0, Some("100000000000000000000")),
        (50, 1.0, None),
    ];
    let records = runs
        .iter()
        .zip(figures)
        .map(|(run, (nodes, seconds, objective))| record(run, nodes, seconds, objective));
    let report = ComparisonReport::new(records.collect());
    let [baseline, other] = &report.groups[0].configurations[..] else { panic!() };
    let (own, theirs) = (baseline.nodes_per_second.unwrap(), other.nodes_per_second.unwrap());
    assert_eq!((own.average, own.median, theirs.average, theirs.median), (300.0, 200.0, 150.0, 100.0));
    assert_eq!((theirs.average_change, theirs.median_change), (Some(-0.5), Some(-0.5)));
    assert_eq!(
        (other.iterations_per_node.unwrap().median, other.iterations_per_second.unwrap().average),
        (3.0, 500.0)
    );
    assert_eq!(
        (other.propagator_bytes.unwrap().median, other.store_bytes.unwrap().average_change),
        (2000.0, Some(0.0))
    );
    assert_eq!((other.satisfiable, other.unknown, baseline.objectives.best_alone), (2, 1, 1));
    let objectives = other.objectives;
    assert_eq!((objectives.better, objectives.same, objectives.worse, objectives.best_alone), (1, 1, 1, 1));
    assert!(written(&report, Output::Table).contains("150 (-50%)"));
}

#[test]
fn the_median_repeat_stands_for_its_problem() {
    let experiment =
        Comparison::new([product("p", "satisfy")]).with_contender(ready("interval")).with_seed(7);
    let runs = experiment.with_repeats(NonZeroUsize::new(3).unwrap()).runs().unwrap();
    assert_eq!(runs.iter().map(|run| run.seed).collect::<Vec<_>>(), [7, 8, 9]);
    let records = runs
        .iter()
        .zip([(1, 9.0), (2, 1.0), (3, 2.0)])
        .map(|(run, (nodes, seconds))| record(run, nodes, seconds, None));
    assert_eq!(
        ComparisonReport::new(records.collect()).groups[0].configurations[0].nodes.unwrap().median,
        3.0
    );
}

#[test]
fn threads_and_single_steps_give_the_same_runs() {
    let problems = [product("a", "maximize c"), Problem::text("roots.bch", ROOTS), product("b", "satisfy")];
    let experiment = Comparison::new(problems);
    let counts = |record: &Record| {
        (record.run.clone(), record.measures.status, record.measures.nodes, record.measures.solutions)
    };
    let threaded = compare(&experiment.clone().with_threads(NonZeroUsize::new(3).unwrap()));
    let sent = |run: &Run| serde_json::from_str::<Run>(&serde_json::to_string(run).unwrap()).unwrap();
    let stepped: Vec<_> =
        experiment.runs().unwrap().iter().map(|run| counts(&experiment.perform(&sent(run)))).collect();
    assert_eq!(threaded.runs.iter().map(counts).collect::<Vec<_>>(), stepped);
    assert_eq!(threaded.groups.iter().map(|group| group.configurations.len()).collect::<Vec<_>>(), [5, 3]);
    assert!(
        threaded.runs.iter().filter(|record| record.run.real).all(|record| record.measures.solutions == 2)
    );
}

#[test]
fn configurations_are_checked() {
    for (words, cause) in [
        ("bitsets", "none of"),
        ("interval+bitset", "twice"),
        ("phases=0", "positive"),
        ("hc4+phases=2", "only"),
    ] {
        assert!(words.parse::<Contender>().unwrap_err().to_string().contains(cause), "{words}");
    }
    assert!(
        Comparison::new([]).with_contender(ready("bitset")).with_contender(ready("bitset")).runs().is_err()
    );
}

#[test]
fn the_best_value_of_a_float_objective_is_reported() {
    let problem = flatzinc("float", "var 0.0..9.0: x :: output_var;", "float_le(2.0, x)", "minimize x");
    let report = compare(&Comparison::new([problem]).with_contender(ready("auto")));
    let best = &report.runs[0].measures.objective;
    assert!(
        matches!(best, Some(lab::Objective::Real([low, high])) if *low >= 2.0 && *high < 2.001),
        "{best:?}"
    );
}
