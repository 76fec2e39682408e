//! Propagation leaves exactly the values of the solutions, on variables that span several machine words.
//!
//! The exhaustive proofs of the consistency kit stay within one word, where no code for wide variables runs.

use domains::{Bitset, Interval, Store};
use lattice_core::global::{self, Global};
use lattice_core::{
    Domain, Expression, Formula, Formulas, Hull, Integer, IntegerLattice, IntegerSet, Lattice, Model,
    Narrowing, Operator, Precision, Term, Terms, Variable, View,
};
use pc::{Options, Pc};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

type Bitsets = Store<Bitset>;
type Intervals = Store<Interval>;

struct Random(TestRng);

impl Random {
    fn between(&mut self, low: i64, high: i64) -> i64 {
        self.0.random_range(low..=high)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())]
    }

    /// Up to `count` values next to zero and next to the multiples of a word's width.
    fn scattered(&mut self, count: i64) -> Vec<i64> {
        let reach = self.between(0, 2);
        (0..count).map(|_| 64 * self.between(-reach / 2, reach) + self.between(-1, 2)).collect()
    }
}

fn rounds(count: u32, round: impl Fn(&mut Random)) {
    for seed in 0..count {
        round(&mut Random(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8))));
    }
}

/// A constraint on variables with these values, and all its solutions.
struct Problem {
    model: Model,
    variables: Vec<Variable>,
    solutions: Vec<Vec<i64>>,
}

impl Problem {
    fn listed(
        sides: &[Vec<i64>],
        formula: impl Fn(&[Variable]) -> Formula,
        solutions: Vec<Vec<i64>>,
    ) -> Self {
        let mut model = Model::new();
        let declare = |side: &Vec<i64>| model.integer(side.iter().copied().collect::<IntegerSet>());
        let variables: Vec<Variable> = sides.iter().map(declare).collect();
        model.post(formula(&variables));
        Self { model, variables, solutions }
    }

    fn new(
        sides: &[Vec<i64>],
        formula: impl Fn(&[Variable]) -> Formula,
        holds: impl Fn(&[i64]) -> bool,
    ) -> Self {
        let mut points = vec![Vec::new()];
        for side in sides {
            let extend = |point: Vec<i64>| side.iter().map(move |value| [&point[..], &[*value]].concat());
            points = points.into_iter().flat_map(extend).collect();
        }
        points.retain(|point| holds(point));
        Self::listed(sides, formula, points)
    }

    /// Checks arc consistency on bitsets and bounds(Z) consistency on intervals, at the root and after each of
    /// `steps` decisions or backtracks.
    #[track_caller]
    fn walk<D: Domain + Default>(&self, random: &mut Random, steps: u32) {
        let holes = D::Integer::PRECISION.holds_holes();
        let mut pc = Pc::new(D::default(), &self.model).unwrap();
        let (mut left, mut saved): (Vec<_>, Vec<_>) = (self.solutions.iter().collect(), Vec::new());
        for _ in 0..=steps {
            let values = |place: usize| {
                let values: IntegerSet = left.iter().map(|solution| solution[place]).collect();
                if holes { values } else { values.hull().into() }
            };
            let expected =
                (!left.is_empty()).then(|| (0..self.variables.len()).map(values).collect::<Vec<_>>());
            let found = pc.propagate().ok().map(|()| self.variables.iter().map(|x| pc.project(*x).members()));
            assert_eq!(found.map(Vec::from_iter), expected, "{:?}", self.model);
            if left.len() <= 1 || (!saved.is_empty() && random.between(0, 4) == 0) {
                let Some(earlier) = saved.pop() else { return };
                pc.restore();
                left = earlier;
                continue;
            }
            pc.save();
            saved.push(left.clone());
            // Two decisions at once let several variables lose values between two runs of a propagator.
            for _ in 0..random.between(1, 2) {
                let place = random.between(0, self.variables.len() as i64 - 1) as usize;
                let value = random.pick(&left)[place];
                let (narrowing, allows): (_, fn(&i64, &i64) -> bool) = match random.between(0, 4) {
                    0 => (Narrowing::Exactly(value), i64::eq),
                    1 | 2 if holes && left.iter().any(|solution| solution[place] != value) => {
                        (Narrowing::Without(value), i64::ne)
                    }
                    1 | 3 => (Narrowing::AtLeast(value), i64::ge),
                    _ => (Narrowing::AtMost(value), i64::le),
                };
                pc.assume(self.variables[place], narrowing).unwrap();
                left.retain(|solution| allows(&solution[place], &value));
            }
        }
    }
}

fn are_distinct(values: &[i64]) -> bool {
    (0..values.len()).all(|place| !values[..place].contains(&values[place]))
}

#[test]
fn an_equation_with_an_offset_and_a_guard() {
    rounds(300, |random| {
        let (offset, origin) = (random.pick(&[0, 1, -2, 63, -64, 500]), random.pick(&[0, 200, -200]));
        let mut side = |shift: i64| random.scattered(4).iter().map(|value| value + origin + shift).collect();
        let sides = [side(offset), side(0), vec![0, 1]];
        let asked = random.between(0, 1);
        Problem::new(
            &sides,
            |x| x[2].equals(asked).implies((x[1] + offset).equals(x[0])),
            |x| x[2] != asked || x[1] + offset == x[0],
        )
        .walk::<Bitsets>(random, 6);
    });
}

#[test]
fn a_sum_with_a_stride() {
    rounds(150, |random| {
        let (step, offset) = (random.pick(&[1, -1, 2, -3]), random.between(-2, 2));
        let sides = [random.scattered(5), random.scattered(5), random.scattered(7)];
        Problem::new(
            &sides,
            |x| (x[0] + step * x[1] + offset).equals(x[2]),
            |x| x[0] + step * x[1] + offset == x[2],
        )
        .walk::<Bitsets>(random, 4);
    });
}

#[test]
fn a_weighted_disequation() {
    rounds(200, |random| {
        let weights = [(); 2].map(|()| random.pick(&[1, -1, 2, -3]));
        let (total, low) = (random.between(-4, 4), random.between(-2, 0));
        let sides = [(low..=low + 2).collect(), (-1..=random.between(-1, 2)).collect()];
        let problem = Problem::new(
            &sides,
            |x| (weights[0] * x[0] + weights[1] * x[1]).differs_from(total),
            |x| weights[0] * x[0] + weights[1] * x[1] != total,
        );
        problem.walk::<Bitsets>(random, 6);
        problem.walk::<Intervals>(random, 6);
    });
}

/// Ranges that say only that they hold bounds, so that they get the code for richer lattices.
#[derive(Clone, Debug, PartialEq)]
struct Unhinted(Hull);

impl Lattice for Unhinted {
    fn top() -> Self {
        Self(Hull::top())
    }
    fn bottom() -> Self {
        Self(Hull::bottom())
    }
    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }
    fn join(&self, other: &Self) -> Self {
        Self(self.0.join(&other.0))
    }
}

impl IntegerLattice for Unhinted {
    const PRECISION: Precision = Precision::Bounded;
    fn hull(&self) -> Hull {
        self.0.clone()
    }
    fn enclose(hull: &Hull) -> Self {
        Self(hull.clone())
    }
}

/// Narrows two variables that differ to every pair of small ranges, one after the other.
fn keeps_wide_variables_apart<D: Domain + Default>() {
    let ranges = || (0..=3).flat_map(|low| (low..=3).map(move |high| (low, high)));
    for (weight, offset) in [(1, 0), (1, 1), (1, -2), (2, -1)] {
        let mut model = Model::new();
        let variables = [(); 2].map(|()| model.integer(-50..=50));
        model.post((weight * variables[0] + offset).differs_from(variables[1]));
        let mut pc = Pc::new(D::default(), &model).unwrap();
        pc.propagate().unwrap();
        for sides in ranges().flat_map(|x| ranges().map(move |y| [x, y])) {
            let [x, y] = sides.map(|(low, high)| low..=high);
            let pairs =
                x.flat_map(|x| y.clone().map(move |y| [x, y])).filter(|[x, y]| weight * x + offset != *y);
            let ends = |place: usize| {
                pairs.clone().map(|pair| pair[place]).min().zip(pairs.clone().map(|pair| pair[place]).max())
            };
            pc.save();
            let holds = variables.into_iter().zip(sides).all(|(variable, (low, high))| {
                pc.assume(variable, Narrowing::AtLeast(low)).is_ok()
                    && pc.assume(variable, Narrowing::AtMost(high)).is_ok()
                    && pc.propagate().is_ok()
            });
            let found = variables.map(|variable| holds.then(|| (pc.lower(variable), pc.upper(variable))));
            assert_eq!(found, [ends(0), ends(1)], "{weight} x + {offset} ≠ y on {sides:?}");
            pc.restore();
        }
    }
}

#[test]
fn a_disequality_between_wide_variables() {
    keeps_wide_variables_apart::<Intervals>();
    keeps_wide_variables_apart::<Store<Unhinted>>();
}

/// Seen through its hull, a bitset moves a bound further than asked, perhaps onto a value without support.
#[test]
fn a_product_on_hulls_runs_again_when_a_bound_falls_into_a_hole() {
    rounds(400, |random| {
        let scale = Integer::from(random.pick(&[1, 1_i128 << 70]));
        let mut side = |reach: i64, scale: &Integer| -> IntegerSet {
            (0..random.between(2, 4)).map(|_| scale * &Integer::from(random.between(1, reach))).collect()
        };
        let sides = [side(5, &Integer::ONE), side(5, &scale), side(16, &scale)];
        let propagated = |sides: &[IntegerSet; 3]| {
            let (mut model, mut options) = (Model::new(), Options::default());
            let [a, b, c] = sides.clone().map(|side| model.integer(side));
            model.post((a * b).equals(c));
            options.view = View::Hull;
            let mut pc = Pc::with_options(Bitsets::new(), &model, options).unwrap();
            pc.propagate().ok().map(|()| [a, b, c].map(|variable| pc.project(variable).members()))
        };
        let left = propagated(&sides);
        for (a, b) in sides[0].values().flat_map(|a| sides[1].values().map(move |b| (a.clone(), b))) {
            let point = [a.clone(), b.clone(), &a * &b];
            let is_in =
                |sides: &[IntegerSet; 3]| sides.iter().zip(&point).all(|(side, x)| side.contains(x.clone()));
            assert_eq!(is_in(&sides), left.as_ref().is_some_and(is_in), "{sides:?}");
        }
        if let Some(left) = left {
            let [a, b, c] = left.each_ref().map(|side| side.hull().value());
            assert!(a.zip(b).is_none_or(|(a, b)| Some(&a * &b) == c), "{sides:?}");
            assert_eq!(propagated(&left), Some(left), "{sides:?}");
        }
    });
}

#[test]
fn a_disequality_with_an_undefined_side_is_false() {
    let sides = [vec![1, 2], vec![0], vec![1, 2], vec![0, 1]];
    let formula = |x: &[Variable]| x[3].equals(1).if_and_only_if((x[0] / x[1]).differs_from(x[2]));
    rounds(1, |random| Problem::new(&sides, formula, |x| x[3] == 0).walk::<Bitsets>(random, 0));
}

#[test]
fn a_product_with_repeated_arguments_or_zeros() {
    rounds(150, |random| {
        let sides = [3, 3, 6].map(|reach| {
            let low = random.between(-reach, reach);
            (low..=low + random.between(0, 2 * reach)).collect()
        });
        let right = random.pick(&[0, 1, 1]);
        let problem = Problem::new(&sides, |x| (x[0] * x[right]).equals(x[2]), |x| x[0] * x[right] == x[2]);
        problem.walk::<Intervals>(random, 10);
    });
}

#[test]
fn all_different_on_intervals_of_any_span() {
    rounds(400, |random| {
        // Two crowds of terms, whose distance chooses how the Hall intervals are held.
        let (origin, distance) = (random.between(-9, 9), random.pick(&[0, 3, 58, 59, 122, 123, 300, 300]));
        let offsets = [(); 6].map(|()| random.between(-3, 3));
        let side = |place: usize| {
            let low = origin + random.between(0, 3) + if place == 0 { distance } else { 0 };
            let mirrored = if origin % 2 == 0 { 1 } else { -1 };
            (low..=low + random.between(0, 2)).map(|value| mirrored * value - offsets[place]).collect()
        };
        let sides: Vec<Vec<i64>> = (0..5).map(side).collect();
        Problem::new(
            &sides,
            |x| global::all_different(x.iter().zip(offsets).map(|(x, offset)| *x + offset)),
            |x| are_distinct(&x.iter().zip(offsets).map(|(x, offset)| x + offset).collect::<Vec<_>>()),
        )
        .walk::<Intervals>(random, 0);
    });
}

#[test]
fn all_different_runs_again_when_a_bound_falls_into_a_hole() {
    for (signs, far) in [&[1][..], &[-1], &[1, -1]].into_iter().flat_map(|signs| [(signs, 9), (signs, 300)]) {
        // The first two push the third over its hole. Then the third and fourth push the last.
        let sides = [vec![1, 2], vec![1, 2], vec![1, 5, 6], vec![5, 6], vec![5, 6, 7, far]];
        let (mut model, mut variables) = (Model::new(), Vec::new());
        for (sign, side) in signs.iter().flat_map(|sign| sides.iter().map(move |side| (sign, side))) {
            variables.push(model.integer(side.iter().map(|value| sign * value).collect::<IntegerSet>()));
        }
        model.post_through(View::Hull, global::all_different(&variables));
        let mut pc = Pc::new(Bitsets::new(), &model).unwrap();
        pc.propagate().unwrap();
        assert_eq!(pc.project(variables[4]).members(), IntegerSet::from([7 * signs[0], far * signs[0]]));
    }
}

#[test]
fn an_inverse_on_intervals_steps_over_a_value_that_was_lost_inside() {
    for first in [[0, 0], [1, -3]] {
        let mut model = Model::new();
        let [forward, backward] = [1, 0].map(|side| model.integers(4, first[side]..=first[side] + 3));
        let entries = forward.iter().chain(&backward).map(|entry| Expression::from(*entry));
        model.post(Formula::from(Expression::apply(Operator::Global(Global::Inverse { first }), entries)));
        let mut pc = Pc::new(Intervals::new(), &model).unwrap();
        for (entry, least) in [(backward[1], first[0] + 1), (forward[0], first[1] + 1)] {
            pc.assume(entry, Narrowing::AtLeast(least)).unwrap();
            pc.propagate().unwrap();
        }
        assert_eq!((pc.lower(forward[0]), pc.upper(forward[0])), (first[1] + 2, first[1] + 3));
    }
}

#[test]
fn a_lexicographic_order() {
    rounds(100, |random| {
        let sides = [(); 6].map(|()| (random.between(-1, 1)..=1).collect());
        let is_strict = random.between(0, 1) == 1;
        let problem = Problem::new(
            &sides,
            |x| match is_strict {
                true => global::lexicographic_less(&x[..3], &x[3..]),
                false => global::lexicographic_at_most(&x[..3], &x[3..]),
            },
            |x| x[..3] < x[3..] || (!is_strict && x[..3] == x[3..]),
        );
        problem.walk::<Intervals>(random, 10);
    });
}

#[test]
fn an_inverse_of_more_entries_than_a_word_has_bits() {
    rounds(12, |random| {
        // All entries but four are fixed on themselves.
        let (length, free) = (70, [1, 62, 64, random.between(65, 69)]);
        let orders =
            Problem::new(&[(); 4].map(|()| free.to_vec()), |x| global::all_different(x), are_distinct);
        let solutions = orders.solutions.iter().map(|order| {
            let mut both: Vec<i64> = (0..length).chain(0..length).collect();
            for (from, to) in free.into_iter().zip(order) {
                (both[from as usize], both[(length + to) as usize]) = (*to, from);
            }
            both
        });
        let side = |entry: i64| if free.contains(&entry) { free.to_vec() } else { vec![entry] };
        let sides: Vec<_> = (0..length).chain(0..length).map(side).collect();
        let mut problem = Problem::listed(&sides, |x| global::inverse(&x[..70], &x[70..]), Vec::new());
        let places: Vec<usize> =
            free.iter().flat_map(|entry| [*entry as usize, (length + entry) as usize]).collect();
        problem.variables = places.iter().map(|place| problem.variables[*place]).collect();
        problem.solutions = solutions.map(|both| places.iter().map(|place| both[*place]).collect()).collect();
        problem.walk::<Bitsets>(random, 10);
    });
}

fn walk_table(random: &mut Random, length: i64, spreads: &[i64]) {
    let (origin, stride) = (random.between(-70, 70), random.pick(&[1, 1, 3]));
    let mut entry = |spread: &i64| origin + stride * random.between(0, *spread);
    let rows: Vec<Vec<i64>> = (0..length).map(|_| spreads.iter().map(&mut entry).collect()).collect();
    let sides: Vec<Vec<i64>> =
        spreads.iter().map(|spread| (origin..=origin + stride * spread).collect()).collect();
    let problem =
        Problem::listed(&sides, |x| global::table(x.iter().map(|x| Term::from(*x)), &rows), rows.clone());
    problem.walk::<Bitsets>(random, 12);
    problem.walk::<Intervals>(random, 12);
}

#[test]
fn tables_of_several_words() {
    rounds(60, |random| {
        let spreads: Vec<i64> =
            (0..random.between(2, 3)).map(|_| random.pick(&[3, 9, 63, 64, 150])).collect();
        let length = random.pick(&[6, 40, 200]);
        walk_table(random, length, &spreads);
    });
}

#[test]
fn tables_with_too_many_values_for_supports() {
    rounds(3, |random| walk_table(random, 1500, &[2500, 5, 5]));
}
