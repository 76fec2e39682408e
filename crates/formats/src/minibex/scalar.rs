//! Scalars and their arithmetic, which folds constants.

use lattice_core::{Expression, Operator, RealBinary, RealInterval, RealUnary};

use super::budget::{Budget, Evaluated, invalid};
use super::constant::Constant;
use crate::reals::outer;

#[derive(Clone, Debug)]
pub(super) enum Scalar {
    Constant(Constant),
    /// `[low, high]`, by its ends. In arithmetic it is one unknown number between them.
    Range(Box<[Constant; 2]>),
    /// It has a variable, or is a constant that may be undefined.
    Term(Expression),
}

impl Scalar {
    pub(super) fn integer(value: i64) -> Self {
        Self::Constant(Constant::integer(value))
    }

    /// The value, unless it is a term.
    fn folded(&self) -> Evaluated<Option<Constant>> {
        match self {
            Self::Constant(constant) => Ok(Some(constant.clone())),
            Self::Range(ends) => match outer(ends.each_ref().map(|end| end.enclosure)) {
                range if range.is_empty() => Err(invalid("an empty interval is not a number")),
                range => Ok(Some(Constant::enclosed(
                    range,
                    ends[0].exact.clone().filter(|_| ends[0].exact == ends[1].exact),
                ))),
            },
            Self::Term(_) => Ok(None),
        }
    }

    pub(super) fn constant(&self) -> Evaluated<Constant> {
        self.folded()?
            .ok_or_else(|| invalid("this needs a constant, but the value has a variable or may be undefined"))
    }

    pub(super) fn whole(&self) -> Evaluated<i64> {
        self.constant()?.whole().ok_or_else(|| invalid("this needs a whole number"))
    }

    /// The interval from the lower end of `low` to the upper end of `high`.
    pub(super) fn range(low: &Self, high: &Self) -> Evaluated<Self> {
        let ([low, _], [_, high]) = (low.ends()?, high.ends()?);
        Ok(Self::Range([low, high].into()))
    }

    /// The two ends of an interval. A number is both.
    pub(super) fn ends(&self) -> Evaluated<[Constant; 2]> {
        match self {
            Self::Range(ends) => Ok((**ends).clone()),
            _ => {
                // What is computed from intervals, such as `2*[-1,1]`, stands for all its values.
                let Constant { enclosure, exact, .. } = self.constant()?;
                let near = |end: f64| RealInterval::new(end.next_down(), end.next_up());
                let end = |end: f64| match near(end) {
                    Some(near) if enclosure.width() > ROUNDING * enclosure.magnitude().min(f64::MAX) => {
                        if end.is_finite() { near.intersection(enclosure) } else { near }
                    }
                    _ => enclosure,
                };
                let ends = [end(enclosure.low()), end(enclosure.high())];
                Ok(ends.map(|end| Constant::enclosed(end, exact.clone().filter(|_| end == enclosure))))
            }
        }
    }

    pub(super) fn expression(&self, budget: &mut Budget) -> Evaluated<Expression> {
        if let Self::Term(term) = self {
            return Ok(term.clone());
        }
        budget.spend_terms(1)?;
        let constant = self.constant()?;
        let term = || constant.term().expression().clone();
        Ok(match constant.fraction().filter(|_| !constant.enclosure.is_point()) {
            Some(fraction) => budget.fractions.entry(fraction).or_insert_with(term).clone(),
            None => term(),
        })
    }

    pub(super) fn is(&self, value: i64) -> bool {
        matches!(self, Self::Constant(constant) if constant.whole() == Some(value))
    }

    pub(super) fn unary(&self, operator: RealUnary, budget: &mut Budget) -> Evaluated<Self> {
        if let (RealUnary::Negate, Self::Range(ends)) = (operator, self) {
            let mirrored = |end: &Constant| Constant::enclosed(-end.enclosure, end.opposite());
            return Ok(Self::Range([mirrored(&ends[1]), mirrored(&ends[0])].into()));
        }
        if let Some(constant) =
            self.folded()?.and_then(|constant| constant.unary(operator, &mut budget.allowance))
        {
            return Ok(Self::Constant(constant));
        }
        node(Operator::RealUnary(operator), [self.expression(budget)?], budget).map(Self::Term)
    }

    pub(super) fn binary(&self, operator: RealBinary, other: &Self, budget: &mut Budget) -> Evaluated<Self> {
        let (left, right) = (self.folded()?, other.folded()?);
        if let (RealBinary::Power, Some(exponent)) = (operator, &right) {
            let negative_base = left.as_ref().is_none_or(|base| base.enclosure.low() <= 0.0);
            match exponent.whole().map(i32::try_from) {
                Some(Ok(1)) => return Ok(self.clone()),
                Some(Ok(2)) => return self.unary(RealUnary::Square, budget),
                Some(Ok(exponent)) => return self.unary(RealUnary::IntegerPower(exponent), budget),
                Some(Err(_)) if negative_base => return Err(invalid("a whole exponent must fit in 32 bits")),
                _ if negative_base && may_be_whole(exponent.enclosure) => {
                    return Err(invalid(
                        "rounding hides whether the exponent is whole: write it as a plain number",
                    ));
                }
                _ => {}
            }
        }
        if let Some(constant) =
            left.zip(right).and_then(|(left, right)| left.binary(operator, &right, &mut budget.allowance))
        {
            return Ok(Self::Constant(constant));
        }
        let operands = [self.expression(budget)?, other.expression(budget)?];
        node(Operator::RealBinary(operator), operands, budget).map(Self::Term)
    }

    /// A sum that leaves out a zero, for the sums that the file does not spell out.
    pub(super) fn accumulate(&self, other: &Self, budget: &mut Budget) -> Evaluated<Self> {
        match (self.is(0), other.is(0)) {
            (true, _) => Ok(other.clone()),
            (_, true) => Ok(self.clone()),
            _ => self.binary(RealBinary::Add, other, budget),
        }
    }
}

/// The relative width up to which an enclosure is put down to rounding, and not to an interval in the file.
const ROUNDING: f64 = 1e-9;

/// Only a whole exponent allows a negative base, so a guess either way could lose a solution or invent one.
fn may_be_whole(exponent: RealInterval) -> bool {
    exponent.width() <= ROUNDING * exponent.magnitude().max(1.0) && exponent.contains(exponent.high().floor())
}

pub(super) fn node<const N: usize>(
    operator: Operator,
    arguments: [Expression; N],
    budget: &mut Budget,
) -> Evaluated<Expression> {
    budget.spend_terms(1).map(|()| Expression::apply(operator, arguments))
}
