//! From a propagator, a watch or a failure back to the user's constraint.

use lattice_core::{ConstraintTag, Domain, Variable};

use super::queue::PropagatorId;
use super::state::{Culprit, Pc};
use super::watched::WatchedConstraints;
use super::watches::{ListId, Watch, Watches};
use crate::propagators::specialised::{Index, Literal};
use crate::words::Words;

impl<D: Domain> Pc<D> {
    /// The constraint that the propagator with this number came from. Propagators are counted from zero up to
    /// [`propagator_count`](Self::propagator_count). One that only holds a declaration or a decision has none.
    pub fn constraint_of(&self, propagator: usize) -> Option<ConstraintTag> {
        (propagator < self.propagators.len()).then(|| self.tag_of_propagator(propagator as PropagatorId))?
    }

    /// The constraint that caused the present failure, whether it ran from the queue, ran from a watch list or failed
    /// as it was posted. It is `None` if nothing has failed, or if a declaration or a decision left no value.
    ///
    /// ```
    /// use domains::{Interval, Store};
    /// use lattice_core::{Model, Narrowing, Terms};
    /// use pc::Pc;
    ///
    /// let mut model = Model::new();
    /// let (start, end) = (model.named("start").integer(0..=9), model.named("end").integer(0..=9));
    /// model.named("duration").post((start + 3).at_most(end));
    ///
    /// let mut pc = Pc::new(Store::<Interval>::new(), &model)?;
    /// pc.assume(start, Narrowing::AtLeast(5))?;
    /// pc.assume(end, Narrowing::AtMost(6))?;
    /// assert!(pc.propagate().is_err());
    /// assert_eq!(pc.failed_constraint().and_then(|tag| model.constraint_name(tag)), Some("duration"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn failed_constraint(&self) -> Option<ConstraintTag> {
        match self.culprit {
            _ if !self.failed => None,
            Culprit::Unknown => self.watched.tags.refuted,
            Culprit::Propagator(propagator) => self.tag_of_propagator(propagator),
            Culprit::Watch(variable, watch) => self.tag_of_watch(variable, watch),
        }
    }

    /// Gives the next tag to the constraint or propagator that is about to be added, with a name unless that is empty.
    pub(crate) fn new_tag(&mut self, name: &str) -> ConstraintTag {
        self.scope.add_constraint(name)
    }

    pub(crate) fn tag_of_propagator(&self, propagator: PropagatorId) -> Option<ConstraintTag> {
        self.watched.tags.of_propagator(propagator)
    }

    /// The constraint behind a watch of `variable`. If the watch serves many, it is one that the domain violates.
    pub(crate) fn tag_of_watch(&self, variable: Variable, watch: Watch) -> Option<ConstraintTag> {
        tag_of_watch(&self.watched, &self.watches, &self.domain, variable.into(), watch)
    }
}

fn tag_of_watch(
    watched: &WatchedConstraints,
    watches: &Watches,
    domain: &dyn Words,
    x: Index,
    watch: Watch,
) -> Option<ConstraintTag> {
    let tags = &watched.tags;
    let violated = |literal: Literal, narrowing| tags.of_violated(!literal, narrowing, domain);
    // A watch that failed within a probe may have gone with it.
    match watch {
        Watch::Wake(propagator) | Watch::Notify { propagator, .. } | Watch::TakeSlack { propagator, .. } => {
            tags.of_propagator(propagator)
        }
        Watch::Clauses(list) => {
            tags.of_clause(watched.clauses.falsified(list, |literal| literal.value(domain) == Some(false))?)
        }
        Watch::BoundLiterals(group) => {
            let (thresholds, is_upper) = watched.bound_literals.get(group as usize)?.entries();
            let short_of = |threshold| {
                if is_upper { Watch::AtLeast(x, 1 - threshold) } else { Watch::AtMost(x, threshold - 1) }
            };
            thresholds.iter().find_map(|(threshold, literal)| violated(*literal, short_of(*threshold)))
        }
        Watch::RemovalLiterals(group) => (watched.removal_literals.get(group as usize)?.entries())
            .find_map(|(value, literal)| violated(literal, Watch::Exactly(x, value))),
        Watch::ValueLiterals(group) => (watched.value_literals.get(group as usize)?.0.iter())
            .find_map(|(value, literal)| violated(*literal, Watch::Without(x, *value))),
        // All the values are barred, and any of the disequalities that bar them will do.
        Watch::Skip(_) => watches.in_list(ListId::fixed(x)).iter().find_map(|watch| {
            let Watch::Bar(other, _, offset) = *watch else { return None };
            let barred = domain.fixed(other.into())? - i64::from(offset);
            domain.contains(x.into(), barred).then(|| tags.of_watch(ListId::fixed(x), *watch))?
        }),
        _ => {
            // The same watch may stand for another constraint in the list of the opposite literal.
            let literal = Literal::new(x, domain.lower(x.into()) > 0);
            let lists = [ListId::fixed, ListId::lower, ListId::upper, ListId::bounds, ListId::any]
                .map(|list| list(x));
            [ListId::of(literal)]
                .into_iter()
                .chain(lists)
                .chain([ListId::of(!literal)])
                .find_map(|list| tags.of_watch(list, watch))
        }
    }
}
