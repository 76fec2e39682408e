//! The operators on integers.

use lattice_core::{Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Operator};

use super::file::File;
use super::literals::{self, LISTED, array};
use super::logic::any;
use super::shapes::{Flat, Literal, Operand, Range, Shape, Sum};
use crate::writing::{Refusal, Written};

/// A longer sum inside another term gets a variable, so that a chain of additions takes linear time.
pub(super) const LONGEST_INNER_SUM: usize = 64;

/// What the names of predicates call a comparison.
pub(super) fn relation(comparison: &Operator) -> &'static str {
    match comparison {
        Operator::Equal => "eq",
        Operator::NotEqual => "ne",
        Operator::LessEqual => "le",
        _ => "lt",
    }
}

pub(super) fn lacking(operator: impl std::fmt::Debug) -> Refusal {
    Refusal::unsupported(format!("FlatZinc has no `{}`", format!("{operator:?}").to_lowercase()))
}

impl File {
    /// The weighted sum of `terms`, in which each is opened if it is a sum of at most `longest` variables.
    pub(super) fn sum<'a>(
        &mut self,
        terms: impl IntoIterator<Item = (Integer, &'a Shape)>,
        longest: usize,
    ) -> Written<Sum> {
        let mut sum = Sum::default();
        for (by, term) in terms {
            let fits = |(inner, _): &(Integer, Operand)| (&by * inner).to_i64().is_some();
            match term {
                Shape::Sum(inner) if inner.summands.len() <= longest && inner.summands.iter().all(fits) => {
                    sum.summands.extend(inner.summands.iter().map(|(inner, x)| (&by * inner, x.clone())));
                    sum.constant = &sum.constant + &(&by * &inner.constant);
                }
                _ => match self.operand(term)? {
                    x if x.is_constant() => {
                        sum.constant =
                            &sum.constant + &(&by * &x.range.integers().value().unwrap_or_default());
                    }
                    x => sum.summands.push((by, x)),
                },
            }
        }
        let mut places = std::collections::HashMap::new();
        for (by, x) in std::mem::take(&mut sum.summands) {
            let place = *places.entry(x.text.clone()).or_insert(sum.summands.len());
            match sum.summands.get_mut(place) {
                Some((total, _)) => *total = &*total + &by,
                None => sum.summands.push((by, x)),
            }
        }
        sum.summands.retain(|(by, _)| by.signum() != 0);
        Ok(sum)
    }

    fn weighted<const N: usize>(&mut self, terms: [(i64, &Shape); N]) -> Written<Shape> {
        self.sum(terms.map(|(by, term)| (by.into(), term)), LONGEST_INNER_SUM).map(Shape::Sum)
    }

    pub(super) fn compare_integers(
        &mut self,
        comparison: &Operator,
        left: &Shape,
        right: &Shape,
    ) -> Written<Shape> {
        let mut sum = self.sum([(Integer::ONE, left), ((-1).into(), right)], usize::MAX)?;
        let (name, units) = (relation(comparison), sum.summands.iter().map(|(by, x)| (by.saturate(), x)));
        let sides = match units.take(3).collect::<Vec<_>>()[..] {
            [] => {
                let sign = sum.constant.signum();
                let truths = [("eq", sign == 0), ("ne", sign != 0), ("le", sign <= 0), ("lt", sign < 0)];
                return Ok(Shape::known(truths.contains(&(name, true))));
            }
            [(1, x)] => format!("{x}, {}", literals::integer(&-&sum.constant)?),
            [(-1, x)] => format!("{}, {x}", literals::integer(&sum.constant)?),
            [(1, x), (-1, y)] | [(-1, y), (1, x)] if sum.constant == Integer::ZERO => format!("{x}, {y}"),
            _ => {
                // `int_lin_lt` is not standard.
                sum.constant = &sum.constant + &i64::from(name == "lt").into();
                let predicate = format!("int_lin_{}_reif", if name == "lt" { "le" } else { name });
                return Ok(Shape::call(&predicate, sum.arguments()?, Range::Boolean));
            }
        };
        Ok(Shape::call(&format!("int_{name}_reif"), sides, Range::Boolean))
    }

    pub(super) fn within(&mut self, term: &Shape, set: &IntegerSet) -> Written<Shape> {
        let hull = match term {
            Shape::Sum(sum) => sum.hull(),
            Shape::Call(_, _, range) | Shape::Operand(Operand { range, .. }) => range.integers(),
            _ => Hull::new(0, 1),
        };
        let possible = set.intersection(&hull.clone().into());
        if possible.is_empty() || possible.covers(&hull) {
            return Ok(Shape::known(!possible.is_empty()));
        }
        let x = self.operand(term)?;
        let member = |set: String| Shape::call("set_in_reif", format_args!("{x}, {set}"), Range::Boolean);
        let at_most = |sides: String| Shape::call("int_le_reif", sides, Range::Boolean);
        let in_range = |range: &Hull| match (range.low() > hull.low(), range.high() < hull.high()) {
            (true, true) => Ok(member(literals::range(range)?)),
            (true, false) => Ok(at_most(format!("{}, {x}", literals::end(range.low())?))),
            (false, _) => Ok(at_most(format!("{x}, {}", literals::end(range.high())?))),
        };
        match possible.ranges() {
            [only] => in_range(only),
            _ if possible.count() <= LISTED => Ok(member(literals::set(&possible)?)),
            ranges => {
                Ok(any(ranges.iter().map(|range| self.literal(&in_range(range)?)).collect::<Written<_>>()?))
            }
        }
    }

    pub(super) fn integer_unary(&mut self, operator: IntegerUnary, term: &Shape) -> Written<Shape> {
        if operator == IntegerUnary::Negate {
            return self.weighted([(-1, term)]);
        }
        let x = self.operand(term)?;
        let range = Range::of_integers(&operator.forward(&x.range.integers()));
        match operator {
            IntegerUnary::Absolute => Ok(Shape::call("int_abs", x, range)),
            IntegerUnary::Square => Ok(Shape::call("int_times", format_args!("{x}, {x}"), range)),
            other => Err(lacking(other)),
        }
    }

    pub(super) fn integer_binary(
        &mut self,
        operator: IntegerBinary,
        [left, right]: [&Shape; 2],
        is_needed: bool,
    ) -> Written<Flat> {
        use IntegerBinary::{Add, Divide, Maximum, Minimum, Multiply, Power, Remainder, Subtract};
        let constant = |term: &Shape| match term {
            Shape::Sum(sum) if sum.summands.is_empty() => Some(sum.constant.clone()),
            _ => None,
        };
        let predicate = match (operator, constant(left), constant(right)) {
            (Add, ..) => return Ok(self.weighted([(1, left), (1, right)])?.into()),
            (Subtract, ..) => return Ok(self.weighted([(1, left), (-1, right)])?.into()),
            (Multiply, Some(by), _) => return Ok(self.weighted([(literals::integer(&by)?, right)])?.into()),
            (Multiply, _, Some(by)) => return Ok(self.weighted([(literals::integer(&by)?, left)])?.into()),
            // Not every solver has `int_pow`.
            (Power, _, Some(exponent)) if exponent.signum() >= 0 => {
                let base = self.operand(left)?;
                return Ok(self.power(base, literals::integer(&exponent)?.unsigned_abs())?.into());
            }
            (Multiply, ..) => "int_times",
            (Divide, ..) => "int_div",
            (Remainder, ..) => "int_mod",
            (Power, ..) => "int_pow",
            (Minimum, ..) => "int_min",
            (Maximum, ..) => "int_max",
            (other, ..) => return Err(lacking(other)),
        };
        let (mut x, mut y) = (self.operand(left)?, self.operand(right)?);
        let not_zero = IntegerSet::from([0]).complement();
        let defined = match operator {
            Divide | Remainder => {
                let condition = self.within(right, &not_zero)?;
                self.guard(&condition, &mut y, Operand::integer(1), is_needed)?
            }
            Power => {
                let ways = [self.within(left, &not_zero)?, self.within(right, &(0..).into())?];
                let condition = any(ways.iter().map(|way| self.literal(way)).collect::<Written<_>>()?);
                self.guard(&condition, &mut x, Operand::integer(1), is_needed)?
            }
            _ => Literal::Known(true),
        };
        let range = Range::of_integers(&operator.forward(&x.range.integers(), &y.range.integers()));
        Ok(Flat { shape: Shape::call(predicate, format_args!("{x}, {y}"), range), defined })
    }

    /// An integer or a real to a constant power, by squaring and multiplying.
    pub(super) fn power(&mut self, base: Operand, exponent: u64) -> Written<Shape> {
        let is_real = matches!(base.range, Range::Real(_));
        let times = |x: &Operand, y: &Operand| {
            let (left, right) = (x.range.integers(), y.range.integers());
            let range = match (is_real, x.text == y.text) {
                (true, true) => Range::Real(lattice_core::RealUnary::Square.forward(x.range.reals())),
                (true, false) => Range::Real(x.range.reals() * y.range.reals()),
                (false, true) => Range::of_integers(&IntegerUnary::Square.forward(&left)),
                (false, false) => Range::of_integers(&IntegerBinary::Multiply.forward(&left, &right)),
            };
            Shape::call(&format!("{}_times", range.kind()), format_args!("{x}, {y}"), range)
        };
        let Some(top) = exponent.checked_ilog2() else {
            return Ok(Shape::Operand(if is_real { Operand::real(1) } else { Operand::integer(1) }));
        };
        let mut result = Shape::Operand(base.clone());
        for bit in (0..top).rev() {
            let half = self.operand(&result)?;
            result = times(&half, &half);
            if exponent >> bit & 1 == 1 {
                result = times(&self.operand(&result)?, &base);
            }
        }
        Ok(result)
    }

    /// The entry that `index` selects among `entries` of any sort, which are numbered from `first`.
    pub(super) fn element(
        &mut self,
        first: i64,
        index: &Shape,
        entries: &[Flat],
        is_needed: bool,
    ) -> Written<Flat> {
        let place =
            self.weighted([(1, index), (-1, &Shape::constant(first.into())), (1, &Shape::known(true))])?;
        let is_inside = self.within(&place, &(1..=entries.len() as i64).into())?;
        if matches!(is_inside, Shape::Literal(Literal::Known(false))) {
            let shape = entries.first().map_or(Shape::known(false), |entry| entry.shape.clone());
            return Ok(Flat { shape, defined: Literal::Known(false) });
        }
        let mut place = self.operand(&place)?;
        let mut defined = vec![self.guard(&is_inside, &mut place, Operand::integer(1), is_needed)?];
        if entries.iter().any(|entry| entry.defined != Literal::Known(true)) {
            let flags = entries
                .iter()
                .map(|entry| self.boolean(entry.defined.clone()))
                .collect::<Written<Vec<_>>>()?;
            let flag = Shape::call(
                "array_var_bool_element",
                format_args!("{place}, {}", array(flags)),
                Range::Boolean,
            );
            defined.push(self.literal(&flag)?);
        }
        let values = entries.iter().map(|entry| self.operand(&entry.shape)).collect::<Written<Vec<_>>>()?;
        let defined = self.all(defined)?;
        Ok(Flat { shape: Self::entry(&place, &values), defined: self.literal(&defined)? })
    }
}
