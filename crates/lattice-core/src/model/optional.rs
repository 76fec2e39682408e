//! Variables and tasks that a solution may leave out.

use super::{Formula, Formulas, Model, Solution, Term, Terms};
use crate::{Integer, IntegerSet, Variable};

/// An integer variable that may be absent, like MiniZinc's `var opt int`. It is a Boolean and an ordinary variable.
///
/// ```
/// use lattice_core::{Model, Terms};
///
/// let mut model = Model::new();
/// let (room, seats) = (model.optional(1..=9), model.integer(0..=9));
/// model.post(room.if_present(|room| room.at_least(seats)));
/// model.minimize(room.or(20));
/// assert!(model.check().is_ok());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Optional {
    presence: Variable,
    value: Variable,
}

impl Model {
    /// A new variable that is absent or takes one of `values`.
    ///
    /// While it is absent, its [`value`](Optional::value) is the least of them, so that absence is one solution and
    /// not many. If there is no least, it is the greatest, or else the least that is not negative. If there are no
    /// values, it is zero.
    pub fn optional(&mut self, values: impl Into<IntegerSet>) -> Optional {
        let values = values.into();
        if values.is_empty() {
            return Optional { presence: self.integer(0..=0), value: self.integer(0..=0) };
        }
        let (hull, natural) = (values.hull(), values.intersection(&(0..).into()).hull());
        let ends = [hull.low(), hull.high(), natural.low()];
        let default: Integer = ends.into_iter().find_map(|end| end.finite().cloned()).unwrap_or_default();
        let (presence, value) = (self.boolean(), self.integer(values));
        self.post((!presence).implies(value.equals(default)));
        Optional { presence, value }
    }
}

impl Optional {
    /// The Boolean that is true where it is present.
    pub fn presence(self) -> Variable {
        self.presence
    }

    /// The variable that holds its value. A constraint on this applies even where it is absent, and may thereby make
    /// it present; see [`if_present`](Self::if_present).
    pub fn value(self) -> Variable {
        self.value
    }

    /// Its value, or `default` where it is absent.
    pub fn or(self, default: impl Into<Term>) -> Term {
        Term::element([default.into(), self.value.into()], self.presence)
    }

    /// Whether it is absent, or `condition` holds of its value.
    pub fn if_present(self, condition: impl FnOnce(Variable) -> Formula) -> Formula {
        self.presence.implies(condition(self.value))
    }
}

impl Solution {
    /// The value of an optional variable. `None` if it is absent, and wherever [`value`](Self::value) gives none.
    pub fn optional(&self, variable: Optional) -> Option<i64> {
        self.value(variable.value).filter(|_| self.value(variable.presence) == Some(1))
    }
}

/// A task that takes time and resources only if it is present.
///
/// ```
/// use lattice_core::{Model, OptionalTask, Terms, global};
///
/// let mut model = Model::new();
/// let (start, machine) = (model.integer(0..=9), model.integer(1..=2));
/// let job = OptionalTask::new(start, 4, machine.equals(1));
/// let service = OptionalTask::starting_at(model.optional(2..=5), 3);
/// model.post(global::optional_disjunctive([&job, &service]));
/// assert!(model.check().is_ok());
/// ```
#[derive(Clone, Debug)]
pub struct OptionalTask {
    start: Term,
    duration: Term,
    presence: Formula,
}

impl OptionalTask {
    /// A task that is present where `presence` holds, which may be a formula, a Boolean variable or `true`. Several
    /// tasks may share a start, as the ways to do one job often do.
    pub fn new(start: impl Into<Term>, duration: impl Into<Term>, presence: impl Into<Formula>) -> Self {
        Self { start: start.into(), duration: duration.into(), presence: presence.into() }
    }

    /// A task that is present where its start is.
    pub fn starting_at(start: Optional, duration: impl Into<Term>) -> Self {
        Self::new(start.value, duration, start.presence)
    }

    /// When it starts, if it is present.
    pub fn start(&self) -> &Term {
        &self.start
    }

    /// How long it takes, if it is present.
    pub fn duration(&self) -> &Term {
        &self.duration
    }

    /// When it ends, if it is present.
    pub fn end(&self) -> Term {
        &self.start + &self.duration
    }

    /// Whether it is present.
    pub fn presence(&self) -> &Formula {
        &self.presence
    }

    /// Whether it ends before `other` starts, or one of the two is absent.
    pub fn precedes(&self, other: &Self) -> Formula {
        (&self.presence).implies((&other.presence).implies(self.end().at_most(&other.start)))
    }
}
