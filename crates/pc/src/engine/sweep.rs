//! Carrying bounds along long chains of constraints in one go.
//!
//! Passing changes on in the order in which they come is the Bellman-Ford algorithm, and takes quadratic time on a
//! chain x₁ < x₂ < … whose links come in the wrong order. So when one fixpoint has taken several changes for each
//! variable, the short constraints are run in topological order, as in Goldberg and Radzik, *A Heuristic Improvement
//! of the Bellman-Ford Algorithm* (1993). A sweep only narrows sooner what would be narrowed anyway.

use lattice_core::{Domain, Events, Failure, Narrowing, Outcome, Variable};

use super::arena::ArenaEntry;
use super::queue::PropagatorId;
use super::state::{Culprit, Pc};
use super::watches::Watch;
use crate::Cost;
use crate::propagators::specialised::Index;

/// No fixpoint is swept before it has passed on this many changes.
pub(super) const LEAST_CHANGES: u64 = 4096;

/// A propagator with more variables than this is no link of a chain.
const MOST_VARIABLES: usize = 4;

/// The lower or the upper bound of a variable: a node of the graph in which bounds move each other.
#[derive(Clone, Copy)]
struct Side(u32);

impl Side {
    fn new(variable: impl Into<Index>, is_upper: bool) -> Self {
        Self(variable.into().0 << 1 | u32::from(is_upper))
    }

    fn index(self) -> Index {
        Index(self.0 >> 1)
    }

    fn event(self) -> Events {
        if self.0 & 1 == 1 { Events::UPPER } else { Events::LOWER }
    }
}

/// The sides that have a successor, each after those that it leads to, but for cycles.
fn postorder(count: usize, successors: &mut dyn FnMut(Side, &mut Vec<Side>)) -> Vec<Side> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; count]);
    // The sides to enter, and those that were entered, each with how many were left to enter then.
    let (mut pending, mut path) = ((0..count as u32).map(Side).collect::<Vec<_>>(), Vec::new());
    while let Some(side) = pending.pop() {
        let height = pending.len();
        if !std::mem::replace(&mut is_seen[side.0 as usize], true) {
            successors(side, &mut pending);
            if pending.len() > height {
                path.push((side, height));
            }
        }
        while let Some((done, _)) = path.pop_if(|(_, height)| *height == pending.len()) {
            order.push(done);
        }
    }
    order
}

impl<D: Domain> Pc<D> {
    /// Sweeps if `passed` changes have cost as much as a sweep does, and says after how many to ask again.
    #[cold]
    #[inline(never)]
    pub(super) fn sweep_if_due(&mut self, passed: u64) -> Outcome<u64> {
        let due = (4 * self.watches.variable_count() + self.watches.len() / 4) as u64;
        if passed <= due {
            return Ok(due);
        }
        let order =
            postorder(2 * self.watches.variable_count(), &mut |side, sides| self.successors(side, sides));
        // Where links act both ways, the way up gathers at the root what the way down then hands out.
        for side in order.iter().chain(order.iter().rev()) {
            self.relax(side.index())?;
            if self.context.should_stop(2) {
                break;
            }
        }
        // Bounds that creep round a cycle gain nothing, so sweeps must take an ever smaller share of the time.
        Ok(4 * passed)
    }

    fn is_link(&mut self, propagator: PropagatorId) -> bool {
        !self.queue.is_retired(propagator)
            && self.variables_of(propagator as usize).len() <= MOST_VARIABLES
            && self.propagators[propagator as usize].as_propagator().cost() <= Cost::Linear
    }

    /// Adds the sides that may move when `side` does.
    fn successors(&mut self, side: Side, sides: &mut Vec<Side>) {
        for place in self.watches.places(side.index(), side.event()) {
            match self.watches.at(place) {
                Watch::RaiseIf(guard, ..) | Watch::LowerIf(guard, ..)
                    if guard.value(&self.domain) != Some(true) => {}
                Watch::Raise(other, _) | Watch::RaiseIf(_, other, _) => sides.push(Side::new(other, false)),
                Watch::Lower(other, _) | Watch::LowerIf(_, other, _) => sides.push(Side::new(other, true)),
                Watch::Wake(propagator) if self.is_link(propagator) => {
                    for position in 0..self.variables_of(propagator as usize).len() {
                        let other = Index::from(self.variables_of(propagator as usize)[position]);
                        // An inequality moves the bound of each variable that it does not read.
                        let read = self.propagators[propagator as usize].as_propagator().events(position);
                        let moved = [false, true].map(|is_upper| Side::new(other, is_upper));
                        sides.extend(
                            moved.into_iter().filter(|moved| other != side.index() && moved.event() != read),
                        );
                    }
                }
                _ => {}
            }
        }
    }

    /// Runs the links that read a bound of one variable. What they change is passed on later, as usual.
    fn relax(&mut self, index: Index) -> Outcome {
        let variable = Variable::from(index);
        for place in self.watches.places(index, Events::BOUNDS) {
            let (watch, domain) = (self.watches.at(place), &self.domain);
            let raise = |offset: i64| Narrowing::AtLeast(domain.lower(variable) + offset);
            let lower = |offset: i64| Narrowing::AtMost(domain.upper(variable) + offset);
            let (other, narrowing) = match watch {
                Watch::RaiseIf(guard, ..) | Watch::LowerIf(guard, ..)
                    if guard.value(domain) != Some(true) =>
                {
                    continue;
                }
                Watch::Raise(other, offset) => (other, raise(offset)),
                Watch::RaiseIf(_, other, offset) => (other, raise(offset.into())),
                Watch::Lower(other, offset) => (other, lower(offset)),
                Watch::LowerIf(_, other, offset) => (other, lower(offset.into())),
                Watch::Wake(propagator) => {
                    self.run_link(propagator)?;
                    continue;
                }
                _ => continue,
            };
            if self.domain.narrow(other.into(), narrowing).is_err() {
                self.culprit = Culprit::Watch(variable, watch);
                return Err(Failure);
            }
        }
        Ok(())
    }

    fn run_link(&mut self, propagator: PropagatorId) -> Outcome {
        if self.is_link(propagator) && !self.context.was_interrupted() {
            self.context.statistics.propagations += 1;
            let link = self.propagators[propagator as usize].as_propagator();
            if link.propagate(&mut self.domain, &mut self.context).is_err() {
                self.culprit = Culprit::Propagator(propagator);
                return Err(Failure);
            }
            // A user's run may take any time.
            if matches!(self.propagators[propagator as usize], ArenaEntry::Foreign { .. }) {
                self.context.poll_interrupt_soon();
            }
        }
        Ok(())
    }
}
