//! Giving names to the variables and constraints of a model.

use std::ops::RangeInclusive;

use super::names::{ConstraintTag, size};
use super::problem::{Declaration, Model, View};
use super::{Formula, ModelError, Term};
use crate::{IntegerSet, Variable};

/// Adds one variable, array or constraint to a model, under a name. See [`Model::named`].
#[derive(Debug)]
#[must_use = "nothing is added until a method is called"]
pub struct Naming<'a> {
    model: &'a mut Model,
    name: String,
}

impl Model {
    /// Gives a name to the variable, array or constraint that is added by the next call.
    ///
    /// Any text is a name, and two things may have the same one. The empty text is no name. Names change neither the
    /// solutions nor the [digest](Self::digest).
    ///
    /// ```
    /// use lattice_core::{Model, Term, Terms};
    ///
    /// let mut model = Model::new();
    /// let limit = model.named("limit").integer(5..=9);
    /// let loads = model.named("load").integers(2, 0..=9);
    /// model.named("capacity").post(Term::sum(&loads).at_most(limit));
    /// assert_eq!(
    ///     model.to_string(),
    ///     "var limit in 5..9\nvar load[0..1] in 0..9\nconstraint capacity: load[0] + load[1] <= limit\n"
    /// );
    /// ```
    pub fn named(&mut self, name: impl Into<String>) -> Naming<'_> {
        Naming { model: self, name: name.into() }
    }

    /// Gives a name to a variable that exists, in place of any that it had.
    pub fn set_name(&mut self, variable: Variable, name: impl AsRef<str>) {
        if self.scope.has(variable) {
            self.scope.names_mut().set_variable(variable, name.as_ref());
        } else {
            self.mistake = Some(ModelError::ForeignVariable.of(name.as_ref()));
        }
    }

    /// Names variables that exist as the entries of an array, row by row. `indices` has a range for each dimension.
    /// An entry of `None` is passed over. A wrong number of entries is a mistake that [`check`](Self::check) reports.
    ///
    /// ```
    /// let mut model = lattice_core::Model::new();
    /// let cells = model.integers(6, 0..=9);
    /// model.set_array_name(cells.clone(), "grid", [1..=2, 1..=3]);
    /// assert_eq!(model.name(cells[3]).unwrap(), "grid[2,1]");
    /// ```
    pub fn set_array_name(
        &mut self,
        entries: impl IntoIterator<Item = impl Into<Option<Variable>>>,
        name: impl AsRef<str>,
        indices: impl IntoIterator<Item = RangeInclusive<i64>>,
    ) {
        let entries: Vec<_> = entries.into_iter().map(Into::into).collect();
        self.name_entries(&entries, name.as_ref(), indices.into_iter().collect());
    }

    fn name_entries(
        &mut self,
        entries: &[Option<Variable>],
        name: &str,
        indices: Box<[RangeInclusive<i64>]>,
    ) {
        if indices.is_empty() || size(&indices) != entries.len() {
            self.mistake = Some(ModelError::WrongLength.of(name));
        } else if !entries.iter().flatten().all(|variable| self.scope.has(*variable)) {
            self.mistake = Some(ModelError::ForeignVariable.of(name));
        } else {
            let mut placed = entries.iter().enumerate().filter_map(|(at, entry)| Some((at, (*entry)?)));
            self.scope.names_mut().set_array(name, indices, &mut placed);
        }
    }

    /// Gives a name to a constraint that was posted, in place of any that it had. Another tag is passed over.
    pub fn set_constraint_name(&mut self, tag: ConstraintTag, name: impl AsRef<str>) {
        if tag < self.scope.next_tag() {
            self.scope.names_mut().set_constraint(tag, name.as_ref());
        }
    }

    /// The name of a variable, if it has one. That of an array's entry is such as `load[2]`.
    pub fn name(&self, variable: Variable) -> Option<std::borrow::Cow<'_, str>> {
        self.scope.name(variable)
    }

    /// The name of a constraint, if it has one.
    pub fn constraint_name(&self, tag: ConstraintTag) -> Option<&str> {
        self.scope.constraint_name(tag)
    }
}

impl Naming<'_> {
    fn variable(self, add: impl FnOnce(&mut Model) -> Variable) -> Variable {
        let earlier = self.model.mistake.take();
        let variable = add(self.model);
        self.model.mistake = self.model.mistake.take().map(|mistake| mistake.of(&self.name)).or(earlier);
        self.model.set_name(variable, self.name);
        variable
    }

    fn constraint(self, post: impl FnOnce(&mut Model)) -> ConstraintTag {
        let tag = self.model.scope.next_tag();
        post(self.model);
        self.model.set_constraint_name(tag, self.name);
        tag
    }

    /// See [`Model::declare`].
    pub fn declare(self, declaration: Declaration) -> Variable {
        self.variable(|model| model.declare(declaration))
    }

    /// See [`Model::integer`].
    pub fn integer(self, values: impl Into<IntegerSet>) -> Variable {
        self.variable(|model| model.integer(values))
    }

    /// See [`Model::integers`]. The entries are named `name[0]`, `name[1]` and so on.
    pub fn integers(self, count: usize, values: impl Into<IntegerSet>) -> Vec<Variable> {
        let variables = self.model.integers(count, values);
        self.model.set_array_name(variables.iter().copied(), self.name, [0..=count as i64 - 1]);
        variables
    }

    /// See [`Model::boolean`].
    pub fn boolean(self) -> Variable {
        self.variable(Model::boolean)
    }

    /// See [`Model::real`].
    pub fn real(self, range: RangeInclusive<f64>) -> Variable {
        self.variable(|model| model.real(range))
    }

    /// See [`Model::real_between`].
    pub fn real_between(self, low: impl Into<Term>, high: impl Into<Term>) -> Variable {
        self.variable(|model| model.real_between(low, high))
    }

    /// See [`Model::set`].
    pub fn set(self, universe: impl Into<IntegerSet>) -> Variable {
        self.variable(|model| model.set(universe))
    }

    /// See [`Model::post`]. It gives the tag by which solvers refer to the constraint.
    pub fn post(self, formula: impl Into<Formula>) -> ConstraintTag {
        self.constraint(|model| model.post(formula))
    }

    /// See [`Model::post_through`]. It gives the tag by which solvers refer to the constraint.
    pub fn post_through(self, view: View, formula: impl Into<Formula>) -> ConstraintTag {
        self.constraint(|model| model.post_through(view, formula))
    }
}
