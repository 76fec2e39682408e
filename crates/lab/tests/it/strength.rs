use std::time::Duration;

use lab::{Contender, Drawing, Problem, Strength, Verdict};
use treillis::prelude::*;
use treillis::real::Hc4;

use crate::common::{ROOTS, altered, flatzinc, product, ready, study};

fn idle() -> Contender {
    altered("idle", |model, _| drop(model.take_constraints()))
}

fn disequality(top: i64) -> Problem {
    flatzinc("ne", &format!("var 1..{top}: x; var 1..{top}: y;"), "int_ne(x, y)", "satisfy")
}

/// Four values make ten ranges. A value is removable when the other side is fixed to it, and an interval keeps it
/// when it is interior. Of the 20 pairs of a range and a member, 4 are the member alone, 12 have it at an end, and
/// 4 have it inside.
#[test]
fn a_disequality_counted_by_hand() {
    let study = study(
        &Strength::new([disequality(4)])
            .with_contender(ready("interval"))
            .with_contender(ready("bitset"))
            .with_contender(idle()),
    );
    assert_eq!((study.drawing, study.boxes, study.enumerated, study.infeasible), (Drawing::All, 100, 100, 4));
    let figures = |at: usize| {
        let score = &study.configurations[at];
        (
            score.optimal.count,
            score.optimal_bounds.count,
            score.removed.unwrap().value,
            score.missed_failures.count,
        )
    };
    assert_eq!(figures(0), (100 - 2 * 4, 100, 12.0 / 16.0, 0));
    assert_eq!(figures(1), (100, 100, 1.0, 0));
    assert_eq!(figures(2), (100 - 2 * 16 - 4, 100 - 2 * 12 - 4, 0.0, 4));
    assert_eq!(study.configurations[0].optimal.share.unwrap().interval, None);

    let pair = &study.pairs[0];
    assert_eq!((pair.verdict, pair.equal.count, pair.second_ahead.count), (Verdict::Weaker, 92, 8));
    assert_eq!(pair.first_witness, None);
    let mut given: Vec<_> =
        pair.second_witness.iter().flat_map(|witness| &witness.sides).map(|side| &*side.given).collect();
    given.sort_by_key(|values| values.len());
    assert!(given == ["2", "1..3"] || given == ["3", "2..4"], "{given:?}");
}

/// The boxes without a solution, those with nothing to remove, and those whose bounds are all supported.
fn count_by_loops(holds: fn(i64, i64, i64) -> bool) -> [u64; 3] {
    let ranges: Vec<Vec<i64>> =
        (-1..=2).flat_map(|low| (low..=2).map(move |high| (low..=high).collect())).collect();
    let mut counts = [0; 3];
    for sides in (0..1000).map(|number| [number % 10, number / 10 % 10, number / 100].map(|at| &ranges[at])) {
        let points = sides[0]
            .iter()
            .flat_map(|&x| sides[1].iter().flat_map(move |&y| sides[2].iter().map(move |&z| [x, y, z])));
        let solutions: Vec<_> = points.filter(|&[x, y, z]| holds(x, y, z)).collect();
        let is_supported = |at: usize, value: i64| solutions.iter().any(|solution| solution[at] == value);
        counts[0] += u64::from(solutions.is_empty());
        counts[1] += u64::from((0..3).all(|at| sides[at].iter().all(|value| is_supported(at, *value))));
        counts[2] += u64::from(
            (0..3).all(|at| is_supported(at, sides[at][0]) && is_supported(at, *sides[at].last().unwrap())),
        );
    }
    counts
}

#[test]
fn the_best_result_agrees_with_plain_loops() {
    type Case = (&'static str, fn(i64, i64, i64) -> bool);
    let cases: [Case; 10] = [
        ("int_times(x, y, z)", |x, y, z| x * y == z),
        ("int_times(x, x, z); int_le(y, x)", |x, y, z| x * x == z && y <= x),
        ("int_div(x, y, z)", |x, y, z| y != 0 && x / y == z),
        ("int_mod(x, y, z)", |x, y, z| y != 0 && x % y == z),
        ("int_pow(x, y, z)", |x, y, z| if y < 0 { x != 0 && 1 / x == z } else { x.pow(y as u32) == z }),
        ("int_lin_eq([2, -3, 2], [x, y, z], 1)", |x, y, z| 2 * x - 3 * y + 2 * z == 1),
        ("int_max(x, y, z); int_ne(x, z)", |x, y, z| x.max(y) == z && x != z),
        ("int_abs(x, y); int_lt(z, y)", |x, y, z| x.abs() == y && z < y),
        ("array_var_int_element(x, [y, 0], z)", |x, y, z| (x == 1 && y == z) || (x == 2 && z == 0)),
        ("array_int_element(x, [2, -1], y); set_in(z, {-1, 1})", |x, y, z| {
            [(1, 2), (2, -1)].contains(&(x, y)) && z.abs() == 1
        }),
    ];
    for (constraints, holds) in cases {
        let problem = flatzinc("case", "var -1..2: x; var -1..2: y; var -1..2: z;", constraints, "satisfy");
        let study = study(&Strength::new([problem]).with_contender(idle()).with_contender(ready("interval")));
        let idle = &study.configurations[0];
        assert_eq!(
            [study.infeasible, idle.optimal.count, idle.optimal_bounds.count],
            count_by_loops(holds),
            "{constraints}"
        );
        assert_eq!((study.enumerated, study.configurations[1].unsound), (1000, 0), "{constraints}");
    }
}

#[test]
fn arithmetic_multiplication_has_a_smallest_witness() {
    let study = study(&Strength::new([product("product", "satisfy")]));
    let names: Vec<_> = study.configurations.iter().map(|score| &*score.name).collect();
    assert_eq!(names, ["interval", "bitset", "interval+arithmetic", "bitset+arithmetic"]);
    assert_eq!((study.boxes, study.configurations[0].optimal_bounds.count), (3 * 3 * 10, 90));
    let pair = study.pairs.iter().find(|pair| pair.first == names[0] && pair.second == names[2]).unwrap();
    assert_eq!(pair.verdict, Verdict::Stronger);
    // With a factor fixed, arithmetic is exact. So both have two values, and c has five or seven as a bound.
    let sides = &pair.first_witness.as_ref().unwrap().sides;
    assert_eq!([&*sides[0].given, &*sides[1].given], ["2..3"; 2]);
    assert!(sides[2].given.contains(['5', '7']), "{sides:?}");
}

#[test]
fn contenders_can_be_incomparable() {
    let problem = flatzinc("two", "var 1..3: x; var 1..3: y;", "int_le(x, 2); int_le(y, 2)", "satisfy");
    let first = altered("first", |model, _| {
        let kept = model.take_constraints().remove(0);
        model.post(kept.formula);
    });
    let second = altered("second", |model, _| {
        let kept = model.take_constraints().remove(1);
        model.post(kept.formula);
    });
    let pair = study(&Strength::new([problem]).with_contender(first).with_contender(second)).pairs.remove(0);
    // Of six ranges, three lack the value 3, and one is that value alone, on which a contender fails.
    assert_eq!((pair.verdict, pair.equal.count), (Verdict::Incomparable, 3 * 3 + 1));
    assert_eq!((pair.first_ahead.count, pair.second_ahead.count), (3 * 5, 3 * 5));
    assert!(pair.first_witness.is_some() && pair.second_witness.is_some());
}

#[test]
fn a_lost_solution_is_reported() {
    let wrong = altered("wrong", |model, x| model.post(x[0].less_than(x[1])));
    let score = study(&Strength::new([disequality(2)]).with_contender(wrong)).configurations.remove(0);
    // The boxes that hold the point (2, 1).
    assert_eq!(score.unsound, 2 * 2);
    let given: Vec<_> = score.unsound_witness.unwrap().sides.into_iter().map(|side| side.given).collect();
    assert_eq!(given, ["2", "1"]);
}

#[test]
fn confidence_intervals_hold_the_exact_figures_about_as_often_as_they_claim() {
    let experiment = Strength::new([disequality(4)]).with_contender(ready("interval"));
    let mut held = [0; 2];
    for seed in 0..60 {
        let study = study(&experiment.clone().with_samples(90.try_into().unwrap()).with_seed(seed));
        let score = &study.configurations[0];
        assert_eq!((study.drawing, study.boxes), (Drawing::Uniform, 90));
        for (at, (estimate, exact)) in
            [(score.optimal.share, 0.92), (score.removed, 0.75)].into_iter().enumerate()
        {
            let [low, high] = estimate.unwrap().interval.unwrap();
            assert!(high - low < 0.5);
            held[at] += usize::from(low <= exact && exact <= high);
        }
    }
    assert!(held.iter().all(|count| (52..=60).contains(count)), "{held:?}");
}

#[test]
fn a_sampled_witness_is_shrunk() {
    let study = study(
        &Strength::new([disequality(30)])
            .with_contender(ready("bitset"))
            .with_contender(ready("interval"))
            .with_samples(300.try_into().unwrap()),
    );
    let sides = &study.pairs[0].first_witness.as_ref().unwrap().sides;
    let count = |values: &str| {
        values
            .split_once("..")
            .map_or(1, |(low, high)| high.parse::<i64>().unwrap() - low.parse::<i64>().unwrap() + 1)
    };
    assert_eq!(count(&sides[0].given) * count(&sides[1].given), 3);
}

#[test]
fn holes_and_sets_are_drawn() {
    let holes = study(&Strength::new([disequality(3)]).with_contender(ready("bitset")).with_holes());
    assert_eq!((holes.boxes, holes.infeasible, holes.configurations[0].optimal.count), (7 * 7, 3, 49));
    let problem = flatzinc("sets", "var set of 1..2: s; var set of 1..2: t;", "set_subset(s, t)", "satisfy");
    let sets = study(&Strength::new([problem]).with_contender(ready("bitset")));
    // Of the nine states of a member in two sets, only "in s, out of t" has no solution.
    assert_eq!((sets.boxes, sets.infeasible), (81, 81 - 8 * 8));
}

#[test]
fn past_the_budget_a_search_stands_in() {
    let experiment =
        Strength::new([product("product", "satisfy")]).with_contender(ready("interval+arithmetic"));
    let (exact, searched) = (study(&experiment), study(&experiment.clone().with_budget(0)));
    assert_eq!((exact.enumerated, searched.enumerated), (90, 0));
    assert_eq!(searched.configurations[0].optimal, exact.configurations[0].optimal);
    assert!(exact.configurations[0].optimal.count < 90);
}

#[test]
fn unbounded_and_huge_domains_are_sampled() {
    let variables =
        "var int: a; var 1000000000000000000000..1000000000000000000009: b; var 0..9000000000000000000: c;";
    let problem = flatzinc("wide", variables, "int_le(a, b); int_ne(a, c)", "satisfy");
    let study = study(
        &Strength::new([problem])
            .with_contender(ready("bigint"))
            .with_samples(20.try_into().unwrap())
            .with_budget(2000),
    );
    assert_eq!((study.drawing, study.boxes, &*study.cut["a"]), (Drawing::Focused, 20, "-100..100"));
    assert_eq!(study.configurations[0].unsound, 0);
}

#[test]
fn real_contractors_are_ordered() {
    let own = Contender::contractor("own", Hc4::new);
    let experiment = Strength::new([Problem::text("roots.bch", ROOTS)])
        .with_contender(ready("hc4"))
        .with_contender(own)
        .with_contender(ready("shaving"));
    let study = study(&experiment.with_samples(30.try_into().unwrap()));
    assert_eq!((study.enumerated, study.tolerance), (0, Some(0.01)));
    assert_eq!((study.verdict(0, 1), study.verdict(0, 2)), (Some(Verdict::Equal), Some(Verdict::Weaker)));
    assert!((1..30).contains(&study.infeasible));
}

#[test]
fn a_slow_fixpoint_ends_at_the_time_limit() {
    let variables = "var 0..1000000000000000: x; var 0..1000000000000000: y;";
    let problem = flatzinc("creep", variables, "int_lt(x, y); int_lt(y, x)", "satisfy");
    let study = study(
        &Strength::new([problem])
            .with_contender(ready("interval"))
            .with_time_limit(Duration::from_millis(100)),
    );
    assert!(study.error.is_none() && study.boxes < study.planned);
}

#[test]
fn enumeration_and_propagators_agree_on_what_the_globals_mean() {
    use treillis::lattice_core::global::{self, Automaton, Empty};
    type Case = fn(&[Variable]) -> Formula;
    let cases: [Case; 15] = [
        |x| global::all_different(x),
        |x| global::table(x, [[0, 1, 2], [2, 2, -1]]),
        |x| global::regular(x, Automaton::new(0, [1], [(0, 1, 1), (1, 0, 0), (1, 2, 1)])),
        |x| global::cumulative([(x[0], x[1], x[2]), (x[1], x[2], x[0])], 2),
        |x| global::disjunctive([(x[0], x[1]), (x[1], x[2])], Empty::Anywhere),
        |x| global::disjunctive([(x[0], x[1]), (x[2], x[1])], Empty::Outside),
        |x| {
            global::non_overlapping(
                [([x[0], x[1]], [x[2], x[2]]), ([x[1], x[0]], [x[1], x[2]])],
                Empty::Outside,
            )
        },
        |x| {
            global::non_overlapping(
                [([x[0], x[1]], [x[2], x[0]]), ([x[1], x[0]], [x[1], x[2]])],
                Empty::Anywhere,
            )
        },
        |x| global::circuit(x),
        |x| global::subcircuit(x),
        |x| global::inverse([x[0], x[1]], [x[2], x[1]]),
        |x| global::cardinality([x[0], x[1]], [(1, x[2])]),
        |x| global::count([x[0], x[1]], x[1], x[2]),
        |x| global::lexicographic_less([x[0], x[1]], [x[1], x[2]]),
        |x| global::minimum([x[0], x[1]], x[2]) | global::maximum([x[0], x[2]], x[1]),
    ];
    for (number, case) in cases.into_iter().enumerate() {
        // A value that only the enumeration takes for supported would show as a lost solution, once for the
        // formula and once for its negation.
        for is_negated in [false, true] {
            let mut model = Model::new();
            let formula = case(&model.integers(3, -1..=2));
            model.post(if is_negated { !formula } else { formula });
            let study =
                study(&Strength::new([Problem::model("global", model)]).with_contender(ready("interval")));
            assert_eq!((study.enumerated, study.configurations[0].unsound), (1000, 0), "case {number}");
            assert!((1..1000).contains(&study.infeasible), "case {number}");
        }
    }
}

#[test]
fn contenders_are_not_ranked_by_boxes_that_could_not_tell_them_apart() {
    let experiment = |variables| {
        Strength::new([flatzinc("p", variables, "int_ne(x, y)", "satisfy")])
            .with_contender(ready("interval"))
            .with_contender(ready("bigint"))
    };
    let informative = experiment("var 1..3: x; var 1..3: y;");
    assert_eq!(study(&informative).verdict(0, 1), Some(Verdict::Equal));
    for (experiment, reason) in [
        (informative.with_time_limit(std::time::Duration::ZERO), "no box was tried"),
        (experiment("var 1..1: x; var 1..1: y;"), "every variable is fixed"),
        (experiment("var 1..3: x; var 4..6: y;"), "no box was shown to have a value to remove"),
    ] {
        let study = study(&experiment);
        assert_eq!((study.verdict(0, 1), study.pairs[0].not_known.as_deref()), (None, Some(reason)));
        assert!(serde_json::json!(study)["pairs"][0]["verdict"].is_null());
    }
}
