//! The nonlinear rows multiplied out, for boxes with missing bounds, where nested products lose all they know.
//!
//! Each monomial gets a range from the rows that have it. Where two differ by a power of one unknown, their quotient
//! bounds that: x·y·z = 4 and y·z ≤ 6 keep x from zero, although y and z have no bounds.

use std::collections::BTreeMap;

use lattice_core::{Outcome, RealBinary, RealInterval, RealUnary};

use super::growth::{Powers, Term, power, sizes};
use super::ranges::{LinearRow, narrow};
use crate::algebra::elimination::BRIEF;
use crate::algebra::expansion::Expansion;
use crate::algebra::form::{Form, Symbol};
use crate::algebra::formulation::Formulation;
use crate::arithmetic::boxes::interval;
use crate::graph::constraint::Sense;
use crate::interface::effort::Effort;

#[derive(Clone, Debug)]
pub(super) struct Monomials {
    /// Each is at most zero. One is the objective less its side.
    polynomials: Vec<Vec<Term>>,
    /// The position of each monomial, and the polynomials as sums of them.
    positions: BTreeMap<Powers, usize>,
    rows: Vec<LinearRow>,
}

impl Monomials {
    pub(super) fn new(formulation: &Formulation, effort: &mut Effort<'_>) -> Self {
        // What is no polynomial is an unknown of its own, whose range is that of its symbol.
        let opaque = |symbol: &Symbol| match symbol {
            Symbol::Sum(_)
            | Symbol::Constant(_)
            | Symbol::Unary(RealUnary::Square | RealUnary::IntegerPower(0..), _)
            | Symbol::Binary(RealBinary::Multiply, ..) => symbol.clone(),
            _ => Symbol::Variable,
        };
        let symbols: Vec<Symbol> = formulation.symbols.iter().map(opaque).collect();
        let mut expansion = Expansion::new(&symbols, BRIEF);
        let mut expand = |form: &Form| -> Option<Vec<Term>> {
            form.terms.keys().any(|&symbol| symbol >= formulation.dimension()).then_some(())?;
            let mut terms = Vec::new();
            for (monomial, weight) in expansion.expand(form, effort)?.0 {
                let (mut weight, mut powers) = (weight.enclosure(), Powers::new());
                for (unknown, exponent) in monomial.powers() {
                    match *symbols.get(unknown)? {
                        Symbol::Constant(value) => weight = weight * power(value, exponent),
                        _ => powers.push((unknown, exponent)),
                    }
                }
                terms.push((weight, powers));
            }
            Some(terms)
        };
        let mut objective = formulation.objective.clone();
        objective.terms.insert(formulation.dimension() - 1, (-1).into());
        let mut polynomials = Vec::from_iter(expand(&objective));
        for row in formulation.rows.iter().filter(|row| row.sense != Sense::NotEqual) {
            let Some(terms) = expand(&row.form) else { continue };
            if row.sense == Sense::Equal {
                polynomials.push(terms.iter().map(|(weight, powers)| (-*weight, powers.clone())).collect());
            }
            polynomials.push(terms);
        }
        let mut positions = BTreeMap::new();
        let mut place = |(weight, powers): &Term| {
            let next = positions.len();
            (*positions.entry(powers.clone()).or_insert(next), *weight)
        };
        let range = RealInterval::NON_POSITIVE;
        let rows = polynomials
            .iter()
            .map(|terms| LinearRow { terms: terms.iter().map(&mut place).collect(), range });
        Self { rows: rows.collect(), polynomials, positions }
    }

    /// Narrows the ranges of the symbols.
    pub(super) fn narrow(&self, ranges: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        let mut values = vec![RealInterval::ONE; self.positions.len()];
        for (powers, &position) in &self.positions {
            values[position] =
                powers.iter().fold(RealInterval::ONE, |product, &(x, k)| product * power(ranges[x], k));
        }
        self.rows.iter().try_for_each(|row| row.revise(row.range, &mut values).map(drop))?;
        for (powers, &position) in &self.positions {
            for (index, &(unknown, most)) in powers.iter().enumerate() {
                for exponent in 1..=most {
                    let mut rest = powers.clone();
                    rest[index].1 -= exponent;
                    rest.retain(|factor| factor.1 > 0);
                    let Some(&other) = self.positions.get(&rest) else { continue };
                    let own = power(ranges[unknown], exponent);
                    let own = RealBinary::Multiply.backward(values[position], own, values[other]).0;
                    let root = RealUnary::IntegerPower(exponent as i32).backward(own, ranges[unknown]);
                    narrow(&mut ranges[unknown], root)?;
                }
            }
        }
        for terms in &self.polynomials {
            effort.spend(32 * terms.len());
            for (symbol, size) in sizes(terms, ranges).unwrap_or_default() {
                narrow(&mut ranges[symbol], interval(-size, size))?;
            }
        }
        Ok(())
    }
}
