//! Proofs of a solution where the constraints leave no room: at a degenerate vertex, or on dependent equations.
//!
//! Variables at a bound are fixed to it exactly, and the inequalities that are tight are taken as equations. Floating
//! point picks independent ones among these, and the interval Newton operator proves a root of those. Each other
//! constraint must hold by interval evaluation, or follow from them by exact elimination.

use std::sync::Arc;

use lattice_core::{Rational, RealBinary, RealInterval, RealUnary};

use super::existence::enclose_root;
use crate::algebra::elimination::THOROUGH;
use crate::algebra::expansion::Expansion;
use crate::algebra::form::{Form, Symbol, opposite};
use crate::algebra::formulation::Formulation;
use crate::algebra::gradients::Gradients;
use crate::graph::constraint::Sense;
use crate::interface::effort::Effort;
use crate::newton::factorization::Factorization;
use crate::newton::operator::NewtonOperator;
use crate::system::bounds::DeclaredBounds;
use crate::system::definition::System;

/// A constraint or a bound is tight if it is met to within this share of its size.
const TIGHT: f64 = 1e-8;
/// A point that misses a constraint by more than this share is not worth a proof.
const NEAR: f64 = 1e-5;
/// A row is dependent if elimination leaves less than this share of its gradient.
const DEPENDENT: f64 = 1e-6;
/// At a singular solution only exact values can be checked. So the later tries also fix each variable that is within
/// a distance of a fraction with a denominator.
const GRIDS: [(f64, i64); 3] = [(0.0, 1), (1e-7, 6000), (1e-3, 20)];

/// The exact value of each variable that is fixed.
type Fixed = Vec<Option<Rational>>;

#[derive(Clone, Debug)]
pub(super) struct ActiveSet {
    system: System,
    formulation: Arc<Formulation>,
    bounds: Arc<[DeclaredBounds]>,
    gradients: Gradients,
}

impl ActiveSet {
    pub(super) fn new(system: &System, bounds: Arc<[DeclaredBounds]>) -> Self {
        let formulation = system.formulation();
        Self { system: system.clone(), gradients: Gradients::new(&formulation), formulation, bounds }
    }

    /// Whether the point nearly satisfies the constraints, with an objective below `cutoff`.
    pub(super) fn is_promising(&mut self, point: &[f64], cutoff: f64, effort: &mut Effort<'_>) -> bool {
        self.gradients.evaluate(&self.formulation.symbols, point, effort);
        let rows = &self.formulation.rows;
        self.gradients.forms[rows.len()].value(&self.gradients.values) < cutoff
            && rows.iter().enumerate().all(|(index, row)| match row.sense {
                Sense::Equal => self.residual(index).abs() <= NEAR,
                Sense::NotEqual => true,
                Sense::Less | Sense::LessEqual => self.residual(index) <= NEAR,
            })
    }

    /// A box near the point that holds a solution. Whole variables must have whole values.
    pub(super) fn prove(&mut self, point: &[f64], effort: &mut Effort<'_>) -> Option<Vec<RealInterval>> {
        let mut tried: Vec<Fixed> = GRIDS.iter().map(|&grid| self.fix(point, grid)).collect();
        // A variable may be that near to a bound and yet not on it.
        let whole = |(side, value): (usize, &Option<Rational>)| {
            value.clone().filter(|_| self.system.is_whole(side) || self.bounds[side].is_fixed())
        };
        tried.push(tried[0].iter().enumerate().map(whole).collect());
        // A point of short fractions is checked without any elimination.
        if tried[1].iter().all(Option::is_some) {
            tried.swap(0, 1);
        }
        tried.dedup();
        tried.iter().find_map(|fixed| self.prove_with(point.to_vec(), fixed, effort))
    }

    /// The value of a row as a share of its size, at the point that was evaluated last.
    fn residual(&self, row: usize) -> f64 {
        let (form, values) = (&self.gradients.forms[row], &self.gradients.values);
        form.value(values) / form.size(values)
    }

    fn fix(&self, point: &[f64], (distance, denominator): (f64, i64)) -> Fixed {
        let value = |(side, (&value, bounds)): (usize, (&f64, &DeclaredBounds))| {
            if self.system.is_whole(side) || Some(side) == self.system.objective_side() {
                return Rational::from_f64(value);
            }
            let is_near =
                |exact: &Rational, distance: f64| (exact.enclosure().low() - value).abs() <= distance;
            let bound = bounds.exact.iter().flatten().find(|end| is_near(end, TIGHT * value.abs().max(1.0)));
            bound.cloned().or_else(|| {
                let numerator = Rational::from_f64((value * denominator as f64).round())?;
                RealBinary::Divide
                    .exact(&numerator, &denominator.into())
                    .filter(|x| distance > 0.0 && is_near(x, distance))
            })
        };
        point.iter().zip(&*self.bounds).enumerate().map(value).collect()
    }

    fn prove_with(
        &mut self,
        mut point: Vec<f64>,
        fixed: &Fixed,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        for (value, exact) in point.iter_mut().zip(fixed) {
            *value = exact.as_ref().map_or(*value, |exact| exact.enclosure().low());
        }
        let (solved, columns) = self.independent_rows(&point, fixed, effort);
        let graph = self.system.packed_graph();
        let constraints = solved.iter().map(|&row| self.formulation.rows[row].constraint).collect();
        let mut operator = NewtonOperator::for_rows(&graph, constraints);
        operator.is_parameter = vec![true; point.len()];
        columns.iter().for_each(|&column| operator.is_parameter[column] = false);
        for _ in 0..if solved.is_empty() { 0 } else { 3 } {
            operator.approach(&graph, &mut point, |_| 0.0, |_| 1.0, effort)?;
        }
        let side = |(&value, exact): (&f64, &Option<Rational>)| {
            exact.as_ref().map(Rational::enclosure).or(RealInterval::point(value))
        };
        let mut sides: Vec<_> = point.iter().zip(fixed).map(side).collect::<Option<_>>()?;
        if !solved.is_empty() {
            let rank;
            (sides, rank) = enclose_root(&mut operator, &graph, &sides, &columns, effort)?;
            (rank == solved.len()).then_some(())?;
        }
        let is_inside = |((side, exact), bounds): ((&RealInterval, &Option<Rational>), &DeclaredBounds)| {
            side.is_subset(bounds.inner) || (exact.is_some() && bounds.exact.contains(exact))
        };
        sides.iter().zip(fixed).zip(&*self.bounds).all(is_inside).then_some(())?;
        self.check(&sides, fixed, &solved, effort).map(|()| sides)
    }

    /// Tight rows with independent gradients, the simplest first, and a variable to solve each for.
    fn independent_rows(
        &mut self,
        point: &[f64],
        fixed: &Fixed,
        effort: &mut Effort<'_>,
    ) -> (Vec<usize>, Vec<usize>) {
        let Formulation { symbols, rows, .. } = &*self.formulation;
        self.gradients.evaluate(symbols, point, effort);
        self.gradients.differentiate(symbols, &|side| fixed[side].is_none(), effort);
        let is_tight = |&row: &usize| match rows[row].sense {
            Sense::LessEqual => self.residual(row) >= -TIGHT,
            sense => sense == Sense::Equal,
        };
        let mut tight: Vec<usize> = (0..rows.len()).filter(is_tight).collect();
        let degrees = degrees(symbols, fixed);
        tight.sort_by_cached_key(|&row| (degree(&rows[row].form, &degrees), rows[row].sense != Sense::Equal));
        let mut factorization = Factorization::<f64>::new(point.len());
        factorization.least_pivot = DEPENDENT;
        // A variable at a bound has no room to be enclosed.
        let room = |side: usize| {
            let (value, inner) = (point[side], self.bounds[side].inner);
            (value - inner.low()).min(inner.high() - value).clamp(1e-3, 1.0) * value.abs().max(1.0).sqrt()
        };
        for row in tight {
            factorization.push(
                row,
                self.gradients.combine(&self.gradients.forms[row].terms).into_iter(),
                room,
            );
            effort.spend(factorization.size() / 8);
            if effort.is_interrupted() {
                break;
            }
        }
        factorization.pivots.iter().map(|pivot| (pivot.row, pivot.column)).unzip()
    }

    /// Checks every row at the point of the box where the fixed variables have their values and `solved` are zero.
    fn check(
        &self,
        sides: &[RealInterval],
        fixed: &Fixed,
        solved: &[usize],
        effort: &mut Effort<'_>,
    ) -> Option<()> {
        let (values, rows) = (self.system.evaluate(sides), &self.formulation.rows);
        effort.spend(2 * values.len());
        let mut open = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let constraint = &self.system.constraints()[row.constraint];
            let value = values[constraint.root];
            (self.system.is_continuous(constraint, &values) && !row.sense.holds_nowhere(value))
                .then_some(())?;
            open.extend((!row.sense.holds_throughout(value) && !solved.contains(&index)).then_some(row));
        }
        if open.is_empty() {
            return Some(());
        }
        let mut expansion = Expansion::new(&self.formulation.symbols, THOROUGH);
        for (side, value) in
            fixed.iter().enumerate().filter_map(|(side, value)| Some((side, value.as_ref()?)))
        {
            expansion.assume(&Form { constant: opposite(value)?, ..Form::symbol(side) }, effort)?;
        }
        solved.iter().try_for_each(|&row| expansion.assume(&rows[row].form, effort))?;
        open.into_iter().try_for_each(|row| {
            let sign = expansion.value(&row.form, effort)?.cmp(&Rational::ZERO) as i64;
            row.sense.holds_throughout(RealInterval::from_i64(sign)).then_some(())
        })
    }
}

fn degree(form: &Form, degrees: &[u32]) -> u32 {
    form.terms.keys().map(|&symbol| degrees[symbol]).max().unwrap_or(0)
}

/// The degree of each symbol in the variables that are not fixed. What is no polynomial counts as a high power.
fn degrees(symbols: &[Symbol], fixed: &Fixed) -> Vec<u32> {
    let mut degrees: Vec<u32> = Vec::with_capacity(symbols.len());
    for (position, symbol) in symbols.iter().enumerate() {
        degrees.push(match *symbol {
            Symbol::Variable => fixed[position].is_none().into(),
            Symbol::Constant(_) => 0,
            Symbol::Sum(ref form) => degree(form, &degrees),
            Symbol::Unary(RealUnary::Square, x) => degrees[x].saturating_mul(2),
            Symbol::Unary(RealUnary::IntegerPower(power @ 0..), x) => degrees[x].saturating_mul(power as u32),
            Symbol::Unary(_, x) => degrees[x].saturating_mul(16),
            Symbol::Binary(RealBinary::Multiply, x, y) => degrees[x].saturating_add(degrees[y]),
            Symbol::Binary(_, x, y) => degrees[x].max(degrees[y].saturating_mul(16)).saturating_mul(2),
        });
    }
    degrees
}
