//! Posting `f(operands) = result`, where all are variables or constants.

use std::sync::Arc;

use lattice_core::{
    Domain, Expression, Hull, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Operator, Outcome,
    Sort, Span, Variable, View,
};
use smallvec::smallvec;

use super::Compiler;
use super::shape::{Shape, bounds};
use crate::engine::Body;
use crate::flat::{Element, Function, LIMIT, Literal, Lookup, Operand, Operation};

impl<D: Domain> Compiler<'_, D> {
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
            (Operator::Lookup { first, table }, [Expression::Variable(index)]) => {
                self.lookup(*first, table, *index, result)
            }
            (Operator::Element { first }, [Expression::Variable(index), entries @ ..]) => {
                self.element(*first, entries, *index, result)
            }
            _ => Ok(false),
        }
    }

    /// A constant, or an integer variable that flat code can take.
    fn operand(&self, term: &Expression) -> Option<Operand> {
        match term {
            Expression::Integer(value) => {
                value.to_i64().filter(|value| (-LIMIT..=LIMIT).contains(value)).map(Operand::Constant)
            }
            Expression::Variable(variable) if variable.sort() == Sort::Integer => {
                let (low, high) = bounds(*variable, &self.pc.domain)?;
                Some(if low == high { Operand::Constant(low) } else { Operand::Variable((*variable).into()) })
            }
            _ => None,
        }
    }

    fn literal(&self, operand: Operand) -> Option<Literal> {
        let variable = operand.variable().filter(|_| operand.bounds(&self.pc.domain) == (0, 1))?;
        Some(Literal::new(variable, true))
    }

    fn operation(&mut self, function: Function, terms: [&Expression; 3]) -> Outcome<bool> {
        use IntegerBinary::{Maximum, Minimum, Multiply, Power};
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
            .map(|operand| operand.bounds(&self.pc.domain))
            .all(|(low, high)| Span::small(low, high).is_some());
        if !small || !self.by_hull() || function == Function::Binary(Power) {
            return Ok(false);
        }
        let variables = operands.into_iter().filter_map(Operand::variable);
        self.pc.install(Operation { function, left, right, result }.into(), variables);
        Ok(true)
    }

    /// The view for an element, unless only the general form can use what the lattice knows.
    fn element_view(&self, first: i64) -> Option<View> {
        let usable = (-LIMIT..=LIMIT).contains(&first) && (self.carries_holes() || self.by_hull());
        usable.then_some(if self.carries_holes() { View::Lattice } else { View::Hull })
    }

    /// Narrows an index to an array, and says whether it is then a variable that flat code can take.
    fn clip(&mut self, index: Variable, first: i64, length: usize) -> Outcome<bool> {
        self.pc.confine(index, &Hull::from(first..first + length as i64).into())?;
        Ok(bounds(index, &self.pc.domain).is_some())
    }

    fn lookup(
        &mut self,
        first: i64,
        table: &Arc<[i64]>,
        index: Variable,
        result: &Expression,
    ) -> Outcome<bool> {
        let (Some(view), Some(result)) = (self.element_view(first), self.operand(result)) else {
            return Ok(false);
        };
        if result.variable() == Some(index) || !self.clip(index, first, table.len())? {
            return Ok(false);
        }
        match result {
            Operand::Constant(value) => {
                let positions: IntegerSet = (first..)
                    .zip(table.iter())
                    .filter(|(_, entry)| **entry == value)
                    .map(|(at, _)| at)
                    .collect();
                self.pc.confine(index, &positions)?;
            }
            Operand::Variable(result) => {
                let lookup = Lookup::new(first, Arc::clone(table), index, result.into(), view);
                self.pc.install(Body::boxed(lookup), [index, result.into()]);
            }
        }
        Ok(true)
    }

    fn element(
        &mut self,
        first: i64,
        entries: &[Expression],
        index: Variable,
        result: &Expression,
    ) -> Outcome<bool> {
        let operands: Option<Box<[Operand]>> = entries.iter().map(|entry| self.operand(entry)).collect();
        let (Some(view), Some(entries), Some(result)) =
            (self.element_view(first), operands, self.operand(result))
        else {
            return Ok(false);
        };
        if !self.clip(index, first, entries.len())? {
            return Ok(false);
        }
        let element = self.pc.domain.project(index);
        let reachable = (first..)
            .zip(&entries)
            .filter(|(at, _)| element.contains(*at))
            .filter_map(|(_, entry)| entry.variable());
        let mut variables: Vec<Variable> = reachable.collect();
        variables.sort_unstable();
        variables.dedup();
        let distinct = variables.len() + 1 + usize::from(result.variable().is_some());
        variables.extend([index].into_iter().chain(result.variable()));
        variables.sort_unstable();
        variables.dedup();
        let aliased = variables.len() < distinct;
        self.pc.install(Body::boxed(Element { first, entries, index, result, view, aliased }), variables);
        Ok(true)
    }
}
