//! The relaxation of terms. One that is not linear gets a column, and rows that bound it by its operands.
//!
//! Products follow McCormick, *Computability of Global Solutions to Factorable Nonconvex Programs* (1976).

use super::affine::Affine;
use super::relaxer::Relaxer;
use crate::{
    Expression, IntegerBinary, IntegerUnary, Model, Operator, Rational, RealBinary, RealInterval, RealUnary,
    Sort,
};

/// An element with up to this many entries has two rows for each.
const FEW_ENTRIES: usize = 64;
/// A square is bounded from below at this many places.
const TANGENTS: u8 = 8;

/// Whether a term is known to be defined in every solution. Otherwise only total operators can be relaxed.
#[derive(Clone, Copy, PartialEq)]
enum Definedness {
    Known,
    Unknown,
}

/// The functions whose graphs are bounded by rows.
#[derive(Clone, Copy)]
pub(super) enum Function {
    Absolute,
    Square,
    Product,
    Minimum,
    Maximum,
}

impl Function {
    fn of(operator: &Operator) -> Option<Self> {
        use Operator::{IntegerBinary as Binary, IntegerUnary as Unary, RealBinary as Real};
        Some(match operator {
            Unary(IntegerUnary::Absolute) | Operator::RealUnary(RealUnary::Absolute) => Self::Absolute,
            Unary(IntegerUnary::Square)
            | Operator::RealUnary(RealUnary::Square | RealUnary::IntegerPower(2)) => Self::Square,
            Binary(IntegerBinary::Multiply) | Real(RealBinary::Multiply) => Self::Product,
            Binary(IntegerBinary::Minimum) | Real(RealBinary::Minimum) => Self::Minimum,
            Binary(IntegerBinary::Maximum) | Real(RealBinary::Maximum) => Self::Maximum,
            _ => return None,
        })
    }

    fn range(self, x: RealInterval, y: RealInterval) -> RealInterval {
        match self {
            Self::Absolute => RealUnary::Absolute.forward(x),
            Self::Square => RealUnary::Square.forward(x),
            Self::Product => x * y,
            Self::Minimum => RealBinary::Minimum.forward(x, y),
            Self::Maximum => RealBinary::Maximum.forward(x, y),
        }
    }
}

fn constant(term: &Expression) -> Option<Rational> {
    match term {
        Expression::Integer(value) => Some(value.clone().into()),
        _ => term.exact_value(),
    }
}

/// The operands of a linear operator, with their weights.
fn summands(term: &Expression) -> Option<Vec<(Rational, &Expression)>> {
    use Operator::{IntegerBinary as Binary, RealBinary as Real};
    let (one, minus_one) = (Rational::ONE, Rational::from(-1));
    Some(match term.parts()? {
        (Operator::ToReal, [x]) => vec![(one, x)],
        (Operator::IntegerUnary(IntegerUnary::Negate) | Operator::RealUnary(RealUnary::Negate), [x]) => {
            vec![(minus_one, x)]
        }
        (Binary(IntegerBinary::Add) | Real(RealBinary::Add), [x, y]) => vec![(one.clone(), x), (one, y)],
        (Binary(IntegerBinary::Subtract) | Real(RealBinary::Subtract), [x, y]) => {
            vec![(one, x), (minus_one, y)]
        }
        (Binary(IntegerBinary::Multiply) | Real(RealBinary::Multiply), [x, y]) => {
            vec![constant(x).map(|by| (by, y)).or_else(|| Some((constant(y)?, x)))?]
        }
        (Real(RealBinary::Divide), [x, y]) => vec![(RealBinary::Divide.exact(&one, &constant(y)?)?, x)],
        (Operator::Linear(weights), terms) => {
            weights.iter().cloned().map(Rational::from).zip(terms).collect()
        }
        _ => return None,
    })
}

fn ends(range: RealInterval) -> [Option<Rational>; 2] {
    [range.low(), range.high()].map(Rational::from_f64)
}

impl Model {
    /// Whether it has a real objective, and only linear operators on reals. Once its integers are fixed, what is left is
    /// a linear program, but for comparisons under connectives.
    pub fn is_linear_program_on_reals(&self) -> bool {
        let Some(objective) = self.goal().objective().filter(|term| term.expression().sort() == Sort::Real)
        else {
            return false;
        };
        let is_linear = |whole: &Expression| {
            !whole.has_reals()
                || whole.fold(|part, operands: &[bool]| {
                    let is_plain = match part.parts() {
                        Some((Operator::RealUnary(_) | Operator::RealBinary(_), _)) => {
                            summands(part).is_some()
                        }
                        _ => true,
                    };
                    is_plain && !operands.contains(&false)
                })
        };
        self.constraints()
            .iter()
            .map(|posted| posted.formula.expression())
            .chain([objective.expression()])
            .all(is_linear)
    }
}

impl Relaxer<'_> {
    /// The value of a term that is defined in every solution.
    pub(super) fn defined(&mut self, term: &Expression) -> Option<Affine> {
        self.value(term, Definedness::Known)
    }

    /// The value of a term, if it is defined everywhere.
    pub(super) fn total(&mut self, term: &Expression) -> Option<Affine> {
        self.value(term, Definedness::Unknown)
    }

    /// Relaxes the constraint `variable = function(…)` with the variable as the function's column, if it is that.
    pub(super) fn define(&mut self, left: &Expression, right: &Expression) -> Option<()> {
        let ((Expression::Variable(variable), term) | (term, Expression::Variable(variable))) = (left, right)
        else {
            return None;
        };
        (variable.sort() != Sort::Set && !term.is_formula() && summands(term).is_none()).then_some(())?;
        let result = self.variable(*variable);
        let value = self.nonlinear(term, Definedness::Known, Some(&result))?;
        self.equal(value, &result);
        Some(())
    }

    fn value(&mut self, term: &Expression, definedness: Definedness) -> Option<Affine> {
        let node = match term {
            Expression::Node(_) if term.is_formula() => return Some(self.truth(term)),
            Expression::Node(node) if node.is_shared() => node,
            _ => return self.nested(|this| this.sum(term, definedness)),
        };
        match self.shared.get(&node.identity()) {
            Some((_, known)) if known.is_some() || definedness == Definedness::Unknown => {
                return known.clone();
            }
            _ => {}
        }
        let value = self.nested(|this| this.sum(term, definedness));
        self.shared.insert(node.identity(), (term.clone(), value.clone()));
        value
    }

    /// Opens the linear operators at the top of a term without recursion, since a sum may be nested to any depth.
    fn sum(&mut self, term: &Expression, definedness: Definedness) -> Option<Affine> {
        let (mut sum, mut pending) = (Affine::ZERO, vec![(Rational::ONE, term)]);
        while let Some((weight, part)) = pending.pop() {
            let value = match (part, constant(part)) {
                _ if part.sort() == Sort::Set || weight.bits() > 4096 => return None,
                (_, Some(value)) => value.into(),
                (Expression::Variable(variable), _) => self.variable(*variable),
                (Expression::Node(node), _)
                    if part.is_formula() || node.is_shared() && !std::ptr::eq(part, term) =>
                {
                    self.value(part, definedness)?
                }
                _ => match summands(part) {
                    Some(parts) => {
                        pending.extend(parts.into_iter().map(|(own, part)| (weight.times(&own), part)));
                        continue;
                    }
                    None => self.nonlinear(part, definedness, None).or_else(|| {
                        (definedness == Definedness::Known)
                            .then(|| self.auxiliary(RealInterval::ENTIRE, part.sort()))
                    })?,
                },
            };
            sum.add_scaled(&weight, &value);
        }
        Some(sum.collected())
    }

    /// The value of a term that is not linear. If it needs a column, that is `result` or else a new one.
    fn nonlinear(
        &mut self,
        term: &Expression,
        definedness: Definedness,
        result: Option<&Affine>,
    ) -> Option<Affine> {
        let ((operator, operands), sort) = (term.parts()?, term.sort());
        let column = |this: &mut Self, range| result.cloned().unwrap_or_else(|| this.auxiliary(range, sort));
        match (operator, operands) {
            (Operator::RealConstant(range), _) => {
                return Some(constant(term).map_or_else(|| self.auxiliary(*range, sort), Into::into));
            }
            (Operator::Lookup { first, table }, [index]) if definedness == Definedness::Known => {
                let cases = self.selections(index, *first, table.len())?;
                return Some(cases.iter().map(|(place, truth)| truth * table[*place]).sum());
            }
            (Operator::Element { first }, [index, entries @ ..]) if definedness == Definedness::Known => {
                let mut cases = Vec::new();
                for (place, truth) in self.selections(index, *first, entries.len())? {
                    let entry = self.total(&entries[place])?;
                    cases.push((truth, self.range(&entry), entry));
                }
                let result =
                    column(self, cases.iter().fold(RealInterval::EMPTY, |all, case| all.hull(case.1)));
                self.bound_selection(&result, &cases);
                return Some(result);
            }
            (
                Operator::IntegerBinary(division @ (IntegerBinary::Divide | IntegerBinary::Remainder)),
                [x, divisor],
            ) => {
                let divisor = constant(divisor)?.to_integer()?.to_i64().filter(|divisor| *divisor > 0)?;
                let dividend = self.value(x, definedness)?;
                let (low, high) = self.bounds(&dividend)?;
                let range =
                    RealInterval::from_i64(low / divisor).hull(RealInterval::from_i64(high / divisor));
                let is_quotient = *division == IntegerBinary::Divide;
                let quotient = if is_quotient { column(self, range) } else { self.auxiliary(range, sort) };
                let remainder = dividend - &(&quotient * divisor);
                self.at_most((if low < 0 { 1 - divisor } else { 0 }).into(), &remainder);
                self.at_most(remainder.clone(), &(if high > 0 { divisor - 1 } else { 0 }).into());
                return Some(if is_quotient { quotient } else { remainder });
            }
            _ => {}
        }
        if !matches!(operator, Operator::RealUnary(_) | Operator::RealBinary(_)) {
            Function::of(operator)?;
        }
        let values: Vec<Affine> =
            operands.iter().map(|term| self.value(term, definedness)).collect::<Option<_>>()?;
        let (x, y) = (self.range(values.first()?), self.range(values.last()?));
        let Some(function) = Function::of(operator) else {
            let (range, is_total) = match operator {
                Operator::RealUnary(operator) => (operator.forward(x), operator.is_total(x)),
                Operator::RealBinary(operator) => (operator.forward(x, y), operator.is_total(x, y)),
                _ => return None,
            };
            return (is_total || definedness == Definedness::Known).then(|| column(self, range));
        };
        if let (Function::Product, [x, y]) = (function, &values[..])
            && let Some(product) = x.as_constant().map(|by| y * by).or_else(|| Some(x * y.as_constant()?))
        {
            return Some(product);
        }
        let is_square = matches!((function, &values[..]), (Function::Product, [x, y]) if x == y);
        let function = if is_square { Function::Square } else { function };
        let result = column(self, function.range(x, y));
        self.bound_function(function, &result, &values, sort);
        Some(result)
    }

    /// The places that an index may select, each with the truth of that. It selects one in every solution.
    fn selections(&mut self, index: &Expression, first: i64, length: usize) -> Option<Vec<(usize, Affine)>> {
        let place =
            |value: i64| usize::try_from(value.checked_sub(first)?).ok().filter(|place| *place < length);
        let cases = self.cases(index)?.into_iter();
        let cases: Vec<_> = cases.filter_map(|(value, truth)| Some((place(value)?, truth))).collect();
        self.equal(cases.iter().map(|(_, truth)| truth.clone()).sum(), &1.into());
        Some(cases)
    }

    /// `result` is the entry of the one case that is true.
    fn bound_selection(&mut self, result: &Affine, cases: &[(Affine, RealInterval, Affine)]) {
        for (end, sign) in [(0, -1), (1, 1)] {
            let weighted = cases.iter().map(|(truth, range, _)| Some(truth * ends(*range)[end].as_ref()?));
            if let Some(bound) = weighted.sum::<Option<Affine>>() {
                self.at_most(result * sign, &(&bound * sign));
            }
            for (truth, _, entry) in
                cases.iter().filter(|case| cases.len() <= FEW_ENTRIES && !case.1.is_point())
            {
                self.at_most_zero_unless(&(result.clone() - entry) * sign, &truth.complement());
            }
        }
    }

    /// `result` is the function of the operands, of which there is at least one.
    pub(super) fn bound_function(
        &mut self,
        function: Function,
        result: &Affine,
        operands: &[Affine],
        sort: Sort,
    ) {
        let (x, y) = (&operands[0], &operands[operands.len() - 1]);
        let range = self.range(x);
        let ([low, high], negated) = (ends(range), |value: &Rational| value.times(&(-1).into()));
        // (x − a)(y − b) has the sign of `sign`.
        let corner = |this: &mut Self, a: &Rational, b: &Rational, sign: i64| {
            let plane = y * a + &(x * b) - &a.times(b).into();
            this.at_most(&plane * sign, &(result * sign));
        };
        match function {
            Function::Minimum => {
                let mirrored: Vec<Affine> = operands.iter().map(|operand| -operand).collect();
                self.bound_function(Function::Maximum, &-result, &mirrored, sort);
            }
            Function::Maximum => {
                operands.iter().for_each(|operand| self.at_most(operand.clone(), result));
                // It exceeds the greatest lower bound by no more than all operands exceed theirs.
                let lows: Option<Vec<_>> =
                    operands.iter().map(|own| Rational::from_f64(self.range(own).low())).collect();
                if let Some(lows) = lows {
                    let rises =
                        operands.iter().zip(&lows).map(|(own, low)| own.clone() - &low.clone().into());
                    let floor = lows.iter().max().cloned().map_or(Affine::ZERO, Into::into);
                    self.at_most(result.clone(), &(rises.sum::<Affine>() + &floor));
                }
            }
            Function::Absolute => {
                self.at_most(x.clone(), result);
                self.at_most(-x, result);
                match (low, high) {
                    _ if range.low() >= 0.0 => self.at_most(result.clone(), x),
                    _ if range.high() <= 0.0 => self.at_most(result.clone(), &-x),
                    (Some(low), Some(high)) => {
                        let chord = x * &high.plus(&low) - &high.times(&low).times(&2.into()).into();
                        self.at_most(result * &high.plus(&negated(&low)), &chord);
                    }
                    _ => {}
                }
            }
            Function::Square => {
                let (Some(low), Some(high)) = (low, high) else { return };
                corner(self, &low, &high, -1);
                for step in 0..=TANGENTS {
                    let place = range.low() + range.width() * f64::from(step) / f64::from(TANGENTS);
                    // No integer lies between two neighbours, so the chord through them is below the square.
                    let (place, gap) =
                        if sort == Sort::Integer { (place.floor(), 1) } else { (f64::from(place as f32), 0) };
                    if let Some(place) = Rational::from_f64(place) {
                        corner(self, &place, &place.plus(&gap.into()), 1);
                    }
                }
            }
            Function::Product => {
                let others = ends(self.range(y));
                for (own, sign) in [(low, 1), (high, -1)] {
                    for (other, other_sign) in others.iter().zip([1, -1]) {
                        if let (Some(a), Some(b)) = (&own, other) {
                            corner(self, a, b, sign * other_sign);
                        }
                    }
                }
            }
        }
    }
}
