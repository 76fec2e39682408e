//! The experiments of `docs/experiments.md`. `experiments NAME [FOLDER]` prints the tables of one, and writes
//! its pages and plots into the folder, by default `target/experiments`.

pub mod models;
pub mod traces;

use std::fs::{self, File};
use std::io;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use lab::{Comparison, ComparisonReport, Contender, Output, Problem, Report, Results, Strength};
use treillis::NamedDomain;
use treillis::prelude::*;

use crate::Result;

type Experiment = fn(&mut Bench) -> Result;

const EXPERIMENTS: [(&str, Experiment); 7] = [
    ("disequality", disequality),
    ("multiplication", multiplication),
    ("phases", phases),
    ("broyden", broyden),
    ("scheduling", scheduling),
    ("probing", probing),
    ("learning", learning),
];

/// Runs the experiment that the command line names after this example.
pub fn main() -> Result {
    let mut words = std::env::args().skip(2);
    let wanted = words.next().unwrap_or_default();
    let names = EXPERIMENTS.map(|(name, _)| name).join(", ");
    let (name, experiment) =
        EXPERIMENTS.iter().find(|(name, _)| *name == wanted).ok_or(format!("name one of {names}"))?;
    let folder = PathBuf::from(words.next().unwrap_or("target/experiments".into())).join(name);
    fs::create_dir_all(&folder)?;
    experiment(&mut Bench { results: Results::open(folder.join("results.jsonl"))?, folder })
}

struct Bench {
    folder: PathBuf,
    results: Results,
}

impl Bench {
    fn publish(&self, name: &str, report: &dyn Report) -> Result {
        println!("\n# {name}\n");
        report.write(Output::Table, &mut io::stdout())?;
        report.write(Output::Html, &mut File::create(self.folder.join(format!("{name}.html")))?)?;
        for figure in report.figures() {
            fs::write(self.folder.join(format!("{name}-{}.svg", figure.name)), figure.svg)?;
        }
        Ok(())
    }

    fn compare(&mut self, name: &str, comparison: Comparison, words: &[&str]) -> Result<ComparisonReport> {
        let comparison = contenders(words)?.into_iter().fold(comparison, Comparison::with_contender);
        let report = comparison.run(&mut self.results, |_| ControlFlow::Continue(()))?;
        self.publish(name, &report)?;
        report.contradictions.first().map(ToString::to_string).map_or(Ok(report), |error| Err(error.into()))
    }

    fn strength(&mut self, name: &str, strength: Strength, words: &[&str]) -> Result {
        let strength = contenders(words)?.into_iter().fold(strength, Strength::with_contender);
        let report = strength.run(&mut self.results, |_| ControlFlow::Continue(()))?;
        self.publish(name, &report)
    }
}

/// The contenders that the experiments name by these words.
pub fn contenders(words: &[&str]) -> Result<Vec<Contender>> {
    let contender = |words: &&str| match *words {
        "octagon alone" => {
            Ok(NamedDomain::new(*words, "Octagons without a store", Octagon::<i64>::new).into())
        }
        "octagon x bitset" => Ok("octagon".parse::<Contender>()?.with_name(*words)),
        _ => Ok(words.parse()?),
    };
    words.iter().map(contender).collect()
}

fn thrice(problems: impl IntoIterator<Item = Problem>) -> Comparison {
    Comparison::new(problems).with_repeats(NonZeroUsize::MIN.saturating_add(2))
}

/// Prints one count of each run, problem by problem.
fn tabulate(title: &str, report: &ComparisonReport, count: impl Fn(&lab::Measures) -> String) {
    println!("\n{title}");
    let first: Vec<_> = report.runs.iter().filter(|record| record.run.repeat == 0).collect();
    for row in first.chunk_by(|a, b| a.run.problem == b.run.problem) {
        let cells: String = row.iter().map(|record| format!("{:>14}", count(&record.measures))).collect();
        println!("  {:<24}{cells}", row[0].run.problem);
    }
}

fn disequality(bench: &mut Bench) -> Result {
    let problems = || {
        [
            models::queens(12),
            models::golomb(9),
            models::colouring(60, 4),
            models::project(16, 1),
            models::project(20, 2),
        ]
    };
    let field = ["interval", "interval+decomposed", "bitset", "bitset+decomposed"];
    bench.strength("strength", Strength::new([models::disequality()]), &field)?;
    let per_node = |run: &lab::Measures| format!("{:.1}", run.iterations as f64 / run.nodes as f64);
    // In the general form, as in Turbo, the two differ in nothing but the propagator of = and ≠.
    let general = field.map(|words| format!("{words}+general"));
    let limited = |nodes| Comparison::new(problems()).with_all_solutions().with_node_limit(nodes);
    for (name, field) in [("general", general.each_ref().map(String::as_str)), ("flat", field)] {
        let report = bench.compare(name, limited(10_000), &field)?;
        tabulate("Iterations per node", &report, per_node);
        tabulate("Of those, runs of propagators", &report, |run| {
            format!("{:.1}", run.propagations.unwrap_or(0) as f64 / run.nodes as f64)
        });
        tabulate("Propagator memory, bytes", &report, |run| run.propagator_bytes.unwrap_or(0).to_string());
    }
    // A time limit stops the faster configuration at a later node.
    for nodes in [2_500, 5_000, 20_000] {
        let report = limited(nodes)
            .with_contender(general[0].parse()?)
            .run(&mut bench.results, |_| ControlFlow::Continue(()))?;
        tabulate(
            &format!("Iterations per node of {} on its first {nodes} nodes", general[0]),
            &report,
            per_node,
        );
    }
    Ok(())
}

fn multiplication(bench: &mut Bench) -> Result {
    let field = ["interval+arithmetic", "interval", "bitset+arithmetic", "bitset"];
    bench.strength(
        "strength",
        Strength::new([models::product(12)]).with_samples(5000.try_into()?).with_budget(200_000),
        &field,
    )?;
    let problems = [
        models::factoring(1_000_003 * 1_000_033),
        models::cuboid(735_134_400),
        models::near_product(10_000_000_019),
        models::sum_of_products(9),
        models::pythagoras(400),
    ];
    bench
        .compare(
            "search",
            thrice(problems).with_all_solutions().with_time_limit(Duration::from_secs(2)),
            &field,
        )
        .map(drop)
}

fn phases(bench: &mut Bench) -> Result {
    let problems = || {
        let files = [
            ("arm", include_str!("../../models/arm.bch")),
            ("chain", include_str!("../../models/chain.bch")),
            ("cubics", include_str!("../../models/cubics.bch")),
            ("spheres", include_str!("../../models/spheres.bch")),
        ];
        files
            .map(|(name, text)| Problem::text(format!("{name}.bch"), text))
            .into_iter()
            .chain([models::broyden(8, "1")])
    };
    let field = ["phases=1", "phases=2", "phases=3", "phases=4", "phases=6", "phases=8", "phases=all"];
    let report = bench.compare("probes", Comparison::new(problems()), &field)?;
    tabulate("Thousands of interval operations", &report, |run| (run.iterations / 1000).to_string());
    traces::print()
}

fn broyden(bench: &mut Bench) -> Result {
    for (name, bound) in [("unit", "1"), ("wide", "1e8")] {
        let problems =
            [4, 6, 8, 10, 12, 14, 16, 20, 40, 80, 160, 320].map(|size| models::broyden(size, bound));
        let comparison = Comparison::new(problems).with_time_limit(Duration::from_secs(2));
        let report = bench.compare(name, comparison, &["decomposition", "box-newton", "box-bisection"])?;
        tabulate("Thousands of interval operations", &report, |run| {
            if run.finished { (run.iterations / 1000).to_string() } else { "-".into() }
        });
    }
    Ok(())
}

fn scheduling(bench: &mut Bench) -> Result {
    let field = ["interval", "bitset", "octagon alone", "octagon x bitset"];
    bench.strength(
        "strength",
        Strength::new([models::job_shop(3, 2, 1)]).with_samples(1000.try_into()?),
        &field,
    )?;
    let shapes = [(5, 5, 1), (6, 5, 1), (6, 6, 1), (7, 6, 1), (5, 5, 1000), (6, 5, 1000), (6, 6, 1000)];
    let shops = shapes.map(|(jobs, machines, scale)| models::job_shop(jobs, machines, scale));
    let problems = shops.into_iter().chain([models::project(12, 3), models::project(14, 4)]);
    bench.compare("search", thrice(problems).with_time_limit(Duration::from_secs(2)), &field).map(drop)
}

fn probing(bench: &mut Bench) -> Result {
    let field = [
        "bitset",
        "bitset+constructive",
        "bitset+bounds",
        "bitset+singleton",
        "octagon",
        "octagon+constructive",
    ];
    let boxes =
        Strength::new([models::tasks_apart(), models::packing(3, 5, 3)]).with_samples(500.try_into()?);
    bench.strength("strength", boxes, &field)?;
    let problems =
        [models::packing(5, 12, 5), models::job_shop(4, 4, 1), models::queens(8), models::golomb(6)];
    let report = bench.compare("search", Comparison::new(problems).with_all_solutions(), &field)?;
    tabulate("Thousands of iterations", &report, |run| format!("{:.1}", run.iterations as f64 / 1000.0));
    Ok(())
}

fn learning(bench: &mut Bench) -> Result {
    let field = [
        "interval",
        "bitset",
        "octagon",
        "interval+learning=on",
        "bitset+learning=on",
        "octagon+learning=on",
    ];
    let problems = [
        models::queens(14),
        models::colouring(60, 4),
        models::golomb(7),
        models::job_shop(6, 5, 1),
        models::job_shop(6, 5, 1000),
        models::project(12, 3),
    ];
    let report = bench.compare("search", Comparison::new(problems), &field)?;
    tabulate("Thousands of iterations", &report, |run| format!("{:.1}", run.iterations as f64 / 1000.0));
    Ok(())
}
