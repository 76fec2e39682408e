//! What a global constraint implies of the differences of its arguments.
//!
//! The propagators of a global read bounds and holes. On a relational domain it also gets the formulas below, whose
//! variables are the names of differences. They read, narrow and wait for all that its decomposition would, so the
//! global is never the weaker of the two. They only add strength: the propagators still decide the constraint, and
//! so a formula may be left out, or rest on a name that the domain holds only in part.

use std::collections::HashSet;

use lattice_core::global::{self, Empty, Global};
use lattice_core::{
    Expression, Formula, Formulas, Hold, Hull, Integer, Lattice, LinearForm, Outcome, Sort, Term, Terms,
    Variable,
};

use super::pairs::{FEW, select};
use super::sums::{FEW_ARGUMENTS, compares_arguments};
use crate::compile::target::Target;

/// Whether all that a global says of two arguments is that they differ.
pub(super) fn is_about_disequalities(global: &Global) -> bool {
    use Global::{AllDifferent, AllDifferentByValue, Circuit, Inverse, Subcircuit};
    matches!(global, AllDifferent | AllDifferentByValue | Circuit { .. } | Subcircuit { .. } | Inverse { .. })
}

/// Whether a global gets its whole decomposition as well. The formulas of this module treat each argument as one
/// variable of its own. Where arguments share a variable, or one has several, the decomposition finds more: there
/// variables cancel, and other sums get names.
pub(super) fn needs_decomposition(pc: &dyn Target, global: &Global, mut arguments: &[Expression]) -> bool {
    match global {
        // With one term, the decomposition is an equation, which the domain may take whole.
        Global::Minimum | Global::Maximum => return arguments.len() == 2,
        // An exact count stands twice, as its own least and most.
        Global::Count => match arguments {
            [.., least, most] if least.is_same(most) => arguments = &arguments[..arguments.len() - 1],
            _ => {}
        },
        // These have no formulas of their own here.
        Global::AllDifferentExcept(_) | Global::BinPacking { .. } => return arguments.len() <= FEW_ARGUMENTS,
        Global::Inverse { .. } => {}
        _ if compares_arguments(global) => {}
        _ => return false,
    }
    let mut seen = HashSet::new();
    arguments.len() <= FEW_ARGUMENTS
        && arguments.iter().any(|argument| {
            let mut open = argument.variables();
            open.retain(|variable| variable.sort() == Sort::Integer && pc.words().fixed(*variable).is_none());
            open.len() > 1 || open.iter().any(|variable| !seen.insert(*variable))
        })
}

/// Formulas on names that hold wherever the global does. There are none if the domain tracks nothing of it.
pub(super) fn implied_on_differences(
    pc: &mut dyn Target,
    global: &Global,
    arguments: &[Expression],
) -> Outcome<Vec<Formula>> {
    let terms: Vec<Term> = arguments.iter().cloned().map(Term::from).collect();
    let mut implied = Implied { pc, formulas: Vec::new() };
    match (global, &terms[..]) {
        (Global::Inverse { .. }, _) => {
            terms.chunks(terms.len().max(2) / 2).try_for_each(|side| implied.all_different(side))?
        }
        _ if is_about_disequalities(global) => implied.all_different(&terms)?,
        (Global::Disjunctive(empty), _) => implied.apart(&terms, 1, *empty)?,
        (Global::NonOverlapping(empty), _) => implied.apart(&terms, 2, *empty)?,
        (Global::Cumulative, [tasks @ .., capacity]) => implied.cumulative(tasks, capacity)?,
        (Global::Lexicographic { length, strict }, _) => implied.lexicographic(&terms, *length, *strict)?,
        (Global::Count, [terms @ .., value, least, most]) => implied.count(terms, value, [least, most])?,
        _ => {}
    }
    Ok(implied.formulas)
}

struct Implied<'a> {
    pc: &'a mut dyn Target,
    formulas: Vec<Formula>,
}

/// A comparison of arguments, on a name if it got one.
struct Atom {
    formula: Formula,
    is_named: bool,
}

fn variables(terms: &[Term]) -> Vec<Variable> {
    terms.iter().flat_map(|term| term.expression().variables()).collect()
}

impl Implied<'_> {
    /// Two terms differ. That is no reason to relate them, so only those that are related already count.
    fn all_different(&mut self, terms: &[Term]) -> Outcome {
        let mut is_related =
            |variable: &Variable| self.pc.related().contains(*variable) || self.is_fixed(*variable);
        let (terms, items): (Vec<_>, Vec<_>) = (terms.iter())
            .map(|term| (term, term.expression().variables()))
            .filter(|(_, variables)| variables.iter().all(&mut is_related))
            .unzip();
        for [a, b] in select(&items, self.pc) {
            let atom = self.atom(terms[a].differs_from(terms[b]))?;
            self.formulas.extend(atom.is_named.then_some(atom.formula));
        }
        Ok(())
    }

    /// Of two boxes, one ends before the other starts along some axis. A box is its corner and then its size.
    fn apart(&mut self, terms: &[Term], axes: usize, empty: Empty) -> Outcome {
        let boxes: Vec<&[Term]> = terms.chunks(2 * axes).collect();
        let corners: Vec<_> = boxes.iter().map(|sides| variables(&sides[..axes])).collect();
        for pair in select(&corners, self.pc) {
            let [a, b] = pair.map(|at| boxes[at]);
            let mut ways = Vec::new();
            for axis in 0..axes {
                ways.push(self.before(&a[axis], &a[axes + axis], &b[axis])?);
                ways.push(self.before(&b[axis], &b[axes + axis], &a[axis])?);
            }
            for size in a[axes..].iter().chain(&b[axes..]) {
                if empty == Empty::Anywhere && Hull::point(0).is_within(&self.hull(size)) {
                    ways.push(self.atom(size.equals(0))?);
                }
            }
            if ways.iter().any(|way| way.is_named) {
                self.any(None, ways)?;
            }
        }
        Ok(())
    }

    /// The tasks that surely run when another starts leave room for it.
    fn cumulative(&mut self, tasks: &[Term], capacity: &Term) -> Outcome {
        let tasks: &[[Term; 3]] = tasks.as_chunks().0;
        let starts: Vec<_> = tasks.iter().map(|task| variables(&task[..1])).collect();
        let mut partners = vec![Vec::new(); tasks.len()];
        for [a, b] in select(&starts, self.pc) {
            partners[a].push(b);
            partners[b].push(a);
        }
        for ([time, duration, demand], partners) in tasks.iter().zip(partners) {
            // Each other task starts later, or has ended, or else counts.
            let mut escapes = Vec::with_capacity(partners.len());
            for [start, duration, _] in partners.iter().map(|other| &tasks[*other]) {
                escapes.push([self.before(time, &1.into(), start)?, self.before(start, duration, time)?]);
            }
            if !escapes.iter().flatten().any(|escape| escape.is_named) {
                continue;
            }
            let own = self.atom(duration.at_most(0))?;
            let mut load = vec![demand * self.unless(vec![own])?];
            for (other, escapes) in partners.into_iter().zip(escapes) {
                load.push(&tasks[other][2] * self.unless(escapes.into())?);
            }
            self.formulas.push(Term::sum(load).at_most(capacity));
        }
        Ok(())
    }

    /// The same order, with each pair of letters replaced by their difference and zero.
    fn lexicographic(&mut self, terms: &[Term], length: usize, strict: bool) -> Outcome {
        let (mut left, mut right, mut is_named) = (terms[..length].to_vec(), terms[length..].to_vec(), false);
        for (a, b) in left.iter_mut().zip(&mut right) {
            let form = LinearForm::of_difference(a.expression(), b.expression());
            let Some(difference) = self.pc.sum_by_name(&form, &mut Hold::Wholly)? else { continue };
            is_named = true;
            // A plain variable against a constant needs no hidden variable.
            let form = LinearForm::of(&difference);
            (*a, *b) = match (form.variables(), form.others()) {
                ([(sign, name)], []) if *sign == Integer::ONE => (name.into(), (-form.constant()).into()),
                ([(sign, name)], []) if -sign == Integer::ONE => {
                    (form.constant().clone().into(), name.into())
                }
                _ => (difference.into(), 0.into()),
            };
        }
        if is_named {
            let order = if strict {
                global::lexicographic_less(left, right)
            } else {
                global::lexicographic_at_most(left, right)
            };
            let named = self.pc.with_names(order.expression(), &mut Hold::Wholly)?;
            self.formulas.push(named.map_or(order, Formula::from));
        }
        Ok(())
    }

    /// The terms that equal the value are as many as the limits allow. Of many terms, only those that are
    /// related to the value are looked at.
    fn count(&mut self, terms: &[Term], value: &Term, [least, most]: [&Term; 2]) -> Outcome {
        let mut classes = |term: &Term| -> Vec<Variable> {
            term.expression()
                .variables()
                .into_iter()
                .map(|variable| self.pc.related().class(variable))
                .collect()
        };
        let of_value = classes(value);
        let is_near =
            |term: &&Term| terms.len() <= FEW || classes(term).iter().any(|own| of_value.contains(own));
        let near: Vec<&Term> = terms.iter().filter(is_near).collect();
        let equations: Vec<Atom> =
            near.iter().map(|term| self.atom(term.equals(value))).collect::<Outcome<_>>()?;
        if equations.iter().any(|equation| equation.is_named) {
            let total = Term::sum(equations.into_iter().map(|equation| equation.formula));
            let others = (terms.len() - near.len()) as i64;
            self.formulas.extend([(&total + others).at_least(least), total.at_most(most)]);
        }
        Ok(())
    }

    /// `start + size ≤ next`
    fn before(&mut self, start: &Term, size: &Term, next: &Term) -> Outcome<Atom> {
        let whole = self.atom((start + size).at_most(next))?;
        if whole.is_named || matches!(size.expression(), Expression::Integer(_)) {
            return Ok(whole);
        }
        // A domain that cannot track three variables may still track the gap that the size must fit in.
        let gap = LinearForm::of_difference(next.expression(), start.expression());
        Ok(match self.pc.sum_by_name(&gap, &mut Hold::Wholly)? {
            Some(gap) => Atom { formula: size.at_most(gap), is_named: true },
            None => whole,
        })
    }

    fn atom(&mut self, comparison: Formula) -> Outcome<Atom> {
        Ok(match self.pc.with_names(comparison.expression(), &mut Hold::Wholly)? {
            Some(named) => Atom { formula: named.into(), is_named: true },
            None => Atom { formula: comparison, is_named: false },
        })
    }

    /// Requires `literal` or one of `ways`. Each way gets a Boolean that implies it, since those constraints sit
    /// in the watch lists and cost far less than a tape would.
    fn any(&mut self, literal: Option<Variable>, ways: Vec<Atom>) -> Outcome {
        let mut clause: Vec<Formula> = literal.into_iter().map(Formula::from).collect();
        let mut ways = ways.into_iter().map(|way| way.formula).peekable();
        while let Some(way) = ways.next() {
            // The last of two needs no Boolean of its own.
            let is_second_and_last = clause.len() == 1 && ways.peek().is_none();
            match if is_second_and_last { None } else { self.boolean()? } {
                Some(guard) => {
                    self.formulas.push(guard.implies(way));
                    clause.push(guard.into());
                }
                None => clause.push(way),
            }
        }
        self.formulas.push(Formula::any(clause));
        Ok(())
    }

    /// A term in 0..1 that is 1 unless one of `escapes` holds.
    fn unless(&mut self, escapes: Vec<Atom>) -> Outcome<Term> {
        let Some(counts) = self.boolean()? else {
            return Ok((!Formula::any(escapes.into_iter().map(|escape| escape.formula))).into());
        };
        self.any(Some(counts), escapes)?;
        Ok(counts.into())
    }

    /// A new Boolean, if one can be added and the lattice can tell its value.
    fn boolean(&mut self) -> Outcome<Option<Variable>> {
        if !self.pc.can_add_variables() || !self.pc.words().precision().holds_bounds() {
            return Ok(None);
        }
        let boolean = self.pc.add_variable();
        self.pc.confine(boolean, &(0..=1).into())?;
        Ok(Some(boolean))
    }

    fn is_fixed(&self, variable: Variable) -> bool {
        variable.sort() == Sort::Integer && self.pc.words().fixed(variable).is_some()
    }

    fn hull(&self, term: &Term) -> Hull {
        term.expression().hull(|variable| self.pc.words().hull(variable))
    }
}
