//! Giving a shape a variable, requiring it to hold, and the connectives.

use lattice_core::{Hull, Integer, IntegerBinary, IntegerLattice};

use super::file::File;
use super::literals::{self, array};
use super::shapes::{Flat, Literal, Operand, Range, Shape, Sum};
use crate::writing::Written;

impl Sum {
    pub(super) fn hull(&self) -> Hull {
        self.summands.iter().fold(Hull::point(self.constant.clone()), |sum, (by, x)| {
            let summand = IntegerBinary::Multiply.forward(&Hull::point(by.clone()), &x.range.integers());
            IntegerBinary::Add.forward(&sum, &summand)
        })
    }

    /// The arguments of `int_lin_` that compare the sum with zero.
    pub(super) fn arguments(&self) -> Written<String> {
        let coefficients: Vec<i64> =
            self.summands.iter().map(|(by, _)| literals::integer(by)).collect::<Written<_>>()?;
        let variables = array(self.summands.iter().map(|(_, variable)| variable));
        Ok(format!("{}, {variables}, {}", array(coefficients), literals::integer(&-&self.constant)?))
    }
}

impl File {
    /// A variable or constant with the value of `shape`. A truth value becomes 0 or 1.
    pub(super) fn operand(&mut self, shape: &Shape) -> Written<Operand> {
        match shape {
            Shape::Operand(operand) => Ok(operand.clone()),
            Shape::Literal(_) | Shape::Call(_, _, Range::Boolean) => match self.literal(shape)? {
                Literal::Known(truth) => Ok(Operand::integer(truth.into())),
                open => {
                    let truth = self.boolean(open)?;
                    self.result(&"bool2int".into(), &truth.text, &Range::Integer(Hull::new(0, 1)))
                }
            },
            Shape::Call(predicate, arguments, range) => self.result(predicate, arguments, range),
            Shape::Sum(sum) => match &sum.summands[..] {
                [] => Ok(Operand::integer(literals::integer(&sum.constant)?)),
                [(by, only)] if *by == Integer::ONE && sum.constant == Integer::ZERO => Ok(only.clone()),
                _ => {
                    let key = ("int_lin_eq".into(), sum.arguments()?.into());
                    let (result, is_new) = self.introduce(key, &Range::of_integers(&sum.hull()))?;
                    if is_new {
                        let mut whole = sum.clone();
                        whole.summands.push(((-1).into(), result.clone()));
                        self.post_definition(format_args!("int_lin_eq({})", whole.arguments()?));
                    }
                    Ok(result)
                }
            },
            Shape::RealSum(summands, range) => {
                let coefficients = literals::joined(summands.iter().map(|(by, _)| by));
                let operands = literals::joined(summands.iter().map(|(_, operand)| operand));
                let key = (coefficients.as_str().into(), operands.as_str().into());
                let (result, is_new) = self.introduce(key, &Range::Real(*range))?;
                if is_new {
                    self.post_definition(format_args!(
                        "float_lin_eq([{coefficients}, -1.0], [{operands}, {result}], 0.0)"
                    ));
                }
                Ok(result)
            }
        }
    }

    /// A literal for a truth value, or for whether an integer is not zero.
    pub(super) fn literal(&mut self, shape: &Shape) -> Written<Literal> {
        Ok(match shape {
            Shape::Literal(literal) => literal.clone(),
            Shape::Call(predicate, arguments, Range::Boolean) => {
                Literal::Open(self.result(predicate, arguments, &Range::Boolean)?.text, true)
            }
            Shape::Sum(sum) if sum.summands.is_empty() => Literal::Known(sum.constant.signum() != 0),
            _ => match self.operand(shape)? {
                x if x.is_constant() => Literal::Known(x.range.integers().value() != Some(Integer::ZERO)),
                x => self.literal(&Shape::call("int_ne_reif", format_args!("{x}, 0"), Range::Boolean))?,
            },
        })
    }

    /// Whether a term is defined and true.
    pub(super) fn truth(&mut self, flat: &Flat) -> Written<Shape> {
        match (&flat.shape, &flat.defined) {
            (Shape::Literal(_) | Shape::Call(_, _, Range::Boolean), Literal::Known(true)) => {
                Ok(flat.shape.clone())
            }
            (shape, defined) => {
                let literal = self.literal(shape)?;
                self.all(vec![defined.clone(), literal])
            }
        }
    }

    /// Requires a truth value to be `value`.
    pub(super) fn require(&mut self, truth: &Shape, value: bool) -> Written<()> {
        match truth {
            Shape::Call(predicate, arguments, Range::Boolean) => match predicate.strip_suffix("_reif") {
                Some(plain) if value => self.post(format_args!("{plain}({arguments})")),
                _ => self.post(format_args!("{predicate}({arguments}, {value})")),
            },
            _ => match self.literal(truth)? {
                Literal::Known(truth) if truth == value => {}
                Literal::Known(_) => self.post("bool_eq(false, true)"),
                Literal::Open(variable, sign) => {
                    self.post(format_args!("bool_eq({variable}, {})", sign == value))
                }
            },
        }
        Ok(())
    }

    pub(super) fn all(&mut self, mut literals: Vec<Literal>) -> Written<Shape> {
        literals.retain(|literal| *literal != Literal::Known(true));
        if let (positive @ [_, _, ..], true) =
            (&signed(&literals, true)[..], literals.iter().all(is_positive))
        {
            return Ok(Shape::call("array_bool_and", array(positive), Range::Boolean));
        }
        let negation = any(literals.into_iter().map(|literal| !literal).collect());
        Ok(Shape::Literal(!self.literal(&negation)?))
    }

    /// Whether an odd number of the literals is true.
    pub(super) fn odd(&mut self, literals: Vec<Literal>) -> Written<Shape> {
        let (mut variables, mut is_flipped) = (Vec::new(), false);
        for literal in literals {
            match literal {
                Literal::Known(truth) => is_flipped ^= truth,
                Literal::Open(variable, sign) => {
                    variables.push(variable);
                    is_flipped ^= !sign;
                }
            }
        }
        let Some(last) = variables.pop() else { return Ok(Shape::known(is_flipped)) };
        let Some(mut others) = variables.pop() else {
            return Ok(Shape::Literal(Literal::Open(last, !is_flipped)));
        };
        for variable in variables {
            others = self
                .result(&"bool_xor".into(), &format!("{others}, {variable}").into(), &Range::Boolean)?
                .text;
        }
        let predicate = if is_flipped { "bool_eq_reif" } else { "bool_xor" };
        Ok(Shape::call(predicate, format_args!("{others}, {last}"), Range::Boolean))
    }

    /// The entry that an index selects, which must lie between 1 and their number.
    pub(super) fn entry(index: &Operand, entries: &[Operand]) -> Shape {
        let range =
            entries[1..].iter().fold(entries[0].range.clone(), |range, entry| range.join(&entry.range));
        let stem = if entries.iter().all(Operand::is_constant) { "array" } else { "array_var" };
        Shape::call(
            &format!("{stem}_{}_element", range.kind()),
            format_args!("{index}, {}", array(entries)),
            range,
        )
    }

    /// Makes `operand` fit for an operator that is defined only under `condition`, and gives a literal for that. Where
    /// the condition fails, `harmless` takes its place. If the result `is_needed` in every solution, it must not fail.
    pub(super) fn guard(
        &mut self,
        condition: &Shape,
        operand: &mut Operand,
        harmless: Operand,
        is_needed: bool,
    ) -> Written<Literal> {
        if is_needed && !matches!(condition, Shape::Literal(Literal::Known(_))) {
            return self.require(condition, true).map(|()| Literal::Known(true));
        }
        let literal = self.literal(condition)?;
        match literal {
            Literal::Known(true) => {}
            Literal::Known(false) => *operand = harmless,
            Literal::Open(..) => {
                let summands = vec![(Integer::ONE, self.operand(condition)?)];
                let index = self.operand(&Shape::Sum(Sum { summands, constant: Integer::ONE }))?;
                *operand = self.operand(&Self::entry(&index, &[harmless, operand.clone()]))?;
            }
        }
        Ok(literal)
    }
}

pub(super) fn any(mut literals: Vec<Literal>) -> Shape {
    literals.retain(|literal| *literal != Literal::Known(false));
    match &literals[..] {
        _ if literals.contains(&Literal::Known(true)) => Shape::known(true),
        [] => Shape::known(false),
        [only] => Shape::Literal(only.clone()),
        _ => {
            let [positive, negative] = [true, false].map(|sign| array(signed(&literals, sign)));
            Shape::call("bool_clause_reif", format_args!("{positive}, {negative}"), Range::Boolean)
        }
    }
}

fn is_positive(literal: &Literal) -> bool {
    matches!(literal, Literal::Open(_, true))
}

/// The variables of the literals that have this sign.
fn signed(literals: &[Literal], wanted: bool) -> Vec<&str> {
    let variables = literals.iter().filter_map(|literal| match literal {
        Literal::Open(variable, sign) if *sign == wanted => Some(&**variable),
        _ => None,
    });
    variables.collect()
}
