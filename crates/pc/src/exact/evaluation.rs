//! One constraint under the present facts: whether it holds, and what it requires of its unknown variables.

use lattice_core::{Failure, Operator, Outcome, Rational, RealBinary, RealUnary, Sort, Variable};
use smallvec::SmallVec;

use super::facts::{Assignment, Facts};
use super::number::{Number, Orders};
use super::program::{At, Operation, Program, Step};
use super::value::{Line, Value, position};

#[derive(Clone, Debug)]
pub(super) struct Register {
    value: Value,
    /// Whether the value rests on taking two numbers as equal that intervals cannot tell apart.
    is_tied: bool,
    /// The truth value that the constraint needs here.
    required: Option<bool>,
}

pub(super) enum Requirement {
    Truth(Variable, bool),
    /// A real variable stands in this relation to a number, because of this step.
    Relation(Variable, Orders, Number, At),
}

pub(super) struct Evaluation<'a> {
    pub(super) program: &'a Program,
    /// The number of the constraint, as in [`Facts::origin`].
    pub(super) constraint: usize,
    pub(super) facts: &'a [Facts],
    pub(super) assignment: &'a mut dyn Assignment,
    pub(super) registers: &'a mut Vec<Register>,
    pub(super) breaks_ties: bool,
}

impl Evaluation<'_> {
    /// Evaluates every step. Gives the truth of the formula and whether that rests on a tie, or `None` if it was
    /// told to stop.
    pub(super) fn forward(&mut self) -> Option<(Option<bool>, bool)> {
        self.registers.clear();
        let origins = self.program.reals().filter_map(|variable| self.facts[variable.index()].origin);
        let definitions: SmallVec<[At; 2]> =
            origins.filter(|(constraint, _)| *constraint == self.constraint).map(|(_, at)| at).collect();
        for (at, step) in self.program.steps.iter().enumerate() {
            let (value, is_tied) = match step.operation {
                Operation::Compare(relation) if definitions.contains(&at) => {
                    (Value::from_truth(Some(relation.allows(Orders::EQUAL))), false)
                }
                _ => self.evaluate(step),
            };
            let words = match &value {
                Value::Real(Number::Exact(fraction)) => fraction.bits() as usize / 64,
                _ => 0,
            };
            if self.assignment.should_stop(16 + 64 * words * words) {
                return None;
            }
            let (value, is_tied) =
                if is_tied && !self.breaks_ties { (Value::Open, false) } else { (value, is_tied) };
            self.registers.push(Register { value, is_tied, required: None });
        }
        let root = &self.registers[self.program.root()];
        Some((root.value.truth(), root.is_tied))
    }

    /// After a [`forward`](Self::forward) pass that left the formula open, lists what it takes to be true, and
    /// notes whether that rests on a tie.
    pub(super) fn backward(&mut self, requirements: &mut Vec<Requirement>, is_tied: &mut bool) -> Outcome {
        self.registers[self.program.root()].required = Some(true);
        for (at, Step { operation, operands }) in self.program.steps.iter().enumerate().rev() {
            let Some(truth) = self.registers[at].required else { continue };
            *is_tied |= operands.iter().any(|operand| self.registers[*operand].is_tied);
            let open: SmallVec<[At; 4]> =
                operands.iter().copied().filter(|operand| self.truth(*operand).is_none()).collect();
            let trues = operands.iter().filter(|operand| self.truth(**operand) == Some(true)).count();
            let mut require = |at: At, truth: bool| match self.registers[at].required.replace(truth) {
                Some(other) if other != truth => Err(Failure),
                _ => Ok(()),
            };
            match (operation, &open[..]) {
                (Operation::Variable(variable), _) => requirements.push(Requirement::Truth(*variable, truth)),
                (Operation::Apply(Operator::Not), [only]) => require(*only, !truth)?,
                (Operation::Apply(junction @ (Operator::And | Operator::Or)), _)
                    if open.len() == 1 || truth == (*junction == Operator::And) =>
                {
                    open.iter().try_for_each(|operand| require(*operand, truth))?;
                }
                (Operation::Apply(Operator::Implies), _) if open.len() == 1 || !truth => {
                    open.iter()
                        .try_for_each(|operand| require(*operand, truth == (*operand == operands[1])))?;
                }
                (Operation::Apply(parity @ (Operator::Xor | Operator::Equivalent)), [only]) => {
                    let needed = (truth == (*parity == Operator::Xor)) != (trues % 2 == 1);
                    require(*only, needed)?;
                }
                (Operation::Compare(relation), _) => {
                    let relation = if truth { *relation } else { relation.complement() };
                    let solved = self.solve(relation, operands[0], operands[1]);
                    requirements
                        .extend(solved.map(|(x, relation, to)| Requirement::Relation(x, relation, to, at)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn truth(&self, at: At) -> Option<bool> {
        self.registers[at].value.truth()
    }

    fn evaluate(&self, Step { operation, operands }: &Step) -> (Value, bool) {
        let register = |position: usize| &self.registers[operands[position]];
        let all = || operands.iter().map(|at| &self.registers[*at]);
        let mut is_tied = all().any(|operand| operand.is_tied);
        let undefined = || all().filter(|operand| matches!(operand.value, Value::Undefined));
        let value = match operation {
            Operation::Variable(variable) => self.variable(*variable),
            Operation::Constant(value) => Value::clone(value),
            Operation::Apply(Operator::Not) => {
                Value::from_truth(register(0).value.truth().map(|truth| !truth))
            }
            Operation::Apply(Operator::And) => return junction(all().map(|operand| (operand, false)), false),
            Operation::Apply(Operator::Or) => return junction(all().map(|operand| (operand, true)), true),
            Operation::Apply(Operator::Implies) => return junction(all().zip([false, true]), true),
            Operation::Apply(parity @ (Operator::Xor | Operator::Equivalent)) => {
                let start = *parity == Operator::Equivalent;
                Value::from_truth(all().try_fold(start, |odd, operand| Some(odd ^ operand.value.truth()?)))
            }
            Operation::Apply(Operator::Element { first }) => return self.element(*first, operands),
            _ if undefined().next().is_some() => {
                let is_formula = match operation {
                    Operation::Apply(operator) => operator.is_formula(),
                    _ => matches!(operation, Operation::Compare(_)),
                };
                let value = if is_formula { Value::from_truth(Some(false)) } else { Value::Undefined };
                return (value, undefined().all(|operand| operand.is_tied));
            }
            Operation::Compare(relation) => {
                Value::from_truth(self.compare(*relation, operands[0], operands[1], &mut is_tied))
            }
            Operation::HalfTurns(function) => match &register(0).value {
                Value::Real(factor) => Value::Real(factor.half_turns(*function)),
                _ => Value::Open,
            },
            Operation::Apply(Operator::RealUnary(function)) => {
                register(0).value.real_unary(*function, &mut is_tied)
            }
            Operation::Apply(Operator::RealBinary(function)) => {
                register(0).value.real_binary(*function, &register(1).value, &mut is_tied)
            }
            Operation::Apply(operator) => {
                Value::discrete(operator, &all().map(|operand| &operand.value).collect::<SmallVec<[_; 4]>>())
            }
        };
        let is_tied = is_tied && !matches!(value, Value::Open);
        (value, is_tied)
    }

    fn variable(&self, variable: Variable) -> Value {
        match variable.sort() {
            Sort::Integer => self.assignment.integer(variable).map_or(Value::Open, Value::Integer),
            Sort::Set => self.assignment.set(variable).map_or(Value::Open, Value::Set),
            _ => self.facts[variable.index()]
                .value
                .clone()
                .map_or(Value::Line(Line::of(variable)), Value::Real),
        }
    }

    fn element(&self, first: i64, operands: &[At]) -> (Value, bool) {
        let index = &self.registers[operands[0]];
        let entry = match &index.value {
            Value::Integer(index) => position(index, first).and_then(|position| operands[1..].get(position)),
            Value::Undefined => None,
            _ => return (Value::Open, false),
        };
        let entry = entry.map(|at| &self.registers[*at]);
        entry.map_or((Value::Undefined, index.is_tied), |entry| {
            (entry.value.clone(), index.is_tied || entry.is_tied)
        })
    }

    fn compare(&self, relation: Orders, left: At, right: At, is_tied: &mut bool) -> Option<bool> {
        let (a, b) = (&self.registers[left].value, &self.registers[right].value);
        let orders = match (a, b) {
            (Value::Real(_), _) if left == right => Orders::EQUAL,
            (Value::Real(a), Value::Real(b)) => a.orders(b),
            _ => match a.real_binary(RealBinary::Subtract, b, is_tied) {
                Value::Real(difference) => difference.orders(&Number::ZERO),
                Value::Line(line) => {
                    let (facts, range) =
                        (&self.facts[line.variable.index()], self.assignment.real(line.variable));
                    return facts.orders(range, &line.solve(&Number::ZERO)?).decide(line.orient(relation));
                }
                _ => return None,
            },
        };
        let decided = orders.decide(relation);
        *is_tied |= decided.is_none();
        decided.or(Some(relation.allows(Orders::EQUAL)))
    }

    /// A comparison that has one unknown, as a relation between that and a number.
    fn solve(&self, relation: Orders, left: At, right: At) -> Option<(Variable, Orders, Number)> {
        let (a, b) = (&self.registers[left].value, &self.registers[right].value);
        if let Value::Line(line) = a.real_binary(RealBinary::Subtract, b, &mut false) {
            return Some((line.variable, line.orient(relation), line.solve(&Number::ZERO)?));
        }
        // `sin(π · t) = 0` says that t is whole, and the range of t may leave one choice.
        let Step { operation: Operation::HalfTurns(RealUnary::Sin), operands } = &self.program.steps[left]
        else {
            return None;
        };
        let (Value::Line(line), Value::Real(zero)) = (&self.registers[operands[0]].value, b) else {
            return None;
        };
        let heights = line.at(&Number::Enclosed(self.assignment.real(line.variable)))?.enclosure();
        let whole = heights.low().ceil();
        let is_forced = relation == Orders::EQUAL && *zero == Number::ZERO && whole == heights.high().floor();
        let whole = Number::Exact(Rational::from_f64(whole).filter(|_| is_forced)?);
        Some((line.variable, relation, line.solve(&whole)?))
    }
}

/// Each operand comes with the truth value that makes the whole equal `decided`. A tie counts only if it matters.
fn junction<'a>(operands: impl Iterator<Item = (&'a Register, bool)>, decided: bool) -> (Value, bool) {
    let (mut is_open, mut is_tied, mut is_decided_by_tie) = (false, false, false);
    for (operand, deciding) in operands {
        match operand.value.truth() {
            None => is_open = true,
            Some(truth) if truth != deciding => is_tied |= operand.is_tied,
            Some(_) if operand.is_tied => is_decided_by_tie = true,
            Some(_) => return (Value::from_truth(Some(decided)), false),
        }
    }
    match (is_decided_by_tie, is_open) {
        (true, _) => (Value::from_truth(Some(decided)), true),
        (_, true) => (Value::Open, false),
        _ => (Value::from_truth(Some(!decided)), is_tied),
    }
}
