//! Finds the variables on which bounds propagation could converge slowly, or creep, so that only they pay for an
//! octagon.
//!
//! Around a cycle of constraints ±x ± y ≤ c, bounds move by the cycle's weight at each turn. That is quick on
//! short ranges, and takes 10¹⁵ turns for x < y, y < x on long ones.

use std::collections::HashMap;

use lattice_core::{
    Declaration, Expression, Integer, LinearForm, Model, Operator, RealBinary, RealUnary, Sort, Variable,
};

/// A range is long if crossing it in steps of a constraint's constant takes this many.
const MANY_STEPS: u64 = 1 << 20;
/// Constants may cancel around a cycle, so this many values are long whatever the constants are.
const MANY_VALUES: u64 = 1 << 32;

/// A comparison of ±x ± y with a constant. Variable k has the vertices 2k for itself and 2k + 1 for its negation.
struct Link {
    variables: [Variable; 2],
    /// The comparison bounds the first vertex minus the second from above.
    vertices: [usize; 2],
    /// Whether it may also bound them from below.
    is_two_way: bool,
    /// Whether it can make the weight of a cycle negative, or odd where it must be even.
    can_conflict: bool,
}

impl Link {
    fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        let [from, to] = self.vertices;
        let arcs = [(from, to), (to ^ 1, from ^ 1), (to, from), (from ^ 1, to ^ 1)];
        arcs.into_iter().take(if self.is_two_way { 4 } else { 2 })
    }
}

/// The variables of the cycles that could creep. It reads no constraint unless two variables have long ranges.
pub(crate) fn creeping_variables(model: &Model) -> Vec<Variable> {
    let size = |(_, declaration): (Variable, &Declaration)| match declaration {
        Declaration::Integer(values) => lattice_core::IntegerLattice::count(&values.hull()),
        Declaration::Real(range) if !range.is_point() => u64::MAX,
        _ => 1,
    };
    let sizes: Vec<u64> = model.declarations().map(size).collect();
    if sizes.iter().filter(|size| **size >= MANY_STEPS).count() < 2 {
        return Vec::new();
    }
    let mut links = links(model, &sizes);
    keep_between_cycles(&mut links, 2 * sizes.len());
    // One comparison that goes both ways is no cycle. So look for a link between variables that are joined already.
    let mut leaders: Vec<usize> = (0..sizes.len()).collect();
    let mut closing = Vec::new();
    for link in &links {
        let [x, y] = link.variables.map(|variable| leader(&mut leaders, variable.index()));
        closing.extend((x == y).then_some(x));
        leaders[x] = y;
    }
    let mut marks = vec![(false, false); sizes.len()];
    closing.into_iter().for_each(|index| marks[leader(&mut leaders, index)].0 = true);
    for link in links.iter().filter(|link| link.can_conflict) {
        marks[leader(&mut leaders, link.variables[0].index())].1 = true;
    }
    model
        .scope()
        .variables()
        .filter(|variable| marks[leader(&mut leaders, variable.index())] == (true, true))
        .collect()
}

fn leader(leaders: &mut [usize], mut index: usize) -> usize {
    while leaders[index] != index {
        leaders[index] = leaders[leaders[index]];
        index = leaders[index];
    }
    index
}

fn links(model: &Model, sizes: &[u64]) -> Vec<Link> {
    let mut links = Vec::new();
    // Whether each shared node was met only as a constraint that always holds.
    let mut seen = HashMap::new();
    let mut pending: Vec<_> =
        model.constraints().iter().map(|posted| (posted.formula.expression(), true)).collect();
    pending.extend(model.strategy().formulas().map(|formula| (formula.expression(), false)));
    while let Some((expression, always)) = pending.pop() {
        let Expression::Node(node) = expression else { continue };
        if node.is_shared() {
            if seen.get(&node.identity()).is_some_and(|before| always || !before) {
                continue;
            }
            seen.insert(node.identity(), always);
        }
        match (node.operator(), node.arguments()) {
            (Operator::NotEqual, _) if always => {}
            (
                relation @ (Operator::Equal | Operator::NotEqual | Operator::LessEqual | Operator::Less),
                [left, right],
            ) => {
                links.extend(match left.sort() {
                    Sort::Integer => {
                        integer_link(relation, &LinearForm::of_difference(left, right), always, model, sizes)
                    }
                    Sort::Real => real_link(left, right, sizes),
                    _ => None,
                });
            }
            _ => {}
        }
        let always = always && *node.operator() == Operator::And;
        pending
            .extend(node.arguments().iter().filter(|part| part.parts().is_some()).map(|part| (part, always)));
    }
    links
}

fn integer_link(
    relation: &Operator,
    form: &LinearForm,
    always: bool,
    model: &Model,
    sizes: &[u64],
) -> Option<Link> {
    let (mut constant, mut open) = (form.constant().clone(), Vec::new());
    for (coefficient, variable) in form.variables().iter().filter(|_| form.others().is_empty()) {
        match model.declaration(*variable) {
            Some(Declaration::Integer(values)) if sizes[variable.index()] == 1 => {
                constant = &constant + &(coefficient * &values.values().next()?);
            }
            _ if open.len() == 2 => return None,
            _ => open.push((coefficient, *variable)),
        }
    }
    let [(a, x), (b, y)] = open[..] else { return None };
    let step = constant.abs().floor_div(&a.abs())?.max(Integer::ONE).saturate().unsigned_abs();
    let is_long = sizes[x.index()].min(sizes[y.index()]) >= MANY_STEPS.saturating_mul(step).min(MANY_VALUES);
    let is_two_way = !always || *relation == Operator::Equal;
    let is_slack = !is_two_way && constant.signum() + i64::from(*relation == Operator::Less) <= 0;
    (is_long && a.abs() == b.abs()).then(|| Link {
        variables: [x, y],
        vertices: [2 * x.index() + usize::from(a.signum() < 0), 2 * y.index() + usize::from(b.signum() > 0)],
        is_two_way,
        can_conflict: !is_slack || a.signum() == b.signum(),
    })
}

/// Search on reals is slow enough for any cycle to be worth an octagon, so signs and constants are not read.
fn real_link(left: &Expression, right: &Expression, sizes: &[u64]) -> Option<Link> {
    const LONGEST: usize = 32;
    let (mut pending, mut variables) = (vec![left, right], Vec::new());
    for _ in 0..LONGEST {
        match pending.pop() {
            Some(Expression::Variable(variable)) => variables.push(*variable),
            Some(term) => match term.parts()? {
                (
                    Operator::RealConstant(_)
                    | Operator::RealUnary(RealUnary::Negate)
                    | Operator::RealBinary(RealBinary::Add | RealBinary::Subtract),
                    operands,
                ) => pending.extend(operands),
                _ => return None,
            },
            None => break,
        }
    }
    let [x, y] = variables[..] else { return None };
    let is_link = pending.is_empty() && x != y && sizes[x.index()].min(sizes[y.index()]) > 1;
    let vertices = [2 * x.index(), 2 * y.index()];
    is_link.then_some(Link { variables: [x, y], vertices, is_two_way: true, can_conflict: true })
}

/// Drops the links that no cycle leads to, and then those that lead to no cycle.
fn keep_between_cycles(links: &mut Vec<Link>, vertices: usize) {
    let mut arcs: Vec<(usize, usize)> = links.iter().flat_map(Link::arcs).collect();
    arcs.sort_unstable();
    let mut arriving = vec![0_u32; vertices];
    arcs.iter().for_each(|(_, to)| arriving[*to] += 1);
    let mut sources: Vec<usize> = (0..vertices).filter(|vertex| arriving[*vertex] == 0).collect();
    while let Some(source) = sources.pop() {
        let leaving = &arcs[arcs.partition_point(|(from, _)| *from < source)..];
        for (_, to) in leaving.iter().take_while(|(from, _)| *from == source) {
            arriving[*to] -= 1;
            sources.extend((arriving[*to] == 0).then_some(*to));
        }
    }
    // Negating every vertex reverses every arc, so a vertex leads to a cycle if one leads to its negation.
    links.retain(|link| link.arcs().any(|(from, to)| arriving[from] > 0 && arriving[to ^ 1] > 0));
}
