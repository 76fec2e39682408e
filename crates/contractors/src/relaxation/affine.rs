//! Encloses each node by an affine function of its arguments, plus an error.
//!
//! The two approximations are those of affine arithmetic: see Stolfi and de Figueiredo, "Self-validated numerical
//! methods and applications" (1997).

use crate::arithmetic::packed::Packed;
use crate::graph::packed_node::{PackedNode, UnaryFunction};

/// How the slopes of an enclosure are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Approximation {
    /// The Chebyshev approximation, along the secant. It has the least error, which is best on narrow boxes.
    Chebyshev,
    /// The min-range approximation, as flat as the node is anywhere on the box. It overshoots the node's range
    /// little or not at all, which is best on wide boxes.
    MinRange,
}

/// The number of an interval that is nearest to zero.
fn innermost(x: Packed) -> f64 {
    x.low().max(0.0).min(x.high())
}

/// `node − Σ slope · argument ∈ error` at every solution in the box. A sum has its own weights as slopes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AffineEnclosure {
    pub(crate) slopes: [f64; 2],
    pub(crate) error: Packed,
}

impl AffineEnclosure {
    pub(crate) fn flat(value: Packed) -> Self {
        Self { slopes: [0.0; 2], error: value }
    }

    /// `rounding` is a share of each term that is added to the error. It covers the rounding of multipliers.
    pub(crate) fn new(
        node: &PackedNode,
        values: &[Packed],
        value: Packed,
        approximation: Approximation,
        rounding: f64,
    ) -> Self {
        let within = |size: f64| Packed::new(-size, size);
        let (affine, x, y) = match *node {
            PackedNode::Sum(ref sum) => {
                let terms = sum
                    .summands
                    .iter()
                    .map(|summand| summand.weight.abs() * values[summand.node].magnitude());
                let error = sum.constant + within((rounding + sum.padding) * terms.sum::<f64>());
                return Self::flat(error);
            }
            PackedNode::Product(x, y)
                if approximation == Approximation::MinRange
                    && values[x].is_moderate()
                    && values[y].is_moderate() =>
            {
                let (a, b) = (Packed::point(innermost(values[x])), Packed::point(innermost(values[y])));
                (Self { slopes: [b.low(), a.low()], error: (values[x] - a) * (values[y] - b) - a * b }, x, y)
            }
            PackedNode::Product(x, y) if values[x].is_moderate() && values[y].is_moderate() => {
                let ((a, a_radius), (b, b_radius)) = (values[x].ball(), values[y].ball());
                let radius = a_radius * b_radius * (1.0 + 4.0 * f64::EPSILON);
                (Self { slopes: [b, a], error: within(radius) - Packed::point(a).scale(b) }, x, y)
            }
            PackedNode::Quotient(x, y)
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
            PackedNode::Function(ref function, x)
                if values[x].is_moderate() && function.is_continuous(values[x]) =>
            {
                let affine = if approximation == Approximation::Chebyshev {
                    chebyshev(function, values[x])
                } else {
                    min_range(function, values[x])
                };
                (affine.unwrap_or(Self::flat(value)), x, x)
            }
            PackedNode::Tight(_, x, y)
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

/// The enclosure along the least slope of a monotone function. Its error is monotone too, so the ends bound it.
fn min_range(function: &UnaryFunction, x: Packed) -> Option<AffineEnclosure> {
    let slope = Some(innermost(function.slope(x, function.forward(x))))
        .filter(|slope| (1e-100..1e100).contains(&slope.abs()))?;
    let at = |point: f64| function.forward(Packed::point(point)) - Packed::point(point).scale(slope);
    Some(AffineEnclosure { slopes: [slope, 0.0], error: at(x.low()).hull(at(x.high())) })
}

/// The enclosure along the secant of a continuous function.
fn chebyshev(function: &UnaryFunction, x: Packed) -> Option<AffineEnclosure> {
    let (centre, radius) = x.ball();
    if let UnaryFunction::Square = function {
        let error = Packed::new(0.0, radius).square() - Packed::point(centre).square();
        return Some(AffineEnclosure { slopes: [2.0 * centre, 0.0], error });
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
    Some(AffineEnclosure { slopes: [slope, 0.0], error })
}

/// The mean-value enclosure of a continuous operator on two arguments.
fn mean_value(node: &PackedNode, values: &[Packed], arguments: [usize; 2]) -> Option<AffineEnclosure> {
    let PackedNode::Tight(operator, ..) = *node else { return None };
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
    Some(AffineEnclosure { slopes, error })
}
