//! The rows of a formulation in intervals, and the range that they leave to each symbol on a box.

use lattice_core::{Failure, Outcome, Rational, RealBinary, RealInterval, RealUnary};

use super::diophantine::step;
use crate::algebra::form::{Form, Symbol, opposite, over, times};
use crate::algebra::formulation::Formulation;
use crate::arithmetic::boxes::interval;
use crate::graph::constraint::Sense;
use crate::interface::effort::Effort;

/// `Σ weight · symbol ∈ range`.
#[derive(Clone, Debug)]
pub(super) struct LinearRow {
    pub(super) terms: Vec<(usize, RealInterval)>,
    pub(super) range: RealInterval,
}

impl LinearRow {
    fn new(form: &Form, range: RealInterval) -> Self {
        Self {
            terms: form.terms.iter().map(|(&symbol, weight)| (symbol, weight.enclosure())).collect(),
            range,
        }
    }

    /// Narrows each symbol by the others, and gives the values that the sum may take.
    pub(super) fn revise(&self, wanted: RealInterval, ranges: &mut [RealInterval]) -> Outcome<RealInterval> {
        let mut before = Vec::with_capacity(self.terms.len());
        let sum = self.terms.iter().fold(RealInterval::ZERO, |sum, &(symbol, weight)| {
            before.push(sum);
            sum + weight * ranges[symbol]
        });
        let (mut value, mut rest) = (sum, wanted);
        narrow(&mut value, wanted)?;
        if value != sum {
            for (&(symbol, weight), before) in self.terms.iter().zip(before).rev() {
                if !weight.contains(0.0) {
                    narrow(&mut ranges[symbol], (rest - before) / weight)?;
                }
                rest = rest - weight * ranges[symbol];
            }
        }
        Ok(value)
    }
}

pub(super) fn narrow(range: &mut RealInterval, to: RealInterval) -> Outcome {
    *range = range.intersection(to);
    if range.is_empty() { Err(Failure) } else { Ok(()) }
}

#[derive(Clone, Debug)]
pub(super) struct Ranges {
    /// Those of the formulation, with their constants in their ranges.
    pub(super) rows: Vec<LinearRow>,
    /// The terms of each symbol that is a sum, with its constant as the range.
    pub(super) sums: Vec<Option<LinearRow>>,
    /// Likewise for the objective.
    pub(super) objective: LinearRow,
    /// The terms of the objective add up to a multiple of this, if they are all whole.
    step: Option<RealInterval>,
    /// For each symbol, whether it takes only whole values.
    pub(super) is_whole: Vec<bool>,
    pub(super) ranges: Vec<RealInterval>,
}

/// The range of the terms of a row, which is rounded inward to a multiple of their step.
fn whole_range(form: &Form, sense: Sense, step: &Rational) -> Option<RealInterval> {
    let steps = over(&opposite(&form.constant)?, step)?;
    let most = match (sense, steps.to_integer()) {
        (Sense::Equal, None) => return Some(RealInterval::EMPTY),
        (Sense::Less, Some(steps)) => &steps - &1.into(),
        _ => steps.floor(),
    };
    Some(sense.range() + times(&most.into(), step)?.enclosure())
}

impl Ranges {
    pub(super) fn new(formulation: &Formulation) -> Self {
        let mut is_whole = formulation.is_whole.clone();
        for symbol in &formulation.symbols[is_whole.len()..] {
            let keeps_whole = match symbol {
                Symbol::Sum(form) => {
                    form.terms.values().chain([&form.constant]).all(|x| x.to_integer().is_some())
                }
                Symbol::Unary(operator, _) => {
                    matches!(operator, RealUnary::Square | RealUnary::Absolute | RealUnary::IntegerPower(0..))
                }
                _ => matches!(symbol, Symbol::Binary(RealBinary::Multiply, ..)),
            };
            is_whole.push(keeps_whole && symbol.arguments().all(|argument| is_whole[argument]));
        }
        let rows = formulation.rows.iter().map(|row| {
            let rounded =
                step(&row.form, &is_whole).and_then(|step| whole_range(&row.form, row.sense, &step));
            LinearRow::new(&row.form, rounded.unwrap_or(row.sense.range() - row.form.constant.enclosure()))
        });
        let with_constant = |form: &Form| LinearRow::new(form, form.constant.enclosure());
        let sum =
            |symbol: &Symbol| if let Symbol::Sum(form) = symbol { Some(with_constant(form)) } else { None };
        Self {
            rows: rows.collect(),
            sums: formulation.symbols.iter().map(sum).collect(),
            objective: with_constant(&formulation.objective),
            step: step(&formulation.objective, &is_whole).map(|step| step.enclosure()),
            ranges: Vec::new(),
            is_whole,
        }
    }

    /// Starts from a box, whose last side is the objective.
    pub(super) fn load(&mut self, sides: &[RealInterval]) {
        sides.clone_into(&mut self.ranges);
        self.ranges.resize(self.sums.len(), RealInterval::ENTIRE);
    }

    /// Narrows the objective's side to the values that its terms can add up to.
    pub(super) fn bound_objective(&mut self, side: usize, terms: RealInterval) -> Outcome {
        let mut terms = terms.intersection(self.ranges[side] - self.objective.range);
        if let Some(step) = self.step.filter(|step| step.low() > 0.0 && !terms.is_empty()) {
            let steps = terms / step;
            terms = RealInterval::new(steps.low().ceil(), steps.high().floor()).ok_or(Failure)? * step;
        }
        narrow(&mut self.ranges[side], terms + self.objective.range)
    }

    /// Evaluates the symbols upward, and projects the rows back down, as HC4 does.
    pub(super) fn propagate(&mut self, formulation: &Formulation, effort: &mut Effort<'_>) -> Outcome {
        self.sweep(formulation, false)?;
        let side = formulation.dimension() - 1;
        self.bound_objective(side, RealInterval::ENTIRE)?;
        let value = self.objective.revise(self.ranges[side] - self.objective.range, &mut self.ranges)?;
        self.bound_objective(side, value)?;
        self.rows.iter().try_for_each(|row| row.revise(row.range, &mut self.ranges).map(drop))?;
        let rows = self.rows.iter().chain(self.sums.iter().flatten());
        effort.spend(8 * (self.sums.len() + rows.map(|row| row.terms.len()).sum::<usize>()));
        self.sweep(formulation, true)
    }

    fn sweep(&mut self, formulation: &Formulation, is_downward: bool) -> Outcome {
        let (ranges, count) = (&mut self.ranges, self.sums.len());
        for position in (0..count).map(|index| if is_downward { count - 1 - index } else { index }) {
            let own = ranges[position];
            let value = match (&formulation.symbols[position], &self.sums[position]) {
                (_, Some(sum)) => sum.revise(own - sum.range, ranges)? + sum.range,
                (&Symbol::Constant(value), _) => value,
                (&Symbol::Unary(operator, x), _) => {
                    if is_downward {
                        let projection = operator.backward(own, ranges[x]);
                        narrow(&mut ranges[x], projection)?;
                    }
                    operator.forward(ranges[x])
                }
                (&Symbol::Binary(operator, x, y), _) => {
                    if is_downward {
                        let (left, right) = operator.backward(own, ranges[x], ranges[y]);
                        narrow(&mut ranges[x], left)?;
                        narrow(&mut ranges[y], right)?;
                    }
                    operator.forward(ranges[x], ranges[y])
                }
                _ => own,
            };
            narrow(&mut ranges[position], value)?;
            if self.is_whole[position] {
                let (low, high) = (ranges[position].low().ceil(), ranges[position].high().floor());
                (low <= high).then_some(()).ok_or(Failure)?;
                ranges[position] = interval(low, high);
            }
        }
        Ok(())
    }
}
