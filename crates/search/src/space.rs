//! The state of one node of the search tree, with its domain hidden.
//!
//! Only the loop that visits nodes is compiled for each domain. All that runs more seldom, such as a restart or a
//! decision on a set, goes through [`Space`] and is compiled once.

use lattice_core::{
    Aim, Assigned, Atom, ConstraintTag, Declaration, Domain, Formula, Hull, Integer, IntegerLattice,
    IntegerSet, ModelError, Narrowing, Rational, RealInterval, Scope, SetInterval, Sort, Variable, View,
    Visibility,
};
use pc::{Halt, Interrupt, Nogood, Pc};

use crate::nogoods::{Literal, Nogoods};

/// A [`Pc`] on any domain; Gecode has the same word for it. A method without a comment is that of `Pc`.
pub(crate) trait Space {
    fn scope(&self) -> &Scope;
    fn statistics(&self) -> pc::Statistics;
    fn degree(&self, variable: Variable) -> usize;
    fn constraint_of(&self, propagator: usize) -> Option<ConstraintTag>;
    fn is_undecided(&self) -> bool;
    fn set_interrupt(&mut self, interrupt: Interrupt);
    fn exact_value(&self, variable: Variable) -> Option<Rational>;
    fn pin_reals(&mut self) -> Result<(), Halt>;

    /// Whether the domain can hold variables of `sort`.
    fn holds_sort(&self, sort: Sort) -> bool;
    /// Whether the integer lattice can remove a value from the middle of a range.
    fn holds_holes(&self) -> bool;
    /// Whether a variable can be fixed to this value, which a lattice of machine words limits.
    fn holds_value(&self, value: &Integer) -> bool;

    /// The bounds of an integer variable.
    fn hull(&self, variable: Variable) -> Hull;
    /// The value of an integer variable that is fixed.
    fn value(&self, variable: Variable) -> Option<Integer>;
    fn candidates(&self, variable: Variable) -> IntegerSet;
    /// Whether the element of an integer variable has this value.
    fn admits(&self, variable: Variable, value: i64) -> bool;
    /// The bounds of a real variable.
    fn reals(&self, variable: Variable) -> RealInterval;
    /// The bounds of a set variable.
    fn sets(&self, variable: Variable) -> SetInterval;
    /// The values of the first `count` variables, unless an integer or a set among them is not fixed.
    fn assignment(&self, count: usize) -> Option<Vec<Assigned>>;

    fn depth(&self) -> usize;
    /// Saves the present state.
    fn push(&mut self);
    /// Saves the present state, and sets the nogoods aside until it is restored.
    fn push_apart(&mut self);
    /// Restores the last saved state.
    fn pop(&mut self);
    fn propagate(&mut self) -> Result<(), Halt>;

    fn post(&mut self, formula: Formula) -> Result<(), ModelError>;
    /// Posts the nogoods of a branch that a restart has left.
    fn post_nogoods(&mut self, branch: Vec<Literal>);
    fn assume(&mut self, variable: Variable, narrowing: Narrowing) -> Result<(), Halt>;
    fn assume_within(&mut self, variable: Variable, values: &IntegerSet) -> Result<(), Halt>;
    fn assume_real(&mut self, variable: Variable, interval: RealInterval) -> Result<(), Halt>;
    fn assume_set(&mut self, variable: Variable, interval: &SetInterval) -> Result<(), Halt>;
    fn assume_fact(&mut self, variable: Variable, narrowing: Narrowing) -> Result<(), Halt>;

    fn is_recording(&self) -> bool;
    fn start_recording(&mut self);
    fn stop_recording(&mut self);
    fn set_aim(&mut self, aim: Aim);
    /// See [`Domain::estimate`].
    fn relaxed_value(&self, variable: Variable) -> Option<f64>;
    fn analyse(&mut self) -> Nogood;
    fn analyse_in_full(&mut self) -> Nogood;
    fn learn(&mut self, nogood: &Nogood) -> Result<Option<Atom>, Halt>;
    fn add_nogood(&mut self, atoms: &[Atom]) -> Result<(), Halt>;
    fn nogoods(&self, distance: usize) -> Vec<Vec<Atom>>;

    fn nogoods_depth(&self) -> Option<usize>;
    fn carry_nogoods(&mut self, depth: usize);
    fn copy_nogoods(&mut self, depth: usize);
    fn assume_all(&mut self, atoms: &[Atom]) -> Result<(), Halt>;
    fn core(&mut self) -> Option<Vec<(usize, Option<Atom>)>>;
    fn new_variable(&mut self, declaration: &Declaration) -> Result<Variable, ModelError>;
    fn hide(&mut self, variable: Variable);
    fn has_residual(&self, variable: Variable) -> bool;
    fn post_through(&mut self, view: View, formula: Formula) -> Result<(), ModelError>;
    fn post_named(&mut self, name: &str, formula: Formula) -> Result<ConstraintTag, ModelError>;
}

/// What a solution holds at the index of a variable that it does not show.
fn placeholder(sort: Sort) -> Assigned {
    match sort {
        Sort::Integer => Assigned::Integer(Integer::ZERO),
        Sort::Set => Assigned::Set(IntegerSet::default()),
        _ => Assigned::Real(RealInterval::ENTIRE),
    }
}

impl dyn Space + '_ {
    /// Adds an integer variable of the solver's own.
    pub(crate) fn hidden_integer(&mut self, values: impl Into<IntegerSet>) -> Result<Variable, ModelError> {
        self.new_variable(&Declaration::Integer(values.into())).inspect(|variable| self.hide(*variable))
    }

    /// Restores states until only `depth` are saved.
    pub(crate) fn pop_to(&mut self, depth: usize) {
        while self.depth() > depth {
            self.pop();
        }
    }
}

/// Implements methods by those of `Pc` that have the same names.
macro_rules! forward {
    ($(fn $name:ident($this:ident: $type:ty $(, $argument:ident: $kind:ty)*) $(-> $result:ty)?;)*) => {$(
        fn $name($this: $type $(, $argument: $kind)*) $(-> $result)? {
            Pc::$name($this $(, $argument)*)
        }
    )*};
}

impl<D: Domain> Space for Pc<D> {
    forward! {
        fn scope(self: &Self) -> &Scope;
        fn statistics(self: &Self) -> pc::Statistics;
        fn degree(self: &Self, variable: Variable) -> usize;
        fn constraint_of(self: &Self, propagator: usize) -> Option<ConstraintTag>;
        fn is_undecided(self: &Self) -> bool;
        fn set_interrupt(self: &mut Self, interrupt: Interrupt);
        fn candidates(self: &Self, variable: Variable) -> IntegerSet;
        fn depth(self: &Self) -> usize;
        fn exact_value(self: &Self, variable: Variable) -> Option<Rational>;
        fn pin_reals(self: &mut Self) -> Result<(), Halt>;
        fn propagate(self: &mut Self) -> Result<(), Halt>;
        fn post(self: &mut Self, formula: Formula) -> Result<(), ModelError>;
        fn assume(self: &mut Self, variable: Variable, narrowing: Narrowing) -> Result<(), Halt>;
        fn assume_within(self: &mut Self, variable: Variable, values: &IntegerSet) -> Result<(), Halt>;
        fn assume_real(self: &mut Self, variable: Variable, interval: RealInterval) -> Result<(), Halt>;
        fn assume_set(self: &mut Self, variable: Variable, interval: &SetInterval) -> Result<(), Halt>;
        fn assume_fact(self: &mut Self, variable: Variable, narrowing: Narrowing) -> Result<(), Halt>;
        fn is_recording(self: &Self) -> bool;
        fn start_recording(self: &mut Self);
        fn stop_recording(self: &mut Self);
        fn set_aim(self: &mut Self, aim: Aim);
        fn analyse(self: &mut Self) -> Nogood;
        fn analyse_in_full(self: &mut Self) -> Nogood;
        fn learn(self: &mut Self, nogood: &Nogood) -> Result<Option<Atom>, Halt>;
        fn add_nogood(self: &mut Self, atoms: &[Atom]) -> Result<(), Halt>;
        fn nogoods(self: &Self, distance: usize) -> Vec<Vec<Atom>>;
        fn nogoods_depth(self: &Self) -> Option<usize>;
        fn carry_nogoods(self: &mut Self, depth: usize);
        fn copy_nogoods(self: &mut Self, depth: usize);
        fn assume_all(self: &mut Self, atoms: &[Atom]) -> Result<(), Halt>;
        fn core(self: &mut Self) -> Option<Vec<(usize, Option<Atom>)>>;
        fn new_variable(self: &mut Self, declaration: &Declaration) -> Result<Variable, ModelError>;
        fn hide(self: &mut Self, variable: Variable);
        fn has_residual(self: &Self, variable: Variable) -> bool;
        fn post_through(self: &mut Self, view: View, formula: Formula) -> Result<(), ModelError>;
        fn post_named(self: &mut Self, name: &str, formula: Formula) -> Result<ConstraintTag, ModelError>;
    }

    fn holds_sort(&self, sort: Sort) -> bool {
        D::holds(sort)
    }

    fn holds_holes(&self) -> bool {
        D::Integer::PRECISION.holds_holes()
    }

    fn holds_value(&self, value: &Integer) -> bool {
        // Beside a lattice without bounds, the completion keeps any value.
        !D::Integer::PRECISION.holds_bounds()
            || D::Integer::enclose(&Hull::point(value.clone())).value().is_some()
    }

    fn relaxed_value(&self, variable: Variable) -> Option<f64> {
        self.estimate(variable)
    }

    fn hull(&self, variable: Variable) -> Hull {
        self.value(variable).map_or_else(|| self.domain().project(variable).hull(), Hull::point)
    }

    #[inline]
    fn value(&self, variable: Variable) -> Option<Integer> {
        Pc::value(self, variable)
    }

    fn admits(&self, variable: Variable, value: i64) -> bool {
        self.domain().contains(variable, value)
    }

    fn reals(&self, variable: Variable) -> RealInterval {
        self.project_real(variable)
    }

    fn sets(&self, variable: Variable) -> SetInterval {
        self.project_set(variable)
    }

    fn assignment(&self, count: usize) -> Option<Vec<Assigned>> {
        let mut values = Vec::with_capacity(count);
        for variable in self.scope().variables().take(count) {
            values.push(match variable.sort() {
                sort if self.scope().visibility(variable) != Visibility::Shown => placeholder(sort),
                Sort::Integer => Assigned::Integer(self.value(variable)?),
                Sort::Set => Assigned::Set(self.project_set(variable).value()?),
                _ => Assigned::Real(self.project_real(variable)),
            });
        }
        Some(values)
    }

    fn push(&mut self) {
        self.save();
    }

    fn push_apart(&mut self) {
        self.save_apart();
    }

    fn pop(&mut self) {
        self.restore();
    }

    fn post_nogoods(&mut self, branch: Vec<Literal>) {
        let nogoods = Nogoods::new(branch);
        let variables = nogoods.variables();
        // The variables are those of the space's own decisions, so they are not refused.
        let _ = self.add(nogoods, variables);
    }
}
