//! Whether two expressions that were built apart are written alike.

use std::hash::{Hash, Hasher};

use super::{Expression, Operator};

impl Expression {
    /// Whether the two have the same operators and leaves down to `depth`, and are clones of each other below it. They
    /// then mean the same.
    pub fn is_alike(&self, other: &Self, depth: usize) -> bool {
        self.is_same(other)
            || self.parts().zip(other.parts()).is_some_and(|((operator, left), (other, right))| {
                // Two real constants may be different numbers in the same enclosure.
                let comparable = depth > 0
                    && !matches!(operator, Operator::RealConstant(value) if value.low() < value.high());
                comparable
                    && operator == other
                    && left.len() == right.len()
                    && left.iter().zip(right).all(|(a, b)| a.is_alike(b, depth - 1))
            })
    }

    /// Feeds `hasher` the same for expressions that are [alike](Self::is_alike) to this depth.
    pub fn hash_likeness(&self, depth: usize, hasher: &mut impl Hasher) {
        match self {
            Self::Variable(variable) => hasher.write_u64(variable.index() as u64 | 1 << 62),
            Self::Integer(value) => hasher.write_u64(value.saturate() as u64),
            Self::Node(_) if depth == 0 => {}
            Self::Node(node) => {
                std::mem::discriminant(node.operator()).hash(hasher);
                match node.operator() {
                    Operator::IntegerUnary(operator) => operator.hash(hasher),
                    Operator::IntegerBinary(operator) => operator.hash(hasher),
                    Operator::Linear(coefficients) => {
                        coefficients.iter().for_each(|by| hasher.write_u64(by.saturate() as u64))
                    }
                    Operator::Lookup { table, .. } => {
                        table.iter().take(16).for_each(|entry| hasher.write_u64(*entry as u64))
                    }
                    _ => {}
                }
                node.arguments().iter().for_each(|argument| argument.hash_likeness(depth - 1, hasher));
            }
        }
    }
}
