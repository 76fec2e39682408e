//! What each global means, in ordinary operators and without new variables.
//!
//! A solver posts each conjunct by itself. So a chain of shared nodes stays under one conjunct, where it is laid
//! out once.

use super::{Automaton, Empty, Global, all_different};
use crate::{Expression, Formula, Formulas, IntegerSet, Operator, Term, Terms};

impl Global {
    /// A formula that holds exactly where this global holds of `arguments`, and is false if they are of the
    /// wrong number. It has no global in it but [`AllDifferent`](Self::AllDifferent) under a circuit.
    pub fn decompose(&self, arguments: &[Expression]) -> Expression {
        if !self.takes(arguments.len()) {
            return 0.into();
        }
        let terms: Vec<Term> = arguments.iter().cloned().map(Term::from).collect();
        let partial = terms.iter().filter(|term| term.expression().parts().is_some());
        let defined = partial.map(|term| term.within(..));
        Formula::all(defined.chain([self.meaning(&terms)])).expression().clone()
    }

    fn meaning(&self, terms: &[Term]) -> Formula {
        match self {
            Self::AllDifferent | Self::AllDifferentByValue => {
                each_pair(terms, 1, |a, b| (&a[0]).differs_from(&b[0]))
            }
            Self::Table { width, rows } => Formula::any(
                rows.chunks(*width)
                    .map(|row| Formula::all(terms.iter().zip(row).map(|(term, value)| term.equals(*value)))),
            ),
            Self::Regular(automaton) => regular(terms, automaton),
            Self::Cumulative => cumulative(&terms[..terms.len() - 1], &terms[terms.len() - 1]),
            Self::Disjunctive(empty) => {
                Formula::all(terms.chunks(2).map(|task| (&task[1]).at_least(0))) & apart(terms, 1, *empty)
            }
            Self::NonOverlapping(empty) => apart(terms, 2, *empty),
            Self::Circuit { first } => circuit(terms, *first),
            Self::Subcircuit { first } => subcircuit(terms, *first),
            Self::Inverse { first } => {
                let (forward, backward) = terms.split_at(terms.len() / 2);
                undoes(forward, backward, *first) & undoes(backward, forward, [first[1], first[0]])
            }
            Self::Occurrences(values) => {
                let (terms, limits) = terms.split_at(terms.len() - 2 * values.len());
                let counts = values.iter().zip(limits.chunks(2));
                Formula::all(counts.map(|(value, limits)| count(terms, &(*value).into(), limits)))
            }
            Self::Count => {
                let (terms, rest) = terms.split_at(terms.len() - 3);
                count(terms, &rest[0], &rest[1..])
            }
            Self::Lexicographic { length, strict } => {
                let (left, right) = terms.split_at(*length);
                let on_a_tie = left.len() + usize::from(*strict) <= right.len();
                let pairs = left.iter().zip(right).rev();
                pairs.fold(on_a_tie.into(), |rest, (a, b)| a.at_most(b) & (a.less_than(b) | rest))
            }
            Self::Minimum | Self::Maximum => {
                let (terms, result) = terms.split_at(terms.len() - 1);
                let pick =
                    |a: Term, b: Term| if *self == Self::Minimum { a.minimum(b) } else { a.maximum(b) };
                terms.iter().cloned().reduce(pick).map_or(false.into(), |term| term.equals(&result[0]))
            }
            Self::AllDifferentExcept(values) => {
                let values: IntegerSet = values.iter().copied().collect();
                let exempt: Vec<Formula> = terms.iter().map(|term| term.within(values.clone())).collect();
                let pairs = (0..terms.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
                Formula::all(pairs.map(|(a, b)| &exempt[a] | (&terms[a]).differs_from(&terms[b])))
            }
            Self::ValuePrecedence(values) => Formula::all(values.windows(2).map(|pair| {
                let step = |rest, term: &Term| term.differs_from(pair[1]) & (term.equals(pair[0]) | rest);
                terms.iter().rev().fold(true.into(), step)
            })),
            Self::BinPacking { first, weights } => bin_packing(terms, *first, weights),
        }
    }
}

/// Whether `holds` is true of every two groups of `size` terms.
fn each_pair(terms: &[Term], size: usize, holds: impl Fn(&[Term], &[Term]) -> Formula) -> Formula {
    let holds = &holds;
    let groups = terms.chunks(size).enumerate();
    Formula::all(groups.flat_map(|(at, b)| terms.chunks(size).take(at).map(move |a| holds(a, b))))
}

/// Each box is its corner and then its size.
fn apart(terms: &[Term], axes: usize, empty: Empty) -> Formula {
    each_pair(terms, 2 * axes, |a, b| {
        let before = |a: &[Term], b: &[Term], axis: usize| (&a[axis] + &a[axes + axis]).at_most(&b[axis]);
        let orders = (0..axes).flat_map(|axis| [before(a, b, axis), before(b, a, axis)]);
        let sizes = a[axes..].iter().chain(&b[axes..]).filter(|_| empty == Empty::Anywhere);
        Formula::any(orders.chain(sizes.map(|size| size.equals(0))))
    })
}

/// The load is highest where some task starts.
fn cumulative(tasks: &[Term], capacity: &Term) -> Formula {
    let amounts = tasks.chunks(3).flat_map(|task| &task[1..]).chain([capacity]);
    let fits = |time: &Term| {
        let runs = |task: &[Term]| (&task[0]).at_most(time) & time.less_than(&task[0] + &task[1]);
        Term::sum(tasks.chunks(3).map(|task| &task[2] * runs(task))).at_most(capacity)
    };
    Formula::all(amounts.map(|amount| amount.at_least(0)).chain(tasks.iter().step_by(3).map(fits)))
}

fn regular(word: &[Term], automaton: &Automaton) -> Formula {
    let arrows: Vec<(usize, usize, IntegerSet)> = (automaton.transitions())
        .chunk_by(|a, b| (a.0, a.2) == (b.0, b.2))
        .map(|same| (same[0].0, same[0].2, same.iter().map(|(_, symbol, _)| *symbol).collect()))
        .collect();
    let mut reached: Vec<Option<Formula>> = vec![None; automaton.states()];
    reached[automaton.start()] = Some(true.into());
    for letter in word {
        let mut ways = vec![Vec::new(); automaton.states()];
        for (from, to, symbols) in &arrows {
            ways[*to].extend(reached[*from].as_ref().map(|there| there & letter.within(symbols.clone())));
        }
        reached = ways.into_iter().map(|ways| (!ways.is_empty()).then(|| Formula::any(ways))).collect();
    }
    let ends = reached.into_iter().enumerate().filter(|(state, _)| automaton.is_accepting(*state));
    Formula::any(ends.filter_map(|(_, reached)| reached))
}

fn entry(entries: &[Term], first: i64, index: &Term) -> Term {
    let arguments = [index].into_iter().chain(entries).map(|term| term.expression().clone());
    Expression::apply(Operator::Element { first }, arguments).into()
}

fn indexed(terms: &[Term], first: i64) -> impl Iterator<Item = (i128, &Term)> {
    (i128::from(first)..).zip(terms)
}

fn is_permutation(successors: &[Term], first: i64) -> Formula {
    let nodes = i128::from(first)..i128::from(first) + successors.len() as i128;
    Formula::all(successors.iter().map(|next| next.within(nodes.clone()))) & all_different(successors)
}

/// For each number of steps short of a full round, whether that many lead from `start` back to it.
fn returns<'a>(successors: &'a [Term], first: i64, start: &'a Term) -> impl Iterator<Item = (i64, Formula)> {
    (1..successors.len() as i64).scan(start.clone(), move |node, steps| {
        *node = entry(successors, first, node);
        Some((steps, (&*node).equals(start)))
    })
}

fn circuit(successors: &[Term], first: i64) -> Formula {
    let moves = indexed(successors, first).map(|(node, next)| next.differs_from(node));
    let start = first.into();
    let early = Formula::any(returns(successors, first, &start).map(|(_, back)| back));
    is_permutation(successors, first) & Formula::all(moves) & !early
}

fn subcircuit(successors: &[Term], first: i64) -> Formula {
    let moves: Vec<Term> =
        indexed(successors, first).map(|(node, next)| next.differs_from(node).into()).collect();
    let offsets = moves.iter().zip(0_i64..).map(|(moves, offset)| moves * offset);
    let start = offsets.fold(Term::from(0), Terms::maximum) + first;
    let length = Term::sum(&moves);
    let late = returns(successors, first, &start).map(|(steps, back)| back.implies((&length).at_most(steps)));
    is_permutation(successors, first) & !Formula::any(late.map(|late| !late))
}

fn undoes(forward: &[Term], backward: &[Term], first: [i64; 2]) -> Formula {
    Formula::all(indexed(forward, first[0]).map(|(at, image)| entry(backward, first[1], image).equals(at)))
}

fn count(terms: &[Term], value: &Term, limits: &[Term]) -> Formula {
    let total = Term::sum(terms.iter().map(|term| term.equals(value)));
    (&total).at_least(&limits[0]) & total.at_most(&limits[1])
}

fn bin_packing(terms: &[Term], first: i64, weights: &[i64]) -> Formula {
    let (bins, loads) = terms.split_at(weights.len());
    let numbers = i128::from(first)..i128::from(first) + loads.len() as i128;
    let content =
        |number| Term::linear(weights.iter().copied().zip(bins.iter().map(|bin| bin.equals(number))));
    Formula::all(bins.iter().map(|bin| bin.within(numbers.clone())))
        & Formula::all(indexed(loads, first).map(|(number, load)| content(number).equals(load)))
}
