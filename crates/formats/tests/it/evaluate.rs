//! The meaning of integer expressions, written out plainly, and enumeration by brute force.

use formats::flatzinc::{Entry, Instance};
use lattice_core::{
    Assigned, Declaration, Expression, IntegerBinary, IntegerUnary, Operator, RealBinary, RealUnary,
};

/// The value at `point`, or `None` where it is undefined.
fn value(expression: &Expression, point: &[i64]) -> Option<i64> {
    let (operator, arguments) = match expression {
        Expression::Variable(variable) => return Some(point[variable.index()]),
        Expression::Integer(value) => return value.to_i64(),
        Expression::Node(node) => (node.operator(), node.arguments()),
    };
    if let (Operator::LessEqual | Operator::Less, [left, right]) = (operator, arguments)
        && let (Some(left), Some(right)) = (real(left, point), real(right, point))
    {
        return Some((left < right || (left == right && *operator == Operator::LessEqual)).into());
    }
    let all: Option<Vec<i64>> = arguments.iter().map(|argument| value(argument, point)).collect();
    let Some(all) = all else { return operator.is_formula().then_some(0) };
    let true_count = all.iter().filter(|value| **value != 0).count();
    let position = |first: &i64| usize::try_from(all[0] - first).ok();
    Some(match (operator, &all[..]) {
        (Operator::IntegerUnary(IntegerUnary::Negate), [x]) => -x,
        (Operator::IntegerUnary(IntegerUnary::Absolute), [x]) => x.abs(),
        (Operator::IntegerUnary(IntegerUnary::Square), [x]) => x * x,
        (Operator::IntegerBinary(operator), &[x, y]) => match operator {
            IntegerBinary::Add => x + y,
            IntegerBinary::Subtract => x - y,
            IntegerBinary::Multiply => x * y,
            IntegerBinary::Divide => x.checked_div(y)?,
            IntegerBinary::Remainder => x.checked_rem(y)?,
            IntegerBinary::Power if y < 0 => 1_i64.checked_div(x.pow(-y as u32))?,
            IntegerBinary::Power => x.pow(y as u32),
            IntegerBinary::Minimum => x.min(y),
            _ => x.max(y),
        },
        (Operator::Linear(weights), _) => {
            weights.iter().zip(&all).map(|(weight, x)| weight.saturate() * x).sum()
        }
        (Operator::Element { first }, [_, entries @ ..]) => *entries.get(position(first)?)?,
        (Operator::Lookup { first, table }, _) => *table.get(position(first)?)?,
        (Operator::Within(set), [x]) => set.contains(*x).into(),
        (Operator::Equal | Operator::Equivalent, [x, y]) => (x == y).into(),
        (Operator::NotEqual, [x, y]) => (x != y).into(),
        (Operator::LessEqual | Operator::Implies, [x, y]) => (x <= y).into(),
        (Operator::Less, [x, y]) => (x < y).into(),
        (Operator::Not, _) => (true_count == 0).into(),
        (Operator::And, _) => (true_count == all.len()).into(),
        (Operator::Or, _) => (true_count > 0).into(),
        (Operator::Xor, _) => (true_count % 2 == 1).into(),
        (Operator::Global(global), _) => {
            let constants: Vec<Expression> = all.iter().map(|x| (*x).into()).collect();
            value(&global.decompose(&constants), &[])?
        }
        _ => panic!("no meaning for {operator:?}"),
    })
}

/// The value of a sum of integers and doubles, or `None` for any other term.
fn real(term: &Expression, point: &[i64]) -> Option<f64> {
    Some(match term.parts()? {
        (Operator::RealConstant(value), _) => value.low(),
        (Operator::ToReal, [whole]) => value(whole, point)? as f64,
        (Operator::RealUnary(RealUnary::Negate), [x]) => -real(x, point)?,
        (Operator::RealBinary(RealBinary::Add), [x, y]) => real(x, point)? + real(y, point)?,
        (Operator::RealBinary(RealBinary::Subtract), [x, y]) => real(x, point)? - real(y, point)?,
        _ => return None,
    })
}

/// Every way to take one value from each list, in lexicographic order.
pub(crate) fn points(domains: impl IntoIterator<Item = Vec<i64>>) -> Vec<Vec<i64>> {
    domains.into_iter().fold(vec![vec![]], |points, values| {
        points
            .iter()
            .flat_map(|point| values.iter().map(move |value| [&point[..], &[*value]].concat()))
            .collect()
    })
}

/// The printed values of each solution.
pub(crate) fn solutions(instance: &Instance) -> Vec<Vec<i64>> {
    let model = instance.model();
    model.check().unwrap();
    let domains = model.declarations().map(|(_, declaration)| match declaration {
        Declaration::Integer(values) => values.values().map(|value| value.saturate()).collect(),
        _ => panic!("not an integer variable"),
    });
    let holds = |point: &Vec<i64>| {
        model.constraints().iter().all(|constraint| value(constraint.formula.expression(), point) == Some(1))
    };
    let printed = |point: Vec<i64>| {
        let value = |entry| match entry {
            Entry::Variable(variable) => point[variable.index()],
            Entry::Constant(Assigned::Integer(value)) => value.saturate(),
            _ => panic!("not an integer"),
        };
        instance.outputs().iter().flat_map(|output| output.entries()).map(value).collect()
    };
    points(domains).into_iter().filter(holds).map(printed).collect()
}
