//! Real systems from text to boxes: what is proved, what is not, and how a search ends.

use std::cell::Cell;
use std::f64::consts::PI;

use treillis::formats::{minibex, paving};
use treillis::lattice_core::BoxKind::{self, *};
use treillis::lattice_core::{Optimum, Paving};
use treillis::prelude::*;
use treillis::real::{self, Consistency, Extension, RealSolver, System, SystemError};

fn model(variables: &str, rest: &str) -> Model {
    let heading = if rest.starts_with('M') { "" } else { "Constraints" };
    minibex::parse(&format!("Variables {variables}; {heading} {rest}; end")).unwrap().into_parts().0
}

fn solve(variables: &str, rest: &str) -> Paving {
    RealSolver::new().solve(&model(variables, rest)).unwrap()
}

/// The kinds of the boxes that hold a point, up to the rounding of the point.
fn holders(paving: &Paving, point: &[f64]) -> Vec<BoxKind> {
    let holds = |(side, &value): (&RealInterval, &f64)| {
        side.low() - 1e-15 * value.abs() <= value && value <= side.high() + 1e-15 * value.abs()
    };
    paving
        .boxes
        .iter()
        .filter(|found| found.sides().iter().zip(point).all(holds))
        .map(|found| found.kind())
        .collect()
}

#[track_caller]
fn assert_roots(paving: &Paving, roots: &[&[f64]]) {
    assert!(paving.is_complete && paving.boxes.len() == roots.len(), "{paving:?}");
    roots.iter().for_each(|root| assert_eq!(holders(paving, root), [Unique], "{root:?} in {paving:?}"));
}

#[test]
fn every_contractor_finds_and_proves_the_same_roots() {
    use Consistency::*;
    let model = model("x in [-4,4]; y in [-4,4]", "x*(x - y) = 2; y*(1 + x) = 3");
    let newtons = [Extension::Natural, Extension::MeanValue].map(BoxNewton);
    let others = [
        Auto,
        Decomposition,
        Hc4,
        BoxBisection,
        BoxRelational(2.try_into().ok()),
        ByForm,
        Shaving,
        Newton,
        Linear,
    ];
    // The other two roots of x³ + x² − 5x − 2 are those of x² + 3x + 1, and one of them has y outside its domain.
    let x = (-3.0 - 5_f64.sqrt()) / 2.0;
    for consistency in others.into_iter().chain(newtons) {
        let paving = RealSolver::new().with_consistency(consistency).solve(&model).unwrap();
        assert_roots(&paving, &[&[2.0, 1.0], &[x, 3.0 / (1.0 + x)]]);
    }
}

#[test]
fn roots_on_the_edge_of_the_domain_are_proved() {
    assert_roots(&solve("x in [0,1]", "x^2 - x = 0"), &[&[0.0], &[1.0]]);
    assert_roots(&solve("x in [0,pi]", "sin(x) = 0"), &[&[0.0], &[PI]]);
    assert_roots(&solve("x in [0.1,1]", "x = 0.1"), &[&[0.1]]);
    assert_roots(&solve("x in [0,1]", "exp(x) + x = 1"), &[&[0.0]]);
    assert_roots(&solve("x in [0,4]", "sqrt(x) = 0"), &[&[0.0]]);
    assert_roots(
        &solve("x in [0,1]; y in [0,2]", "x*(y + 1) + x^2 = 0; y^2 + x = 2"),
        &[&[0.0, 2_f64.sqrt()]],
    );
    assert_roots(&solve("x in [1,1]; y in [0,2]", "x + y^2 = 3"), &[&[1.0, 2_f64.sqrt()]]);
    assert_roots(&solve("x in [1,2]; y in [1,2]", "x^2 + y^2 = 2; x*y = 1 + x - y"), &[&[1.0, 1.0]]);
}

#[test]
fn a_root_just_outside_the_domain_is_not_claimed() {
    for rest in ["x^2 = 1.0000000000000005", "x*x + x = 2.000000000000001"] {
        assert_eq!(solve("x in [0,1]", rest).of_kind(Unique).count(), 0, "{rest}");
    }
}

#[test]
fn roots_where_an_inequality_is_tight_are_proved() {
    assert_roots(&solve("x in [-9,9]", "x^2 = 4; x >= 2"), &[&[2.0]]);
    let root = 0.7_f64.sqrt();
    let symmetric = solve("x in [0,9]; y in [0,9]", "x^2 + 3*y^2 = 2.8; y^2 + 3*x^2 = 2.8; x <= y");
    assert_roots(&symmetric, &[&[root, root]]);
}

#[test]
fn extra_equations_and_strict_inequalities_are_respected() {
    assert_roots(&solve("x in [-9,9]", "x^2 = 4; x^3 = 8"), &[&[2.0]]);
    assert_roots(&solve("x in [-9,9]", "x^2 = 2; x^3 = 2.8284"), &[]);
    let mut model = Model::new();
    let x = model.real(-9.0..=9.0);
    model.post((x * x * x).equals(x) & x.less_than(1.0) & x.differs_from(0.0));
    assert_roots(&RealSolver::new().solve(&model).unwrap(), &[&[-1.0]]);
}

#[test]
fn scales_and_infinite_domains() {
    assert_roots(&solve("x in [-oo,oo]; y in [-oo,oo]", "x*y = 6; x + y = 5"), &[&[2.0, 3.0], &[3.0, 2.0]]);
    assert_roots(&solve("x in [-oo,oo]", "x^3 - 2*x^2 - x + 2 = 0"), &[&[-1.0], &[1.0], &[2.0]]);
    assert_roots(&solve("x in [-1e300,1e300]", "x^2 = 1e40"), &[&[-1e20], &[1e20]]);
    assert_roots(&solve("x in [0,1]", "ln(x) = ln(1e-30)"), &[&[1e-30]]);
    assert_roots(&solve("x in [-1,1]", "1e-200*x = 5e-201"), &[&[0.5]]);
    assert_roots(&solve("x in [0,2]", "(x - 1)*(x - 1.000001) = 0"), &[&[1.0], &[1.000001]]);
    let close = model("x in [0,2]", "(x - 1)*(x - 1.000000001) = 0");
    assert_roots(
        &RealSolver::new().with_precision(1e-12.try_into().unwrap()).solve(&close).unwrap(),
        &[&[1.0], &[1.000000001]],
    );
}

#[test]
fn nothing_is_proved_where_a_function_is_undefined_or_jumps() {
    let equations = [
        "x + sign(x) = 0.5",
        "x + sign(x) = 0",
        "x + 0*ln(x) = 0",
        "x + 1/x - 1/x = 0",
        "x*x/x = 0",
        "sin(x)/x = 1",
        "x + 0*sqrt(x - 1e-12) = 0",
        "atan2(x, -1) = 0",
        "1/tan(x + pi/2) = 0",
        "x^-1*x^2 = 0",
    ];
    for equation in equations {
        let paving = RealSolver::new()
            .with_precision(1e-6.try_into().unwrap())
            .solve(&model("x in [-1,1]", equation))
            .unwrap();
        assert!(paving.boxes.iter().all(|found| found.kind() == Unknown), "{equation}: {paving:?}");
    }
    for inequality in ["x/x >= 0", "sign(x) <= 2", "0*ln(abs(x)) <= 1", "abs(tan(x + pi/2)) >= 0"] {
        let paving = RealSolver::new()
            .with_precision(0.01.try_into().unwrap())
            .solve(&model("x in [-1,1]", inequality))
            .unwrap();
        assert!(!holders(&paving, &[0.0]).contains(&Inner), "{inequality}");
        assert_eq!(holders(&paving, &[0.3]), [Inner], "{inequality}");
    }
}

#[test]
fn a_multiple_root_is_one_unknown_box() {
    let paving = solve("x in [0,3]", "x^3 - 3*x^2 + 3*x - 1 = 0");
    assert_eq!((paving.boxes.len(), holders(&paving, &[1.0])), (1, vec![Unknown]));
    let tangent = solve("x in [-2,2]; y in [-2,2]", "x^2 + y^2 = 2; x + y = 2");
    assert_eq!((tangent.boxes.len(), holders(&tangent, &[1.0, 1.0]).len()), (1, 1));
}

#[test]
fn a_region_is_paved_from_inside_and_outside() {
    let ring = minibex::parse(include_str!("../../../../examples/models/ring.bch")).unwrap();
    let paving = RealSolver::new().with_precision(0.05.try_into().unwrap()).solve(ring.model()).unwrap();
    let area = |kind| paving.of_kind(kind).map(|sides| sides[0].width() * sides[1].width()).sum::<f64>();
    assert!(
        paving.is_complete
            && area(Inner) < 3.0 * PI
            && 3.0 * PI < area(Inner) + area(Unknown)
            && area(Unknown) < 1.0
    );
    assert!(paving.of_kind(Unknown).flatten().all(|side| side.width() < 0.05));
    for rest in ["x >= 0.5", "x = 0.5", "x*y >= 0; x >= 0.5"] {
        let paving = solve("x in [0,1]; y in [0,1]", rest);
        assert_eq!((paving.boxes.len(), paving.boxes[0].kind()), (1, Inner), "{rest}");
    }
}

#[test]
fn every_limit_leaves_a_curve_covered() {
    let circle = model("x in [-2,2]; y in [-2,2]", "x^2 + y^2 = 1");
    let (system, polls) = (System::new(&circle).unwrap(), Cell::new(0));
    let mut bounded = RealSolver::new().branch_and_prune(&system).with_capacity(30);
    bounded.run(&|| false);
    let counted = RealSolver::new().with_box_limit(5).solve(&circle).unwrap();
    assert_eq!(counted.of_kind(Unknown).count(), 5);
    let interrupted =
        RealSolver::new().solve_until(&circle, &|| polls.replace(polls.get() + 1) > 100).unwrap();
    for paving in [bounded.finish(), counted, interrupted] {
        assert!(!paving.is_complete && paving.boxes.len() < 2000);
        for angle in (0..100).map(f64::from) {
            assert!(!holders(&paving, &[angle.cos(), angle.sin()]).is_empty());
        }
    }
}

#[test]
fn endless_roots_are_found_from_zero_outward() {
    let paving = RealSolver::new().with_box_limit(4).solve(&model("x in [-oo,oo]", "sin(x) = 0.5")).unwrap();
    assert!(!paving.is_complete);
    assert_eq!(paving.of_kind(Unique).filter(|sides| sides[0].magnitude() < 100.0).count(), 4);
}

fn broyden(size: usize) -> Model {
    let mut model = Model::new();
    let x: Vec<_> = (0..size).map(|_| model.real(-100.0..=100.0)).collect();
    for i in 0..size {
        let band = (i.saturating_sub(5)..size.min(i + 2)).filter(|&j| j != i);
        model.post(
            (x[i] * (x[i].square() * 5.0 + 2.0) + 1.0).equals(Term::sum(band.map(|j| x[j] * (x[j] + 1.0)))),
        );
    }
    model
}

#[test]
fn work_on_a_banded_system_is_linear_and_repeats() {
    let [small, again, large] = [40, 40, 400].map(|size| RealSolver::new().solve(&broyden(size)).unwrap());
    assert_eq!(small, again);
    assert_eq!((large.boxes.len(), large.of_kind(Unique).count()), (1, 1));
    assert!(
        large.statistics.work < 20 * small.statistics.work,
        "{:?} {:?}",
        small.statistics,
        large.statistics
    );
}

#[track_caller]
fn assert_optimum(paving: &Paving, expected: f64) {
    let (Optimum::Minimum(value) | Optimum::Maximum(value)) = paving.optimum.unwrap();
    assert!(
        paving.is_complete && value.contains(expected) && value.width() < 2e-6 * expected.abs().max(1.0),
        "{paving:?}"
    );
    assert_eq!(paving.of_kind(Feasible).count(), 1);
}

#[test]
fn optima_are_enclosed_with_a_feasible_box() {
    let can = minibex::parse(include_str!("../../../../examples/models/tin-can.bch")).unwrap();
    let paving = RealSolver::new().solve(can.model()).unwrap();
    assert_optimum(&paving, 6.0 * PI * (500.0 / PI).powf(2.0 / 3.0));
    let &[radius, height] = paving.boxes[0].sides() else { panic!() };
    assert!((RealInterval::PI * radius * radius * height).contains(1000.0) && radius.width() < 1e-9);
    assert_optimum(&solve("x in [-9,9]; y in [-9,9]", "Maximize x + y; Constraints x^2 + y^2 <= 2"), 2.0);
    assert_optimum(&solve("x in [-oo,oo]", "Minimize x^4 - 2*x^2; Constraints x <= 9"), -1.0);
    assert_optimum(&solve("x in [-1,4]", "Minimize sqrt(x) + x; Constraints x <= 9"), 0.0);
    assert_optimum(
        &solve("x in [0,3]; y in [0,3]", "Minimize (x + 1)^2 + (y + 1)^2; Constraints x*y = 0"),
        2.0,
    );
    let named = RealSolver::new().with_consistency(Consistency::Hc4);
    assert_optimum(&named.solve(&model("x in [0,7]", "Minimize sin(x); Constraints x <= 9")).unwrap(), -1.0);
}

#[test]
fn an_optimisation_without_an_answer_says_so() {
    let infeasible = solve("x in [0,1]", "Minimize x; Constraints x^2 = 2");
    assert_eq!(
        (infeasible.optimum, infeasible.boxes.len()),
        (Some(Optimum::Minimum(RealInterval::EMPTY)), 0)
    );
    let camel = model("x in [-9,9]; y in [-9,9]", "Minimize x^4 - 2*x^2 + x*y + y^2; Constraints x <= 9");
    let stopped = RealSolver::new().solve_until(&camel, &|| true).unwrap();
    assert!(
        !stopped.is_complete
            && matches!(stopped.optimum, Some(Optimum::Minimum(value)) if value.contains(-81.0 / 64.0))
    );
}

#[test]
fn other_models_are_refused_or_relaxed() {
    let mut model = Model::new();
    let x = model.real(0.0..=9.0);
    model.post(x.at_most(1.0) | x.at_least(2.0));
    assert_eq!(RealSolver::new().solve(&model), Err(SystemError::UnsupportedConstraint(0)));
    let n = model.integer(0..=9);
    model.post((x * x).equals(n) & x.at_most(2.5));
    assert_eq!(RealSolver::new().solve(&model), Err(SystemError::NotReal(1)));
    assert_eq!(System::relaxation(&model).unwrap().constraint_count(), 2);
}

#[test]
fn probing_leaves_a_domain_unchanged_and_shaving_reaches_the_hull() {
    let mut model = Model::new();
    let (x, y) = (model.integer(-20..=20), model.integer(-20..=20));
    model.post((x * x - x * 3).equals(y) & y.at_most(4));
    let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
    pc.propagate().unwrap();
    let before = [x, y].map(|variable| pc.project_real(variable));
    assert!(
        !real::probe(&mut pc, x, RealInterval::from_i64(5))
            && real::probe(&mut pc, x, RealInterval::from_i64(4))
    );
    assert_eq!([x, y].map(|variable| pc.project_real(variable)), before);
    real::shave(&mut pc, &[x, y], real::Resolution::Canonical).unwrap();
    assert_eq!([x, y].map(|variable| (pc.lower(variable), pc.upper(variable))), [(-1, 4), (-2, 4)]);
}

#[test]
fn printed_bounds_round_outward() {
    let mut bits = 1_u64;
    let random = std::iter::repeat_with(|| {
        bits = bits.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        f64::from_bits(bits)
    });
    let special =
        [0.0, 0.1, 1.0, -1.0, 1e23, 1e-5, 1e15, 0.999_999_999_9, f64::MAX, 5e-324, 1_f64.next_down()];
    for value in random.take(300).chain(special).filter(|value| value.is_finite()) {
        let interval = RealInterval::new(value, value).unwrap();
        let bounds =
            |text: &str| text.trim_matches(['[', ']']).split(", ").map(str::to_owned).collect::<Vec<_>>();
        let json = bounds(&paving::json_interval(interval));
        assert!(json.iter().all(|text| text.parse() == Ok(value)), "{json:?}");
        let wide = RealInterval::new(value, (value + value.abs() * 1e-4).min(f64::MAX)).unwrap();
        for (texts, interval) in [(json, interval), (bounds(&paving::readable_interval(wide)), wide)] {
            let [low, high] = [0, 1].map(|end| RealInterval::from_decimal(&texts[end]).unwrap());
            assert!(low.high() <= interval.low() && interval.high() <= high.low(), "{texts:?}");
        }
    }
}
