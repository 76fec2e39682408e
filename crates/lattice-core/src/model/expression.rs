//! The untyped form of terms and formulas, which readers build and solvers inspect.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Operator;
use crate::{Integer, Rational, RealInterval, Sort, Variable};

/// A variable, a constant, or an operator on further expressions. Clones share their nodes.
///
/// Models are written with [`Term`](crate::Term) and [`Formula`](crate::Formula), which wrap this type.
/// Nothing here recurses, so an expression may be nested to any depth.
#[derive(Clone)]
pub enum Expression {
    /// A variable.
    Variable(Variable),
    /// An integer constant; 0 and 1 are also false and true.
    Integer(Integer),
    /// An operator and its arguments.
    Node(Node),
}

/// An operator and its arguments.
#[derive(Clone)]
pub struct Node(Arc<Contents>);

struct Contents {
    operator: Operator,
    /// A real constant has no argument, and uses their room for the numerator and denominator that it was
    /// [written](Summary::written) with. A field of their own would make every node of every model larger.
    arguments: SmallVec<[Expression; 2]>,
    summary: Summary,
}

/// What the fraction that a real constant was written with says of its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Written {
    Exact,
    Rounded,
}

/// What is gathered as an expression is built, so that checking it takes constant time.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    /// One more than the highest index of a variable.
    pub(super) variables: u32,
    /// The mark of the variables' model, or zero.
    pub(super) mark: u32,
    pub(super) sort: Sort,
    pub(super) mixes_models: bool,
    pub(super) ill_sorted: bool,
    pub(super) not_a_number: bool,
    has_reals: bool,
    has_predicates: bool,
    written: Option<Written>,
}

impl Node {
    /// What the node does.
    pub fn operator(&self) -> &Operator {
        &self.0.operator
    }

    /// What it does it to.
    pub fn arguments(&self) -> &[Expression] {
        if self.0.summary.written.is_some() { &[] } else { &self.0.arguments }
    }

    /// A number that identifies the node and its clones while they live.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Whether a clone exists, so that a walk may meet the node twice.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl Expression {
    /// Applies an operator. Arguments of the wrong sort or number are reported when the result is posted.
    pub fn apply(operator: Operator, arguments: impl IntoIterator<Item = Expression>) -> Self {
        let mut arguments: SmallVec<[Expression; 2]> = arguments.into_iter().collect();
        arguments.shrink_to_fit();
        let sort = operator.result(arguments.iter().map(Self::sort));
        let mut summary = Summary::leaf(sort.unwrap_or(Sort::Integer));
        summary.ill_sorted = sort.is_none();
        summary.not_a_number = matches!(&operator, Operator::RealConstant(value) if value.is_empty());
        summary.has_predicates = matches!(operator, Operator::Predicate(_));
        for part in arguments.iter().map(Self::summary) {
            summary.variables = summary.variables.max(part.variables);
            summary.mixes_models |=
                part.mixes_models || (part.mark != summary.mark && part.mark.min(summary.mark) != 0);
            summary.mark = summary.mark.max(part.mark);
            summary.ill_sorted |= part.ill_sorted;
            summary.not_a_number |= part.not_a_number;
            summary.has_reals |= part.has_reals;
            summary.has_predicates |= part.has_predicates;
        }
        Self::Node(Node(Arc::new(Contents { operator, arguments, summary })))
    }

    pub(super) fn real_constant(enclosure: RealInterval, written: Written, value: &Rational) -> Self {
        Self::Node(Node(Arc::new(Contents {
            operator: Operator::RealConstant(enclosure),
            arguments: [value.numerator(), value.denominator()].map(Self::Integer).into(),
            summary: Summary { written: Some(written), ..Summary::leaf(Sort::Real) },
        })))
    }

    /// An integer constant as a real one.
    pub(super) fn whole_real(value: Integer) -> Self {
        let value = Rational::from(value);
        Self::real_constant(value.enclosure(), Written::Exact, &value)
    }

    /// What [`real_constant`](Self::real_constant) was given.
    pub(super) fn written(&self) -> Option<(Written, Rational)> {
        let Self::Node(Node(contents)) = self else { return None };
        let [Self::Integer(numerator), Self::Integer(denominator)] = &contents.arguments[..] else {
            return None;
        };
        Some((contents.summary.written?, Rational::from_lowest_terms(numerator, denominator)))
    }

    /// Whether it is a real term or has one anywhere in it. This takes constant time.
    #[inline]
    pub fn has_reals(&self) -> bool {
        self.summary().has_reals
    }

    /// Whether it has a call of a [`Predicate`](crate::Predicate) anywhere in it. This takes constant time.
    #[inline]
    pub fn has_predicates(&self) -> bool {
        matches!(self, Self::Node(node) if node.0.summary.has_predicates)
    }

    /// Whether some model could take it.
    pub(super) fn is_well_formed(&self) -> bool {
        let summary = self.summary();
        !(summary.mixes_models || summary.ill_sorted || summary.not_a_number)
    }

    /// The sort of its value.
    pub fn sort(&self) -> Sort {
        self.summary().sort
    }

    /// The operator and arguments, unless this is a variable or an integer.
    pub fn parts(&self) -> Option<(&Operator, &[Expression])> {
        match self {
            Self::Node(node) => Some((node.operator(), node.arguments())),
            _ => None,
        }
    }

    /// Whether the expression is an operator that gives a truth value.
    pub fn is_formula(&self) -> bool {
        self.parts().is_some_and(|(operator, _)| operator.is_formula())
    }

    /// Computes a value for each subexpression from those of its arguments, and returns that of the whole.
    /// A shared node is visited once.
    pub fn fold<T: Clone>(&self, mut visit: impl FnMut(&Expression, &[T]) -> T) -> T {
        let mut known: HashMap<usize, T> = HashMap::new();
        let mut values: SmallVec<[T; 8]> = SmallVec::new();
        let mut pending: SmallVec<[(&Expression, usize); 8]> = SmallVec::new();
        let (mut current, mut next_argument) = (self, 0);
        loop {
            let value = match current {
                Self::Node(node) => {
                    let shared = node.is_shared() && !pending.is_empty();
                    if let Some(value) = known.get(&node.identity()).filter(|_| shared) {
                        value.clone()
                    } else if let Some(argument) = node.arguments().get(next_argument) {
                        pending.push((current, next_argument + 1));
                        (current, next_argument) = (argument, 0);
                        continue;
                    } else {
                        let start = values.len() - node.arguments().len();
                        let value = visit(current, &values[start..]);
                        values.truncate(start);
                        if shared {
                            known.insert(node.identity(), value.clone());
                        }
                        value
                    }
                }
                leaf => visit(leaf, &[]),
            };
            let Some(parent) = pending.pop() else { return value };
            values.push(value);
            (current, next_argument) = parent;
        }
    }

    /// The variables that occur in the expression, each once, in the order of their indices.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        self.fold(|expression, _| {
            if let Self::Variable(variable) = expression {
                variables.push(*variable);
            }
        });
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The expression with each variable replaced.
    #[must_use]
    pub fn substitute(&self, mut replace: impl FnMut(Variable) -> Expression) -> Expression {
        self.fold(|expression, arguments: &[Expression]| match expression {
            Self::Variable(variable) => replace(*variable),
            Self::Node(node) if !arguments.is_empty() => {
                Self::apply(node.operator().clone(), arguments.iter().cloned())
            }
            constant => constant.clone(),
        })
    }

    /// Whether the two are the same variable, the same integer, or clones of one node.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Variable(a), Self::Variable(b)) => a == b,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Node(a), Self::Node(b)) => a.identity() == b.identity(),
            _ => false,
        }
    }

    pub(super) fn summary(&self) -> Summary {
        match self {
            Self::Variable(variable) => Summary {
                variables: (variable.index() as u32).saturating_add(1),
                mark: variable.mark(),
                ..Summary::leaf(variable.sort())
            },
            Self::Integer(_) => Summary::leaf(Sort::Integer),
            Self::Node(node) => node.0.summary,
        }
    }

    fn describe(&self, formatter: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        match self {
            Self::Variable(variable) => write!(formatter, "{variable:?}"),
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Node(_) if depth == 0 => formatter.write_str("…"),
            Self::Node(node) => {
                write!(formatter, "{:?}(", node.operator())?;
                for (position, argument) in node.arguments().iter().enumerate() {
                    formatter.write_str(if position == 0 { "" } else { ", " })?;
                    argument.describe(formatter, depth - 1)?;
                }
                formatter.write_str(")")
            }
        }
    }
}

impl Summary {
    fn leaf(sort: Sort) -> Self {
        Self {
            variables: 0,
            mark: 0,
            sort,
            mixes_models: false,
            ill_sorted: false,
            not_a_number: false,
            has_reals: sort == Sort::Real,
            has_predicates: false,
            written: None,
        }
    }
}

impl Drop for Contents {
    /// Unlinks nodes one by one: the derived drop would recurse and overflow the stack on a long chain.
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.arguments);
        while let Some(orphan) = orphans.pop() {
            if let Expression::Node(Node(shared)) = orphan
                && let Some(mut contents) = Arc::into_inner(shared)
            {
                orphans.extend(
                    contents.arguments.drain(..).filter(|child| matches!(child, Expression::Node(_))),
                );
            }
        }
    }
}

impl From<Variable> for Expression {
    fn from(variable: Variable) -> Self {
        Self::Variable(variable)
    }
}

impl<T: Into<Integer>> From<T> for Expression {
    fn from(value: T) -> Self {
        Self::Integer(value.into())
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe(formatter, 12)
    }
}
