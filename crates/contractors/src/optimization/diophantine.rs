//! Refutes linear equations that have no solution in whole numbers, which no search of an unbounded box could do.
//!
//! Changes of variable that keep whole numbers whole run Euclid's algorithm on the weights of an equation, until one
//! weight is 1 and its variable can be eliminated: see Knuth, *The Art of Computer Programming*, section 4.5.2.

use lattice_core::{Rational, RealUnary};
use num_integer::Integer as _;

use crate::algebra::form::{Form, opposite, over};
use crate::interface::effort::Effort;

/// The most terms that it rewrites.
const MOST_TERMS: usize = 1 << 18;

/// The greatest number of which the terms of a form always add up to a multiple, if they are all whole.
pub(super) fn step(form: &Form, is_whole: &[bool]) -> Option<Rational> {
    (!form.terms.is_empty() && form.terms.keys().all(|&symbol| is_whole[symbol])).then_some(())?;
    let numerators = form.terms.values().map(|weight| weight.numerator().to_big());
    let denominators = form.terms.values().map(|weight| weight.denominator().to_big());
    Rational::new(
        numerators.fold(0.into(), |all, one| one.gcd(&all)),
        denominators.reduce(|all, one| one.lcm(&all))?,
    )
}

/// Whether the forms cannot all be zero. `None` if it gives up.
pub(super) fn is_unsolvable(
    mut equations: Vec<Form>,
    is_whole: &[bool],
    effort: &mut Effort<'_>,
) -> Option<bool> {
    let mut terms = 0;
    // A real variable takes one equation with it, so those come first.
    let has_real = |form: &Form| form.terms.keys().any(|&symbol| !is_whole[symbol]);
    while !equations.is_empty() {
        let index = equations.iter().position(has_real).unwrap_or(0);
        let (equation, step) = (&equations[index], step(&equations[index], is_whole));
        if let Some(step) = &step
            && over(&equation.constant, step)?.to_integer().is_none()
        {
            return Some(true);
        }
        let size = |weight: &Rational| RealUnary::Absolute.exact(weight);
        let Some((&pivot, weight)) =
            equation.terms.iter().min_by_key(|term| (is_whole[*term.0], size(term.1)))
        else {
            if equations.swap_remove(index).constant != Rational::ZERO {
                return Some(true);
            }
            continue;
        };
        // The pivot is replaced by itself less `change`.
        let mut change = Form::constant(Rational::ZERO);
        change.add(&over(&Rational::ONE, weight)?, equation)?;
        if step.is_some() && step != size(weight) {
            change.constant = Rational::ZERO;
            change.terms.values_mut().for_each(|ratio| *ratio = ratio.floor().into());
            change.terms.retain(|&symbol, ratio| symbol != pivot && *ratio != Rational::ZERO);
        }
        terms += equations.len();
        for equation in &mut equations {
            let Some(weight) = equation.terms.get(&pivot) else { continue };
            let work = change.terms.len() * (1 + weight.bits() as usize / 16);
            equation.add(&opposite(weight)?, &change)?;
            terms += work;
            effort.spend(16 * work);
        }
        (terms <= MOST_TERMS && !effort.is_interrupted()).then_some(())?;
    }
    Some(false)
}
