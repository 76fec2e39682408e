//! A lower bound on the objective from a polyhedral outer approximation, which needs no bounds on the variables.
//!
//! Each nonlinear term is a column of a linear program, as in Tawarmalani and Sahinidis, "A polyhedral branch-and-cut
//! approach to global optimization" (2005). Tangents are added where its solution violates a convex term, so the bound
//! is the minimum itself for a linear program and for a problem whose terms are all convex.

use std::sync::Arc;

use lattice_core::{Failure, Outcome, RealInterval};
use simplex::Termination;

use super::branching::{fractional_cut, spatial_cut};
use super::diophantine::is_unsolvable;
use super::envelopes::{Curve, Direction, entropy_argument, planes};
use super::local::{LocalSearch, starting_point};
use super::monomials::Monomials;
use super::program::{Minorant, Program};
use super::ranges::Ranges;
use crate::algebra::elimination::BRIEF;
use crate::algebra::expansion::Expansion;
use crate::algebra::form::Symbol;
use crate::algebra::formulation::{Formulation, Quadratics};
use crate::algebra::gradients::Gradients;
use crate::arithmetic::boxes::interval;
use crate::arithmetic::derivative;
use crate::graph::constraint::Sense;
use crate::interface::cut::Cut;
use crate::interface::effort::Effort;
use crate::system::definition::System;

/// The most rounds of tangents on one box, if it must be split anyway and if tangents may settle it.
const ROUNDS: [usize; 2] = [4, 30];

#[derive(Clone, Debug)]
pub(crate) struct OuterApproximation {
    system: System,
    formulation: Arc<Formulation>,
    ranges: Ranges,
    program: Program,
    /// It is built when a box is first found to be unbounded.
    monomials: Option<Monomials>,
    /// Whether the equations contradict one another, once that has been asked.
    is_contradictory: Option<bool>,
    /// The value of each symbol at a local minimum on the first box. Tangents around it keep the program bounded.
    anchor: Vec<f64>,
    /// The value of each symbol in the last solution of the program.
    values: Vec<f64>,
    /// Whether that solution is of the present box.
    is_solved: bool,
    /// Whether the last box had only convex terms, and got a finite bound.
    pub(crate) is_tight: bool,
}

impl OuterApproximation {
    /// `None` unless the system has an objective.
    pub(crate) fn new(system: &System) -> Option<Self> {
        system.objective_side()?;
        let formulation = Arc::clone(system.written(Quadratics::AsSquares));
        let ranges = Ranges::new(&formulation);
        Some(Self {
            system: system.clone(),
            program: Program::new(&formulation, &ranges),
            monomials: None,
            is_contradictory: None,
            anchor: Vec::new(),
            values: Vec::new(),
            is_solved: false,
            is_tight: true,
            formulation,
            ranges,
        })
    }

    /// Withdraws its advice, which was for another box.
    pub(crate) fn forget(&mut self) {
        self.is_solved = false;
    }

    pub(crate) fn minimizer(&self) -> Option<&[f64]> {
        self.is_solved.then(|| &self.values[..self.formulation.dimension()])
    }

    /// A split of a whole variable that cuts off the last solution.
    pub(crate) fn fractional_cut(&mut self, sides: &[RealInterval]) -> Option<Cut> {
        self.is_solved
            .then(|| fractional_cut(&self.formulation, &mut self.program.simplex, &self.values, sides))?
    }

    /// A split that tightens the terms that the last solution violates most. Without a solution, it is of the widest
    /// variable in any nonlinear term.
    pub(crate) fn spatial_cut(&self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        if self.is_solved {
            let solution = (&self.values[..], &self.program.pressures()[..]);
            return spatial_cut(&self.formulation, solution, &self.ranges.ranges, sides, precision);
        }
        let masked = sides.iter().zip(&self.formulation.is_linear);
        let masked: Vec<_> =
            masked.map(|(&side, &is_linear)| if is_linear { RealInterval::ZERO } else { side }).collect();
        Cut::widest(&masked, precision).filter(|cut| !sides[cut.side()].is_bounded())
    }

    pub(crate) fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        if self.is_contradictory(effort) {
            return Err(Failure);
        }
        self.ranges.load(sides);
        self.ranges.propagate(&self.formulation, effort)?;
        let objective = sides.len() - 1;
        let is_open =
            |side: usize| !self.formulation.is_linear[side] && !self.ranges.ranges[side].is_bounded();
        // A convex problem is bounded by its tangents.
        if !self.is_tight && (0..objective).any(is_open) {
            let monomials = self.monomials.get_or_insert_with(|| Monomials::new(&self.formulation, effort));
            monomials.narrow(&mut self.ranges.ranges, effort)?;
        }
        self.ranges.propagate(&self.formulation, effort)?;
        self.program.load(&self.ranges.ranges);
        let (curves, is_convex) = self.add_envelopes(effort);
        self.is_tight = false;
        match self.solve(&curves, is_convex, effort) {
            Termination::Infeasible => self.program.refute(&self.ranges.ranges, effort)?,
            Termination::Optimal => {
                // Fractions are slow on tangents, and a finite bound serves well enough until there is a solution.
                let known = self.ranges.ranges[objective] - self.ranges.objective.range;
                let can_wait = !curves.is_empty() && known.low().is_finite() && known.high().is_infinite();
                let minorant = self.program.minorant(&self.ranges.ranges, known.low(), can_wait, effort);
                self.apply(minorant)?;
                self.is_tight = is_convex && self.ranges.ranges[objective].low().is_finite();
            }
            _ => {}
        }
        sides.copy_from_slice(&self.ranges.ranges[..=objective]);
        self.system.round(sides)
    }

    /// Floating point cannot tell equations that nearly agree from ones that do.
    fn is_contradictory(&mut self, effort: &mut Effort<'_>) -> bool {
        *self.is_contradictory.get_or_insert_with(|| {
            let formulation = self.system.formulation();
            let mut expansion = Expansion::new(&formulation.symbols, BRIEF);
            let mut equations = formulation.rows.iter().filter(|row| row.sense == Sense::Equal);
            _ = equations.try_for_each(|row| expansion.assume(&row.form, effort));
            let equations = self.formulation.rows.iter().filter(|row| row.sense == Sense::Equal);
            let (equations, is_whole) = (equations.map(|row| row.form.clone()), &self.ranges.is_whole);
            expansion.is_contradictory()
                || (is_whole.contains(&true)
                    && is_unsolvable(equations.collect(), is_whole, effort) == Some(true))
        })
    }

    /// Raises the objective's lower bound, and narrows each symbol by its reduced cost.
    fn apply(&mut self, minorant: Minorant) -> Outcome {
        let objective = self.formulation.dimension() - 1;
        self.ranges
            .bound_objective(objective, interval(minorant.least(&self.ranges.ranges), f64::INFINITY))?;
        let most = (self.ranges.ranges[objective] - self.ranges.objective.range - minorant.0.range).high();
        minorant.0.revise(interval(f64::NEG_INFINITY, most), &mut self.ranges.ranges).map(drop)
    }

    /// For each symbol, from which directions the rows and the objective need it bounded.
    fn needs(&self) -> Vec<[bool; 2]> {
        let (symbols, ranges) = (&self.formulation.symbols, &self.ranges.ranges);
        let mut needs = vec![[false; 2]; symbols.len()];
        let pass = |needs: &mut [[bool; 2]], direction: Direction, symbol: usize, slope: RealInterval| {
            needs[symbol][direction as usize] |= slope.high() > 0.0;
            needs[symbol][direction.reversed_if(true) as usize] |= slope.low() < 0.0;
        };
        let slopes = |symbol: usize| match symbols[symbol] {
            _ if entropy_argument(symbols, symbol).is_some() => {
                Vec::from_iter(entropy_argument(symbols, symbol).map(|x| (x, RealInterval::ENTIRE)))
            }
            Symbol::Unary(operator, x) => vec![(x, derivative::unary(operator, ranges[x], ranges[symbol]))],
            Symbol::Binary(operator, x, y) => [x, y]
                .into_iter()
                .zip(derivative::binary(operator, ranges[x], ranges[y], ranges[symbol]))
                .collect(),
            _ => self.ranges.sums[symbol].as_ref().map_or_else(Vec::new, |sum| sum.terms.clone()),
        };
        self.ranges
            .objective
            .terms
            .iter()
            .for_each(|&(x, weight)| pass(&mut needs, Direction::Below, x, weight));
        for row in &self.ranges.rows {
            let mut terms = row.terms.clone();
            // A bound on a monotone function, as in √x ≤ 3, is all in the range of its argument.
            if let [(symbol, weight)] = terms[..]
                && let (Symbol::Unary(operator, _), &[(x, slope)]) = (&symbols[symbol], &slopes(symbol)[..])
                && !slope.contains(0.0)
                && operator.is_continuous(ranges[x])
            {
                terms = vec![(x, weight * slope)];
            }
            let ends = Direction::BOTH.into_iter().zip([row.range.high(), row.range.low()]);
            for (direction, _) in ends.filter(|end| end.1.is_finite()) {
                terms.iter().for_each(|&(x, weight)| pass(&mut needs, direction, x, weight));
            }
        }
        for symbol in (self.formulation.dimension()..symbols.len()).rev() {
            for (direction, is_needed) in Direction::BOTH.into_iter().zip(needs[symbol]) {
                if is_needed {
                    slopes(symbol).into_iter().for_each(|(x, slope)| pass(&mut needs, direction, x, slope));
                }
            }
        }
        needs
    }

    /// Adds the first cuts of a box. Gives the terms that take tangents, and whether no other needs more.
    fn add_envelopes(&mut self, effort: &mut Effort<'_>) -> (Vec<Curve>, bool) {
        let (mut curves, mut cuts, mut is_convex) = (Vec::new(), Vec::new(), true);
        let (symbols, ranges) = (&self.formulation.symbols, &self.ranges.ranges);
        for (symbol, needs) in self.needs().into_iter().enumerate() {
            let is_fixed = |x: usize| ranges[x].is_point();
            if !matches!(symbols[symbol], Symbol::Unary(..) | Symbol::Binary(..))
                || symbols[symbol].arguments().all(is_fixed)
            {
                continue;
            }
            for direction in Direction::BOTH.into_iter().filter(|&direction| needs[direction as usize]) {
                match Curve::new(symbols, symbol, ranges) {
                    Some(curve) if curve.tangents == direction => curves.push(curve),
                    Some(curve) => {
                        cuts.extend(curve.secant());
                        is_convex = false;
                    }
                    None => {
                        let (planes, is_exact) = planes(symbols, symbol, ranges, direction);
                        cuts.extend(planes);
                        is_convex &= is_exact;
                    }
                }
            }
        }
        if self.anchor.is_empty() && !curves.is_empty() {
            self.anchor = self.local_minimum(effort);
        }
        for curve in &curves {
            let (anchor, domain) = (self.anchor[curve.argument], curve.domain);
            let reach = 0.125 * (1.0 + anchor.abs());
            let last = self.values.get(curve.argument).copied().filter(|&last| domain.contains(last));
            let points = match domain.width() < 1e4 * reach {
                true => [domain.low(), domain.high(), last.unwrap_or(domain.midpoint())],
                false => [
                    anchor - reach,
                    anchor + reach,
                    last.unwrap_or(anchor.max(domain.low()).min(domain.high()) + 8.0 * reach),
                ],
            };
            let anchor = (domain.contains(anchor) || !domain.is_bounded()).then_some(anchor);
            cuts.extend(points.into_iter().chain(anchor).filter_map(|at| curve.tangent(at)));
        }
        effort.spend(40 * cuts.len());
        cuts.into_iter().for_each(|cut| self.program.add_cut(cut));
        (curves, is_convex)
    }

    fn local_minimum(&self, effort: &mut Effort<'_>) -> Vec<f64> {
        let sides = &self.ranges.ranges[..self.formulation.dimension()];
        let mut point = starting_point(sides, 0);
        LocalSearch::new(self.system.formulation()).run(&mut point, sides, effort);
        let mut gradients = Gradients::new(&self.formulation);
        gradients.evaluate(&self.formulation.symbols, &point, effort);
        gradients.values.into_iter().map(|value| if value.is_finite() { value } else { 0.0 }).collect()
    }

    /// Solves the program, and again with tangents at its solution while they are worth it.
    fn solve(&mut self, curves: &[Curve], is_convex: bool, effort: &mut Effort<'_>) -> Termination {
        let objective = self.formulation.dimension() - 1;
        let cutoff = (self.ranges.ranges[objective] - self.ranges.objective.range).high();
        let mut round = 0;
        loop {
            let termination = self.program.solve(effort);
            self.is_solved = termination == Termination::Optimal;
            if !self.is_solved {
                return termination;
            }
            let simplex = &self.program.simplex;
            self.values = (0..simplex.column_count()).map(|column| simplex.value(column)).collect();
            let (values, minimum) = (&self.values, simplex.objective_value());
            let scale = (minimum + self.ranges.objective.range.midpoint()).abs().max(1.0);
            let mut whole = (0..objective).filter(|&side| self.formulation.is_whole[side]);
            let may_settle =
                is_convex && whole.all(|side| (values[side] - values[side].round()).abs() < 1e-6);
            round += 1;
            if round > ROUNDS[usize::from(may_settle)]
                || minimum > cutoff + 1e-7 * scale
                || effort.is_interrupted()
            {
                return termination;
            }
            let is_violated = |curve: &&Curve| curve.violation(values) > if may_settle { 1e-9 } else { 1e-4 };
            let cuts: Vec<_> = curves
                .iter()
                .filter(is_violated)
                .filter_map(|curve| curve.tangent(values[curve.argument]))
                .collect();
            effort.spend(10 * curves.len() + 40 * cuts.len());
            if cuts.is_empty() {
                return termination;
            }
            cuts.into_iter().for_each(|cut| self.program.add_cut(cut));
        }
    }
}
