//! The octagons, statements and graphs that the benchmark of program analysis times.

use domains::{Interval, OctagonElement, SignedSum, StoreElement};
use lattice_core::{Element, FixpointIterator, Formula, Lattice, Sort, Term, Terms, Variable, Widen};
use pc::Transfer;

/// How many guards and assignments of each kind take turns.
pub(crate) const VARIANTS: usize = 8;

/// Σ coefficient · variable, by the indices of the variables, and a constant: a bound for it, or a summand.
pub(crate) type Linear = (Vec<(i64, usize)>, i64);

/// What is done to an octagon. Each leaves its operands as they are.
#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Join,
    /// By the join of the two. The closure is put off until the result is used.
    Widen,
    WidenAndClose,
    Guard(Vec<Linear>),
    /// To the variable whose index is that of the variant.
    Assign(Vec<Linear>),
}

fn variable(index: usize) -> Variable {
    Variable::new(index as u32, Sort::Integer)
}

fn term(summands: &[(i64, usize)]) -> Term {
    summands
        .iter()
        .map(|(by, index)| *by * variable(*index))
        .reduce(|all, next| all + next)
        .unwrap_or(0.into())
}

/// Bounds on each variable and 4n random bounds on pairs, which relate every pair once they are closed. The constants
/// are even, so that the closures over the integers and the rationals agree.
pub(crate) fn constraints(size: usize, mut seed: u64) -> Vec<Linear> {
    let mut below = move |limit: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % limit
    };
    let mut all: Vec<Linear> = Vec::new();
    all.extend((0..2 * size).map(|at| (vec![([1, -1][at % 2], at / 2)], 400 + 2 * below(200) as i64)));
    for x in (0..4 * size).map(|at| at % size) {
        let y = (x + 1 + below(size - 1)) % size;
        all.push((vec![([1, -1][below(2)], x), ([1, -1][below(2)], y)], 20 + 2 * below(40) as i64));
    }
    all
}

/// The operations on octagons of this size. Each guard cuts the octagon, since the origin lies well inside it.
pub(crate) fn operations(size: usize) -> Vec<(&'static str, Operation)> {
    let variants = |weights: &[(i64, usize)], constant: i64| -> Vec<Linear> {
        let summands = |first: usize| weights.iter().map(|(by, step)| (*by, (first + step) % size)).collect();
        (0..VARIANTS).map(|first| (summands(first), constant)).collect()
    };
    vec![
        ("join", Operation::Join),
        ("widening", Operation::Widen),
        ("widening and closure", Operation::WidenAndClose),
        ("guard x - y <= c", Operation::Guard(variants(&[(1, 0), (-1, 3)], 0))),
        ("guard x + y - z <= c", Operation::Guard(variants(&[(1, 0), (1, 3), (-1, 5)], 0))),
        ("x := x + c", Operation::Assign(variants(&[(1, 0)], 2))),
        ("x := y + c", Operation::Assign(variants(&[(1, 3)], 2))),
        ("x := y + z", Operation::Assign(variants(&[(1, 3), (1, 5)], 0))),
    ]
}

/// Gives the result of an operation, for the number of a variant, on two random octagons of this size.
pub(crate) fn prepare(size: usize, operation: &Operation) -> Box<dyn Fn(usize) -> OctagonElement> {
    let [first, second] = [1, 2].map(|seed| {
        let mut octagon = OctagonElement::top();
        (0..size).for_each(|index| octagon.add_variable(variable(index)));
        for (summands, bound) in constraints(size, seed) {
            octagon.assume(term(&summands).at_most(bound)).expect("the guard is well formed");
        }
        octagon
    });
    let joined = first.join(&second);
    match operation {
        Operation::Join => Box::new(move |_| first.join(&second)),
        Operation::Widen => Box::new(move |_| first.widen(&joined)),
        Operation::WidenAndClose => Box::new(move |_| {
            let widened = first.widen(&joined);
            std::hint::black_box(widened.project(SignedSum::from(variable(0))));
            widened
        }),
        Operation::Guard(guards) => {
            let guards: Vec<Formula> = guards.iter().map(|(sum, bound)| term(sum).at_most(*bound)).collect();
            Box::new(move |variant| {
                let mut result = first.clone();
                result.assume(&guards[variant]).expect("the guard is well formed");
                result
            })
        }
        Operation::Assign(sums) => {
            let terms: Vec<Term> = sums.iter().map(|(sum, constant)| term(sum) + *constant).collect();
            Box::new(move |variant| {
                let mut result = first.clone();
                result.assign_term(variable(variant), &terms[variant]).expect("the term is well formed");
                result
            })
        }
    }
}

/// Graphs of `size` nodes, each a chain with further edges.
pub(crate) fn graphs(size: usize) -> Vec<(&'static str, Vec<Vec<usize>>)> {
    let chain = |more: &dyn Fn(usize) -> Option<usize>| -> Vec<Vec<usize>> {
        (0..size)
            .map(|at| [Some(at + 1), more(at)].into_iter().flatten().filter(|to| *to < size).collect())
            .collect()
    };
    let mirror =
        |at: usize, length: usize| (at % length >= length / 2).then(|| at + length - 1 - 2 * (at % length));
    vec![
        ("a chain", chain(&|_| None)),
        ("loops in a row", chain(&|at| (at % 10 == 9).then(|| at - 8))),
        ("nests of depth 5", chain(&|at| mirror(at, 10))),
        ("one nest of depth n / 2", chain(&|at| mirror(at, size))),
        (
            "irreducible loops in a row",
            chain(&|at| [Some(at + 3), None, None, None, at.checked_sub(3)][at % 5]),
        ),
        ("one irreducible tangle", chain(&|at| if at % 2 == 0 { Some(at + 3) } else { at.checked_sub(4) })),
    ]
}

/// Analyses a graph on intervals, and gives the state at its last node. Each backward edge adds one to x while x is
/// below 100, and each other edge is y := x + 1.
pub(crate) fn analyse(graph: &Vec<Vec<usize>>) -> StoreElement<Interval> {
    let (x, y) = (variable(0), variable(1));
    let (guard, successor, start) = (x.less_than(100), x + 1, StoreElement::from_iter([(x, (0..=0).into())]));
    let invariants = FixpointIterator::new().try_run(graph, [(0, start)], |(from, to), before| {
        let mut state: StoreElement<Interval> = before.clone();
        if to <= from {
            state.assume(&guard)?;
        }
        state.assign_term(if to <= from { x } else { y }, &successor).map(|_| state)
    });
    invariants.expect("the statements are well formed").at(graph.len() - 1).clone()
}
