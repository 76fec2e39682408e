//! Sparse Gaussian elimination in rational numbers, within a budget.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::Zero;

use super::rational::{add, product, to_float};

/// `Σ coefficient · unknown = constant`, with no zero coefficient.
#[derive(Clone, Debug, Default)]
pub(super) struct Equation {
    pub(super) terms: BTreeMap<usize, BigRational>,
    pub(super) constant: BigRational,
}

impl Equation {
    pub(super) fn add_term(&mut self, unknown: usize, coefficient: BigRational) {
        let sum = self.terms.entry(unknown).or_default();
        add(sum, coefficient);
        if sum.is_zero() {
            self.terms.remove(&unknown);
        }
    }
}

/// The cost of an operation on a fraction, whose reduction is quadratic in its length.
fn cost(number: &BigRational) -> usize {
    let words = 1 + (number.numer().bits() + number.denom().bits()) as usize / 64;
    words * (16 + words)
}

/// Changes as few of `values` as the equations determine, so that they hold. An equation that contradicts
/// others is passed over, so the caller must check the result. `None` if the budget runs out.
///
/// Where there is a choice, the unknown whose term is largest is changed, since it changes least in proportion.
pub(super) fn satisfy(
    mut equations: Vec<Equation>,
    values: &mut [BigRational],
    budget: &mut usize,
) -> Option<()> {
    let sizes: Vec<f64> = values.iter().map(|value| to_float(value).abs()).collect();
    let mut uses = vec![Vec::new(); values.len()];
    let mut waiting = BTreeSet::new();
    for (index, equation) in equations.iter().enumerate() {
        equation.terms.keys().for_each(|&unknown| uses[unknown].push(index));
        waiting.insert((equation.terms.len(), index));
    }
    let mut solved = Vec::new();
    while let Some((_, index)) = waiting.pop_first() {
        let mut equation = std::mem::take(&mut equations[index]);
        let merit = |(&unknown, coefficient): (&usize, &BigRational)| {
            (to_float(coefficient).abs() * sizes[unknown] / uses[unknown].len() as f64, unknown)
        };
        let best = equation.terms.iter().map(merit).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((unknown, pivot)) = best.and_then(|(_, unknown)| equation.terms.remove_entry(&unknown))
        else {
            continue;
        };
        for other in std::mem::take(&mut uses[unknown]) {
            let target = &mut equations[other];
            let Some(coefficient) = target.terms.remove(&unknown) else { continue };
            waiting.remove(&(target.terms.len() + 1, other));
            let factor = -coefficient / &pivot;
            *budget = budget.checked_sub(cost(&factor) + cost(&equation.constant))?;
            add(&mut target.constant, product(&factor, &equation.constant));
            for (&unknown, coefficient) in &equation.terms {
                *budget = budget.checked_sub(cost(&factor) + cost(coefficient))?;
                if !target.terms.contains_key(&unknown) {
                    uses[unknown].push(other);
                }
                target.add_term(unknown, product(&factor, coefficient));
            }
            waiting.insert((target.terms.len(), other));
        }
        solved.push((unknown, pivot, equation));
    }
    for (unknown, pivot, Equation { terms, mut constant }) in solved.into_iter().rev() {
        for (other, coefficient) in terms {
            *budget = budget.checked_sub(cost(&values[other]) + cost(&coefficient))?;
            add(&mut constant, -product(&coefficient, &values[other]));
        }
        values[unknown] = constant / pivot;
    }
    Some(())
}
