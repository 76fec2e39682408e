//! Sums as a relational domain takes them: absorbed whole, or tracked under a name.

use lattice_core::global::Global;
use lattice_core::{
    Bound, Call, Expression, Hold, Hull, Integer, IntegerBinary, IntegerUnary, LinearForm, Operator, Outcome,
    RealBinary, RealInterval, RealUnary, Sort,
};

use crate::compile::target::Target;
use crate::engine::Summands;
use crate::words::Words;

/// `factor · summands + constant`. The coefficients have no common divisor and the first is positive, so that
/// multiples of a sum share its name.
struct Sum {
    summands: Summands,
    factor: Integer,
    constant: Integer,
}

impl Sum {
    /// `None` unless the form is linear in two or more open variables.
    fn of(form: &LinearForm, domain: &dyn Words) -> Option<Self> {
        let (mut summands, mut constant) = (Summands::new(), form.constant().clone());
        for (coefficient, variable) in form.variables().iter().filter(|_| form.others().is_empty()) {
            match domain.fixed(*variable) {
                Some(value) => constant = &constant + &(coefficient * &value.into()),
                None => summands.push((coefficient.clone(), *variable)),
            }
        }
        let [(first, _), _, ..] = summands.as_slice() else { return None };
        let divisor =
            summands.iter().fold(Integer::ZERO, |divisor, (coefficient, _)| divisor.gcd(coefficient));
        let factor = &divisor * &first.signum().into();
        for (coefficient, _) in &mut summands {
            *coefficient = coefficient.floor_div(&factor)?;
        }
        Some(Self { summands, factor, constant })
    }

    /// The values of the summands at which the whole stands in `relation` to zero.
    fn range(&self, relation: &Operator) -> Option<Hull> {
        let limit = match relation {
            Operator::Equal | Operator::LessEqual => -&self.constant,
            Operator::Less => &-&self.constant - &Integer::ONE,
            _ => return None,
        };
        let (low, high) = (limit.ceil_div(&self.factor)?, limit.floor_div(&self.factor)?);
        Some(match relation {
            Operator::Equal => Hull::new(low, high),
            _ if self.factor.signum() > 0 => Hull::new(Bound::NegativeInfinity, high),
            _ => Hull::new(low, Bound::PositiveInfinity),
        })
    }
}

fn is_comparison(operator: &Operator) -> bool {
    matches!(operator, Operator::Equal | Operator::NotEqual | Operator::LessEqual | Operator::Less)
}

fn is_linear(expression: &Expression) -> bool {
    use IntegerBinary::{Add, Multiply, Subtract};
    matches!(
        expression.parts(),
        Some(
            (
                Operator::Linear(_)
                    | Operator::IntegerUnary(IntegerUnary::Negate)
                    | Operator::IntegerBinary(Add | Subtract),
                _
            ) | (
                Operator::IntegerBinary(Multiply),
                [Expression::Integer(_), _] | [_, Expression::Integer(_)]
            )
        )
    )
}

/// Reads a short `left − right` over the reals as variables with signs, and a term without variables.
fn real_difference(left: &Expression, right: &Expression) -> Option<(Summands, Expression)> {
    const LONGEST: usize = 32;
    let (mut summands, mut constant) = (Summands::new(), RealInterval::ZERO);
    let mut pending = vec![(1, left), (-1, right)];
    for _ in 0..LONGEST {
        let Some((sign, term)) = pending.pop() else { break };
        match (term, term.parts()) {
            (Expression::Variable(variable), _) => summands.push((sign.into(), *variable)),
            (_, Some((Operator::RealConstant(value), _))) => {
                constant = constant + *value * RealInterval::from_i64(sign)
            }
            (_, Some((Operator::RealUnary(RealUnary::Negate), [x]))) => pending.push((-sign, x)),
            (_, Some((Operator::RealBinary(RealBinary::Add), [x, y]))) => {
                pending.extend([(sign, x), (sign, y)])
            }
            (_, Some((Operator::RealBinary(RealBinary::Subtract), [x, y]))) => {
                pending.extend([(sign, x), (-sign, y)])
            }
            _ => return None,
        }
    }
    summands.sort_by_key(|(_, variable)| *variable);
    let are_distinct = summands.len() > 1 && summands.windows(2).all(|pair| pair[0].1 != pair[1].1);
    (pending.is_empty() && are_distinct)
        .then(|| (summands, Expression::apply(Operator::RealConstant(-constant), [])))
}

/// Up to this many arguments, a constraint may run its decomposition beside its propagator.
pub(super) const FEW_ARGUMENTS: usize = 128;

/// The decomposition of a user's predicate, which is all that tells how it relates its integers.
pub(super) fn small_decomposition(call: &Call, operands: &[Expression]) -> Option<Expression> {
    (operands.len() <= FEW_ARGUMENTS).then(|| call.decompose(operands))?.filter(|parts| !parts.has_reals())
}

/// Whether the decomposition of a global compares its arguments with each other.
pub(super) fn compares_arguments(global: &Global) -> bool {
    use Global::*;
    matches!(
        global,
        AllDifferent
            | AllDifferentByValue
            | AllDifferentExcept(_)
            | Circuit { .. }
            | Subcircuit { .. }
            | Cumulative
            | Disjunctive(_)
            | NonOverlapping(_)
            | Lexicographic { .. }
            | Count
            | Minimum
            | Maximum
    )
}

impl dyn Target + '_ {
    /// The most that can be held of a relation that also carries holes or strides from side to side.
    fn beyond_bounds(&self) -> Hold {
        if self.words().precision().is_convex() { Hold::Wholly } else { Hold::Partly }
    }

    /// The most that can be held of a relation by a domain that may never see its variables fixed.
    fn on_fixed_values(&self) -> Hold {
        if self.words().precision().holds_bounds() { Hold::Wholly } else { Hold::Partly }
    }

    /// Offers a comparison that always holds, and says how much of it the domain took.
    pub(super) fn absorb_constraint(&mut self, formula: &Expression) -> Outcome<Hold> {
        let Some((relation, [left, right])) = formula.parts() else { return Ok(Hold::Nothing) };
        if !is_comparison(relation) || left.sort() != Sort::Integer {
            return Ok(Hold::Nothing);
        }
        let sum = Sum::of(&LinearForm::of_difference(left, right), self.words());
        let Some((range, sum)) = sum.and_then(|sum| Some((sum.range(relation)?, sum))) else {
            return Ok(Hold::Nothing);
        };
        let hold = self.absorb_sum(&sum.summands, &range)?.min(self.on_fixed_values());
        if hold != Hold::Nothing {
            self.related().add(&sum.summands);
            if !matches!(&sum.summands[..], [(a, _), (b, _)] if a + b == Integer::ZERO) {
                self.parts().watched.tags.absorbed.push((sum.summands, range));
            }
        }
        Ok(if *relation == Operator::Equal { hold.min(self.beyond_bounds()) } else { hold })
    }

    /// The formula with names for its sums, if it has any that the domain tracks. Lowers `hold` to how much
    /// of the original that says.
    pub(super) fn with_names(
        &mut self,
        formula: &Expression,
        hold: &mut Hold,
    ) -> Outcome<Option<Expression>> {
        formula.fold(|expression, rewritten: &[Outcome<Option<Expression>>]| {
            let Some((operator, arguments)) = expression.parts() else { return Ok(None) };
            let mut rewritten = rewritten.iter().cloned().collect::<Outcome<Vec<_>>>()?;
            // Under a connective a global runs as its decomposition.
            if let Operator::Global(global) = operator
                && compares_arguments(global)
                && !expression.is_same(formula)
                && let Some(named) = self.with_names(&global.decompose(arguments), hold)?
            {
                return Ok(Some(named));
            }
            if let Operator::Predicate(call) = operator
                && !expression.is_same(formula)
                && let Some(parts) = small_decomposition(call, arguments)
                && let Some(named) = self.with_names(&parts, hold)?
            {
                // The call stays too, for the sake of its propagator.
                *hold = Hold::Partly;
                return Ok(Some(named));
            }
            if let (true, [left, right]) = (is_comparison(operator), arguments) {
                if let Some(named) = self.compare_by_name(operator, left, right, hold)? {
                    return Ok(Some(named));
                }
            } else if !is_linear(expression) {
                for (argument, rewritten) in
                    arguments.iter().zip(&mut rewritten).filter(|(term, _)| is_linear(term))
                {
                    if let Some(named) = self.sum_by_name(&LinearForm::of(argument), hold)? {
                        (*rewritten, *hold) = (Some(named), self.beyond_bounds().min(*hold));
                    }
                }
            }
            if rewritten.iter().all(Option::is_none) {
                return Ok(None);
            }
            let arguments =
                rewritten.into_iter().zip(arguments).map(|(new, old)| new.unwrap_or_else(|| old.clone()));
            Ok(Some(Expression::apply(operator.clone(), arguments)))
        })
    }

    fn compare_by_name(
        &mut self,
        relation: &Operator,
        left: &Expression,
        right: &Expression,
        hold: &mut Hold,
    ) -> Outcome<Option<Expression>> {
        let sides = match left.sort() {
            Sort::Integer => {
                self.sum_by_name(&LinearForm::of_difference(left, right), hold)?.map(|sum| [sum, 0.into()])
            }
            Sort::Real => match real_difference(left, right) {
                Some((mut summands, constant)) => {
                    let is_mirrored = summands[0].0.signum() < 0;
                    summands.iter_mut().filter(|_| is_mirrored).for_each(|(sign, _)| *sign = -&*sign);
                    let mirror = |name| Expression::apply(Operator::RealUnary(RealUnary::Negate), [name]);
                    self.name(summands, hold)?
                        .map(|name| [if is_mirrored { mirror(name) } else { name }, constant])
                }
                None => None,
            },
            _ => None,
        };
        if sides.is_some() && matches!(relation, Operator::Equal | Operator::NotEqual) {
            *hold = self.beyond_bounds().min(*hold);
        }
        Ok(sides.map(|sides| Expression::apply(relation.clone(), sides)))
    }

    /// `factor · name + constant` for a form whose sum the domain tracks.
    pub(super) fn sum_by_name(&mut self, form: &LinearForm, hold: &mut Hold) -> Outcome<Option<Expression>> {
        let Some(Sum { summands, factor, constant }) = Sum::of(form, self.words()) else { return Ok(None) };
        let scaled = |name| {
            Expression::apply(Operator::Linear([factor, Integer::ONE].into()), [name, constant.into()])
        };
        Ok(self.name(summands, hold)?.map(scaled))
    }

    /// The variable that stands for a sum, if the domain tracks it.
    fn name(&mut self, summands: Summands, hold: &mut Hold) -> Outcome<Option<Expression>> {
        let Some((name, held)) = self.name_sum(summands)? else { return Ok(None) };
        *hold = held.min(*hold);
        Ok(Some(name.into()))
    }
}
