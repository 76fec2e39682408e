//! Posting the globals that read their terms as a word: table, regular, value precedence and lexicographic order.

use std::sync::Arc;

use lattice_core::global::Automaton;
use lattice_core::{Expression, Failure, IntegerSet, Outcome};

use super::permutations::repeats;
use crate::compile::Compiler;
use crate::compile::batch::SharedTable;
use crate::compile::target::Parts;
use crate::propagators::global::{
    BinaryTable, Columns, Erased, Lexicographic, Regular, Table, ValuePrecedence,
};

impl Compiler<'_> {
    pub(super) fn table(&mut self, terms: &[Expression], width: usize, rows: &Arc<[i64]>) -> Outcome<bool> {
        if rows.is_empty() {
            return Err(Failure);
        }
        let shared = self.shared_tables.0.entry((rows.as_ptr().addr(), width)).or_insert_with(|| {
            let columns = Columns::new(width, rows);
            let values = (0..width).map(|column| columns.values(column)).collect();
            SharedTable { _rows: Arc::clone(rows), columns: Arc::new(columns), values }
        });
        let (columns, values) = (Arc::clone(&shared.columns), Arc::clone(&shared.values));
        terms
            .chunks(1)
            .zip(&*values)
            .try_for_each(|(term, values)| self.bound(term, &values.hull().into()))?;
        let Some(operands) = self.arguments(terms)? else { return Ok(false) };
        let holes = self.carries_holes();
        if holes {
            operands.chunks(1).zip(&*values).try_for_each(|(term, values)| self.confine_all(term, values))?;
            if let Some(pairs) = BinaryTable::new(self.pc.words(), &operands, &columns) {
                self.install_on(pairs, &operands);
                return Ok(true);
            }
        }
        let Parts { domain, context, .. } = self.pc.parts();
        let table = Table::new(domain, &operands, columns, holes, context);
        self.install_on(table, &operands);
        Ok(true)
    }

    pub(super) fn regular(&mut self, terms: &[Expression], automaton: &Automaton) -> Outcome<bool> {
        let mut symbols: Vec<i64> = automaton.transitions().iter().map(|(_, symbol, _)| *symbol).collect();
        symbols.sort_unstable();
        symbols.dedup();
        let symbols: IntegerSet = symbols.into_iter().collect();
        self.bound(terms, &symbols.hull().into())?;
        let Some(letters) = self.arguments(terms)?.filter(|letters| !letters.is_empty()) else {
            return Ok(false);
        };
        let holes = self.carries_holes();
        if holes {
            self.confine_all(&letters, &symbols)?;
        }
        let Parts { domain, context, .. } = self.pc.parts();
        let regular = Regular::new(domain, &letters, automaton, holes, context);
        self.install_on(regular, &letters);
        Ok(true)
    }

    pub(super) fn value_precedence(&mut self, terms: &[Expression], chain: &[i64]) -> Outcome<bool> {
        if repeats(chain) {
            return Ok(false);
        }
        let Some(letters) = self.arguments(terms)? else { return Ok(false) };
        let precedence = ValuePrecedence::new(&letters, chain, self.pc.parts().context);
        self.install_on(Erased::new(precedence), &letters);
        Ok(true)
    }

    pub(super) fn lexicographic(
        &mut self,
        terms: &[Expression],
        length: usize,
        strict: bool,
    ) -> Outcome<bool> {
        let Some(letters) = self.arguments(terms)? else { return Ok(false) };
        let (left, right) = letters.split_at(length);
        let pairs: Box<[_]> =
            left.iter().copied().zip(right.iter().copied()).filter(|(a, b)| a != b).collect();
        let watched: Vec<_> = pairs.iter().flat_map(|(a, b)| [*a, *b]).collect();
        let may_tie = left.len() + usize::from(strict) <= right.len();
        let order = Lexicographic::new(pairs, may_tie, self.pc.parts().context);
        self.install_on(order, &watched);
        Ok(true)
    }
}
