//! The range of an integer term, from the ranges of its variables.

use super::{Expression, Operator};
use crate::{Hull, IntegerBinary, Lattice, Sort, Variable};

impl Expression {
    /// A range that holds every defined value of an integer term, given such a range for each integer variable.
    /// Truth values and the terms of other sorts are not evaluated: a formula gives 0..1.
    pub fn hull(&self, mut of_variable: impl FnMut(Variable) -> Hull) -> Hull {
        let selected = |index: &Hull, first: i64, offset: usize| {
            Hull::point(i128::from(first) + offset as i128).is_within(index)
        };
        self.fold(|expression, operands: &[Hull]| match expression {
            Self::Variable(variable) if variable.sort() == Sort::Integer => of_variable(*variable),
            Self::Variable(_) => Hull::top(),
            Self::Integer(value) => Hull::point(value.clone()),
            Self::Node(node) => match (node.operator(), operands) {
                (Operator::IntegerUnary(operator), [x]) => operator.forward(x),
                (Operator::IntegerBinary(operator), [x, y]) => operator.forward(x, y),
                (Operator::Linear(coefficients), _) => {
                    coefficients.iter().zip(operands).fold(Hull::point(0), |sum, (by, x)| {
                        IntegerBinary::Add
                            .forward(&sum, &IntegerBinary::Multiply.forward(&Hull::point(by.clone()), x))
                    })
                }
                (Operator::Element { first }, [index, entries @ ..]) => {
                    let entries =
                        entries.iter().enumerate().filter(|(offset, _)| selected(index, *first, *offset));
                    entries.fold(Hull::bottom(), |all, (_, entry)| all.join(entry))
                }
                (Operator::Lookup { first, table }, [index]) => {
                    let entries =
                        table.iter().enumerate().filter(|(offset, _)| selected(index, *first, *offset));
                    entries.fold(Hull::bottom(), |all, (_, entry)| all.join(&Hull::point(*entry)))
                }
                (operator, _) if operator.is_formula() => Hull::new(0, 1),
                _ => Hull::top(),
            },
        })
    }
}
