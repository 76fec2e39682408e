//! Finds a ray along which every solution stays one, and the objective falls without end.

use lattice_core::Rational;
use num_rational::BigRational;
use simplex::ExactProgram;

use super::program::{big, big_terms};
use crate::algebra::form::{Form, Symbol};
use crate::graph::constraint::Sense;
use crate::interface::effort::Effort;
use crate::system::definition::System;

const MOST_WORK: usize = 1 << 27;

/// The ray moves only variables that occur linearly, so it is a point of a linear program, which is checked
/// exactly. Its direction is rational, so a multiple of it keeps whole variables whole.
pub(super) fn has_improving_ray(system: &System, effort: &mut Effort<'_>) -> bool {
    let formulation = system.formulation();
    // Such a constant may stand for an expression in any of the variables.
    let is_opaque = |symbol: &Symbol| matches!(symbol, Symbol::Constant(value) if !value.is_bounded());
    if formulation.symbols.iter().any(is_opaque) {
        return false;
    }
    let (zero, mut program) = (big(&Rational::ZERO), ExactProgram::new());
    let mut can_move = false;
    for (side, bounds) in system.declared_bounds().iter().enumerate() {
        let ends = [system.domain()[side].low(), system.domain()[side].high()];
        let [low, high] = [0, 1].map(|end| {
            let is_open =
                ends[end].is_infinite() && bounds.exact[end].is_none() && formulation.is_linear[side];
            can_move |= is_open && formulation.objective.terms.contains_key(&side);
            Some(if is_open { big(&(2 * end as i64 - 1).into()) } else { zero.clone() })
        });
        program.add_column(low, high);
    }
    if !can_move {
        return false;
    }
    let slopes = |form: &Form| -> Vec<(usize, BigRational)> {
        big_terms(form).into_iter().filter(|term| term.0 < system.dimension()).collect()
    };
    for row in &formulation.rows {
        effort.spend(64 * row.form.terms.len());
        let is_two_sided = matches!(row.sense, Sense::Equal | Sense::NotEqual);
        program.add_row(is_two_sided.then(|| zero.clone()), Some(zero.clone()), slopes(&row.form));
    }
    let objective = slopes(&formulation.objective);
    program.minimize(&objective, MOST_WORK);
    let change =
        |ray: &[BigRational]| objective.iter().map(|(side, slope)| slope * &ray[*side]).sum::<BigRational>();
    program.point().is_some_and(|ray| change(ray) < zero)
}
