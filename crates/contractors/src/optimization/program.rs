//! The linear program of an outer approximation, whose answers are checked before anything is pruned.
//!
//! The simplex method proposes multipliers. Outward rounding turns them into a bound, after Neumaier and Shcherbina,
//! "Safe bounds in linear and mixed-integer linear programming" (2004). Where a column lacks a bound, the rounding
//! error on it would spoil that, so the multipliers are first corrected to leave nothing there: within intervals,
//! or else in fractions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use lattice_core::{Failure, Outcome, Rational, RealInterval};
use num_rational::BigRational;
use simplex::{Simplex, Termination, exact_multipliers};

use super::ranges::{LinearRow, Ranges};
use crate::algebra::form::{Form, Symbol};
use crate::algebra::formulation::Formulation;
use crate::arithmetic::boxes::{interval, point};
use crate::arithmetic::packed::Packed;
use crate::interface::effort::Effort;

/// The simplex method is asked for so much work at a time, so that it can be interrupted.
const INSTALMENT: usize = 1 << 20;
/// It counts this many units for the work of one interval operation.
const SIMPLEX_UNITS: usize = 3;
/// The rounding error on a column with a larger bound may spoil a certificate too.
const VAST: f64 = 1e6;

/// A bound that keeps a column further from zero is relaxed to this, so that the numbers stay within reach.
const FARTHEST: f64 = 1e12;

type ExactTerms = Vec<(usize, BigRational)>;

pub(super) fn big(value: &Rational) -> BigRational {
    BigRational::new_raw(value.numerator().to_big(), value.denominator().to_big())
}

pub(super) fn big_terms(form: &Form) -> ExactTerms {
    form.terms.iter().map(|(&symbol, weight)| (symbol, big(weight))).collect()
}

fn enclosure(value: &BigRational) -> RealInterval {
    Rational::new(value.numer().clone(), value.denom().clone())
        .map_or(RealInterval::ENTIRE, |x| x.enclosure())
}

/// At every solution, the objective's terms are at least the low end of `range + Σ weight · symbol`.
#[derive(Clone, Debug)]
pub(super) struct Minorant(pub(super) LinearRow);

impl Minorant {
    pub(super) fn least(&self, ranges: &[RealInterval]) -> f64 {
        self.0.terms.iter().fold(self.0.range, |sum, &(symbol, weight)| sum + weight * ranges[symbol]).low()
    }
}

/// A column for each symbol. The first rows hold on every box, and the *cuts* after them on the present one.
#[derive(Clone, Debug)]
pub(super) struct Program {
    pub(super) simplex: Simplex,
    rows: Vec<LinearRow>,
    /// The terms of each row that is no cut.
    exact: Arc<[ExactTerms]>,
    objective: Vec<(usize, RealInterval)>,
    exact_objective: ExactTerms,
}

fn rounded(terms: &[(usize, RealInterval)]) -> Vec<(usize, f64)> {
    terms.iter().map(|&(symbol, weight)| (symbol, weight.midpoint())).collect()
}

impl Program {
    pub(super) fn new(formulation: &Formulation, ranges: &Ranges) -> Self {
        let mut rows = ranges.rows.clone();
        let mut exact: Vec<_> = formulation.rows.iter().map(|row| big_terms(&row.form)).collect();
        let mut simplex = Simplex::new();
        for (position, symbol) in formulation.symbols.iter().enumerate() {
            simplex.add_column(0.0, 0.0);
            if let (Symbol::Sum(form), Some(sum)) = (symbol, &ranges.sums[position]) {
                let terms = sum.terms.iter().copied().chain([(position, -RealInterval::ONE)]).collect();
                rows.push(LinearRow { terms, range: -sum.range });
                exact.push([big_terms(form), vec![(position, big(&(-1).into()))]].concat());
            }
        }
        rows.iter()
            .for_each(|row| _ = simplex.add_row(row.range.low(), row.range.high(), rounded(&row.terms)));
        simplex.set_objective(&rounded(&ranges.objective.terms));
        let (objective, exact_objective) =
            (ranges.objective.terms.clone(), big_terms(&formulation.objective));
        Self { simplex, rows, exact: exact.into(), objective, exact_objective }
    }

    /// Drops the cuts, and takes the bounds of another box.
    pub(super) fn load(&mut self, ranges: &[RealInterval]) {
        if self.rows.len() > self.exact.len() {
            self.rows.truncate(self.exact.len());
            self.simplex.retain_rows(|row| row < self.exact.len());
        }
        for (column, range) in ranges.iter().enumerate() {
            self.simplex.set_bounds(column, range.low().min(FARTHEST), range.high().max(-FARTHEST));
        }
    }

    pub(super) fn add_cut(&mut self, cut: LinearRow) {
        self.simplex.add_row(cut.range.low(), cut.range.high(), rounded(&cut.terms));
        self.rows.push(cut);
    }

    pub(super) fn solve(&mut self, effort: &mut Effort<'_>) -> Termination {
        let mut iterations = 0;
        loop {
            let termination = self.simplex.solve(INSTALMENT, f64::INFINITY);
            effort.spend(self.simplex.work() / SIMPLEX_UNITS);
            iterations += self.simplex.iterations().max(1);
            let may_go_on = iterations < 20 * (self.rows.len() + self.simplex.column_count());
            let is_paused = termination == Termination::IterationLimit && self.simplex.work() >= INSTALMENT;
            if !is_paused || !may_go_on || effort.is_interrupted() {
                return termination;
            }
        }
    }

    /// For each column, the size of the terms that make up its reduced cost in the last solve.
    pub(super) fn pressures(&self) -> Vec<f64> {
        let mut pressures = vec![0.0; self.simplex.column_count()];
        for (row, multiplier) in self.simplex.multipliers() {
            self.rows[row]
                .terms
                .iter()
                .for_each(|term| pressures[term.0] += (multiplier * term.1.midpoint()).abs());
        }
        self.objective.iter().for_each(|term| pressures[term.0] += term.1.magnitude());
        pressures
    }

    /// Fails if the multipliers of a solve that ended as infeasible prove it so.
    pub(super) fn refute(&self, ranges: &[RealInterval], effort: &mut Effort<'_>) -> Outcome {
        let is_proof = |minorant: Minorant| minorant.least(ranges) > 0.0;
        let is_refuted =
            is_proof(self.combine(&[], effort)) || self.repair(&[], ranges, effort).is_some_and(is_proof);
        if is_refuted { Err(Failure) } else { Ok(()) }
    }

    /// What the multipliers of the last solve prove about the objective, whose terms are `known` to be at least so
    /// much. In `haste` no fractions are used.
    pub(super) fn minorant(
        &self,
        ranges: &[RealInterval],
        known: f64,
        haste: bool,
        effort: &mut Effort<'_>,
    ) -> Minorant {
        let value = self.simplex.objective_value();
        let is_short = |best: &Minorant| best.least(ranges).max(known) < value - 1e-7 * value.abs().max(1.0);
        let better = |best: Minorant, new: Option<Minorant>| {
            new.filter(|new| new.least(ranges) > best.least(ranges)).unwrap_or(best)
        };
        let mut best = self.combine(&self.objective, effort);
        if is_short(&best) {
            let corrected = self.correct(&best, ranges, effort);
            best = better(best, corrected);
        }
        if is_short(&best) {
            best = better(best, Some(self.tilted(ranges, effort)));
        }
        if is_short(&best) && !haste {
            best = better(best, self.repair(&self.exact_objective, ranges, effort));
        }
        best
    }

    fn combine(&self, objective: &[(usize, RealInterval)], effort: &mut Effort<'_>) -> Minorant {
        let multipliers = self.multipliers().map(|(row, multiplier)| (row, point(multiplier)));
        self.combine_with(objective, multipliers, effort)
    }

    fn combine_with(
        &self,
        objective: &[(usize, RealInterval)],
        multipliers: impl Iterator<Item = (usize, RealInterval)>,
        effort: &mut Effort<'_>,
    ) -> Minorant {
        let mut weights = vec![RealInterval::ZERO; self.simplex.column_count()];
        objective.iter().for_each(|&(symbol, weight)| weights[symbol] = weight);
        let mut range = RealInterval::ZERO;
        for (row, multiplier) in multipliers.filter(|entry| entry.1 != RealInterval::ZERO) {
            let row = &self.rows[row];
            effort.spend(4 * row.terms.len());
            range = range + multiplier * row.range;
            row.terms
                .iter()
                .for_each(|&(symbol, weight)| weights[symbol] = weights[symbol] - multiplier * weight);
        }
        let terms = weights.into_iter().enumerate().filter(|term| term.1 != RealInterval::ZERO).collect();
        Minorant(LinearRow { terms, range })
    }

    /// Adds the combination of rows that cancels the remainder on the basic columns that lack a bound.
    ///
    /// The rows of the basis inverse give, on those columns, a matrix I − E. If ‖E‖ < 1, some weights of at most
    /// ‖remainder‖ / (1 − ‖E‖) cancel it exactly. They are not computed, only enclosed.
    fn correct(
        &self,
        minorant: &Minorant,
        ranges: &[RealInterval],
        effort: &mut Effort<'_>,
    ) -> Option<Minorant> {
        let is_open = |&column: &usize| ranges[column].magnitude() > VAST;
        let inverse = (0..ranges.len())
            .filter(is_open)
            .map(|column| (column, self.simplex.tableau_multipliers(column)));
        let inverse: BTreeMap<usize, Vec<(usize, f64)>> =
            inverse.filter(|entry| !entry.1.is_empty()).collect();
        let zero = Packed::point(0.0);
        let size = |value: Packed| Packed::point(value.magnitude().min(f64::MAX));
        // The sums over the rows of the inverse of the sizes in each column of the tableau, and on each row.
        let (mut columns, mut rows) = (vec![zero; ranges.len()], vec![zero; self.rows.len()]);
        for (&column, multipliers) in &inverse {
            let mut tableau = vec![zero; ranges.len()];
            tableau[column] = Packed::point(-1.0);
            for &(row, multiplier) in multipliers {
                (multiplier.abs() < 1e100).then_some(())?;
                effort.spend(self.rows[row].terms.len() / 2);
                rows[row] = rows[row] + Packed::point(multiplier.abs());
                for &(other, weight) in &self.rows[row].terms {
                    tableau[other] = tableau[other] + Packed::from(weight).scale(multiplier);
                }
            }
            columns.iter_mut().zip(tableau).for_each(|(sum, entry)| *sum = *sum + size(entry));
            (!effort.is_interrupted()).then_some(())?;
        }
        inverse.keys().all(|&column| columns[column].high() <= 0.5).then_some(())?;
        let cancelled = minorant.0.terms.iter().filter(|term| inverse.contains_key(&term.0));
        let most = 2.0 * cancelled.map(|term| term.1.magnitude()).fold(0.0, f64::max);
        let spread = |sum: Packed| interval(-most, most) * interval(0.0, sum.high());
        let mut multipliers = vec![RealInterval::ZERO; self.rows.len()];
        self.multipliers().for_each(|(row, multiplier)| multipliers[row] = point(multiplier));
        inverse.values().flatten().map(|entry| entry.0).collect::<BTreeSet<_>>().into_iter().for_each(
            |row| {
                multipliers[row] = multipliers[row] + spread(rows[row]);
            },
        );
        let mut corrected = self.combine_with(&self.objective, multipliers.into_iter().enumerate(), effort);
        corrected.0.terms.retain(|term| !inverse.contains_key(&term.0));
        Some(corrected)
    }

    /// Those of the last solve, but for any whose row lacks the bound that its sign asks for.
    fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.simplex.multipliers().filter(|&(row, multiplier)| {
            let range = self.rows[row].range;
            multiplier.is_finite() && if multiplier > 0.0 { range.low() } else { range.high() }.is_finite()
        })
    }

    fn repair(
        &self,
        objective: &[(usize, BigRational)],
        ranges: &[RealInterval],
        effort: &mut Effort<'_>,
    ) -> Option<Minorant> {
        let terms = |row: usize| match self.exact.get(row) {
            Some(terms) => Some(terms.clone()),
            None => (self.rows[row].terms.iter())
                .map(|&(symbol, weight)| {
                    Some((symbol, BigRational::from_float(weight.low()).filter(|_| weight.is_point())?))
                })
                .collect(),
        };
        let rows: Vec<_> =
            self.multipliers().map(|(row, float)| Some((float, terms(row)?))).collect::<Option<_>>()?;
        effort.spend(100 * rows.iter().map(|row| row.1.len()).sum::<usize>());
        let is_near = |column: usize, bound: f64| (bound - self.simplex.value(column)).abs() < VAST;
        let has_bounds =
            |column: usize| (is_near(column, ranges[column].low()), is_near(column, ranges[column].high()));
        let multipliers = exact_multipliers(&rows, objective, &has_bounds)?;
        let (mut weights, mut range) = (BTreeMap::from_iter(objective.iter().cloned()), RealInterval::ZERO);
        for (((row, _), (_, terms)), multiplier) in self.multipliers().zip(&rows).zip(&multipliers) {
            range = range + enclosure(multiplier) * self.rows[row].range;
            terms
                .iter()
                .for_each(|(symbol, weight)| *weights.entry(*symbol).or_default() -= multiplier * weight);
        }
        let terms = weights.iter().map(|(&symbol, weight)| (symbol, enclosure(weight))).collect();
        Some(Minorant(LinearRow { terms, range }))
    }

    /// Solves a copy in which each column with only one bound is a little cheaper in the direction that has
    /// none. Its true remainder then has the right sign, by more than the rounding error.
    fn tilted(&self, ranges: &[RealInterval], effort: &mut Effort<'_>) -> Minorant {
        let (mut tilted, mut costs) = (self.clone(), rounded(&self.objective));
        for (column, pressure) in self.pressures().into_iter().enumerate() {
            let open =
                f64::from(ranges[column].high().is_finite()) - f64::from(ranges[column].low().is_finite());
            costs.push((column, 1e-11 * open * pressure));
        }
        tilted.simplex.set_objective(&costs);
        tilted.solve(effort);
        tilted.combine(&self.objective, effort)
    }
}
