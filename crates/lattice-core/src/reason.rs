//! What a propagator or a domain sees when it is asked to explain itself.

use crate::{Atom, Relation, Variable};

/// An earlier state in which a constraint has no solution, and the atoms that are blamed for that so far.
///
/// Every explanation is that of a failure. To explain why it removed some values, a propagator is shown the state
/// just before, under the [assumption](Self::assumption) that the variable takes one of them. It finds out why its
/// constraint cannot hold there, and [adds](Self::add) the atoms that this rests on. The fewer and the weaker they
/// are, the more is learned.
///
/// The explainer must check its argument against this state, and give up if it does not go through: the narrowing
/// may have come from another rule, from the lattice, or from a relation in the domain.
///
/// Bounds past [`Atom::LIMIT`] read as infinite, which is ±`i64::MAX`. Every variable must be an integer, except in
/// [`add_state`](Self::add_state).
pub trait Reason {
    /// The complement of the atom that is being explained. `None` if the propagator itself failed.
    fn assumption(&self) -> Option<Atom>;

    /// The lower bound in this state.
    fn lower(&self, variable: Variable) -> i64;

    /// The upper bound in this state.
    fn upper(&self, variable: Variable) -> i64;

    /// Whether `value` is left in this state.
    fn contains(&self, variable: Variable, value: i64) -> bool;

    /// A bit for each of the 64 values from `base` that is left in this state.
    fn window(&self, variable: Variable, base: i64) -> u64;

    /// The bounds that cost nothing to blame, since they hold at the root or by the assumption.
    fn free_bounds(&self, variable: Variable) -> (i64, i64);

    /// Blames an atom. If it is not true in this state, the whole explanation gives way to the default.
    fn add(&mut self, atom: Atom);

    /// Blames all that is known of a variable of any sort.
    fn add_state(&mut self, variable: Variable);

    /// A mark to which [`take_back`](Self::take_back) can return.
    fn mark(&self) -> usize;

    /// Forgets what was blamed since `mark`, to try another argument.
    fn take_back(&mut self, mark: usize);

    /// The value of a variable that is fixed in this state.
    #[inline]
    fn fixed(&self, variable: Variable) -> Option<i64> {
        Some(self.lower(variable)).filter(|low| *low == self.upper(variable))
    }

    /// Whether `atom` is true in this state.
    #[inline]
    fn holds(&self, atom: Atom) -> bool {
        let (variable, value) = (atom.variable(), atom.value());
        match atom.relation() {
            Relation::AtLeast => self.lower(variable) >= value,
            Relation::AtMost => self.upper(variable) <= value,
            Relation::Equal => self.fixed(variable) == Some(value),
            Relation::NotEqual => !self.contains(variable, value),
        }
    }

    /// Blames `atom` if it is true in this state, and says whether it is.
    #[inline]
    fn add_if_true(&mut self, atom: Atom) -> bool {
        let holds = self.holds(atom);
        if holds {
            self.add(atom);
        }
        holds
    }
}
