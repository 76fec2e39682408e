//! Search under assumptions, and what it leaves to the next search.
//!
//! The first state that a search saves is its *ground*. The recorder has its root there, so no nogood names what
//! holds in it. Assumptions get a state of their own above the ground, which becomes the root of the tree. Nogoods name
//! them like decisions, and so still hold without them.
//!
//! Until search goes on from a solution, the ground has only what follows from the solver's constraints. What was
//! learned up to then is kept for later searches. The rest may rest on a bound or on a solution that was excluded.

use lattice_core::LinearForm;
use pc::Nogood;

use super::tree::{Next, Tree};
use crate::assumptions::{self, Assumed, Assumption};
use crate::branching::Cursor;
use crate::learning::Learning;
use crate::space::Space;

impl Tree<'_> {
    /// Puts assumptions between the ground and the tree, which must be at its root and under none.
    pub(super) fn enter_assumptions(&mut self, space: &mut dyn Space, assumed: Assumed) {
        // What is pending belongs to the ground.
        let _ = space.propagate();
        space.push();
        self.base += 1;
        assumptions::place(space, assumed.list.iter());
        self.assumed = Some(assumed);
    }

    /// Returns to the ground from anywhere under the assumptions, if there are any, and gives them.
    pub(super) fn leave_assumptions(&mut self, space: &mut dyn Space) -> Option<Assumed> {
        let assumed = self.assumed.take()?;
        space.pop_to(self.base);
        self.base -= 1;
        self.path.clear();
        self.cursor = Cursor::default();
        Some(assumed)
    }

    /// Leaves assumptions under which search has ended without a solution, and gives the positions of those to blame.
    pub(super) fn refuted_assumptions(&mut self, space: &mut dyn Space) -> Option<Vec<usize>> {
        let Assumed { list, blamed, .. } = self.leave_assumptions(space)?;
        let (atoms, mut core): (Vec<usize>, Vec<usize>) =
            (0..list.len()).partition(|position| matches!(list[*position], Assumption::Atom(_)));
        // Analysis cannot tell the posted formulas apart, and blames all decisions where it has no explanation.
        let is_traced = core.is_empty() && blamed.as_ref().is_some_and(|blamed| blamed.len() < atoms.len());
        match blamed {
            Some(blamed) => core.extend(blamed.into_iter().map(|(position, _)| atoms[position])),
            None => core.extend(atoms),
        }
        core.sort_unstable();
        Some(if is_traced { core } else { assumptions::shrink(space, &list, core) })
    }

    /// Traces the present failure back to the assumptions, if `nogood` shows that it needs no decision.
    pub(super) fn blame_assumptions(&mut self, space: &mut dyn Space, nogood: &Nogood) {
        if let Some(assumed) = self.assumed.as_mut().filter(|_| nogood.conflict_depth() <= self.base + 1) {
            assumed.blamed = space.core();
        }
    }

    /// Leaves the assumptions and gives them, if `nogood` is to be learned on the ground and search has jumped back to them.
    pub(super) fn step_out_for(&mut self, space: &mut dyn Space, nogood: &Nogood) -> Option<Assumed> {
        self.assumed.as_ref()?;
        // The state of a user's assumptions holds the exclusions and bounds of the solutions that were found.
        let is_bare = self.seeks_cores() || self.state.statistics.solutions == 0 && self.meta.is_none();
        let is_at_root = self.path.iter().all(|choice| choice.is_learned);
        (nogood.backjump_depth() <= self.base && is_bare && is_at_root)
            .then(|| self.leave_assumptions(space))?
    }

    /// Takes over what earlier searches have learned, before the ground is saved.
    pub(super) fn inherit(&mut self, space: &mut dyn Space) {
        space.stop_recording();
        if self.state.learning == Learning::Off {
            return;
        }
        // The ground requires the objective to be defined, which is no consequence unless that is linear.
        let is_total = |term: &lattice_core::Term| LinearForm::of(term.expression()).others().is_empty();
        let is_pure = self.meta.is_none() && self.state.goal.objective().is_none_or(is_total);
        self.heir_depth = is_pure.then_some(self.base);
        // Nogoods from before a `push` must outlast its `pop`.
        if space.nogoods_depth().is_some_and(|depth| depth < self.base || !is_pure) {
            space.copy_nogoods(self.base);
        }
    }

    /// The depth at which all that was learned so far holds, unless the ground has more than the solver's constraints
    /// imply. From this call on it may.
    fn take_heir_depth(&mut self, space: &dyn Space) -> Option<usize> {
        let depth = self.heir_depth.take()?;
        let has_left_no_solution = self.state.statistics.solutions == u64::from(self.next == Next::Resume);
        let is_on_ground = space.nogoods_depth()? <= depth + 1;
        (has_left_no_solution && is_on_ground && self.skipped.is_none() && self.sharing.is_none())
            .then_some(depth)
    }

    /// Sets what was learned aside for later searches, before this one goes on from its first solution.
    pub(super) fn bequeath_copy(&mut self, space: &mut dyn Space) {
        self.take_heir_depth(space).into_iter().for_each(|depth| space.copy_nogoods(depth));
    }

    /// Leaves what was learned to later searches, at the end of this one.
    pub(super) fn bequeath(&mut self, space: &mut dyn Space) {
        self.take_heir_depth(space).into_iter().for_each(|depth| space.carry_nogoods(depth));
    }
}
