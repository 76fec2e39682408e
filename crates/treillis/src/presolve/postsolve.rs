//! Postsolve: giving the variables that presolve has eliminated their values.

use lattice_core::{Assigned, Expression, Hull, IntegerLattice, Lattice, Solution, Variable};

/// The way back from the solutions of a presolved model to those of the original.
#[derive(Debug, Default)]
pub(crate) struct Postsolve {
    /// Each eliminated variable, and the one whose value it has.
    pub(super) aliases: Vec<(Variable, Variable)>,
    /// Each variable that was folded away, and its definition over variables that are left.
    pub(super) folded: Vec<(Variable, Expression)>,
}

impl Postsolve {
    pub(crate) fn restore(&self, mut solution: Solution) -> Solution {
        let value = |variable| solution.integer(variable).cloned().map_or_else(Hull::top, Hull::point);
        let defined: Vec<_> = self.folded.iter().map(|(_, term)| term.hull(value).value()).collect();
        for ((variable, _), value) in self.folded.iter().zip(defined) {
            if let Some(slot) = solution.get_mut(*variable) {
                *slot = Assigned::Integer(value.unwrap_or_default());
            }
        }
        for (alias, original) in &self.aliases {
            if let (Some(value), Some(slot)) = (solution.get(*original).cloned(), solution.get_mut(*alias)) {
                *slot = value;
            }
        }
        solution
    }
}
