//! Clauses of four or more literals, by two watched literals.
//!
//! It follows Moskewicz and others, *Chaff: Engineering an Efficient SAT Solver* (2001), with MiniSat's blocking
//! literals.

use std::collections::HashMap;

use lattice_core::{Domain, Outcome};

use super::Literal;
use super::long::{LONG, find_round};
use crate::Context;
use crate::learning::Cause;

#[derive(Clone, Copy)]
struct Watcher {
    start: u32,
    length: u32,
    /// A literal of the clause that is likely to be true, which saves a look at the clause.
    blocker: Literal,
}

#[derive(Default)]
pub(crate) struct Clauses {
    /// The clauses end to end, the watched two first in each. Each literal comes with its list.
    literals: Vec<(Literal, u32)>,
    /// The clauses to visit when a literal becomes false.
    lists: Vec<(Literal, Vec<Watcher>)>,
    list_of: HashMap<Literal, u32>,
    /// The start of each long clause, in order, and where its last search for a literal to watch stopped.
    cursors: Vec<(u32, usize)>,
}

impl Clauses {
    /// Adds a clause of open literals, and calls `subscribe` for each literal that needs a new list.
    pub(crate) fn add(&mut self, clause: &[Literal], mut subscribe: impl FnMut(Literal, u32)) {
        let (start, length) = (self.literals.len() as u32, clause.len() as u32);
        if clause.len() >= LONG {
            self.cursors.push((start, 0));
        }
        for (position, &literal) in clause.iter().enumerate() {
            let list = *self.list_of.entry(literal).or_insert_with(|| {
                subscribe(literal, self.lists.len() as u32);
                self.lists.push((literal, Vec::new()));
                self.lists.len() as u32 - 1
            });
            self.literals.push((literal, list));
            if position < 2 {
                self.lists[list as usize].1.push(Watcher { start, length, blocker: clause[1 - position] });
            }
        }
    }

    /// Handles the literal of `list` having become false.
    #[inline(never)]
    pub(crate) fn visit<D: Domain, const RECORDED: bool>(
        &mut self,
        list: u32,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let mut position = 0;
        while let Some(watcher) = self.lists[list as usize].1.get_mut(position) {
            position += 1;
            if watcher.blocker.value(domain) == Some(true) {
                continue;
            }
            let clause = &mut self.literals[watcher.start as usize..][..watcher.length as usize];
            if clause[0].1 == list {
                clause.swap(0, 1);
            }
            watcher.blocker = clause[0].0;
            if clause[0].0.value(domain) == Some(true) {
                continue;
            }
            let other = if clause.len() < LONG {
                (2..clause.len()).find(|other| clause[*other].0.value(domain) != Some(false))
            } else {
                resume_search(clause, watcher.start, &mut self.cursors, domain)
            };
            match other {
                Some(other) => {
                    clause.swap(1, other);
                    position -= 1;
                    let watcher = self.lists[list as usize].1.swap_remove(position);
                    self.lists[clause[1].1 as usize].1.push(watcher);
                }
                None => {
                    let outcome = clause[0].0.assert(domain);
                    match context.recorder.as_mut().filter(|_| RECORDED) {
                        Some(recorder) => {
                            let cause = Cause::Clause { start: watcher.start, length: watcher.length };
                            recorder.conclude(cause, outcome, domain, &mut context.kept)?;
                        }
                        None => outcome?,
                    }
                }
            }
        }
        Ok(())
    }

    /// The literals of the clause at `start`.
    pub(crate) fn at(&self, start: u32, length: u32) -> impl Iterator<Item = Literal> {
        self.literals[start as usize..][..length as usize].iter().map(|(literal, _)| *literal)
    }

    pub(crate) fn lengths(&self) -> (usize, usize) {
        (self.literals.len(), self.lists.len())
    }

    /// The start of a clause of `list` whose literals are all false.
    pub(crate) fn falsified(&self, list: u32, is_false: impl Fn(Literal) -> bool) -> Option<u32> {
        let clause = |watcher: &Watcher| &self.literals[watcher.start as usize..][..watcher.length as usize];
        let mut watchers = self.lists.get(list as usize)?.1.iter();
        Some(watchers.find(|watcher| clause(watcher).iter().all(|(literal, _)| is_false(*literal)))?.start)
    }

    pub(crate) fn truncate(&mut self, literals: usize, lists: usize) {
        for (_, list) in self.literals.drain(literals..) {
            self.lists[list as usize].1.retain(|watcher| (watcher.start as usize) < literals);
        }
        self.cursors.truncate(self.cursors.partition_point(|(start, _)| (*start as usize) < literals));
        for (literal, _) in self.lists.drain(lists..) {
            self.list_of.remove(&literal);
        }
    }

    pub(crate) fn memory(&self) -> usize {
        let watchers: usize =
            self.lists.iter().map(|(_, list)| size_of_val(&list[..]) + size_of_val(list)).sum();
        size_of_val(&self.literals[..]) + watchers
    }
}

/// A literal to watch in the long clause at `start`.
#[cold]
#[inline(never)]
fn resume_search<D: Domain>(
    clause: &[(Literal, u32)],
    start: u32,
    cursors: &mut [(u32, usize)],
    domain: &D,
) -> Option<usize> {
    let place = cursors.partition_point(|(other, _)| *other < start);
    find_round(clause, &mut cursors[place].1, |(literal, _)| literal.value(domain) != Some(false))
}
