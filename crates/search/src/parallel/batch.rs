//! Independent tasks, such as the runs of an experiment. A subproblem is a task's number.

use std::ops::ControlFlow;

use pc::Cancellation;

use super::coordinator::{self, Collector, Disposition, Job};
use super::error::Error;
use super::fingerprint::Fingerprint;
use super::messages::Counts;
use super::parallelism::Parallelism;
use super::pool::{Connection, Status, Worker};
use super::wire::{Bytes, Wire};
use crate::limits::{Ending, Limit, Limits};

type Describe<'a> = &'a dyn Fn(usize) -> Vec<u8>;
type Perform<'a> = &'a (dyn Fn(&[u8], &Cancellation) -> Vec<u8> + Sync);
type Receive<'a> = &'a mut dyn FnMut(usize, &[u8]) -> ControlFlow<()>;

impl Parallelism<'_> {
    /// Has `count` independent tasks done, each by the next idle worker.
    ///
    /// Rank 0 calls `describe` with a task's number when its turn comes, a worker calls `perform` with those bytes,
    /// and rank 0 calls `receive` with the number and the answer. `perform` should return soon after its
    /// cancellation is thrown; that answer is dropped, and the task counts as not done.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use search::parallel::{Fingerprint, Parallelism};
    ///
    /// let mut squares = [0; 4];
    /// Parallelism::new().distribute(
    ///     Fingerprint::default(),
    ///     &search::Limits::new(),
    ///     4,
    ///     |number| vec![number as u8],
    ///     |task, _| vec![task[0] * task[0]],
    ///     |number, answer| ControlFlow::Continue(squares[number] = answer[0]),
    /// )?;
    /// assert_eq!(squares, [0, 1, 4, 9]);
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
        count: usize,
        describe: impl Fn(usize) -> Vec<u8>,
        perform: impl Fn(&[u8], &Cancellation) -> Vec<u8> + Sync,
        mut receive: impl FnMut(usize, &[u8]) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        let (describe, perform, receive) = (&describe, &perform, &mut receive);
        let work = |connection: &mut Connection| {
            connection.serve(&mut TaskWorker {
                perform,
                stop: connection.stop(),
                number: 0,
                task: Vec::new(),
            })
        };
        let start = (0..count).map(|number| number.encode()).collect();
        let job = Job { fingerprint: fingerprint.with_setting(&"batch"), start, limits, work: &work };
        let conclusion = coordinator::run(
            self,
            job,
            &mut TaskCollector { count, describe, receive, is_broken_off: false },
        )?;
        Ok(conclusion.map_or(Ending::Stopped(Limit::Cancelled), |conclusion| conclusion.ending))
    }
}

struct TaskWorker<'a> {
    perform: Perform<'a>,
    stop: Cancellation,
    number: usize,
    task: Bytes,
}

impl Worker for TaskWorker<'_> {
    fn load(&mut self, mut task: &[u8]) -> Option<()> {
        self.number = usize::take(&mut task)?;
        self.task = task.to_vec();
        Some(())
    }

    fn step(&mut self, _: u64, results: &mut Vec<Bytes>) -> Status {
        let answer = (self.perform)(&std::mem::take(&mut self.task), &self.stop);
        if self.stop.is_cancelled() {
            return Status::Stuck;
        }
        results.push([self.number.encode(), answer].concat());
        Status::Done
    }

    fn donate(&mut self) -> Option<Bytes> {
        None
    }

    fn remainder(&self) -> Bytes {
        self.number.encode()
    }

    fn counts(&self) -> Counts {
        Counts::default()
    }
}

struct TaskCollector<'a> {
    count: usize,
    describe: Describe<'a>,
    receive: Receive<'a>,
    is_broken_off: bool,
}

impl Collector for TaskCollector<'_> {
    fn pack(&self, number: Bytes) -> Bytes {
        let task = usize::decode(&number).filter(|number| *number < self.count).map(self.describe);
        task.map_or(Vec::new(), |task| [number, task].concat())
    }

    fn collect(&mut self, mut answer: &[u8], _: &Counts) -> Option<Disposition> {
        let number = usize::take(&mut answer).filter(|number| *number < self.count)?;
        self.is_broken_off = self.is_broken_off || (self.receive)(number, answer).is_break();
        Some(Disposition::Save)
    }

    fn limit_reached(&self) -> Option<Limit> {
        self.is_broken_off.then_some(Limit::Cancelled)
    }
}
