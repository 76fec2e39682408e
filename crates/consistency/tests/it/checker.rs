//! The checker of answers, against the oracle's evaluation on points.

use consistency::oracle::{Checker, Judgement, Oracle};
use lattice_core::{Assigned, Formula, Formulas, Model, RealInterval, RealUnary, Solution, Terms};

/// Each point differs from the one before in one variable or more, and follows a solution or a refusal.
#[test]
fn it_agrees_with_the_oracle_on_one_point_after_another() {
    let mut model = Model::new();
    let [x, y, z] = [-2..=2, -2..=1, -1..=2].map(|values| model.integer(values));
    model.post((x / y).at_most(z) | x.equals(0));
    model.post(y.differs_from(z));
    let (oracle, mut checker) = (Oracle::new(&model).unwrap(), Checker::new(&model).unwrap());
    let mut counts = [0; 2];
    for number in (0..125).chain((0..125).map(|step| step * 37 % 125)) {
        let values =
            [number / 25, number / 5 % 5, number % 5].map(|digit: i64| Assigned::Integer((digit - 2).into()));
        let is_solution = oracle.accepts(&Solution::from_iter(values.clone())).unwrap();
        let judgement = checker.check(&values);
        assert_eq!(
            (judgement == Judgement::Confirmed, judgement == Judgement::Undecided),
            (is_solution, false)
        );
        counts[usize::from(is_solution)] += 1;
    }
    assert!(counts.iter().all(|count| *count > 50), "{counts:?}");
}

#[test]
fn it_decides_a_box_only_as_the_oracle_decides_each_of_its_points() {
    let grid = [-1.0, -0.5, 0.0, 0.5, 1.0];
    let sides: Vec<&[f64]> = (1..=3).flat_map(|length| grid.windows(length)).collect();
    let real = |low, high| Assigned::Real(RealInterval::new(low, high).unwrap());
    let mut model = Model::new();
    let (x, y) = (model.real(-1.0..=1.0), model.real(-1.0..=1.0));
    let formulas: [Formula; 5] = [
        x.less_than(y),
        (x * y).equals(0.5),
        (x / y).at_most(9.0),
        x.differs_from(y).implies((x + y).at_least(1.0)),
        (x.apply(RealUnary::Floor) / x).at_least(1.0) & y.at_most(0.0) | x.equals(y),
    ];
    for formula in formulas.into_iter().flat_map(|formula| [formula.clone(), !formula]) {
        let mut model = model.clone();
        model.post(formula.clone());
        let (oracle, mut checker) = (Oracle::new(&model).unwrap(), Checker::new(&model).unwrap());
        for (xs, ys) in sides.iter().flat_map(|xs| sides.iter().map(move |ys| (xs, ys))) {
            let holds =
                |x: f64, y: f64| oracle.accepts(&Solution::from_iter([real(x, x), real(y, y)])).unwrap();
            let truths: Vec<bool> = xs.iter().flat_map(|x| ys.iter().map(|y| holds(*x, *y))).collect();
            let is_right = match checker.check(&[xs, ys].map(|side| real(side[0], side[side.len() - 1]))) {
                Judgement::Confirmed => !truths.contains(&false),
                Judgement::Breaks(0) => !truths.contains(&true),
                // The arithmetic is exact on the points of this grid.
                judgement => judgement == Judgement::Undecided && truths.len() > 1,
            };
            assert!(is_right, "{formula:?} on {xs:?} and {ys:?}");
        }
    }
}

#[test]
fn what_it_cannot_compute_is_undecided_and_what_is_missing_is_wrong() {
    let mut model = Model::new();
    let x = model.integer(0..);
    model.post((x * x * x).at_least(1));
    let mut checker = Checker::new(&model).unwrap();
    let at = |value: i64| [Assigned::Integer(value.into())];
    assert_eq!(checker.check(&at(i64::MAX)), Judgement::Undecided);
    assert_eq!(checker.check(&at(0)), Judgement::Breaks(0));
    assert_eq!(checker.check(&at(0)), Judgement::Breaks(0));
    assert_eq!(checker.check(&[]), Judgement::OutsideDeclaration(0));
    assert_eq!(checker.check(&at(2)), Judgement::Confirmed);
}
