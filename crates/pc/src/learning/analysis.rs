//! Conflict analysis: resolving a failure back to its first unique implication point.
//!
//! It follows Marques-Silva and Sakallah, *GRASP* (1999), and Zhang and others, *Efficient Conflict Driven Learning in
//! a Boolean Satisfiability Solver* (2001). An entry is explained only as far as it is blamed: if x ≥ 9 was logged and
//! x ≥ 5 is needed, the cause is asked about x ≥ 5.

use lattice_core::{Atom, Relation};

use super::explainer::{Causes, Explainer};
use super::minimisation::{Mark, Marks, drop_weaker, is_implied, merged};
use super::nogood::{Explanation, Nogood};
use super::past::{Past, Premise};
use super::recorder::{Assumed, Conflict, Recorder};
use super::trail::{Cause, Kind};

/// An atom that is only resolved through gets a number, and so an activity, if its variable is no wider than this.
const NARROW: u64 = 1 << 10;

/// The buffers of analysis.
#[derive(Default)]
pub(crate) struct Analysis {
    marks: Marks,
    premises: Vec<Premise>,
    /// The blamed entries below the level that is being resolved.
    earlier: Vec<u32>,
    /// How many are open at that level.
    open: usize,
    level: u32,
}

fn explainer<'a>(recorder: &'a mut Recorder, causes: &'a mut dyn Causes, may_presume: bool) -> Explainer<'a> {
    Explainer {
        trail: &recorder.trail,
        literals: &mut recorder.literals,
        nogoods: &mut recorder.nogoods,
        causes,
        scope: recorder.posted.last().copied().unwrap_or(0),
        may_presume,
        has_presumed: false,
        defaults: 0,
        principal: recorder.principal,
        steps: &mut recorder.steps,
        variables: Vec::new(),
    }
}

impl Analysis {
    /// The nogood of the recorder's conflict. With `in_full` it lists its explanations.
    pub(crate) fn nogood(
        &mut self,
        recorder: &mut Recorder,
        causes: &mut dyn Causes,
        in_full: bool,
    ) -> Nogood {
        let (first, has_presumed) = self.run(recorder, causes, true, in_full);
        if !has_presumed {
            return first;
        }
        let (mut certain, _) = self.run(recorder, causes, false, in_full);
        if first.atoms.len() < certain.atoms.len() && !first.atoms.is_empty() {
            certain.backjump_depth = certain.scope.max(recorder.trail.root);
            certain.conjecture = Some(Box::new(first));
        }
        certain
    }

    /// A nogood, and whether it rests on a presumed explanation.
    fn run(
        &mut self,
        recorder: &mut Recorder,
        causes: &mut dyn Causes,
        may_presume: bool,
        in_full: bool,
    ) -> (Nogood, bool) {
        let (conflict, depth) = (recorder.conflict, recorder.trail.level);
        recorder.nogoods.conflicts = recorder.nogoods.conflicts.wrapping_add(1);
        self.marks.of.resize(self.marks.of.len().max(recorder.trail.entries.len()), Mark::Unseen);
        let mut nogood = Nogood::refuting(depth as usize);
        let explainer = &mut explainer(recorder, causes, may_presume);
        if let Some(conflict) = conflict.filter(|_| depth > explainer.trail.root) {
            match self.resolve(conflict, explainer, in_full.then_some(&mut nogood.explanations)) {
                Ok(point) => self.conclude(point, explainer, &mut nogood),
                Err(level) => nogood.conflict_depth = level.max(explainer.scope),
            }
            self.reward(explainer);
        }
        self.clear();
        (nogood, explainer.has_presumed)
    }

    fn clear(&mut self) {
        self.marks.touched.drain(..).for_each(|position| self.marks.of[position as usize] = Mark::Unseen);
        self.premises.clear();
        self.earlier.clear();
    }

    /// The assumptions that the recorder's conflict rests on, in order, unless it may rest on a later decision. One may
    /// come with a bound that is all that is needed of it.
    pub(crate) fn core(
        &mut self,
        recorder: &mut Recorder,
        causes: &mut dyn Causes,
    ) -> Option<Vec<(usize, Option<Atom>)>> {
        let conflict = recorder.conflict?;
        let mut core: Vec<_> =
            recorder.unnamed_assumptions()?.into_iter().map(|place| (place, None)).collect();
        let assumed = recorder.assumed.take()?;
        self.marks.of.resize(self.marks.of.len().max(recorder.trail.entries.len()), Mark::Unseen);
        let traced = self.trace(conflict, &assumed, &mut explainer(recorder, causes, false), &mut core);
        self.clear();
        recorder.assumed = Some(assumed);
        core.sort_unstable();
        core.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = None;
            }
            next.0 == kept.0
        });
        traced.map(|()| core)
    }

    /// Resolves a conflict all the way back to what was given, and appends the assumptions among that.
    fn trace(
        &mut self,
        conflict: Conflict,
        assumed: &Assumed,
        explainer: &mut Explainer<'_>,
        core: &mut Vec<(usize, Option<Atom>)>,
    ) -> Option<()> {
        let (trail, end) = (explainer.trail, explainer.trail.entries.len() as u32);
        match conflict.denied.filter(|_| assumed.is_refused && conflict.cause == Cause::Given) {
            Some(denied) => {
                let mut past = Past::new(trail, end, &mut self.premises);
                past.blame(trail.normalised(!denied));
                (!past.is_wrong).then_some(())?;
            }
            None => explainer.explain_conflict(conflict, &mut self.premises).ok()?,
        }
        self.level = u32::MAX;
        self.blame(explainer);
        for position in (0..end).rev() {
            let Some(goal) = self.blamed(position) else { continue };
            if explainer.explain(goal, &mut self.premises).is_err() && position >= assumed.ends[0] {
                let is_bound = matches!(goal.atom.relation(), Relation::AtLeast | Relation::AtMost)
                    && trail.entries[position as usize].kind != Kind::Element;
                core.push((assumed.owner(position)?, Some(goal.atom).filter(|_| is_bound)));
            }
            self.blame(explainer);
        }
        (explainer.scope <= assumed.level).then_some(())
    }

    /// Marks the premises that were just appended.
    fn blame(&mut self, explainer: &Explainer<'_>) {
        for Premise { position, atom } in self.premises.drain(..) {
            let entry = &explainer.trail.entries[position as usize];
            if let Mark::Blamed(other) = &mut self.marks.of[position as usize] {
                *other = merged(entry, *other, atom);
                continue;
            }
            self.marks.set(position, Mark::Blamed(atom));
            if entry.level == self.level { self.open += 1 } else { self.earlier.push(position) }
        }
    }

    fn blamed(&self, position: u32) -> Option<Premise> {
        if let Mark::Blamed(atom) = self.marks.of[position as usize] {
            Some(Premise { position, atom })
        } else {
            None
        }
    }

    /// The unique implication point, or else the level that is refuted.
    fn resolve(
        &mut self,
        conflict: Conflict,
        explainer: &mut Explainer<'_>,
        mut explanations: Option<&mut Vec<Explanation>>,
    ) -> Result<Premise, u32> {
        let trail = explainer.trail;
        let mut list = |goal, explainer: &mut Explainer<'_>| {
            explanations.iter_mut().for_each(|explanations| explanations.extend(explainer.spell_out(goal)));
        };
        (self.level, self.open) = (u32::MAX, 0);
        list(Err(conflict), explainer);
        explainer.explain_conflict(conflict, &mut self.premises).map_err(|_| trail.level)?;
        self.blame(explainer);
        let mut position = 0;
        loop {
            if self.open == 0 {
                // The failure follows from earlier levels alone, as when a filter had skipped its turn.
                position = *self.earlier.iter().max().ok_or(trail.root)? + 1;
                self.level = trail.entries[position as usize - 1].level;
                self.open =
                    self.earlier.extract_if(.., |at| trail.entries[*at as usize].level == self.level).count();
            }
            position -= 1;
            let Some(goal) = self.blamed(position) else { continue };
            self.open -= 1;
            // Bounds may have met on a value that was gone. To deny that value again would be no progress.
            if self.open == 0
                && trail.entries[position as usize].kind != Kind::Element
                && !trail.is_on_hole(goal.atom)
            {
                return Ok(goal);
            }
            list(Ok(goal), explainer);
            explainer.explain(goal, &mut self.premises).map_err(|_| self.level)?;
            self.blame(explainer);
        }
    }

    /// Makes a nogood of the implication point and the earlier entries.
    fn conclude(&mut self, point: Premise, explainer: &mut Explainer<'_>, nogood: &mut Nogood) {
        let (trail, mut place) = (explainer.trail, 0);
        let entry = |position: u32| &trail.entries[position as usize];
        while let Some(goal) = self.earlier.get(place).and_then(|position| self.blamed(*position)) {
            place += 1;
            if entry(goal.position).kind == Kind::Element {
                // An element that was given cannot be named, so the nogood lasts only as long as that does.
                if explainer.explain(goal, &mut self.premises).is_err() {
                    explainer.scope = explainer.scope.max(entry(goal.position).level);
                }
                self.blame(explainer);
            }
        }
        let atoms = self.earlier.iter().filter(|position| entry(**position).kind != Kind::Element);
        let mut kept: Vec<Premise> = atoms.filter_map(|position| self.blamed(*position)).collect();
        self.marks.levels.clear();
        self.marks.levels.resize(trail.level as usize + 1, false);
        kept.iter().for_each(|premise| self.marks.levels[entry(premise.position).level as usize] = true);
        // A guess is worth its check only where the nogood needs one anyway.
        explainer.may_presume = explainer.has_presumed;
        kept.retain(|premise| !is_implied(*premise, explainer, &mut self.marks, &mut self.premises, 0));
        drop_weaker(&mut kept, point.atom);
        (nogood.distance, nogood.backjump_depth) = (1, trail.root.max(explainer.scope));
        for level in kept.iter().map(|premise| entry(premise.position).level) {
            nogood.distance += u32::from(std::mem::take(&mut self.marks.levels[level as usize]));
            nogood.backjump_depth = nogood.backjump_depth.max(level);
        }
        (nogood.conflict_depth, nogood.scope) = (self.level.max(explainer.scope), explainer.scope);
        if explainer.scope < self.level {
            nogood.atoms.extend([point].iter().chain(&kept).map(|premise| premise.atom));
        }
    }

    /// Raises the activity of all that was blamed.
    fn reward(&self, explainer: &mut Explainer<'_>) {
        let (trail, principal, literals) = (explainer.trail, explainer.principal, &mut *explainer.literals);
        for Premise { position, atom } in
            self.marks.touched.iter().filter_map(|position| self.blamed(*position))
        {
            let entry = &trail.entries[position as usize];
            if entry.kind == Kind::Element || entry.index as usize >= principal {
                continue;
            }
            let state = &trail.states[entry.index as usize];
            // Only a table can show that a value is gone from the middle, so search would deny it for ever.
            if !state.is_tabled() && matches!(atom.relation(), Relation::Equal | Relation::NotEqual) {
                continue;
            }
            let is_kept = state.span() <= NARROW || entry.level < self.level || entry.cause == Cause::Given;
            if let Some(literal) =
                if is_kept { Some(literals.number(atom, trail)) } else { literals.find(atom) }
            {
                literals.truths.activity.bump(literal.pair(), 1.0);
            }
        }
        literals.truths.activity.decay();
    }

    /// The explanations of all entries, each for several of the atoms that it makes true, and of the conflict.
    pub(crate) fn explanations(recorder: &mut Recorder, causes: &mut dyn Causes) -> Vec<Explanation> {
        let conflict = recorder.conflict.filter(|_| recorder.trail.level > recorder.trail.root);
        let explainer = &mut explainer(recorder, causes, false);
        let mut goals: Vec<Result<Premise, Conflict>> = conflict.map(Err).into_iter().collect();
        for (entry, position) in explainer.trail.entries.iter().zip(0..) {
            let mut atoms = vec![entry.atom()];
            if let Kind::Bound(side) = entry.kind {
                let near = entry.before.max(entry.value - 4)..entry.value;
                atoms.extend(near.clone().skip(1).map(|bound| side.atom(entry.index, bound)));
                atoms.extend(near.map(|bound| Atom::not_equal(entry.atom().variable(), side.facing(bound))));
            }
            let is_own = |atom: &Atom| {
                explainer.trail.normalised(*atom) == *atom
                    && explainer.trail.position(*atom) == Some(position)
            };
            goals.extend(atoms.into_iter().filter(is_own).map(|atom| Ok(Premise { position, atom })));
        }
        goals.into_iter().filter_map(|goal| explainer.spell_out(goal)).collect()
    }
}
