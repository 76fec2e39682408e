//! Variables that are added to a completion after it was made.
//!
//! Their indices come after those of the names that the completion and its domain have made meanwhile, which join the
//! scope as absent. A domain cannot drop a variable, so one that is taken back stays as absent too, and no index is
//! used twice.

use lattice_core::{
    Declaration, Domain, ModelError, Outcome, Scope, SetInterval, Sort, Variable, Visibility,
};

use super::reserved::Names;
use super::state::{Pc, Undo};

impl<D: Domain> Pc<D> {
    /// Adds a variable, which stays until the present state is left by `restore`. A formula that has it is refused
    /// from then on.
    ///
    /// # Errors
    ///
    /// Refuses a sort that the domain lacks, and any variable if the completion is part of a larger domain.
    pub fn new_variable(&mut self, declaration: &Declaration) -> Result<Variable, ModelError> {
        if !D::holds(declaration.sort()) {
            return Err(ModelError::UnsupportedSort(declaration.sort()));
        } else if self.is_nested || self.names.is_closed {
            return Err(ModelError::CannotGrow);
        }
        let variable =
            next_variable(&mut self.scope, &mut self.names, self.domain.reserved().end, declaration.sort());
        // Only at its root can the recorder take a variable.
        if self.context.recorder.as_ref().is_some_and(|recorder| {
            recorder.root() < self.depth() || recorder.variable_count() != variable.index()
        }) {
            self.stop_recording();
        }
        let mut recorder = self.context.recorder.take();
        self.domain.declare(variable);
        self.watches.declare(variable);
        self.record(Undo::Variable(variable));
        self.batch(|pc| pc.start_with(variable, declaration));
        if let Some(tightener) = self.tightener.as_mut().filter(|_| !self.failed) {
            tightener.declare(variable, declaration);
        }
        if let Some(recorder) = &mut recorder {
            recorder.grow(&self.domain, &self.context.kept, &[Some(variable)], variable.index() + 1);
        }
        self.context.recorder = recorder;
        Ok(variable)
    }

    /// Makes a variable the solver's own: solutions have no value for it, and search need not fix it.
    pub fn hide(&mut self, variable: Variable) {
        if self.scope.visibility(variable) == Visibility::Shown {
            self.scope.set_visibility(variable, Visibility::Hidden);
        }
    }

    /// Confines a new variable to its declaration.
    pub(crate) fn start_with(&mut self, variable: Variable, declaration: &Declaration) -> Outcome {
        match declaration {
            Declaration::Integer(values) => self.confine(variable, values),
            Declaration::Real(interval) => self.context.embed_real(&mut self.domain, variable, *interval),
            Declaration::Set(universe) => {
                self.context.embed_set(&mut self.domain, variable, &SetInterval::subsets_of(universe))
            }
            _ => Ok(()),
        }
    }

    /// Takes a variable out of use, after the state in which it was added has been left.
    pub(super) fn withdraw(&mut self, variable: Variable) {
        self.scope.set_visibility(variable, Visibility::Absent);
        // A domain that restores a copy of itself has just lost it, and will again with each earlier state.
        self.domain.declare(variable);
        self.record(Undo::Variable(variable));
    }
}

/// Gives out the first index that is neither a name nor below `reserved`, where those of the domain end.
fn next_variable(scope: &mut Scope, names: &mut Names, reserved: usize, sort: Sort) -> Variable {
    let (start, index) = (scope.variables().len(), names.reserved.end.max(reserved));
    let mut sorts = vec![Sort::Integer; index - start];
    if index > start {
        let later = names.sums.values().filter(|(name, _)| name.index() >= start);
        later.for_each(|(name, _)| sorts[name.index() - start] = name.sort());
    }
    for sort in sorts {
        let name = scope.add_variable(sort);
        scope.set_visibility(name, Visibility::Absent);
    }
    // To a larger domain, a variable that comes after a name is as much the completion's own as that is.
    names.reserved = if names.reserved.is_empty() { index + 1 } else { names.reserved.start }..index + 1;
    scope.add_variable(sort)
}
