//! The nodes of the rewritten graph, evaluated, projected and differentiated on packed intervals.

use lattice_core::{RealBinary, RealUnary};

use super::constraint::Constraint;
use super::dag::{Graph, GraphNode};
use crate::arithmetic::derivative;
use crate::arithmetic::packed::Packed;
use crate::arithmetic::polynomial::Polynomial;
use crate::arithmetic::sinusoid::Sinusoid;
use crate::arithmetic::sum::WeightedSum;

/// The constraints after rewriting, which are evaluated on packed intervals.
pub(crate) type PackedGraph = Graph<PackedNode>;

/// A function of one node.
#[derive(Clone, Debug)]
pub(crate) enum UnaryFunction {
    Square,
    /// The exponent is three or more.
    Power(u32),
    Polynomial(std::sync::Arc<Polynomial>),
    Sinusoid(Sinusoid),
    /// Any other operator, in the tight arithmetic of `RealInterval`.
    Tight(RealUnary),
}

impl UnaryFunction {
    #[inline(never)]
    pub(crate) fn forward(&self, x: Packed) -> Packed {
        self.forward_inlined(x)
    }

    #[inline(always)]
    fn forward_inlined(&self, x: Packed) -> Packed {
        match self {
            Self::Square => x.square(),
            Self::Power(exponent) => x.power(*exponent),
            Self::Polynomial(polynomial) => polynomial.forward(x),
            Self::Sinusoid(sinusoid) => sinusoid.forward(x),
            Self::Tight(operator) => operator.forward(x.unpack()).into(),
        }
    }

    /// The numbers of `x` whose value lies in `result`, which must be within the function's range.
    #[inline(always)]
    pub(crate) fn backward(&self, result: Packed, x: Packed) -> Packed {
        match self {
            Self::Square => x.mirrored(result.square_root()),
            Self::Power(exponent) => root(result, x, *exponent),
            Self::Polynomial(polynomial) => polynomial.backward(result, x),
            Self::Sinusoid(sinusoid) => sinusoid.backward(result, x),
            Self::Tight(operator) => operator.backward(result.unpack(), x.unpack()).into(),
        }
    }

    /// The derivative on `x`, where the values lie in `value`.
    #[inline]
    pub(crate) fn slope(&self, x: Packed, value: Packed) -> Packed {
        match self {
            Self::Square => x + x,
            Self::Power(exponent) => x.power(exponent - 1).scale(f64::from(*exponent)),
            Self::Polynomial(polynomial) => polynomial.slope(x),
            Self::Sinusoid(sinusoid) => sinusoid.slope(x),
            Self::Tight(operator) => derivative::unary(*operator, x.unpack(), value.unpack()).into(),
        }
    }

    /// The second derivative on `x`, for the functions where it is cheap.
    pub(crate) fn curvature(&self, x: Packed, value: Packed) -> Option<Packed> {
        use RealUnary::{Cosh, Exp, Ln, Sinh, SquareRoot};
        Some(match self {
            Self::Square => Packed::point(2.0),
            Self::Power(exponent) => {
                x.power(exponent - 2).scale(f64::from(*exponent)).scale(f64::from(exponent - 1))
            }
            Self::Polynomial(polynomial) => polynomial.curvature(x),
            Self::Sinusoid(_) => -value,
            Self::Tight(Exp | Sinh | Cosh) => value,
            Self::Tight(Ln) if x.low() > 0.0 => -x.reciprocal().square(),
            Self::Tight(SquareRoot) if x.low() > 0.0 => (value * x.reciprocal().square()).scale(-0.25),
            Self::Tight(_) => return None,
        })
    }

    pub(crate) fn is_continuous(&self, x: Packed) -> bool {
        if let Self::Tight(operator) = self { operator.is_continuous(x.unpack()) } else { true }
    }
}

/// The numbers of `x` whose power lies in `result`.
fn root(result: Packed, x: Packed, exponent: u32) -> Packed {
    // Only a bound that cuts into the range of the power needs its root.
    let range = x.power(exponent);
    let at = |value: f64| -> Packed { signed_root(value, exponent) };
    let low = if result.low() > range.low() { at(result.low()).low() } else { f64::NEG_INFINITY };
    let high = if result.high() < range.high() { at(result.high()).high() } else { f64::INFINITY };
    if exponent.is_multiple_of(2) {
        x.mirrored(Packed::new(low.max(0.0), high))
    } else {
        x.meet(Packed::new(low, high))
    }
}

/// Encloses the root of a finite number. Halley's method guesses it, and raising the bounds to the power checks
/// them.
fn signed_root(value: f64, exponent: u32) -> Packed {
    let size = value.abs();
    let confirmed = (exponent <= 16 && (1e-200..1e200).contains(&size)).then(|| {
        let (one, degree) = (1_f64.to_bits() as i64, f64::from(exponent));
        let mut root = f64::from_bits((one + (size.to_bits() as i64 - one) / i64::from(exponent)) as u64);
        for _ in 0..exponent.min(6) {
            // Halley's step triples the number of right digits.
            let power = (1..exponent).fold(root, |power, _| power * root);
            root *= ((degree - 1.0) * power + (degree + 1.0) * size)
                / ((degree + 1.0) * power + (degree - 1.0) * size);
        }
        let (low, high) = (root * (1.0 - 2e-15), root * (1.0 + 2e-15));
        let raise = |base: f64| -> Packed { Packed::point(base).power(exponent) };
        (raise(low).high() <= size && size <= raise(high).low()).then(|| Packed::new(low, high))
    });
    let root = confirmed.flatten().unwrap_or_else(|| {
        let (size, sizes): (Packed, Packed) = (Packed::point(size), Packed::new(0.0, f64::INFINITY));
        RealUnary::IntegerPower(exponent as i32).backward(size.unpack(), sizes.unpack()).into()
    });
    if value < 0.0 { -root } else { root }
}

/// A node of the rewritten graph. Its arguments are earlier nodes.
#[derive(Clone, Debug)]
pub(crate) enum PackedNode {
    Variable,
    Constant(Packed),
    Sum(WeightedSum),
    Product(usize, usize),
    Quotient(usize, usize),
    Function(UnaryFunction, usize),
    /// Any other operator, in the tight arithmetic of `RealInterval`.
    Tight(RealBinary, usize, usize),
}

impl GraphNode for PackedNode {
    fn arguments(&self) -> impl Iterator<Item = usize> {
        let (summands, pair) = match *self {
            Self::Variable | Self::Constant(_) => (&[][..], [None, None]),
            Self::Sum(ref sum) => (&sum.summands[..], [None, None]),
            Self::Function(_, x) => (&[][..], [Some(x), None]),
            Self::Product(x, y) | Self::Quotient(x, y) | Self::Tight(_, x, y) => {
                (&[][..], [Some(x), Some(y)])
            }
        };
        summands.iter().map(|summand| summand.node).chain(pair.into_iter().flatten())
    }
}

impl PackedNode {
    /// Encloses the node's value from those of its arguments. A variable gives the whole line.
    #[inline(never)]
    pub(crate) fn forward(&self, values: &[Packed]) -> Packed {
        self.forward_inlined(values)
    }

    /// The same for inner loops. It is large, and each call compiles another copy.
    #[inline(always)]
    pub(crate) fn forward_inlined(&self, values: &[Packed]) -> Packed {
        match *self {
            Self::Variable => Packed::entire(),
            Self::Constant(value) => value,
            Self::Sum(ref sum) => sum.forward(values),
            Self::Product(x, y) => values[x] * values[y],
            Self::Quotient(x, y) if !values[y].contains_zero() => values[x] * values[y].reciprocal(),
            Self::Quotient(x, y) => (values[x].unpack() / values[y].unpack()).into(),
            Self::Function(ref function, x) => function.forward_inlined(values[x]),
            Self::Tight(operator, x, y) => operator.forward(values[x].unpack(), values[y].unpack()).into(),
        }
    }

    /// Whether the node may be undefined somewhere, and so narrows its arguments whatever its value.
    pub(crate) fn is_partial(&self) -> bool {
        match self {
            Self::Function(UnaryFunction::Tight(operator), _) => {
                !operator.is_total(lattice_core::RealInterval::ENTIRE)
            }
            Self::Tight(operator, ..) => *operator == RealBinary::Power,
            _ => false,
        }
    }

    #[inline]
    pub(crate) fn is_continuous(&self, values: &[Packed]) -> bool {
        match *self {
            Self::Quotient(_, y) => !values[y].contains_zero(),
            Self::Function(ref function, x) => function.is_continuous(values[x]),
            Self::Tight(operator, x, y) => operator.is_continuous(values[x].unpack(), values[y].unpack()),
            _ => true,
        }
    }

    /// The partial derivatives of a node that is not a sum and whose values lie in `value`.
    #[inline]
    pub(crate) fn slopes(&self, values: &[Packed], value: Packed) -> [Packed; 2] {
        match *self {
            Self::Product(x, y) => [values[y], values[x]],
            Self::Quotient(_, y) if !values[y].contains_zero() => {
                let inverse = values[y].reciprocal();
                [inverse, -value * inverse]
            }
            Self::Function(ref function, x) => [function.slope(values[x], value); 2],
            Self::Tight(operator, x, y) => {
                derivative::binary(operator, values[x].unpack(), values[y].unpack(), value.unpack())
                    .map(Packed::from)
            }
            _ => [Packed::entire(); 2],
        }
    }
}

impl PackedGraph {
    /// Encloses the gradient of a constraint by reverse automatic differentiation, and leaves it in `adjoints` at
    /// the positions of its variables. `slopes` holds the partial derivatives of each node.
    pub(crate) fn differentiate(
        &self,
        constraint: &Constraint,
        slopes: &[[Packed; 2]],
        adjoints: &mut [Packed],
    ) {
        constraint.tape.iter().for_each(|&position| adjoints[position] = Packed::point(0.0));
        adjoints[constraint.root] = Packed::point(1.0);
        for &position in constraint.operations().iter().rev() {
            let (adjoint, [left, right]) = (adjoints[position], slopes[position]);
            match self.nodes[position] {
                PackedNode::Variable | PackedNode::Constant(_) => {}
                PackedNode::Sum(ref sum) => {
                    let adjoint = Packed(Packed::padded(adjoint.0, sum.padding));
                    for summand in &sum.summands {
                        adjoints[summand.node] = adjoints[summand.node] + adjoint.scale(summand.weight);
                    }
                }
                PackedNode::Function(_, x) => adjoints[x] = adjoints[x] + adjoint * left,
                PackedNode::Product(x, y) | PackedNode::Quotient(x, y) | PackedNode::Tight(_, x, y) => {
                    adjoints[x] = adjoints[x] + adjoint * left;
                    adjoints[y] = adjoints[y] + adjoint * right;
                }
            }
        }
    }
}
