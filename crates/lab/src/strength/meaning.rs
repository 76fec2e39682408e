//! What integer constraints mean, on single points. Nothing here is shared with any propagator.

use treillis::lattice_core::{Expression, Integer, IntegerBinary, IntegerUnary, Operator, Sort};

/// The numbers outgrew 128 bits, or the work its budget.
pub(super) struct TooCostly;

enum Instruction {
    Variable(usize),
    Constant(i128),
    /// A weighted sum of earlier instructions.
    Sum(Vec<(i128, usize)>),
    Apply(Operator, Vec<usize>),
}

/// One constraint as a list of instructions, each after its arguments.
pub(super) struct Meaning(Vec<Instruction>);

/// A number, or `None` where a term is undefined.
pub(super) type Value = Option<i128>;

pub(super) fn wide(value: &Integer) -> Option<i128> {
    value.to_i64().map(i128::from).or_else(|| value.to_big().try_into().ok())
}

impl Meaning {
    /// `None` if it has other sorts than integers, or a constant beyond 128 bits.
    pub(super) fn of(formula: &Expression) -> Option<Self> {
        let mut instructions = Vec::new();
        formula.fold(|part, arguments: &[Option<usize>]| {
            let arguments: Vec<usize> = arguments.iter().copied().collect::<Option<_>>()?;
            instructions.push(match part {
                _ if part.sort() != Sort::Integer => return None,
                Expression::Variable(variable) => Instruction::Variable(variable.index()),
                Expression::Integer(value) => Instruction::Constant(wide(value)?),
                Expression::Node(node) => match node.operator() {
                    Operator::Linear(weights) => Instruction::Sum(
                        weights
                            .iter()
                            .zip(arguments)
                            .map(|(by, at)| Some((wide(by)?, at)))
                            .collect::<Option<_>>()?,
                    ),
                    operator => Instruction::Apply(operator.clone(), arguments),
                },
            });
            Some(instructions.len() - 1)
        })?;
        Some(Self(instructions))
    }

    /// The work of one evaluation.
    pub(super) fn cost(&self) -> u64 {
        self.0.len() as u64
    }

    pub(super) fn holds(&self, point: &[i128], values: &mut Vec<Value>) -> Result<bool, TooCostly> {
        self.evaluate(point, values)?;
        Ok(values.last().copied().is_some_and(is_true))
    }

    /// For an equation, its left side less its right side.
    pub(super) fn residue(&self, point: &[i128], values: &mut Vec<Value>) -> Result<Value, TooCostly> {
        self.evaluate(point, values)?;
        let Some(Instruction::Apply(_, sides)) = self.0.last() else { return Ok(None) };
        let Some((left, right)) = values[sides[0]].zip(values[sides[1]]) else { return Ok(None) };
        left.checked_sub(right).map(Some).ok_or(TooCostly)
    }

    /// Whether it is an equation of degree at most one in `variable`, so that two evaluations solve it.
    pub(super) fn is_affine_in(&self, variable: usize) -> bool {
        const HIGHER: u8 = 2;
        let mut degrees: Vec<u8> = Vec::new();
        for instruction in &self.0 {
            let most = |arguments: &[usize]| arguments.iter().map(|at| degrees[*at]).max().unwrap_or(0);
            let degree = match instruction {
                Instruction::Variable(own) => (*own == variable).into(),
                Instruction::Constant(_) => 0,
                Instruction::Sum(summands) => summands.iter().map(|(_, at)| degrees[*at]).max().unwrap_or(0),
                Instruction::Apply(operator, arguments) => match operator {
                    Operator::Equal if degrees.len() + 1 == self.0.len() => return most(arguments) == 1,
                    Operator::IntegerUnary(IntegerUnary::Negate)
                    | Operator::IntegerBinary(IntegerBinary::Add | IntegerBinary::Subtract) => {
                        most(arguments)
                    }
                    Operator::IntegerBinary(IntegerBinary::Multiply) => {
                        degrees[arguments[0]] + degrees[arguments[1]]
                    }
                    _ => most(arguments) * HIGHER,
                },
            };
            degrees.push(degree.min(HIGHER));
        }
        false
    }

    fn evaluate(&self, point: &[i128], values: &mut Vec<Value>) -> Result<(), TooCostly> {
        values.clear();
        for instruction in &self.0 {
            let value = match instruction {
                Instruction::Variable(variable) => Some(point[*variable]),
                Instruction::Constant(value) => Some(*value),
                Instruction::Sum(summands) if summands.iter().any(|(_, at)| values[*at].is_none()) => None,
                Instruction::Sum(summands) => {
                    let add =
                        |sum: i128, (by, at): &(i128, usize)| sum.checked_add(by.checked_mul(values[*at]?)?);
                    Some(summands.iter().try_fold(0, add).ok_or(TooCostly)?)
                }
                Instruction::Apply(operator, arguments) => apply(operator, arguments, values)?,
            };
            values.push(value);
        }
        Ok(())
    }
}

fn is_true(value: Value) -> bool {
    value.is_some_and(|value| value != 0)
}

fn apply(operator: &Operator, arguments: &[usize], values: &[Value]) -> Result<Value, TooCostly> {
    let argument = |position: usize| values[*arguments.get(position)?];
    let (x, y) = (argument(0), argument(1));
    let true_count = || arguments.iter().filter(|at| is_true(values[**at])).count();
    let offset = |first: &i64| usize::try_from(x?.checked_sub((*first).into())?).ok();
    let compare = |relation: fn(&i128, &i128) -> bool| x.zip(y).is_some_and(|(x, y)| relation(&x, &y));
    let truth = match operator {
        Operator::IntegerUnary(operator) => {
            return x.map(|x| unary(*operator, x).ok_or(TooCostly)).transpose();
        }
        Operator::IntegerBinary(operator) => {
            return x.zip(y).map_or(Ok(None), |(x, y)| binary(*operator, x, y));
        }
        Operator::Element { first } => return Ok(offset(first).and_then(|at| argument(at.checked_add(1)?))),
        Operator::Lookup { first, table } => {
            return Ok(offset(first).and_then(|at| Some((*table.get(at)?).into())));
        }
        Operator::Within(set) => x.is_some_and(|x| set.contains(x)),
        Operator::Global(global) => {
            match arguments.iter().map(|at| values[*at]).collect::<Option<Vec<_>>>() {
                Some(values) if values.iter().any(|value| value.unsigned_abs() >> 96 != 0) => {
                    return Err(TooCostly);
                }
                Some(values) => super::globals::holds(global, &values).ok_or(TooCostly)?,
                None => false,
            }
        }
        Operator::Equal => compare(i128::eq),
        Operator::NotEqual => compare(i128::ne),
        Operator::LessEqual => compare(i128::le),
        Operator::Less => compare(i128::lt),
        Operator::Not => !is_true(x),
        Operator::And => true_count() == arguments.len(),
        Operator::Or => true_count() > 0,
        Operator::Xor => true_count() % 2 == 1,
        Operator::Implies => !is_true(x) || is_true(y),
        Operator::Equivalent => is_true(x) == is_true(y),
        _ => return Err(TooCostly),
    };
    Ok(Some(truth.into()))
}

fn unary(operator: IntegerUnary, x: i128) -> Option<i128> {
    match operator {
        IntegerUnary::Negate => x.checked_neg(),
        IntegerUnary::Absolute => x.checked_abs(),
        IntegerUnary::Square => x.checked_mul(x),
        _ => None,
    }
}

fn binary(operator: IntegerBinary, x: i128, y: i128) -> Result<Value, TooCostly> {
    let value = match operator {
        IntegerBinary::Divide | IntegerBinary::Remainder if y == 0 => return Ok(None),
        IntegerBinary::Power if x == 0 && y < 0 => return Ok(None),
        IntegerBinary::Add => x.checked_add(y),
        IntegerBinary::Subtract => x.checked_sub(y),
        IntegerBinary::Multiply => x.checked_mul(y),
        IntegerBinary::Divide => x.checked_div(y),
        IntegerBinary::Remainder => x.checked_rem(y),
        IntegerBinary::Power => match x {
            _ if y == 0 => Some(1),
            -1 if y % 2 == 0 => Some(1),
            -1..=1 => Some(x),
            _ if y < 0 => Some(0),
            _ => y.try_into().ok().and_then(|exponent| x.checked_pow(exponent)),
        },
        IntegerBinary::Minimum => Some(x.min(y)),
        IntegerBinary::Maximum => Some(x.max(y)),
        _ => None,
    };
    value.map(Some).ok_or(TooCostly)
}
