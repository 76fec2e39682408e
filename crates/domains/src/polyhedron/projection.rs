//! Forgetting variables: by substitution where there is an equation, and by Fourier-Motzkin elimination elsewhere.
//!
//! That is exact for a real variable. For an integer it is exact where Pugh's "real shadow" is, in "The Omega test:
//! a fast and practical integer programming algorithm for dependence analysis" (1991).

use std::collections::BTreeMap;

use lattice_core::{Exactness, Integer, Sort, Variable};

use super::affine::Affine;
use super::system::{Pruning, System};

/// The elimination of a variable combines at most this many pairs of inequalities, or else the simplest ones.
const MOST_PAIRS: usize = 256;
/// It stops adding to the number of inequalities once it has added this many, over all variables.
const MOST_GROWTH: usize = 1024;
/// A combination with a longer coefficient is dropped.
const MOST_BITS: u64 = 1024;

/// Whether a constraint compares the variable with something that is of its sort wherever the others are of theirs.
fn is_sharp(constraint: &Affine, variable: Variable) -> bool {
    let is_unit = constraint.coefficient(variable).is_some_and(|own| own.abs() == Integer::ONE);
    variable.sort() == Sort::Real || (is_unit && constraint.is_on_integers())
}

/// The system with its variables renamed, and without those that `map` drops. It is `None` if it has no point, and
/// in normal form otherwise.
pub(super) fn project(
    mut system: System,
    map: &dyn Fn(Variable) -> Option<Variable>,
) -> (Option<System>, Exactness) {
    let (mut is_exact, mut growth_left) = (true, MOST_GROWTH);
    while let Some(variable) = cheapest(&system, map) {
        let equations =
            system.equations.iter().enumerate().filter(|(_, own)| own.coefficient(variable).is_some());
        if let Some((at, _)) = equations.min_by_key(|(_, own)| (!is_sharp(own, variable), own.complexity())) {
            let equation = system.equations.swap_remove(at);
            is_exact &= is_sharp(&equation, variable);
            for other in system.equations.iter_mut().chain(&mut system.inequalities) {
                *other = std::mem::take(other).without(variable, &equation);
            }
            continue;
        }
        let before = system.inequalities.len();
        is_exact &= eliminate(&mut system.inequalities, variable, growth_left);
        if system.inequalities.len() > before {
            growth_left = growth_left.saturating_sub(system.inequalities.len() - before);
            let Some(pruned) = system.normalized(Pruning::Proved) else { return (None, Exactness::Exact) };
            system = pruned;
        }
    }
    for form in system.equations.iter_mut().chain(&mut system.inequalities) {
        let Affine { terms, constant } = std::mem::take(form);
        *form = Affine::new(terms.into_iter().filter_map(|(own, value)| Some((map(own)?, value))), constant);
    }
    (system.normalized(Pruning::Proved), if is_exact { Exactness::Exact } else { Exactness::Sound })
}

/// Of the variables to drop, one that is in an equation, or else the one whose elimination adds the fewest rows.
fn cheapest(system: &System, map: &dyn Fn(Variable) -> Option<Variable>) -> Option<Variable> {
    let is_dropped = |variable: &Variable| map(*variable).is_none();
    system.equations.iter().flat_map(Affine::variables).find(is_dropped).or_else(|| {
        let mut counts = BTreeMap::<Variable, [i64; 2]>::new();
        let terms = system.inequalities.iter().flat_map(|inequality| &inequality.terms);
        for (variable, coefficient) in terms.filter(|term| is_dropped(&term.0)) {
            counts.entry(*variable).or_default()[usize::from(coefficient.signum() > 0)] += 1;
        }
        counts.into_iter().min_by_key(|(_, [above, below])| above * below - above - below).map(|own| own.0)
    })
}

/// Replaces the bounds on a variable by their combinations in pairs, and tells whether that was exact.
fn eliminate(inequalities: &mut Vec<Affine>, variable: Variable, growth_left: usize) -> bool {
    let mut bounds: Vec<Affine> =
        inequalities.extract_if(.., |own| own.coefficient(variable).is_some()).collect();
    bounds.sort_by_key(Affine::complexity);
    let most = MOST_PAIRS.min(growth_left).max(bounds.len());
    let (lower, upper): (Vec<_>, Vec<_>) =
        bounds.iter().partition(|own| own.coefficient(variable).is_some_and(|value| value.signum() > 0));
    // In this order, each bound meets the simplest opposite one before any two others meet.
    let pairs = (0..lower.len().min(upper.len())).flat_map(|rank| {
        let row = (rank..upper.len()).map(move |other| (rank, other));
        row.chain((rank + 1..lower.len()).map(move |other| (other, rank)))
    });
    let combinations = pairs.take(most).map(|(low, high)| lower[low].clone().without(variable, upper[high]));
    let before = inequalities.len();
    inequalities.extend(combinations.filter(|combination| combination.bits() <= MOST_BITS));
    let is_complete = inequalities.len() - before == lower.len() * upper.len();
    is_complete && [lower, upper].iter().any(|side| side.iter().all(|bound| is_sharp(bound, variable)))
}
