//! Choosing between the propagators of a global constraint and its decomposition.

use lattice_core::global::Global;
use lattice_core::{Expression, Outcome, Variable};

use crate::Form;
use crate::compile::Compiler;
use crate::view::has_known_shape;

/// A lattice lists the members of an element exactly if they span fewer values than this.
const LISTED: u64 = 1024;

impl Compiler<'_> {
    /// Posts the global's own propagators or, where they cannot run, its decomposition.
    pub(in crate::compile) fn global(&mut self, global: &Global, terms: &[Expression]) -> Outcome {
        let (mut is_posted, was_lifted) = (false, self.is_lifted);
        if self.pc.options().form == Form::Flat {
            if self.precision.holds_bounds() {
                is_posted = self.on_words(global, terms)?;
            }
            let is_enough = has_known_shape(self.precision) || was_lifted || (is_posted && self.by_hull());
            if !is_enough {
                self.is_lifted = self.pc.post_lifted(global, terms, self.view);
                // On an element too wide to list, only the lattice's own operators know more than the hull.
                let is_listed = |variable: &Variable| {
                    self.pc.words().upper(*variable).abs_diff(self.pc.words().lower(*variable)) < LISTED
                };
                is_posted |=
                    self.is_lifted && terms.iter().flat_map(Expression::variables).all(|x| is_listed(&x));
            }
        }
        let outcome = if is_posted { Ok(()) } else { self.post(&global.decompose(terms), self.view) };
        self.is_lifted = was_lifted;
        outcome
    }

    /// Posts the propagators that run on machine words, and says whether the arguments allow that.
    fn on_words(&mut self, global: &Global, terms: &[Expression]) -> Outcome<bool> {
        Ok(match global {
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
            Global::AllDifferentExcept(exempt) => self.all_different_except(terms, exempt)?,
            Global::ValuePrecedence(chain) => self.value_precedence(terms, chain)?,
            Global::BinPacking { first, weights } => self.bin_packing(terms, *first, weights)?,
            _ => false,
        })
    }
}
