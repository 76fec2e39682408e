//! The work on one long constraint whose variables are fixed in turn, or on a chain, is in proportion to its length.

use std::borrow::Cow;
use std::cell::Cell;

use domains::{Bitset, Interval, Store};
use lattice_core::{
    Change, Domain, Expression, Formula, Formulas, Model, Narrowing, Operator, Outcome, Sort, Term, Terms,
    Variable, View, global,
};
use pc::{Halt, Options, Pc};

/// Counts how often a variable is read or narrowed.
#[derive(Default)]
struct Counting<D>(D, Cell<usize>);

impl<D: Domain> Domain for Counting<D> {
    type Integer = D::Integer;

    const RELATIONAL: bool = D::RELATIONAL;

    fn holds(sort: Sort) -> bool {
        D::holds(sort)
    }

    fn declare(&mut self, variable: Variable) {
        self.0.declare(variable);
    }

    fn project(&self, variable: Variable) -> Cow<'_, D::Integer> {
        self.1.set(self.1.get() + 1);
        self.0.project(variable)
    }

    fn embed(&mut self, variable: Variable, element: &D::Integer) -> Outcome {
        self.1.set(self.1.get() + 1);
        self.0.embed(variable, element)
    }

    fn save(&mut self) {
        self.0.save();
    }

    fn restore(&mut self) {
        self.0.restore();
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        self.0.take_changes(changes);
    }
}

/// Posts a constraint of a given length, and gives the narrowings to make in turn.
type Shape = fn(&mut Model, usize) -> Vec<(Variable, Narrowing)>;

fn work<D: Domain + Default>(shape: Shape, length: usize, view: View) -> usize {
    let mut model = Model::new();
    let steps = shape(&mut model, length);
    let mut options = Options::default();
    options.view = view;
    let mut pc = Pc::with_options(Counting::<D>::default(), &model, options).unwrap();
    pc.propagate().unwrap();
    for (variable, narrowing) in steps {
        pc.save();
        if pc.count(variable) > 1 {
            pc.assume(variable, narrowing).unwrap();
        }
        pc.propagate().unwrap();
    }
    pc.domain().1.get()
}

/// Three times the length would take nine times the work if that were quadratic.
fn assert_linear(length: usize, shape: Shape) {
    let on_intervals = [1, 3].map(|times| work::<Store<Interval>>(shape, times * length, View::Hull));
    let on_bitsets = [1, 3].map(|times| work::<Store<Bitset>>(shape, times * length, View::Lattice));
    for [short, long] in [on_intervals, on_bitsets] {
        assert!(long < 4 * short, "{short} and {long} steps");
    }
}

/// Posts `constraint` on digits, and fixes all but the last to 1.
fn on_digits(
    model: &mut Model,
    length: usize,
    constraint: impl FnOnce(&mut Model, Vec<Variable>) -> Formula,
) -> Vec<(Variable, Narrowing)> {
    let digits = model.integers(length, 1..=9);
    let constraint = constraint(model, digits.clone());
    model.post(constraint);
    digits[..length - 1].iter().map(|digit| (*digit, Narrowing::Exactly(1))).collect()
}

fn total(digits: Vec<Variable>) -> Term {
    Term::linear(digits.into_iter().map(|digit| (1, digit)).collect::<Vec<_>>())
}

/// Sums run on hulls, as they do unless arc consistency is asked for.
fn assert_linear_on_hulls(shape: Shape) {
    let [short, long] = [600, 1800].map(|length| work::<Store<Bitset>>(shape, length, View::Hull));
    assert!(long < 4 * short, "{short} and {long} steps");
}

#[test]
fn sums() {
    assert_linear_on_hulls(|model, n| on_digits(model, n, |_, digits| total(digits).equals(5 * n as i64)));
    assert_linear(600, |model, n| on_digits(model, n, |_, digits| total(digits).at_least(5 * n as i64)));
    assert_linear(600, |model, n| on_digits(model, n, |_, digits| total(digits).differs_from(n as i64)));
}

#[test]
fn elements() {
    assert_linear(600, |model, n| {
        on_digits(model, n, |model, digits| Term::element(digits, model.integer(..)).equals(7))
    });
    assert_linear(600, |model, n| {
        on_digits(model, n, |model, digits| {
            Term::element(digits, model.integer(..)).equals(model.integer(1..=9))
        })
    });
}

#[test]
fn a_lookup_whose_index_shrinks() {
    assert_linear(1000, |model, n| {
        let (index, entry) = (model.integer(0..n as i64), model.integer(0..7));
        let lookup = Operator::Lookup { first: 0, table: (0..n as i64).map(|place| place % 7).collect() };
        model.post(Term::from(Expression::apply(lookup, [index.into()])).equals(entry));
        (0..n as i64 - 99).map(|place| (index, Narrowing::Without(place))).collect()
    });
}

#[test]
fn a_maximum() {
    assert_linear(600, |model, n| {
        on_digits(model, n, |model, digits| global::maximum(digits, model.integer(1..=9)))
    });
}

#[test]
fn clauses_and_parities() {
    fn on_literals(
        model: &mut Model,
        n: usize,
        join: fn(Vec<Formula>) -> Formula,
    ) -> Vec<(Variable, Narrowing)> {
        let literals: Vec<Variable> = (0..n).map(|_| model.boolean()).collect();
        model.post(join(literals.iter().map(|literal| (*literal).into()).collect()));
        literals.into_iter().map(|literal| (literal, Narrowing::Exactly(0))).collect()
    }
    assert_linear(600, |model, n| on_literals(model, n, Formula::any));
    assert_linear(600, |model, n| on_literals(model, n, Formula::odd));
}

/// Links each two neighbours of a chain, with the variables numbered and the links posted in scrambled orders.
fn chain(model: &mut Model, length: usize, link: fn(&mut Model, Variable, Variable)) -> Vec<Variable> {
    let variables = model.integers(length, 0..=2 * length as i64);
    let scrambled = |factor: u64| {
        let mut places: Vec<usize> = (0..length).collect();
        places.sort_by_key(|place| (*place as u64 + 7).pow(2).wrapping_mul(factor));
        places
    };
    let chain: Vec<Variable> = scrambled(0x9E37_79B9_7F4A_7C15).into_iter().map(|at| variables[at]).collect();
    for at in scrambled(0xBF58_476D_1CE4_E5B9).into_iter().filter(|at| *at > 0) {
        link(model, chain[at - 1], chain[at]);
    }
    chain
}

#[test]
fn chains_in_any_order() {
    let links: [fn(&mut Model, Variable, Variable); 5] = [
        |model, x, y| model.post(x.less_than(y)),
        |model, x, y| {
            model.post(x.less_than(y));
            model.post(y.at_most(x + 3));
        },
        |model, x, y| {
            let holds = model.boolean();
            model.post(Formula::from(holds).implies(x.less_than(y)));
            model.post((holds + x).at_least(x + 1));
        },
        |model, x, y| {
            let duration = model.integer(1..=5);
            model.post((x + duration).at_most(y));
        },
        |model, x, y| {
            let (duration, end) = (model.integer(1..=5), model.integer(0..=1_000_000));
            model.post((x + duration).equals(end));
            model.post(end.at_most(y));
        },
    ];
    for (kind, link) in links.into_iter().enumerate() {
        for length in [1000, 3000] {
            let mut model = Model::new();
            let chain = chain(&mut model, length, link);
            let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
            pc.propagate().unwrap();
            let changes = pc.statistics().changes;
            assert!(changes < 50 * length as u64, "{changes} changes in a chain of {length} of kind {kind}");
            for (variable, place) in chain.into_iter().zip(0..) {
                assert_eq!((pc.lower(variable), pc.upper(variable)), (place, length as i64 + 1 + place));
            }
        }
    }
}

#[test]
fn a_chain_that_is_too_long_for_its_values_fails() {
    let mut model = Model::new();
    chain(&mut model, 2000, |model, x, y| model.post((x + 3).at_most(y)));
    let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
    assert_eq!(pc.propagate(), Err(Halt::Failed));
    assert!(pc.statistics().changes < 50 * 2000);
}
