//! Posting `a · b = c` with the search for supports.

use lattice_core::{Expression, IntegerBinary, IntegerUnary, Operator};

use super::Compiler;
use super::shape::is_boolean;
use crate::Multiplication;

impl Compiler<'_> {
    /// Says whether the formula was a product of variables and constants, and was posted.
    pub(super) fn product(&mut self, formula: &Expression) -> bool {
        let Some((Operator::Equal, [Expression::Node(call), c] | [c, Expression::Node(call)])) =
            formula.parts()
        else {
            return false;
        };
        let terms = match (call.operator(), call.arguments()) {
            (Operator::IntegerBinary(IntegerBinary::Multiply), [a, b]) => [a, b, c],
            (Operator::IntegerUnary(IntegerUnary::Square), [x]) => [x, x, c],
            _ => return false,
        };
        // A linear equation on two variables and a conjunction are as strong there, and cheaper.
        let scales = terms[..2].iter().any(|factor| matches!(factor, Expression::Integer(_)));
        let is_open_boolean = |term: &&Expression| {
            is_boolean(term, self.pc.words())
                && matches!(term, Expression::Variable(variable) if self.pc.words().fixed(*variable).is_none())
        };
        let cheaper = scales && self.by_hull() || terms.iter().all(is_open_boolean);
        if self.pc.options().multiplication != Multiplication::Exact || cheaper {
            return false;
        }
        self.pc.post_product(terms, self.by_hull())
    }
}
