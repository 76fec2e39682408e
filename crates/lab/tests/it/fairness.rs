//! Every contender gets the same model and a row, and no answer is taken on trust.

use std::fs;
use std::ops::ControlFlow;
use std::time::Duration;

use lab::{Comparison, Contender, Measures, Output, Problem, Results, RunStatus, Strength};
use treillis::lattice_core::Assigned;
use treillis::prelude::*;
use treillis::real::{Contractor, Effort, Hc4};
use treillis::{Catalogue, NamedDomain, Preparation};

use crate::common::{ROOTS, altered, compare, flatzinc, product, ready, study, written};

type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;

/// Presolve refutes it at the root.
fn alias() -> Problem {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=30), model.integer(0..=30));
    model.post(x.equals(y));
    model.post(x.differs_from(y));
    Problem::model("alias", model)
}

fn listed() -> NamedDomain {
    NamedDomain::new("listed", "", Store::<Interval>::new)
}

fn faithful() -> Contender {
    altered("custom", |_, _| {})
}

#[test]
fn presolve_is_the_same_for_all_and_is_stated() {
    let base = Comparison::new([alias()]).with_contender(ready("interval")).with_contender(listed().into());
    let with_custom = base.clone().with_contender(faithful());
    for (experiment, word) in [
        (base.clone(), "on"),
        (base.with_preparation(Preparation::AsWritten), "off"),
        (with_custom.clone(), "off"),
        (with_custom.with_preparation(Preparation::Simplify), "on"),
    ] {
        let report = compare(&experiment);
        for record in &report.runs {
            assert_eq!(record.run.options["presolve"], word);
            assert_eq!(record.measures.nodes, report.runs[0].measures.nodes, "{}", record.run.configuration);
            assert_eq!(record.measures.nodes == 1, word == "on");
        }
        for output in [Output::Table, Output::Html] {
            assert!(written(&report, output).contains(&format!("Presolve is {word}")));
        }
        assert!(written(&report, Output::Csv).contains(&format!("presolve={word}")));
    }
}

/// The first release presolved for ready-made contenders alone, and did not say so.
#[test]
fn a_result_without_the_setting_is_reused_only_for_the_model_that_it_searched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results.jsonl");
    let run = |experiment: &Comparison| {
        experiment.run(&mut Results::open(&path).unwrap(), |_| ControlFlow::Continue(())).unwrap()
    };
    let alone = |contender| Comparison::new([alias()]).with_contender(contender);
    run(&alone(ready("interval")));
    run(&alone(faithful()));
    let text = fs::read_to_string(&path).unwrap();
    let released = text.replace(",\"presolve\":\"on\"", "").replace(",\"presolve\":\"off\"", "");
    assert!(!released.contains("presolve"));
    fs::write(&path, released).unwrap();
    let results = Results::open(&path).unwrap();
    for (preparation, expected) in
        [(Preparation::Simplify, [true, false]), (Preparation::AsWritten, [false, true])]
    {
        let runs =
            alone(ready("interval")).with_contender(faithful()).with_preparation(preparation).runs().unwrap();
        assert_eq!(runs.iter().map(|run| results.find(run).is_some()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn no_contender_is_left_out_in_silence() {
    let problems = [product("product", "satisfy"), Problem::text("roots.bch", ROOTS)];
    let contenders = [
        ready("interval"),
        ready("hc4"),
        Contender::contractor("contractor", Hc4::new),
        listed().into(),
        Contender::custom("reals", |model| Solver::new(Mixed::default(), model)),
    ];
    let report = compare(
        &contenders.iter().cloned().fold(Comparison::new(problems.clone()), Comparison::with_contender),
    );
    let rows: Vec<_> = report
        .runs
        .iter()
        .map(|record| (&*record.run.configuration, record.measures.error.is_none()))
        .collect();
    let on_product = [("interval", true), ("contractor", false), ("listed", true), ("reals", true)];
    let on_roots = [("hc4", true), ("contractor", true), ("listed", false), ("reals", true)];
    assert_eq!(rows, [on_product, on_roots].concat());
    let left_out: Vec<_> = report.left_out.iter().map(|own| (&*own.configuration, own.real)).collect();
    assert_eq!(left_out, [("hc4", false), ("interval", true)]);
    assert!(report.contradictions.is_empty());
    let table = written(&report, Output::Table);
    assert!(
        table.contains("hc4 is left out") && table.contains("product: contractor: it is a contractor"),
        "{table}"
    );
    assert_eq!(written(&report, Output::Csv).lines().count(), 1 + 2 * contenders.len());

    let experiment = contenders.iter().cloned().fold(Strength::new(problems), Strength::with_contender);
    let experiment = experiment.with_samples(2.try_into().unwrap());
    let report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap();
    let refused: Vec<Vec<_>> = report.problems.iter().map(|study| study.refused.keys().collect()).collect();
    assert_eq!(refused, [["contractor", "hc4"], ["interval", "listed"]]);
    assert_eq!(written(&report, Output::Csv).lines().count(), 1 + 2 * contenders.len());
}

/// What comes of a contender that passes each solution through `change`.
fn tampered(problem: Problem, change: fn(&mut [Assigned])) -> Measures {
    let contender = Contender::custom("tampering", move |model| {
        let mut solver = Solver::new(Mixed::default(), model)?;
        solver.map_solutions(move |solution| {
            let mut values: Vec<Assigned> = solution.into_iter().collect();
            change(&mut values);
            values.into_iter().collect()
        });
        Ok(solver)
    });
    let mut report = compare(&Comparison::new([problem]).with_contender(contender).with_all_solutions());
    let measures = report.runs.remove(0).measures;
    assert_eq!(report.contradictions.len(), usize::from(measures.wrong_answer));
    assert_eq!(measures.status == RunStatus::Error, measures.wrong_answer, "{measures:?}");
    measures
}

#[test]
fn a_wrong_solution_or_objective_is_caught() {
    let error = |problem, change| tampered(problem, change).error.unwrap_or_default();
    assert_eq!(tampered(product("p", "minimize c"), |_| {}).undecided_solutions, Some(0));
    assert_eq!(
        error(product("p", "satisfy"), |values| {
            // Only the last of the three solutions.
            if values[0] == Assigned::Integer(3.into()) {
                values[2] = Assigned::Integer(7.into());
            }
        }),
        "it gives a solution with a = 3, b = 2, c = 7, which breaks the constraint on line 2"
    );
    assert_eq!(
        error(product("p", "satisfy"), |values| values.fill(Assigned::Integer(1.into()))),
        "it gives a solution with a = 1, which breaks its declaration"
    );
    let sum = || flatzinc("sum", "var 0..5: x; var 0..5: y;", "int_plus(x, y, 5)", "maximize x");
    assert!(error(sum(), |values| values.swap(0, 1)).starts_with("it claims the objective"));
    let set = flatzinc("set", "var set of 1..3: s;", "set_card(s, 2)", "satisfy");
    assert!(error(set, |values| values[0] = Assigned::Set((1..=3).into())).contains("line 2"));
}

#[test]
fn a_real_is_refuted_only_if_its_whole_interval_is() {
    fn between(low: f64, high: f64) -> Assigned {
        Assigned::Real(RealInterval::new(low, high).unwrap())
    }
    let root = || flatzinc("root", "var 0.0..2.0: x;", "float_times(x, x, 2.0)", "satisfy");
    assert!(tampered(root(), |values| values[0] = between(1.0, 1.5)).undecided_solutions > Some(0));
    assert!(tampered(root(), |values| values[0] = between(1.4143, 1.5)).wrong_answer);
    let least = || flatzinc("least", "var 0.0..9.0: x;", "float_le(2.0, x)", "minimize x");
    assert!(!tampered(least(), |_| {}).wrong_answer);
    assert!(tampered(least(), |values| values[0] = between(8.25, 8.25)).wrong_answer);
}

/// It moves each box, where a contractor may only shrink it.
#[test]
fn the_boxes_of_a_contractor_are_checked_too() {
    struct Straying;
    impl Contractor for Straying {
        fn contract(&mut self, sides: &mut [RealInterval], _: &mut Effort<'_>) -> Outcome {
            sides[0] = RealInterval::new(5.0, 6.0).unwrap();
            Ok(())
        }
    }
    let problem = Problem::text("region.bch", "Variables x in [0, 3]; Constraints x^2 >= 1; end");
    let report =
        compare(&Comparison::new([problem]).with_contender(Contender::contractor("straying", |_| Straying)));
    assert!(report.runs[0].measures.wrong_answer, "{:?}", report.runs[0].measures);
}

/// Checking all the solutions takes several batches, and the last solution is the wrong one.
#[test]
fn a_long_enumeration_is_checked_to_its_end() {
    let mut model = Model::new();
    let x = model.integer(0..=700);
    (0..200).for_each(|_| _ = model.integer(0..=0));
    model.post(x.less_than(700));
    let experiment = Comparison::new([Problem::model("long", model)])
        .with_contender(faithful())
        .with_contender(altered("idle", |model, _| drop(model.take_constraints())));
    let report = compare(&experiment.with_all_solutions().with_time_limit(Duration::MAX));
    assert_eq!(
        (report.runs[0].measures.solutions, report.runs[0].measures.undecided_solutions),
        (700, Some(0))
    );
    assert!(report.contradictions[0].to_string().contains("idle gives a solution with x0 = 700"));
}

#[test]
fn a_panic_on_a_box_costs_only_its_own_row() {
    struct Brittle(Variable);
    impl<D: Domain> Propagator<D> for Brittle {
        fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
            assert!(domain.project(self.0).lower() < 6, "six");
            Ok(Status::Open)
        }
    }
    let brittle = NamedDomain::with_loader("brittle", "", |model, options| {
        let mut solver = Solver::with_options(Store::<Interval>::new(), model, options)?;
        let last = model.scope().variables().last().unwrap();
        solver.pc_mut().add(Brittle(last), [last])?;
        Ok(solver)
    });
    // As the default of the catalogue, it is also the first to be asked for the reference, which is not enumerated.
    let figures = |catalogue: &Catalogue| {
        let study = study(&Strength::from_catalogue(catalogue, [product("p", "satisfy")]).with_budget(0));
        let scores: Vec<_> =
            study.configurations.into_iter().map(|own| (own.name, own.optimal, own.removed)).collect();
        (scores, study.refused)
    };
    let (scores, refused) = figures(&Catalogue::new(brittle).with_domain(listed()));
    assert_eq!((scores.len(), &scores), (2, &figures(&Catalogue::new(listed())).0));
    assert_eq!(refused.keys().collect::<Vec<_>>(), ["brittle", "brittle+arithmetic"]);
    assert_eq!(refused["brittle"], "it panicked: six");
}

/// Twelve choices that do not matter come before three that cannot be made.
fn haystack() -> Problem {
    let mut model = Model::new();
    let variables = model.integers(15, 0..=1);
    for (x, y) in [(12, 13), (13, 14), (14, 12)] {
        model.post((variables[x] * 2 + variables[y] * 3).within([2, 3]));
    }
    model.search(Phase::new(variables, VariableChoice::InputOrder, ValueChoice::Minimum));
    Problem::model("haystack", model)
}

#[test]
fn only_a_contender_that_asks_for_it_learns() {
    let plain = [ready("interval"), listed().into(), faithful()];
    let learning = plain.clone().map(|own| {
        let name = format!("learning {}", own.name());
        own.with_learning(Learning::On).with_name(name)
    });
    let contenders = plain.into_iter().chain(learning).chain([ready("interval+learning=on")]);
    let report = compare(&contenders.fold(Comparison::new([haystack()]), Comparison::with_contender));
    assert_eq!(report.runs.len(), 7);
    for (at, record) in report.runs.iter().enumerate() {
        let (learns, Measures { nodes, nogoods, .. }) = (at >= 3, &record.measures);
        assert_eq!(record.run.options["learning"], if learns { "on" } else { "off" });
        assert_eq!((*nogoods > 0, *nodes < 100), (learns, learns), "{record:?}");
    }
    let table = written(&report, Output::Table);
    assert!(table.contains("These learn from conflicts: learning interval,") && table.contains("Nogoods"));
    assert!(written(&report, Output::Csv).lines().next().unwrap().ends_with(",nogoods"));
}

#[test]
fn a_result_that_was_saved_before_learning_is_reused_only_without_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results.jsonl");
    let nodes = |contender: Contender| {
        let experiment = Comparison::new([haystack()]).with_contender(contender).with_node_limit(77);
        let report = experiment.run(&mut Results::open(&path).unwrap(), |_| ControlFlow::Continue(()));
        report.unwrap().runs[0].measures.nodes
    };
    for contender in [ready("interval"), faithful()] {
        let measured = format!("\"nodes\":{}", nodes(contender.clone()));
        let text = fs::read_to_string(&path).unwrap().replace(&measured, "\"nodes\":12345");
        let released = text.replace(",\"learning\":\"off\"", "").replace(",\"nogoods\":0", "");
        assert!(!released.contains("learning") && !released.contains("nogoods"));
        fs::write(&path, released).unwrap();
        assert_eq!(nodes(contender.clone()), 12345);
        assert!(nodes(contender.with_learning(Learning::Auto)) < 100);
        fs::remove_file(&path).unwrap();
    }
}
