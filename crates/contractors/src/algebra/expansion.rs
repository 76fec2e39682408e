//! Expands forms into polynomials, given that some of them are zero.
//!
//! A term that is no polynomial, such as exp(x + y), is one more unknown. Its arguments are reduced first, so it
//! cancels against an equal term however that is written.

use std::collections::BTreeMap;

use lattice_core::{Rational, RealBinary, RealInterval, RealUnary};

use super::elimination::Elimination;
use super::form::{Form, Symbol, over};
use super::polynomial::Polynomial;
use crate::interface::effort::Effort;

/// A product with more terms or a higher degree is left as an unknown.
const MOST_TERMS: usize = 1 << 12;
const MOST_DEGREE: usize = 32;
const COMPLETION_ROUNDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Function {
    Unary(RealUnary),
    Binary(RealBinary),
}

/// What it gives holds at each point where the assumptions hold and every expanded form is defined.
/// Its methods give `None` once they have worked too long or are interrupted.
#[derive(Debug)]
pub(crate) struct Expansion<'a> {
    symbols: &'a [Symbol],
    elimination: Elimination,
    /// The symbols that have been expanded since the last assumption.
    expanded: BTreeMap<usize, Polynomial>,
    /// The unknowns that stand for functions of these arguments. They come after the symbols.
    applications: BTreeMap<Vec<Polynomial>, Vec<(Function, usize)>>,
    unknowns: usize,
}

impl<'a> Expansion<'a> {
    pub(crate) fn new(symbols: &'a [Symbol], most_work: usize) -> Self {
        let (elimination, (expanded, applications)) = (Elimination::new(most_work), Default::default());
        Self { symbols, elimination, expanded, applications, unknowns: symbols.len() }
    }

    /// Whether the assumptions were found to hold nowhere.
    pub(crate) fn is_contradictory(&self) -> bool {
        self.elimination.is_contradictory
    }

    /// Takes a form to be zero.
    pub(crate) fn assume(&mut self, zero: &Form, effort: &mut Effort<'_>) -> Option<()> {
        let zero = self.expand(zero, effort)?;
        self.expanded.clear();
        self.elimination.assume(zero, effort)
    }

    /// The value of a form, if the assumptions can be shown to fix it.
    pub(crate) fn value(&mut self, form: &Form, effort: &mut Effort<'_>) -> Option<Rational> {
        for _ in 0..COMPLETION_ROUNDS {
            if let Some(value) = self.expand(form, effort)?.value() {
                return Some(value);
            }
            self.expanded.clear();
            self.elimination.complete(effort)?;
        }
        self.expand(form, effort)?.value()
    }

    /// The form as a polynomial. An unknown that is a variable or a constant has the position of its symbol.
    pub(crate) fn expand(&mut self, form: &Form, effort: &mut Effort<'_>) -> Option<Polynomial> {
        let mut pending: Vec<usize> = form.terms.keys().copied().collect();
        while let Some(&symbol) = pending.last() {
            let count = pending.len();
            if !self.expanded.contains_key(&symbol) {
                pending.extend(self.symbols[symbol].arguments().filter(|x| !self.expanded.contains_key(x)));
                if pending.len() > count {
                    continue;
                }
                let polynomial = self.symbol(symbol, effort)?;
                self.expanded.insert(symbol, polynomial);
            }
            pending.pop();
        }
        self.sum(form, effort)
    }

    fn sum(&mut self, form: &Form, effort: &mut Effort<'_>) -> Option<Polynomial> {
        let mut sum = Polynomial::constant(form.constant.clone());
        for (symbol, weight) in &form.terms {
            sum.add(weight, &self.expanded[symbol])?;
            self.elimination.spend(self.expanded[symbol].0.len(), weight, effort)?;
        }
        self.elimination.reduce(sum, effort)
    }

    /// Expands a symbol whose arguments are expanded.
    fn symbol(&mut self, symbol: usize, effort: &mut Effort<'_>) -> Option<Polynomial> {
        let symbols = self.symbols;
        match symbols[symbol] {
            Symbol::Variable | Symbol::Constant(_) => Some(Polynomial::unknown(symbol)),
            Symbol::Sum(ref form) => self.sum(form, effort),
            Symbol::Unary(operator, x) => self.unary(operator, self.expanded[&x].clone(), effort),
            Symbol::Binary(operator, x, y) => {
                self.binary(operator, self.expanded[&x].clone(), self.expanded[&y].clone(), effort)
            }
        }
    }

    fn unary(&mut self, operator: RealUnary, x: Polynomial, effort: &mut Effort<'_>) -> Option<Polynomial> {
        let x = self.elimination.reduce(x, effort)?;
        let by_interval = |x: &Rational| as_fraction(operator.forward(x.enclosure()));
        if let Some(value) = x.value().and_then(|x| operator.exact(&x).or_else(|| by_interval(&x))) {
            return Some(Polynomial::constant(value));
        }
        let one = Polynomial::constant(Rational::ONE);
        match operator {
            RealUnary::Square => return self.product(x.clone(), x, effort),
            RealUnary::IntegerPower(exponent) if exponent.unsigned_abs() as usize <= MOST_DEGREE => {
                let base = if exponent < 0 { self.reciprocal(x, effort)? } else { x };
                return (0..exponent.abs())
                    .try_fold(one, |power, _| self.product(power, base.clone(), effort));
            }
            RealUnary::Sin if self.is_whole_multiple_of_pi(&x) => return Some(Polynomial::default()),
            _ => {}
        }
        let value = self.application(Function::Unary(operator), vec![x.clone()]);
        let square = match operator {
            RealUnary::SquareRoot => x,
            RealUnary::Cos => {
                let (sine, mut square) = (self.application(Function::Unary(RealUnary::Sin), vec![x]), one);
                square.add(&(-1).into(), &sine.times(&sine)?)?;
                square
            }
            _ => return Some(value),
        };
        self.identify(value.times(&value)?, &square, effort).map(|()| value)
    }

    fn binary(
        &mut self,
        operator: RealBinary,
        x: Polynomial,
        y: Polynomial,
        effort: &mut Effort<'_>,
    ) -> Option<Polynomial> {
        let (x, y) = (self.elimination.reduce(x, effort)?, self.elimination.reduce(y, effort)?);
        if let Some(value) = x.value().zip(y.value()).and_then(|(x, y)| {
            operator.exact(&x, &y).or_else(|| as_fraction(operator.forward(x.enclosure(), y.enclosure())))
        }) {
            return Some(Polynomial::constant(value));
        }
        match operator {
            RealBinary::Multiply => self.product(x, y, effort),
            RealBinary::Divide => {
                let reciprocal = self.reciprocal(y, effort)?;
                self.product(x, reciprocal, effort)
            }
            _ => Some(self.application(Function::Binary(operator), vec![x, y])),
        }
    }

    fn product(&mut self, x: Polynomial, y: Polynomial, effort: &mut Effort<'_>) -> Option<Polynomial> {
        let terms = x.0.len() * y.0.len();
        if terms > MOST_TERMS || x.degree() + y.degree() > MOST_DEGREE {
            return Some(self.application(Function::Binary(RealBinary::Multiply), vec![x, y]));
        }
        self.elimination.spend(terms, x.0.values().next().unwrap_or(&Rational::ONE), effort)?;
        self.elimination.reduce(x.times(&y)?, effort)
    }

    fn reciprocal(&mut self, x: Polynomial, effort: &mut Effort<'_>) -> Option<Polynomial> {
        if let Some(value) = x.value() {
            return over(&Rational::ONE, &value).map(Polynomial::constant);
        }
        let value = self.application(Function::Unary(RealUnary::IntegerPower(-1)), vec![x.clone()]);
        self.identify(value.times(&x)?, &Polynomial::constant(Rational::ONE), effort).map(|()| value)
    }

    /// Records an identity that a function satisfies wherever it is defined.
    fn identify(&mut self, mut left: Polynomial, right: &Polynomial, effort: &mut Effort<'_>) -> Option<()> {
        left.add(&(-1).into(), right)?;
        self.elimination.assume(left, effort)
    }

    fn application(&mut self, function: Function, arguments: Vec<Polynomial>) -> Polynomial {
        let known = self.applications.entry(arguments).or_default();
        let unknown = known.iter().find(|entry| entry.0 == function).map(|entry| entry.1);
        Polynomial::unknown(unknown.unwrap_or_else(|| {
            known.push((function, self.unknowns));
            self.unknowns += 1;
            self.unknowns - 1
        }))
    }

    fn is_whole_multiple_of_pi(&self, x: &Polynomial) -> bool {
        let is_pi =
            |unknown: usize| matches!(self.symbols.get(unknown), Some(Symbol::Constant(RealInterval::PI)));
        x.0.iter().all(|(monomial, weight)| {
            matches!(*monomial.factors(), [unknown] if is_pi(unknown)) && weight.to_integer().is_some()
        })
    }
}

fn as_fraction(value: RealInterval) -> Option<Rational> {
    Rational::from_f64(value.low()).filter(|_| value.is_point())
}
