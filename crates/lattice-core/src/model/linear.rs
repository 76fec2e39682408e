//! Integer terms read as weighted sums.

use std::collections::HashSet;

use smallvec::SmallVec;

use super::{Expression, Operator};
use crate::{Integer, IntegerBinary, IntegerUnary, Variable};

/// An integer term as a constant plus weighted variables plus weighted terms that are not linear.
///
/// ```
/// use lattice_core::{LinearForm, Model};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=9), model.integer(0..=9));
/// let form = LinearForm::of((2 * (x + y) - x - x + 1).expression());
/// assert_eq!(form.variables(), [(2.into(), y)]);
/// assert_eq!(*form.constant(), 1.into());
/// ```
#[derive(Clone, Debug)]
pub struct LinearForm {
    variables: SmallVec<[(Integer, Variable); 3]>,
    others: Vec<(Integer, Expression)>,
    constant: Integer,
}

impl LinearForm {
    /// Reads an integer term.
    pub fn of(term: &Expression) -> Self {
        Self::weighted([(Integer::ONE, term)].into_iter().collect())
    }

    /// Reads `left − right`.
    pub fn of_difference(left: &Expression, right: &Expression) -> Self {
        Self::weighted([((-1).into(), right), (Integer::ONE, left)].into_iter().collect())
    }

    /// Each variable once, with a coefficient that is not zero, in the order of their indices.
    pub fn variables(&self) -> &[(Integer, Variable)] {
        &self.variables
    }

    /// The other summands. One stays even with a coefficient of zero, since it may be undefined.
    pub fn others(&self) -> &[(Integer, Expression)] {
        &self.others
    }

    /// The constant summand.
    pub fn constant(&self) -> &Integer {
        &self.constant
    }

    fn weighted(mut pending: SmallVec<[(Integer, &Expression); 8]>) -> Self {
        use IntegerBinary::{Add, Multiply, Subtract};
        let mut form = Self { variables: SmallVec::new(), others: Vec::new(), constant: Integer::ZERO };
        // A shared sum is opened a few times at most: opening it on every path can take exponential time.
        let mut opened = HashSet::new();
        let mut reopenings = 64_u32;
        while let Some((weight, term)) = pending.pop() {
            let node = match term {
                Expression::Variable(variable) => {
                    form.variables.push((weight, *variable));
                    continue;
                }
                Expression::Integer(value) => {
                    form.constant = &form.constant + &(&weight * value);
                    continue;
                }
                Expression::Node(node) => node,
            };
            // What is opened last cannot be met again.
            if node.is_shared() && !pending.is_empty() && !opened.insert(node.identity()) {
                if reopenings == 0 {
                    form.others.push((weight, term.clone()));
                    continue;
                }
                reopenings -= 1;
            }
            match (node.operator(), node.arguments()) {
                (Operator::IntegerUnary(IntegerUnary::Negate), [x]) => pending.push((-&weight, x)),
                (Operator::IntegerBinary(Add), [x, y]) => pending.extend([(weight.clone(), y), (weight, x)]),
                (Operator::IntegerBinary(Subtract), [x, y]) => pending.extend([(-&weight, y), (weight, x)]),
                (
                    Operator::IntegerBinary(Multiply),
                    [Expression::Integer(by), x] | [x, Expression::Integer(by)],
                ) => {
                    pending.push((&weight * by, x));
                }
                (Operator::Linear(coefficients), terms) => {
                    pending.extend(coefficients.iter().map(|by| &weight * by).zip(terms).rev());
                }
                _ => form.others.push((weight, term.clone())),
            }
        }
        form.variables.sort_by_key(|(_, variable)| *variable);
        form.variables.dedup_by(|next, kept| {
            if next.1 == kept.1 {
                kept.0 = &kept.0 + &next.0;
            }
            next.1 == kept.1
        });
        form.variables.retain(|(coefficient, _)| coefficient.signum() != 0);
        form
    }
}
