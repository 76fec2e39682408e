//! The database of learned nogoods: two watched literals each, and deletion by literal block distance.
//!
//! The measure is that of Audemard and Simon, *Predicting Learnt Clauses Quality in Modern SAT Solvers* (2009).

use super::literals::{Literal, Literals, Truths};
use super::trail::{Cause, Trail};

/// The words before a nogood's literals.
const LENGTH: usize = 0;
/// Its literal block distance, or [`DELETED`].
const DISTANCE: usize = 1;
/// The level below which it does not hold.
const SCOPE: usize = 2;
/// The count of conflicts when it was last used.
const USED: usize = 3;
const HEADER: usize = 4;
const DELETED: u32 = u32::MAX;

/// The first limit on the number of nogoods, how much each reduction adds to it, and its greatest value.
const FIRST_LIMIT: usize = 4000;
const LIMIT_STEP: usize = 300;
const GREATEST_LIMIT: usize = 50_000;
/// The most words in the arena, which is 64 MiB.
const MOST_WORDS: usize = 1 << 24;
/// A nogood over this few levels is deleted last.
const GLUE: u32 = 2;

#[derive(Clone, Copy)]
struct Watcher {
    start: u32,
    /// A literal of the nogood that is likely to be false, which saves a look at the nogood.
    blocker: Literal,
}

/// What the nogoods that watch a literal have come to.
pub(super) enum Visit {
    Done,
    /// Every literal of this nogood but the first is true.
    Unit(u32, Literal),
}

#[derive(Clone, Default)]
pub(super) struct Nogoods {
    /// Each nogood's header and literals, the two watched ones first. They cannot all be true.
    arena: Vec<u32>,
    /// The nogoods to visit when a literal becomes true.
    watchers: Vec<Vec<Watcher>>,
    /// The nogoods that hold only from some level on, each with that level.
    scoped: Vec<(u32, u32)>,
    deepest_scope: u32,
    count: usize,
    reductions: usize,
    /// How many pairs of literals were left when they were last collected.
    live_pairs: usize,
    pub(super) conflicts: u32,
    /// How many nogoods were looked at since this was last taken.
    pub(super) visits: u64,
}

impl Nogoods {
    pub(super) fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub(super) fn literals(&self, start: u32) -> impl ExactSizeIterator<Item = Literal> {
        let start = start as usize;
        self.arena[start + HEADER..][..self.arena[start + LENGTH] as usize].iter().map(|word| Literal(*word))
    }

    pub(super) fn scope(&self, start: u32) -> u32 {
        self.arena[start as usize + SCOPE]
    }

    pub(super) fn mark_used(&mut self, start: u32) {
        self.arena[start as usize + USED] = self.conflicts;
    }

    /// Adds two or more literals, and watches the first two. `scope` is zero if they hold as long as the root does.
    pub(super) fn add(&mut self, literals: &[Literal], distance: u32, scope: u32) -> u32 {
        let start = self.arena.len() as u32;
        self.arena.extend([literals.len() as u32, distance, scope, self.conflicts]);
        self.arena.extend(literals.iter().map(|literal| literal.0));
        self.attach(start);
        start
    }

    fn attach(&mut self, start: u32) {
        let [first, second] = [0, 1].map(|place| Literal(self.arena[start as usize + HEADER + place]));
        self.watchers.resize_with(self.watchers.len().max(first.0.max(second.0) as usize + 1), Vec::new);
        self.watchers[first.0 as usize].push(Watcher { start, blocker: second });
        self.watchers[second.0 as usize].push(Watcher { start, blocker: first });
        self.count += 1;
        if self.scope(start) > 0 {
            self.scoped.push((self.scope(start), start));
            self.deepest_scope = self.deepest_scope.max(self.scope(start));
        }
    }

    /// Makes room for the watchers of all literals.
    pub(super) fn fit(&mut self, literals: &Literals) {
        self.watchers.resize_with(self.watchers.len().max(2 * literals.pairs()), Vec::new);
    }

    /// Visits the nogoods that watch `literal`, which is true, from `cursor` up to the next that is unit.
    #[inline]
    pub(super) fn visit(&mut self, literal: Literal, cursor: &mut usize, truths: &Truths) -> Visit {
        let Some(list) = self.watchers.get_mut(literal.0 as usize) else { return Visit::Done };
        if list.len() <= *cursor {
            return Visit::Done;
        }
        let (mut list, mut place, mut visit) = (std::mem::take(list), *cursor, Visit::Done);
        while let Some(watcher) = list.get_mut(place) {
            place += 1;
            if truths.is_true(!watcher.blocker) {
                continue;
            }
            self.visits += 1;
            let (header, rest) = self.arena[watcher.start as usize..].split_at_mut(HEADER);
            let words = &mut rest[..header[LENGTH] as usize];
            if header[DISTANCE] == DELETED {
                place -= 1;
                list.swap_remove(place);
                continue;
            }
            let other = Literal(words[0] ^ words[1] ^ literal.0);
            watcher.blocker = other;
            if truths.is_true(!other) {
                continue;
            }
            (words[0], words[1]) = (other.0, literal.0);
            let Some(open) = words[2..].iter().position(|word| !truths.is_true(Literal(*word))) else {
                visit = Visit::Unit(watcher.start, other);
                break;
            };
            words.swap(1, open + 2);
            place -= 1;
            self.watchers[words[1] as usize].push(list.swap_remove(place));
        }
        (self.watchers[literal.0 as usize], *cursor) = (list, place);
        visit
    }

    /// Deletes the nogoods that rest on something above `level`.
    #[inline]
    pub(super) fn leave(&mut self, level: u32) {
        if self.deepest_scope > level {
            for (_, start) in self.scoped.extract_if(.., |(scope, _)| *scope > level) {
                self.arena[start as usize + DISTANCE] = DELETED;
                self.count -= 1;
            }
            self.deepest_scope = self.scoped.iter().map(|(scope, _)| *scope).max().unwrap_or(0);
        }
    }

    pub(super) fn starts(&self) -> impl Iterator<Item = u32> {
        let next = |start: &usize| Some(start + HEADER + *self.arena.get(*start)? as usize);
        std::iter::successors(Some(0), next)
            .filter(|start| self.arena.get(start + DISTANCE).is_some_and(|distance| *distance != DELETED))
            .map(|start| start as u32)
    }

    pub(super) fn distance(&self, start: u32) -> u32 {
        self.arena[start as usize + DISTANCE]
    }

    pub(super) fn is_full(&self) -> bool {
        self.count >= (FIRST_LIMIT + LIMIT_STEP * self.reductions).min(GREATEST_LIMIT)
            || self.arena.len() >= MOST_WORDS
    }

    /// Deletes the worse half, but none that explains an entry of the trail.
    pub(super) fn reduce(&mut self, trail: &mut Trail, literals: &mut Literals) {
        self.reductions += 1;
        let mut starts: Vec<u32> = self.starts().collect();
        // Age counts as well as distance, since the parts of the tree where a nogood is of use get used up.
        let badness = |start: &u32| {
            let (distance, age) =
                (self.distance(*start), self.conflicts.wrapping_sub(self.arena[*start as usize + USED]));
            u64::from(distance.saturating_sub(GLUE)) * (u64::from(age) + 100)
        };
        let mut ranked: Vec<(u64, u32)> = starts.iter().map(|start| (badness(start), !start)).collect();
        ranked.sort_unstable();
        let mut words = 0;
        starts.clear();
        starts.extend(ranked[..ranked.len() / 2].iter().map(|(_, start)| !start).take_while(|start| {
            words += HEADER + self.literals(*start).len();
            words < MOST_WORDS / 2
        }));
        let reason = |cause| if let Cause::Nogood(start) = cause { Some(start) } else { None };
        starts.extend(trail.entries.iter().filter_map(|entry| reason(entry.cause)));
        starts.sort_unstable();
        starts.dedup();
        let moved = self.compact(&starts);
        for entry in &mut trail.entries {
            if let Cause::Nogood(start) = &mut entry.cause {
                *start = moved[starts.partition_point(|other| other < start)];
            }
        }
        if literals.pairs() > 2 * self.live_pairs + trail.states.len() + FIRST_LIMIT {
            self.collect_literals(&moved, trail, literals);
        }
        self.watchers.iter_mut().for_each(|list| {
            list.shrink_to(2 * list.len());
            list.clear();
        });
        (self.count, self.deepest_scope) = (0, 0);
        self.scoped.clear();
        moved.into_iter().for_each(|start| self.attach(start));
    }

    /// Keeps the nogoods at `starts` alone, and says where each is now.
    fn compact(&mut self, starts: &[u32]) -> Vec<u32> {
        let mut end = 0;
        let keep = |start: &u32| {
            let (from, length) = (*start as usize, HEADER + self.arena[*start as usize + LENGTH] as usize);
            self.arena.copy_within(from..from + length, end);
            end += length;
            (end - length) as u32
        };
        let moved = starts.iter().map(keep).collect();
        self.arena.truncate(end);
        moved
    }

    /// Numbers the literals anew, without those that no nogood has. On wide variables there is no end to them.
    fn collect_literals(&mut self, starts: &[u32], trail: &Trail, literals: &mut Literals) {
        let old = std::mem::replace(literals, Literals::new(trail.states.len()));
        for start in starts.iter().map(|start| *start as usize) {
            let length = self.arena[start + LENGTH] as usize;
            for word in &mut self.arena[start + HEADER..][..length] {
                *word = literals.adopt(Literal(*word), &old, trail).0;
            }
        }
        self.live_pairs = literals.pairs();
        self.watchers.truncate(2 * literals.pairs());
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.arena) + size_of_val(&*self.watchers) + 2 * self.count * size_of::<Watcher>()
    }
}
