//! An affine enclosure of each node in terms of its arguments.

use super::node::{Function, Node};
use super::packed::Packed;

/// How the slopes of an enclosure are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    /// For the least error, which is best on narrow boxes.
    Secant,
    /// As flat as the node is anywhere on the box. The enclosure then overshoots the node's range little or
    /// not at all, which is best on wide boxes.
    Flattest,
}

/// The number of an interval that is nearest to zero.
fn innermost(x: Packed) -> f64 {
    x.low().max(0.0).min(x.high())
}

/// `node − Σ slope · argument ∈ error` at every solution in the box. A sum has its own weights as slopes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Affine {
    pub(super) slopes: [f64; 2],
    pub(super) error: Packed,
}

impl Affine {
    pub(super) fn flat(value: Packed) -> Self {
        Self { slopes: [0.0; 2], error: value }
    }

    /// `rounding` is a share of each term that is added to the error. It covers the rounding of multipliers.
    pub(super) fn new(node: &Node, values: &[Packed], value: Packed, fit: Fit, rounding: f64) -> Self {
        let within = |size: f64| Packed::new(-size, size);
        let (affine, x, y) = match *node {
            Node::Sum(ref sum) => {
                let terms = sum
                    .summands
                    .iter()
                    .map(|summand| summand.weight.abs() * values[summand.node].magnitude());
                let error = sum.constant + within((rounding + sum.padding) * terms.sum::<f64>());
                return Self::flat(error);
            }
            Node::Product(x, y)
                if fit == Fit::Flattest && values[x].is_moderate() && values[y].is_moderate() =>
            {
                let (a, b) = (Packed::point(innermost(values[x])), Packed::point(innermost(values[y])));
                (Self { slopes: [b.low(), a.low()], error: (values[x] - a) * (values[y] - b) - a * b }, x, y)
            }
            Node::Product(x, y) if values[x].is_moderate() && values[y].is_moderate() => {
                let ((a, a_radius), (b, b_radius)) = (values[x].ball(), values[y].ball());
                let radius = a_radius * b_radius * (1.0 + 4.0 * f64::EPSILON);
                (Self { slopes: [b, a], error: within(radius) - Packed::point(a).scale(b) }, x, y)
            }
            Node::Quotient(x, y)
                if !values[y].contains_zero() && values[y].is_moderate() && value.is_moderate() =>
            {
                // With x = z·y and m the centre of z: z − a·x − b·y = (z − m)(1 − a·y) + m − (a·m + b)·y.
                let (a, centre) = (1.0 / values[y].centre(), Packed::point(value.centre()));
                let b = -a * value.centre();
                if !(a.abs() < 1e100 && b.abs() < 1e100) {
                    return Self::flat(value);
                }
                let error = (value - centre) * (Packed::point(1.0) - values[y].scale(a)) + centre
                    - (centre.scale(a) + Packed::point(b)) * values[y];
                (Self { slopes: [a, b], error }, x, y)
            }
            Node::Function(ref function, x)
                if values[x].is_moderate() && function.is_continuous(values[x]) =>
            {
                let affine = if fit == Fit::Secant {
                    secant(function, values[x])
                } else {
                    flattest(function, values[x])
                };
                (affine.unwrap_or(Self::flat(value)), x, x)
            }
            Node::Tight(_, x, y)
                if node.is_continuous(values) && values[x].is_moderate() && values[y].is_moderate() =>
            {
                (mean_value(node, values, [x, y]).unwrap_or(Self::flat(value)), x, y)
            }
            _ => return Self::flat(value),
        };
        let [a, b] = affine.slopes;
        let error = affine.error.meet(value - values[x].scale(a) - values[y].scale(b));
        if error.is_empty() || !error.is_moderate() || error.width() >= value.width() {
            return Self::flat(value);
        }
        let size = a.abs() * values[x].magnitude() + b.abs() * values[y].magnitude();
        Self { slopes: [a, b], error: error + within(rounding * size) }
    }
}

/// What is left of a monotone function without its least slope is monotone too.
fn flattest(function: &Function, x: Packed) -> Option<Affine> {
    let slope = Some(innermost(function.slope(x, function.forward(x))))
        .filter(|slope| (1e-100..1e100).contains(&slope.abs()))?;
    let at = |point: f64| function.forward(Packed::point(point)) - Packed::point(point).scale(slope);
    Some(Affine { slopes: [slope, 0.0], error: at(x.low()).hull(at(x.high())) })
}

/// The enclosure along the secant of a continuous function.
fn secant(function: &Function, x: Packed) -> Option<Affine> {
    let (centre, radius) = x.ball();
    if let Function::Square = function {
        let error = Packed::new(0.0, radius).square() - Packed::point(centre).square();
        return Some(Affine { slopes: [2.0 * centre, 0.0], error });
    }
    let at = |point: f64| function.forward(Packed::point(point));
    let (first, last, range) = (at(x.low()), at(x.high()), function.forward(x));
    let slope = (last.centre() - first.centre()) / x.width();
    (slope.abs() < 1e100 && range.is_moderate()).then_some(())?;
    let ends =
        (first - Packed::point(x.low()).scale(slope)).hull(last - Packed::point(x.high()).scale(slope));
    let around_centre = |gradient: Packed| {
        at(centre) - Packed::point(centre).scale(slope)
            + (gradient - Packed::point(slope)) * Packed::new(-radius, radius)
    };
    let error = match function.curvature(x, range) {
        // A function is f″(ξ)/2 · (x − low)(x − high) away from its secant.
        Some(curvature)
            if curvature.contains_zero() || curvature.magnitude() < 1.5 * curvature.absolute().low() =>
        {
            ends - curvature * Packed::new(0.0, radius).square().scale(0.5)
        }
        // A convex function lies between its secant and its tangent at the centre.
        Some(curvature) => {
            let tangent = around_centre(function.slope(Packed::point(centre), at(centre)));
            let bowed = ends - curvature * Packed::new(0.0, radius).square().scale(0.5);
            bowed.meet(ends.hull(tangent))
        }
        None => around_centre(function.slope(x, range)),
    };
    Some(Affine { slopes: [slope, 0.0], error })
}

/// The mean-value enclosure of a continuous operator on two arguments.
fn mean_value(node: &Node, values: &[Packed], arguments: [usize; 2]) -> Option<Affine> {
    let Node::Tight(operator, ..) = *node else { return None };
    let gradient = node.slopes(values, node.forward(values));
    gradient.iter().all(|slope| slope.is_moderate()).then_some(())?;
    let (slopes, centres) =
        (gradient.map(Packed::centre), arguments.map(|argument| Packed::point(values[argument].centre())));
    let mut error = Packed::from(operator.forward(centres[0].unpack(), centres[1].unpack()));
    for which in 0..2 {
        let deviation =
            (gradient[which] - Packed::point(slopes[which])) * (values[arguments[which]] - centres[which]);
        error = error - centres[which].scale(slopes[which]) + deviation;
    }
    Some(Affine { slopes, error })
}
