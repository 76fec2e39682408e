//! Which variables exist, and whether an expression keeps to them.

use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use super::names::{ConstraintTag, NamedArray, Names};
use super::{Expression, Operator};
use crate::{Sort, Variable};

/// Why a model or a constraint was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A variable comes from another model, was added to the model after the solver was made, or was taken back by
    /// the solver's `pop`.
    #[error("a variable belongs to another model, or was added after the solver was made, or was popped")]
    ForeignVariable,
    /// An operator was given arguments of the wrong sort or number.
    #[error("an operator is given arguments of the wrong sort or number")]
    WrongSort,
    /// A [`Predicate`](crate::Predicate) refuses its arguments.
    #[error("wrong arguments for `{predicate}`: {cause}")]
    #[non_exhaustive]
    WrongArguments {
        /// Its name.
        predicate: String,
        /// What is wrong with them.
        cause: String,
    },
    /// A real bound is NaN, or a real constant is NaN or infinite.
    #[error("a real bound or constant is not a number")]
    NotANumber,
    /// The domain cannot hold variables of this sort.
    #[error("the domain holds no {0} variables")]
    UnsupportedSort(Sort),
    /// A variable was added to a completion that is part of a larger domain, which gives out the indices.
    #[error("no variable can be added to a part of a larger domain")]
    CannotGrow,
    /// An array was named with indices that do not match the number of its entries.
    #[error("the indices of an array do not match the number of its entries")]
    WrongLength,
    /// The mistake is in a constraint, variable or array that has a name.
    #[error("`{}`: {cause}", name.escape_debug())]
    Named {
        /// That name.
        name: String,
        /// The mistake.
        cause: Box<ModelError>,
    },
}

impl ModelError {
    /// The mistake itself, without the name of what it is in.
    pub fn cause(&self) -> &Self {
        if let Self::Named { cause, .. } = self { cause } else { self }
    }

    /// The mistake as one in what has this name. The empty text is no name.
    pub(super) fn of(self, name: &str) -> Self {
        if name.is_empty() { self } else { Self::Named { name: name.into(), cause: Box::new(self) } }
    }
}

/// What an index of a [`Scope`] stands for. In a model, every one is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Visibility {
    /// A variable of the user's.
    #[default]
    Shown,
    /// A variable of the solver's. Formulas may use it, and solutions have no value for it.
    Hidden,
    /// Nothing that a formula may use: a variable that was taken back, or one that the domain keeps to itself.
    Absent,
}

/// The variables and the names of a model, without its constraints. A solver keeps it to check what is posted later.
#[derive(Clone, Debug)]
pub struct Scope {
    /// Random, so that variables of another model are noticed without any global counter.
    mark: u32,
    sorts: Vec<Sort>,
    /// How many constraints have been given a tag.
    posted: u32,
    /// Shared with the solvers and solutions of the model.
    names: Arc<Names>,
    /// By index, up to the last variable that is not shown. Shared with solutions.
    visibilities: Option<Arc<Vec<Visibility>>>,
}

impl Scope {
    pub(super) fn new() -> Self {
        let mark = (RandomState::new().hash_one(0) >> 34) as u32 | 1;
        Self {
            mark,
            sorts: Vec::new(),
            posted: 0,
            names: Arc::new(Names::of_model(mark)),
            visibilities: None,
        }
    }

    pub(super) fn names(&self) -> &Arc<Names> {
        &self.names
    }

    pub(super) fn names_mut(&mut self) -> &mut Names {
        Arc::make_mut(&mut self.names)
    }

    /// The name of a variable, if it has one. That of an array's entry is such as `load[2]`.
    pub fn name(&self, variable: Variable) -> Option<Cow<'_, str>> {
        self.names.variable(variable)
    }

    /// The name of a constraint, if it has one.
    pub fn constraint_name(&self, tag: ConstraintTag) -> Option<&str> {
        self.names.constraint(tag)
    }

    /// The named arrays in which every entry is a variable that is named after its place there.
    pub fn arrays(&self) -> Vec<NamedArray<'_>> {
        self.names.arrays(self.variables())
    }

    /// The tag of the next constraint that is posted in the model.
    pub fn next_tag(&self) -> ConstraintTag {
        ConstraintTag::new(self.posted)
    }

    /// Gives out the next tag, for a constraint that is posted to a solver. The empty text is no name.
    pub fn add_constraint(&mut self, name: &str) -> ConstraintTag {
        let tag = self.next_tag();
        self.reserve(tag);
        if !name.is_empty() {
            self.names_mut().set_constraint(tag, name);
        }
        tag
    }

    /// Keeps later tags clear of this one.
    pub(super) fn reserve(&mut self, tag: ConstraintTag) {
        self.posted = self.posted.max((tag.index() as u32).saturating_add(1));
    }

    /// Gives out the next index, for a variable that is added to a solver.
    pub fn add_variable(&mut self, sort: Sort) -> Variable {
        self.sorts.push(sort);
        self.variable(self.sorts.len() - 1)
    }

    /// What the index of `variable` stands for.
    #[inline]
    pub fn visibility(&self, variable: Variable) -> Visibility {
        self.visibilities.as_ref().and_then(|all| all.get(variable.index()).copied()).unwrap_or_default()
    }

    /// Says what the index of `variable` stands for, if that is one of the scope's.
    pub fn set_visibility(&mut self, variable: Variable, visibility: Visibility) {
        if self.has(variable) {
            let all = Arc::make_mut(self.visibilities.get_or_insert_default());
            all.resize(all.len().max(variable.index() + 1), Visibility::Shown);
            all[variable.index()] = visibility;
        }
    }

    pub(super) fn visibilities(&self) -> Option<&Arc<Vec<Visibility>>> {
        self.visibilities.as_ref()
    }

    /// The variables that are not [absent](Visibility::Absent).
    pub fn present_variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.variables().filter(|variable| self.visibility(*variable) != Visibility::Absent)
    }

    fn variable(&self, index: usize) -> Variable {
        Variable::new(index as u32, self.sorts[index]).marked(self.mark)
    }

    /// The variables, in the order of their indices. There is one for each index, whatever its [`Visibility`].
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable> + '_ {
        self.variables_from(0)
    }

    /// Those from `index` on.
    pub fn variables_from(&self, index: usize) -> impl ExactSizeIterator<Item = Variable> + '_ {
        (index..self.sorts.len()).map(|index| self.variable(index))
    }

    /// Whether `variable` is one of them.
    #[inline]
    pub fn has(&self, variable: Variable) -> bool {
        variable.suits(self.mark) && variable.index() < self.sorts.len()
    }

    pub(super) fn mark(&self) -> u32 {
        self.mark
    }

    /// The sorts of which there is a variable.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> + '_ {
        Sort::ALL.into_iter().filter(|sort| self.sorts.contains(sort))
    }

    /// Checks that an expression is well formed and uses only these variables. For a model that takes constant time.
    ///
    /// # Errors
    ///
    /// Says what is wrong with it.
    pub fn check(&self, expression: &Expression) -> Result<(), ModelError> {
        let summary = expression.summary();
        let marked_otherwise = summary.mark != 0 && summary.mark != self.mark;
        let is_absent = |variable: &Variable| self.visibility(*variable) == Visibility::Absent;
        if marked_otherwise
            || summary.variables as usize > self.sorts.len()
            || (self.visibilities.is_some() && expression.variables().iter().any(is_absent))
        {
            return Err(ModelError::ForeignVariable);
        }
        expression.check()
    }

    /// Like [`check`](Self::check), for an expression whose value must be of `sort`. A formula is an integer.
    ///
    /// # Errors
    ///
    /// Says what is wrong with it.
    pub fn check_sort(&self, expression: &Expression, sort: Sort) -> Result<(), ModelError> {
        self.check(expression)?;
        if expression.sort() == sort { Ok(()) } else { Err(ModelError::WrongSort) }
    }
}

fn refused_call(expression: &Expression) -> Option<ModelError> {
    expression.fold(|part, inner: &[Option<ModelError>]| {
        inner.iter().flatten().next().cloned().or_else(|| {
            let (Operator::Predicate(call), _) = part.parts()? else { return None };
            let predicate = call.predicate().name().to_owned();
            Some(ModelError::WrongArguments { predicate, cause: call.mistake()?.to_owned() })
        })
    })
}

impl Expression {
    /// Checks, in constant time, that the expression is well formed and does not mix two models.
    ///
    /// # Errors
    ///
    /// Says what is wrong with it.
    #[inline]
    pub fn check(&self) -> Result<(), ModelError> {
        let summary = self.summary();
        if summary.mixes_models {
            Err(ModelError::ForeignVariable)
        } else if summary.ill_sorted {
            Err(refused_call(self).unwrap_or(ModelError::WrongSort))
        } else if summary.not_a_number {
            Err(ModelError::NotANumber)
        } else {
            Ok(())
        }
    }

    /// Whether `variable` may be of the same model as the expression's variables.
    #[inline]
    pub fn suits(&self, variable: Variable) -> bool {
        variable.suits(self.summary().mark)
    }
}
