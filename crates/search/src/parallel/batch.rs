//! Independent tasks, such as the runs of an experiment.

use std::ops::ControlFlow;

use pc::Cancellation;

use super::coordinator::{self, Collector, Job, Worth};
use super::crew::{Link, Step, Worker};
use super::messages::Counts;
use super::wire::Bytes;
use super::{Error, Fingerprint, Parallelism};
use crate::{Ending, Limit, Limits};

type Perform<'a> = &'a (dyn Fn(&[u8], &Cancellation) -> Bytes + Sync);
type Receive<'a> = &'a mut dyn FnMut(&[u8]) -> ControlFlow<()>;

impl Parallelism<'_> {
    /// Hands each of rank 0's `tasks` to the next idle worker, and each answer to `receive` on the caller's thread.
    ///
    /// `perform` should return soon after its cancellation is thrown. That answer is dropped, and the task counts
    /// as not done.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use search::parallel::{Fingerprint, Parallelism};
    ///
    /// let mut sum = 0;
    /// let tasks = vec![vec![3], vec![4]];
    /// Parallelism::new().distribute(Fingerprint::default(), &search::Limits::new(), tasks, &|task, _| vec![task[0] * task[0]], &mut |answer| {
    ///     sum += answer[0];
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(sum, 25);
    /// # Ok::<(), search::parallel::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the checkpoint or a rank does not fit `fingerprint`, or if the checkpoint cannot be written.
    pub fn distribute(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        tasks: Vec<Vec<u8>>,
        perform: Perform<'_>,
        receive: Receive<'_>,
    ) -> Result<Ending, Error> {
        let work =
            |link: &mut Link| link.serve(&mut Performer { perform, stop: link.stop(), task: Vec::new() });
        let job = Job { fingerprint: fingerprint.with_setting(&"batch"), start: tasks, limits, work: &work };
        let finish = coordinator::run(self, job, &mut Receiver { receive, is_broken_off: false })?;
        Ok(finish.map_or(Ending::Stopped(Limit::Cancelled), |finish| finish.ending))
    }
}

struct Performer<'a> {
    perform: Perform<'a>,
    stop: Cancellation,
    task: Bytes,
}

impl Worker for Performer<'_> {
    fn load(&mut self, task: &[u8]) -> Option<()> {
        self.task = task.to_vec();
        Some(())
    }

    fn step(&mut self, _: u64, results: &mut Vec<Bytes>) -> Step {
        let answer = (self.perform)(&self.task, &self.stop);
        if self.stop.is_cancelled() {
            return Step::Stuck;
        }
        results.push(answer);
        Step::Done
    }

    fn give(&mut self) -> Option<Bytes> {
        None
    }

    fn rest(&self) -> Bytes {
        self.task.clone()
    }

    fn counts(&self) -> Counts {
        Counts::default()
    }
}

struct Receiver<'a> {
    receive: Receive<'a>,
    is_broken_off: bool,
}

impl Collector for Receiver<'_> {
    fn collect(&mut self, answer: &[u8], _: &Counts) -> Option<Worth> {
        self.is_broken_off = self.is_broken_off || (self.receive)(answer).is_break();
        Some(Worth::Keeping)
    }

    fn satiety(&self) -> Option<Limit> {
        self.is_broken_off.then_some(Limit::Cancelled)
    }
}
