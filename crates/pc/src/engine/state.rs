//! [`Pc`]: a domain, its propagators, and the state that backtracking restores.

use std::fmt;

use lattice_core::{Change, Domain, Integer, IntegerSet, Outcome, Scope, Sort, Variable};

use super::arena::ArenaEntry;
use super::queue::{PropagatorId, Queue};
use super::reserved::Names;
use super::watched::{WatchedConstraints, WatchedMark};
use super::watches::{ListId, Watch, Watches};
use crate::context::Mark;
use crate::exact::ExactReals;
use crate::kept::Kept;
use crate::learning::{Analysis, Recorder, Shelf};
use crate::probing::Prober;
use crate::tightening::Tightener;
use crate::{Context, Interrupt, Options, Statistics};

/// The propagators completion of a domain: `D`, and propagators for the constraints that `D` cannot hold.
///
/// It is a [`Domain`] itself. Narrowing it as one runs the propagators to their fixpoint, and its `save` and
/// `restore` also cover what was posted in between. Values live in `D`, and `Pc` keeps only what its lattices cannot hold.
/// It knows nothing of a variable of another model, which projects to ⊤ and is not narrowed by `embed`.
///
/// ```
/// use domains::{Bitset, Interval, Store};
/// use lattice_core::{Domain, Model, Terms};
/// use pc::Pc;
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer([0, 10]), model.integer([1, 3]));
/// let z = model.integer(0..=12);
/// model.post((x + y).equals(z));
///
/// // One propagator, two strengths.
/// let mut bounds = Pc::new(Store::<Interval>::new(), &model)?;
/// bounds.propagate()?;
/// assert_eq!(*bounds.project(z), Interval::from(1..=12));
///
/// let mut arcs = Pc::new(Store::<Bitset>::new(), &model)?;
/// arcs.propagate()?;
/// assert_eq!(*arcs.project(z), Bitset::from([1, 3, 11]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Pc<D> {
    pub(crate) domain: D,
    pub(crate) context: Context,
    pub(crate) watched: WatchedConstraints,
    pub(super) exact: ExactReals,
    pub(super) scope: Scope,
    pub(super) propagators: Vec<ArenaEntry<D>>,
    /// The variables of all propagators end to end, and where those of each end.
    pub(super) variables: Vec<Variable>,
    pub(super) variable_ends: Vec<u32>,
    pub(super) watches: Watches,
    /// Watches of the constraints that are being posted.
    pub(super) new_watches: Vec<(ListId, Watch)>,
    pub(super) queue: Queue,
    /// Taken from the domain, and not passed on yet.
    pub(super) changes: Vec<Change>,
    /// The changes owed to whoever uses this as a domain, once someone does.
    pub(super) reports: Option<Vec<Change>>,
    /// Whether a variable was declared through the trait [`Domain`].
    pub(super) is_nested: bool,
    pub(crate) names: Names,
    pub(super) frames: Vec<Frame>,
    pub(super) undo: Vec<Undo>,
    pub(super) failed: bool,
    pub(super) culprit: Culprit,
    /// `None` unless the options ask for probes.
    pub(super) prober: Option<Box<Prober>>,
    /// `None` unless the domain or a companion takes relaxations.
    pub(crate) tightener: Option<Box<Tightener>>,
    /// The recorder while it does not record, for the sake of its nogoods.
    pub(super) paused: Option<Box<Recorder>>,
    pub(super) shelf: Shelf,
    /// Restoring a state that leaves fewer saved than this concerns the recorder.
    pub(super) recorder_depth: usize,
    pub(super) analysis: Analysis,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    context: Mark,
    retired: u32,
    undo: u32,
    failed: bool,
}

/// The rarer things that restoring a state takes back.
pub(super) enum Undo {
    Watch(ListId),
    Propagator,
    Variable(Variable),
    WatchedConstraints(WatchedMark),
    /// The state was saved before its fixpoint, with this work left.
    Unfinished(Vec<Change>, Vec<PropagatorId>),
    /// The recorder and its copies were set aside.
    Nogoods(Option<Box<Recorder>>, Shelf),
}

#[derive(Clone, Copy)]
pub(super) enum Culprit {
    Unknown,
    Propagator(PropagatorId),
    Watch(Variable, Watch),
}

impl<D: Domain> Pc<D> {
    /// The underlying domain.
    #[inline(always)]
    pub fn domain(&self) -> &D {
        &self.domain
    }

    /// The underlying domain, to make several narrowings before one [`propagate`](Self::propagate).
    /// Save and restore through the `Pc`, never through this.
    #[inline(always)]
    pub fn domain_mut(&mut self) -> &mut D {
        &mut self.domain
    }

    /// The variables.
    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.context.options
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.context.statistics()
    }

    /// The number of saved states.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The number of propagators that run from the queue. The cheapest constraints need none.
    pub fn propagator_count(&self) -> usize {
        self.propagators.len()
    }

    /// How many of those are [entailed](crate::Status::Entailed) in the present state.
    pub fn entailed_count(&self) -> usize {
        self.queue.retired()
    }

    /// Says when [`propagate`](Self::propagate) gives up.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.context.interrupt = interrupt;
        self.context.poll_interrupt_soon();
    }

    /// Whether some constraint cannot be checked here: its variables are fixed to numbers that are too large, or
    /// to values that their lattice cannot hold and that its propagator does not [ask for](Context::value).
    pub fn is_undecided(&self) -> bool {
        let kept = &self.context.kept;
        let is_blind = |(id, entry): (usize, &ArenaEntry<D>)| {
            entry.reads_domain_alone()
                && !self.queue.is_retired(id as PropagatorId)
                && self.variables_of(id).iter().any(|variable| kept.hides(&self.domain, *variable))
        };
        self.context.is_undecided()
            || (Kept::may_report::<D>() || kept.has_intervals())
                && self.propagators.iter().enumerate().any(is_blind)
    }

    /// How many constraints watch `variable`, roughly.
    pub fn degree(&self, variable: Variable) -> usize {
        if self.knows(variable) { self.watches.degree(variable) } else { 0 }
    }

    /// The variables of the constraint that caused the latest failure, as far as they are known.
    pub fn culprits(&self) -> impl Iterator<Item = Variable> + '_ {
        self.variables_behind(self.culprit)
    }

    pub(super) fn variables_behind(&self, culprit: Culprit) -> impl Iterator<Item = Variable> + '_ {
        let (own, others): (&[Variable], _) = match culprit {
            Culprit::Unknown => (&[], [None; 3]),
            Culprit::Propagator(propagator) => (self.variables_of(propagator as usize), [None; 3]),
            Culprit::Watch(variable, watch) => {
                let (first, second) = match watch {
                    Watch::RaiseIf(guard, other, _) | Watch::LowerIf(guard, other, _) => {
                        (Some(other), Some(guard.index()))
                    }
                    Watch::Order(first, second, _) => (Some(first), Some(second)),
                    Watch::Assert(literal) => (Some(literal.index()), None),
                    Watch::Either(first, second) => (Some(first.index()), Some(second.index())),
                    Watch::AtLeast(other, _)
                    | Watch::AtMost(other, _)
                    | Watch::Exactly(other, _)
                    | Watch::Without(other, _)
                    | Watch::Differ(other, _)
                    | Watch::Apart(other, _)
                    | Watch::Bar(other, ..)
                    | Watch::Raise(other, _)
                    | Watch::Lower(other, _) => (Some(other), None),
                    _ => (None, None),
                };
                (&[], [Some(variable), first.map(Into::into), second.map(Into::into)])
            }
        };
        own.iter().copied().chain(others.into_iter().flatten())
    }

    /// As part of a larger domain it takes whichever variables that declares.
    #[inline(always)]
    pub(super) fn knows(&self, variable: Variable) -> bool {
        self.scope.has(variable) || self.is_nested
    }

    pub(super) fn variables_of(&self, propagator: usize) -> &[Variable] {
        let start = propagator.checked_sub(1).map_or(0, |previous| self.variable_ends[previous]);
        &self.variables[start as usize..self.variable_ends[propagator] as usize]
    }

    /// Whether `variable` is confined to a set that its lattice could not hold, so that the projection may have
    /// members that are not [`candidates`](Self::candidates).
    #[inline]
    #[doc(alias = "has_unary_constraint")]
    pub fn has_residual(&self, variable: Variable) -> bool {
        self.context.kept.integers(variable).is_some()
    }

    /// The values that an integer variable may still take: its members that meet all its unary constraints.
    pub fn candidates(&self, variable: Variable) -> IntegerSet {
        if !self.knows(variable) {
            return IntegerSet::from(..);
        }
        self.context.kept.candidates(variable, &*self.domain.project(variable))
    }

    /// The value of an integer variable that is fixed, even if its lattice cannot hold single values.
    #[inline]
    pub fn value(&self, variable: Variable) -> Option<Integer> {
        self.knows(variable).then(|| self.context.kept.value(&self.domain, variable))?
    }

    /// Moves the changes of the domain, and of what is kept beside it, to `changes`.
    #[inline(always)]
    pub(super) fn collect_changes(&mut self) {
        self.domain.take_changes(&mut self.changes);
        let may_keep = Kept::may_report::<D>() || D::holds(Sort::Real) || D::holds(Sort::Set);
        if may_keep && !self.context.kept.changes.is_empty() {
            self.changes.append(&mut self.context.kept.changes);
        }
    }

    /// The memory of the propagators and their watches, without the domain, in bytes. Each variable of a
    /// propagator counts for the room of one weighted summand.
    pub fn propagator_memory(&self) -> usize {
        self.propagators.iter().map(ArenaEntry::memory).sum::<usize>()
            + self.variables.len()
                * (size_of::<Variable>() + size_of::<crate::propagators::specialised::Summand>())
            + self.watches.memory()
            + self.tightener.as_ref().map_or(0, |tightener| tightener.memory())
            + self.watched.memory()
            + self.shelf.memory()
            + self
                .context
                .recorder
                .iter()
                .chain(&self.paused)
                .map(|recorder| recorder.memory())
                .sum::<usize>()
    }

    #[inline]
    pub(super) fn save_state(&mut self) {
        if self.context.recorder.is_some() {
            self.save_recorder();
        }
        self.collect_changes();
        let (retired, undo) = (self.queue.retired() as u32, self.undo.len() as u32);
        self.frames.push(Frame { context: self.context.save(), retired, undo, failed: self.failed });
        if !self.changes.is_empty() || !self.queue.is_empty() {
            self.undo.push(Undo::Unfinished(self.changes.clone(), self.queue.waiting().collect()));
        }
        self.domain.save();
    }

    #[inline]
    pub(super) fn restore_state(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        if self.frames.len() < self.recorder_depth {
            self.restore_recorder();
        }
        self.domain.restore();
        self.context.restore(frame.context);
        self.queue.restore(frame.retired as usize);
        self.changes.clear();
        self.failed = frame.failed;
        self.culprit = Culprit::Unknown;
        if self.undo.len() > frame.undo as usize {
            self.take_back(frame.undo as usize);
        }
    }

    #[cold]
    fn take_back(&mut self, length: usize) {
        let mut variables = Vec::new();
        for undo in self.undo.drain(length..).rev() {
            match undo {
                Undo::Variable(variable) => variables.push(variable),
                Undo::Watch(list) => self.watches.remove_last(list),
                Undo::Propagator => {
                    self.propagators.pop();
                    self.queue.remove_last();
                    self.variable_ends.pop();
                    self.variables.truncate(self.variable_ends.last().map_or(0, |end| *end as usize));
                }
                Undo::WatchedConstraints(mark) => self.watched.truncate(mark),
                Undo::Nogoods(paused, shelf) => {
                    self.recorder_depth = paused.as_ref().map_or(0, |recorder| recorder.root());
                    (self.paused, self.shelf) = (paused, shelf);
                }
                Undo::Unfinished(changes, waiting) => {
                    self.changes = changes;
                    waiting.into_iter().for_each(|propagator| self.queue.schedule(propagator));
                }
            }
        }
        variables.into_iter().rev().for_each(|variable| self.withdraw(variable));
    }

    /// Logs the changes that are not logged yet as coming from outside, if narrowings are recorded.
    #[inline]
    pub(crate) fn record_outside(&mut self) -> Outcome {
        self.context.recorder.iter_mut().for_each(|recorder| recorder.cause = recorder.outside());
        self.context.record(&mut self.domain)
    }

    /// Nothing is recorded at the root, which is never left.
    pub(super) fn record(&mut self, undo: Undo) {
        if !self.frames.is_empty() {
            self.undo.push(undo);
        }
    }
}

impl<D: fmt::Debug> fmt::Debug for Pc<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Pc");
        fields
            .field("domain", &self.domain)
            .field("propagators", &self.propagators.len())
            .finish_non_exhaustive()
    }
}
