//! The constraint matrix, by rows and by columns.

use super::lists::{Entry, Lists, bytes};

/// Each row says that its terms add up to zero. The last term is the row's *logical* variable, with the
/// coefficient −1, so that variable is the value of the row and carries its bounds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    pub(crate) rows: Lists,
    /// One list for each variable, logical or not.
    pub(crate) columns: Lists,
    /// The logical variable of each row.
    pub(crate) logicals: Vec<u32>,
    pub(crate) nonzeros: usize,
}

impl Matrix {
    /// Adds a row whose last term is its logical variable.
    pub(crate) fn push_row(&mut self, terms: &[Entry]) {
        let row = self.rows.len() as u32;
        for &(variable, coefficient) in terms {
            self.columns.push(variable as usize, (row, coefficient));
        }
        self.rows.push_list(terms.iter().copied());
        self.logicals.extend(terms.last().map(|term| term.0));
        self.nonzeros += terms.len();
    }

    /// The terms of a row, without its logical variable.
    pub(crate) fn terms(&self, row: usize) -> &[Entry] {
        let entries = self.rows.get(row);
        &entries[..entries.len() - 1]
    }

    pub(crate) fn memory(&self) -> usize {
        self.rows.memory() + self.columns.memory() + bytes(&self.logicals)
    }
}
