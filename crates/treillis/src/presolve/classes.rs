//! Integer variables that are known to be equal, and the values that each class may take.

use lattice_core::{Declaration, Expression, Hull, IntegerSet, Lattice, Model, Variable};

/// A union-find over the variables of a model. The declaration of a class is that of its first variable.
pub(super) struct Classes {
    pub(super) model: Model,
    parents: Vec<Variable>,
    merges: usize,
}

impl Classes {
    pub(super) fn new(model: Model) -> Self {
        Self { parents: model.scope().variables().collect(), model, merges: 0 }
    }

    pub(super) fn merges(&self) -> usize {
        self.merges
    }

    pub(super) fn find(&mut self, mut variable: Variable) -> Variable {
        while self.parents[variable.index()] != variable {
            let grandparent = self.parents[self.parents[variable.index()].index()];
            self.parents[variable.index()] = grandparent;
            variable = grandparent;
        }
        variable
    }

    fn values(&mut self, variable: Variable) -> Option<&IntegerSet> {
        let variable = self.find(variable);
        match self.model.declaration(variable)? {
            Declaration::Integer(values) => Some(values),
            _ => None,
        }
    }

    pub(super) fn hull(&mut self, variable: Variable) -> Hull {
        self.values(variable).map_or_else(Hull::top, IntegerSet::hull)
    }

    pub(super) fn allows(&mut self, variable: Variable, range: &Hull) -> bool {
        self.values(variable).is_some_and(|values| values.covers(range))
    }

    pub(super) fn is_boolean(&mut self, variable: Variable) -> bool {
        self.hull(variable).is_within(&Hull::new(0, 1))
    }

    pub(super) fn restrict(&mut self, variable: Variable, allowed: &IntegerSet) {
        let variable = self.find(variable);
        if let Some(values) = self.values(variable).filter(|values| !values.is_subset(allowed)) {
            let values = values.intersection(allowed);
            self.model.set_values(variable, values);
        }
    }

    pub(super) fn merge(&mut self, first: Variable, second: Variable) {
        let (first, second) = (self.find(first), self.find(second));
        let (kept, merged) = (first.min(second), first.max(second));
        if let Some(values) = self.values(merged).cloned().filter(|_| kept != merged) {
            self.restrict(kept, &values);
            self.parents[merged.index()] = kept;
            self.merges += 1;
        }
    }

    /// The expression over the first variable of each class, unless it is so already.
    pub(super) fn rename(&mut self, expression: &Expression) -> Option<Expression> {
        let stale = |expression: &Expression, operands: &[bool]| match expression {
            Expression::Variable(variable) => self.parents[variable.index()] != *variable,
            _ => operands.contains(&true),
        };
        (self.merges > 0 && expression.fold(stale))
            .then(|| expression.substitute(|variable| self.find(variable).into()))
    }

    /// The model with the merged variables fixed, and each of them with the variable that stands for it.
    pub(super) fn finish(mut self) -> (Model, Vec<(Variable, Variable)>) {
        let mut aliases = Vec::with_capacity(self.merges);
        for variable in self.model.scope().variables().collect::<Vec<_>>() {
            let first = self.find(variable);
            if first != variable {
                self.model.set_values(variable, Hull::point(0).into());
                aliases.push((variable, first));
            }
        }
        (self.model, aliases)
    }
}
