//! Decides on fractions that an equation follows from others.
//!
//! It is division by a set of polynomials, none of whose leading monomials divides another: see Cox, Little and
//! O'Shea, *Ideals, Varieties, and Algorithms*, chapter 2. On linear equations that is Gaussian elimination, and finds
//! every consequence. On others it may miss some, since only a few steps of Buchberger's algorithm are taken toward a
//! Gröbner basis.

use std::collections::BTreeMap;

use lattice_core::Rational;

use super::form::{opposite, over};
use super::polynomial::{Monomial, Polynomial};
use crate::interface::effort::Effort;

/// The most work, in the units of [`Effort`], for a proof that is needed and for a try that seldom succeeds.
pub(crate) const THOROUGH: usize = 1 << 26;
pub(crate) const BRIEF: usize = 1 << 22;
/// The most work once completion has begun.
const COMPLETION_WORK: usize = 1 << 17;
/// The work of a product and a sum of two short fractions.
const TERM_WORK: usize = 16;

/// Polynomials that are taken to be zero. Its methods give `None` once they have worked too long or are interrupted.
#[derive(Debug)]
pub(crate) struct Elimination {
    /// Each leading monomial with the lesser terms that it equals, under its greatest unknown.
    rules: BTreeMap<usize, Vec<(Monomial, Polynomial)>>,
    /// Whether they have no common zero.
    pub(crate) is_contradictory: bool,
    work_left: usize,
}

impl Elimination {
    pub(crate) fn new(most_work: usize) -> Self {
        Self { rules: BTreeMap::new(), is_contradictory: false, work_left: most_work }
    }

    /// Accounts for so many operations on fractions like `sample`.
    pub(crate) fn spend(&mut self, terms: usize, sample: &Rational, effort: &mut Effort<'_>) -> Option<()> {
        let work = terms * TERM_WORK * (1 + sample.bits() as usize / 32).pow(2);
        self.work_left = self.work_left.saturating_sub(work);
        effort.spend(work);
        (self.work_left > 0 && !effort.is_interrupted()).then_some(())
    }

    /// The remainder of a polynomial, which equals it at every common zero.
    pub(crate) fn reduce(&mut self, mut rest: Polynomial, effort: &mut Effort<'_>) -> Option<Polynomial> {
        let mut remainder = Polynomial::default();
        while let Some((monomial, weight)) = rest.0.pop_last() {
            let mut rules = monomial.powers().filter_map(|(unknown, _)| self.rules.get(&unknown)).flatten();
            let rule = rules.find_map(|(leading, lesser)| Some((monomial.over(leading)?, lesser)));
            let mut terms = 1;
            match rule {
                Some((quotient, lesser)) => {
                    rest.add_multiple(&weight, &quotient, lesser)?;
                    terms += lesser.0.len();
                }
                None => _ = remainder.0.insert(monomial.clone(), weight.clone()),
            }
            self.spend(terms, &weight, effort)?;
        }
        Some(remainder)
    }

    /// Adds the difference of the two ways to reduce a common multiple of two leading monomials, for each such pair.
    /// That can go on for long, so from here on little work is allowed.
    pub(crate) fn complete(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        self.work_left = self.work_left.min(COMPLETION_WORK);
        let rules: Vec<_> =
            self.rules.values().flatten().filter(|rule| rule.0.factors().len() > 1).cloned().collect();
        for (index, (first, first_lesser)) in rules.iter().enumerate() {
            self.spend(index / 8, &Rational::ONE, effort)?;
            for (second, second_lesser) in
                rules[..index].iter().filter(|rule| first.cofactor(&rule.0) != rule.0)
            {
                let mut difference = Polynomial::default();
                difference.add_multiple(&Rational::ONE, &first.cofactor(second), first_lesser)?;
                difference.add_multiple(&(-1).into(), &second.cofactor(first), second_lesser)?;
                self.assume(difference, effort)?;
            }
        }
        Some(())
    }

    /// Takes one more polynomial to be zero.
    pub(crate) fn assume(&mut self, zero: Polynomial, effort: &mut Effort<'_>) -> Option<()> {
        let mut pending = vec![zero];
        while let Some(zero) = pending.pop() {
            let mut rest = self.reduce(zero, effort)?;
            let Some((leading, weight)) = rest.0.pop_last() else { continue };
            let Some(&greatest) = leading.factors().first() else {
                self.is_contradictory = true;
                return Some(());
            };
            for rules in self.rules.range_mut(greatest..).map(|entry| entry.1) {
                for (multiple, mut lesser) in rules.extract_if(.., |rule| rule.0.over(&leading).is_some()) {
                    lesser.0.insert(multiple, (-1).into());
                    pending.push(lesser);
                }
            }
            let mut lesser = Polynomial::default();
            lesser.add(&opposite(&over(&Rational::ONE, &weight)?)?, &rest)?;
            self.rules.entry(greatest).or_default().push((leading, lesser));
        }
        Some(())
    }
}
