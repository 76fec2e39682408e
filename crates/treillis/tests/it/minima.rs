//! Minimisation over the reals with whole variables, dependent equations and missing bounds.
//!
//! Each random problem is built around its minimum, by the conditions of Karush, Kuhn and Tucker, or has it
//! found by enumeration. Numbers are counted in tenths, so those minima are exact.

use fastrand::Rng;
use treillis::formats::{minibex, paving};
use treillis::lattice_core::{BoxKind, OpenGap, Paving, RealInterval};
use treillis::parallel::{Checkpoint, Parallelism};
use treillis::real::RealSolver;
use treillis::search::Limits;

fn solve(variables: &str, objective: &str, constraints: &str) -> Paving {
    let constraints =
        if constraints.is_empty() { String::new() } else { format!("Constraints {constraints};") };
    let text = format!("Variables {variables}; Minimize {objective}; {constraints} end");
    // A search that would not end fails its test instead.
    let polls = std::cell::Cell::new(0);
    let gives_up = || polls.replace(polls.get() + 1) > 20_000;
    RealSolver::new().solve_until(minibex::parse(&text).unwrap().model(), &gives_up).unwrap()
}

#[track_caller]
fn assert_minimum(variables: &str, objective: &str, constraints: &str, minimum: f64) -> Vec<RealInterval> {
    let paving = solve(variables, objective, constraints);
    let enclosure = paving.optimum.unwrap().enclosure();
    let (problem, scale) = (format!("{variables} | {objective} | {constraints}"), minimum.abs().max(1.0));
    // `minimum` is itself rounded.
    let holds = enclosure.low() <= minimum && minimum <= enclosure.high() + 1e-15 * scale;
    assert!(holds && enclosure.width() < 1.1e-6 * scale, "{problem}: {minimum} and {paving:?}");
    assert!(paving.is_complete && paving.is_gap_reached(), "{problem}: {paving:?}");
    paving.of_kind(BoxKind::Feasible).next().unwrap().to_vec()
}

fn tenths(value: i64) -> String {
    format!("({value}e-1)")
}

fn sum(weights: &[i64]) -> String {
    let terms = weights.iter().enumerate().map(|(index, &weight)| format!("{}*x{index}", tenths(weight)));
    terms.collect::<Vec<_>>().join(" + ")
}

fn dot(first: &[i64], second: &[i64]) -> i64 {
    first.iter().zip(second).map(|(x, y)| x * y).sum()
}

fn vector(random: &mut Rng, length: usize, size: i64) -> Vec<i64> {
    (0..length).map(|_| random.i64(-size..=size)).collect()
}

/// Linear constraints and bounds that hold at `point`, many of them tightly and some equations twice over. Gives
/// the declarations, the constraints, and a gradient that makes the point a minimum of a convex objective.
fn constraints_around(random: &mut Rng, point: &[i64]) -> (String, String, Vec<i64>) {
    let (mut gradient, mut variables) = (vec![0; point.len()], Vec::new());
    for (index, value) in point.iter().enumerate() {
        let (range, push) = match random.u8(..4) {
            0 => (format!("[{value}, oo]"), random.i64(0..9)),
            1 => (format!("[-oo, {value}]"), -random.i64(0..9)),
            2 => (format!("[{}, oo]", value - 1), 0),
            _ => ("[-oo, oo]".into(), 0),
        };
        variables.push(format!("x{index} in {range}"));
        gradient[index] += push;
    }
    let (mut rows, mut total) = (Vec::new(), vec![0; point.len()]);
    for _ in 0..random.usize(1..=2 * point.len()) {
        let row = vector(random, point.len(), 19);
        let (relation, slack, multiplier) = match random.u8(..4) {
            0 => ("=", 0, random.i64(-3..=3)),
            1 => (">=", random.i64(1..30), 0),
            _ => (">=", 0, random.i64(0..=3)),
        };
        rows.push(format!("{} {relation} {}", sum(&row), tenths(dot(&row, point) - slack)));
        for (index, weight) in row.iter().enumerate() {
            gradient[index] += multiplier * weight;
            total[index] += if relation == "=" { 3 * weight } else { 0 };
        }
    }
    rows.push(format!("{} = {}", sum(&total), tenths(dot(&total, point))));
    (variables.join("; "), rows.join("; "), gradient)
}

#[test]
fn degenerate_linear_programs_with_missing_bounds_are_solved() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let point = vector(random, 2 + seed as usize % 5, 9);
        let (variables, constraints, gradient) = constraints_around(random, &point);
        assert_minimum(&variables, &sum(&gradient), &constraints, dot(&gradient, &point) as f64 / 10.0);
    }
}

#[test]
fn convex_quadratics_are_solved_even_if_singular() {
    for seed in 0..25 {
        let random = &mut Rng::with_seed(seed);
        let size = 2 + seed as usize % 5;
        let point = vector(random, size, 5);
        let (variables, constraints, mut linear) = constraints_around(random, &point);
        // The matrix is Σ v·vᵀ, and the objective has all its products written out.
        let columns: Vec<Vec<i64>> =
            (0..size).map(|_| vector(random, 1 + seed as usize % (size + 1), 3)).collect();
        let (mut objective, mut minimum) = (String::new(), 0);
        for (row, column) in (0..size * size).map(|entry| (entry / size, entry % size)) {
            let weight = dot(&columns[row], &columns[column]);
            objective += &format!("{}*x{row}*x{column} + ", tenths(weight));
            linear[row] -= 2 * weight * point[column];
            minimum += weight * point[row] * point[column];
        }
        let minimum = (minimum + dot(&linear, &point)) as f64 / 10.0;
        assert_minimum(&variables, &(objective + &sum(&linear)), &constraints, minimum);
    }
}

#[test]
fn mixed_integer_minima_agree_with_enumeration() {
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        let [costs, row, link] = [(); 3].map(|()| vector(random, 3, 19));
        let (product, square, most) = (random.i64(-9..=9), random.i64(-9..=9), random.i64(-40..20));
        // The real variable y is tied to the whole ones by an equation, which is stated twice.
        let value = |x: &[i64]| {
            let y = dot(&link, x) + product * x[0] * x[1];
            (dot(&row, x) <= most).then(|| 100 * dot(&costs, x) + square * y * y)
        };
        let least = (0..125).filter_map(|code| value(&[code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2])).min();
        let variables = "x0 in [-2, 2]; x1 in [-2.5, 2]; x2 in [-2, 2.9]; y";
        let objective = format!("{} + {}*y^2", sum(&costs), tenths(square));
        let y = format!("{} + {}*x0*x1", sum(&link), tenths(product));
        let constraints = format!(
            "integer(x0); integer(x1); integer(x2); {} <= {}; y = {y}; 0.3*({y}) = 0.3*y",
            sum(&row),
            tenths(most)
        );
        match least {
            Some(least) => {
                let sides = assert_minimum(variables, &objective, &constraints, least as f64 / 1000.0);
                let whole: Vec<i64> = sides[..3].iter().map(|side| side.low() as i64).collect();
                assert!(sides[..3].iter().all(|side| side.is_point()) && value(&whole) == Some(least));
            }
            None => {
                assert!(solve(variables, &objective, &constraints).optimum.unwrap().enclosure().is_empty())
            }
        }
    }
}

#[test]
fn a_coercive_polynomial_is_no_lower_on_a_grid_than_its_enclosure() {
    for seed in 0..12 {
        let weights = vector(&mut Rng::with_seed(seed), 4, 30);
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| weights[index] as f64 / 10.0);
        let paving = solve("x; y", &format!("x^4 + y^6 + ({a})*x*y + ({b})*x^2*y + ({c})*y^3 + ({d})*x"), "");
        let value =
            |x: f64, y: f64| x.powi(4) + y.powi(6) + a * x * y + b * x * x * y + c * y.powi(3) + d * x;
        let grid =
            (0..6400).map(|code| value(f64::from(code % 80 - 40) / 16.0, f64::from(code / 80 - 40) / 16.0));
        let (least, enclosure) = (grid.fold(f64::INFINITY, f64::min), paving.optimum.unwrap().enclosure());
        assert!(paving.is_gap_reached() && enclosure.low() <= least, "{weights:?}: {least} and {paving:?}");
        let best = paving.boxes[0].sides();
        assert!((value(best[0].low(), best[1].low()) - enclosure.high()).abs() < 1e-9);
    }
}

#[test]
fn dependent_nonlinear_equations_are_proved_to_follow() {
    let root = 5_f64.sqrt();
    assert_minimum("x; y", "x + 2*y", "(x^2 + y^2)^2 = 1; x^2 + y^2 = 1", -root);
    assert_minimum("x; y", "x + 2*y", "sqrt(x^2 + y^2) = 0.1; x^2 + y^2 = 0.01", -root / 10.0);
    assert_minimum("t in [0, 6]; x; y", "x + 2*y", "x = cos(t); y = sin(t); x^2 + y^2 = 1", -root);
    assert_minimum("x in [0.1, 9]; y in [0.1, 9]", "x + 5*y", "x*y = 1; x^2*y = x; 1/x = y", 2.0 * root);
    assert_minimum("x; y; z", "x^2 + y^2 + z^2", "x*y = 3; x*z = 4; 4*y^2 = 3*y*z", 10.0);
    assert_minimum("x; y", "x^2 + 2*y^2", "x + y <= 0.3; x + y >= 0.3", 0.06);
}

#[test]
fn variables_need_no_bounds() {
    assert_minimum("x; y", "x + y", "x*y >= 4; x >= 0", 4.0);
    assert_minimum("x; y", "x + y", "x^2 + x*y + y^2 <= 3", -2.0);
    assert_minimum("x", "x^2 - 3*abs(x)", "", -2.25);
    assert_minimum("x in [0, oo]; y in [0, oo]; z in [0, oo]", "x*y + 2*x*z + 2*y*z", "x*y*z = 4", 12.0);
    assert_minimum("x", "exp(x) - x", "", 1.0);
    assert_minimum("x; y", "abs(x - 1) + abs(x + y) + 2*abs(y - 3)", "", 4.0);
    assert_minimum("x in [0, oo]; y in [0, oo]", "-x^2 - y^2", "x - 0.5*y <= 4; y - 0.5*x <= 4", -128.0);
    assert_minimum("x; y; z", "-x*y - y*z - x*z", "x + y + z = 3", -3.0);
    assert_minimum("x in [0, oo]", "x*ln(x)", "", -(-1_f64).exp());
    assert_minimum(
        "x in [0, oo]; y in [0, oo]",
        "-x - y",
        "integer(x); x - 0.5*y <= 4; y - 0.5*x <= 4.2",
        -16.2,
    );
}

#[test]
fn what_nearly_has_a_solution_has_none() {
    for constraints in [
        "x + y = 1; x + y = 1.00000000000000000001",
        "x^2 + y^2 = 1; 0.1*x^2 + 0.1*y^2 = 0.10000000000000000001",
        "x - 0.3*y >= 1; 0.3*y - 0.7*z >= 0; 0.7*z - x >= -0.9",
        "integer(x); integer(y); 3*x - 3*y >= 1; 3*x - 3*y <= 2",
        "integer(x); integer(y); integer(z); x - 2*y = 1; x = 2*z",
        "y >= x^2 + 1; y <= x",
    ] {
        let paving = solve("x; y; z", "x", constraints);
        assert!(paving.is_gap_reached() && paving.optimum.unwrap().enclosure().is_empty(), "{constraints}");
    }
    // Nothing refutes these, but no point may be proved either.
    for constraints in ["x + y <= 1; x + y >= 1.00000000000000000001", "x + y <= 1; x + y > 1"] {
        assert!(solve("x in [0, 1]; y in [0, 1]", "x", constraints).boxes.is_empty(), "{constraints}");
    }
    assert!(solve("x in [0, 0.1]; y in [0, 1]", "y", "x >= 0.10000000000000000001 + y^2").boxes.is_empty());
}

#[test]
fn an_open_gap_has_its_reason() {
    for (objective, constraints, reason) in [
        ("-x - y", "x - y <= 1; y - 2*x <= 3", OpenGap::Unbounded),
        ("-x", "3*x - 7*y = 1; integer(x); integer(y)", OpenGap::Unbounded),
        ("x^2 + 3*x*y + y^2", "", OpenGap::Unbounded),
        ("ln(x)", "x <= 1; y = 0", OpenGap::NoFiniteBound),
        ("x", "(x^2 - 2)^2 = 0; y = 0", OpenGap::NoProvedPoint),
        ("x", "(x^2 - 2)^2*(x - 3) = 0; y = 0", OpenGap::Precision),
    ] {
        let paving = solve("x; y", objective, constraints);
        assert_eq!(
            (paving.open_gap, paving.is_gap_reached()),
            (Some(reason), false),
            "{objective} | {constraints}"
        );
        let mut json = Vec::new();
        paving::write_json(&mut json, &["x", "y"], &paving).unwrap();
        let expected = format!(r#""gap_reached": false, "gap_reason": "{}","#, reason.name());
        assert!(String::from_utf8(json).unwrap().contains(&expected));
    }
    // The term that cancels still keeps x from falling.
    assert!(solve("x", "x + 0*sqrt(x + 1)", "").optimum.unwrap().enclosure().contains(-1.0));
    let instance = minibex::parse("Variables x; y; Minimize x^4 + y^4 - 4*x*y; end").unwrap();
    let stopped = RealSolver::new().solve_until(instance.model(), &|| true).unwrap();
    assert_eq!((stopped.is_complete, stopped.open_gap), (false, Some(OpenGap::Limit)));
}

#[test]
fn threads_and_checkpoints_keep_the_minimum_and_the_reason() {
    let whole = "integer(x); integer(y); 0.6*x + 0.4*y <= 2.5; 2*y - x <= 4.5; x >= 0";
    for (constraints, reason) in [(whole, None), ("integer(x); x - y <= 0.5", Some(OpenGap::Unbounded))] {
        let text = format!("Variables x; y; Maximize 5*x + 4*y; Constraints {constraints}; y >= 0; end");
        let (instance, folder) = (minibex::parse(&text).unwrap(), tempfile::tempdir().unwrap());
        let parallelism = Parallelism::new()
            .with_threads(3.try_into().unwrap())
            .with_checkpoint(Checkpoint::new(folder.path().join("search")));
        // The last run only reads what the one before it has saved.
        for nodes in [0, u64::MAX, u64::MAX] {
            let limits = Limits::new().with_nodes(nodes);
            let paving =
                RealSolver::new().solve_in_parallel(instance.model(), &limits, &parallelism, |_| {}).unwrap();
            let maximum = paving.optimum.unwrap().enclosure();
            assert!(maximum.contains(if reason.is_some() { f64::MAX } else { 22.0 }), "{paving:?}");
            assert!(paving.is_complete || nodes == 0);
            assert_eq!(paving.open_gap, if paving.is_complete { reason } else { Some(OpenGap::Limit) });
        }
    }
}
