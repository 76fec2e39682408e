//! A formula laid out flat for exact evaluation, each step after its operands.

use std::collections::HashMap;

use lattice_core::{Expression, Operator, RealBinary, RealInterval, RealUnary, Sort, Variable};
use smallvec::SmallVec;

use super::number::{Number, Orders};
use super::value::Value;

/// The position of a step.
pub(super) type At = usize;

/// A constant whose interval is wider than this share of its size is a parameter, and not a rounded number.
const WIDE: f64 = 1e-10;

#[derive(Clone, Debug)]
pub(super) enum Operation {
    Variable(Variable),
    Constant(Box<Value>),
    /// Whether two reals stand in this relation.
    Compare(Orders),
    /// The sine or cosine of π times the operand, which is how the readers say that a real is whole.
    HalfTurns(RealUnary),
    /// Any other operator but a global one.
    Apply(Operator),
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) operation: Operation,
    pub(super) operands: SmallVec<[At; 2]>,
}

/// A variable or a shared node has one step, however often it occurs. The last step is the whole formula.
#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub(super) steps: Vec<Step>,
    pub(super) variables: Vec<Variable>,
    /// Whether all its reals are in one comparison of weighted sums, which says nothing while two are unknown.
    pub(super) is_linear: bool,
}

impl Program {
    pub(super) fn new(formula: &Expression) -> Self {
        let mut program = Self::default();
        let (mut variables, mut nodes) = (HashMap::new(), HashMap::new());
        // Nodes are known by their addresses, so none may be freed before the end.
        let mut decompositions = Vec::new();
        let (mut pending, mut done) = (vec![(formula.clone(), None)], Vec::new());
        while let Some((expression, first_operand)) = pending.pop() {
            let at = match (&expression, first_operand) {
                (Expression::Variable(variable), _) => *variables.entry(*variable).or_insert_with(|| {
                    program.variables.push(*variable);
                    program.push(Operation::Variable(*variable), SmallVec::new())
                }),
                (Expression::Integer(value), _) => {
                    program.push(Operation::Constant(Value::Integer(value.clone()).into()), SmallVec::new())
                }
                (Expression::Node(node), None) if nodes.contains_key(&node.identity()) => {
                    nodes[&node.identity()]
                }
                (Expression::Node(node), None) => {
                    pending.push((expression.clone(), Some(done.len())));
                    let operands = match (node.operator(), half_turns(&expression)) {
                        (Operator::Global(global), _) => {
                            decompositions.push(global.decompose(node.arguments()));
                            &decompositions[decompositions.len() - 1..]
                        }
                        (Operator::Predicate(call), _) if call.has_real_operands() => {
                            decompositions.push(call.decompose(node.arguments()).unwrap_or(1.into()));
                            &decompositions[decompositions.len() - 1..]
                        }
                        (_, Some((_, factor))) => std::slice::from_ref(factor),
                        _ => node.arguments(),
                    };
                    pending.extend(operands.iter().rev().map(|operand| (operand.clone(), None)));
                    continue;
                }
                (Expression::Node(node), Some(first)) => {
                    let operation = operation(&expression, node.operator(), node.arguments());
                    let at = program.push(operation, done.drain(first..).collect());
                    nodes.insert(node.identity(), at);
                    at
                }
            };
            done.push(at);
        }
        program.steps.shrink_to_fit();
        program.is_linear = program.is_one_linear_comparison();
        program
    }

    pub(super) fn root(&self) -> At {
        self.steps.len() - 1
    }

    /// Whether the formula is one comparison of reals.
    pub(super) fn is_comparison(&self) -> bool {
        matches!(self.steps[self.root()].operation, Operation::Compare(_))
    }

    pub(super) fn has_half_turns(&self) -> bool {
        self.steps.iter().any(|step| matches!(step.operation, Operation::HalfTurns(_)))
    }

    pub(super) fn reals(&self) -> impl Iterator<Item = Variable> {
        self.variables.iter().copied().filter(|variable| variable.sort() == Sort::Real)
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.steps) + size_of_val(&*self.variables)
    }

    fn push(&mut self, operation: Operation, operands: SmallVec<[At; 2]>) -> At {
        self.steps.push(Step { operation, operands });
        self.root()
    }

    fn is_one_linear_comparison(&self) -> bool {
        let is_weight = |at: &At| match &self.steps[*at].operation {
            Operation::Constant(value) => !matches!(&**value, Value::Real(number) if *number == Number::ZERO),
            _ => false,
        };
        let mut comparisons = 0;
        self.steps.iter().all(|step| match &step.operation {
            Operation::Compare(_) => {
                comparisons += 1;
                comparisons == 1
            }
            Operation::Apply(Operator::RealBinary(RealBinary::Multiply)) => {
                step.operands.iter().any(is_weight)
            }
            Operation::Apply(Operator::RealBinary(function)) => {
                matches!(function, RealBinary::Add | RealBinary::Subtract)
            }
            Operation::Apply(operator) => !matches!(operator, Operator::Element { .. }),
            _ => true,
        })
    }
}

fn operation(expression: &Expression, operator: &Operator, arguments: &[Expression]) -> Operation {
    match (operator, half_turns(expression), Orders::of_comparison(operator)) {
        (Operator::RealConstant(interval), ..) => {
            Operation::Constant(Box::new(match expression.exact_value() {
                Some(value) => Value::Real(Number::Exact(value)),
                None if is_wide(*interval) => Value::Open,
                None => Value::Real(Number::Enclosed(*interval)),
            }))
        }
        // Its one operand is its decomposition.
        (Operator::Global(_), ..) => Operation::Apply(Operator::And),
        (Operator::Predicate(call), ..) if call.has_real_operands() => Operation::Apply(Operator::And),
        (_, Some((function, _)), _) => Operation::HalfTurns(function),
        (.., Some(relation)) if arguments[0].sort() == Sort::Real => Operation::Compare(relation),
        _ => Operation::Apply(operator.clone()),
    }
}

fn is_wide(interval: RealInterval) -> bool {
    let is_finite_and_wide = interval.width() > WIDE * interval.magnitude();
    interval.low().next_up() < interval.high() && (is_finite_and_wide || !interval.is_bounded())
}

/// The function and the factor of `sin(π · factor)` or `cos(π · factor)`.
fn half_turns(expression: &Expression) -> Option<(RealUnary, &Expression)> {
    let (Operator::RealUnary(function @ (RealUnary::Sin | RealUnary::Cos)), [angle]) = expression.parts()?
    else {
        return None;
    };
    let (Operator::RealBinary(RealBinary::Multiply), [left, right]) = angle.parts()? else { return None };
    let is_pi = |factor: &Expression| {
        matches!(factor.parts(), Some((Operator::RealConstant(RealInterval::PI), _)))
            && factor.exact_value().is_none()
    };
    [(left, right), (right, left)]
        .into_iter()
        .find(|(pi, _)| is_pi(pi))
        .map(|(_, factor)| (*function, factor))
}
