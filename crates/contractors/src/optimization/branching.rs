//! Chooses a split that cuts off the solution of an outer approximation.

use lattice_core::{RealBinary, RealInterval};
use simplex::{Simplex, Termination};

use crate::algebra::form::Symbol;
use crate::algebra::formulation::Formulation;
use crate::algebra::gradients::{apply, operands};
use crate::interface::cut::Cut;

/// How many variables strong branching tries, and the work that it gives to each side of one.
const CANDIDATES: usize = 8;
const TRIAL_WORK: usize = 1 << 16;

/// Splits a whole variable whose value is fractional. Of the most fractional, it takes the one whose two halves
/// raise the program's minimum most, which is strong branching.
pub(super) fn fractional_cut(
    formulation: &Formulation,
    simplex: &mut Simplex,
    values: &[f64],
    sides: &[RealInterval],
) -> Option<Cut> {
    let distance = |side: usize| (values[side] - values[side].round()).abs();
    let is_fractional = |&side: &usize| {
        formulation.is_whole[side] && distance(side) > 1e-6 && sides[side].contains(values[side])
    };
    let mut candidates: Vec<usize> = (0..sides.len()).filter(is_fractional).collect();
    candidates.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let cuts = candidates.iter().filter_map(|&side| Cut::between_whole(sides, side, values[side]));
    let cuts: Vec<Cut> = cuts.take(CANDIDATES).collect();
    let (minimum, mut best) = (simplex.objective_value(), (0.0, *cuts.first()?));
    for cut in cuts.iter().filter(|_| cuts.len() > 1) {
        let [below, above] = cut.parts(sides).map(|part| {
            simplex.set_bounds(cut.side(), part.low(), part.high());
            let gain = match simplex.solve(TRIAL_WORK, f64::INFINITY) {
                Termination::Infeasible => 1.0,
                _ => (simplex.objective_value() - minimum) / minimum.abs().max(1.0),
            };
            gain.max(1e-8)
        });
        simplex.set_bounds(cut.side(), sides[cut.side()].low(), sides[cut.side()].high());
        if below * above > best.0 {
            best = (below * above, *cut);
        }
    }
    Some(best.1)
}

/// Splits the variable that is most to blame for the operators that the solution violates. Each violation counts
/// by the `pressures` on its symbol, and is passed down to its arguments by their widths.
pub(super) fn spatial_cut(
    formulation: &Formulation,
    (values, pressures): (&[f64], &[f64]),
    ranges: &[RealInterval],
    sides: &[RealInterval],
    precision: f64,
) -> Option<Cut> {
    let mut blame = vec![0.0; values.len()];
    let width = |symbol: usize| ranges[symbol].width().min(1e30);
    for (position, symbol) in formulation.symbols.iter().enumerate().rev() {
        if let Some(pair) = operands(symbol) {
            let error = (apply(symbol, pair.map(|x| values[x])) - values[position]).abs().min(1e30);
            blame[position] += error * (pressures[position] + 1e-9);
        }
        let shares: Vec<(usize, f64)> = match *symbol {
            Symbol::Sum(ref form) => {
                form.terms.iter().map(|(&x, weight)| (x, weight.enclosure().magnitude() * width(x))).collect()
            }
            Symbol::Binary(RealBinary::Multiply | RealBinary::Divide, x, y) => {
                [x, y].map(|x| (x, width(x) / (1.0 + values[x].abs()))).into()
            }
            _ => symbol.arguments().map(|x| (x, width(x))).collect(),
        };
        let total = shares.iter().map(|share| share.1).sum::<f64>() + f64::MIN_POSITIVE;
        shares.into_iter().for_each(|(x, share)| blame[x] += blame[position] * (share / total));
    }
    let cuts = (0..sides.len())
        .filter(|&side| blame[side] > 0.0)
        .filter_map(|side| Cut::bisect(sides, side, precision));
    cuts.max_by(|a, b| blame[a.side()].total_cmp(&blame[b.side()]))
}
