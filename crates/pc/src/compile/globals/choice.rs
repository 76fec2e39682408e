//! Choosing between the propagators of a global constraint and its decomposition.

use lattice_core::global::Global;
use lattice_core::{Domain, Expression, IntegerLattice, Outcome};

use crate::Form;
use crate::compile::Compiler;

impl<D: Domain> Compiler<'_, D> {
    /// Posts the global's own propagators or, where they cannot run, its decomposition.
    pub(in crate::compile) fn global(&mut self, global: &Global, terms: &[Expression]) -> Outcome {
        let is_flat = self.pc.options().form == Form::Flat && D::Integer::PRECISION.holds_bounds();
        let posted = is_flat
            && match global {
                Global::AllDifferent => self.all_different(terms, true)?,
                Global::AllDifferentByValue => self.all_different(terms, false)?,
                Global::Circuit { first } => self.circuit(terms, *first, true)?,
                Global::Subcircuit { first } => self.circuit(terms, *first, false)?,
                Global::Inverse { first } => self.inverse(terms, *first)?,
                Global::Table { width, rows } => self.table(terms, *width, rows)?,
                Global::Regular(automaton) => self.regular(terms, automaton)?,
                Global::Lexicographic { length, strict } => self.lexicographic(terms, *length, *strict)?,
                Global::Cumulative => self.cumulative(terms)?,
                Global::Disjunctive(empty) => self.disjunctive(terms, *empty)?,
                Global::NonOverlapping(empty) => self.non_overlapping(terms, *empty)?,
                Global::Occurrences(values) => self.occurrences(terms, values)?,
                Global::Count => self.count(terms)?,
                Global::Minimum => self.extremum::<true>(terms)?,
                Global::Maximum => self.extremum::<false>(terms)?,
                _ => false,
            };
        if posted { Ok(()) } else { self.post(&global.decompose(terms), self.view) }
    }
}
