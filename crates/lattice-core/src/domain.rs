//! Abstractions of assignments to many variables.

use std::borrow::Cow;
use std::ops::Range;

use crate::{
    Change, Events, Hull, Integer, IntegerLattice, Lattice, Narrowing, Outcome, RealInterval, SetInterval,
    Sort, Value, Variable,
};

/// How much of a relation between variables a [`Domain`] takes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hold {
    /// None of it.
    Nothing,
    /// It draws conclusions from the relation but may miss a violation, so a propagator is still needed.
    Partly,
    /// All of it: the domain narrows the bounds as a propagator would, and fails on any values that violate it.
    Wholly,
}

/// An abstraction of the assignments to many variables: a store, an octagon, a product.
///
/// Propagators see a domain only through this trait. They *project* a variable to a value lattice, and *embed*
/// a smaller element. Integers use the domain's own lattice, which gives propagators their strength. The
/// other sorts are exchanged as plain intervals.
///
/// # Panics
///
/// Methods that take a variable may panic unless it was [declared](Self::declare).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a domain",
    note = "a value lattice abstracts one variable; `Store<{Self}>` makes a domain of it"
)]
pub trait Domain: 'static {
    /// The lattice to which integer variables project.
    type Integer: IntegerLattice;

    /// Whether narrowing one variable can narrow another, as in an octagon. Only then is the domain offered
    /// sums to [`absorb`](Self::absorb) and [`track`](Self::track).
    const RELATIONAL: bool = false;

    /// What [`holds`](Self::holds) says of integers, as a constant. A product chooses its lattice by it.
    const HOLDS_INTEGERS: bool = true;

    /// Whether the domain can hold variables of `sort`.
    fn holds(sort: Sort) -> bool;

    /// Adds a variable of a sort that the domain holds, about which nothing is known.
    fn declare(&mut self, variable: Variable);

    /// What is known of an integer variable.
    fn project(&self, variable: Variable) -> Cow<'_, Self::Integer>;

    /// Meets an integer variable with `element`.
    ///
    /// # Errors
    ///
    /// Fails if no value is left, like every other narrowing method.
    fn embed(&mut self, variable: Variable, element: &Self::Integer) -> Outcome;

    /// Remembers the present state, on top of those remembered before.
    fn save(&mut self);

    /// Returns to the last remembered state, forgets it, and drops unreported changes. Does nothing if no
    /// state is remembered.
    fn restore(&mut self);

    /// Appends to `changes` each variable that changed since the last call, once. A bound or fixing is never
    /// reported twice: incremental propagators count on that.
    fn take_changes(&mut self, changes: &mut Vec<Change>);

    /// What is known of a real variable, or of an integer one viewed as a real.
    fn project_real(&self, variable: Variable) -> RealInterval {
        self.project(variable).real_hull()
    }

    /// Meets a real variable, or an integer one viewed as a real, with `interval`.
    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        let narrowed = self.project(variable).meet_real(interval);
        self.embed(variable, &narrowed)
    }

    /// What is known of a set variable.
    fn project_set(&self, _variable: Variable) -> SetInterval {
        SetInterval::top()
    }

    /// Meets a set variable with `interval`.
    fn embed_set(&mut self, _variable: Variable, _interval: &SetInterval) -> Outcome {
        Ok(())
    }

    /// Offers the constraint that a weighted sum of distinct integer variables lies in `range`.
    fn absorb(&mut self, _sum: &[(Integer, Variable)], _range: &Hull) -> Outcome<Hold> {
        Ok(Hold::Nothing)
    }

    /// Offers to let `name`, which is not declared yet, stand for a weighted sum of distinct variables of its
    /// sort. Unless the answer is [`Hold::Nothing`], `name` is a declared variable from then on: projecting
    /// and embedding it projects and embeds the whole sum, and its changes are reported.
    fn track(&mut self, _name: Variable, _sum: &[(Integer, Variable)]) -> Outcome<Hold> {
        Ok(Hold::Nothing)
    }

    /// The indices that the domain has given to variables of its own, and that must not be declared.
    fn reserved(&self) -> Range<usize> {
        0..0
    }

    /// Applies an elementary narrowing, as far as the lattice can hold it.
    #[inline]
    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        let mut element = self.project(variable).into_owned();
        if element.apply(narrowing)? == Events::NONE { Ok(()) } else { self.embed(variable, &element) }
    }

    /// See [`IntegerLattice::lower`].
    #[inline(always)]
    fn lower(&self, variable: Variable) -> i64 {
        self.project(variable).lower()
    }

    /// See [`IntegerLattice::upper`].
    #[inline(always)]
    fn upper(&self, variable: Variable) -> i64 {
        self.project(variable).upper()
    }

    /// See [`IntegerLattice::contains`].
    #[inline(always)]
    fn contains(&self, variable: Variable, value: i64) -> bool {
        self.project(variable).contains(value)
    }

    /// See [`IntegerLattice::count`].
    #[inline(always)]
    fn count(&self, variable: Variable) -> u64 {
        self.project(variable).count()
    }

    /// See [`IntegerLattice::next_member`].
    #[inline(always)]
    fn next_member(&self, variable: Variable, value: i64) -> Option<i64> {
        self.project(variable).next_member(value)
    }

    /// See [`IntegerLattice::window`].
    #[inline(always)]
    fn window(&self, variable: Variable, base: i64) -> u64 {
        self.project(variable).window(base)
    }

    /// The value of an integer variable that is fixed to a 64-bit number.
    #[inline(always)]
    fn fixed(&self, variable: Variable) -> Option<i64> {
        let value = self.lower(variable);
        if value != self.upper(variable) {
            None
        } else if value == i64::MIN || value == i64::MAX {
            // Bounds saturate, so at the extremes equal bounds prove nothing.
            self.project(variable).hull().to_i64().map(|_| value)
        } else {
            Some(value)
        }
    }

    /// The memory in use, in bytes, or 0 if the domain does not say.
    fn memory(&self) -> usize {
        0
    }
}
