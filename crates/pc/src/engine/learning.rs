//! Conflict learning, as [`Pc`] offers it to search.

use lattice_core::{Atom, Domain, Sort, Variable};

use super::state::Pc;
use crate::Halt;
use crate::learning::{Analysis, Cause, Explanation, Nogood, Recorder};

impl<D: Domain> Pc<D> {
    /// Starts to record narrowings, with the present state as the root: what holds now is in no nogood. Nogoods
    /// from before [`stop_recording`](Self::stop_recording) apply again. All go when the root is left by `restore`.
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
        let (variables, depth) = (self.all_variables(), self.depth());
        let (kept, principal) = (&self.context.kept, self.scope.variables().len());
        let mut recorder =
            match self.paused.take().filter(|paused| paused.variable_count() == variables.len()) {
                Some(paused) => paused,
                None => Box::new(Recorder::new(&self.domain, kept, &variables, principal, depth)),
            };
        recorder.move_root(depth);
        recorder.cause = Cause::Given;
        let mut variables = variables.into_iter().flatten();
        self.failed =
            variables.try_for_each(|variable| recorder.observe(&self.domain, kept, variable)).is_err();
        (self.context.recorder, self.recorder_depth) = (Some(recorder), usize::MAX);
    }

    /// Each variable of the model and each name, at its index.
    fn all_variables(&self) -> Vec<Option<Variable>> {
        let mut variables: Vec<_> = self.scope.variables().map(Some).collect();
        variables.resize(self.names.reserved.start, None);
        variables.extend(
            self.names.reserved.clone().map(|index| Some(Variable::new(index as u32, Sort::Integer))),
        );
        self.names.sums.values().for_each(|(name, _)| variables[name.index()] = Some(*name));
        variables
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

    /// Stops recording, and drops all nogoods.
    pub fn forget_nogoods(&mut self) {
        self.stop_recording();
        (self.paused, self.recorder_depth) = (None, 0);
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
        let outcome = recorder.learn(conjecture.unwrap_or(nogood), scope);
        self.note(outcome.map(drop))?;
        Ok(outcome?)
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
