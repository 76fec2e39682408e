//! Abstractions of assignments to many variables.

use std::borrow::Cow;
use std::ops::Range;

use crate::{
    Aim, Budget, Change, Events, Failure, Hull, Integer, IntegerBinary, IntegerLattice, Lattice, Narrowing,
    Outcome, RealInterval, Reason, Relaxation, SetInterval, Sort, Value, Variable,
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

/// Work that is done with a value lattice whose type only the domain knows. See [`Domain::visit_lattices`].
pub trait LatticeVisitor {
    /// Does the work for the lattice `V`.
    fn visit<V: Value>(&mut self);
}

/// An abstraction of the assignments to many variables: a store, an octagon, a product.
///
/// Propagators see a domain only through this trait. They *project* a variable to a value lattice, and *embed*
/// a smaller element. Only the first group of methods is required. Every default is sound: what a domain does
/// not hold, `Pc` keeps beside it.
///
/// | Ability | Items | Without them |
/// |---|---|---|
/// | Hold integer variables, backtrack and report changes | [`Integer`](Self::Integer), [`holds`](Self::holds), [`declare`](Self::declare), [`project`](Self::project), [`embed`](Self::embed), [`save`](Self::save), [`restore`](Self::restore), [`take_changes`](Self::take_changes) | (required) |
/// | Hold reals and sets | [`project_real`](Self::project_real), [`embed_real`](Self::embed_real), [`project_set`](Self::project_set), [`embed_set`](Self::embed_set), [`HOLDS_INTEGERS`](Self::HOLDS_INTEGERS) | `Pc` keeps their intervals |
/// | Lend its lattices of reals and sets to propagators and search | [`visit_lattices`](Self::visit_lattices), [`project_value`](Self::project_value), [`embed_value`](Self::embed_value) | They see plain intervals |
/// | Hold relations | [`absorb`](Self::absorb), [`track`](Self::track), [`reserved`](Self::reserved) | Propagators enforce them |
/// | Take linear constraints on any numbers, and reason on them all at once | [`absorb_relaxation`](Self::absorb_relaxation), [`tighten`](Self::tighten), [`estimate`](Self::estimate) | Propagators enforce them one at a time |
/// | Read and narrow x − y | [`project_difference`](Self::project_difference), [`embed_difference`](Self::embed_difference) | They go through the bounds, and `absorb` |
/// | Explain its conclusions to learning | [`explain`](Self::explain) | The state of the variables that it relates is blamed |
/// | Answer quickly | [`RELATIONAL`](Self::RELATIONAL), [`narrow`](Self::narrow), [`lower`](Self::lower), [`upper`](Self::upper), [`contains`](Self::contains), [`count`](Self::count), [`next_member`](Self::next_member), [`window`](Self::window), [`fixed`](Self::fixed) | The same answers come from `project` and `embed` |
/// | Report its size | [`memory`](Self::memory) | Statistics say zero |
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

    /// Whether narrowing one variable may narrow another, as in an octagon. A domain that promises otherwise
    /// is propagated faster, and is offered no sums to [`absorb`](Self::absorb) and [`track`](Self::track).
    const RELATIONAL: bool = true;

    /// What [`holds`](Self::holds) says of integers, as a constant. A product chooses its lattice by it.
    const HOLDS_INTEGERS: bool = true;

    /// Whether the domain can hold variables of `sort`.
    fn holds(sort: Sort) -> bool;

    /// Adds a variable of a sort that the domain holds, about which nothing is known.
    ///
    /// A solver that grows may call this above a saved state. It then calls it again after each
    /// [`restore`](Self::restore), which may have lost the variable, so a second call must do no harm.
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

    /// What is known of a real variable, or of an integer one viewed as a real. The default knows nothing of reals.
    fn project_real(&self, variable: Variable) -> RealInterval {
        match variable.sort() {
            Sort::Integer => self.project(variable).real_hull(),
            _ => RealInterval::ENTIRE,
        }
    }

    /// Meets a real variable, or an integer one viewed as a real, with `interval`, as far as the domain can hold
    /// that. The default holds nothing of reals.
    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        if variable.sort() != Sort::Integer {
            return if interval.is_empty() { Err(Failure) } else { Ok(()) };
        }
        let narrowed = self.project(variable).meet_real(interval);
        self.embed(variable, &narrowed)
    }

    /// What is known of a set variable. The default knows nothing.
    fn project_set(&self, _variable: Variable) -> SetInterval {
        SetInterval::top()
    }

    /// Meets a set variable with `interval`, as far as the domain can hold that. The default holds nothing.
    fn embed_set(&mut self, _variable: Variable, interval: &SetInterval) -> Outcome {
        if interval.is_bottom() { Err(Failure) } else { Ok(()) }
    }

    /// Shows `visitor` each value lattice in which the domain holds reals or sets. Propagators then also run on
    /// that lattice's operators, and search branches by its [split](Lattice::SPLIT).
    fn visit_lattices(_visitor: &mut impl LatticeVisitor) {}

    /// The element of a real or set variable in `V`, if the domain holds it in that very lattice.
    fn project_value<V: Value>(&self, _variable: Variable) -> Option<V> {
        None
    }

    /// Meets a real or set variable with an element of any lattice of its sort. The default embeds its hull.
    fn embed_value<V: Value>(&mut self, variable: Variable, element: &V) -> Outcome {
        match V::SORT {
            Sort::Set => self.embed_set(variable, &element.set_hull()),
            _ => self.embed_real(variable, element.real_hull()),
        }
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

    /// Offers linear constraints with exact coefficients, on integers, reals and the truth of atoms.
    ///
    /// `Pc` first offers an empty relaxation. Unless the answer is [`Hold::Nothing`], it then offers that of every
    /// constraint which is posted, and keeps the propagators.
    fn absorb_relaxation(&mut self, _relaxation: &Relaxation) -> Outcome<Hold> {
        Ok(Hold::Nothing)
    }

    /// Draws the conclusions that cost too much to draw after every narrowing, and says whether it got to the end.
    /// If the budget ran out first, the next call goes on.
    ///
    /// `Pc` calls this on a domain that takes [relaxations](Self::absorb_relaxation), when its propagators are at their
    /// fixpoint or keep it waiting. Learning logs all that one call narrows together, so none of it should rest on the rest.
    fn tighten(&mut self, _aim: Aim, _budget: &mut Budget) -> Outcome<bool> {
        Ok(true)
    }

    /// The value of a variable in the solution that the last [`tighten`](Self::tighten) came to, for search to branch
    /// toward. It promises nothing.
    fn estimate(&self, _variable: Variable) -> Option<f64> {
        None
    }

    /// Says why the relations that it holds have no solution in the state of `reason`, and whether it could tell.
    ///
    /// It may rest on what it absorbed at the root, on relaxations, and on what the names of tracked sums stand for.
    /// All else must be read from `reason`, and blamed there: the domain's own state is a later one, and may have failed.
    fn explain(&mut self, _reason: &mut dyn Reason) -> bool {
        false
    }

    /// The indices that the domain has given to variables of its own, and that must not be declared.
    fn reserved(&self) -> Range<usize> {
        0..0
    }

    /// A range that holds `x − y`, for two integer variables. The default answers from their bounds, and a domain
    /// that relates them answers at least as tightly.
    fn project_difference(&self, x: Variable, y: Variable) -> Hull {
        if x == y {
            return Hull::point(0);
        }
        IntegerBinary::Subtract.forward(&self.project(x).hull(), &self.project(y).hull())
    }

    /// Meets `x − y` with `range`, for two integer variables, as far as the domain can hold that. The default
    /// offers the relation to [`absorb`](Self::absorb), and narrows the bounds of each by those of the other.
    ///
    /// What is not held is forgotten, so a propagator narrows again whenever `x` or `y` changes.
    fn embed_difference(&mut self, x: Variable, y: Variable, range: &Hull) -> Outcome {
        let known = self.project_difference(x, y);
        if known.intersection(range).is_empty() {
            return Err(Failure);
        } else if known.is_within(range) {
            return Ok(());
        }
        if Self::RELATIONAL && self.absorb(&[(1.into(), x), ((-1).into(), y)], range)? == Hold::Wholly {
            return Ok(());
        }
        for (own, operator, other) in [(x, IntegerBinary::Add, y), (y, IntegerBinary::Subtract, x)] {
            let allowed = operator.forward(&self.project(other).hull(), range);
            let narrowed = self.project(own).restrict(&allowed.into());
            self.embed(own, &narrowed)?;
        }
        Ok(())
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
