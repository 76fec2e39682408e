//! Evaluation on a solver's answer, whose reals are narrow intervals and not points.
//!
//! Integers and sets are evaluated exactly, as everywhere in the oracle. Reals use the outward-rounded arithmetic of
//! [`RealInterval`], and formulas the three-valued logic of Kleene. So a formula is found true or false only if it is
//! so at every point of the answer.

use lattice_core::{Assigned, Expression, Operator, RealInterval};

use super::operators::{apply, is_true};
use super::value::{Undecided, Value, to_i128};

/// What is known of a term on all the points of an answer.
#[derive(Clone, Copy)]
enum Knowledge {
    /// It has one value, or is undefined.
    Exact,
    /// A real that lies in `enclosure` wherever it is defined.
    Real {
        enclosure: RealInterval,
        is_total: bool,
    },
    Unknown,
}

/// The value is that of exact knowledge, and `None` where that is undefined.
#[derive(Clone)]
pub(super) struct Enclosure(Knowledge, Option<Value>);

impl Enclosure {
    pub(super) const UNKNOWN: Self = Self(Knowledge::Unknown, None);

    pub(super) fn of(assigned: &Assigned) -> Self {
        match assigned {
            Assigned::Real(enclosure) => Self::real(*enclosure, true),
            _ => Self::exact(Value::of(assigned).map(Some)),
        }
    }

    fn exact(value: Result<Option<Value>, Undecided>) -> Self {
        value.map_or(Self::UNKNOWN, |value| Self(Knowledge::Exact, value))
    }

    fn real(enclosure: RealInterval, is_total: bool) -> Self {
        Self(Knowledge::Real { enclosure, is_total }, None)
    }

    fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::UNKNOWN, |truth| Self(Knowledge::Exact, Some(Value::Integer(truth.into()))))
    }

    pub(super) fn truth(&self) -> Option<bool> {
        matches!(self.0, Knowledge::Exact).then(|| is_true(self.1.as_ref()))
    }

    /// `None` where it is undefined at every point.
    pub(super) fn to_assigned(&self) -> Result<Option<Assigned>, Undecided> {
        match self.0 {
            Knowledge::Exact => Ok(self.1.as_ref().map(Value::to_assigned)),
            Knowledge::Real { enclosure, .. } => {
                Ok((!enclosure.is_empty()).then_some(Assigned::Real(enclosure)))
            }
            Knowledge::Unknown => Err(Undecided::Inexact),
        }
    }
}

enum Instruction {
    Variable(usize),
    Constant(Enclosure),
    /// An operator on the results of earlier instructions.
    Apply(Operator, Vec<usize>),
}

/// The instructions of one expression, each after its arguments.
pub(super) struct EnclosingProgram(Vec<Instruction>);

impl EnclosingProgram {
    pub(super) fn new(expression: &Expression) -> Self {
        let mut instructions = Vec::new();
        expression.fold(|part, arguments: &[usize]| {
            let constant = |value: Result<Value, _>| Instruction::Constant(Enclosure::exact(value.map(Some)));
            instructions.push(match part {
                Expression::Variable(variable) => Instruction::Variable(variable.index()),
                Expression::Integer(value) => constant(to_i128(value).map(Value::Integer)),
                Expression::Node(node) => match node.operator() {
                    Operator::RealConstant(value) => Instruction::Constant(Enclosure::real(*value, true)),
                    Operator::SetConstant(set) => constant(Value::of_set(set)),
                    operator => Instruction::Apply(operator.clone(), arguments.to_vec()),
                },
            });
            instructions.len() - 1
        });
        Self(instructions)
    }

    /// The index of each variable, once for each occurrence.
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        self.0
            .iter()
            .filter_map(|own| if let Instruction::Variable(index) = own { Some(*index) } else { None })
    }

    pub(super) fn evaluate(&self, point: &[Enclosure], registers: &mut Registers) -> Enclosure {
        registers.knowledge.clear();
        registers.values.clear();
        for instruction in &self.0 {
            let Enclosure(knowledge, value) = match instruction {
                Instruction::Variable(index) => point[*index].clone(),
                Instruction::Constant(constant) => constant.clone(),
                Instruction::Apply(operator, arguments) => registers.apply(operator, arguments),
            };
            registers.knowledge.push(knowledge);
            registers.values.push(value);
        }
        registers.get(self.0.len() - 1)
    }
}

/// The result of each instruction. The values are apart, in the form that exact evaluation takes.
#[derive(Default)]
pub(super) struct Registers {
    knowledge: Vec<Knowledge>,
    values: Vec<Option<Value>>,
}

impl Registers {
    fn get(&self, at: usize) -> Enclosure {
        Enclosure(self.knowledge[at], self.values[at].clone())
    }

    /// An enclosure of a number, and whether that is defined at every point.
    fn real(&self, at: usize) -> (RealInterval, bool) {
        match (self.knowledge[at], &self.values[at]) {
            (Knowledge::Real { enclosure, is_total }, _) => (enclosure, is_total),
            (Knowledge::Exact, Some(Value::Integer(value))) => {
                (RealInterval::from_big(&(*value).into()), true)
            }
            (Knowledge::Exact, None) => (RealInterval::EMPTY, false),
            _ => (RealInterval::ENTIRE, false),
        }
    }

    fn apply(&self, operator: &Operator, arguments: &[usize]) -> Enclosure {
        let is_exact = |at: &usize| matches!(self.knowledge[*at], Knowledge::Exact);
        let truth = |at: &usize| is_exact(at).then(|| is_true(self.values[*at].as_ref()));
        let is_undefined = |at: &usize| self.real(*at).0.is_empty();
        match (operator, arguments) {
            (Operator::RealUnary(_) | Operator::RealBinary(_), _) if arguments.iter().any(is_undefined) => {
                Enclosure::real(RealInterval::EMPTY, false)
            }
            (Operator::ToReal, &[x]) => {
                let (x, is_total) = self.real(x);
                Enclosure::real(x, is_total)
            }
            (Operator::RealUnary(operator), &[x]) => {
                let (x, is_total) = self.real(x);
                Enclosure::real(operator.forward(x), is_total && operator.is_total(x))
            }
            (Operator::RealBinary(operator), &[x, y]) => {
                let ((x, is_x_total), (y, is_y_total)) = (self.real(x), self.real(y));
                Enclosure::real(operator.forward(x, y), is_x_total && is_y_total && operator.is_total(x, y))
            }
            _ if arguments.iter().all(is_exact) => Enclosure::exact(apply(operator, arguments, &self.values)),
            (Operator::Element { first }, [index, entries @ ..]) if is_exact(index) => {
                let offset = self.values[*index]
                    .as_ref()
                    .and_then(|index| index.integer()?.checked_sub((*first).into()));
                let entry = offset.and_then(|offset| entries.get(usize::try_from(offset).ok()?));
                entry.map_or(Enclosure::exact(Ok(None)), |at| self.get(*at))
            }
            (Operator::Equal | Operator::NotEqual | Operator::LessEqual | Operator::Less, &[x, y]) => {
                Enclosure::of_truth(compare(operator, self.real(x), self.real(y)))
            }
            (Operator::And | Operator::Or, _) => {
                let decisive = Some(*operator == Operator::Or);
                Enclosure::of_truth(decisive.filter(|_| arguments.iter().any(|at| truth(at) == decisive)))
            }
            (Operator::Implies, [x, y]) => {
                Enclosure::of_truth((truth(x) == Some(false) || truth(y) == Some(true)).then_some(true))
            }
            _ => self.on_points(operator, arguments).unwrap_or(Enclosure::UNKNOWN),
        }
    }

    /// An operator without an interval extension, such as a user's predicate, if each real argument is one number.
    fn on_points(&self, operator: &Operator, arguments: &[usize]) -> Option<Enclosure> {
        let value = |at: &usize| match self.knowledge[*at] {
            Knowledge::Exact => Some(self.values[*at].clone()),
            Knowledge::Real { enclosure, is_total: true } => Value::of_real(enclosure).ok().map(Some),
            _ => None,
        };
        let values: Vec<_> = arguments.iter().map(value).collect::<Option<_>>()?;
        Some(Enclosure::exact(apply(operator, &Vec::from_iter(0..values.len()), &values)))
    }
}

/// A comparison is false where a side is undefined, so it can be found true only of total sides.
fn compare(
    relation: &Operator,
    (x, is_x_total): (RealInterval, bool),
    (y, is_y_total): (RealInterval, bool),
) -> Option<bool> {
    if x.is_empty() || y.is_empty() {
        return Some(false);
    }
    let (are_same, are_apart) = (x.is_point() && x == y, x.intersection(y).is_empty());
    let (holds, fails) = match relation {
        Operator::Equal => (are_same, are_apart),
        Operator::NotEqual => (are_apart, are_same),
        Operator::LessEqual => (x.high() <= y.low(), x.low() > y.high()),
        _ => (x.high() < y.low(), x.low() >= y.high()),
    };
    if fails { Some(false) } else { (holds && is_x_total && is_y_total).then_some(true) }
}
