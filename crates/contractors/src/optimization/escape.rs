//! Proves that an objective is unbounded along a line, on which each constraint is a polynomial in one unknown.

use lattice_core::{Rational, RealInterval};

use crate::algebra::elimination::BRIEF;
use crate::algebra::expansion::Expansion;
use crate::algebra::form::{Form, opposite};
use crate::algebra::polynomial::Polynomial;
use crate::arithmetic::boxes::interval;
use crate::graph::constraint::Sense;
use crate::interface::effort::Effort;
use crate::system::definition::System;

/// Whether the objective falls without end on the solutions, in about the direction of a point that is far away.
pub(super) fn escapes_toward(system: &System, point: &[f64], reach: f64, effort: &mut Effort<'_>) -> bool {
    [1.0, 2.0, 12.0, 1200.0].into_iter().any(|steps| {
        let variables = &point[..system.variables().len()];
        let direction: Vec<i64> =
            variables.iter().map(|value| (value / reach * steps).round() as i64).collect();
        escapes(system, point, &direction, effort).is_some()
    })
}

fn escapes(system: &System, point: &[f64], direction: &[i64], effort: &mut Effort<'_>) -> Option<()> {
    let formulation = system.formulation();
    let mut line = Expansion::new(&formulation.symbols, BRIEF);
    let is_linear = |form: &Form| form.terms.keys().all(|&symbol| symbol < direction.len());
    for row in formulation.rows.iter().filter(|row| row.sense == Sense::Equal && is_linear(&row.form)) {
        line.assume(&row.form, effort)?;
    }
    // The linear equations have the last word on the variables that they decide.
    let (lead, bounds) = (direction.iter().position(|&step| step != 0)?, system.declared_bounds());
    let mut sides: Vec<usize> = (0..direction.len()).filter(|&side| side != lead).collect();
    sides.sort_by_key(|&side| direction[side] != 0);
    for side in sides {
        let mut tie = Form::symbol(side);
        if direction[side] == 0 {
            let near = if point[side].abs() < 1e6 { point[side].round() } else { 0.0 };
            let inner = bounds[side].inner;
            tie.constant = opposite(&Rational::from_f64(near.max(inner.low()).min(inner.high()))?)?;
        } else {
            tie.terms.insert(lead, Rational::new(-direction[side], direction[lead])?);
        }
        if line.expand(&tie, effort)?.degree() > 0 {
            line.assume(&tie, effort)?;
        }
    }
    let leader = line.expand(&Form::symbol(lead), effort).filter(|_| !line.is_contradictory())?;
    let (monomial, slope) = leader.0.last_key_value()?;
    let (&unknown, is_rising) =
        (monomial.factors().first()?, (*slope > Rational::ZERO) == (direction[lead] > 0));
    // The sign of a polynomial far out on the line.
    let sign = |polynomial: &Polynomial| {
        polynomial.0.keys().flat_map(|monomial| monomial.factors()).all(|&x| x == unknown).then_some(())?;
        let sign = polynomial.0.last_key_value().map_or(0, |term| term.1.cmp(&Rational::ZERO) as i64);
        Some(if is_rising || polynomial.degree().is_multiple_of(2) { sign } else { -sign })
    };
    let mut far = vec![RealInterval::ZERO; system.dimension()];
    for (side, bounds) in bounds.iter().enumerate().take(direction.len()) {
        let value = line.expand(&Form::symbol(side), effort)?;
        // A slope may be any fraction, since the unknown can take only multiples of the denominators.
        let offset = value.0.get(&Default::default());
        (!system.is_whole(side) || offset.is_none_or(|offset| offset.to_integer().is_some())).then_some(())?;
        far[side] = match (value.value(), sign(&value)?) {
            (Some(value), _) => value.enclosure(),
            (None, 1) if bounds.exact[1].is_none() => interval(1e300, f64::INFINITY),
            (None, -1) if bounds.exact[0].is_none() => interval(f64::NEG_INFINITY, -1e300),
            _ => return None,
        };
        far[side].is_subset(bounds.inner).then_some(())?;
    }
    let objective = line.expand(&formulation.objective, effort)?;
    (objective.degree() > 0 && sign(&objective)? < 0).then_some(())?;
    for row in &formulation.rows {
        row.sense
            .holds_throughout(RealInterval::from_i64(sign(&line.expand(&row.form, effort)?)?))
            .then_some(())?;
    }
    let values = system.evaluate(&far);
    system.constraints().iter().all(|constraint| system.is_continuous(constraint, &values)).then_some(())
}
