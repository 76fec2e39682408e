//! The LU factors of a basis, with the update of Forrest and Tomlin, "Updated triangular factors of the basis to
//! maintain sparsity in the product form simplex method" (1972).
//!
//! Everything is indexed by *slot*: the rank of a pivot. An update retires the slot of the leaving variable and
//! opens a new last one for the entering variable. Its row transformation is then just one more row of L, and its
//! spike one more column of U. So both factors stay triangular, nothing is deleted, and every solve is two sparse
//! substitutions. A retired slot has zero for its inverse pivot, which erases whatever reaches it in U.

use super::lists::{Entry, Lists, NONE, bytes};
use super::markowitz::Steps;
use super::matrix::Matrix;
use super::vector::SparseVector;

/// A basis and its factors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factors {
    /// The columns of L and the rows of U.
    steps: Steps,
    lower_rows: Lists,
    upper_columns: Lists,
    inverse_pivots: Vec<f64>,
    /// The basic variable of each slot, or [`NONE`] if the slot is retired.
    pub(crate) variables: Vec<u32>,
    /// The slot at which each row's right-hand side enters.
    pub(crate) slot_of_row: Vec<u32>,
    /// The inverse of that, with [`NONE`] for the slots that updates have opened.
    pub(crate) row_of_slot: Vec<u32>,
}

/// The half-way results of the two solves of a pivot, from which the factors are updated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Update {
    /// The entering column, solved with L alone.
    pub(crate) spike: Vec<Entry>,
    /// The leaving unit row, solved with U alone.
    pub(crate) transformation: Vec<Entry>,
}

fn keep(vector: &SparseVector, copy: Option<&mut Vec<Entry>>) {
    if let Some(copy) = copy {
        copy.clear();
        copy.extend(vector.entries().map(|(slot, value)| (slot as u32, value)));
    }
}

impl Factors {
    pub(crate) fn slots(&self) -> usize {
        self.variables.len()
    }

    /// How many slots have been opened since the last factorisation.
    pub(crate) fn updates(&self) -> usize {
        self.variables.len() - self.steps.pivots.len()
    }

    pub(crate) fn memory(&self) -> usize {
        let maps = bytes(&self.variables) + bytes(&self.slot_of_row) + bytes(&self.row_of_slot);
        let factors = self.steps.memory() + self.lower_rows.memory() + self.upper_columns.memory();
        maps + factors + bytes(&self.inverse_pivots)
    }

    /// Factorises a basis with as many of the candidates as are independent, and returns the work.
    pub(crate) fn factorize(&mut self, matrix: &Matrix, candidates: impl Iterator<Item = u32>) -> usize {
        self.steps.eliminate(matrix, candidates);
        let Steps { pivots, lower, upper, work } = &mut self.steps;
        let mut slot_of_variable = vec![NONE; matrix.columns.len()];
        self.slot_of_row.resize(pivots.len(), NONE);
        self.variables.clear();
        self.row_of_slot.clear();
        self.inverse_pivots.clear();
        for (slot, pivot) in pivots.iter().enumerate() {
            slot_of_variable[pivot.variable as usize] = slot as u32;
            self.slot_of_row[pivot.row as usize] = slot as u32;
            self.variables.push(pivot.variable);
            self.row_of_slot.push(pivot.row);
            self.inverse_pivots.push(1.0 / pivot.value);
        }
        lower.renumber(&self.slot_of_row);
        upper.renumber(&slot_of_variable);
        self.lower_rows.transpose(lower, pivots.len());
        self.upper_columns.transpose(upper, pivots.len());
        *work + 3 * (lower.size() + upper.size())
    }

    /// Adds a multiple of a column of the matrix to a right-hand side.
    #[inline]
    pub(crate) fn add_column(&self, vector: &mut SparseVector, column: &[Entry], multiple: f64) {
        column.iter().for_each(|&(row, value)| vector.add(self.slot_of_row[row as usize], multiple * value));
    }

    /// Multiplies by the inverse of the basis (FTRAN), and returns the work.
    pub(crate) fn solve(&self, vector: &mut SparseVector, spike: Option<&mut Vec<Entry>>) -> usize {
        let work = vector.substitute::<true>(&self.steps.lower, |_| 1.0);
        keep(vector, spike);
        work + vector.substitute::<false>(&self.upper_columns, |slot| self.inverse_pivots[slot])
    }

    /// Multiplies by the transposed inverse (BTRAN), and returns the work. The result has one value for each
    /// row, at the slot of that row.
    pub(crate) fn solve_transposed(&self, vector: &mut SparseVector, half: Option<&mut Vec<Entry>>) -> usize {
        let mut work = vector.substitute::<true>(&self.steps.upper, |slot| self.inverse_pivots[slot]);
        keep(vector, half);
        work += vector.substitute::<false>(&self.lower_rows, |_| 1.0);
        let SparseVector { values, indices, .. } = vector;
        indices.retain(|&slot| {
            let has_row = self.row_of_slot[slot as usize] != NONE;
            if !has_row {
                values[slot as usize] = 0.0;
            }
            has_row
        });
        work
    }

    /// Replaces the variable at `slot` by another, whose solved column has `pivot` there. It gets the last slot.
    pub(crate) fn replace(&mut self, slot: usize, variable: u32, pivot: f64, update: &mut Update) {
        let inverse = std::mem::take(&mut self.inverse_pivots[slot]);
        self.variables[slot] = NONE;
        update.transformation.iter_mut().for_each(|entry| entry.1 /= -inverse);
        update.spike.retain(|entry| self.variables[entry.0 as usize] != NONE);
        self.open_slot(variable, NONE, inverse / pivot, &update.transformation, &update.spike);
    }

    /// Adds a row whose logical variable is basic, from its terms on the basic variables, solved with U alone.
    pub(crate) fn push_row(&mut self, logical: u32, transformation: &[Entry]) {
        let row = self.slot_of_row.len() as u32;
        self.slot_of_row.push(self.slots() as u32);
        self.open_slot(logical, row, -1.0, transformation, &[]);
    }

    fn open_slot(&mut self, variable: u32, row: u32, inverse_pivot: f64, lower: &[Entry], upper: &[Entry]) {
        let slot = self.slots() as u32;
        lower.iter().for_each(|&(other, value)| self.steps.lower.push(other as usize, (slot, value)));
        upper.iter().for_each(|&(other, value)| self.steps.upper.push(other as usize, (slot, value)));
        self.steps.lower.push_list([]);
        self.steps.upper.push_list([]);
        self.lower_rows.push_list(lower.iter().copied());
        self.upper_columns.push_list(upper.iter().copied());
        self.variables.push(variable);
        self.row_of_slot.push(row);
        self.inverse_pivots.push(inverse_pivot);
    }
}
