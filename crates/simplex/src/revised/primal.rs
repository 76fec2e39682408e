//! One iteration of the primal simplex method, which undoes the cost shifts of the dual method.
//!
//! It runs only from a feasible point. That is what makes a program with missing bounds dual feasible, and what
//! finds it unbounded. The ratio test is that of Harris, "Pivot selection methods of the Devex LP code" (1973).

use super::pivot::Method;
use super::state::{Revised, Step};
use super::variable::tolerance;

/// A smaller entry does not stop a step, unless nothing else does.
const PIVOT_TOLERANCE: f64 = 1e-9;
const LAST_RESORT_TOLERANCE: f64 = 1e-12;
/// After this many iterations without a move, the choices are random, which breaks any cycle.
const PATIENCE: usize = 50;

impl Revised {
    /// The suspect whose move improves the objective fastest. The others that are in order leave the list.
    pub(super) fn choose_entering(&mut self) -> Option<usize> {
        let (mut best, mut top) = (None, -1.0);
        self.work += self.suspects.len();
        self.suspects.retain(|&index| {
            let variable = &mut self.variables[index as usize];
            variable.is_suspect = variable.is_dual_infeasible();
            if !variable.is_suspect {
                variable.perturb(&mut self.noise);
                return false;
            }
            let mut score = variable.reduced_cost * variable.reduced_cost / variable.weight;
            if self.stalls > PATIENCE && self.stalls.is_multiple_of(4) {
                score = self.noise.next();
            }
            if score > top || best.is_none() {
                (best, top) = (Some(index as usize), score);
            }
            true
        });
        best
    }

    /// Moves a nonbasic variable the way that its reduced cost prefers, until it or a basic one meets a bound.
    pub(super) fn primal_iteration(&mut self, entering: usize) -> Step {
        let variable = self.variables[entering];
        let is_rising = variable.reduced_cost < 0.0;
        let (sign, room) = (if is_rising { 1.0 } else { -1.0 }, variable.room(is_rising));
        self.compute_pivot_column(entering);
        let mut blocking = self.blocking_slot(sign, room, PIVOT_TOLERANCE);
        if blocking.is_none() && room == f64::INFINITY {
            if !self.is_fresh {
                return Step::Inaccurate;
            }
            blocking = self.blocking_slot(sign, room, LAST_RESORT_TOLERANCE);
        }
        let Some(slot) = blocking else {
            if room == f64::INFINITY {
                return Step::Ray;
            }
            self.move_to(entering, if is_rising { variable.high } else { variable.low });
            self.apply_moves();
            self.variables[entering].perturb(&mut self.noise);
            return Step::Moved;
        };
        self.compute_pivot_row(slot);
        let entry = self.pivot_row.iter().find(|term| term.0 as usize == entering).map_or(0.0, |term| term.1);
        if !self.is_accurate(slot, entry) {
            return Step::Inaccurate;
        }
        // A variable that is already a little beyond its bound stays there, since going back could cycle.
        let leaving = &self.variables[self.factors.variables[slot] as usize];
        let target =
            if sign * entry < 0.0 { leaving.high.max(leaving.value) } else { leaving.low.min(leaving.value) };
        self.stalls = if (target - leaving.value).abs() > 1e-12 { 0 } else { self.stalls + 1 };
        self.exchange(slot, entering, entry, target, Method::Primal);
        Step::Moved
    }

    /// The slot with the largest pivot among those that stop a step of `room` first, within the tolerance.
    fn blocking_slot(&mut self, sign: f64, room: f64, smallest: f64) -> Option<usize> {
        self.work += 2 * self.pivot_column.indices.len();
        let entries = || {
            self.pivot_column.entries().filter(|entry| entry.1.abs() > smallest).map(|(slot, entry)| {
                let variable = &self.variables[self.factors.variables[slot] as usize];
                (slot, entry.abs(), variable.room(sign * entry < 0.0), 0.5 * tolerance(variable.value))
            })
        };
        let steps = entries().map(|(_, size, room, tolerance)| (room + tolerance).max(0.0) / size);
        let longest = steps.fold(f64::INFINITY, f64::min);
        if longest >= room {
            return None;
        }
        let (mut best, mut top) = (None, 0.0);
        for (slot, size, ..) in entries().filter(|&(_, size, room, _)| room / size <= longest) {
            let score = if self.stalls > PATIENCE { size * self.noise.next() } else { size };
            if score > top {
                (best, top) = (Some(slot), score);
            }
        }
        best
    }
}
