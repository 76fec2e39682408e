//! Answers that cannot both be right.

use std::fmt;

use serde::Serialize;

use crate::record::{Objective, Record, RunStatus};

/// Two runs on one problem, at least one of which is wrong; or a run whose answer the model rules out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Contradiction {
    /// The problem's name.
    pub problem: String,
    /// The names of the two contenders. They are the same if two repeats disagree, and the second is `the model`
    /// after a [wrong answer](crate::Measures::wrong_answer).
    pub configurations: [String; 2],
    /// What each says.
    pub claims: [String; 2],
}

impl fmt::Display for Contradiction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { problem, configurations: [first, second], claims: [claim, denial] } = self;
        write!(formatter, "CONTRADICTION on {problem}: {first} {claim}, but {second} {denial}")
    }
}

/// The contradictions among the runs on one problem, one for each two contenders.
pub(super) fn among(records: &[&Record]) -> Vec<Contradiction> {
    let mut found: Vec<Contradiction> = Vec::new();
    for Record { run, measures } in records.iter().filter(|record| record.measures.wrong_answer) {
        if found.iter().all(|known| known.configurations[0] != run.configuration) {
            let claim = measures.error.as_deref().unwrap_or_default().trim_start_matches("it ");
            found.push(Contradiction {
                problem: run.problem.clone(),
                configurations: [run.configuration.clone(), "the model".into()],
                claims: [claim.into(), "rules that out".into()],
            });
        }
    }
    for (first, second) in records.iter().flat_map(|first| records.iter().map(move |second| (first, second)))
    {
        let [a, b] = [first, second].map(|record| record.run.configuration.clone());
        let is_known =
            |known: &Contradiction| known.configurations == [&*a, &*b] || known.configurations == [&*b, &*a];
        if let Some(claims) = refutes(first, second).filter(|_| !found.iter().any(is_known)) {
            found.push(Contradiction { problem: first.run.problem.clone(), configurations: [a, b], claims });
        }
    }
    found
}

/// What `first` found that `second` rules out.
fn refutes(first: &Record, second: &Record) -> Option<[String; 2]> {
    let (found, proved) = (&first.measures, &second.measures);
    if found.solutions == 0 || found.approximate || proved.status == RunStatus::Error {
        return None;
    }
    if proved.status == RunStatus::Unsatisfiable {
        return Some(["found a solution".into(), "proved that there is none".into()]);
    }
    match (&found.objective, &proved.objective) {
        // The best value that a search on a domain finds is no enclosure of the optimum.
        _ if proved.approximate => None,
        (Some(own @ Objective::Real(a)), Some(other @ Objective::Real(b))) => {
            (!overlap(a, b)).then(|| [own, other].map(|optimum| format!("puts the optimum in {optimum}")))
        }
        (Some(own), Some(other)) => (proved.status == RunStatus::Optimal && found.rank(proved).is_lt())
            .then(|| [format!("found {own}"), format!("proved {other} optimal")]),
        (None, None) if first.run.real => {
            let covering = proved.boxes.as_ref()?;
            let is_lost = |(is_proved, sides): &&(bool, Vec<[f64; 2]>)| {
                *is_proved
                    && !covering.iter().any(|(_, other)| sides.iter().zip(other).all(|(a, b)| overlap(a, b)))
            };
            let (_, sides) = found.boxes.as_ref()?.iter().find(is_lost)?;
            Some([format!("proved a solution in {sides:?}"), "has no box there".into()])
        }
        (None, None) => (second.run.all_solutions && proved.finished && found.solutions > proved.solutions)
            .then(|| {
                [
                    format!("found {} solutions", found.solutions),
                    format!("proved that there are {}", proved.solutions),
                ]
            }),
        _ => None,
    }
}

fn overlap(a: &[f64; 2], b: &[f64; 2]) -> bool {
    a[0] <= b[1] && b[0] <= a[1]
}
