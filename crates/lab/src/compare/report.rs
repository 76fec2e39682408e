//! The figures of a comparison.

use std::cmp::Ordering;
use std::collections::HashMap;

use serde::Serialize;

use super::contradictions::{self, Contradiction};
use crate::record::{Measures, Record, RunStatus};
use crate::results::{RELEASE, VERSION};

/// The result of a [`Comparison`](crate::Comparison). Print it as a [`Report`](crate::Report).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ComparisonReport {
    /// The version of the JSON form.
    pub version: u32,
    /// The release that measured it.
    pub treillis: String,
    /// Answers that cannot both be right. Any is a bug.
    pub contradictions: Vec<Contradiction>,
    /// The real systems and the other problems, apart, since they have different contenders.
    pub groups: Vec<Group>,
    /// Every run.
    pub runs: Vec<Record>,
    /// The contenders that were given, but have no option for the problems of a group.
    pub left_out: Vec<LeftOut>,
}

/// A contender that made no run on the problems of a [`Group`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Its name.
    pub configuration: String,
    /// Whether those are the real systems.
    pub real: bool,
    /// Why.
    pub cause: String,
}

/// Problems that share their contenders.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Whether they are real systems.
    pub real: bool,
    /// Their names.
    pub problems: Vec<String>,
    /// How many of them every contender ran. Only those enter averages and medians.
    pub common: usize,
    /// The figures of each contender, the baseline first.
    pub configurations: Vec<Standing>,
    /// For each problem and contender, the repeat with the median outcome.
    #[serde(skip)]
    pub(super) cells: Vec<Vec<Option<Measures>>>,
}

/// The figures of one contender over the problems of a [`Group`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Standing {
    /// Its name.
    pub name: String,
    /// Nodes for each second of search.
    pub nodes_per_second: Option<Metric>,
    /// [Iterations](Measures::iterations) for each second of search.
    pub iterations_per_second: Option<Metric>,
    /// Iterations for each node.
    pub iterations_per_node: Option<Metric>,
    /// The memory of the propagators.
    pub propagator_bytes: Option<Metric>,
    /// The memory of the store.
    pub store_bytes: Option<Metric>,
    /// The nodes of a run.
    pub nodes: Option<Metric>,
    /// The time of a run.
    pub seconds: Option<Metric>,
    /// The problems on which it proved an optimum.
    pub optimal: usize,
    /// The other problems on which it found a solution.
    pub satisfiable: usize,
    /// The problems on which it proved that there is none.
    pub unsatisfiable: usize,
    /// The problems on which it showed neither.
    pub unknown: usize,
    /// The problems that it could not run.
    pub errors: usize,
    /// The problems on which it ended within the limits.
    pub finished: usize,
    /// How its objectives stand.
    pub objectives: ObjectiveCounts,
}

/// A quantity over problems.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metric {
    /// The arithmetic mean.
    pub average: f64,
    /// The median.
    pub median: f64,
    /// The mean over the baseline's, less one; `None` if the baseline's is zero.
    pub average_change: Option<f64>,
    /// The same for the median.
    pub median_change: Option<f64>,
}

/// Counts over the problems on which some contender has an objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ObjectiveCounts {
    /// Better than the baseline's.
    pub better: usize,
    /// The same as the baseline's.
    pub same: usize,
    /// Worse than the baseline's.
    pub worse: usize,
    /// Better than that of every other contender.
    pub best_alone: usize,
}

impl ComparisonReport {
    /// Sums up runs. Problems and contenders keep the order in which they first appear.
    pub fn new(runs: Vec<Record>) -> Self {
        let (mut groups, mut found) = (Vec::new(), Vec::new());
        for real in [false, true] {
            let (mut names, mut problems) = (Vec::<&str>::new(), Vec::<Vec<&Record>>::new());
            let mut positions = HashMap::new();
            for record in runs.iter().filter(|record| record.run.real == real) {
                if !names.contains(&&*record.run.configuration) {
                    names.push(&record.run.configuration);
                }
                let position = *positions.entry(&record.run.problem).or_insert(problems.len());
                problems.resize(positions.len(), Vec::new());
                problems[position].push(record);
            }
            found.extend(problems.iter().flat_map(|records| contradictions::among(records)));
            if !problems.is_empty() {
                groups.push(Group::new(real, &names, &problems));
            }
        }
        Self {
            version: VERSION,
            treillis: RELEASE.into(),
            contradictions: found,
            groups,
            runs,
            left_out: Vec::new(),
        }
    }
}

impl Group {
    fn new(real: bool, names: &[&str], problems: &[Vec<&Record>]) -> Self {
        let cells: Vec<Vec<_>> = problems
            .iter()
            .map(|records| names.iter().map(|name| median_run(records, name)).collect())
            .collect();
        // A contender that ran nothing would otherwise leave no problem to compare the others on.
        let active: Vec<usize> =
            (0..names.len()).filter(|at| cells.iter().any(|row| ran(&row[*at]).is_some())).collect();
        let is_common =
            |row: &&Vec<_>| !active.is_empty() && active.iter().all(|at| ran(&row[*at]).is_some());
        let common: Vec<_> = cells.iter().filter(is_common).collect();
        let standing = |(at, name): (usize, &&str)| {
            let metric = |quantity: fn(&Measures) -> Option<f64>| {
                let centres = |at: usize| {
                    let values = common.iter().filter_map(|row| quantity(ran(&row[at])?));
                    centres(values.filter(|value| value.is_finite()).collect())
                };
                let (own, baseline) = (centres(at)?, centres(0));
                let change = |which: usize| {
                    Some(own[which] / baseline?[which] - 1.0).filter(|change| change.is_finite())
                };
                Some(Metric {
                    average: own[0],
                    median: own[1],
                    average_change: change(0),
                    median_change: change(1),
                })
            };
            let own = || cells.iter().filter_map(|row| row[at].as_ref());
            let count = |status| own().filter(|measures| measures.status == status).count();
            Standing {
                name: (*name).into(),
                nodes_per_second: metric(|run| Some(run.nodes as f64 / run.search_seconds)),
                iterations_per_second: metric(|run| Some(run.iterations as f64 / run.search_seconds)),
                iterations_per_node: metric(|run| Some(run.iterations as f64 / run.nodes as f64)),
                propagator_bytes: metric(|run| Some(run.propagator_bytes? as f64)),
                store_bytes: metric(|run| Some(run.store_bytes? as f64)),
                nodes: metric(|run| Some(run.nodes as f64)),
                seconds: metric(|run| Some(run.seconds)),
                optimal: count(RunStatus::Optimal),
                satisfiable: count(RunStatus::Satisfiable),
                unsatisfiable: count(RunStatus::Unsatisfiable),
                unknown: count(RunStatus::Unknown),
                errors: count(RunStatus::Error),
                finished: own().filter(|measures| measures.finished).count(),
                objectives: objectives(&cells, at),
            }
        };
        Self {
            real,
            problems: problems.iter().map(|records| records[0].run.problem.clone()).collect(),
            common: common.len(),
            configurations: names.iter().enumerate().map(standing).collect(),
            cells,
        }
    }
}

pub(super) fn ran(cell: &Option<Measures>) -> Option<&Measures> {
    cell.as_ref().filter(|measures| measures.status != RunStatus::Error)
}

/// The middle repeat, or the worse of the middle two: finished ones come first, then better objectives, then
/// shorter times.
fn median_run(records: &[&Record], name: &str) -> Option<Measures> {
    let own = records.iter().filter(|record| record.run.configuration == name);
    let mut repeats: Vec<&Measures> = own.map(|record| &record.measures).collect();
    let class = |run: &Measures| (run.status == RunStatus::Error, !run.finished);
    repeats.sort_by(|a, b| {
        class(a).cmp(&class(b)).then_with(|| a.rank(b)).then(a.seconds.total_cmp(&b.seconds))
    });
    repeats.get(repeats.len() / 2).copied().cloned()
}

/// The mean and the median.
fn centres(mut values: Vec<f64>) -> Option<[f64; 2]> {
    values.sort_by(f64::total_cmp);
    let count = values.len();
    let median = values.get(count / 2)?.midpoint(values[(count - 1) / 2]);
    Some([values.iter().sum::<f64>() / count as f64, median])
}

fn objectives(cells: &[Vec<Option<Measures>>], at: usize) -> ObjectiveCounts {
    let mut counts = ObjectiveCounts::default();
    for row in cells.iter().filter(|row| row.iter().flatten().any(|run| run.objective.is_some())) {
        let (Some(own), Some(baseline)) = (&row[at], &row[0]) else { continue };
        *match own.rank(baseline) {
            Ordering::Less => &mut counts.better,
            Ordering::Equal => &mut counts.same,
            Ordering::Greater => &mut counts.worse,
        } += 1;
        let beaten = row.iter().flatten().filter(|other| own.rank(other).is_lt()).count();
        counts.best_alone += usize::from(beaten > 0 && beaten + 1 == row.len());
    }
    counts
}
