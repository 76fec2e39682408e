//! The meaning of each predicate. A family of predicates is one file, listed in [`FAMILIES`].

mod boolean;
mod global;
mod integer;
mod real;
mod set;

use lattice_core::{Expression, Operator, RealInterval};

use super::call::Call;
use super::copies::NODE;
use crate::error::Result;
pub(super) use global::by_value;

/// Gives the formula of a predicate, or `None`, with no argument taken, if the name is not of this family.
///
/// The name has lost its `_reif` or `_imp`, and the call its last argument: every predicate has both forms.
type Family = fn(&str, &mut Call<'_>) -> Result<Option<Expression>>;

/// The first family that knows a name gives its meaning.
const FAMILIES: &[Family] =
    &[integer::formula, boolean::formula, set::formula, real::formula, global::formula];

pub(super) fn formula(call: &mut Call<'_>) -> Result<Expression> {
    let name = call.name();
    let (name, connective) = match (name.strip_suffix("_reif"), name.strip_suffix("_imp")) {
        (Some(name), _) => (name, Some(Operator::Equivalent)),
        (_, Some(name)) => (name, Some(Operator::Implies)),
        _ => (name, None),
    };
    let control = connective.map(|connective| (connective, call.control()));
    for family in FAMILIES {
        if let Some(formula) = family(name, call)? {
            call.finish()?;
            return Ok(match control {
                Some((connective, control)) => controlled(connective, control?, formula),
                None => formula,
            });
        }
    }
    Err(call.unknown())
}

/// `control ↔ formula` or `control → formula`, which is the formula alone where the control is true.
fn controlled(connective: Operator, control: Expression, formula: Expression) -> Expression {
    match &control {
        Expression::Integer(truth) if truth.signum() != 0 => formula,
        _ => Expression::apply(connective, [control, formula]),
    }
}

fn equal(left: Expression, right: Expression) -> Expression {
    Expression::apply(Operator::Equal, [left, right])
}

/// Whether the entry at `index`, counted from one, is `result`. An empty array has no sort, and no entry.
fn selects(index: Expression, entries: Vec<Expression>, result: Expression) -> Expression {
    if entries.is_empty() {
        return 0.into();
    }
    equal(Expression::apply(Operator::Element { first: 1 }, [index].into_iter().chain(entries)), result)
}

/// The comparison that a name ends with, such as `le`.
#[derive(Clone, Copy)]
enum Relation {
    Equal,
    NotEqual,
    LessEqual,
    Less,
    GreaterEqual,
    Greater,
}

impl Relation {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "eq" => Self::Equal,
            "ne" => Self::NotEqual,
            "le" => Self::LessEqual,
            "lt" => Self::Less,
            "ge" => Self::GreaterEqual,
            "gt" => Self::Greater,
            _ => return None,
        })
    }

    fn between(self, left: Expression, right: Expression) -> Expression {
        match self {
            Self::Equal => equal(left, right),
            Self::NotEqual => Expression::apply(Operator::NotEqual, [left, right]),
            Self::LessEqual => Expression::apply(Operator::LessEqual, [left, right]),
            Self::Less => Expression::apply(Operator::Less, [left, right]),
            Self::GreaterEqual => Expression::apply(Operator::LessEqual, [right, left]),
            Self::Greater => Expression::apply(Operator::Less, [right, left]),
        }
    }
}

/// Joins `terms` with an associative operator, in a tree of least depth. `None` if there is no term.
fn balanced(operator: &Operator, mut terms: Vec<Expression>, call: &mut Call<'_>) -> Option<Expression> {
    call.copied += NODE * terms.len();
    while terms.len() > 1 {
        let join = |pair: &[Expression]| match pair {
            [single] => single.clone(),
            _ => Expression::apply(operator.clone(), pair.iter().cloned()),
        };
        terms = terms.chunks(2).map(join).collect();
    }
    terms.pop()
}

/// Whether a real term lies in one of the ranges, each given by the enclosures of its ends.
pub(super) fn within_real_ranges(term: &Expression, ranges: &[[RealInterval; 2]]) -> Expression {
    let constant = |end: RealInterval| Expression::apply(Operator::RealConstant(end), []);
    let within = |&[low, high]: &[RealInterval; 2]| {
        let above = low.low().is_finite().then(|| Relation::LessEqual.between(constant(low), term.clone()));
        let below =
            high.high().is_finite().then(|| Relation::LessEqual.between(term.clone(), constant(high)));
        Expression::apply(Operator::And, above.into_iter().chain(below))
    };
    match ranges {
        [range] => within(range),
        _ => Expression::apply(Operator::Or, ranges.iter().map(within)),
    }
}
