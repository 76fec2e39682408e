//! Reading the sets of a solution off their Booleans.

use lattice_core::{Assigned, Integer, Scope, Solution, Variable};
use search::RangeError;

/// The way back from the solutions of an encoded model. The default is that for a model that was left as it is.
#[derive(Debug, Default)]
pub(crate) struct SetDecoder {
    /// That of the original model.
    pub(super) scope: Option<Scope>,
    /// Each set, with its possible members and their Booleans.
    pub(super) sets: Vec<(Variable, Vec<(Integer, Variable)>)>,
}

impl SetDecoder {
    /// The solution of the original model, with just its variables.
    pub(crate) fn decode(&self, solution: Solution) -> Solution {
        let Some(scope) = &self.scope else { return solution };
        let read = |booleans: &[(Integer, Variable)]| {
            let members = booleans.iter().filter(|(_, boolean)| solution.value(*boolean) == Some(1));
            Assigned::Set(members.map(|(member, _)| member.clone()).collect())
        };
        let sets: Vec<_> = self.sets.iter().map(|(set, booleans)| (set.index(), read(booleans))).collect();
        let mut values: Vec<Assigned> = solution.into_iter().take(scope.variables().len()).collect();
        sets.into_iter().for_each(|(index, set)| values[index] = set);
        Solution::from_iter(values).belonging_to(scope)
    }

    /// The error with a variable of the original model, or with none if it names one that the encoding added.
    pub(crate) fn decode_error(&self, mut error: RangeError) -> RangeError {
        if let Some(scope) = &self.scope {
            error.variable = error.variable.and_then(|variable| scope.variables().nth(variable.index()));
        }
        error
    }
}
