//! The runs of a comparison, spread over the ranks of a cluster.

use std::ops::ControlFlow;

use serde::Deserialize;
use serde_json::{Value, json};
use treillis::parallel::{Fingerprint, Network, Parallelism};
use treillis::pc::Cancellation;
use treillis::search::Limits;

use super::experiment::Comparison;
use super::report::ComparisonReport;
use crate::contender::Contender;
use crate::error::Error;
use crate::problem::{Problem, distinct};
use crate::progress::Progress;
use crate::record::{Measures, Record, Run};
use crate::results::Results;

impl Comparison {
    /// Like [`run`](Self::run), on the threads of every rank of `network`. All ranks call it, with the same
    /// contenders.
    ///
    /// Rank 0 lists the runs, sends each with its problem's text, saves the results and gets the report; on the
    /// other ranks that is empty. They need only the problems that are made from a `Model`, and read
    /// the others with the registry of their catalogue. `observer` is called
    /// at the start and after each run.
    ///
    /// # Errors
    ///
    /// Fails as `run` does, or if a rank has other contenders.
    pub fn run_on(
        &self,
        network: &dyn Network,
        results: &mut Results,
        mut observer: impl FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<ComparisonReport, Error> {
        self.run_observed_on(network, results, &mut observer)
    }

    /// Not generic, so that it is compiled here once and not in each caller.
    fn run_observed_on(
        &self,
        network: &dyn Network,
        results: &mut Results,
        observer: &mut dyn FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<ComparisonReport, Error> {
        let parallelism = Parallelism::new().with_threads(self.threads).with_network(network);
        let runs = if parallelism.is_leader() { self.runs() } else { Ok(Vec::new()) };
        // Whatever is wrong, the other ranks wait to be told that there is no work.
        let (runs, mut outcome) = runs.map_or_else(|error| (Vec::new(), Err(error)), |runs| (runs, Ok(())));
        let mut records: Vec<Option<Record>> = runs.iter().map(|run| results.find(run)).collect();
        let missing: Vec<usize> = (0..runs.len()).filter(|at| records[*at].is_none()).collect();
        let (total, reused) = (runs.len() as u64, (runs.len() - missing.len()) as u64);
        let mut done = reused;
        let goes_on = observer(Progress { subject: "starting", done, total, reused }).is_continue();
        let receive = |number: usize, answer: &[u8]| {
            let run = &runs[missing[number]];
            let measures = serde_json::from_slice(answer)
                .and_then(|answer: Value| Measures::deserialize(&answer))
                .unwrap_or_else(|error| Measures::failed(error.to_string()));
            outcome = results.record(records[missing[number]].insert(Record { run: run.clone(), measures }));
            if outcome.is_err() {
                return ControlFlow::Break(());
            }
            done += 1;
            let subject = format!("{} on {} has ended", run.configuration, run.problem);
            observer(Progress { subject: &subject, done, total, reused })
        };
        let names: Vec<&str> = self.contenders.iter().map(Contender::name).collect();
        let ending = parallelism.distribute(
            Fingerprint::default().with_setting(&json!(names).to_string()),
            &Limits::new(),
            if goes_on { missing.len() } else { 0 },
            |number| self.describe(&runs[missing[number]]),
            |task, cancellation| json!(self.perform_described(task, cancellation)).to_string().into_bytes(),
            receive,
        );
        outcome?;
        ending.map_err(|error| Error::Workers(error.to_string()))?;
        Ok(self.report(records))
    }

    /// A line of JSON with the run and why its problem cannot be read, if so; then the problem's text.
    fn describe(&self, run: &Run) -> Vec<u8> {
        let problem = self.problems.iter().find(|problem| problem.name() == run.problem);
        let text = problem.map_or(Ok(Default::default()), Problem::bytes);
        let mut task = json!([run, text.as_ref().err()]).to_string().into_bytes();
        task.push(b'\n');
        task.extend_from_slice(&text.unwrap_or_default());
        task
    }

    fn perform_described(&self, task: &[u8], cancellation: &Cancellation) -> Measures {
        let mut parts = task.splitn(2, |byte| *byte == b'\n');
        let (line, text) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let run = match serde_json::from_slice(line)
            .and_then(|line: Value| <(Run, Option<String>)>::deserialize(&line))
        {
            Ok((run, None)) => run,
            Ok((_, Some(cause))) => return Measures::failed(cause),
            Err(error) => return Measures::failed(error.to_string()),
        };
        let own = self.problems.iter().find(|problem| text.is_empty() && problem.name() == run.problem);
        let problem = own.cloned().unwrap_or_else(|| Problem::text(&run.problem, text));
        let problems = distinct([problem], self.catalogue.registry());
        Self { catalogue: self.catalogue.clone(), problems, contenders: self.contenders.clone(), ..*self }
            .perform_until(&run, cancellation)
            .measures
    }
}
