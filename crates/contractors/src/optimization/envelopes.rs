//! Linear inequalities that bound one operator from below or above on a box: tangents, secants, and the planes of
//! McCormick, "Computability of global solutions to factorable nonconvex programs" (1976).

use lattice_core::{RealBinary, RealInterval, RealUnary};

use super::ranges::LinearRow;
use crate::algebra::form::Symbol;
use crate::arithmetic::boxes::{interval, point};
use crate::arithmetic::derivative;

/// A larger slope or bound would only mislead the simplex method.
const LARGEST: f64 = 1e10;

/// From where a symbol is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Below,
    Above,
}

impl Direction {
    pub(super) const BOTH: [Self; 2] = [Self::Below, Self::Above];

    pub(super) fn reversed_if(self, is_reversed: bool) -> Self {
        if (self == Self::Below) == is_reversed { Self::Above } else { Self::Below }
    }

    /// `Σ weight · symbol` is bounded in this direction by the matching end of `offset`.
    fn row(self, terms: &[(usize, f64)], offset: RealInterval) -> Option<LinearRow> {
        let (range, end) = match self {
            Self::Below => (interval(offset.low(), f64::INFINITY), offset.low()),
            Self::Above => (interval(f64::NEG_INFINITY, offset.high()), offset.high()),
        };
        let is_usable = end.abs() < LARGEST * LARGEST && terms.iter().all(|term| term.1.abs() < LARGEST);
        let terms =
            terms.iter().filter(|term| term.1 != 0.0).map(|&(symbol, weight)| (symbol, point(weight)));
        is_usable.then(|| LinearRow { terms: terms.collect(), range })
    }
}

#[derive(Clone, Copy, Debug)]
enum Function {
    Unary(RealUnary),
    /// The operator, with this as its left argument.
    Of(RealBinary, RealInterval),
    /// The power with this exponent.
    Power(RealInterval),
    /// x·ln x.
    Entropy,
}

/// The x of a symbol that is x·ln x. As a product it has no bound near zero.
pub(super) fn entropy_argument(symbols: &[Symbol], symbol: usize) -> Option<usize> {
    let Symbol::Binary(RealBinary::Multiply, x, y) = symbols[symbol] else { return None };
    matches!(symbols[y], Symbol::Unary(RealUnary::Ln, argument) if argument == x).then_some(x)
}

/// A symbol that is a convex or a concave function of one other on the box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    symbol: usize,
    pub(super) argument: usize,
    pub(super) domain: RealInterval,
    /// A range around that on which it bends the same way. A tangent at any of its points holds.
    support: RealInterval,
    function: Function,
    /// Where its tangents lie.
    pub(super) tangents: Direction,
}

impl Curve {
    pub(super) fn new(symbols: &[Symbol], symbol: usize, ranges: &[RealInterval]) -> Option<Self> {
        let (function, argument) = match symbols[symbol] {
            Symbol::Binary(_, x, _) if entropy_argument(symbols, symbol).is_some() => (Function::Entropy, x),
            Symbol::Unary(operator, x) => (Function::Unary(operator), x),
            Symbol::Binary(RealBinary::Power, x, y) if is_fixed(ranges[y]) => (Function::Power(ranges[y]), x),
            Symbol::Binary(operator, x, y) if is_fixed(ranges[x]) => (Function::Of(operator, ranges[x]), y),
            _ => return None,
        };
        let domain = ranges[argument];
        let is_convex = function.is_convex(domain)?;
        // Far out on an unbounded side the tangents are too steep to use, and those nearer in must serve.
        let wider =
            if domain.low() > 0.0 { domain.hull(RealInterval::ONE) } else { domain.hull(-RealInterval::ONE) };
        let wider = match function {
            Function::Unary(RealUnary::Square | RealUnary::Exp | RealUnary::Cosh) => RealInterval::ENTIRE,
            _ if domain.contains(0.0) => domain,
            _ => wider,
        };
        let is_wider = !domain.is_bounded() && function.is_convex(wider) == Some(is_convex);
        let (support, tangents) =
            (if is_wider { wider } else { domain }, Direction::Below.reversed_if(!is_convex));
        Some(Self { symbol, argument, domain, support, function, tangents })
    }

    /// How far the value of its symbol lies beyond the curve on the side of the tangents, as a share of its size.
    pub(super) fn violation(&self, values: &[f64]) -> f64 {
        let value = self.value(point(values[self.argument])).midpoint();
        if value.is_nan() {
            return f64::INFINITY;
        }
        let excess = (value - values[self.symbol]) / value.abs().max(1.0);
        if self.tangents == Direction::Below { excess } else { -excess }
    }

    fn value(&self, x: RealInterval) -> RealInterval {
        match self.function {
            Function::Unary(operator) => operator.forward(x),
            Function::Of(operator, left) => operator.forward(left, x),
            Function::Power(exponent) => RealBinary::Power.forward(x, exponent),
            Function::Entropy => x * RealUnary::Ln.forward(x),
        }
    }

    fn slope(&self, x: RealInterval) -> RealInterval {
        match self.function {
            Function::Unary(operator) => derivative::unary(operator, x, self.value(x)),
            Function::Of(operator, left) => derivative::binary(operator, left, x, self.value(x))[1],
            Function::Power(exponent) => derivative::binary(RealBinary::Power, x, exponent, self.value(x))[0],
            Function::Entropy if x.high() <= 0.0 => RealInterval::ENTIRE,
            Function::Entropy => RealUnary::Ln.forward(x) + RealInterval::ONE,
        }
    }

    /// The tangent at the point of the support that is nearest to `at`.
    ///
    /// Its slope is rounded, so it touches the curve a little to one side. The slopes at two points around show that
    /// it touches between them, and so the offset is right even on an unbounded domain.
    pub(super) fn tangent(&self, at: f64) -> Option<LinearRow> {
        let mut at = Some(at.max(self.support.low()).min(self.support.high())).filter(|at| at.is_finite())?;
        // At the edge of its domain a function may be infinitely steep.
        if !self.slope(point(at)).is_bounded() {
            at += 1e-6 * (self.support.midpoint() - at).clamp(-1.0, 1.0);
        }
        let slope = Some(self.slope(point(at))).filter(|slope| slope.is_bounded())?.midpoint();
        let sign = point(if self.tangents == Direction::Below { 1.0 } else { -1.0 });
        let excess = |x: f64| sign * (self.slope(point(x)) - point(slope));
        let around = [1e-7 * at.abs(), 1e-7, 1.0].into_iter().find_map(|reach| {
            let around = interval(at - reach, at + reach).intersection(self.support);
            let is_left = around.low() == self.support.low() || excess(around.low()).high() <= 0.0;
            let is_right = around.high() == self.support.high() || excess(around.high()).low() >= 0.0;
            (is_left && is_right).then_some(around)
        })?;
        let error = (self.slope(around) - point(slope)) * (around - point(at));
        let offset = self.value(point(at)) - point(slope) * point(at) + error;
        self.tangents.row(&[(self.symbol, 1.0), (self.argument, -slope)], offset)
    }

    pub(super) fn secant(&self) -> Option<LinearRow> {
        let ends = [self.domain.low(), self.domain.high()].map(point);
        if !self.domain.is_bounded() {
            return self.asymptote();
        }
        let [first, last] = ends.map(|end| self.value(end));
        [self.domain, first, last].iter().all(|x| x.is_bounded() && !x.is_empty()).then_some(())?;
        let slope = (last.midpoint() - first.midpoint()) / self.domain.width();
        let offset = (first - point(slope) * ends[0]).hull(last - point(slope) * ends[1]);
        self.tangents.reversed_if(true).row(&[(self.symbol, 1.0), (self.argument, -slope)], offset)
    }

    /// The limit of the secants from the one end of a half-line, which exists if the slope is bounded, as for |x|.
    fn asymptote(&self) -> Option<LinearRow> {
        let (is_rightward, slopes) = (self.domain.low().is_finite(), self.slope(self.domain));
        let end = point(if is_rightward { self.domain.low() } else { self.domain.high() });
        let slope =
            if is_rightward == (self.tangents == Direction::Below) { slopes.high() } else { slopes.low() };
        let offset =
            Some(self.value(end)).filter(|value| !value.is_empty() && end.is_bounded())? - point(slope) * end;
        self.tangents.reversed_if(true).row(&[(self.symbol, 1.0), (self.argument, -slope)], offset)
    }
}

impl Function {
    /// True if it is convex where it is defined on `x`, and false if it is concave.
    fn is_convex(self, x: RealInterval) -> Option<bool> {
        use RealUnary::*;
        let is_positive = |x: RealInterval| (x.low() >= 0.0 || x.high() <= 0.0).then(|| x.low() >= 0.0);
        match self {
            Self::Unary(Square | Absolute | Exp | Cosh) | Self::Entropy => Some(true),
            Self::Unary(SquareRoot | Ln | Acosh) => Some(false),
            Self::Unary(IntegerPower(power)) if power % 2 == 0 && power > 0 => Some(true),
            Self::Unary(IntegerPower(power)) => {
                is_positive(x).map(|is_positive| is_positive || power % 2 == 0)
            }
            Self::Unary(Sinh | Asin | Atanh) => is_positive(x),
            Self::Unary(Tanh | Atan | Asinh | Acos) => is_positive(-x),
            Self::Unary(operator @ (Sin | Cos)) => is_positive(-operator.forward(x)),
            Self::Of(RealBinary::Divide, numerator) => Some(is_positive(x)? == is_positive(numerator)?),
            Self::Of(RealBinary::Power, base) if base.low() > 0.0 => Some(true),
            Self::Power(power) if x.low() >= 0.0 => is_positive(power * (power - RealInterval::ONE)),
            _ => None,
        }
    }
}

/// The planes that bound an operator on two arguments, and whether they are all that it takes to hold it exactly.
pub(super) fn planes(
    symbols: &[Symbol],
    symbol: usize,
    ranges: &[RealInterval],
    direction: Direction,
) -> (Vec<LinearRow>, bool) {
    let Symbol::Binary(operator, x, y) = symbols[symbol] else { return (Vec::new(), false) };
    match (operator, direction) {
        (RealBinary::Multiply, _) => product_planes([symbol, x, y], ranges, direction),
        (RealBinary::Divide, _) => {
            let [below, above] =
                Direction::BOTH.map(|direction| product_planes([x, symbol, y], ranges, direction));
            ([below.0, above.0].concat(), below.1 && above.1)
        }
        (RealBinary::Maximum, Direction::Below) | (RealBinary::Minimum, Direction::Above) => {
            let plane =
                |argument: usize| direction.row(&[(symbol, 1.0), (argument, -1.0)], RealInterval::ZERO);
            ([x, y].into_iter().filter_map(plane).collect(), true)
        }
        _ => (Vec::new(), false),
    }
}

/// At a corner (a, b) of the box, (x − a)·(y − b) keeps one sign.
fn product_planes(
    [product, x, y]: [usize; 3],
    ranges: &[RealInterval],
    direction: Direction,
) -> (Vec<LinearRow>, bool) {
    let plane = |a: f64, b: f64| direction.row(&[(product, 1.0), (x, -b), (y, -a)], -(point(a) * point(b)));
    let (first, second) = (ranges[x], ranges[y]);
    // With a fixed factor the product is linear, though its weight may be an interval.
    if let Some((fixed, other)) = [(first, y), (second, x)].into_iter().find(|pair| is_fixed(pair.0)) {
        let terms = vec![(product, RealInterval::ONE), (other, -fixed)];
        let range = if direction == Direction::Below {
            RealInterval::NON_NEGATIVE
        } else {
            RealInterval::NON_POSITIVE
        };
        return (vec![LinearRow { terms, range }], true);
    }
    let corners = match direction {
        Direction::Below => [(first.low(), second.low()), (first.high(), second.high())],
        Direction::Above => [(first.low(), second.high()), (first.high(), second.low())],
    };
    (corners.into_iter().filter_map(|(a, b)| plane(a, b)).collect(), false)
}

/// Whether a range is one number, but for rounding.
fn is_fixed(range: RealInterval) -> bool {
    range.is_bounded() && range.width() <= 1e-14 * range.magnitude()
}
