//! Values and derivatives of a formulation at a point, in floating point. They guide, and prove nothing.

use lattice_core::{RealBinary, RealInterval, RealUnary};

use super::form::{Form, Symbol};
use super::formulation::Formulation;
use crate::arithmetic::derivative;
use crate::interface::effort::Effort;

/// An infinite slope, as that of √x at zero, counts as this.
const STEEPEST: f64 = 1e12;

/// The entries of a vector that are not known to be zero.
pub(crate) type Sparse = Vec<(usize, f64)>;

/// A form with its weights rounded to doubles.
#[derive(Clone, Debug, Default)]
pub(crate) struct RoundedForm {
    pub(crate) constant: f64,
    pub(crate) terms: Sparse,
}

impl RoundedForm {
    fn new(form: &Form) -> Self {
        let terms = form.terms.iter().map(|(&symbol, weight)| (symbol, weight.enclosure().midpoint()));
        Self { constant: form.constant.enclosure().midpoint(), terms: terms.collect() }
    }

    pub(crate) fn value(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(symbol, weight)| sum + weight * values[symbol])
    }

    /// The size against which an error in its value is judged.
    pub(crate) fn size(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(1.0, |size, &(symbol, weight)| size.max((weight * values[symbol]).abs()))
    }
}

/// Evaluates every symbol, and differentiates it in the forward mode. What is undefined is NaN.
#[derive(Clone, Debug)]
pub(crate) struct Gradients {
    /// Those of the rows, then that of the objective.
    pub(crate) forms: Vec<RoundedForm>,
    /// The form of each symbol that is a sum.
    sums: Vec<RoundedForm>,
    pub(crate) values: Vec<f64>,
    gradients: Vec<Sparse>,
    size: usize,
}

fn point(value: f64) -> RealInterval {
    RealInterval::point(value).unwrap_or(RealInterval::EMPTY)
}

/// The value of an operator on doubles.
pub(crate) fn apply(symbol: &Symbol, [x, y]: [f64; 2]) -> f64 {
    match *symbol {
        Symbol::Unary(RealUnary::Square, _) => x * x,
        Symbol::Unary(RealUnary::IntegerPower(exponent), _) => x.powi(exponent),
        Symbol::Unary(operator, _) => operator.forward(point(x)).midpoint(),
        Symbol::Binary(RealBinary::Multiply, ..) => x * y,
        Symbol::Binary(RealBinary::Divide, ..) => x / y,
        Symbol::Binary(operator, ..) => operator.forward(point(x), point(y)).midpoint(),
        _ => f64::NAN,
    }
}

/// The partial derivatives of an operator.
fn partials(symbol: &Symbol, [x, y]: [f64; 2]) -> [f64; 2] {
    let finite = |slope: RealInterval| match slope.is_bounded() {
        true => slope.midpoint(),
        false => STEEPEST.copysign(slope.midpoint()),
    };
    match *symbol {
        Symbol::Unary(RealUnary::Square, _) => [2.0 * x, 0.0],
        Symbol::Binary(RealBinary::Multiply, ..) => [y, x],
        Symbol::Unary(operator, _) => {
            [finite(derivative::unary(operator, point(x), operator.forward(point(x)))), 0.0]
        }
        Symbol::Binary(operator, ..) => {
            derivative::binary(operator, point(x), point(y), operator.forward(point(x), point(y))).map(finite)
        }
        _ => [0.0; 2],
    }
}

/// The derivatives of both partial derivatives by one argument, from a difference.
fn second_partials(symbol: &Symbol, arguments: [f64; 2], which: usize) -> [f64; 2] {
    let is_smooth_at_zero = matches!(symbol, Symbol::Unary(operator, _)
        if *operator != RealUnary::Absolute && operator.is_continuous(RealInterval::ZERO) && *operator != RealUnary::SquareRoot);
    let step = match *symbol {
        Symbol::Unary(RealUnary::Square, _) => return [2.0, 0.0],
        Symbol::Binary(RealBinary::Multiply, ..) => return [which as f64, 1.0 - which as f64],
        _ => 1e-6 * arguments[which].abs().max(if is_smooth_at_zero { 1.0 } else { 1e-12 }),
    };
    let [below, above] = [-step, step].map(|step| {
        let mut moved = arguments;
        moved[which] += step;
        partials(symbol, moved)
    });
    [0, 1].map(|other| match above[other].abs().max(below[other].abs()) {
        STEEPEST => 0.0,
        _ => Some((above[other] - below[other]) / (2.0 * step)).filter(|x| x.is_finite()).unwrap_or(0.0),
    })
}

/// The arguments of an operator. A unary one has its argument twice.
pub(crate) fn operands(symbol: &Symbol) -> Option<[usize; 2]> {
    match *symbol {
        Symbol::Unary(_, x) => Some([x, x]),
        Symbol::Binary(_, x, y) => Some([x, y]),
        _ => None,
    }
}

impl Gradients {
    pub(crate) fn new(formulation: &Formulation) -> Self {
        let sum = |symbol: &Symbol| match symbol {
            Symbol::Sum(form) => RoundedForm::new(form),
            _ => RoundedForm::default(),
        };
        let sums: Vec<_> = formulation.symbols.iter().map(sum).collect();
        let forms: Vec<_> = formulation.forms().map(RoundedForm::new).collect();
        Self {
            size: sums.iter().chain(&forms).map(|form| 1 + form.terms.len()).sum(),
            values: vec![0.0; sums.len()],
            gradients: vec![Sparse::new(); sums.len()],
            forms,
            sums,
        }
    }

    /// Computes the values at a point, which has a number for each side.
    pub(crate) fn evaluate(&mut self, symbols: &[Symbol], point: &[f64], effort: &mut Effort<'_>) {
        effort.spend(self.size / 2);
        for (position, symbol) in symbols.iter().enumerate() {
            self.values[position] = match (symbol, operands(symbol)) {
                (_, Some(pair)) => apply(symbol, pair.map(|x| self.values[x])),
                (Symbol::Constant(value), _) => value.midpoint(),
                (Symbol::Sum(_), _) => self.sums[position].value(&self.values),
                _ => point[position],
            };
        }
    }

    /// Computes the gradients at the point that was evaluated last, by the variables that `is_free` accepts.
    pub(crate) fn differentiate(
        &mut self,
        symbols: &[Symbol],
        is_free: &dyn Fn(usize) -> bool,
        effort: &mut Effort<'_>,
    ) {
        for (position, symbol) in symbols.iter().enumerate() {
            self.gradients[position] = match (symbol, operands(symbol)) {
                (_, Some([x, y])) => {
                    let [left, right] = partials(symbol, [self.values[x], self.values[y]]);
                    self.combine(&[(x, left), (y, right)])
                }
                (Symbol::Variable, _) if is_free(position) => vec![(position, 1.0)],
                _ => self.combine(&self.sums[position].terms),
            };
            effort.spend(2 + self.gradients[position].len());
        }
        effort.spend(self.size);
    }

    /// The gradient of a weighted sum of symbols.
    pub(crate) fn combine(&self, terms: &[(usize, f64)]) -> Sparse {
        let mut sum = Sparse::new();
        for &(symbol, weight) in terms.iter().filter(|term| term.1 != 0.0) {
            sum.extend(self.gradients[symbol].iter().map(|&(variable, slope)| (variable, weight * slope)));
        }
        sum.sort_by_key(|entry| entry.0);
        sum.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
            later.0 == kept.0
        });
        sum
    }

    /// Gives the Hessian of a weighted sum of the forms, as a sum of weighted outer products.
    pub(crate) fn hessian(
        &self,
        symbols: &[Symbol],
        weights: &[f64],
        add: &mut dyn FnMut(f64, &Sparse, &Sparse),
    ) {
        let mut adjoints = vec![0.0; symbols.len()];
        let push = |adjoints: &mut [f64], form: &RoundedForm, weight: f64| {
            form.terms.iter().for_each(|&(symbol, inner)| adjoints[symbol] += weight * inner);
        };
        self.forms.iter().zip(weights).for_each(|(form, &weight)| push(&mut adjoints, form, weight));
        for (position, symbol) in symbols.iter().enumerate().rev() {
            let adjoint = adjoints[position];
            push(&mut adjoints, &self.sums[position], adjoint);
            let Some(pair) = operands(symbol).filter(|_| adjoint != 0.0) else { continue };
            let arguments = pair.map(|x| self.values[x]);
            let slopes = partials(symbol, arguments);
            for which in (0..symbol.arguments().count()).filter(|&x| !self.gradients[pair[x]].is_empty()) {
                adjoints[pair[which]] += adjoint * slopes[which];
                for (other, curvature) in pair.into_iter().zip(second_partials(symbol, arguments, which)) {
                    if curvature != 0.0 {
                        add(adjoint * curvature, &self.gradients[pair[which]], &self.gradients[other]);
                    }
                }
            }
        }
    }
}
