//! Short searches with the default configuration. One encloses the solutions of a box that cannot be enumerated,
//! and the other dives toward a solution, so that boxes can be sampled around it.

use std::collections::VecDeque;
use std::time::Instant;

use treillis::{Catalogue, NamedDomain, Remaining};

use crate::error::contain;
use crate::problem::{Family, Loaded};
use crate::propagation::BoxPropagator;
use crate::random::Random;
use crate::variable_domain::{self, Fixpoint, VariableDomain, slice};

pub(super) struct ShortSearch<'a> {
    problem: &'a Loaded,
    /// `None` if no domain is left that can propagate the problem. Nothing is narrowed then.
    propagator: Option<BoxPropagator>,
    /// The domains that take over if the one in use refuses the problem or panics, the next one last.
    spare: Vec<&'a NamedDomain>,
    /// The nodes of one search. Larger models get fewer.
    pub(super) nodes: usize,
}

impl<'a> ShortSearch<'a> {
    pub(super) fn new(problem: &'a Loaded, catalogue: &'a Catalogue) -> Result<Self, String> {
        let size = problem.names.len() + problem.model.constraints().len();
        let mut search =
            Self { problem, propagator: None, spare: Vec::new(), nodes: (4096 / size.max(1)).clamp(1, 256) };
        if problem.family == Family::Real {
            search.propagator = Some(BoxPropagator::default_contractor(&problem.model)?);
        } else {
            // The reference should not rest on a domain that is under trial, if there is another.
            for is_ready_made in [false, true] {
                let domains = catalogue.domains().iter().rev();
                search.spare.extend(domains.filter(|domain| domain.is_ready_made() == is_ready_made));
            }
            search.take_next_domain();
        }
        Ok(search)
    }

    fn take_next_domain(&mut self) {
        let load =
            |domain| contain(|| BoxPropagator::on_domain(domain, &self.problem.model, &Default::default()));
        self.propagator = std::iter::from_fn(|| self.spare.pop()).find_map(|domain| load(domain).ok());
    }

    pub(super) fn propagate(&mut self, sides: &[Remaining], deadline: Instant) -> Fixpoint {
        while let Some(propagator) = &mut self.propagator {
            match contain(|| Ok(propagator.propagate(sides, deadline))) {
                Ok(result) => return result.left,
                Err(_) => self.take_next_domain(),
            }
        }
        Some(sides.to_vec())
    }

    /// Encloses the solutions in `start`, a part of `origin`, by what a breadth-first search cannot refute.
    pub(super) fn enclose(
        &mut self,
        start: Vec<Remaining>,
        origin: &[Remaining],
        deadline: Instant,
    ) -> Fixpoint {
        let mut open = VecDeque::from([start]);
        let mut kept: Fixpoint = None;
        let keep = |kept: Fixpoint, sides: Vec<Remaining>| match kept {
            Some(kept) => Some(kept.iter().zip(&sides).map(|(a, b)| a.join(b)).collect()),
            None => Some(sides),
        };
        for _ in 0..self.nodes {
            let Some(sides) = open.pop_front() else { break };
            let Some(sides) = self.propagate(&sides, deadline) else { continue };
            let share = |at: &usize| sides[*at].size() / origin[*at].size();
            let is_open =
                |at: &usize| sides[*at].real().is_none() || share(at) > variable_domain::TOLERANCE / 8.0;
            let splits = (0..sides.len()).filter(is_open).filter_map(|at| Some((at, sides[at].halves()?)));
            match splits.max_by(|a, b| share(&a.0).total_cmp(&share(&b.0))) {
                Some((at, halves)) => open.extend(halves.map(|half| with_side(&sides, at, half))),
                None => kept = keep(kept, sides),
            }
        }
        open.into_iter().fold(kept, keep)
    }

    /// The smallest box that a random depth-first search reaches: a solution, or a place that looks like one.
    pub(super) fn dive(&mut self, domains: &[Remaining], random: &mut Random, deadline: Instant) -> Fixpoint {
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
            let bits = sides.iter().map(VariableDomain::bits).sum();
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
