//! Runs the study of each problem in turn, and saves its counts as they grow.

use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use serde_json::json;
use treillis::Catalogue;
use treillis::lattice_core::{IntegerBinary, Model, Operator};

use super::boxes::Plan;
use super::report::{StrengthReport, Study};
use super::study::{Casualty, StudyRunner};
use super::tally::Tally;
use crate::catalogue::catalogue;
use crate::contender::{Contender, default_domains, left_out, require_distinct_names, suited_or_default};
use crate::error::{Error, contain};
use crate::problem::{Family, Loaded, Problem, distinct};
use crate::progress::Progress;
use crate::results::{RELEASE, Results, VERSION};

/// How often the counts are saved and progress is reported.
const CHECKPOINT: Duration = Duration::from_millis(250);

/// An experiment that propagates sub-boxes of each problem's domains under several contenders, and compares
/// what they leave with the values that are in a solution. The [crate's example](crate) runs one.
#[derive(Clone, Debug)]
pub struct Strength {
    catalogue: Catalogue,
    problems: Vec<Problem>,
    contenders: Vec<Contender>,
    plan: Plan,
    time_limit: Duration,
}

impl Strength {
    /// An experiment with contenders that are picked to suit each problem, and 20 s for each.
    pub fn new(problems: impl IntoIterator<Item = Problem>) -> Self {
        Self::from_catalogue(&catalogue(), problems)
    }

    /// Like [`new`](Self::new), where the default contenders and the reference use the domains of `catalogue`.
    pub fn from_catalogue(catalogue: &Catalogue, problems: impl IntoIterator<Item = Problem>) -> Self {
        let plan = Plan { seed: 0, samples: None, holes: false, budget: 1_000_000 };
        Self {
            catalogue: catalogue.clone(),
            problems: distinct(problems, catalogue.registry()),
            contenders: Vec::new(),
            plan,
            time_limit: Duration::from_secs(20),
        }
    }

    /// Adds a contender. The default ones run only on problems that no added one suits.
    #[must_use]
    pub fn with_contender(mut self, contender: Contender) -> Self {
        self.contenders.push(contender);
        self
    }

    /// Draws so many boxes, or all if there are no more. By default all are tried up to 100,000; beyond that
    /// 2,000 are drawn, or 200 of a real system.
    #[must_use]
    pub fn with_samples(mut self, samples: NonZeroU64) -> Self {
        self.plan.samples = Some(samples.get());
        self
    }

    /// Draws any subset of a small integer domain, and not only ranges.
    #[must_use]
    pub fn with_holes(mut self) -> Self {
        self.plan.holes = true;
        self
    }

    /// Seeds the draw.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.plan.seed = seed;
        self
    }

    /// Lets enumeration evaluate so many operators on one box before it gives up. By default a million.
    #[must_use]
    pub fn with_budget(mut self, budget: u64) -> Self {
        self.plan.budget = budget;
        self
    }

    /// Stops drawing boxes of a problem after this long. The next run goes on from there.
    #[must_use]
    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Runs what `results` lacks. If `observer` breaks, the report covers the boxes so far.
    ///
    /// # Errors
    ///
    /// Fails if two contenders share a name, or if results cannot be saved.
    pub fn run(
        &self,
        results: &mut Results,
        mut observer: impl FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<StrengthReport, Error> {
        self.run_observed(results, &mut observer)
    }

    fn run_observed(&self, results: &mut Results, observer: Observer<'_>) -> Result<StrengthReport, Error> {
        require_distinct_names(&self.contenders)?;
        self.catalogue.check()?;
        let mut problems = Vec::new();
        let mut flow = ControlFlow::Continue(());
        for problem in &self.problems {
            let mut observer = |progress: Progress<'_>| {
                flow = observer(progress);
                flow
            };
            let study = contain(|| self.study(problem, results, &mut observer));
            problems.push(study.unwrap_or_else(|error| Ok(Study::failed(problem.name(), error)))?);
            if flow.is_break() {
                break;
            }
        }
        Ok(StrengthReport { version: VERSION, treillis: RELEASE.into(), seed: self.plan.seed, problems })
    }

    /// The outer error is the problem's own, and the inner one ends the experiment.
    fn study(
        &self,
        problem: &Problem,
        results: &mut Results,
        observer: Observer<'_>,
    ) -> Result<Result<Study, Error>, String> {
        let loaded = problem.load()?;
        let defaults = defaults(&loaded, &self.catalogue);
        let contenders = suited_or_default(&self.contenders, loaded.family, &self.catalogue, &defaults);
        let mut left_out = left_out(&self.contenders, &contenders, loaded.family);
        // After a panic the others start again, so that they get the figures and the time that they would have alone.
        loop {
            let deadline = Instant::now() + self.time_limit.min(Duration::from_secs(u32::MAX.into()));
            let runner = StudyRunner::new(
                &loaded,
                &self.catalogue,
                contenders.clone(),
                left_out.clone(),
                &self.plan,
                deadline,
            )?;
            match self.measure(problem, runner, results, observer) {
                Ok(outcome) => return Ok(outcome),
                Err(Casualty { name, cause }) => drop(left_out.insert(name, cause)),
            }
        }
    }

    fn measure(
        &self,
        problem: &Problem,
        mut runner: StudyRunner<'_>,
        results: &mut Results,
        observer: Observer<'_>,
    ) -> Result<Result<Study, Error>, Casualty> {
        let key = json!({
            "experiment": "strength",
            "problem": problem.name(),
            "fingerprint": problem.identify().1,
            "configurations": runner.configurations(),
            "plan": self.plan,
        });
        let (contenders, total) = (runner.configurations().len(), runner.boxes.count);
        let saved = results.load(&key).filter(|tally: &Tally| tally.is_possible(contenders, total));
        let mut tally = saved.unwrap_or_else(|| Tally::new(contenders));
        let reused = tally.boxes;
        let (mut saved, mut is_over) = (reused, reused >= total);
        while observer(Progress { subject: problem.name(), done: tally.boxes, total, reused }).is_continue()
            && !is_over
        {
            let checkpoint = Instant::now() + CHECKPOINT;
            while !is_over && Instant::now() < checkpoint {
                is_over = !runner.try_next(&mut tally)? || tally.boxes == total;
            }
            if tally.boxes > std::mem::replace(&mut saved, tally.boxes)
                && let Err(error) = results.save(&key, &tally)
            {
                return Ok(Err(error));
            }
        }
        Ok(Ok(runner.conclude(problem.name(), &tally)?))
    }
}

type Observer<'a> = &'a mut dyn FnMut(Progress<'_>) -> ControlFlow<()>;

/// The domains, and the options that bear on some constraint of the problem.
fn defaults(problem: &Loaded, catalogue: &Catalogue) -> Vec<String> {
    if problem.family == Family::Real {
        return ["decomposition", "hc4", "box-newton", "box-relational+phases=2", "auto"]
            .map(Into::into)
            .into();
    }
    let mut domains: Vec<String> = default_domains(catalogue).collect();
    if domains.is_empty() {
        domains.push(format!("domain={}", catalogue.domains()[0].name()));
    }
    let (model, mut words) = (&problem.model, domains.clone());
    let mut vary = |option: &str| words.extend(domains.iter().map(|domain| format!("{domain}+{option}")));
    if uses(model, &Operator::IntegerBinary(IntegerBinary::Multiply)) {
        vary("arithmetic");
    }
    if uses(model, &Operator::NotEqual) {
        vary("decomposed");
    }
    let octagon = String::from("domain=octagon");
    if model.constraints().len() > 1
        && problem.names.len() <= 200
        && !words.contains(&octagon)
        && catalogue.domains().iter().any(|domain| domain.name() == "octagon")
    {
        words.push(octagon);
    }
    words
}

fn uses(model: &Model, wanted: &Operator) -> bool {
    model.constraints().iter().any(|posted| {
        posted.formula.expression().fold(|part, below: &[bool]| {
            below.contains(&true) || part.parts().is_some_and(|(operator, _)| operator == wanted)
        })
    })
}
