//! What a sparse program keeps between solves.

use super::priorities::Priorities;
use super::variable::{Noise, Variable};
use crate::algebra::factors::{Factors, Update};
use crate::algebra::lists::Entry;
use crate::algebra::matrix::Matrix;
use crate::algebra::vector::SparseVector;

/// A variable that the dual ratio test may flip or bring into the basis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Breakpoint {
    pub(super) variable: u32,
    /// Its entry in the pivot row.
    pub(super) entry: f64,
    /// The dual step at which its working cost changes sign.
    pub(super) ratio: f64,
    /// How much of the violation it repairs by moving to its other bound.
    pub(super) capacity: f64,
}

/// What one iteration did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Moved,
    /// It found a ray: a dual one that shows infeasibility, or a primal one that shows unboundedness.
    Ray,
    /// Its numbers disagreed, and it changed nothing.
    Inaccurate,
}

/// The sparse form of a [`Simplex`](crate::Simplex), which documents its methods.
#[derive(Clone, Debug, Default)]
pub(crate) struct Revised {
    pub(super) matrix: Matrix,
    pub(super) variables: Vec<Variable>,
    /// The variable of each column.
    pub(super) columns: Vec<u32>,
    /// For each variable, the power of two by which its scaled value is multiplied to give the caller's.
    pub(super) scales: Vec<f64>,
    /// The number of nonzeros when the scales were chosen.
    pub(super) scaled_nonzeros: usize,
    /// The caller's objective, by variable.
    pub(super) objective: Vec<Entry>,
    /// The power of two by which the scaled objective is multiplied to give the caller's.
    pub(super) objective_scale: f64,
    /// The scaled objective at the present values.
    pub(super) objective_value: f64,

    pub(super) factors: Factors,
    /// Whether the factors are those of the present basis.
    pub(super) is_factorized: bool,
    /// Whether the costs are those of the objective, and the nonbasic variables rest where those prefer.
    pub(super) is_priced: bool,
    /// Whether the factors and values have been computed anew since the last move.
    pub(super) is_fresh: bool,
    /// The work of the last factorisation, and of the solves since.
    pub(super) factorization_work: usize,
    pub(super) solving_work: usize,
    /// The largest move since the values were computed anew, which bounds the digits that they have lost.
    pub(super) largest_move: f64,

    /// The infeasibility of the basic variable of each slot.
    pub(super) infeasibilities: Priorities,
    /// The variables whose bounds have changed since the last solve.
    pub(super) changed: Vec<u32>,
    /// Every variable that is [doubtful](Variable::is_doubtful), and some that no longer are.
    pub(super) suspects: Vec<u32>,
    /// How many variables have a lower bound above the upper one.
    pub(super) crossed: usize,
    /// One bit for each row, which is set if its multiplier may be nonzero.
    pub(super) priced_rows: Vec<u64>,
    /// The scaled Farkas multipliers, if the last solve found the program infeasible.
    pub(super) farkas: Option<Vec<Entry>>,
    pub(super) noise: Noise,
    pub(super) work: usize,
    pub(super) iterations: usize,
    /// How many primal iterations in a row have not moved.
    pub(super) stalls: usize,

    /// The leaving variable's row of the inverse.
    pub(super) inverse_row: SparseVector,
    /// That times the nonbasic columns.
    pub(super) pivot_row: Vec<Entry>,
    /// The entering column, times the inverse.
    pub(super) pivot_column: SparseVector,
    /// The sum of the columns of the nonbasic variables that have moved, each times its step.
    pub(super) moves: SparseVector,
    pub(super) update: Update,
    pub(super) breakpoints: Vec<Breakpoint>,
    /// One number for each variable, all zero between uses, and room for as many indices.
    pub(super) sums: Vec<f64>,
    pub(super) touched: Vec<u32>,
}

impl Revised {
    /// Makes room for every slot of the factors.
    pub(super) fn grow(&mut self) {
        let slots = self.factors.slots();
        self.infeasibilities.grow(slots);
        for vector in [&mut self.inverse_row, &mut self.pivot_column, &mut self.moves] {
            vector.grow(slots);
        }
    }

    /// Counts the work of a solve with the factors.
    pub(super) fn spend_solving(&mut self, work: usize) {
        self.work += work;
        self.solving_work += work;
    }

    /// Whether the updates have slowed the solves by about what a factorisation costs.
    pub(super) fn is_worn(&self) -> bool {
        let updates = self.factors.updates();
        updates >= 100 + self.matrix.rows.len() / 4
            || (updates >= 20 && self.solving_work > 6 * self.factorization_work)
    }

    /// Lists a variable among the suspects if it is doubtful.
    #[inline]
    pub(super) fn review(variable: &mut Variable, index: u32, suspects: &mut Vec<u32>) {
        if variable.is_doubtful() && !variable.is_suspect {
            variable.is_suspect = true;
            suspects.push(index);
        }
    }
}
