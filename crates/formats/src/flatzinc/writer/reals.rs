//! The operators on reals. No constants are folded, so that each literal stays as exact as it was.

use std::rc::Rc;

use lattice_core::{Expression, Hull, Lattice, Operator, RealBinary, RealInterval, RealUnary, Value};

use super::file::File;
use super::integers::{LONGEST_INNER_SUM, lacking, relation};
use super::literals::{self, array};
use super::logic::any;
use super::shapes::{Flat, Literal, Operand, Range, Shape};
use crate::reals::function_name;
use crate::writing::{Refusal, Written};

pub(super) fn real_constant(constant: &Expression, enclosure: RealInterval) -> Written<Shape> {
    match literals::real(constant) {
        Some(literal) => Ok(Shape::Operand(Operand::new(literal?, Range::Real(enclosure)))),
        None if enclosure == RealInterval::PI => {
            Ok(Shape::call("float_acos", "-1.0", Range::Real(enclosure)))
        }
        None => Err(Refusal::number(enclosure, "only encloses a number, and FlatZinc has no such constants")),
    }
}

fn compared(name: &str, left: &Operand, right: &Operand) -> Shape {
    Shape::call(&format!("float_{name}_reif"), format_args!("{left}, {right}"), Range::Boolean)
}

/// Each operand after its coefficient.
type Summands = Vec<(Rc<str>, Operand)>;

impl File {
    /// The sum of terms, each negated if its flag says so. Each is opened if it is a sum of at most `longest`.
    fn real_sum(&mut self, terms: &[(bool, &Shape)], longest: usize) -> Written<(Summands, RealInterval)> {
        let (mut summands, mut total) = (Vec::new(), RealInterval::ZERO);
        for (is_negated, term) in terms {
            let (inner, range) = match term {
                Shape::RealSum(inner, range) if inner.len() <= longest => (inner.clone(), *range),
                _ => self.operand(term).map(|x| (vec![("1.0".into(), x.clone())], x.range.reals()))?,
            };
            let signed = |by: Rc<str>| match (is_negated, by.strip_prefix('-')) {
                (false, _) => by.clone(),
                (true, Some(size)) => size.into(),
                (true, None) => format!("-{by}").into(),
            };
            summands.extend(inner.into_iter().map(|(by, x)| (signed(by), x)));
            total = total + if *is_negated { -range } else { range };
        }
        Ok((summands, total))
    }

    fn signed_sum(&mut self, terms: &[(bool, &Shape)]) -> Written<Flat> {
        self.real_sum(terms, LONGEST_INNER_SUM)
            .map(|(summands, range)| Shape::RealSum(summands, range).into())
    }

    pub(super) fn compare_reals(
        &mut self,
        comparison: &Operator,
        left: &Shape,
        right: &Shape,
    ) -> Written<Shape> {
        let (terms, bound) = match (left, right) {
            (Shape::RealSum(..), Shape::Operand(bound)) if bound.is_constant() => {
                (vec![(false, left)], bound.clone())
            }
            (Shape::RealSum(..), _) | (_, Shape::RealSum(..)) => {
                (vec![(false, left), (true, right)], Operand::real(0))
            }
            _ => return Ok(compared(relation(comparison), &self.operand(left)?, &self.operand(right)?)),
        };
        let (summands, _) = self.real_sum(&terms, usize::MAX)?;
        let [coefficients, operands] =
            [array(summands.iter().map(|(by, _)| by)), array(summands.iter().map(|(_, x)| x))];
        let predicate = format!("float_lin_{}_reif", relation(comparison));
        Ok(Shape::call(&predicate, format_args!("{coefficients}, {operands}, {bound}"), Range::Boolean))
    }

    pub(super) fn as_real(&mut self, term: &Shape) -> Written<Shape> {
        let x = self.operand(term)?;
        Ok(Shape::call("int2float", &x, Range::Real(x.range.reals())))
    }

    /// Where an operator that is not total on the range of `x` is defined, and a value at which it is.
    fn real_domain(&mut self, operator: RealUnary, x: &Operand) -> Written<(Shape, i64)> {
        let [zero, one] = [0, 1].map(Operand::real);
        let mut inner = |function| {
            self.real_unary(function, &Shape::Operand(x.clone()), false)
                .and_then(|flat| self.operand(&flat.shape))
        };
        Ok(match operator {
            RealUnary::SquareRoot => (compared("le", &zero, x), 0),
            RealUnary::Ln => (compared("lt", &zero, x), 1),
            RealUnary::Acosh => (compared("le", &one, x), 1),
            RealUnary::Asin | RealUnary::Acos => (compared("le", &inner(RealUnary::Absolute)?, &one), 0),
            RealUnary::Atanh => (compared("lt", &inner(RealUnary::Absolute)?, &one), 0),
            RealUnary::Tan => {
                let cosine = inner(RealUnary::Cos)?;
                (self.is_not_zero(&cosine)?, 0)
            }
            RealUnary::IntegerPower(..0) => (self.is_not_zero(x)?, 1),
            _ => (Shape::known(true), 0),
        })
    }

    /// More solvers have `float_eq_reif` than `float_ne_reif`.
    fn is_not_zero(&mut self, x: &Operand) -> Written<Shape> {
        Ok(Shape::Literal(!self.literal(&compared("eq", x, &Operand::real(0)))?))
    }

    pub(super) fn real_unary(&mut self, operator: RealUnary, term: &Shape, is_needed: bool) -> Written<Flat> {
        if operator == RealUnary::Negate {
            return self.signed_sum(&[(true, term)]);
        }
        let (mut x, mut defined) = (self.operand(term)?, Literal::Known(true));
        if !operator.is_total(x.range.reals()) {
            let (condition, harmless) = self.real_domain(operator, &x)?;
            defined = self.guard(&condition, &mut x, Operand::real(harmless), is_needed)?;
        }
        let range = operator.forward(x.range.reals());
        let shape = match operator {
            RealUnary::Square => self.power(x, 2)?,
            RealUnary::IntegerPower(exponent @ 0..) => self.power(x, exponent.unsigned_abs().into())?,
            RealUnary::IntegerPower(exponent) => {
                let divisor = self.power(x, exponent.unsigned_abs().into())?;
                Shape::call("float_div", format_args!("1.0, {}", self.operand(&divisor)?), Range::Real(range))
            }
            RealUnary::Sign => {
                let zero = Operand::real(0);
                let sides = [compared("lt", &zero, &x), compared("lt", &x, &zero)];
                let sign = self.sum([(1.into(), &sides[0]), ((-1).into(), &sides[1])], 0)?;
                self.as_real(&Shape::Sum(sign))?
            }
            RealUnary::Floor | RealUnary::Ceiling => self.rounded(&x, operator == RealUnary::Floor, range)?,
            _ => {
                let name = function_name(operator).ok_or_else(|| lacking(operator))?;
                Shape::call(&format!("float_{name}"), x, Range::Real(range))
            }
        };
        Ok(Flat { shape, defined })
    }

    /// The integer within one of `x` on its lower or upper side, as a real. No standard predicate gives that.
    fn rounded(&mut self, x: &Operand, is_down: bool, range: RealInterval) -> Written<Shape> {
        let key = (if is_down { "floor" } else { "ceil" }.into(), x.text.clone());
        let (whole, is_new) = self.introduce(key, &Range::of_integers(&Hull::top().meet_real(range)))?;
        let real = self.as_real(&Shape::Operand(whole))?;
        let real = self.operand(&real)?;
        if is_new {
            let (low, high) = if is_down { (&real, x) } else { (x, &real) };
            self.post_definition(format_args!("float_le({low}, {high})"));
            self.post_definition(format_args!("float_lin_lt([1.0, -1.0], [{high}, {low}], 1.0)"));
        }
        Ok(Shape::Operand(real))
    }

    pub(super) fn real_binary(
        &mut self,
        operator: RealBinary,
        [left, right]: [&Shape; 2],
        is_needed: bool,
    ) -> Written<Flat> {
        let name = match operator {
            RealBinary::Add => return self.signed_sum(&[(false, left), (false, right)]),
            RealBinary::Subtract => return self.signed_sum(&[(false, left), (true, right)]),
            RealBinary::Multiply => "float_times",
            RealBinary::Divide => "float_div",
            RealBinary::Power => "float_pow",
            RealBinary::Minimum => "float_min",
            RealBinary::Maximum => "float_max",
            other => return Err(lacking(other)),
        };
        let (mut x, mut y, zero) = (self.operand(left)?, self.operand(right)?, Operand::real(0));
        let defined = match operator {
            RealBinary::Multiply if x.is_constant() || y.is_constant() => {
                let range = x.range.reals() * y.range.reals();
                let summand = if x.is_constant() { (x.text, y) } else { (y.text, x) };
                return Ok(Shape::RealSum(vec![summand], range).into());
            }
            _ if operator.is_total(x.range.reals(), y.range.reals()) => Literal::Known(true),
            RealBinary::Divide => {
                let condition = self.is_not_zero(&y)?;
                self.guard(&condition, &mut y, Operand::real(1), is_needed)?
            }
            RealBinary::Power => {
                let at_zero = vec![
                    self.literal(&compared("le", &zero, &x))?,
                    self.literal(&compared("lt", &zero, &y))?,
                ];
                let at_zero = self.all(at_zero)?;
                let condition = any(vec![self.literal(&compared("lt", &zero, &x))?, self.literal(&at_zero)?]);
                self.guard(&condition, &mut x, Operand::real(1), is_needed)?
            }
            _ => Literal::Known(true),
        };
        let range = Range::Real(operator.forward(x.range.reals(), y.range.reals()));
        Ok(Flat { shape: Shape::call(name, format_args!("{x}, {y}"), range), defined })
    }
}
