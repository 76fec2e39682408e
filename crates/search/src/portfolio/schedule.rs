//! Whose turn it is, and for how long.

use fastrand::Rng;
use lattice_core::Solution;

use super::neighbourhood::Fragment;
use super::settings::{Origin, Portfolio};
use super::shares::{Share, Shares};
use super::target::Target;
use super::tuning::{Attempt, Order, Tuning};
use crate::space::Space;

/// A turn takes at least this part of the first one, and this part of all the work so far.
const PART_OF_FIRST: u64 = 8;
const PART_OF_ALL: u64 = 32;

/// How much of a member's success is left after one more of its turns.
const MEMORY: f64 = 0.75;

/// A kind of search that takes turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Member {
    /// The solver's own search, which covers the whole problem.
    Tree,
    Neighbourhoods,
    Cores,
}

const MEMBERS: [Member; 3] = [Member::Tree, Member::Neighbourhoods, Member::Cores];

/// A turn of core-guided search has paid in full if it closes this share of the gap.
const SHARE_OF_GAP: f64 = 0.1;

/// What one solver does among the threads of a portfolio.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// It has all members to itself.
    #[default]
    Alone,
    /// It divides the tree with others, and leaves the rest to the racers.
    Divider,
    /// It works on the whole problem beside the dividers, and is the racer with this number.
    Racer(usize),
}

/// How far a search had come at some moment.
#[derive(Clone, Copy, Default)]
struct Mark {
    work: u64,
    found: u64,
}

/// The state of a portfolio during one search.
pub(crate) struct Schedule {
    members: Shares,
    member: Member,
    turn_began: Mark,
    /// The dual bound and the best cost when the present turn began.
    bounds: Option<[i64; 2]>,
    /// The work at which the present turn ends.
    turn_ends: u64,
    shortest_turn: u64,
    tuning: Tuning,
    attempt_began: Mark,
    /// Search has use for it until it has a solution.
    pub(crate) target: Option<Target>,
    rng: Rng,
    incumbent: Option<Solution>,
    /// The solutions that this solver has found itself.
    found: u64,
    /// The work of choosing neighbourhoods, which propagation does not count.
    overhead: u64,
    /// The work of propagation before this search.
    first_work: u64,
    has_neighbourhoods: bool,
}

impl Schedule {
    pub(crate) fn new(portfolio: &Portfolio, role: Role, seed: u64, space: &dyn Space) -> Self {
        // The tree has the weight 1, and 2 while it finds solutions.
        let neighbourhoods = match (portfolio.origin, role) {
            (Origin::Annotation, _) => Share::new(4.0, 4.0, 0.0),
            (_, Role::Alone) => Share::new(0.1, 4.0, 0.1),
            (_, Role::Divider) => Share::new(0.02, 1.0, 0.0),
            (_, Role::Racer(number)) if number % 2 == 0 => Share::new(0.7, 16.0, 0.3),
            (_, Role::Racer(_)) => Share::new(0.1, 4.0, 0.1),
        };
        let cores = match (portfolio.origin, role) {
            (Origin::Standard, Role::Alone) => Share::new(0.03, 3.0, 0.0),
            (Origin::Standard, Role::Racer(_)) => Share::new(0.1, 8.0, 0.0),
            _ => Share::new(0.0, 0.0, 0.0),
        };
        Self {
            members: Shares::new(vec![Share::new(1.0, 1.0, 0.0), neighbourhoods, cores], MEMORY),
            member: Member::Tree,
            turn_began: Mark::default(),
            bounds: None,
            turn_ends: portfolio.first_turn,
            shortest_turn: portfolio.first_turn / PART_OF_FIRST,
            tuning: Tuning::new(portfolio.neighbourhoods.len()),
            attempt_began: Mark::default(),
            target: (portfolio.origin == Origin::Standard && role != Role::Divider).then(|| {
                Target::starting_at(
                    space.statistics().work().saturating_add(portfolio.first_turn / PART_OF_FIRST),
                )
            }),
            // The heuristic draws from the seed itself.
            rng: Rng::with_seed(!seed),
            incumbent: None,
            found: 0,
            overhead: 0,
            first_work: space.statistics().work(),
            has_neighbourhoods: !portfolio.neighbourhoods.is_empty(),
        }
    }

    fn mark(&self, space: &dyn Space) -> Mark {
        Mark { work: space.statistics().work() - self.first_work + self.overhead, found: self.found }
    }

    /// After how many nodes to ask again whose turn it is.
    pub(crate) fn nodes_between_reviews(&self) -> u64 {
        (self.shortest_turn >> 8).clamp(1, 16)
    }

    /// Takes a solution that is better than all before it, from this solver or from another.
    pub(crate) fn improve(&mut self, solution: &Solution, is_own: bool) {
        self.found += u64::from(is_own);
        self.incumbent = self.has_neighbourhoods.then(|| solution.clone());
    }

    /// The member that is to go on: the present one, unless its turn is over. `bounds` are the dual bound and the best cost.
    pub(crate) fn member(
        &mut self,
        space: &dyn Space,
        bounds: Option<[i64; 2]>,
        may_seek_cores: bool,
    ) -> Member {
        let now = self.mark(space);
        if now.work >= self.turn_ends {
            let began = std::mem::replace(&mut self.turn_began, now);
            let length = self.shortest_turn.max(now.work / PART_OF_ALL);
            // The first turn is longer, and gives the others no claim to as much.
            let work = if began.work == 0 { length } else { now.work - began.work };
            let payment = match (self.member, std::mem::replace(&mut self.bounds, bounds).zip(bounds)) {
                (Member::Cores, Some(([before, best], [least, _]))) if now.found == began.found => {
                    (least.abs_diff(before) as f64 / best.abs_diff(before).max(1) as f64 / SHARE_OF_GAP)
                        .min(1.0)
                }
                _ => f64::from(u8::from(now.found > began.found)),
            };
            self.members.charge(self.member as usize, work, payment);
            let can_go = |member: usize| match MEMBERS[member] {
                Member::Tree => true,
                Member::Neighbourhoods => self.incumbent.is_some(),
                Member::Cores => may_seek_cores,
            };
            self.member = self.members.next(&can_go).map_or(Member::Tree, |member| MEMBERS[member]);
            self.turn_ends = now.work.saturating_add(length);
        }
        self.member
    }

    /// Confines `space` to the next neighbourhood, and says how to search it in one of these `orders`.
    pub(crate) fn confine(
        &mut self,
        space: &mut dyn Space,
        portfolio: &mut Portfolio,
        orders: &[Order],
        learns: bool,
    ) -> Option<Attempt> {
        self.attempt_began = self.mark(space);
        let attempt = self.tuning.next(orders, learns)?;
        let mut fragment =
            Fragment::new(space, self.incumbent.as_ref()?, self.tuning.size(attempt), &mut self.rng);
        portfolio.neighbourhoods[attempt.neighbourhood].choose(&mut fragment);
        // A step for each variable pays for setting search up, and ends the turn even if every attempt fails at once.
        self.overhead += fragment.work + space.scope().variables().len() as u64 * if learns { 16 } else { 1 };
        Some(attempt)
    }

    /// Notes how the search of a neighbourhood has ended.
    pub(crate) fn record(&mut self, space: &dyn Space, attempt: Attempt, is_exhausted: bool) {
        let (now, began) = (self.mark(space), self.attempt_began);
        self.tuning.record(attempt, now.work - began.work, now.found > began.found, is_exhausted);
    }

    /// Whether the present neighbourhood has taken so long that it must end, whatever its failures.
    pub(crate) fn is_attempt_overdue(&self, space: &dyn Space) -> bool {
        let length = self.turn_ends - self.turn_began.work;
        self.mark(space).work - self.attempt_began.work > length.saturating_mul(4)
    }
}
