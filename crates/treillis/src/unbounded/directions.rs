//! Guesses at a direction in which the objective improves without end.

use lattice_core::{Goal, Integer, Model, Rational, RealBinary, Solution, Term, Terms, Variable};

use super::curve::{Direction, number, open_ends};
use super::linear::{Guard, Row, Sum};

/// The range of a variable in the model of the recession cone, unless it is free.
const FARTHEST: i64 = 1 << 40;

/// The model whose solutions are the improving directions of the recession cone: those along which the linear
/// comparisons that hold in `solution` go on holding. Its variables have the same indices, and the `free` ones lie
/// within `radius`.
pub(super) fn recession_cone(
    model: &Model,
    rows: &[Row<'_>],
    solution: &Solution,
    free: &[Variable],
    radius: i64,
) -> Option<Model> {
    let (mut cone, mut radii) = (Model::new(), vec![FARTHEST; model.scope().variables().len()]);
    free.iter().for_each(|variable| radii[variable.index()] = radius);
    let mut slopes = Vec::new();
    for (variable, radius) in model.scope().variables().zip(radii) {
        let [down, up] = open_ends(model, variable).map(|is_open| if is_open { radius } else { 0 });
        let slope = cone.integer(-down..=up);
        cone.strategy_mut().warm_start.push((slope, Integer::ZERO));
        slopes.push(slope);
    }
    let moves = |variable: &Variable| open_ends(model, *variable) != [false; 2];
    let slope_of = |sum: &Sum| {
        (!sum.nonlinear.iter().any(moves)).then_some(())?;
        let summands = || sum.linear.iter().filter(|(variable, _)| moves(variable));
        let scale = summands().try_fold(Integer::ONE, |multiple, (_, coefficient)| {
            let denominator = coefficient.denominator();
            (&multiple * &denominator).floor_div(&multiple.gcd(&denominator))
        })?;
        let whole = summands().map(|(variable, coefficient)| {
            Some((
                RealBinary::Multiply.exact(coefficient, &scale.clone().into())?.to_integer()?,
                slopes[variable.index()],
            ))
        });
        whole.collect::<Option<Vec<_>>>().map(Term::linear)
    };
    let objective = slope_of(&Sum::of(vec![(Rational::ONE, model.goal().objective()?.expression())])?)?;
    cone.post(if matches!(model.goal(), Goal::Maximize(_)) {
        objective.at_least(1)
    } else {
        objective.at_most(-1)
    });
    for row in rows.iter().filter(|row| row.difference.linear.keys().any(moves)) {
        let Some(slope) = slope_of(&row.difference) else { continue };
        match row.guard.filter(|guard| solution.value(guard.variable) == Some(0)) {
            None if row.is_equation => cone.post(slope.equals(0)),
            None => cone.post(slope.at_most(0)),
            Some(Guard { is_equivalence: true, .. }) if !row.is_equation => cone.post(slope.at_least(0)),
            Some(_) => {}
        }
    }
    Some(cone)
}

/// The direction that a solution of the [`recession_cone`] stands for.
pub(super) fn of_slopes(cone: &Solution) -> Direction {
    let slope = |index| cone.integer(Variable::new(index, lattice_core::Sort::Integer));
    (0..).map_while(slope).map(|slope| slope.clone().into()).collect()
}

/// The way that search went from one solution to a better one, as far as the declarations let it go on.
pub(super) fn between(model: &Model, earlier: &Solution, later: &Solution) -> Direction {
    let step = |variable| {
        let step = RealBinary::Subtract.exact(&number(later, variable)?, &number(earlier, variable)?)?;
        open_ends(model, variable)[usize::from(step > Rational::ZERO)].then_some(step)
    };
    model.scope().variables().map(|variable| step(variable).unwrap_or(Rational::ZERO)).collect()
}

/// The directions in which the `free` variables all rise, in which they all fall, and in which one alone moves.
pub(super) fn along_axes<'a>(model: &'a Model, free: &'a [Variable]) -> impl Iterator<Item = Direction> + 'a {
    let groups = [free].into_iter().chain(free.chunks(1)).flat_map(|group| [(group, 1), (group, 0)]);
    groups.filter_map(|(group, side)| {
        let mut direction = None;
        for variable in group.iter().filter(|variable| open_ends(model, **variable)[side]) {
            let slopes =
                direction.get_or_insert_with(|| vec![Rational::ZERO; model.scope().variables().len()]);
            slopes[variable.index()] = [-1, 1][side].into();
        }
        direction
    })
}
