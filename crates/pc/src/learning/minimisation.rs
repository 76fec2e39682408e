//! Shortening a nogood.
//!
//! Recursive minimisation drops an atom that follows from the others by explanations (Sörensson and Biere,
//! *Minimizing Learned Clauses*, 2009). Semantic minimisation drops one that another on its variable implies (Feydy,
//! Schutt and Stuckey, *Semantic Learning for Lazy Clause Generation*, 2013).

use lattice_core::{Atom, Relation};

use super::explainer::Explainer;
use super::past::Premise;
use super::trail::{Cause, Entry, Kind};

/// How far explanations are followed, and the most steps that one may take.
const DEEPEST: usize = 24;
const MOST_COST: usize = 64;

/// What analysis knows of an entry.
#[derive(Clone, Copy, Default)]
pub(super) enum Mark {
    #[default]
    Unseen,
    /// This much of it is blamed.
    Blamed(Atom),
    /// This much of it follows from what is blamed.
    Implied(Atom),
    /// Some of it does not.
    Needed,
}

/// The marks of the entries, and where those are that must be cleared.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) of: Vec<Mark>,
    pub(super) touched: Vec<u32>,
    /// Whether each level has an entry in the nogood.
    pub(super) levels: Vec<bool>,
}

impl Marks {
    #[inline(always)]
    pub(super) fn set(&mut self, position: u32, mark: Mark) {
        self.of[position as usize] = mark;
        self.touched.push(position);
    }
}

/// The weakest atom of `entry` that implies two others of it.
#[inline(always)]
pub(super) fn merged(entry: &Entry, first: Atom, second: Atom) -> Atom {
    match entry.kind {
        Kind::Bound(side) if first != second => {
            side.atom(entry.index, side.threshold(first).max(side.threshold(second)))
        }
        _ => first,
    }
}

/// Whether `goal` follows from blamed entries before it. `stack` is left as it was.
pub(super) fn is_implied(
    goal: Premise,
    explainer: &mut Explainer<'_>,
    marks: &mut Marks,
    stack: &mut Vec<Premise>,
    depth: usize,
) -> bool {
    let entry = &explainer.trail.entries[goal.position as usize];
    let is_cheap = match entry.cause {
        Cause::Given | Cause::Consequence => false,
        Cause::Nogood(start) => explainer.nogoods.scope(start) <= explainer.scope,
        Cause::Propagator(_) | Cause::Watch { .. } => explainer.causes.cost(entry.cause) <= MOST_COST,
        _ => true,
    };
    if !is_cheap || depth > DEEPEST {
        return false;
    }
    let start = stack.len();
    let follows = explainer.explain(goal, stack).is_ok()
        && (start..stack.len()).all(|place| {
            let premise = stack[place];
            let is_blamed = match marks.of[premise.position as usize] {
                Mark::Blamed(atom) | Mark::Implied(atom) if atom.implies(premise.atom) => return true,
                Mark::Needed => return false,
                mark => matches!(mark, Mark::Blamed(_)),
            };
            let follows = marks.levels[explainer.trail.entries[premise.position as usize].level as usize]
                && is_implied(premise, explainer, marks, stack, depth + 1);
            if !is_blamed {
                marks.set(premise.position, if follows { Mark::Implied(premise.atom) } else { Mark::Needed });
            }
            follows
        });
    stack.truncate(start);
    follows
}

/// Drops the premises that another one implies, or that `first` does.
pub(super) fn drop_weaker(premises: &mut Vec<Premise>, first: Atom) {
    premises.retain(|premise| !first.implies(premise.atom));
    premises.sort_unstable_by_key(|premise| premise.atom);
    let mut kept = 0;
    let mut start = 0;
    while start < premises.len() {
        let variable = premises[start].atom.variable();
        let length =
            premises[start..].iter().take_while(|premise| premise.atom.variable() == variable).count();
        let of = |relation| {
            premises[start..start + length].iter().map(|p| p.atom).filter(move |a| a.relation() == relation)
        };
        let strongest =
            [of(Relation::AtLeast).next_back(), of(Relation::AtMost).next(), of(Relation::Equal).next()];
        for place in start..start + length {
            let atom = premises[place].atom;
            if !strongest.iter().flatten().any(|other| *other != atom && other.implies(atom)) {
                premises[kept] = premises[place];
                kept += 1;
            }
        }
        start += length;
    }
    premises.truncate(kept);
}
