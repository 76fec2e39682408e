//! How each operator is written.

use super::layout::Precedence::{self, *};
use super::layout::{Layout, array_of};
use super::{globals, predicates, words};
use crate::model::names::Names;
use crate::model::{Expression, Operator};
use crate::{Integer, IntegerBinary, IntegerUnary, RealBinary, RealUnary, SetBinary};

/// The expression without the operators around it that nobody writes.
pub(super) fn bare(mut expression: &Expression) -> &Expression {
    loop {
        expression = match expression.parts() {
            Some((Operator::ToReal, [inner])) => inner,
            Some((Operator::Linear(by), [inner])) if **by == [Integer::ONE] => inner,
            Some((Operator::And | Operator::Or | Operator::Xor, [inner])) if inner.is_formula() => inner,
            _ => return expression,
        };
    }
}

/// The layout of a [`bare`] expression.
pub(super) fn layout<'a>(expression: &'a Expression, names: &Names) -> Layout<'a> {
    use IntegerBinary as Whole;
    use Operator as O;
    let node = match expression {
        Expression::Variable(variable) => return Layout::new(Atom).text(words::variable(*variable, names)),
        Expression::Integer(value) => return Layout::word(value.to_string()),
        Expression::Node(node) => node,
    };
    let infix = |precedence, (left, before), symbol: &'static str, (right, after)| {
        Layout::new(precedence).operand(left, before).text(symbol).operand(right, after)
    };
    let comparison = |left, symbol, right| infix(Comparison, (left, Sum), symbol, (right, Sum));
    let quotient = |left, symbol, right| infix(Product, (left, Product), symbol, (right, Power));
    let power = |base, exponent: i32| {
        let exponent = if exponent < 0 { format!("^({exponent})") } else { format!("^{exponent}") };
        Layout::new(Power).operand(base, Atom).text(exponent)
    };
    let arguments = node.arguments();
    match (node.operator(), arguments) {
        (O::IntegerUnary(IntegerUnary::Negate) | O::RealUnary(RealUnary::Negate), [x]) => {
            Layout::new(Product).text("-").operand(x, Product)
        }
        (O::IntegerUnary(IntegerUnary::Square) | O::RealUnary(RealUnary::Square), [x]) => power(x, 2),
        (O::RealUnary(RealUnary::IntegerPower(exponent)), [x]) => power(x, *exponent),
        (O::IntegerBinary(Whole::Add) | O::RealBinary(RealBinary::Add), [x, y]) => {
            infix(Sum, (x, Sum), " + ", (y, Sum))
        }
        (O::IntegerBinary(Whole::Subtract) | O::RealBinary(RealBinary::Subtract), [x, y]) => {
            infix(Sum, (x, Sum), " - ", (y, Product))
        }
        (O::IntegerBinary(Whole::Multiply) | O::RealBinary(RealBinary::Multiply), [x, y]) => {
            infix(Product, (x, Product), "*", (y, as_factor(y)))
        }
        (O::IntegerBinary(Whole::Divide), [x, y]) => quotient(x, " div ", y),
        (O::IntegerBinary(Whole::Remainder), [x, y]) => quotient(x, " mod ", y),
        (O::RealBinary(RealBinary::Divide), [x, y]) => quotient(x, "/", y),
        (O::IntegerBinary(Whole::Power) | O::RealBinary(RealBinary::Power), [x, y]) => {
            infix(Power, (x, Atom), "^", (y, Atom))
        }
        (O::Linear(coefficients), _) if coefficients.len() == arguments.len() => {
            linear(coefficients, arguments)
        }
        (O::Element { first }, [index, entries @ ..]) => {
            let start = array_of(entries.iter(), names).map_or(0, |(_, start)| start);
            indexed(Layout::new(Atom).list(entries, names), index, i128::from(start) - i128::from(*first))
        }
        (O::Lookup { first, table }, [index]) => {
            indexed(Layout::new(Atom).text(format!("{table:?}")), index, -i128::from(*first))
        }
        (O::RealConstant(_), []) => Layout::word(words::real(expression)),
        (O::SetConstant(set), []) => Layout::word(set.to_string()),
        (O::SetBinary(operator), [x, y]) => {
            // No order among these is known to all, so only a chain of one of them goes without parentheses.
            let is_chain = bare(x).parts().is_some_and(|(inner, _)| inner == node.operator());
            let symbol = match operator {
                SetBinary::Union => " union ",
                SetBinary::Intersection => " intersect ",
                SetBinary::Difference => " diff ",
                SetBinary::SymmetricDifference => " symdiff ",
            };
            infix(Sum, (x, if is_chain { Sum } else { Atom }), symbol, (y, Atom))
        }
        (O::Member, [x, set]) => comparison(x, " in ", set),
        (O::Within(set), [x]) => {
            Layout::new(Comparison).operand(x, Sum).text(format!(" in {}", words::values(set)))
        }
        (O::Equal, [x, y]) => match (x.parts(), y.parts()) {
            (Some((O::SetBinary(SetBinary::Difference), [part, whole])), Some((O::SetConstant(rest), _)))
                if rest.is_empty() =>
            {
                comparison(part, " subset ", whole)
            }
            _ => comparison(x, " = ", y),
        },
        (O::NotEqual, [x, y]) => comparison(x, " != ", y),
        // A model has no `>=`, and people put the constant on the right.
        (O::LessEqual, [x, y]) if is_constant(x) && !is_constant(y) => comparison(y, " >= ", x),
        (O::Less, [x, y]) if is_constant(x) && !is_constant(y) => comparison(y, " > ", x),
        (O::LessEqual, [x, y]) => comparison(x, " <= ", y),
        (O::Less, [x, y]) => comparison(x, " < ", y),
        (O::Not, [x]) => Layout::new(Negation).text("not ").operand(x, Atom),
        (O::And, []) => Layout::word("true".into()),
        (O::Or | O::Xor, []) => Layout::word("false".into()),
        (O::And | O::Or | O::Xor, [x]) => Layout::new(Comparison).operand(x, Sum).text(" != 0"),
        (O::And, _) => junction(node.operator(), Conjunction, " and ", arguments),
        (O::Or, _) => junction(node.operator(), Disjunction, " or ", arguments),
        (O::Xor, _) => junction(node.operator(), Disjunction, " xor ", arguments),
        (O::Implies, [x, y]) => infix(Implication, (x, Disjunction), " -> ", (y, Disjunction)),
        (O::Equivalent, [x, y]) => infix(Equivalence, (x, Disjunction), " <-> ", (y, Disjunction)),
        (O::Global(global), _) if global.takes(arguments.len()) => globals::layout(global, arguments, names),
        (O::Predicate(call), _) if call.takes(arguments.iter().map(Expression::sort)) => {
            predicates::layout(call, arguments, names)
        }
        (operator, _) => Layout::call(function(operator), arguments),
    }
}

/// The name of an operator that is written as a call, as any is whose arguments are of the wrong number.
fn function(operator: &Operator) -> String {
    use Operator as O;
    match operator {
        O::IntegerUnary(IntegerUnary::Absolute) | O::RealUnary(RealUnary::Absolute) => "abs".into(),
        O::IntegerBinary(IntegerBinary::Minimum) | O::RealBinary(RealBinary::Minimum) => "min".into(),
        O::IntegerBinary(IntegerBinary::Maximum) | O::RealBinary(RealBinary::Maximum) => "max".into(),
        O::RealUnary(RealUnary::SquareRoot) => "sqrt".into(),
        O::RealUnary(RealUnary::Ceiling) => "ceil".into(),
        O::RealUnary(function) => format!("{function:?}").to_lowercase(),
        O::RealBinary(function) => format!("{function:?}").to_lowercase(),
        O::Cardinality => "card".into(),
        O::Predicate(call) => words::name(call.predicate().name()),
        other => format!("{other:?}"),
    }
}

fn is_constant(term: &Expression) -> bool {
    matches!(term, Expression::Integer(_)) || matches!(term.parts(), Some((Operator::RealConstant(_), _)))
}

/// How tightly a term must bind after `*`. A product needs no parentheses there, unless it starts with a quotient or
/// a sign.
fn as_factor(term: &Expression) -> Precedence {
    use Operator::{IntegerBinary as Whole, RealBinary as Real};
    let mut first = bare(term);
    while let Some((Whole(IntegerBinary::Multiply) | Real(RealBinary::Multiply), [left, _])) = first.parts() {
        first = bare(left);
    }
    let is_plain = match first.parts() {
        None => !matches!(first, Expression::Integer(value) if value.signum() < 0),
        Some((Operator::RealConstant(_), _)) => Layout::word(words::real(first)).precedence == Atom,
        Some((Operator::Linear(_), summands)) => summands.len() > 1,
        Some((operator, _)) => !matches!(
            operator,
            Whole(IntegerBinary::Divide | IntegerBinary::Remainder)
                | Real(RealBinary::Divide)
                | Operator::IntegerUnary(IntegerUnary::Negate)
                | Operator::RealUnary(RealUnary::Negate)
        ),
    };
    if is_plain { Product } else { Power }
}

fn linear<'a>(coefficients: &[Integer], terms: &'a [Expression]) -> Layout<'a> {
    if terms.is_empty() {
        return Layout::word("0".into());
    }
    let mut layout = Layout::new(if terms.len() == 1 { Product } else { Sum });
    for (position, (by, term)) in coefficients.iter().zip(terms).enumerate() {
        layout = layout.text(if position == 0 { "" } else { " + " });
        layout = match by.to_i64() {
            Some(1) => layout.operand(term, Sum),
            Some(-1) => layout.text("-").operand(term, Product),
            _ => layout.text(format!("{by}*")).operand(term, as_factor(term)),
        };
    }
    layout
}

fn indexed<'a>(array: Layout<'a>, index: &'a Expression, shift: i128) -> Layout<'a> {
    match shift {
        0 => array.text("[").separated([index]).text("]"),
        _ => array.text("[").operand(index, Sum).text(" + ").text(format!("{shift}]")),
    }
}

fn junction<'a>(
    operator: &Operator,
    precedence: Precedence,
    symbol: &'static str,
    operands: &'a [Expression],
) -> Layout<'a> {
    operands.iter().enumerate().fold(Layout::new(precedence), |layout, (position, operand)| {
        let is_alike = bare(operand).parts().is_some_and(|(inner, _)| inner == operator);
        layout
            .text(if position == 0 { "" } else { symbol })
            .operand(operand, if is_alike { precedence } else { Conjunction })
    })
}
