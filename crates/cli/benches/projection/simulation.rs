//! The cluster's protocol, played event by event on a recorded search tree.

use std::collections::{BTreeMap, VecDeque};

/// As in `search::parallel`: how many subproblems a worker is asked for, and how long it keeps one whole.
const SHARES: usize = 4;
const PATIENCE: f64 = 5e-3;

/// How long a message takes to be noticed: half the longest sleep of a rank.
const LATENCY: f64 = 1e-3;

/// How many reports a second reach rank 0 with nothing but counts, at most.
const HEARTBEATS: f64 = 800.0;

/// The nodes that did not fail, in depth-first order. So a subproblem is a range of them.
#[derive(Clone)]
pub(crate) struct Tree {
    /// When each node was reached, and last when the search ended.
    times: Vec<f64>,
    /// The node of each one's second branch, unless that failed.
    second: Vec<Option<usize>>,
    /// How many decisions lead to each.
    decisions: Vec<u32>,
}

impl Tree {
    /// From each node's time and number of saved states, which only a first branch raises.
    pub(crate) fn new(nodes: &[(f64, usize)], end: f64) -> Self {
        let (mut second, mut decisions) = (vec![None; nodes.len()], vec![0; nodes.len()]);
        let mut above: Vec<usize> = Vec::new();
        for (node, &(_, depth)) in nodes.iter().enumerate() {
            while above.pop_if(|other| nodes[*other].1 > depth).is_some() {}
            decisions[node] = above.last().map_or(0, |parent| decisions[*parent] + 1);
            if let Some(parent) = above.pop_if(|other| nodes[*other].1 == depth) {
                second[parent] = Some(node);
            }
            above.push(node);
        }
        Self { times: nodes.iter().map(|node| node.0).chain([end]).collect(), second, decisions }
    }

    pub(crate) fn size(&self) -> usize {
        self.second.len()
    }

    pub(crate) fn time(&self) -> f64 {
        self.times[self.size()] - self.times[0]
    }

    pub(crate) fn stretched(&self, factor: f64) -> Self {
        Self { times: self.times.iter().map(|time| time * factor).collect(), ..self.clone() }
    }

    /// Takes off `range` the shallowest branch that is open when a worker is at `node`.
    fn give(&self, range: &mut Range, node: usize) -> Option<Range> {
        while range.start < node {
            match self.second[range.start] {
                Some(second) if second <= node => range.start = second,
                Some(second) => {
                    range.start += 1;
                    return Some(second..std::mem::replace(&mut range.end, second));
                }
                None => range.start += 1,
            }
        }
        None
    }
}

type Range = std::ops::Range<usize>;

#[derive(Clone, Default)]
struct Worker {
    range: Range,
    /// The clock's time minus the record's.
    lag: f64,
    patience: f64,
    gives_at: f64,
    owed: usize,
    /// Tells its latest wake-up from those that are out of date.
    alarm: u64,
}

enum Event {
    Explore(Range),
    Share,
    Wake(u64),
    Gifts(Vec<Range>),
    Done,
}

pub(crate) struct Run {
    pub(crate) time: f64,
    /// The time that rank 0 spent on messages.
    pub(crate) busy: f64,
    pub(crate) subproblems: u64,
}

/// Events by time, and then in the order in which they were planned. Positive doubles sort as their bits do.
#[derive(Default)]
struct Agenda(BTreeMap<(u64, u64), (usize, Event)>, u64);

impl Agenda {
    fn plan(&mut self, time: f64, worker: usize, event: Event) {
        self.1 += 1;
        self.0.insert((time.to_bits(), self.1), (worker, event));
    }
}

impl Worker {
    fn act(&mut self, tree: &Tree, event: Event, now: f64, agenda: &mut Agenda, index: usize) {
        match event {
            Event::Explore(range) => {
                let replay = f64::from(tree.decisions[range.start]) * tree.time() / tree.size() as f64;
                (self.lag, self.patience) =
                    (now + replay - tree.times[range.start], PATIENCE.max(2.0 * replay));
                (self.range, self.gives_at) = (range, now + replay + self.patience);
            }
            Event::Share => self.owed += SHARES,
            Event::Wake(alarm) if alarm == self.alarm => {}
            _ => return,
        }
        if self.range.is_empty() {
            return;
        }
        if now >= tree.times[self.range.end] + self.lag {
            self.range = 0..0;
            return agenda.plan(now + LATENCY, index, Event::Done);
        }
        if self.owed > 0 && now >= self.gives_at {
            let node = (tree.times.partition_point(|time| time + self.lag <= now).max(1) - 1)
                .min(self.range.end - 1);
            let gifts: Vec<_> =
                std::iter::from_fn(|| tree.give(&mut self.range, node)).take(self.owed).collect();
            self.owed -= gifts.len();
            self.gives_at =
                if gifts.is_empty() { tree.times[node + 1] + self.lag } else { now + self.patience };
            if !gifts.is_empty() {
                agenda.plan(now + LATENCY, index, Event::Gifts(gifts));
            }
        }
        let ends_at = tree.times[self.range.end] + self.lag;
        self.alarm += 1;
        let wakes_at = if self.owed > 0 { ends_at.min(self.gives_at) } else { ends_at };
        agenda.plan(wakes_at.max(now), index, Event::Wake(self.alarm));
    }
}

/// Each report and each order keeps rank 0 busy for `cost`, though that was measured for one of each together.
pub(crate) fn run(tree: &Tree, count: usize, cost: f64) -> Run {
    let cost = cost / (1.0 - HEARTBEATS * cost);
    let (mut workers, mut agenda) = (vec![Worker::default(); count], Agenda::default());
    let (mut stock, mut idle) = (VecDeque::new(), (1..count).collect::<VecDeque<_>>());
    let (mut unasked, mut owed) = ((0..count).collect::<Vec<_>>(), vec![0; count]);
    let mut run = Run { time: 0.0, busy: 0.0, subproblems: 0 };
    stock.extend((tree.size() > 0).then_some(0..tree.size()));
    agenda.plan(0.0, 0, Event::Done);
    while let Some(((time, _), (index, event))) = agenda.0.pop_first() {
        let now = f64::from_bits(time);
        match event {
            Event::Done => idle.push_back(index),
            Event::Gifts(gifts) => {
                owed[index] -= gifts.len();
                unasked.extend((owed[index] == 0).then_some(index));
                stock.extend(gifts);
            }
            event => {
                workers[index].act(tree, event, now, &mut agenda, index);
                continue;
            }
        }
        let lent = idle.len().min(stock.len());
        let mut orders: Vec<_> = idle.drain(..lent).zip(stock.drain(..lent).map(Event::Explore)).collect();
        if stock.len() < count {
            unasked.iter().for_each(|worker| owed[*worker] = SHARES);
            orders.extend(unasked.drain(..).map(|worker| (worker, Event::Share)));
        }
        run.subproblems += lent as u64;
        run.busy += cost * (1 + orders.len()) as f64;
        run.time = run.time.max(now) + cost;
        for (worker, order) in orders {
            run.time += cost;
            agenda.plan(run.time + LATENCY, worker, order);
        }
    }
    assert_eq!((idle.len(), stock.len()), (count, 0), "work was left undone");
    run
}
