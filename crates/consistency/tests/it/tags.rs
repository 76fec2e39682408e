//! Propagators and failures lead back to the user's constraints, and a state prints with the user's names.

use std::collections::BTreeSet;

use domains::{Bitset, Interval, Octagon, Store};
use lattice_core::{
    ConstraintTag, Domain, Formula, Formulas, IntegerSet, Model, Narrowing, RealInterval, Term, Terms,
    Variable, global,
};
use pc::Pc;

/// Constraints of every shape that runs from a watch list, several of each on the same variables, and some others.
fn shapes(model: &mut Model) -> Vec<Formula> {
    let ([x, y, z], [a, b, c, d]) =
        ([(); 3].map(|()| model.integer(0..=3)), [(); 4].map(|()| model.boolean()));
    vec![
        a.implies(b),
        (!a).implies(b),
        Formula::any([!a, b.into(), !c]),
        Formula::any([a, b, c, d]),
        Formula::any([a.into(), !b, c.into(), d.into()]),
        x.differs_from(y),
        x.differs_from(y + 1),
        x.differs_from(z),
        y.at_most(z + 1),
        y.at_most(z + 2),
        c.implies(x.less_than(z)),
        c.implies(x.at_most(1)),
        d.implies(x.at_most(2)),
        a.implies(x.at_least(1)),
        d.implies(x.at_least(2)),
        b.implies(z.equals(2)),
        d.implies(z.equals(1)),
        a.implies(y.differs_from(1)),
        c.implies(y.differs_from(2)),
        Term::linear([(2, a), (3, b), (2, c), (1, d)]).at_most(5),
        (x * y).equals(z),
        global::all_different_by_value([x + 0, y + 2, z + 1]),
        global::count([x, y, z], 1, a),
    ]
}

/// Fixes all variables at once, in every way, under a few constraints at a time. What is blamed must then be false.
fn blames_a_violated_constraint<D: Domain + Default>() {
    let mut blamed = BTreeSet::new();
    let count = shapes(&mut Model::new()).len();
    for first in 0..count {
        let mut model = Model::new();
        let formulas: Vec<Formula> = shapes(&mut model).into_iter().cycle().skip(first).take(3).collect();
        formulas.iter().for_each(|formula| model.post(formula));
        let mut pc = Pc::new(D::default(), &model).unwrap();
        let variables = Formula::all(&formulas).expression().variables();
        let sizes: Vec<i64> = variables.iter().map(|x| if x.index() < 3 { 4 } else { 2 }).collect();
        for mut code in 0..sizes.iter().product() {
            let point: Vec<i64> = sizes.iter().map(|size| (code % size, code /= size).0).collect();
            pc.save();
            let is_taken = variables
                .iter()
                .zip(&point)
                .all(|(x, value)| pc.assume(*x, Narrowing::Exactly(*value)).is_ok());
            if is_taken && pc.propagate().is_err() {
                let tag = pc.failed_constraint().unwrap_or_else(|| panic!("{point:?} of\n{model}"));
                let value = |x: Variable| point[variables.binary_search(&x).unwrap()].into();
                let mut alone = Model::new();
                alone.post(formulas[tag.index()].expression().substitute(value));
                assert!(
                    Pc::new(D::default(), &alone).unwrap().propagate().is_err(),
                    "{tag} at {point:?} of\n{model}"
                );
                blamed.insert((first + tag.index()) % count);
            }
            pc.restore();
            assert_eq!(pc.failed_constraint(), None);
        }
    }
    // A domain that takes a relation in refuses the values as they are assumed.
    assert!(blamed.len() >= count - if D::RELATIONAL { 2 } else { 0 }, "{blamed:?}");
}

#[test]
fn a_failure_is_blamed_on_a_constraint_that_is_violated() {
    blames_a_violated_constraint::<Store<Interval>>();
    blames_a_violated_constraint::<Store<Bitset>>();
    blames_a_violated_constraint::<Octagon>();
}

#[test]
fn a_variable_whose_values_are_all_barred_blames_a_disequality() {
    let mut model = Model::new();
    let (x, others) = (model.integer(0..=3), model.integers(3, 0..=9));
    let tags: Vec<_> = others.iter().map(|other| model.named("apart").post(x.differs_from(other))).collect();
    let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
    others
        .iter()
        .zip([7, 1, 2])
        .for_each(|(other, value)| pc.assume(*other, Narrowing::Exactly(value)).unwrap());
    pc.propagate().unwrap();
    pc.assume_within(x, &(1..=2).into()).unwrap();
    assert!(pc.propagate().is_err() && tags[1..].contains(&pc.failed_constraint().unwrap()));
}

#[test]
fn tags_follow_posting_and_backtracking() {
    let mut model = Model::new();
    let (x, y, b) =
        (model.named("x").integer([0, 2, 9]), model.named("y").integer(0..=9), model.named("b").boolean());
    model.post(x.at_most(y));
    let product = model.named("product").post((x * y).differs_from(5));
    let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
    let tags =
        |pc: &Pc<_>| (0..=pc.propagator_count()).map(|number| pc.constraint_of(number)).collect::<Vec<_>>();
    // The first propagator keeps the holes of a declaration.
    assert_eq!(tags(&pc), [None, Some(product), None]);

    pc.save();
    let late = pc.post_named("late", (x * y).at_least(1)).unwrap();
    assert_eq!((late, tags(&pc)), (ConstraintTag::new(2), vec![None, Some(product), Some(late), None]));
    pc.post_named("too much", y.at_least(10)).unwrap();
    assert_eq!(pc.to_string(), "failed at 'too much'");
    pc.restore();

    pc.assume_within(y, &IntegerSet::from([1, 3])).unwrap();
    assert_eq!(tags(&pc), [None, Some(product), None, None]);
    pc.save();
    // The second part fixes what the first has only noted, and the contradiction shows at the end of the batch.
    pc.post_named("switch", b.implies(x.at_most(1)) & b & x.at_least(2)).unwrap();
    assert_eq!(pc.to_string(), "failed at switch");
    pc.restore();
    assert!(pc.assume(y, Narrowing::AtLeast(4)).is_err());
    assert_eq!(pc.to_string(), "failed");
}

#[test]
fn a_state_prints_values_and_the_relations_that_the_domain_holds() {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.named(name).integer(0..=9));
    model.post(x.less_than(y) & y.less_than(z) & (x + z).at_most(10) & y.differs_from(5));
    let mut octagon = Pc::new(Octagon::<i64>::new(), &model).unwrap();
    octagon.propagate().unwrap();
    assert_eq!(
        octagon.to_string(),
        "x in 0..4, y in {1..4, 6..8}, z in 2..9, x - y <= -1, x - z <= -2, x + z <= 10, y - z <= -1"
    );

    let mut store = Pc::new(Store::<Bitset>::new(), &model).unwrap();
    store.assume(z, Narrowing::Exactly(7)).unwrap();
    store.propagate().unwrap();
    assert_eq!(format!("{store:#}"), "x in 0..3\ny in {1..4, 6}\nz = 7");

    let mut model = Model::new();
    let r = model.named("r").real(0.0..=4.0);
    let tag = model.named("root").post(r.square().at_most(4));
    let mut reals = Pc::new(Store::<RealInterval>::new(), &model).unwrap();
    reals.propagate().unwrap();
    assert_eq!(reals.to_string(), "r in [0.0, 2.0]");
    assert!((0..reals.propagator_count()).all(|number| reals.constraint_of(number) == Some(tag)));
}
