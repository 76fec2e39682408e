//! The stack machine that evaluates compiled statements, and adds their constraints to the model.

use lattice_core::{Expression, Model, Operator, RealBinary, RealInterval, RealUnary};

use super::budget::{Budget, Evaluated, Fault, invalid};
use super::code::{Builtin, Instruction, Relation, Selector, Slot};
use super::constant::Constant;
use super::lexer::Site;
use super::matrix::{Selection, Value};
use super::scalar::{Scalar, node};
use crate::error::Result;
use crate::text::Names;

struct Loop {
    counter: Slot,
    turn: i64,
    last: i64,
    body: usize,
}

pub(super) struct Machine {
    /// The functions, and after them the statement that is being read.
    pub(super) code: Vec<(Instruction, Site)>,
    pub(super) model: Model,
    /// The line of each constraint.
    pub(super) lines: Vec<u32>,
    pub(super) budget: Budget,
    slots: Vec<Value>,
    stack: Vec<Value>,
    returns: Vec<usize>,
    loops: Vec<Loop>,
}

const ZERO: fn() -> Value = || Value::Scalar(Scalar::integer(0));

impl Machine {
    pub(super) fn new() -> Self {
        Self {
            code: Vec::new(),
            model: Model::new(),
            lines: Vec::new(),
            budget: Budget::new(),
            slots: Vec::new(),
            stack: Vec::new(),
            returns: Vec::new(),
            loops: Vec::new(),
        }
    }

    pub(super) fn emit(&mut self, instruction: Instruction, site: Site) {
        self.budget.grant();
        self.code.push((instruction, site));
    }

    /// Ends the loop that the instruction at `entry` enters.
    pub(super) fn close_loop(&mut self, entry: usize) {
        self.emit(Instruction::Repeat, self.code[entry].1);
        let end = self.code.len();
        if let Instruction::Enter { exit, .. } = &mut self.code[entry].0 {
            *exit = end;
        }
    }

    pub(super) fn slot(&mut self, value: Option<Value>) -> Slot {
        self.slots.push(value.unwrap_or_else(ZERO));
        Slot(self.slots.len() - 1)
    }

    /// Runs the code from `start` on, then forgets it.
    pub(super) fn run(&mut self, start: usize, names: &Names) -> Result<()> {
        let mut address = start;
        while let Some((instruction, site)) = self.code.get(address).cloned() {
            address += 1;
            self.step(instruction, &mut address).map_err(|fault| self.locate(fault, site, names))?;
        }
        self.code.truncate(start);
        Ok(())
    }

    fn locate(&self, fault: Fault, site: Site, names: &Names) -> crate::ReadError {
        let mut cause = fault.cause;
        if let Some(call) = self.returns.first() {
            cause = format!("{cause} (in the call on line {})", self.code[call - 1].1.place.line);
        }
        site.error(names, fault.kind, cause)
    }

    /// The value of the last expression that ran.
    pub(super) fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_else(ZERO)
    }

    fn pop_whole(&mut self) -> Evaluated<i64> {
        self.pop().scalar()?.whole()
    }

    fn pop_index(&mut self) -> Evaluated<i64> {
        let hint = |fault: Fault| invalid(format!("bad index: {}; for a product, write `*`", fault.cause));
        self.pop_whole().map_err(hint)
    }

    fn step(&mut self, instruction: Instruction, address: &mut usize) -> Evaluated<()> {
        self.budget.spend_steps(1)?;
        match instruction {
            Instruction::Push(constant) => self.stack.push(Value::Scalar(Scalar::Constant(constant))),
            Instruction::Load(Slot(slot)) => self.stack.push(self.slots[slot].clone()),
            Instruction::Store(Slot(slot)) => self.slots[slot] = self.pop(),
            Instruction::Reshape(shape) => {
                let argument = self.pop().reshaped(shape)?;
                self.stack.push(argument);
            }
            Instruction::Apply(builtin, count) => {
                let start = self.stack.len() - count;
                let result = apply(builtin, &self.stack[start..], &mut self.budget)?;
                self.stack.truncate(start);
                self.stack.push(result);
            }
            Instruction::Select { selectors, first } => self.select(selectors, first)?,
            Instruction::Call(start) => self.returns.push(std::mem::replace(address, start)),
            Instruction::Return => *address = self.returns.pop().unwrap_or(usize::MAX),
            Instruction::Enter { counter, exit } => {
                let (last, turn) = (self.pop_whole()?, self.pop_whole()?);
                if turn > last {
                    *address = exit;
                } else {
                    // Paying for the turns ahead refuses an endless loop at once.
                    self.budget.spend_steps(last.abs_diff(turn).try_into().unwrap_or(usize::MAX))?;
                    self.slots[counter.0] = Value::Scalar(Scalar::integer(turn));
                    self.loops.push(Loop { counter, turn, last, body: *address });
                }
            }
            Instruction::Repeat => match self.loops.last_mut() {
                Some(current) if current.turn < current.last => {
                    current.turn += 1;
                    self.slots[current.counter.0] = Value::Scalar(Scalar::integer(current.turn));
                    *address = current.body;
                }
                _ => self.loops.truncate(self.loops.len().saturating_sub(1)),
            },
            Instruction::Post(relation, line) => {
                let (right, left) = (self.pop(), self.pop());
                let count = left.common_shape(&right)?.count();
                self.budget.spend_steps(count - 1)?;
                (0..count)
                    .try_for_each(|position| self.post(relation, left.at(position), right.at(position)))?;
                self.lines.resize(self.model.constraints().len(), line);
            }
        }
        Ok(())
    }

    fn select(&mut self, selectors: [Option<Selector>; 3], first: i64) -> Evaluated<()> {
        let mut selections: [Selection; 3] = [None; 3];
        let count = selectors.iter().flatten().count();
        for (selection, selector) in selections.iter_mut().zip(selectors).rev() {
            if matches!(selector, Some(Selector::One | Selector::Span)) {
                let high = self.pop_index()?;
                *selection =
                    Some((if selector == Some(Selector::Span) { self.pop_whole()? } else { high }, high));
            }
        }
        let part = self.pop().select(&selections[..count], first, &mut self.budget)?;
        self.stack.push(part);
        Ok(())
    }

    fn post(&mut self, relation: Relation, left: &Scalar, right: &Scalar) -> Evaluated<()> {
        let (operator, lesser, greater) = match relation {
            Relation::Equal => (Operator::Equal, left, right),
            Relation::LessEqual => (Operator::LessEqual, left, right),
            Relation::Less => (Operator::Less, left, right),
            Relation::GreaterEqual => (Operator::LessEqual, right, left),
            Relation::Greater => (Operator::Less, right, left),
            Relation::Within => return self.post_within(left, right.ends()?),
        };
        let sides: [Expression; 2] =
            [lesser.expression(&mut self.budget)?, greater.expression(&mut self.budget)?];
        self.model.post(node(operator, sides, &mut self.budget)?);
        Ok(())
    }

    fn post_within(&mut self, term: &Scalar, ends: [Constant; 2]) -> Evaluated<()> {
        let [low, high] = ends.each_ref().map(|end| end.enclosure);
        let [lower, upper] = ends.map(Scalar::Constant);
        if low == high && low.is_point() {
            return self.post(Relation::Equal, term, &lower);
        }
        let (bounded_below, bounded_above) = (low.low().is_finite(), high.high().is_finite());
        // With no bound at all, the constraint still says that the term is defined.
        if bounded_below || !bounded_above {
            self.post(Relation::GreaterEqual, term, &lower)?;
        }
        if bounded_above {
            self.post(Relation::LessEqual, term, &upper)?;
        }
        Ok(())
    }
}

fn apply(builtin: Builtin, arguments: &[Value], budget: &mut Budget) -> Evaluated<Value> {
    let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
    let map = |budget: &mut Budget, function: &dyn Fn(&Scalar, &mut Budget) -> Evaluated<Scalar>| {
        Value::build(first.shape(), budget, |position, budget| function(first.at(position), budget))
    };
    match builtin {
        Builtin::Unary(operator) => map(budget, &|entry, budget| entry.unary(operator, budget)),
        Builtin::Binary(operator) if arguments.len() == 1 => {
            budget.spend_steps(first.entries().len())?;
            let join = |result: Scalar, entry| result.binary(operator, entry, budget);
            first.entries()[1..].iter().try_fold(first.at(0).clone(), join).map(Value::Scalar)
        }
        Builtin::Binary(operator) => arguments[1..]
            .iter()
            .try_fold(first.clone(), |result, next| result.binary(operator, next, budget)),
        Builtin::Accumulate => Value::build(first.common_shape(last)?, budget, |position, budget| {
            first.at(position).accumulate(last.at(position), budget)
        }),
        Builtin::Plus => Ok(first.clone()),
        Builtin::Transpose => first.transposed(budget),
        Builtin::Row => Value::joined(arguments, budget),
        Builtin::Column => Value::stacked(arguments, budget),
        Builtin::Range => Scalar::range(first.scalar()?, last.scalar()?).map(Value::Scalar),
        Builtin::Ball => map(budget, &|centre, budget| {
            let mut end = |operator| centre.binary(operator, last.scalar()?, budget);
            Scalar::range(&end(RealBinary::Subtract)?, &end(RealBinary::Add)?)
        }),
        Builtin::Choice => {
            let (zero, one) = (Scalar::integer(0), Scalar::integer(1));
            // The weights are exactly 0 and 1 wherever the sign is known.
            let sign = first.scalar()?.unary(RealUnary::Sign, budget)?;
            let above = sign.binary(RealBinary::Maximum, &zero, budget)?;
            let below = one.binary(RealBinary::Subtract, &above, budget)?;
            let left = below.binary(RealBinary::Multiply, arguments[1].scalar()?, budget)?;
            let right = above.binary(RealBinary::Multiply, last.scalar()?, budget)?;
            left.binary(RealBinary::Add, &right, budget).map(Value::Scalar)
        }
        Builtin::Lower => map(budget, &|entry, _| entry.ends().map(|[low, _]| Scalar::Constant(low))),
        Builtin::Upper => map(budget, &|entry, _| entry.ends().map(|[_, high]| Scalar::Constant(high))),
        Builtin::Middle => map(budget, &|entry, budget| {
            let [low, high] = entry.ends()?;
            let sum = low.binary(RealBinary::Add, &high, &mut budget.allowance).and_then(|sum| sum.exact);
            let exact = sum.and_then(|sum| RealBinary::Divide.exact(&sum, &2.into()));
            let enclosure = (low.enclosure + high.enclosure) / RealInterval::from_i64(2);
            Ok(Scalar::Constant(Constant::enclosed(enclosure, exact)))
        }),
        Builtin::Floor => map(budget, &|entry, budget| rounded(entry, RealUnary::Floor, budget)),
        Builtin::Ceiling => map(budget, &|entry, budget| rounded(entry, RealUnary::Ceiling, budget)),
    }
}

/// A constant is rounded at once, so that the result can be an index or a size.
fn rounded(value: &Scalar, rounding: RealUnary, budget: &mut Budget) -> Evaluated<Scalar> {
    if let Scalar::Term(_) = value {
        return value.unary(rounding, budget);
    }
    let constant = value.constant()?;
    let whole = match rounding {
        RealUnary::Floor => constant.floor(),
        _ => constant.negated().floor().map(|floor| floor.negated()),
    };
    whole.map(Scalar::Constant).ok_or_else(|| invalid("the value is too close to an integer"))
}
