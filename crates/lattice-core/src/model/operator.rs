//! The operators of expressions, and the sorts that each takes and gives.

use std::sync::Arc;

use super::global_operator::Global;
use super::predicate::Call;
use crate::{
    Integer, IntegerBinary, IntegerSet, IntegerUnary, RealBinary, RealInterval, RealUnary, SetBinary, Sort,
};

/// What a [`Node`](crate::Node) does with its arguments.
///
/// A term is undefined where a partial operator in it is. A comparison is then false, so its negation is true.
/// A truth value is the integer 0 or 1 and is always defined; where one is expected, any other integer term
/// means "defined and not zero".
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Operator {
    /// An operator on one integer.
    IntegerUnary(IntegerUnary),
    /// An operator on two integers.
    IntegerBinary(IntegerBinary),
    /// The sum of the integer arguments, each times its coefficient.
    Linear(Arc<[Integer]>),
    /// The argument that the first argument selects among the others, which are numbered from `first`.
    /// Undefined outside them, and where the selected one is.
    Element {
        /// The index of the first entry.
        first: i64,
    },
    /// The entry of a table of constants that the one argument selects. Undefined outside the table.
    Lookup {
        /// The index of the first entry.
        first: i64,
        /// The entries.
        table: Arc<[i64]>,
    },
    /// One real number that is known to lie in an interval. It has no argument.
    ///
    /// Its node may also know the [exact value](crate::Expression::exact_value), so clone the node rather than apply
    /// this operator again. [`RealInterval::PI`] without an exact value stands for π.
    RealConstant(RealInterval),
    /// An integer viewed as a real.
    ToReal,
    /// An operator on one real.
    RealUnary(RealUnary),
    /// An operator on two reals.
    RealBinary(RealBinary),
    /// One finite set. It has no argument.
    SetConstant(Arc<IntegerSet>),
    /// An operator on two sets.
    SetBinary(SetBinary),
    /// The number of members of a set.
    Cardinality,
    /// Whether the first argument, an integer, is a member of the second, a set.
    Member,
    /// Whether an integer lies in a set.
    Within(Arc<IntegerSet>),
    /// `=` on two terms of one sort.
    Equal,
    /// `≠` on two terms of one sort.
    NotEqual,
    /// `≤` on two terms of one sort. Sets are ordered as their sorted lists.
    LessEqual,
    /// `<` on two terms of one sort.
    Less,
    /// `¬`
    Not,
    /// Whether every argument is true.
    And,
    /// Whether some argument is true.
    Or,
    /// Whether an odd number of arguments is true.
    Xor,
    /// `→`
    Implies,
    /// `↔`
    Equivalent,
    /// A global constraint on integers.
    Global(Global),
    /// A constraint of a user's own.
    Predicate(Call),
}

impl Operator {
    /// Whether the result is a truth value.
    pub fn is_formula(&self) -> bool {
        use Operator::*;
        matches!(
            self,
            Member
                | Within(_)
                | Equal
                | NotEqual
                | LessEqual
                | Less
                | Not
                | And
                | Or
                | Xor
                | Implies
                | Equivalent
                | Global(_)
                | Predicate(_)
        )
    }

    /// The sort of the result, or `None` if the arguments are of the wrong sorts or number.
    pub(super) fn result(&self, mut sorts: impl ExactSizeIterator<Item = Sort>) -> Option<Sort> {
        use Operator::*;
        use Sort::{Integer, Real, Set};
        let any = sorts.len();
        let (count, argument, result) = match self {
            IntegerUnary(_) | Lookup { .. } | Within(_) | Not => (1, Integer, Integer),
            IntegerBinary(_) | Implies | Equivalent => (2, Integer, Integer),
            Linear(coefficients) => (coefficients.len(), Integer, Integer),
            And | Or | Xor => (any, Integer, Integer),
            Global(global) => global.takes(any).then_some((any, Integer, Integer))?,
            Predicate(call) => return call.takes(sorts).then_some(Integer),
            RealConstant(_) => (0, Real, Real),
            ToReal => (1, Integer, Real),
            RealUnary(_) => (1, Real, Real),
            RealBinary(_) => (2, Real, Real),
            SetConstant(set) => set.hull().is_finite().then_some((0, Set, Set))?,
            SetBinary(_) => (2, Set, Set),
            Cardinality => (1, Set, Integer),
            Member => sorts.next().filter(|member| *member == Integer).map(|_| (1, Set, Integer))?,
            Equal | NotEqual | LessEqual | Less => (1, sorts.next()?, Integer),
            Element { .. } => {
                sorts.next().filter(|index| *index == Integer)?;
                let entry = sorts.next().unwrap_or(Integer);
                (sorts.len(), entry, entry)
            }
        };
        (sorts.len() == count && sorts.all(|sort| sort == argument)).then_some(result)
    }
}
