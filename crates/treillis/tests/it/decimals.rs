//! Models of integers and decimals, held to brute force on fractions.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use num_rational::BigRational as Fraction;
use num_traits::{One, Signed, ToPrimitive, Zero};
use treillis::lattice_core::Rational;
use treillis::parallel::{self, Parallelism};
use treillis::prelude::*;
use treillis::search::Guidance;
use treillis::{Event, Preparation, Summary};

const DECIMALS: [(&str, i64, i64); 10] = [
    ("0.1", 1, 10),
    ("0.2", 1, 5),
    ("0.3", 3, 10),
    ("-0.7", -7, 10),
    ("1.2", 6, 5),
    ("0.05", 1, 20),
    ("3", 3, 1),
    ("-2.5", -5, 2),
    ("1e-17", 1, 100_000_000_000_000_000),
    ("0.0", 0, 1),
];
const LOW: i64 = -1;
const HIGH: i64 = 2;
const INTEGERS: usize = 3;

/// A term, and its value at each point where it is defined.
#[derive(Clone)]
struct Real(Term, Vec<Option<Fraction>>);

/// A formula, and its truth at each point.
#[derive(Clone)]
struct Claim(Formula, Vec<bool>);

/// Builds a random model and, side by side with it, its meaning at every assignment of the integers.
struct Generator {
    rng: fastrand::Rng,
    model: Model,
    integers: Vec<Variable>,
    points: Vec<Vec<i64>>,
    /// Which points satisfy what is posted so far.
    is_feasible: Vec<bool>,
    defined: Vec<(Variable, Real)>,
    constraints: Vec<Formula>,
}

fn fraction(numerator: i64, denominator: i64) -> Fraction {
    Fraction::new(numerator.into(), denominator.into())
}

fn constant(value: &Fraction) -> Term {
    Rational::new(value.numer().clone(), value.denom().clone()).unwrap().into()
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut model = Model::new();
        let integers = model.integers(INTEGERS, LOW..=HIGH);
        let extend = |points: Vec<Vec<i64>>, _| {
            points
                .iter()
                .flat_map(|point| (LOW..=HIGH).map(|value| [&point[..], &[value]].concat()))
                .collect()
        };
        let points: Vec<_> = (0..INTEGERS).fold(vec![vec![]], extend);
        let rng = fastrand::Rng::with_seed(seed);
        let is_feasible = vec![true; points.len()];
        Self { rng, model, integers, points, is_feasible, defined: Vec::new(), constraints: Vec::new() }
    }

    fn below(&mut self, count: usize) -> usize {
        self.rng.usize(..count)
    }

    fn everywhere(&self, term: Term, value: Fraction) -> Real {
        Real(term, vec![Some(value); self.points.len()])
    }

    fn decimal(&mut self, choices: usize) -> Real {
        let (text, numerator, denominator) = DECIMALS[self.below(choices)];
        self.everywhere(Term::decimal(text), fraction(numerator, denominator))
    }

    fn integer(&mut self) -> (Variable, Vec<i64>) {
        let which = self.below(INTEGERS);
        (self.integers[which], self.points.iter().map(|point| point[which]).collect())
    }

    /// A value that `term` takes at a feasible point, so that comparing the two is a tie there.
    fn attained(&mut self, term: &Real) -> Real {
        let values: Vec<_> = term.1.iter().zip(&self.is_feasible).filter(|(_, is)| **is).collect();
        match self.rng.choice(values) {
            Some((Some(value), _)) => self.everywhere(constant(value), value.clone()),
            _ => self.decimal(DECIMALS.len()),
        }
    }

    fn real(&mut self, depth: usize) -> Real {
        let unary = |x: &Real, term: Term, value: &dyn Fn(&Fraction) -> Option<Fraction>| {
            Real(term, x.1.iter().map(|x| value(x.as_ref()?)).collect())
        };
        let binary =
            |x: &Real, y: &Real, term: Term, value: &dyn Fn(&Fraction, &Fraction) -> Option<Fraction>| {
                Real(term, x.1.iter().zip(&y.1).map(|(x, y)| value(x.as_ref()?, y.as_ref()?)).collect())
            };
        if depth == 0 {
            return match self.below(5) {
                0 => self.decimal(DECIMALS.len()),
                1 | 2 if !self.defined.is_empty() => {
                    let which = self.below(self.defined.len());
                    self.defined[which].1.clone()
                }
                _ => {
                    let ((variable, values), by) = (self.integer(), self.decimal(DECIMALS.len()));
                    let x = Real(variable.to_real(), values.iter().map(|x| Some(fraction(*x, 1))).collect());
                    binary(&by, &x, &by.0 * &x.0, &|by, x| Some(by * x))
                }
            };
        }
        let shallower = self.below(depth);
        let (x, y) = (self.real(depth - 1), self.real(shallower));
        match self.below(14) {
            0 | 1 => binary(&x, &y, &x.0 + &y.0, &|x, y| Some(x + y)),
            2 => binary(&x, &y, &x.0 - &y.0, &|x, y| Some(x - y)),
            3 => binary(&x, &y, &x.0 * &y.0, &|x, y| Some(x * y)),
            4 => binary(&x, &y, (&x.0).minimum(&y.0), &|x, y| Some(x.min(y).clone())),
            5 => binary(&x, &y, (&x.0).maximum(&y.0), &|x, y| Some(x.max(y).clone())),
            6 => unary(&x, (-&x.0).absolute(), &|x| Some(x.abs())),
            7 => {
                let exponent = [-1, 0, 2, 3][self.below(4)];
                unary(&x, (&x.0).power(exponent), &|x| {
                    (exponent >= 0 || !x.is_zero()).then(|| x.pow(exponent))
                })
            }
            8 => {
                let pole = self.attained(&y);
                let divisor = binary(&y, &pole, &y.0 - &pole.0, &|y, pole| Some(y - pole));
                binary(&x, &divisor, &x.0 / &divisor.0, &|x, y| (!y.is_zero()).then(|| x / y))
            }
            9 => {
                let ((index, indices), entries) = (self.integer(), [x, y, self.decimal(DECIMALS.len())]);
                let entry = |(point, index): (usize, &i64)| {
                    entries.get(usize::try_from(*index).ok()?)?.1[point].clone()
                };
                let values = indices.iter().enumerate().map(entry).collect();
                Real(Term::element(entries.iter().map(|entry| &entry.0), index), values)
            }
            10 => {
                let Claim(formula, truths) = self.comparison(x);
                let values = truths.iter().map(|truth| Some(fraction(2 * i64::from(*truth), 1))).collect();
                Real((Term::from(formula) * 2).to_real(), values)
            }
            11 => unary(&x, (&x.0 * 10).apply(RealUnary::Floor), &|x| Some((x * fraction(10, 1)).floor())),
            12 => unary(&x, (&x.0 * 10).apply(RealUnary::Ceiling), &|x| Some((x * fraction(10, 1)).ceil())),
            _ => unary(&x, (&x.0).apply(RealUnary::Sign), &|x| Some(x.signum())),
        }
    }

    fn comparison(&mut self, left: Real) -> Claim {
        let right = if self.below(4) == 0 { self.real(0) } else { self.attained(&left) };
        let (left, right) = if self.below(2) == 0 { (left, right) } else { (right, left) };
        let (formula, holds): (_, fn(&Fraction, &Fraction) -> bool) = match self.below(6) {
            0 => (left.0.equals(right.0), |x, y| x == y),
            1 => (left.0.differs_from(right.0), |x, y| x != y),
            2 | 3 => (left.0.less_than(right.0), |x, y| x < y),
            _ => (left.0.at_most(right.0), |x, y| x <= y),
        };
        let truths = left.1.iter().zip(&right.1).map(|(x, y)| x.as_ref().zip(y.as_ref()));
        Claim(formula, truths.map(|sides| sides.is_some_and(|(x, y)| holds(x, y))).collect())
    }

    fn claim(&mut self, depth: usize) -> Claim {
        if depth == 0 {
            if self.below(4) == 0 {
                let (variable, values) = self.integer();
                return Claim(variable.into(), values.iter().map(|value| *value != 0).collect());
            }
            let depth = self.below(3);
            let left = self.real(depth);
            return self.comparison(left);
        }
        let (Claim(p, these), Claim(q, those)) = (self.claim(depth - 1), self.claim(0));
        let (formula, holds): (_, fn(bool, bool) -> bool) = match self.below(6) {
            0 => (!(p & q), |p, q| !(p && q)),
            1 => (p | q, |p, q| p || q),
            2 => (p ^ q, |p, q| p != q),
            3 => (p.implies(q), |p, q| !p || q),
            4 => (global::all_different([Term::from(p), Term::from(q)]), |p, q| p != q),
            _ => (p.if_and_only_if(q), |p, q| p == q),
        };
        Claim(formula, these.iter().zip(those).map(|(p, q)| holds(*p, q)).collect())
    }

    fn require(&mut self, truths: impl IntoIterator<Item = bool>) {
        self.is_feasible.iter_mut().zip(truths).for_each(|(is_feasible, truth)| *is_feasible &= truth);
    }

    /// Adds a real variable that the integers fix, in one of the ways that a model may say so.
    fn define(&mut self) {
        let depth = self.below(3);
        let Real(term, mut values) = self.real(depth);
        let (variable, range) = match self.below(4) {
            0 => {
                let own = Real(term.clone(), values.clone());
                let mut ends =
                    [self.attained(&own), self.attained(&own)].map(|end| end.1[0].clone().unwrap());
                ends.sort();
                (self.model.real_between(constant(&ends[0]), constant(&ends[1])), Some(ends))
            }
            _ => (self.model.real(f64::NEG_INFINITY..=f64::INFINITY), None),
        };
        let definition = match self.below(5) {
            0 => variable.equals(term),
            1 => variable.at_most(&term) & variable.at_least(&term),
            2 => {
                let (by, offset) = (self.decimal(DECIMALS.len() - 2), self.real(0));
                let solve =
                    |((value, offset), by): ((Option<Fraction>, Option<Fraction>), Option<Fraction>)| {
                        Some((value? - offset?) / by?)
                    };
                values = values.into_iter().zip(offset.1).zip(by.1).map(solve).collect();
                (by.0 * variable + offset.0).equals(term)
            }
            3 => {
                let (Claim(condition, truths), other) = (self.claim(0), self.real(0));
                let choose = |((truth, this), that)| if truth { this } else { that };
                values = truths.into_iter().zip(values).zip(other.1).map(choose).collect();
                (&condition).implies(variable.equals(term)) & (condition | other.0.equals(variable))
            }
            _ => term.equals(variable),
        };
        let is_in_range =
            |value: &Fraction| range.as_ref().is_none_or(|[low, high]| low <= value && value <= high);
        self.require(values.iter().map(|value| value.as_ref().is_some_and(is_in_range)));
        self.constraints.push(definition);
        self.defined.push((variable, Real(variable.into(), values)));
    }

    /// Posts the constraints in a random order, and gives the objective's values if it sets one to minimise.
    fn complete(&mut self) -> Option<Vec<Option<Fraction>>> {
        (0..self.below(5)).for_each(|_| self.define());
        for _ in 0..=self.below(2) {
            let depth = self.below(3);
            let Claim(formula, truths) = self.claim(depth);
            self.require(truths);
            self.constraints.push(formula);
        }
        let objective = match self.below(4) {
            0 => Some(self.real(1)),
            1 => {
                let (Claim(formula, truths), (variable, values)) = (self.claim(0), self.integer());
                let value = |(truth, value): (bool, i64)| Some(fraction(value - 5 * i64::from(truth), 1));
                Some(Real(
                    variable - 5 * Term::from(formula),
                    truths.into_iter().zip(values).map(value).collect(),
                ))
            }
            _ => None,
        };
        while !self.constraints.is_empty() {
            let which = self.below(self.constraints.len());
            self.model.post(self.constraints.swap_remove(which));
        }
        let Real(term, values) = objective?;
        self.require(values.iter().map(Option::is_some));
        self.model.minimize(term);
        Some(values)
    }
}

pub(crate) fn search(
    model: &Model,
    configuration: &Configuration,
    threads: usize,
) -> (Vec<Solution>, Summary) {
    let mut solutions = Vec::new();
    let observer = |event: Event<'_>| {
        if let Event::Solution(solution, _) = event {
            solutions.push(solution);
        }
        ControlFlow::Continue(())
    };
    let limits = Limits::new().with_nodes(100_000);
    let summary = match NonZeroUsize::new(threads).filter(|_| threads > 1) {
        Some(threads) => {
            let parallelism = Parallelism::new().with_threads(threads);
            parallel::solve(model.clone(), configuration, &limits, &parallelism, observer).unwrap()
        }
        None => treillis::solve(model.clone(), configuration, &limits, observer).unwrap(),
    };
    assert_eq!(summary.ending, Some(Ending::Complete));
    (solutions, summary)
}

#[test]
fn mixed_models_equal_brute_force_on_fractions() {
    use DomainChoice::{Auto, BigInt, Bitset, Interval, Octagon};
    let mut satisfiable = 0;
    for seed in 0..350_u64 {
        let mut generator = Generator::new(seed);
        let objective = generator.complete();
        let Generator { model, integers, points, is_feasible, defined, .. } = generator;
        let mut configuration = Configuration::default();
        configuration.domain = [Auto, Interval, Bitset, Octagon, BigInt][seed as usize % 5];
        configuration.preparation = [Preparation::Simplify, Preparation::AsWritten][seed as usize % 2];
        configuration.guidance = [Guidance::Model, Guidance::Free, Guidance::Model][seed as usize % 3];
        let (solutions, summary) = search(&model, &configuration, if seed % 7 == 0 { 2 } else { 1 });
        let context = format!("seed {seed}: {:#?}", model.constraints());
        assert!(!summary.statistics.rests_on_tie(), "{context}");

        let numbers: BTreeMap<_, _> = points.iter().zip(0..).collect();
        let number = |solution: &Solution| -> usize {
            numbers[&integers.iter().map(|x| solution.value(*x).unwrap()).collect::<Vec<_>>()]
        };
        let mut found: Vec<usize> = solutions.iter().map(number).collect();
        for (solution, point) in solutions.iter().zip(&found) {
            assert!(is_feasible[*point], "{solution:?} is false in {context}");
            for (variable, Real(_, values)) in &defined {
                let (range, value) = (solution.real(*variable).unwrap(), values[*point].as_ref().unwrap());
                let [low, high] = [range.low(), range.high()].map(|end| Fraction::from_float(end).unwrap());
                assert!(
                    low <= *value && *value <= high && range.high() <= range.low().next_up(),
                    "{context}"
                );
            }
        }
        let feasible: Vec<usize> = (0..points.len()).filter(|point| is_feasible[*point]).collect();
        satisfiable += usize::from(!feasible.is_empty());
        let Some(values) = objective.filter(|_| !feasible.is_empty()) else {
            found.sort_unstable();
            assert_eq!(found, feasible, "{context}");
            continue;
        };
        let least = feasible.iter().filter_map(|point| values[*point].as_ref()).min().unwrap();
        let last = values[*found.last().expect(&context)].as_ref().unwrap();
        // Search seeks no gain below 10⁻¹² of a real objective.
        let is_optimal = last == least || (last / least - Fraction::one()).abs().to_f64().unwrap() < 1.1e-12;
        assert!(is_optimal, "{last} for {least} in {context}");
    }
    assert!((200..340).contains(&satisfiable), "{satisfiable}");
}
