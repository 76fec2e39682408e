//! A dense dual simplex method for small linear programs in which every variable has two bounds.
//!
//! Any basis is then dual feasible once each free column sits at the right bound, so one basis serves a whole
//! series of objectives. Nothing here is rigorous: it only proposes multipliers, which its caller checks.

use crate::Effort;

const FEASIBLE: f64 = 1e-9;
const PIVOT: f64 = 1e-9;

/// A variable at its place in the dictionary. The columns are numbered first, then the rows.
#[derive(Clone, Copy, Debug)]
struct Slot {
    variable: usize,
    low: f64,
    high: f64,
    value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Solved {
    Optimal,
    /// The row at this place cannot reach its bounds.
    Infeasible(usize),
    /// The pivots ran out. The multipliers still give a bound.
    Unfinished,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Simplex {
    /// Each basic variable in terms of the others, row after row.
    table: Vec<f64>,
    costs: Vec<f64>,
    basic: Vec<Slot>,
    free: Vec<Slot>,
    pivot_row: Vec<f64>,
    /// Columns that can move the leaving row, with their ratios.
    candidates: Vec<(usize, f64)>,
}

impl Simplex {
    /// Starts a program whose columns lie in [−1, 1].
    pub(super) fn reset(&mut self, columns: usize) {
        self.table.clear();
        self.basic.clear();
        self.free.clear();
        self.free.extend((0..columns).map(|variable| Slot { variable, low: -1.0, high: 1.0, value: 0.0 }));
        self.costs.clear();
        self.costs.resize(columns, 0.0);
    }

    /// Adds a row, before any solving, and returns its coefficients to be filled in.
    pub(super) fn add_row(&mut self, low: f64, high: f64) -> &mut [f64] {
        self.basic.push(Slot { variable: self.free.len() + self.basic.len(), low, high, value: 0.0 });
        let start = self.table.len();
        self.table.resize(start + self.free.len(), 0.0);
        &mut self.table[start..]
    }

    /// Each column with its value.
    pub(super) fn point(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let slots = self.basic.iter().chain(&self.free).filter(|slot| slot.variable < self.free.len());
        slots.map(|slot| (slot.variable, slot.value))
    }

    /// Narrows the bounds of a column.
    pub(super) fn restrict(&mut self, column: usize, low: f64, high: f64) {
        if let Some(slot) = self.basic.iter_mut().chain(&mut self.free).find(|slot| slot.variable == column) {
            slot.low = slot.low.max(low).min(slot.high);
            slot.high = slot.high.min(high).max(slot.low);
        }
    }

    /// The weight of each row in the proof of the last result.
    pub(super) fn multipliers(&self, solved: Solved) -> impl Iterator<Item = (usize, f64)> + '_ {
        let columns = self.free.len();
        let (weights, own) = match solved {
            Solved::Infeasible(place) => {
                (&self.table[place * columns..][..columns], Some((&self.basic[place], &-1.0)))
            }
            _ => (&self.costs[..], None),
        };
        let pairs = self.free.iter().zip(weights).chain(own);
        pairs.filter_map(move |(slot, &weight)| Some((slot.variable.checked_sub(columns)?, weight)))
    }

    /// Minimises `sign` times a column.
    pub(super) fn minimize(&mut self, column: usize, sign: f64, effort: &mut Effort<'_>) -> Solved {
        let columns = self.free.len();
        match self.basic.iter().position(|slot| slot.variable == column) {
            Some(place) => self
                .costs
                .iter_mut()
                .zip(&self.table[place * columns..])
                .for_each(|(cost, entry)| *cost = sign * entry),
            None => self
                .costs
                .iter_mut()
                .zip(&self.free)
                .for_each(|(cost, slot)| *cost = if slot.variable == column { sign } else { 0.0 }),
        }
        self.pivot_row.clear();
        for (slot, &cost) in self.free.iter_mut().zip(&self.costs) {
            let indifferent = slot.value.max(slot.low).min(slot.high);
            slot.value = if cost > 1e-12 {
                slot.low
            } else if cost < -1e-12 {
                slot.high
            } else {
                indifferent
            };
            self.pivot_row.push(slot.value);
        }
        for (slot, row) in self.basic.iter_mut().zip(self.table.chunks_exact(columns)) {
            slot.value = dot(row, &self.pivot_row);
        }
        for _ in 0..10 + 3 * self.basic.len() {
            effort.spend(4 + self.table.len() / 24 + columns / 2);
            let (mut leaving, mut worst) = (None, FEASIBLE);
            for (place, slot) in self.basic.iter().enumerate() {
                let violation = (slot.low - slot.value).max(slot.value - slot.high);
                if violation > worst {
                    (leaving, worst) = (Some(place), violation);
                }
            }
            let Some(place) = leaving else { return Solved::Optimal };
            let Some(entering) = self.ratio_test(place, worst) else { return Solved::Infeasible(place) };
            self.pivot(place, entering);
        }
        Solved::Unfinished
    }

    fn shift(&mut self, column: usize, step: f64) {
        self.free[column].value += step;
        for (slot, row) in self.basic.iter_mut().zip(self.table.chunks_exact(self.free.len())) {
            slot.value += step * row[column];
        }
    }

    /// Moves the cheapest columns to their other bound until one can repair the rest of the violation.
    fn ratio_test(&mut self, place: usize, mut violation: f64) -> Option<usize> {
        let columns = self.free.len();
        let direction = if self.basic[place].value < self.basic[place].low { 1.0 } else { -1.0 };
        let room =
            |slot: &Slot, entry: f64| if direction * entry > 0.0 { slot.high } else { slot.low } - slot.value;
        self.candidates.resize(columns, (0, 0.0));
        let mut count = 0;
        let row = self.table[place * columns..].iter().zip(&self.free).zip(&self.costs);
        for (column, ((&entry, slot), cost)) in row.enumerate() {
            // Among columns that cost nothing, the small constant prefers a large pivot.
            self.candidates[count] = (column, (cost.abs() + 1e-11) / entry.abs());
            count += usize::from((entry.abs() > PIVOT) & (room(slot, entry).abs() > 1e-14));
        }
        while count > 0 {
            let mut best = (0, f64::INFINITY);
            for (index, &(_, ratio)) in self.candidates[..count].iter().enumerate() {
                best = if ratio < best.1 { (index, ratio) } else { best };
            }
            let column = self.candidates[best.0].0;
            count -= 1;
            self.candidates[best.0] = self.candidates[count];
            let entry = self.table[place * columns + column];
            let step = room(&self.free[column], entry);
            if (step * entry).abs() + FEASIBLE >= violation {
                self.shift(column, direction * violation / entry);
                return Some(column);
            }
            violation -= (step * entry).abs();
            self.shift(column, step);
        }
        None
    }

    fn pivot(&mut self, place: usize, column: usize) {
        let columns = self.free.len();
        let row = &mut self.table[place * columns..][..columns];
        let inverse = 1.0 / row[column];
        row.iter_mut().for_each(|entry| *entry *= -inverse);
        row[column] = inverse;
        self.pivot_row.copy_from_slice(row);
        let (above, below) = self.table.split_at_mut(place * columns);
        for rows in [above, &mut below[columns..], &mut self.costs] {
            super::wide::update_rows(rows, &self.pivot_row, column);
        }
        std::mem::swap(&mut self.basic[place], &mut self.free[column]);
        let left = &mut self.free[column];
        left.value = if left.value - left.low < left.high - left.value { left.low } else { left.high };
    }
}

/// Four partial sums, so that the additions overlap.
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in first.iter().zip(second) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}
