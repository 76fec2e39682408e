//! What a lattice cannot hold of a declaration, a decision or a narrowing.
//!
//! A variable's values are those of its element that also lie in what is kept here. Whether a lattice held a
//! narrowing is found by reading the element back, so no lattice has to say what it can hold.

use std::sync::Arc;

use lattice_core::{
    Change, Domain, Events, Failure, Integer, IntegerLattice, IntegerSet, Lattice, Outcome, RealInterval,
    SetInterval, Sort, Value, Variable,
};

#[derive(Clone, Debug, Default)]
enum Entry {
    #[default]
    Nothing,
    Integer(Arc<IntegerSet>),
    Real(RealInterval),
    Set(Box<SetInterval>),
}

/// One unary constraint for each variable that needs one, restored on backtracking.
#[derive(Debug, Default)]
pub(crate) struct Kept {
    /// By the index of the variable. It stays empty on a domain that holds everything it is told.
    entries: Vec<Entry>,
    trail: Vec<(Variable, Entry)>,
    /// Whether anything was ever kept of a real or a set.
    has_intervals: bool,
    /// The changes that the domain could not report, since they happened here.
    pub(crate) changes: Vec<Change>,
}

impl Kept {
    /// Whether a variable of `D` can be narrowed here without its element changing, in a way that matters to
    /// propagators. A hole in an interval does not: it shows when a bound reaches it.
    pub(crate) const fn may_report<D: Domain>() -> bool {
        !D::Integer::PRECISION.holds_bounds()
    }

    #[inline(always)]
    fn entry(&self, variable: Variable) -> &Entry {
        self.entries.get(variable.index()).unwrap_or(&Entry::Nothing)
    }

    fn replace(&mut self, variable: Variable, entry: Entry) {
        self.has_intervals |= variable.sort() != Sort::Integer;
        self.entries.resize(self.entries.len().max(variable.index() + 1), Entry::Nothing);
        self.trail.push((variable, std::mem::replace(&mut self.entries[variable.index()], entry)));
    }

    #[inline(always)]
    pub(crate) fn has_intervals(&self) -> bool {
        self.has_intervals
    }

    /// The set to which an integer variable is confined, if its lattice could not hold that.
    #[inline]
    pub(crate) fn integers(&self, variable: Variable) -> Option<&Arc<IntegerSet>> {
        if let Entry::Integer(set) = self.entry(variable) { Some(set) } else { None }
    }

    /// Confines an integer variable to `values` too, and returns all that it is confined to.
    pub(crate) fn keep_integers(&mut self, variable: Variable, values: &IntegerSet) -> Arc<IntegerSet> {
        let set =
            Arc::new(self.integers(variable).map_or_else(|| values.clone(), |old| old.intersection(values)));
        self.replace(variable, Entry::Integer(Arc::clone(&set)));
        set
    }

    /// The members of an integer variable that meet its unary constraints.
    pub(crate) fn candidates<V: IntegerLattice>(&self, variable: Variable, element: &V) -> IntegerSet {
        let Some(kept) = self.integers(variable) else { return element.members() };
        let mut candidates = element.members().intersection(kept);
        // A lattice without bounds knows its members only one by one, so move both ends onto members.
        while let Some((low, high)) = candidates.hull().to_i64().filter(|_| !candidates.is_empty()) {
            match element.next_member(low).zip(element.previous_member(high)) {
                None => return IntegerSet::default(),
                Some((first, last)) if first == low && last == high => break,
                Some((first, last)) => candidates = candidates.intersection(&(first..=last).into()),
            }
        }
        candidates
    }

    /// The value of an integer variable that is fixed, even if its lattice cannot hold single values.
    #[inline]
    pub(crate) fn value<D: Domain>(&self, domain: &D, variable: Variable) -> Option<Integer> {
        let element = domain.project(variable);
        let is_kept = Self::may_report::<D>() && self.integers(variable).is_some();
        element.value().or_else(|| is_kept.then(|| self.candidates(variable, &*element).value())?)
    }

    #[inline]
    pub(crate) fn project_real<D: Domain>(&self, domain: &D, variable: Variable) -> RealInterval {
        match self.entry(variable) {
            Entry::Real(kept) => kept.intersection(domain.project_real(variable)),
            Entry::Integer(_) if Self::may_report::<D>() => self.project_integer_as_real(domain, variable),
            _ => domain.project_real(variable),
        }
    }

    fn project_integer_as_real<D: Domain>(&self, domain: &D, variable: Variable) -> RealInterval {
        let point = |value| lattice_core::Hull::point(value).real_hull();
        self.value(domain, variable).map_or_else(|| domain.project_real(variable), point)
    }

    #[inline]
    pub(crate) fn project_set<D: Domain>(&self, domain: &D, variable: Variable) -> SetInterval {
        match self.entry(variable) {
            Entry::Set(kept) => kept.meet(&domain.project_set(variable)),
            _ => domain.project_set(variable),
        }
    }

    /// Narrows a real variable to `interval`, or an integer one as far as its lattice can hold that.
    pub(crate) fn embed_real<D: Domain>(
        &mut self,
        domain: &mut D,
        variable: Variable,
        mut interval: RealInterval,
    ) -> Outcome {
        if let Entry::Real(kept) = self.entry(variable) {
            interval = kept.intersection(interval);
        }
        domain.embed_real(variable, interval)?;
        if variable.sort() != Sort::Real {
            return Ok(());
        }
        let held = self.project_real(domain, variable);
        if held.is_subset(interval) && !held.is_empty() {
            return Ok(());
        }
        let narrowed = held.intersection(interval);
        self.keep(variable, &held, &narrowed, Entry::Real(narrowed))?;
        // The element's own bounds may have made the interval one that the lattice can hold.
        domain.embed_real(variable, narrowed)
    }

    /// Narrows a set variable to `interval`.
    pub(crate) fn embed_set<D: Domain>(
        &mut self,
        domain: &mut D,
        variable: Variable,
        interval: &SetInterval,
    ) -> Outcome {
        domain.embed_set(variable, interval)?;
        let held = self.project_set(domain, variable);
        if held.is_within(interval) && !held.is_bottom() {
            return Ok(());
        }
        let narrowed = held.meet(interval);
        self.keep(variable, &held, &narrowed, Entry::Set(Box::new(narrowed.clone())))?;
        domain.embed_set(variable, &narrowed)
    }

    fn keep<V: Value>(&mut self, variable: Variable, held: &V, narrowed: &V, entry: Entry) -> Outcome {
        if narrowed.is_bottom() {
            return Err(Failure);
        }
        self.changes.push(Change::new(variable, held.events_until(narrowed)));
        self.replace(variable, entry);
        Ok(())
    }

    /// Offers what is kept of a real or a set to its lattice again, after the element has changed.
    #[inline(never)]
    pub(crate) fn reapply<D: Domain>(&mut self, domain: &mut D, variable: Variable) -> Outcome {
        match self.entry(variable) {
            Entry::Real(_) => self.embed_real(domain, variable, self.project_real(domain, variable)),
            Entry::Set(_) => self.embed_set(domain, variable, &self.project_set(domain, variable)),
            _ => Ok(()),
        }
    }

    /// Tells the propagators that an integer variable may have become fixed here.
    pub(crate) fn report(&mut self, variable: Variable) {
        self.changes.push(Change::new(variable, Events::ANY));
    }

    /// Whether a propagator that reads the domain alone misses something that decides its constraint.
    pub(crate) fn hides<D: Domain>(&self, domain: &D, variable: Variable) -> bool {
        match self.entry(variable) {
            Entry::Nothing => false,
            Entry::Integer(_) => self.value(domain, variable) != domain.project(variable).value(),
            Entry::Real(kept) => !domain.project_real(variable).is_subset(*kept),
            Entry::Set(kept) => !domain.project_set(variable).is_within(kept),
        }
    }

    #[inline(always)]
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline(always)]
    pub(crate) fn restore(&mut self, mark: usize) {
        if self.trail.len() > mark {
            self.undo(mark);
        }
    }

    #[cold]
    fn undo(&mut self, mark: usize) {
        self.changes.clear();
        for (variable, entry) in self.trail.drain(mark..).rev() {
            self.entries[variable.index()] = entry;
        }
    }
}
