//! Explaining one entry of the trail: by its cause's own argument if that has one, and otherwise by a default.

use lattice_core::{Atom, Reason, Relation, Variable};

use super::literals::{Literal, Literals};
use super::nogood::Explanation;
use super::nogoods::Nogoods;
use super::past::{Past, Premise};
use super::recorder::Conflict;
use super::trail::{Cause, Entry, Kind, NONE, Side, Trail};

/// A bound that passed up to this many values may be explained value by value.
const FEW_VALUES: i64 = 32;

/// How sure it is that the state of a cause's variables implies what it did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trust {
    Certain,
    /// It may have read more than is known.
    Presumed,
    /// Its variables are not known.
    None,
}

/// The propagators, the watches and the domain of a completion, as analysis sees them.
pub(crate) trait Causes {
    /// Asks a cause why the state of `reason` has no solution, and says whether it could tell.
    fn explain(&mut self, cause: Cause, reason: &mut dyn Reason) -> bool;
    /// Appends the variables that a cause reads.
    fn variables(&self, cause: Cause, variables: &mut Vec<Variable>) -> Trust;
    /// About how many steps an explanation of the cause takes.
    fn cost(&self, cause: Cause) -> usize;
}

/// An entry was given, and so has no explanation.
pub(super) struct Given;

pub(super) struct Explainer<'a> {
    pub(super) trail: &'a Trail,
    pub(super) literals: &'a mut Literals,
    pub(super) nogoods: &'a mut Nogoods,
    pub(super) causes: &'a mut dyn Causes,
    /// The deepest level that the explanations so far hold from, or zero.
    pub(super) scope: u32,
    /// Whether a default that is not certain may be used, and whether one was.
    pub(super) may_presume: bool,
    pub(super) has_presumed: bool,
    /// How many explanations were defaults.
    pub(super) defaults: u64,
    /// How many variables the model has.
    pub(super) principal: usize,
    pub(super) steps: &'a mut u64,
    pub(super) variables: Vec<Variable>,
}

impl Explainer<'_> {
    /// Appends premises that imply the atom of `goal`, or the whole entry if that is an element.
    pub(super) fn explain(&mut self, goal: Premise, premises: &mut Vec<Premise>) -> Result<(), Given> {
        let (entry, before) = (&self.trail.entries[goal.position as usize], premises.len());
        let (mut past, variable) = (Past::new(self.trail, goal.position, premises), goal.atom.variable());
        match (entry.cause, entry.kind) {
            (Cause::Given, _) => return Err(Given),
            (Cause::Fact, Kind::Element) => past.blame_state(entry.index as usize, true),
            (Cause::Fact, _) => {}
            (Cause::Bounds, _) => {
                past.blame(Atom::at_least(variable, entry.value));
                past.blame(Atom::at_most(variable, entry.value));
            }
            (Cause::Value, _) => {
                let position = self.trail.states[entry.index as usize].fixed;
                past.blame_entry(position, self.trail.entries[position as usize].atom());
            }
            (Cause::Holes, Kind::Bound(side)) => {
                past.add(side.atom(entry.index, entry.before));
                let ends = [entry.before, side.threshold(goal.atom) - 1].map(|bound| side.facing(bound));
                past.blame_holes(entry.index as usize, ends[0].min(ends[1]), ends[0].max(ends[1]));
            }
            (Cause::Nogood(start), kind) => {
                let denied = self.blame_nogood(start, 1, &mut past);
                match kind {
                    Kind::Element => past.blame_state(entry.index as usize, true),
                    // Removing the value at a bound moves it only because the bound was there.
                    Kind::Bound(side) if denied.relation() == Relation::Equal && goal.atom != !denied => {
                        past.add(side.atom(entry.index, entry.before));
                    }
                    _ => {}
                }
            }
            (cause, Kind::Element) => self.blame_default(cause, entry.index, &mut past),
            (cause, _) => {
                if !self.ask_about(entry, goal.atom, &mut past) {
                    past.assume(Some(!goal.atom));
                    past.moment = self.start_of_run(goal.position);
                    self.blame_default(cause, entry.index, &mut past);
                }
            }
        }
        *self.steps += (past.mark() - before) as u64 + 2;
        debug_assert!(!past.is_wrong, "{entry:?} is explained by an atom that is not true");
        if past.is_wrong {
            past.blame_decisions();
        }
        Ok(())
    }

    /// Appends premises that have no solution.
    pub(super) fn explain_conflict(
        &mut self,
        conflict: Conflict,
        premises: &mut Vec<Premise>,
    ) -> Result<(), Given> {
        let mut past = Past::new(self.trail, self.trail.entries.len() as u32, premises);
        match (conflict.cause, conflict.denied) {
            (Cause::Fact, Some(denied)) => past.blame(self.trail.normalised(!denied)),
            (Cause::Given | Cause::Fact, _) => return Err(Given),
            (Cause::Nogood(start), _) => _ = self.blame_nogood(start, 0, &mut past),
            (cause, _) if self.ask(cause, None, &mut past) => {}
            (cause, _) => self.blame_default(cause, conflict.index, &mut past),
        }
        debug_assert!(!past.is_wrong, "{conflict:?} is explained by an atom that is not true");
        if past.is_wrong {
            past.blame_decisions();
        }
        Ok(())
    }

    /// Blames the atoms of a nogood but for the first `skipped`, and gives the first.
    fn blame_nogood(&mut self, start: u32, skipped: usize, past: &mut Past<'_>) -> Atom {
        self.nogoods.mark_used(start);
        self.scope = self.scope.max(self.nogoods.scope(start));
        for literal in self.nogoods.literals(start).skip(skipped).filter(|literal| *literal != Literal::TRUE)
        {
            past.blame(self.literals.atom(literal));
        }
        self.literals.atom(self.nogoods.literals(start).next().unwrap_or(Literal::TRUE))
    }

    /// Asks the cause, and then the domain, why `assumption` fails. Blames nothing if neither can tell.
    fn ask(&mut self, cause: Cause, assumption: Option<Atom>, past: &mut Past<'_>) -> bool {
        let mark = past.mark();
        past.assume(assumption);
        [cause, Cause::Domain][usize::from(cause == Cause::Domain)..].iter().any(|cause| {
            let is_explained = self.causes.explain(*cause, past) & !std::mem::take(&mut past.is_wrong);
            if !is_explained {
                past.take_back(mark);
            }
            is_explained
        })
    }

    fn ask_about(&mut self, entry: &Entry, atom: Atom, past: &mut Past<'_>) -> bool {
        if self.ask(entry.cause, Some(!atom), past) {
            return true;
        }
        let Kind::Bound(side) = entry.kind else { return false };
        let threshold = side.threshold(atom);
        if atom.relation() == Relation::NotEqual {
            return self.ask(entry.cause, Some(!side.atom(entry.index, threshold)), past);
        }
        (2..=FEW_VALUES).contains(&threshold.saturating_sub(entry.before))
            && self.ask_value_by_value(entry, side, threshold, past)
    }

    fn ask_value_by_value(&mut self, entry: &Entry, side: Side, threshold: i64, past: &mut Past<'_>) -> bool {
        let (mark, variable) = (past.mark(), entry.atom().variable());
        past.assume(None);
        past.add(side.atom(entry.index, entry.before));
        let is_explained = (entry.before..threshold).all(|bound| {
            let gone = Atom::not_equal(variable, side.facing(bound));
            past.assume(None);
            past.add_if_true(gone) || self.ask(entry.cause, Some(!gone), past)
        });
        if !is_explained {
            past.take_back(mark);
        }
        is_explained
    }

    /// The first of the entries that the same cause made just before this one. The state there implies them all.
    fn start_of_run(&self, position: u32) -> u32 {
        let Entry { cause, level, .. } = self.trail.entries[position as usize];
        if !matches!(cause, Cause::Propagator(_)) {
            return position;
        }
        let run = self.trail.entries[..position as usize].iter().rev().take(256).take_while(|entry| {
            entry.level == level
                && (entry.cause == cause || matches!(entry.cause, Cause::Holes | Cause::Bounds))
        });
        position - run.zip(1..).filter(|(entry, _)| entry.cause == cause).last().map_or(0, |(_, steps)| steps)
    }

    /// Blames the state of what the cause reads and of the variable at `index`, or as a last resort the decisions.
    fn blame_default(&mut self, cause: Cause, index: u32, past: &mut Past<'_>) {
        self.defaults += 1;
        self.variables.clear();
        let trust = self.causes.variables(cause, &mut self.variables);
        if trust == Trust::None || (trust == Trust::Presumed && !self.may_presume) {
            return past.blame_decisions();
        }
        self.has_presumed |= trust == Trust::Presumed;
        // What is kept beside a lattice is enforced by a constraint on one variable, even after that is fixed.
        let is_unary = self.variables.len() == 1;
        for variable in self.variables.iter().filter(|variable| variable.index() != index as usize) {
            past.blame_state(variable.index(), is_unary);
        }
        if index != NONE {
            past.blame_state(index as usize, true);
        }
    }

    /// An explanation in atoms on the model's variables alone, unless it is presumed or rests on a narrowing that was given and is no atom.
    pub(super) fn spell_out(&mut self, goal: Result<Premise, Conflict>) -> Option<Explanation> {
        let saved = (self.scope, std::mem::take(&mut self.has_presumed), self.defaults);
        let explanation = self.spell_out_goal(goal).filter(|_| !self.has_presumed && self.scope == saved.0);
        (self.scope, self.has_presumed, self.defaults) = saved;
        explanation
    }

    fn spell_out_goal(&mut self, goal: Result<Premise, Conflict>) -> Option<Explanation> {
        let (mut pending, mut premises, defaults) = (Vec::new(), Vec::new(), self.defaults);
        let principal = self.principal;
        let is_unnamed = |premise: &Premise| {
            self.trail.entries[premise.position as usize].kind == Kind::Element
                || premise.atom.variable().index() >= principal
        };
        let (cause, conclusion) = match goal {
            Ok(goal) if is_unnamed(&goal) => return None,
            Ok(goal) => {
                self.explain(goal, &mut pending).ok()?;
                (self.trail.entries[goal.position as usize].cause, Some(goal.atom))
            }
            Err(conflict) => {
                self.explain_conflict(conflict, &mut pending).ok()?;
                (conflict.cause, None)
            }
        };
        let (is_default, mut resolved) = (self.defaults > defaults, std::collections::HashSet::new());
        while let Some(premise) = pending.pop() {
            if !is_unnamed(&premise) {
                premises.push(premise.atom);
            } else if resolved.insert((premise.position, premise.atom)) {
                self.explain(premise, &mut pending).ok()?;
            }
        }
        premises.reverse();
        let propagator = if let Cause::Propagator(id) = cause { Some(id as usize) } else { None };
        Some(Explanation { premises, conclusion, propagator, is_default })
    }
}
