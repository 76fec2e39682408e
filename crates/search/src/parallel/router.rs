//! Carries the coordinator's commands and the workers' reports, alike for its own pool and for those of other ranks.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::error::Error;
use super::messages::{Command, Message, Policy};
use super::network::{Network, WINDOW, nap};
use super::pool::WorkerPool;
use super::wire::Wire;

/// The longest time between two looks at the limits.
pub(super) const TICK: Duration = Duration::from_millis(5);

pub(super) struct Router<'a> {
    pool: &'a mut WorkerPool,
    network: Option<&'a dyn Network>,
    inbox: VecDeque<(usize, Message)>,
    /// For each rank, whether its pool has been started.
    has_begun: Vec<bool>,
    unacknowledged: Vec<usize>,
    has_left: Vec<bool>,
    /// How many ranks have yet to say goodbye, and whether this one is among them.
    pub(super) present: usize,
    is_pool_present: bool,
    pub(super) is_stopped: bool,
    /// An answer is likely soon after a command. Looking often at other times would only disturb the workers.
    last_command: Instant,
    pub(super) waited: Duration,
}

impl<'a> Router<'a> {
    pub(super) fn new(pool: &'a mut WorkerPool, network: Option<&'a dyn Network>, ranks: usize) -> Self {
        Self {
            pool,
            network: network.filter(|_| ranks > 1),
            inbox: VecDeque::new(),
            has_begun: (0..ranks).map(|rank| rank == 0).collect(),
            unacknowledged: vec![0; ranks],
            has_left: vec![false; ranks],
            present: ranks,
            is_pool_present: true,
            is_stopped: false,
            last_command: Instant::now(),
            waited: Duration::ZERO,
        }
    }

    /// No work follows the command to stop, so no message is left over for a later search.
    pub(super) fn send(&mut self, rank: usize, command: Command) {
        self.last_command = Instant::now();
        match self.network {
            _ if self.is_stopped => {}
            Some(network) if rank != 0 => network.send(rank, &command.encode()),
            _ => self.pool.execute(command),
        }
    }

    /// `None` if the rank has begun before.
    pub(super) fn begin(&mut self, rank: usize, policy: Policy) -> Option<()> {
        (!std::mem::replace(&mut self.has_begun[rank], true)).then(|| self.send(rank, Command::Begin(policy)))
    }

    /// Sends to every pool that has begun.
    pub(super) fn broadcast(&mut self, command: &Command) {
        for rank in 0..self.has_begun.len() {
            if self.has_begun[rank] {
                self.send(rank, command.clone());
            }
        }
    }

    pub(super) fn stop(&mut self) {
        (0..self.has_begun.len()).for_each(|rank| self.send(rank, Command::Stop));
        self.is_stopped = true;
    }

    /// Stops every pool, and waits for their goodbyes.
    pub(super) fn shut_down(&mut self) {
        self.stop();
        while self.present > 0 {
            self.receive();
        }
        if let Some(network) = self.network {
            (1..network.ranks()).for_each(|rank| network.send(rank, &Command::Release.encode()));
        }
    }

    /// The next message, unless none comes in a short while.
    pub(super) fn receive(&mut self) -> Option<(usize, Message)> {
        if self.inbox.is_empty() {
            self.fetch();
        }
        // A garbled message counts as a goodbye, and its rank may still send a true one.
        let (rank, message) = self.inbox.pop_front().filter(|(rank, _)| !self.has_left[*rank])?;
        self.has_left[rank] = matches!(message, Message::Goodbye);
        self.present -= usize::from(self.has_left[rank]);
        Some((rank, message))
    }

    fn fetch(&mut self) {
        if let Some((rank, bytes)) = self.network.and_then(|network| network.receive()) {
            let cause = || match bytes.is_empty() {
                true => "it left before the search, so its model or its options differ from rank 0's".into(),
                false => Error::Malformed.to_string(),
            };
            let garbled = || vec![Message::Failed(cause()), Message::Goodbye];
            let messages = Vec::decode(&bytes).unwrap_or_else(garbled);
            self.inbox.extend(messages.into_iter().map(|message| (rank, message)));
            self.unacknowledged[rank] += bytes.len();
            if self.unacknowledged[rank] >= WINDOW / 2 {
                let bytes = std::mem::take(&mut self.unacknowledged[rank]);
                self.send(rank, Command::Received(bytes));
            }
        }
        let now = Instant::now();
        let wait = match self.network {
            _ if !self.inbox.is_empty() => Duration::ZERO,
            Some(_) => nap(now - self.last_command),
            None => TICK,
        };
        if !self.is_pool_present {
            std::thread::sleep(wait);
        } else if let Some(message) = self.pool.listen(wait) {
            self.is_pool_present = !matches!(message, Message::Goodbye);
            self.inbox.push_back((0, message));
        }
        self.waited += now.elapsed();
    }
}
