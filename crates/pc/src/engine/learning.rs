//! Conflict learning, as [`Pc`] offers it to search.

use lattice_core::{Atom, Domain, Failure, IntegerLattice, Relation, Scope, Sort, Variable, Visibility};

use super::reserved::Names;
use super::state::{Pc, Undo};
use crate::Halt;
use crate::learning::{Analysis, Cause, Explanation, Nogood, Recorder};

impl<D: Domain> Pc<D> {
    /// Starts to record narrowings, with the present state as the root: what holds now is in no nogood. Nogoods
    /// from before [`stop_recording`](Self::stop_recording) apply again. All go when the root is left by `restore`,
    /// unless they were [carried](Self::carry_nogoods) or [copied](Self::copy_nogoods) to a lesser depth.
    ///
    /// It does nothing if it records already, has failed, or is part of a larger domain. Recording stops by itself
    /// if one branch takes millions of narrowings.
    ///
    /// ```
    /// use domains::{Interval, Store};
    /// use lattice_core::{Atom, Domain, Model, Narrowing, Terms};
    /// use pc::Pc;
    ///
    /// let mut model = Model::new();
    /// let [x, y, idle] = [(); 3].map(|()| model.integer(0..=9));
    /// model.post((x + y).at_most(9));
    /// model.post((x - y).at_most(1));
    /// let mut pc = Pc::new(Store::<Interval>::new(), &model)?;
    /// pc.propagate()?;
    /// pc.start_recording();
    /// for (variable, decision) in [(idle, Narrowing::Exactly(3)), (x, Narrowing::AtLeast(6))] {
    ///     pc.save();
    ///     let _ = pc.assume(variable, decision).and_then(|()| pc.propagate());
    /// }
    ///
    /// // The first decision had no part in the failure, so search can jump over it.
    /// let nogood = pc.analyse();
    /// assert_eq!((nogood.atoms(), nogood.backjump_depth()), (&[Atom::at_least(x, 6)][..], 0));
    /// pc.restore();
    /// pc.restore();
    /// pc.learn(&nogood)?;
    /// pc.propagate()?;
    /// assert_eq!(pc.upper(x), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn start_recording(&mut self) {
        if self.is_recording() || self.failed || self.is_nested {
            return;
        }
        self.collect_changes();
        let (variables, kept) = (all_variables(&self.scope, &self.names), &self.context.kept);
        let mut recorder = self.paused.take().unwrap_or_else(|| Box::new(Recorder::new()));
        let new = &variables[recorder.variable_count().min(variables.len())..];
        recorder.grow(&self.domain, kept, new, self.scope.variables().len());
        recorder.move_root(self.depth());
        recorder.cause = Cause::Given;
        let mut variables = variables.into_iter().flatten();
        self.failed = recorder.is_root_refuted()
            || variables.try_for_each(|variable| recorder.observe(&self.domain, kept, variable)).is_err();
        recorder.catch_up(&|atom| self.shows(atom));
        (self.context.recorder, self.recorder_depth) = (Some(recorder), usize::MAX);
    }

    /// Whether a bound or a hole is known, in the domain or beside it.
    fn shows(&self, atom: Atom) -> bool {
        let (variable, value) = (atom.variable(), atom.value());
        let kept = self.context.kept.integers(variable);
        match atom.relation() {
            Relation::AtLeast => {
                self.domain.lower(variable) >= value || kept.is_some_and(|set| set.lower() >= value)
            }
            Relation::AtMost => {
                self.domain.upper(variable) <= value || kept.is_some_and(|set| set.upper() <= value)
            }
            _ => !self.domain.contains(variable, value) || kept.is_some_and(|set| !set.contains(value)),
        }
    }

    /// Stops recording at any depth, so that propagation has its full speed again. The nogoods are kept, but idle.
    pub fn stop_recording(&mut self) {
        let Some(mut recorder) = self.context.recorder.take() else { return };
        recorder.take_changes(&mut self.changes);
        for atom in std::mem::take(&mut recorder.implied) {
            self.failed = self.failed || self.keep(atom.variable(), &atom.narrowing().into()).is_err();
        }
        while recorder.restore() {}
        self.recorder_depth = recorder.root();
        self.paused = Some(recorder);
    }

    /// Stops recording, saves the state, and sets the nogoods aside until that is restored. Recording may then start
    /// afresh on a narrower problem, whose nogoods name nothing that holds there and do not crowd out the others.
    pub fn save_apart(&mut self) {
        self.stop_recording();
        self.save_state();
        self.undo.push(Undo::Nogoods(self.paused.take(), std::mem::take(&mut self.shelf)));
        self.recorder_depth = 0;
    }

    /// Stops recording, and drops all nogoods.
    pub fn forget_nogoods(&mut self) {
        self.stop_recording();
        (self.paused, self.shelf, self.recorder_depth) = (None, Default::default(), 0);
    }

    /// The number of saved states at the root of the nogoods, if there are any to keep.
    pub fn nogoods_depth(&self) -> Option<usize> {
        self.context.recorder.iter().chain(&self.paused).next().map(|recorder| recorder.root())
    }

    /// Stops recording, and keeps the nogoods, the activity of atoms and the bounds of their root for as long as
    /// `depth` states are saved. Call it only if that root has every solution that the state at `depth` has: no
    /// [fact](Self::assume_fact) was assumed since, and all that was posted or assumed up to the root is implied.
    pub fn carry_nogoods(&mut self, depth: usize) {
        self.stop_recording();
        if let Some(recorder) = &mut self.paused {
            self.shelf.make_way(recorder, depth);
            self.recorder_depth = recorder.root();
        }
    }

    /// Like [`carry_nogoods`](Self::carry_nogoods), for a copy, which is taken up when the root is left. Meanwhile
    /// recording goes on, and anything may be assumed.
    pub fn copy_nogoods(&mut self, depth: usize) {
        if let Some(recorder) = self.context.recorder.iter().chain(&self.paused).next() {
            self.shelf.put(recorder, depth);
        }
    }

    /// [Assumes](Self::assume) each atom without propagating, so that [`core`](Self::core) can tell them apart. Call it
    /// once in a state that was saved above the root.
    ///
    /// # Errors
    ///
    /// As for `assume`.
    pub fn assume_all(&mut self, atoms: &[Atom]) -> Result<(), Halt> {
        let before = if self.failed { Err(Failure) } else { self.record_outside() };
        self.note(before)?;
        self.context.recorder.iter_mut().for_each(|recorder| recorder.begin_assumptions());
        atoms.iter().try_for_each(|atom| {
            let outcome = self.assume(atom.variable(), atom.narrowing());
            self.context.recorder.iter_mut().for_each(|recorder| recorder.end_assumption(outcome.is_err()));
            outcome
        })
    }

    /// The positions of some atoms given to [`assume_all`](Self::assume_all) that have no solution in the state that they
    /// were assumed in. One may come with a bound on its variable that can stand in for it, and may be weaker.
    ///
    /// `None` unless the present failure was recorded and is known to rest on no later decision.
    pub fn core(&mut self) -> Option<Vec<(usize, Option<Atom>)>> {
        let mut recorder = self.context.recorder.take()?;
        let mut analysis = std::mem::take(&mut self.analysis);
        let core = analysis.core(&mut recorder, self);
        self.context.statistics.learning_steps += recorder.take_steps();
        (self.context.recorder, self.analysis) = (Some(recorder), analysis);
        core
    }

    /// Whether narrowings are recorded.
    #[inline(always)]
    pub fn is_recording(&self) -> bool {
        self.context.recorder.is_some()
    }

    /// Finds a nogood that explains the present failure. It has no atom if nothing was recorded or has failed.
    pub fn analyse(&mut self) -> Nogood {
        self.analyse_conflict(false)
    }

    /// Like [`analyse`](Self::analyse), and the nogood lists the [explanations](Nogood::explanations) behind it.
    pub fn analyse_in_full(&mut self) -> Nogood {
        self.analyse_conflict(true)
    }

    fn analyse_conflict(&mut self, in_full: bool) -> Nogood {
        let Some(mut recorder) = self.context.recorder.take() else { return Nogood::refuting(self.depth()) };
        let mut analysis = std::mem::take(&mut self.analysis);
        let nogood = analysis.nogood(&mut recorder, self, in_full);
        self.context.statistics.learning_steps += recorder.take_steps();
        (self.context.recorder, self.analysis) = (Some(recorder), analysis);
        nogood
    }

    /// Stores a nogood, and denies its last open atom without propagating. Call it in a state whose depth is from
    /// the nogood's [backjump depth](Nogood::backjump_depth) on. It gives the atom that it has made true, if any.
    ///
    /// # Errors
    ///
    /// Fails if every atom of the nogood is true.
    pub fn learn(&mut self, nogood: &Nogood) -> Result<Option<Atom>, Halt> {
        let depth = self.depth();
        if nogood.atoms().is_empty() || depth < nogood.scope as usize || !self.is_recording() {
            return Ok(None);
        }
        let conjecture = nogood.conjecture.as_deref().filter(|conjecture| self.refutes(conjecture.atoms()));
        let Some(recorder) = &mut self.context.recorder else { return Ok(None) };
        let scope = match conjecture {
            Some(_) if depth > recorder.root() => depth as u32,
            Some(_) => 0,
            None => nogood.scope,
        };
        if conjecture.is_some() {
            recorder.note_opaque();
        }
        let outcome = recorder.learn(conjecture.unwrap_or(nogood), scope);
        self.note(outcome.map(drop))?;
        Ok(outcome?)
    }

    /// Stores a nogood from elsewhere, such as another thread, without propagating. It must hold for every solution
    /// that is wanted from the root on. Like any nogood it is only advice: it is dropped unless narrowings are recorded
    /// and it is about integer variables of the model, and it may be deleted later.
    ///
    /// # Errors
    ///
    /// Fails if every atom of the nogood is true.
    pub fn add_nogood(&mut self, atoms: &[Atom]) -> Result<(), Halt> {
        let is_known =
            |atom: &Atom| self.scope.has(atom.variable()) && atom.variable().sort() == Sort::Integer;
        if self.failed || !atoms.iter().all(is_known) {
            return Ok(());
        }
        let outcome = self.record_outside().and_then(|()| match &mut self.context.recorder {
            Some(recorder) => recorder.adopt(atoms),
            None => Ok(()),
        });
        self.note(outcome)
    }

    /// Whether propagation fails under `atoms`. That proves a nogood, whatever the propagators read.
    fn refutes(&mut self, atoms: &[Atom]) -> bool {
        self.save_state();
        let assume = |atom: &Atom| self.assume_recorded(atom.variable(), atom.narrowing(), Cause::Given);
        let fails = atoms.iter().try_for_each(assume).is_err() || self.propagate() == Err(Halt::Failed);
        self.restore_state();
        fails
    }

    /// The open atom that has had the greatest part in recent conflicts, the way round in which it was true last.
    pub fn most_active_atom(&mut self) -> Option<Atom> {
        self.context.recorder.as_mut()?.most_active()
    }

    /// The learned nogoods that hold at the root, and whose [distance](Nogood::distance) is at most the one given.
    pub fn nogoods(&self, distance: usize) -> Vec<Vec<Atom>> {
        self.context
            .recorder
            .iter()
            .chain(&self.paused)
            .flat_map(|recorder| recorder.nogoods(distance))
            .collect()
    }

    /// The explanation of every narrowing that is recorded and of the present failure, for a check of them.
    /// The names of terms are resolved away. Those that rest on a decision that is no atom, or on a constraint posted above the root, are left out.
    pub fn explanations(&mut self) -> Vec<Explanation> {
        let Some(mut recorder) = self.context.recorder.take() else { return Vec::new() };
        let explanations = Analysis::explanations(&mut recorder, self);
        self.context.recorder = Some(recorder);
        explanations
    }
}

/// Each variable of the scope and each name at its index, but for those that the domain keeps to itself.
fn all_variables(scope: &Scope, names: &Names) -> Vec<Option<Variable>> {
    let is_known =
        |x: &Variable| x.index() >= names.reserved.start || scope.visibility(*x) != Visibility::Absent;
    let mut variables: Vec<_> = scope.variables().map(|variable| Some(variable).filter(is_known)).collect();
    variables.resize(variables.len().max(names.reserved.start), None);
    let later = variables.len()..names.reserved.end;
    variables.extend(later.map(|index| Some(Variable::new(index as u32, Sort::Integer))));
    names.sums.values().for_each(|(name, _)| variables[name.index()] = Some(*name));
    variables
}
