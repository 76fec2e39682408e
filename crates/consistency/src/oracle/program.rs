//! An expression flattened into a list, to be evaluated on many points.

use lattice_core::{Expression, IntegerBinary, IntegerUnary, Operator, Sort};

use super::operators::{apply, is_true};
use super::value::{Undecided, Value, to_i128};

enum Instruction {
    Variable(usize),
    Constant(Value),
    /// An operator on the results of earlier instructions.
    Apply(Operator, Vec<usize>),
}

/// The instructions of one expression, each after its arguments.
pub(crate) struct Program(Vec<Instruction>);

/// The result of each instruction, or `None` where it is undefined. Callers keep it to reuse its memory.
pub(crate) type Registers = Vec<Option<Value>>;

impl Program {
    pub(crate) fn new(expression: &Expression) -> Result<Self, Undecided> {
        let mut instructions = Vec::new();
        expression.fold(|part, arguments: &[Result<usize, Undecided>]| {
            let arguments: Vec<usize> = arguments.iter().copied().collect::<Result<_, _>>()?;
            instructions.push(match part {
                Expression::Variable(variable) => Instruction::Variable(variable.index()),
                Expression::Integer(value) => Instruction::Constant(Value::Integer(to_i128(value)?)),
                Expression::Node(node) => match node.operator() {
                    Operator::RealConstant(_) => Instruction::Constant(Value::of_constant(part)?),
                    Operator::SetConstant(set) => Instruction::Constant(Value::of_set(set)?),
                    operator => Instruction::Apply(operator.clone(), arguments),
                },
            });
            Ok(instructions.len() - 1)
        })?;
        Ok(Self(instructions))
    }

    /// The work of one evaluation.
    pub(super) fn cost(&self) -> u64 {
        self.0.len() as u64
    }

    /// The value where each variable has its entry of `point`.
    pub(super) fn evaluate<'a>(
        &self,
        point: &[Value],
        registers: &'a mut Registers,
    ) -> Result<Option<&'a Value>, Undecided> {
        registers.clear();
        for instruction in &self.0 {
            let value = match instruction {
                Instruction::Variable(index) => Some(point.get(*index).ok_or(Undecided::IllFormed)?.clone()),
                Instruction::Constant(value) => Some(value.clone()),
                Instruction::Apply(operator, arguments) => apply(operator, arguments, registers)?,
            };
            registers.push(value);
        }
        Ok(registers.last().and_then(Option::as_ref))
    }

    pub(crate) fn holds(&self, point: &[Value], registers: &mut Registers) -> Result<bool, Undecided> {
        self.evaluate(point, registers).map(is_true)
    }

    /// For an equation of integers, its left side less its right side.
    pub(super) fn residual(
        &self,
        point: &[Value],
        registers: &mut Registers,
    ) -> Result<Option<i128>, Undecided> {
        self.evaluate(point, registers)?;
        let Some(Instruction::Apply(_, sides)) = self.0.last() else { return Ok(None) };
        let side = |at: usize| registers[sides[at]].as_ref()?.integer();
        side(0)
            .zip(side(1))
            .map(|(left, right)| left.checked_sub(right).ok_or(Undecided::TooLarge))
            .transpose()
    }
}

/// Whether `formula` is an equation of integers, of degree one in the variable with this `index`. Two evaluations
/// then solve it for that variable.
pub(super) fn is_affine_equation(formula: &Expression, index: usize) -> bool {
    /// Stands for any greater degree, and for what is no polynomial.
    const HIGHER: u8 = 2;
    let degree = |part: &Expression, below: &[u8]| {
        let most = below.iter().copied().max().unwrap_or(0);
        let degree = match (part, part.parts().map(|(operator, _)| operator)) {
            (Expression::Variable(variable), _) => (variable.index() == index).into(),
            (_, Some(Operator::IntegerBinary(IntegerBinary::Multiply))) => below[0] + below[1],
            (
                _,
                Some(
                    Operator::Linear(_)
                    | Operator::IntegerUnary(IntegerUnary::Negate)
                    | Operator::IntegerBinary(IntegerBinary::Add | IntegerBinary::Subtract),
                ),
            ) => most,
            _ => most * HIGHER,
        };
        degree.min(HIGHER)
    };
    match formula.parts() {
        Some((Operator::Equal, [left, right])) if left.sort() == Sort::Integer => {
            left.fold(degree).max(right.fold(degree)) == 1
        }
        _ => false,
    }
}
