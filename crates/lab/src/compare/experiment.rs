//! Lists the runs of a comparison, and makes those that have no saved result on a pool of threads.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use treillis::pc::Cancellation;
use treillis::{Catalogue, Preparation};

use super::measure;
use super::report::{ComparisonReport, Group, LeftOut};
use crate::catalogue::catalogue;
use crate::contender::{Contender, default_domains, left_out, require_distinct_names, suited_or_default};
use crate::error::{Error, contain};
use crate::key::PRESOLVE;
use crate::maps::map_of;
use crate::problem::{Family, Problem, distinct};
use crate::progress::Progress;
use crate::record::{Measures, Record, Run};
use crate::results::Results;

/// As much as a main thread has, so that a run behaves as it would by itself.
const STACK: usize = 8 << 20;
/// A run of fewer seconds is made several times and the fastest counts, or cold caches would decide it.
const SHORT: f64 = 0.005;
const TRIES: usize = 5;
/// The runs are listed before the first is made, and the repeats of a problem are checked two by two.
const MOST_REPEATS: usize = 1000;

/// An experiment that searches each problem under each contender. The first contender is the baseline.
/// All get the same model, and every solution is checked against it, off the clock.
///
/// [`run`](Self::run) does it all. To spread the work yourself, list the [`runs`](Self::runs), skip those that
/// [`Results::find`] has, [`perform`](Self::perform) the others anywhere, [`Results::record`] each, and make a
/// [`ComparisonReport`] of the records.
///
/// ```
/// use std::ops::ControlFlow;
/// use lab::{Comparison, Problem, Results};
/// use treillis::prelude::*;
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(2..=99), model.integer(2..=99));
/// model.post((x * y).equals(391));
/// model.minimize(x);
///
/// let experiment = Comparison::new([Problem::model("391", model)]).with_contender("exact".parse()?).with_contender("arithmetic".parse()?);
/// let report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(()))?;
/// assert!(report.contradictions.is_empty());
/// assert!(report.groups[0].configurations.iter().all(|standing| standing.optimal == 1));
/// # Ok::<(), lab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(super) catalogue: Catalogue,
    pub(super) problems: Vec<Problem>,
    pub(super) contenders: Vec<Contender>,
    pub(super) preparation: Option<Preparation>,
    pub(super) time_limit: Duration,
    pub(super) node_limit: Option<u64>,
    pub(super) all_solutions: bool,
    pub(super) repeats: NonZeroUsize,
    pub(super) seed: u64,
    pub(super) threads: NonZeroUsize,
}

impl Comparison {
    /// An experiment with the default contenders, and one run of 10 s at most for each on each problem.
    pub fn new(problems: impl IntoIterator<Item = Problem>) -> Self {
        Self::from_catalogue(&catalogue(), problems)
    }

    /// Like [`new`](Self::new), where the default contenders use the domains and the branchers of `catalogue`.
    pub fn from_catalogue(catalogue: &Catalogue, problems: impl IntoIterator<Item = Problem>) -> Self {
        Self {
            catalogue: catalogue.clone(),
            problems: distinct(problems, catalogue.registry()),
            contenders: Vec::new(),
            preparation: None,
            time_limit: Duration::from_secs(10),
            node_limit: None,
            all_solutions: false,
            repeats: NonZeroUsize::MIN,
            seed: 0,
            threads: NonZeroUsize::MIN,
        }
    }

    /// Adds a contender. The default ones run only on problems that no added one suits.
    #[must_use]
    pub fn with_contender(mut self, contender: Contender) -> Self {
        self.contenders.push(contender);
        self
    }

    /// Limits the time of each run.
    #[must_use]
    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Limits the nodes of each run, except on real systems, so that the counts do not depend on the clock.
    #[must_use]
    pub fn with_node_limit(self, nodes: u64) -> Self {
        Self { node_limit: Some(nodes), ..self }
    }

    /// Enumerates the solutions of a problem without an objective, where by default the first is enough.
    #[must_use]
    pub fn with_all_solutions(self) -> Self {
        Self { all_solutions: true, ..self }
    }

    /// Makes so many runs of each contender on each problem, with consecutive seeds; a thousand at most.
    #[must_use]
    pub fn with_repeats(self, repeats: NonZeroUsize) -> Self {
        Self { repeats, ..self }
    }

    /// Sets the seed of the first repeat.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes so many runs at once. They then compete for memory and caches, which blurs their times.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// Says whether the model is presolved, which is the same for every contender. By default it is, unless one of them
    /// is [custom](Contender::custom). A real system never is.
    #[must_use]
    #[doc(alias = "presolve")]
    pub fn with_preparation(self, preparation: Preparation) -> Self {
        Self { preparation: Some(preparation), ..self }
    }

    fn is_presolved(&self) -> bool {
        match self.preparation {
            Some(preparation) => preparation == Preparation::Simplify,
            None => !self.contenders.iter().any(Contender::is_custom),
        }
    }

    fn contenders_for(&self, family: Family) -> Vec<Contender> {
        let mut defaults = Vec::new();
        if family == Family::Real {
            defaults.extend(["auto", "hc4", "box-newton"].map(String::from));
        } else {
            let baseline = format!("domain={}", self.catalogue.domains()[0].name());
            defaults.push(baseline.clone());
            defaults.extend(default_domains(&self.catalogue).filter(|words| *words != baseline));
            defaults.extend(["arithmetic", "decomposed"].map(String::from));
            defaults.extend(self.catalogue.branchers().iter().map(|own| format!("brancher={}", own.name())));
        }
        suited_or_default(&self.contenders, family, &self.catalogue, &defaults)
    }

    /// Sums up the runs that have ended, and names the contenders that had none to make.
    pub(super) fn report(&self, records: Vec<Option<Record>>) -> ComparisonReport {
        let mut report = ComparisonReport::new(records.into_iter().flatten().collect());
        for &Group { real, .. } in &report.groups {
            let family = if real { Family::Real } else { Family::Discrete };
            let left_out = left_out(&self.contenders, &self.contenders_for(family), family);
            report.left_out.extend(left_out.into_iter().map(|(configuration, cause)| LeftOut {
                configuration,
                real,
                cause,
            }));
        }
        report
    }

    /// Every run, problem by problem. Within a repeat the contenders follow each other, so that a drift in the
    /// machine's speed touches all alike.
    ///
    /// # Errors
    ///
    /// Fails if two contenders share a name, or if there are too many repeats.
    pub fn runs(&self) -> Result<Vec<Run>, Error> {
        require_distinct_names(&self.contenders)?;
        self.catalogue.check()?;
        if self.repeats.get() > MOST_REPEATS {
            return Err(Error::Configuration(format!("there may be {MOST_REPEATS} repeats at most")));
        }
        let mut runs = Vec::new();
        for problem in &self.problems {
            let (family, fingerprint) = problem.identify();
            let contenders = self.contenders_for(family);
            let presolve = (PRESOLVE.to_owned(), if self.is_presolved() { "on" } else { "off" }.to_owned());
            let presolve = (family == Family::Discrete).then_some(presolve);
            for repeat in 0..self.repeats.get() {
                runs.extend(contenders.iter().map(|contender| Run {
                    problem: problem.name().into(),
                    fingerprint: fingerprint.clone(),
                    real: family == Family::Real,
                    configuration: contender.name().into(),
                    options: map_of(contender.options(family).into_iter().chain(presolve.clone())),
                    repeat,
                    seed: self.seed.wrapping_add(repeat as u64),
                    time_limit: self.time_limit.as_secs_f64(),
                    node_limit: self.node_limit,
                    all_solutions: self.all_solutions,
                }));
            }
        }
        Ok(runs)
    }

    /// Makes one of the [`runs`](Self::runs). Whatever goes wrong, a panic included, is told in the record.
    pub fn perform(&self, run: &Run) -> Record {
        self.perform_until(run, &Cancellation::new())
    }

    pub(super) fn perform_until(&self, run: &Run, cancellation: &Cancellation) -> Record {
        let measures = contain(|| {
            let problem = self.problems.iter().find(|problem| problem.name() == run.problem);
            let problem = problem.ok_or("the experiment has no such problem")?;
            if problem.identify().1 != run.fingerprint {
                return Err(problem
                    .bytes()
                    .err()
                    .unwrap_or("the file has changed since the runs were listed".into()));
            }
            let contenders = self.contenders_for(if run.real { Family::Real } else { Family::Discrete });
            let contender = contenders.iter().find(|contender| contender.name() == run.configuration);
            let contender = contender.ok_or("the experiment has no such configuration")?;
            let search = || measure::search(contender, problem.load()?, run, cancellation);
            let mut fastest = search()?;
            for _ in 1..if fastest.finished && fastest.seconds < SHORT { TRIES } else { 1 } {
                let again = search()?;
                if again.wrong_answer {
                    return Ok(again);
                }
                if again.finished && again.seconds < fastest.seconds {
                    fastest = again;
                }
            }
            Ok(fastest)
        });
        Record { run: run.clone(), measures: measures.unwrap_or_else(Measures::failed) }
    }

    /// Makes the runs that `results` lacks, and saves each as it ends. `observer` is called then, and twice a
    /// second; if it breaks, the report covers the runs that have ended.
    ///
    /// # Errors
    ///
    /// Fails as [`runs`](Self::runs) does, if the threads cannot be started, or if results cannot be saved.
    pub fn run(
        &self,
        results: &mut Results,
        mut observer: impl FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<ComparisonReport, Error> {
        self.run_observed(results, &mut observer)
    }

    fn run_observed(
        &self,
        results: &mut Results,
        observer: &mut dyn FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<ComparisonReport, Error> {
        let runs = self.runs()?;
        let mut records: Vec<Option<Record>> = runs.iter().map(|run| results.find(run)).collect();
        let missing: Vec<usize> = (0..runs.len()).filter(|at| records[*at].is_none()).collect();
        let (total, reused) = (runs.len() as u64, (runs.len() - missing.len()) as u64);
        let (next, cancellation) = (AtomicUsize::new(0), Cancellation::new());
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for _ in 0..self.threads.get().min(missing.len()) {
                let (sender, next, missing, runs, cancellation) =
                    (sender.clone(), &next, &missing, &runs, &cancellation);
                let work = move || {
                    while let Some(&at) = missing.get(next.fetch_add(1, Ordering::Relaxed))
                        && !cancellation.is_cancelled()
                        && sender.send((at, self.perform_until(&runs[at], cancellation))).is_ok()
                    {
                    }
                };
                if let Err(error) = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
                    cancellation.cancel();
                    return Err(Error::Workers(format!("cannot start {} threads: {error}", self.threads)));
                }
            }
            drop(sender);
            let (mut done, mut outcome) = (reused, Ok(()));
            while outcome.is_ok() {
                let oldest = missing.iter().find(|at| records[**at].is_none()).map(|at| &runs[*at]);
                let subject =
                    oldest.map_or(String::new(), |run| format!("{} on {}", run.configuration, run.problem));
                if observer(Progress { subject: &subject, done, total, reused }).is_break() {
                    break;
                }
                match receiver.recv_timeout(Duration::from_millis(500)) {
                    Ok((at, record)) => {
                        outcome = results.record(&record);
                        (records[at], done) = (Some(record), done + 1);
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
            // Runs that this cuts short are never received, and so never saved.
            cancellation.cancel();
            outcome
        })?;
        Ok(self.report(records))
    }
}
