//! Posting `f(operands) = result`, where all are variables or constants.

use std::sync::Arc;

use lattice_core::{
    Expression, Hull, Integer, IntegerBinary, IntegerUnary, LinearForm, Operator, Outcome, Sort, Span,
    Variable, View,
};
use smallvec::smallvec;

use super::Compiler;
use super::shape::{Comparison, Shape, bounds};
use super::target::Parts;
use crate::engine::Builtin;
use crate::propagators::specialised::{
    Array, Element, Function, LIMIT, Literal, LongElement, Lookup, Operand, Operation, Position, Summand,
};

impl Compiler<'_> {
    /// Says whether the formula had this shape and was posted.
    pub(super) fn function(&mut self, formula: &Expression) -> Outcome<bool> {
        let Some((Operator::Equal, [Expression::Node(call), result] | [result, Expression::Node(call)])) =
            formula.parts()
        else {
            return Ok(false);
        };
        match (call.operator(), call.arguments()) {
            (Operator::IntegerUnary(operator), [operand]) => {
                self.operation(Function::Unary(*operator), [operand, &0.into(), result])
            }
            (Operator::IntegerBinary(IntegerBinary::Multiply), [left, right]) if left.is_same(right) => {
                self.operation(Function::Unary(IntegerUnary::Square), [left, &0.into(), result])
            }
            (Operator::IntegerBinary(operator), [left, right]) => {
                self.operation(Function::Binary(*operator), [left, right, result])
            }
            (Operator::Lookup { first, table }, [index]) => self.lookup(*first, table, index, result),
            (Operator::Element { first }, [index, entries @ ..]) => {
                self.element(*first, entries, index, result)
            }
            _ => Ok(false),
        }
    }

    /// A constant, or an integer variable that specialised code can take.
    fn operand(&self, term: &Expression) -> Option<Operand> {
        match term {
            Expression::Integer(value) => {
                value.to_i64().filter(|value| (-LIMIT..=LIMIT).contains(value)).map(Operand::Constant)
            }
            Expression::Variable(variable) if variable.sort() == Sort::Integer => {
                let (low, high) = bounds(*variable, self.pc.words())?;
                Some(if low == high { Operand::Constant(low) } else { Operand::Variable((*variable).into()) })
            }
            _ => None,
        }
    }

    fn literal(&self, operand: Operand) -> Option<Literal> {
        let variable = operand.variable().filter(|_| operand.bounds(self.pc.words()) == (0, 1))?;
        Some(Literal::new(variable, true))
    }

    fn operation(&mut self, function: Function, terms: [&Expression; 3]) -> Outcome<bool> {
        use IntegerBinary::{Divide, Maximum, Minimum, Multiply, Power};
        let [Some(left), Some(right), Some(result)] = terms.map(|term| self.operand(term)) else {
            return Ok(false);
        };
        let operands = [left, right, result];
        if let (Function::Binary(operator @ (Multiply | Minimum | Maximum)), [Some(a), Some(b), Some(both)]) =
            (function, operands.map(|operand| self.literal(operand)))
        {
            let shape =
                if operator == Maximum { Shape::Any(smallvec![a, b]) } else { Shape::All(smallvec![a, b]) };
            self.require(Some(both), shape.clone())?;
            self.require(Some(!both), shape.negated())?;
            return Ok(true);
        }
        let small = operands
            .iter()
            .map(|operand| operand.bounds(self.pc.words()))
            .all(|(low, high)| Span::small(low, high).is_some());
        if !small || !self.by_hull() || function == Function::Binary(Power) {
            return Ok(false);
        }
        if let (
            Function::Binary(Divide),
            [Operand::Variable(dividend), Operand::Constant(divisor @ 1..), Operand::Variable(quotient)],
        ) = (function, operands)
            && dividend != quotient
            && divisor < LIMIT / Span::LIMIT / 2
            && left.bounds(self.pc.words()).0 >= 0
        {
            // The remainder lies from 0 to the divisor less one, and sums need no case for each sign.
            let remainder = [
                Summand { coefficient: 1, index: dividend },
                Summand { coefficient: -divisor, index: quotient },
            ];
            self.linear(None, remainder.map(Summand::negated)[..].into(), Comparison::AtMost, 0)?;
            self.linear(None, remainder[..].into(), Comparison::AtMost, divisor - 1)?;
            return Ok(true);
        }
        let variables = operands.into_iter().filter_map(Operand::variable);
        self.pc.install(Operation { function, left, right, result }.into(), variables);
        Ok(true)
    }

    /// The view for an element, unless only the general form can use what the lattice knows.
    fn element_view(&self) -> Option<View> {
        (self.carries_holes() || self.by_hull()).then_some(if self.carries_holes() {
            View::Lattice
        } else {
            View::Hull
        })
    }

    /// Reads an index into an array of `length` entries from `first`, and narrows a lone variable to the array.
    fn position(&mut self, index: &Expression, first: i64, length: usize) -> Outcome<Option<Position>> {
        let form = LinearForm::of(index);
        let small = |value: &Integer| value.to_i64().filter(|value| Span::small(*value, *value).is_some());
        let Some(offset) = small(&(form.constant() - &first.into())).filter(|_| form.others().is_empty())
        else {
            return Ok(None);
        };
        let is_short = |variable: &Variable| {
            let (low, high) = (self.pc.words().lower(*variable), self.pc.words().upper(*variable));
            Span::small(low, high).is_some() && high - low < 64
        };
        Ok(match form.variables() {
            [(by, index)] if *by == Integer::ONE => {
                self.pc.confine(*index, &Hull::from(-offset..length as i64 - offset).into())?;
                bounds(*index, self.pc.words()).map(|_| Position::Single { index: *index, offset })
            }
            [(by, row)] if is_short(row) => {
                small(by).map(|stride| Position::Strided { row: *row, stride, offset })
            }
            [(one, column), (by, row)] | [(by, row), (one, column)]
                if *one == Integer::ONE && is_short(column) && is_short(row) =>
            {
                small(by).map(|stride| Position::Pair { column: *column, row: *row, stride, offset })
            }
            _ => None,
        })
    }

    fn lookup(
        &mut self,
        first: i64,
        table: &Arc<[i64]>,
        index: &Expression,
        result: &Expression,
    ) -> Outcome<bool> {
        let (Some(view), Some(result)) = (self.element_view(), self.operand(result)) else {
            return Ok(false);
        };
        let position = self.position(index, first, table.len())?;
        match (position, result) {
            (Some(Position::Single { index, offset }), Operand::Constant(value)) => {
                let places = (-offset..).zip(table.iter()).filter(|(_, entry)| **entry == value);
                self.pc.confine(index, &places.map(|(at, _)| at).collect())?;
            }
            (Some(position), _)
                if position.variables().all(|variable| Some(variable) != result.variable()) =>
            {
                let lookup = Lookup::new(Arc::clone(table), position, result, view);
                self.install_array(lookup, position.variables().chain(result.variable()).collect());
            }
            (Some(position), _) => self.install_element(
                table.iter().map(|entry| Operand::Constant(*entry)).collect(),
                position,
                result,
                view,
            ),
            (None, _) => return Ok(false),
        }
        Ok(true)
    }

    fn element(
        &mut self,
        first: i64,
        entries: &[Expression],
        index: &Expression,
        result: &Expression,
    ) -> Outcome<bool> {
        let operands: Option<Box<[Operand]>> = entries.iter().map(|entry| self.operand(entry)).collect();
        let (Some(view), Some(entries), Some(result)) = (self.element_view(), operands, self.operand(result))
        else {
            return Ok(false);
        };
        let Some(position) = self.position(index, first, entries.len())? else { return Ok(false) };
        self.install_element(entries, position, result, view);
        Ok(true)
    }

    fn install_element(&mut self, entries: Box<[Operand]>, position: Position, result: Operand, view: View) {
        let reachable = position.places(self.pc.words()).filter_map(|place| entries.get(place)?.variable());
        let mut variables: Vec<Variable> = reachable.collect();
        variables.sort_unstable();
        variables.dedup();
        variables.extend(position.variables().chain(result.variable()));
        let occurrences = variables.len();
        variables.sort_unstable();
        variables.dedup();
        let aliased = variables.len() < occurrences;
        let element = Element { entries, position, result, view, aliased };
        if aliased {
            self.pc.install(Builtin::from(element), variables);
        } else {
            self.install_array(element, variables);
        }
    }

    fn install_array<A: Array + Into<Builtin>>(&mut self, whole: A, variables: Vec<Variable>)
    where
        LongElement<A>: Into<Builtin>,
    {
        let Parts { domain, context, .. } = self.pc.parts();
        let (variables, propagator) = match LongElement::new(whole, domain, context) {
            Ok(long) => (long.variables(), long.into()),
            Err(whole) => (variables, whole.into()),
        };
        self.pc.install(propagator, variables);
    }
}
