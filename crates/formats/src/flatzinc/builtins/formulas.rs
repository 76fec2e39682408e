//! The pieces of formulas that the families of predicates share.

use lattice_core::{Expression, Operator, Term};

use crate::flatzinc::call::Call;
use crate::flatzinc::copies::NODE;
use crate::flatzinc::value::written;

/// `control ↔ formula` or `control → formula`, which is the formula alone where the control is true.
pub(super) fn controlled(connective: Operator, control: Expression, formula: Expression) -> Expression {
    match &control {
        Expression::Integer(truth) if truth.signum() != 0 => formula,
        _ => Expression::apply(connective, [control, formula]),
    }
}

pub(super) fn equal(left: Expression, right: Expression) -> Expression {
    Expression::apply(Operator::Equal, [left, right])
}

/// Whether the entry at `index`, counted from one, is `result`. An empty array has no sort, and no entry.
pub(super) fn selects(index: Expression, entries: Vec<Expression>, result: Expression) -> Expression {
    if entries.is_empty() {
        return 0.into();
    }
    equal(Expression::apply(Operator::Element { first: 1 }, [index].into_iter().chain(entries)), result)
}

/// The comparison that a name ends with, such as `le`.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    Equal,
    NotEqual,
    LessEqual,
    Less,
    GreaterEqual,
    Greater,
}

impl Relation {
    pub(super) fn named(name: &str) -> Option<Self> {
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

    pub(super) fn between(self, left: Expression, right: Expression) -> Expression {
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
pub(super) fn balanced(
    operator: &Operator,
    mut terms: Vec<Expression>,
    call: &mut Call<'_>,
) -> Option<Expression> {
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
pub(in crate::flatzinc) fn within_real_ranges(term: &Expression, ranges: &[[Term; 2]]) -> Expression {
    let constant = |end: &Term| end.expression().clone();
    let within = |[low, high]: &[Term; 2]| {
        let above =
            written(low).low().is_finite().then(|| Relation::LessEqual.between(constant(low), term.clone()));
        let below = written(high)
            .high()
            .is_finite()
            .then(|| Relation::LessEqual.between(term.clone(), constant(high)));
        Expression::apply(Operator::And, above.into_iter().chain(below))
    };
    match &with_holes_kept(ranges)[..] {
        [range] => within(range),
        ranges => Expression::apply(Operator::Or, ranges.iter().map(within)),
    }
}

/// MiniZinc writes x ≠ 0.6 as ranges that end at the doubles on either side of 0.6. Taken as rounded, those ends would
/// close the hole between them, so they are taken as written.
fn with_holes_kept(ranges: &[[Term; 2]]) -> Vec<[Term; 2]> {
    let reach = |end: &Term| match end.expression().parts() {
        Some((Operator::RealConstant(enclosure), _)) => *enclosure,
        _ => written(end),
    };
    let as_written = |end: &Term| if reach(end) == written(end) { end.clone() } else { written(end).into() };
    let mut kept = ranges.to_vec();
    for (position, pair) in ranges.windows(2).enumerate() {
        let (below, above) = (&pair[0][1], &pair[1][0]);
        if written(below).high() <= written(above).low() && reach(below).high() >= reach(above).low() {
            (kept[position][1], kept[position + 1][0]) = (as_written(below), as_written(above));
        }
    }
    kept
}
