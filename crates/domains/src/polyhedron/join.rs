//! A polyhedron that holds two others, without the cost of their convex hull.
//!
//! It has the equations of their affine hull, as in Karr, "Affine relationships among variables of a program"
//! (1976), and a bound in the direction of each *template*, as in Sankaranarayanan, Sipma and Manna, "Scalable
//! analysis of linear systems using mathematical programming" (2005). New directions come from the inversion join
//! of Sankaranarayanan, Colón, Sipma and Manna, "Efficient strongly relational polyhedral analysis" (2006).

use std::collections::{BTreeMap, BTreeSet};

use lattice_core::{Integer, Rational, Variable};

use super::affine::{Affine, plus_times};
use super::system::{Pruning, System};

/// Up to this many variables, each sum and difference of two is a template.
const MOST_PAIRED: usize = 12;
/// A join tries this many new directions at most, and none with a longer coefficient than this.
const MOST_INVERSIONS: usize = 32;
const INVERSION_BITS: u64 = 32;
/// It looks for them among so many of the simplest templates that favour each side.
const MOST_INVERTED: usize = 32;
/// A join keeps at most this many inequalities of more than two variables.
const MOST_RELATIONS: usize = 64;

/// Each variable and its negation.
pub(super) fn axes(variables: &BTreeSet<Variable>) -> impl Iterator<Item = Affine> + '_ {
    variables.iter().map(|variable| Affine::of(*variable)).flat_map(|axis| [-&axis, axis])
}

/// The pairs of axes whose sums are the templates ±x ± y.
pub(super) fn diagonals(variables: &BTreeSet<Variable>) -> Vec<([Affine; 2], Affine)> {
    let axes: Vec<Affine> = axes(variables).filter(|_| variables.len() <= MOST_PAIRED).collect();
    let pairs = (0..axes.len()).flat_map(|second| (0..second / 2 * 2).map(move |first| [first, second]));
    let sum = |[x, y]: [usize; 2]| axes[x].combine(&Integer::ONE, &axes[y], &Integer::ONE);
    pairs.map(|pair| (pair.map(|at| axes[at].clone()), sum(pair))).collect()
}

/// A basis of the equations that both systems imply: the intersection of two spans, by Zassenhaus's method.
pub(super) fn common_equations(first: &System, second: &System) -> Vec<Affine> {
    // Each pair is what the second system leaves of an equation of the first, and that equation.
    let (mut pairs, mut common) = (Vec::<(Affine, Affine)>::new(), Vec::new());
    for equation in &first.equations {
        let (mut rest, factor) = equation.reduced(&second.equations);
        let mut equation = equation.combine(&factor, &Affine::default(), &Integer::ZERO);
        for (other_rest, other) in &pairs {
            let factors = match other_rest.terms.last() {
                Some((variable, _)) => rest.cancelling(other_rest, *variable),
                None => Some((other_rest.constant.clone(), -&rest.constant)),
            };
            if let Some((ours, theirs)) = factors {
                (rest, equation) =
                    (rest.combine(&ours, other_rest, &theirs), equation.combine(&ours, other, &theirs));
                // The same divisor must come out of both, or their numbers would double in length at each step.
                let divisor = rest.content().gcd(&equation.content());
                (rest, equation) = (rest.divided(&divisor), equation.divided(&divisor));
            }
        }
        if rest == Affine::default() { common.push(equation) } else { pairs.push((rest, equation)) }
    }
    common
}

/// A system in normal form that holds two such systems.
pub(super) fn join(first: &System, second: &System) -> System {
    let variables = &first.variables() & &second.variables();
    let mut solvers = [first.solver(), second.solver()];
    let mut minima =
        |direction: &Affine| Some([solvers[0].minimum(direction)?, solvers[1].minimum(direction)?]);
    let own = first.half_spaces().chain(second.half_spaces()).map(|half_space| half_space.direction());
    let templates: BTreeSet<Affine> = axes(&variables).chain(own).collect();
    let bounded = templates.into_iter().filter_map(|direction| Some((minima(&direction)?, direction)));
    let bounds: BTreeMap<Affine, [Rational; 2]> =
        bounded.map(|(minima, direction)| (direction, minima)).collect();
    let least = |[ours, theirs]: &[Rational; 2]| ours.min(theirs).clone();
    let mut inequalities: Vec<Affine> =
        bounds.iter().map(|(direction, both)| direction.at_least(&least(both))).collect();
    for ([x, y], direction) in diagonals(&variables) {
        let implied =
            bounds.get(&x).zip(bounds.get(&y)).map(|(x, y)| plus_times(&least(x), &Integer::ONE, &least(y)));
        let bound = minima(&direction).map(|both| least(&both));
        inequalities.extend(
            bound.filter(|bound| Some(bound) > implied.as_ref()).map(|bound| direction.at_least(&bound)),
        );
    }
    let hull = System { equations: common_equations(first, second), inequalities: Vec::new() };
    let equations = hull.normalized(Pruning::Estimated).unwrap_or_default().equations;
    inequalities.extend(inversions(&bounds, &equations));
    let mut joined = System { equations, inequalities }.normalized(Pruning::Estimated).unwrap_or_default();
    let mut relations: Vec<Affine> = joined.inequalities.extract_if(.., |own| own.terms.len() > 2).collect();
    relations.sort_by_key(Affine::complexity);
    joined.inequalities.extend(relations.into_iter().take(MOST_RELATIONS));
    joined.inequalities.sort();
    joined
}

/// Where one template is higher on the first polyhedron and another on the second, some sum of the two has the same
/// bound on both. This gives the simplest of those inequalities.
fn inversions(bounds: &BTreeMap<Affine, [Rational; 2]>, equations: &[Affine]) -> Vec<Affine> {
    // Each is an inequality that touches the first polyhedron, with the size of its minimum on the second.
    let mut sides = [BTreeMap::new(), BTreeMap::new()];
    for (direction, [ours, theirs]) in bounds.iter().filter(|(_, [ours, theirs])| ours != theirs) {
        let touching = direction.at_least(ours);
        let gap = plus_times(&touching.constant.clone().into(), &touching.divisor(), theirs);
        let (reduced, factor) = touching.reduced(equations);
        let (above, below) = (&gap.numerator().abs() * &factor, &gap.denominator() * &reduced.content());
        sides[usize::from(ours < theirs)].insert(reduced.primitive(), (above, below));
    }
    let [falling, rising] = sides.map(|side| {
        let mut side = Vec::from_iter(side);
        side.sort_by_key(|(inequality, _)| inequality.complexity());
        side.truncate(MOST_INVERTED);
        side
    });
    let mut found = BTreeSet::new();
    for (first, (fall, fall_unit)) in &falling {
        for (second, (rise, rise_unit)) in &rising {
            let sum = first.combine(&(rise * fall_unit), second, &(fall * rise_unit)).primitive();
            if !sum.terms.is_empty() && sum.bits() <= INVERSION_BITS {
                found.insert((sum.complexity(), sum));
            }
        }
    }
    found.into_iter().map(|(_, inequality)| inequality).take(MOST_INVERSIONS).collect()
}
