//! One run, and what it measured.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use treillis::Preparation;
use treillis::lattice_core::Integer;

use crate::key::{CUSTOM, PRESOLVE};
use crate::settings::LEARNING;

/// One search to make: all that its result depends on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The problem's name.
    pub problem: String,
    /// A hash of its contents.
    pub fingerprint: String,
    /// Whether it is a real system.
    pub real: bool,
    /// The contender's name.
    pub configuration: String,
    /// Its options, defaults included, and `presolve` as `on` or `off` unless the problem is a real system.
    pub options: BTreeMap<String, String>,
    /// Which repeat this is, from zero.
    pub repeat: usize,
    /// The seed of random choices.
    pub seed: u64,
    /// In seconds.
    pub time_limit: f64,
    /// The most nodes.
    pub node_limit: Option<u64>,
    /// Whether to go on after the first solution of a problem without an objective.
    pub all_solutions: bool,
}

impl Run {
    /// Whether its model is presolved, or `None` on a real system, which never is.
    pub fn preparation(&self) -> Option<Preparation> {
        let is_on =
            self.options.get(PRESOLVE).map_or(!self.options.contains_key(CUSTOM), |word| word == "on");
        (!self.real).then_some(if is_on { Preparation::Simplify } else { Preparation::AsWritten })
    }

    /// Whether its search may learn from conflicts.
    pub(crate) fn learns(&self) -> bool {
        self.options.get(LEARNING).is_some_and(|word| word != "off")
    }
}

/// A run that was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// What was asked.
    pub run: Run,
    /// What came of it.
    pub measures: Measures,
}

/// What a run showed of its problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RunStatus {
    /// A solution, and that none is better.
    Optimal,
    /// A solution.
    Satisfiable,
    /// That there is no solution.
    Unsatisfiable,
    /// None of those.
    #[default]
    Unknown,
    /// The run could not be made, or [gave a wrong answer](Measures::wrong_answer).
    Error,
}

/// The best that a run found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    /// An integer in decimal, since it may have any size.
    Integer(String),
    /// An enclosure of a real optimum, or of the best value if the run is [approximate](Measures::approximate). The
    /// largest doubles stand for infinities.
    Real([f64; 2]),
}

/// The outcome and the counts of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// What it showed.
    pub status: RunStatus,
    /// Why it could not be made.
    pub error: Option<String>,
    /// Whether the error is that the checker refuted a solution or an objective.
    #[serde(default)]
    pub wrong_answer: bool,
    /// The solutions that the checker could neither confirm nor refute. `None` if they were saved by a release that did
    /// not check them.
    #[serde(default)]
    pub undecided_solutions: Option<u64>,
    /// Whether it did all that was asked within its limits.
    pub finished: bool,
    /// Whether its solutions are narrow boxes that may hold none, as for floats in FlatZinc.
    pub approximate: bool,
    /// The best objective.
    pub objective: Option<Objective>,
    /// Whether a greater objective is better.
    pub maximize: bool,
    /// The solutions found, or the boxes that are proved to hold one.
    pub solutions: u64,
    /// The time to load the model and search it, without reading the file.
    pub seconds: f64,
    /// The part of it that search took.
    pub search_seconds: f64,
    /// The nodes that were propagated.
    pub nodes: u64,
    /// The nogoods that were learned from conflicts.
    #[serde(default)]
    pub nogoods: u64,
    /// Runs of propagators and changes passed on; on a real system, interval operations.
    pub iterations: u64,
    /// The runs of propagators among those.
    pub propagations: Option<u64>,
    /// The memory of the propagators when search started.
    pub propagator_bytes: Option<u64>,
    /// The memory of the store when search started.
    pub store_bytes: Option<u64>,
    /// For a real system with few boxes, each with whether it is proved to hold a solution.
    pub(crate) boxes: Option<Vec<(bool, Vec<[f64; 2]>)>>,
}

impl Measures {
    pub(crate) fn failed(error: String) -> Self {
        Self { status: RunStatus::Error, error: Some(error), ..Self::default() }
    }

    /// Whether a run could have measured this. Saved measures may be altered.
    pub(crate) fn is_possible(&self) -> bool {
        let has_sense = self.objective.as_ref().is_none_or(|objective| match objective {
            Objective::Integer(value) => value.parse::<Integer>().is_ok(),
            Objective::Real([low, high]) => low <= high,
        });
        has_sense
            && [self.seconds, self.search_seconds]
                .into_iter()
                .all(|time| Duration::try_from_secs_f64(time).is_ok())
    }

    /// `Less` if its objective is better than the other's. Any solution is better than none, and two proved
    /// enclosures of a real optimum are equal.
    pub(crate) fn rank(&self, other: &Self) -> Ordering {
        let ascending = match (&self.objective, &other.objective) {
            (Some(Objective::Integer(a)), Some(Objective::Integer(b))) => {
                a.parse::<Integer>().ok().cmp(&b.parse::<Integer>().ok())
            }
            (Some(Objective::Real(_)), Some(_)) if self.finished && other.finished => Ordering::Equal,
            (Some(Objective::Real(a)), Some(Objective::Real(b))) => {
                let found = usize::from(!self.maximize);
                a[found].total_cmp(&b[found])
            }
            (own, others) => return own.is_none().cmp(&others.is_none()),
        };
        if self.maximize { ascending.reverse() } else { ascending }
    }
}

impl fmt::Display for RunStatus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Optimal => "optimal",
            Self::Satisfiable => "satisfiable",
            Self::Unsatisfiable => "unsatisfiable",
            Self::Unknown => "unknown",
            Self::Error => "error",
        })
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => formatter.write_str(value),
            Self::Real(ends) => {
                let [low, high] = ends.map(|end| if end.abs() == f64::MAX { end * 2.0 } else { end });
                let interval = treillis::lattice_core::RealInterval::new(low, high);
                formatter.write_str(
                    &interval.map(treillis::formats::paving::readable_interval).unwrap_or_default(),
                )
            }
        }
    }
}
