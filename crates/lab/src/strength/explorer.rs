//! Short searches with the default configuration: for a stand-in where the best result is out of reach, and
//! for places worth sampling.

use std::collections::VecDeque;
use std::time::Instant;

use treillis::Remaining;

use crate::narrower::Narrower;
use crate::problem::Loaded;
use crate::random::Random;
use crate::side::{self, Left, Side, slice};

pub(super) struct Explorer {
    narrower: Narrower,
    /// The nodes of one search. Larger models get fewer.
    pub(super) nodes: usize,
}

impl Explorer {
    pub(super) fn new(problem: &Loaded) -> Result<Self, String> {
        let size = problem.names.len() + problem.model.constraints().len();
        Ok(Self { narrower: Narrower::standard(problem)?, nodes: (4096 / size.max(1)).clamp(1, 256) })
    }

    pub(super) fn propagate(&mut self, sides: &[Remaining], deadline: Instant) -> Left {
        self.narrower.narrow(sides, deadline).left
    }

    /// Encloses the solutions in `start`, a part of `origin`, by what a breadth-first search cannot refute.
    pub(super) fn enclose(&mut self, start: Vec<Remaining>, origin: &[Remaining], deadline: Instant) -> Left {
        let mut open = VecDeque::from([start]);
        let mut kept: Left = None;
        let keep = |kept: Left, sides: Vec<Remaining>| match kept {
            Some(kept) => Some(kept.iter().zip(&sides).map(|(a, b)| a.join(b)).collect()),
            None => Some(sides),
        };
        for _ in 0..self.nodes {
            let Some(sides) = open.pop_front() else { break };
            let Some(sides) = self.propagate(&sides, deadline) else { continue };
            let share = |at: &usize| sides[*at].size() / origin[*at].size();
            let is_open = |at: &usize| sides[*at].real().is_none() || share(at) > side::TOLERANCE / 8.0;
            let splits = (0..sides.len()).filter(is_open).filter_map(|at| Some((at, sides[at].halves()?)));
            match splits.max_by(|a, b| share(&a.0).total_cmp(&share(&b.0))) {
                Some((at, halves)) => open.extend(halves.map(|half| with_side(&sides, at, half))),
                None => kept = keep(kept, sides),
            }
        }
        open.into_iter().fold(kept, keep)
    }

    /// The smallest box that a random depth-first search reaches: a solution, or a place that looks like one.
    pub(super) fn dive(&mut self, domains: &[Remaining], random: &mut Random, deadline: Instant) -> Left {
        let mut open = vec![domains.to_vec()];
        let mut smallest: Option<(f64, Vec<Remaining>)> = None;
        for _ in 0..self.nodes * 4 {
            let Some(sides) = open.pop().filter(|_| Instant::now() < deadline) else { break };
            let Some(sides) = self.propagate(&sides, deadline) else { continue };
            let is_open = |at: &usize| match sides[*at].real() {
                Some(interval) => interval.width() > 1e-4 * interval.magnitude().max(1.0),
                None => sides[*at].bits() > 0.0,
            };
            let choices: Vec<usize> = (0..sides.len()).filter(is_open).collect();
            let Some(&at) = choices.get(random.below(choices.len() as u64) as usize) else {
                return Some(sides);
            };
            let mut parts = Vec::from_iter(sides[at].halves().into_iter().flatten());
            if random.below(2) == 0 {
                parts.reverse();
            }
            if let Remaining::Integer(values) = &sides[at] {
                let position = random.below(values.count());
                parts.push(Remaining::Integer(slice(values, position, position + 1)));
            }
            open.extend(parts.into_iter().map(|part| with_side(&sides, at, part)));
            let bits = sides.iter().map(Side::bits).sum();
            if smallest.as_ref().is_none_or(|(least, _)| bits < *least) {
                smallest = Some((bits, sides));
            }
        }
        smallest.map(|(_, sides)| sides)
    }
}

pub(super) fn with_side(sides: &[Remaining], at: usize, side: Remaining) -> Vec<Remaining> {
    let mut sides = sides.to_vec();
    sides[at] = side;
    sides
}
