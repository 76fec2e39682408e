//! One iteration of the dual simplex method, with the bound-flipping ratio test and Harris's tolerance.
//!
//! See Koberstein, "The dual simplex method, techniques for a fast and stable implementation" (2005).

use super::pivot::Method;
use super::state::{Breakpoint, Revised, Step};
use super::variable::tolerance;

/// The ratio test may let a working cost change sign by this much, for the sake of a larger pivot.
const HARRIS_TOLERANCE: f64 = 1e-7;
/// A smaller entry is no pivot, unless fresh factors offer no other.
const PIVOT_TOLERANCE: f64 = 1e-7;
const LAST_RESORT_TOLERANCE: f64 = 1e-11;

impl Revised {
    /// Brings the basic variable at `slot` back to the bound that it violates.
    pub(super) fn dual_iteration(&mut self, slot: usize) -> Step {
        let leaving = self.variables[self.factors.variables[slot] as usize];
        let (target, sign) =
            if leaving.value < leaving.low { (leaving.low, 1.0) } else { (leaving.high, -1.0) };
        let violation = (target - leaving.value).abs() - 0.5 * tolerance(target);
        self.compute_pivot_row(slot);
        let mut choice = self.ratio_test(sign, violation, PIVOT_TOLERANCE);
        if choice.is_none() && !self.is_refuted(sign, target) {
            if !self.is_fresh {
                return Step::Inaccurate;
            }
            choice = self.ratio_test(sign, violation, LAST_RESORT_TOLERANCE);
            if choice.is_none() && violation < self.rounding_error() {
                self.infeasibilities.set(slot, 0.0);
                return Step::Moved;
            }
        }
        let Some((flips, entering)) = choice else {
            let rows = self
                .inverse_row
                .entries()
                .map(|(slot, value)| (self.factors.row_of_slot[slot], -sign * value));
            self.farkas = Some(rows.collect());
            return Step::Ray;
        };
        self.compute_pivot_column(entering.variable as usize);
        if !self.is_accurate(slot, entering.entry) {
            return Step::Inaccurate;
        }
        for at in 0..flips {
            let Breakpoint { variable, entry, .. } = self.breakpoints[at];
            let flipped = &self.variables[variable as usize];
            self.move_to(variable as usize, if sign * entry < 0.0 { flipped.high } else { flipped.low });
        }
        self.apply_moves();
        self.exchange(slot, entering.variable as usize, entering.entry, target, Method::Dual);
        Step::Moved
    }

    /// Whether the pivot row and the bounds alone keep the leaving variable from its target. This does not
    /// depend on the values, which may have drifted.
    fn is_refuted(&mut self, sign: f64, target: f64) -> bool {
        let (mut margin, mut size) = (sign * target, target.abs());
        for &(index, entry) in &self.pivot_row {
            let variable = &self.variables[index as usize];
            let bound = if sign * entry < 0.0 { variable.high } else { variable.low };
            let term =
                sign * entry * if entry.abs() > LAST_RESORT_TOLERANCE { bound } else { variable.value };
            (margin, size) = (margin + term, size + term.abs());
        }
        self.work += self.pivot_row.len();
        margin > 0.25 * tolerance(size)
    }

    /// How far the leaving variable may be off through the cancellation of large terms.
    fn rounding_error(&self) -> f64 {
        let terms = self.pivot_row.iter().map(|&(index, entry)| entry * self.variables[index as usize].value);
        tolerance(terms.map(f64::abs).sum())
    }

    /// Picks the entering variable, and says how many of the first breakpoints flip to their other bound.
    /// `sign` is that of the move that the leaving variable needs. `None` if all moves together fall short.
    fn ratio_test(&mut self, sign: f64, violation: f64, smallest: f64) -> Option<(usize, Breakpoint)> {
        self.breakpoints.clear();
        // No step goes past a variable that can repair the whole violation alone.
        let mut longest = f64::INFINITY;
        for &(index, entry) in &self.pivot_row {
            let variable = &self.variables[index as usize];
            let is_rising = sign * entry < 0.0;
            let can_move = (is_rising & variable.can_rise) | (!is_rising & variable.can_fall);
            let (cost, size) = (variable.working_cost.abs(), entry.abs());
            if can_move & (size > smallest) & (cost <= longest * size) {
                let capacity = size * variable.room(is_rising);
                if capacity >= violation {
                    longest = longest.min((cost + HARRIS_TOLERANCE) / size);
                }
                self.breakpoints.push(Breakpoint { variable: index, entry, ratio: cost / size, capacity });
            }
        }
        self.breakpoints.retain(|breakpoint| breakpoint.ratio <= longest);
        self.work += self.pivot_row.len() + 4 * self.breakpoints.len();
        self.sort_nearest(violation);
        // Breakpoints within the tolerance of each other are passed together, and the largest pivot stands for them.
        let (mut start, mut left, mut largest, mut choice) = (0, violation, 0.0_f64, None);
        while let Some(&first) = self.breakpoints.get(start) {
            let (mut end, mut reach, mut best) = (start, f64::INFINITY, first);
            while let Some(&next) =
                self.breakpoints.get(end).filter(|next| end == start || next.ratio <= reach)
            {
                reach = reach.min(next.ratio + HARRIS_TOLERANCE / next.entry.abs());
                best = if next.entry.abs() > best.entry.abs() { next } else { best };
                (left, end) = (left - next.capacity, end + 1);
            }
            // A shorter step is better than a much smaller pivot.
            largest = largest.max(best.entry.abs());
            if best.entry.abs() >= (0.1 * largest).min(1.0) {
                choice = Some((start, best));
            }
            if left <= 0.0 {
                return choice;
            }
            start = end;
        }
        None
    }

    /// Sorts the breakpoints by ratio, after dropping most of those that no step can reach.
    fn sort_nearest(&mut self, violation: f64) {
        let order =
            |a: &Breakpoint, b: &Breakpoint| a.ratio.total_cmp(&b.ratio).then(a.variable.cmp(&b.variable));
        let mut count = 16;
        while 2 * count < self.breakpoints.len() {
            let (nearest, ..) = self.breakpoints.select_nth_unstable_by(count, order);
            if nearest.iter().map(|breakpoint| breakpoint.capacity).sum::<f64>() >= 2.0 * violation {
                let reach =
                    |breakpoint: &Breakpoint| breakpoint.ratio + HARRIS_TOLERANCE / breakpoint.entry.abs();
                let longest = reach(&self.breakpoints[count]);
                self.breakpoints.retain(|breakpoint| breakpoint.ratio <= longest);
                break;
            }
            count *= 8;
        }
        self.breakpoints.sort_unstable_by(order);
    }
}
