//! Random programs, and the changes that are made to them between solves.

use proptest::prelude::*;
use proptest::sample::Index;

use crate::workload::{Bounds, Program};

pub(crate) const INFINITY: f64 = f64::INFINITY;

/// One change to a program. Columns and rows are picked among those that exist by then.
#[derive(Clone, Debug)]
pub(crate) enum Change {
    AddColumn(Bounds),
    AddRow(Bounds, Vec<(Index, f64)>),
    SetBounds(Index, Bounds),
    SetRowBounds(Index, Bounds),
    RemoveRow(Index),
    SetObjective(Vec<(Index, f64)>),
}

impl Program {
    /// Makes a change both here and in the simplex method.
    pub(crate) fn apply(&mut self, change: &Change, simplex: &mut simplex::Simplex) {
        let (columns, rows) = (self.columns.len(), self.rows.len());
        let pick = |terms: &[(Index, f64)]| -> Vec<_> {
            terms.iter().filter(|_| columns > 0).map(|(at, value)| (at.index(columns), *value)).collect()
        };
        match *change {
            Change::AddColumn((low, high)) => {
                assert_eq!(simplex.add_column(low, high), columns);
                self.columns.push((low, high));
            }
            Change::AddRow((low, high), ref terms) => {
                assert_eq!(simplex.add_row(low, high, pick(terms)), rows);
                self.rows.push(((low, high), pick(terms)));
            }
            Change::SetBounds(at, (low, high)) if columns > 0 => {
                simplex.set_bounds(at.index(columns), low, high);
                self.columns[at.index(columns)] = (low, high);
            }
            Change::SetRowBounds(at, (low, high)) if rows > 0 => {
                simplex.set_row_bounds(at.index(rows), low, high);
                self.rows[at.index(rows)].0 = (low, high);
            }
            Change::RemoveRow(at) if rows > 0 => {
                simplex.retain_rows(|row| row != at.index(rows));
                self.rows.remove(at.index(rows));
            }
            Change::SetObjective(ref terms) => {
                self.objective = pick(terms);
                simplex.set_objective(&self.objective);
            }
            _ => {}
        }
    }

    /// The lower bound that multipliers give, in floating point, with remainders below `noise` left out.
    pub(crate) fn dual_bound(
        &self,
        objective: &[(usize, f64)],
        multipliers: &[(usize, f64)],
        noise: f64,
    ) -> f64 {
        let least = |factor: f64, (low, high): Bounds| factor * if factor > 0.0 { low } else { high };
        let (mut remainder, mut bound) = (vec![0.0; self.columns.len()], 0.0);
        objective.iter().for_each(|&(column, value)| remainder[column] += value);
        for &(row, multiplier) in multipliers {
            bound += least(multiplier, self.rows[row].0);
            self.rows[row].1.iter().for_each(|&(column, value)| remainder[column] -= multiplier * value);
        }
        let terms = remainder.iter().zip(&self.columns).filter(|(factor, _)| factor.abs() > noise);
        bound + terms.map(|(&factor, &bounds)| least(factor, bounds)).sum::<f64>()
    }
}

/// Small whole numbers, which make most programs degenerate.
pub(crate) fn small() -> BoxedStrategy<f64> {
    (-3..=3).prop_map(f64::from).boxed()
}

/// Batches of changes, with a solve after each. The first batch builds a program.
pub(crate) fn batches(number: BoxedStrategy<f64>) -> impl Strategy<Value = Vec<Vec<Change>>> {
    let bounds = (number.clone(), number.clone(), 0..12).prop_map(|(a, b, kind)| match kind {
        0 => (-INFINITY, INFINITY),
        1 => (a, a),
        2..5 => (a.min(b), INFINITY),
        5..8 => (-INFINITY, a.max(b)),
        8 => (0.0, a.abs()),
        9 => (-a.abs(), b.abs()),
        _ => (a.min(b), a.max(b)),
    });
    let terms = prop::collection::vec((any::<Index>(), number), 1..5);
    let column = bounds.clone().prop_map(Change::AddColumn);
    let row = (bounds.clone(), terms.clone()).prop_map(|(bounds, terms)| Change::AddRow(bounds, terms));
    let objective = terms.prop_map(Change::SetObjective);
    let change = prop_oneof![
        1 => column.clone(),
        2 => row.clone(),
        3 => (any::<Index>(), bounds.clone()).prop_map(|(at, bounds)| Change::SetBounds(at, bounds)),
        2 => (any::<Index>(), bounds).prop_map(|(at, bounds)| Change::SetRowBounds(at, bounds)),
        1 => any::<Index>().prop_map(Change::RemoveRow),
        1 => objective.clone(),
    ];
    let list = prop::collection::vec;
    (
        prop::collection::vec(column, 2..6),
        prop::collection::vec(row, 1..6),
        objective,
        list(prop::collection::vec(change, 1..3), 0..6),
    )
        .prop_map(|(columns, rows, objective, later)| {
            [vec![[columns, rows, vec![objective]].concat()], later].concat()
        })
}

/// A seeded configuration. `PROPTEST_CASES` asks for more cases.
pub(crate) fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    let rng_seed = prop::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}
