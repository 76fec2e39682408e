//! Constraints so long that their propagators follow changes reach the same fixpoints as those that read everything.

use domains::{Bitset, Interval, Store};
use lattice_core::{
    Domain, Expression, Formula, Formulas, IntegerLattice, IntegerSet, Model, Narrowing, Operator, Term,
    Terms, Variable, View, global,
};
use pc::{Form, Options, Pc};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Past the length from which changes are followed.
const LENGTH: usize = 530;

struct Case {
    random: TestRng,
    model: Model,
    /// The terms of the long constraint, and the few variables beside them.
    terms: Vec<Variable>,
    others: Vec<Variable>,
}

impl Case {
    fn new(seed: u8) -> Self {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        Self { random, model: Model::new(), terms: Vec::new(), others: Vec::new() }
    }

    fn below(&mut self, limit: i64) -> i64 {
        self.random.random_range(0..limit)
    }

    fn term(&mut self, values: impl Into<IntegerSet>) -> Variable {
        self.terms.push(self.model.integer(values.into()));
        self.terms[self.terms.len() - 1]
    }

    fn other(&mut self, values: impl Into<IntegerSet>) -> Variable {
        self.others.push(self.model.integer(values.into()));
        self.others[self.others.len() - 1]
    }

    fn narrowing<D: Domain>(&mut self, pc: &Pc<D>, variable: Variable) -> Narrowing {
        let (low, high) = (pc.lower(variable), pc.upper(variable));
        let value = pc.next_member(variable, low + self.below(high - low + 1)).unwrap();
        match self.below(4) {
            0 => Narrowing::AtLeast(value),
            1 => Narrowing::AtMost(value),
            2 if low < high && D::Integer::PRECISION.holds_holes() => Narrowing::Without(value),
            _ => Narrowing::Exactly(value),
        }
    }

    /// Takes both along the same narrowings and backtracks. A step narrows one variable, a few, or most of the terms.
    fn walk<D: Domain>(&mut self, mut pair: [Pc<D>; 2], steps: usize) {
        for step in 0..steps {
            let [long, plain] = pair.each_mut().map(|pc| {
                pc.propagate().ok()?;
                Some(
                    self.others
                        .iter()
                        .chain(&self.terms)
                        .map(|x| pc.project(*x).into_owned())
                        .collect::<Vec<_>>(),
                )
            });
            assert!(long == plain, "after {step} steps: {long:?} and {plain:?}");
            let open: Vec<Variable> = self.terms.iter().copied().filter(|x| pair[0].count(*x) > 1).collect();
            if long.is_none() || open.is_empty() || self.below(7) == 0 {
                pair.iter_mut().for_each(Pc::restore);
                continue;
            }
            pair.iter_mut().for_each(Pc::save);
            let (kind, is_fixing) = (self.below(6), self.below(3) > 0);
            let pick = self.below(self.others.len().max(1) as i64) as usize;
            let chosen: Vec<Variable> = match kind {
                0 if !self.others.is_empty() => vec![self.others[pick]],
                0..3 => vec![open[self.below(open.len() as i64) as usize]],
                _ => open.into_iter().filter(|_| self.below(6) > 0).collect(),
            };
            for variable in chosen {
                // Terms at their least are what makes a clause, a sum or a maximum tight.
                let narrowing = match kind >= 3 && is_fixing {
                    true => Narrowing::Exactly(pair[0].lower(variable)),
                    false => self.narrowing(&pair[0], variable),
                };
                pair.iter_mut().for_each(|pc| pc.assume(variable, narrowing).unwrap());
            }
            // Work that is under way when a state is saved must be there again when it is restored.
            if self.below(4) == 0 {
                pair[0].step();
                pair[0].save();
                let _ = pair[0].propagate();
                pair[0].restore();
            }
        }
    }
}

fn load<D: Domain + Default>(model: &Model, form: Form, view: View) -> Pc<D> {
    let mut options = Options::default();
    (options.form, options.view) = (form, view);
    Pc::with_options(D::default(), model, options).unwrap()
}

fn assert_general<D: Domain + Default>(seeds: u8, view: View, build: impl Fn(&mut Case, u8) -> Formula) {
    for seed in 0..seeds {
        let mut case = Case::new(seed);
        let constraint = build(&mut case, seed);
        case.model.post(constraint);
        case.walk([Form::Flat, Form::General].map(|form| load::<D>(&case.model, form, view)), 25);
    }
}

fn sum(case: &mut Case, seed: u8) -> Formula {
    let mut least = 0;
    let summands: Vec<(i64, Variable)> = (0..LENGTH)
        .map(|_| {
            let (coefficient, low) = ([1, 1, 2, 3, -1, -5][case.below(6) as usize], case.below(5) - 2);
            let width = if case.below(60) == 0 { 40 } else { 2 + case.below(3) };
            least += coefficient * low;
            (coefficient, case.term(low..=low + width))
        })
        .collect();
    let (sum, total) = (Term::linear(summands), least + case.below(9) - 4);
    let comparison = match seed % 4 {
        0 => sum.equals(total),
        1 => sum.at_least(total),
        2 => sum.at_most(total),
        _ => sum.differs_from(total),
    };
    if seed % 8 < 4 { comparison } else { case.other(0..=1).equals(1).if_and_only_if(comparison) }
}

#[test]
fn sums() {
    assert_general::<Store<Interval>>(16, View::Hull, sum);
    assert_general::<Store<Bitset>>(8, View::Hull, sum);
}

fn element(case: &mut Case, seed: u8) -> Formula {
    // Values that few entries have lose their last support while the index is still wide.
    let scale = [1, 23][usize::from(seed % 2)];
    let value =
        |case: &mut Case| scale * if case.below(50) == 0 { case.below(12) } else { 3 + case.below(4) };
    let index = case.other(-3..LENGTH as i64 + 3);
    let array: Term = if seed.is_multiple_of(3) {
        let table = (0..LENGTH).map(|_| value(case)).collect();
        case.terms.push(index);
        Expression::apply(Operator::Lookup { first: 1, table }, [index.into()]).into()
    } else {
        let entry = |case: &mut Case| {
            let (first, second) = (value(case), value(case));
            if case.below(9) == 0 {
                first.into()
            } else {
                case.term(first.min(second)..=first.max(second)).into()
            }
        };
        Term::element((0..LENGTH).map(|_| entry(case)).collect::<Vec<Term>>(), index + 1)
    };
    match seed % 5 {
        1 => array.equals(5 * scale),
        2 => array.equals(case.other(5 * scale..=12 * scale)),
        _ => array.equals(case.other((0..12).map(|value| value * scale).collect::<IntegerSet>())),
    }
}

#[test]
fn elements() {
    assert_general::<Store<Interval>>(15, View::Lattice, element);
    assert_general::<Store<Bitset>>(15, View::Lattice, element);
}

#[test]
fn clauses_and_parities() {
    assert_general::<Store<Interval>>(8, View::Lattice, |case, seed| {
        case.terms = (0..LENGTH).map(|_| case.model.boolean()).collect();
        let literals: Vec<Formula> = case.terms.iter().map(|term| (*term).into()).collect();
        if seed % 2 == 0 { Formula::any(literals) } else { Formula::odd(literals) }
    });
}

/// The general form of a maximum is its decomposition, so the long one is held to a short one instead: the terms that
/// make it long are too small to matter.
fn assert_extrema<D: Domain + Default>(view: View) {
    for seed in 0..40 {
        let (mut case, sign) = (Case::new(seed), [1, -1][usize::from(seed % 2)]);
        let values =
            |case: &mut Case, count| (0..count).map(|_| sign * case.below(14)).collect::<IntegerSet>();
        let mut terms: Vec<Term> = vec![(sign * case.below(4)).into()];
        for _ in 0..2 + case.below(4) {
            let values = values(&mut case, 6);
            terms.push(case.term(values).into());
        }
        let values = if seed % 3 == 0 { (-14..=14).into() } else { values(&mut case, 14) };
        let result = case.other(values);
        let mut long = terms.clone();
        for _ in 0..LENGTH {
            let (place, padding) =
                (case.below(long.len() as i64), case.model.integer([-sign * 20, -sign * 21]));
            long.insert(place as usize, padding.into());
        }
        let pair = [long, terms].map(|terms| {
            let mut model = case.model.clone();
            model.post(if sign > 0 {
                global::maximum(terms, result)
            } else {
                global::minimum(terms, result)
            });
            load::<D>(&model, Form::Flat, view)
        });
        case.walk(pair, 40);
    }
}

#[test]
fn extrema() {
    assert_extrema::<Store<Interval>>(View::Hull);
    assert_extrema::<Store<Bitset>>(View::Hull);
    assert_extrema::<Store<Bitset>>(View::Lattice);
}

#[test]
fn a_tight_sum_prunes_only_once_it_is_required() {
    let mut model = Model::new();
    let (terms, guard) = (model.integers(LENGTH, 0..=9), model.boolean());
    model.post(Formula::from(guard).implies(Term::sum(terms.clone()).equals(4)));
    let mut pc = load::<Store<Interval>>(&model, Form::Flat, View::Hull);
    pc.propagate().unwrap();
    assert!(terms.iter().all(|term| pc.upper(*term) == 9));
    pc.assume(guard, Narrowing::Exactly(1)).unwrap();
    pc.propagate().unwrap();
    assert!(terms.iter().all(|term| pc.upper(*term) == 4));
}

#[test]
fn a_clause_finds_its_last_literal_wherever_the_last_search_stopped() {
    let mut case = Case::new(0);
    let literals: Vec<Variable> = (0..LENGTH).map(|_| case.model.boolean()).collect();
    case.model.post(Formula::any(literals.iter().map(|literal| Formula::from(*literal))));
    let mut pc = load::<Store<Interval>>(&case.model, Form::Flat, View::Hull);
    for _ in 0..12 {
        let mut order = literals.clone();
        (1..LENGTH).for_each(|place| order.swap(place, case.below(place as i64 + 1) as usize));
        pc.save();
        for literal in &order[1..] {
            assert_eq!(pc.count(order[0]), 2);
            pc.assume(*literal, Narrowing::Exactly(0)).unwrap();
            pc.propagate().unwrap();
        }
        assert_eq!(pc.lower(order[0]), 1);
        pc.restore();
    }
}
