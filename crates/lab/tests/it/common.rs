//! Small problems, and contenders that are wrong on purpose.

use std::ops::ControlFlow;

use lab::{Comparison, ComparisonReport, Contender, Output, Problem, Report, Results, Strength, Study};
use treillis::prelude::*;

pub(crate) const ROOTS: &str =
    "Variables x in [-3, 3]; y in [-3, 3]; Constraints x^2 + y^2 = 4; y = x*x - x; end";

pub(crate) fn flatzinc(name: &str, variables: &str, constraints: &str, goal: &str) -> Problem {
    let constraints: String =
        constraints.split(';').map(|constraint| format!("constraint {constraint};\n")).collect();
    Problem::text(name, format!("{variables}\n{constraints}solve {goal};"))
}

/// a·b = c with a and b in 2..3, and c in 4..7.
pub(crate) fn product(name: &str, goal: &str) -> Problem {
    flatzinc(
        name,
        "var 2..3: a :: output_var; var 2..3: b :: output_var; var 4..7: c;",
        "int_times(a, b, c)",
        goal,
    )
}

pub(crate) fn ready(words: &str) -> Contender {
    words.parse().unwrap()
}

/// Intervals on the model after `change`, which is given its variables.
pub(crate) fn altered(name: &str, change: fn(&mut Model, &[Variable])) -> Contender {
    Contender::custom(name, move |model| {
        let mut altered = model.clone();
        change(&mut altered, &model.scope().variables().collect::<Vec<_>>());
        Solver::new(Store::<Interval>::new(), &altered)
    })
}

pub(crate) fn study(experiment: &Strength) -> Study {
    let mut report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap();
    report.problems.remove(0)
}

pub(crate) fn compare(experiment: &Comparison) -> ComparisonReport {
    experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap()
}

pub(crate) fn written(report: &dyn Report, output: Output) -> String {
    let mut text = Vec::new();
    report.write(output, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}
