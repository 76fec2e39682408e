//! How variables, propagators and watches enter the engine, so that backtracking can take them out again.

use lattice_core::{
    Domain, Events, Hold, IntegerLattice, IntegerSet, Narrowing, Outcome, Scope, Sort, Variable,
};

use super::arena::ArenaEntry;
use super::queue::PropagatorId;
use super::reserved::{Names, Summands};
use super::state::{Culprit, Pc, Undo};
use super::watches::{ListId, Watch};
use crate::kept::Kept;
use crate::probing::Prober;
use crate::propagators::unary::{UnaryConstraint, restrict};
use crate::{Context, Options};

impl<D: Domain> Pc<D> {
    /// Declares the variables of `scope` in `domain`, with nothing known of them.
    pub(crate) fn unconstrained(domain: D, scope: &Scope, options: Options) -> Self {
        let names = Names::from_index(domain.reserved().end.max(scope.variables().len()));
        let mut pc = Self {
            domain,
            context: Context::new(options),
            watched: Default::default(),
            exact: Default::default(),
            scope: scope.clone(),
            propagators: Vec::new(),
            variables: Vec::new(),
            variable_ends: Vec::new(),
            watches: Default::default(),
            new_watches: Vec::new(),
            queue: Default::default(),
            changes: Vec::new(),
            reports: None,
            is_nested: false,
            names,
            frames: Vec::new(),
            undo: Vec::new(),
            failed: false,
            culprit: Culprit::Unknown,
            prober: None,
            tightener: None,
            paused: None,
            shelf: Default::default(),
            recorder_depth: 0,
            analysis: Default::default(),
        };
        pc.prober = Prober::new(&mut pc.context);
        for variable in scope.variables() {
            pc.domain.declare(variable);
            pc.watches.declare(variable);
        }
        pc
    }

    /// The variable that stands for a sum, if the domain tracks it, and how much of that the domain holds. New
    /// ones are made only at the root, since they last.
    pub(crate) fn name_sum(&mut self, summands: Summands) -> Outcome<Option<(Variable, Hold)>> {
        let known = self.names.sums.get(&summands).copied();
        if known.is_some() || !self.can_add_variables() {
            return Ok(known);
        }
        let name = Variable::new(self.names.reserved.end as u32, summands[0].1.sort());
        self.watches.declare(name);
        let mut hold = self.domain.track(name, &summands)?;
        if hold == Hold::Nothing {
            return Ok(None);
        }
        // A lattice without bounds may never see the variables fixed.
        if name.sort() == Sort::Integer && !D::Integer::PRECISION.holds_bounds() {
            hold = Hold::Partly;
        }
        self.names.reserved.end += 1;
        self.names.related.add(&summands);
        self.names.sums.insert(summands, (name, hold));
        Ok(Some((name, hold)))
    }

    /// Whether [`add_variable`](Self::add_variable) may be called: only at the root, since a variable lasts.
    pub(crate) fn can_add_variables(&self) -> bool {
        self.depth() == 0 && !self.names.is_closed
    }

    /// An integer variable beyond the model's, to name a term.
    pub(crate) fn add_variable(&mut self) -> Variable {
        let name = Variable::new(self.names.reserved.end as u32, Sort::Integer);
        self.names.reserved.end += 1;
        self.watches.declare(name);
        self.domain.declare(name);
        name
    }

    /// Runs `post`, which may register propagators, tables and watches, and makes all that revocable.
    pub(crate) fn batch(&mut self, post: impl FnOnce(&mut Self) -> Outcome) {
        if !self.failed {
            // Only at the root can a constraint bring variables, which the recorder must then get to know.
            let was_recording = self.depth() == 0 && self.is_recording();
            if was_recording {
                self.stop_recording();
            }
            self.context.recorder.iter_mut().for_each(|recorder| recorder.note_posting());
            self.record(Undo::WatchedConstraints(self.watched.mark()));
            let outcome = post(self);
            self.watched.tags.end_batch(outcome.is_err());
            self.failed |= outcome.is_err();
            self.attach_watches();
            if was_recording {
                self.start_recording();
            }
        }
    }

    pub(super) fn attach_watches(&mut self) {
        let batch = std::mem::take(&mut self.new_watches);
        self.watches.extend(&batch);
        if !self.frames.is_empty() {
            self.undo.extend(batch.iter().map(|(list, _)| Undo::Watch(*list)));
        }
    }

    pub(crate) fn watch(&mut self, list: ListId, watch: Watch) {
        self.watched.tags.note_watch(list, watch);
        self.new_watches.push((list, watch));
    }

    /// Puts a propagator in the arena and the queue, and subscribes it to the events that it asks for.
    pub(crate) fn install(
        &mut self,
        body: ArenaEntry<D>,
        variables: impl IntoIterator<Item = Variable>,
    ) -> PropagatorId {
        self.install_once(body, &mut variables.into_iter())
    }

    /// The body of `install`, which is compiled once whatever the type of the iterator.
    #[inline(never)]
    fn install_once(
        &mut self,
        mut body: ArenaEntry<D>,
        variables: &mut dyn Iterator<Item = Variable>,
    ) -> PropagatorId {
        let id = self.propagators.len() as PropagatorId;
        self.watched.tags.note_propagator(id);
        let propagator = body.as_propagator();
        propagator.start(&self.domain, &mut self.context);
        for (position, variable) in variables.enumerate() {
            self.variables.push(variable);
            let watch = match propagator.is_incremental() {
                true => Watch::Notify { propagator: id, position: position as u32 },
                false => Watch::Wake(id),
            };
            let events = propagator.events(position);
            self.new_watches.extend(ListId::covering(variable, events).map(|list| (list, watch)));
            // Without bounds, a variable may become fixed with no event but this one.
            if Kept::may_report::<D>() && events != Events::NONE && !events.overlaps(Events::ANY) {
                self.new_watches.push((ListId::any(variable.into()), Watch::Wake(id)));
            }
        }
        for difference in propagator.differences() {
            if D::RELATIONAL && difference.is_trackable() {
                let tracked = self.name_sum(difference.summands());
                self.failed |= tracked.is_err();
                *difference = difference.named(tracked.unwrap_or(None));
            }
            for variable in difference.variables() {
                self.variables.push(variable);
                self.new_watches.push((ListId::any(variable.into()), Watch::Wake(id)));
            }
        }
        self.variable_ends.push(self.variables.len() as u32);
        self.queue.add(propagator.cost());
        self.propagators.push(body);
        self.record(Undo::Propagator);
        id
    }

    /// Requires `variable` to lie in `values`, with a propagator if its lattice cannot hold that.
    pub(crate) fn confine(&mut self, variable: Variable, values: &IntegerSet) -> Outcome {
        if restrict(&mut self.domain, variable, values)? {
            return Ok(());
        }
        let set = self.context.kept.keep_integers(variable, values);
        self.install(
            ArenaEntry::boxed(UnaryConstraint { variable, set, is_decided: self.is_recording() }),
            [variable],
        );
        if const { Kept::may_report::<D>() } {
            self.context.kept.report(variable);
            // A completion further in may be able to keep the value for propagators of its own.
            if let Some(value) = self.value(variable).and_then(|value| value.to_i64()) {
                self.domain.narrow(variable, Narrowing::Exactly(value))?;
            }
        }
        Ok(())
    }
}
