//! Octagons, products, sets and reals, as a user of the library meets them.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use treillis::consistency::{Level, Meaning, Universe};
use treillis::formats::flatzinc;
use treillis::lattice_core::{ModelError, Sort};
use treillis::pc::{Disjunction, Probing};
use treillis::prelude::*;
use treillis::{Event, Summary};

type Relational = Product<Octagon, Store<Bitset>>;
type Mixed = Product<Store<Bitset>, Product<Octagon<f64>, Store<SetInterval>>>;
const LONG: i64 = 1_000_000_000_000_000;

fn passes_the_kit<D: Domain + Default>() {
    let boxes = Universe::random([-3..=3, -3..=3, -3..=3], 8).with_holes().with_repeats().with_extremes();
    let chain =
        Meaning::new(|[a, b, c]| a + b <= 1 && b < c && c - a <= 2 && a != c).posted_as::<D>(|[a, b, c]| {
            (a + b).at_most(1) & b.less_than(c) & (c - a).at_most(2) & a.differs_from(c)
        });
    let nested = Meaning::new(|[a, b, c]| (a - b).abs() == c || 2 * c + 2 * a == 2)
        .posted_as::<D>(|[a, b, c]| (a - b).absolute().equals(c) | (c * 2 + a * 2).equals(2));
    let equal = Meaning::new(|[a, b, c]| a == b + 1 && b <= c)
        .posted_as::<D>(|[a, b, c]| a.equals(b + 1) & b.at_most(c));
    for check in [chain, nested, equal] {
        check.assert_laws(&boxes);
    }
}

#[test]
fn the_propagators_pass_the_kit_on_each_domain() {
    passes_the_kit::<Octagon>();
    passes_the_kit::<Relational>();
    passes_the_kit::<Mixed>();
}

/// The kit draws integers, so these select the sets and scale the reals.
#[test]
fn terms_on_sets_and_reals_pass_the_kit() {
    let set = |mask: Variable| {
        Term::element(
            (0..4).map(|mask| (0..2).filter(|bit| mask >> bit & 1 == 1).collect::<IntegerSet>()),
            mask,
        )
    };
    let boxes = Universe::random([-1..=3, 0..=3, 0..=2], 8).with_holes().with_repeats();
    let checks = [
        Meaning::new(|[a, b, c]| a >= 0 && b >= 0 && i128::from((a | b).count_ones()) == c)
            .posted_as::<Mixed>(move |[a, b, c]| set(a).union(set(b)).cardinality().equals(c)),
        Meaning::new(|[a, b, c]| a >= 0 && b >= 0 && c >= 0 && (a ^ b) >> c & 1 == 1)
            .posted_as::<Mixed>(move |[a, b, c]| set(a).symmetric_difference(set(b)).has_member(c)),
        Meaning::new(|[a, b, c]| 4 * a + 2 * b <= 4 * c + 1)
            .posted_as::<Mixed>(|[a, b, c]| (a + b * 0.5).at_most(c + 0.25)),
    ];
    for check in checks {
        check.assert_laws(&boxes);
    }
}

#[test]
fn an_octagon_is_bounds_consistent_on_a_whole_conjunction() {
    let meaning = Meaning::new(|[a, b, c]| a + b <= 1 && a <= b && b + c == 1 && c <= a + 2);
    let formula =
        |[a, b, c]: [Variable; 3]| (a + b).at_most(1) & a.at_most(b) & (b + c).equals(1) & c.at_most(a + 2);
    let boxes = Universe::random([-4..=4, -4..=4, -4..=4], 200);
    meaning.posted_as::<Octagon>(formula).assert_level(Level::BoundsZ, &boxes);
    assert!(meaning.posted_as::<Store<Interval>>(formula).level(Level::BoundsZ, &boxes).is_err());
}

#[test]
fn a_reified_difference_wakes_when_no_bound_moves() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=9));
    let (cause, effect) = (model.boolean(), model.boolean());
    model.post(
        x.at_most(y) & cause.if_and_only_if(y.at_most(z)) & effect.if_and_only_if((z * 3).less_than(x * 3)),
    );
    let mut pc = Pc::new(Relational::default(), &model).unwrap();
    pc.propagate().unwrap();
    pc.save();
    pc.post(cause).unwrap();
    pc.propagate().unwrap();
    assert_eq!((pc.fixed(effect), pc.count(x), pc.count(z)), (Some(0), 10, 10));
    pc.restore();
    assert_eq!(pc.fixed(effect), None);
}

#[test]
fn a_completion_is_a_domain_under_another() {
    let mut inner = Model::new();
    let [x, y, z] = [(); 3].map(|()| inner.integer(0..=4));
    let mut outer = inner.clone();
    inner.post(x.less_than(y) | y.less_than(z));
    outer.post((x + z).at_most(3) | x.equals(z));
    let points = (0..125).map(|code| (code % 5, code / 5 % 5, code / 25));
    let expected = points.filter(|(x, y, z)| (x < y || y < z) && (x + z <= 3 || x == z)).count();
    let completion = || Pc::new(Octagon::<i64>::new(), &inner).unwrap();
    assert_eq!(Solver::new(completion(), &outer).unwrap().solutions().flatten().count(), expected);
    let mut options = Options::default();
    (options.disjunction, options.probing) = (Disjunction::Constructive, Probing::Shaving);
    let probing = Pc::with_options(Octagon::<i64>::new(), &inner, options.clone()).unwrap();
    assert_eq!(
        Solver::with_options(probing, &outer, options).unwrap().solutions().flatten().count(),
        expected
    );
    outer.boolean();
    assert_eq!(Pc::new(completion(), &outer).err(), Some(ModelError::ForeignVariable));
    outer.set(1..=3);
    assert_eq!(Pc::new(Octagon::<i64>::new(), &outer).err(), Some(ModelError::UnsupportedSort(Sort::Set)));
}

/// The solutions within a limit that no right answer reaches, the summary, and the domain's name.
fn solve(model: Model, domain: DomainChoice, most: u64) -> (Vec<Solution>, Summary, &'static str) {
    let (mut configuration, mut solutions, mut name) = (Configuration::default(), Vec::new(), "");
    configuration.domain = domain;
    let limits = Limits::new().with_solutions(most).with_time(std::time::Duration::from_secs(120));
    let summary = treillis::solve(model, &configuration, &limits, |event| {
        match event {
            Event::Started(selection) => name = selection.domain,
            Event::Solution(solution, _) => solutions.push(solution),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    (solutions, summary.unwrap(), name)
}

fn all(model: Model) -> Vec<Solution> {
    let (solutions, summary, _) = solve(model, DomainChoice::Auto, u64::MAX);
    assert_eq!(summary.ending, Some(Ending::Complete));
    solutions
}

#[test]
fn auto_refutes_cycles_over_long_ranges() {
    for (length, range) in [(2, Hull::from(0..=LONG)), (3, Hull::from(..)), (200, Hull::from(-LONG..=LONG))] {
        let mut model = Model::new();
        let x = model.integers(length, range);
        (0..length).for_each(|k| model.post(x[k].less_than(x[(k + 1) % length])));
        assert_eq!(all(model), []);
    }
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=LONG));
    model.set(1..=2);
    model.post(x.less_than(y) & x.less_than(z) & (y.less_than(x) | z.equals(x - 1)));
    assert_eq!(all(model), []);

    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.real(0.0..=1e15));
    model.post(x.less_than(y) & y.at_most(z) & z.at_most(x));
    assert_eq!(all(model), []);
}

#[test]
fn auto_takes_no_octagon_where_nothing_can_creep() {
    let picks = |range: i64, post: &dyn Fn([Variable; 3]) -> Formula| {
        let mut model = Model::new();
        let variables = [(); 3].map(|()| model.integer(0..=range));
        model.post(post(variables));
        solve(model, DomainChoice::Auto, 1).2.contains("Octagon")
    };
    assert!(picks(LONG, &|[x, y, _]| x.less_than(y) & y.at_most(x + 5)));
    assert!(!picks(1000, &|[x, y, _]| x.less_than(y) & y.at_most(x + 5)));
    assert!(!picks(LONG, &|[x, y, z]| x.less_than(y) & y.less_than(z) & x.less_than(z)));
    assert!(!picks(LONG, &|[x, y, z]| x.equals(y + 1) & y.less_than(z)));
    assert!(!picks(LONG, &|[x, y, _]| x.at_most(y + 5) & y.at_most(x + 5)));
}

#[test]
fn a_model_with_fifty_thousand_variables_runs_on_octagons() {
    let mut model = Model::new();
    let x = model.integers(50_000, 0..=9);
    x.chunks(2).chain(x[..400].windows(2)).for_each(|pair| model.post(pair[0].at_most(pair[1])));
    model.post(x[0].at_least(7));
    model.search(Phase::new(x.clone(), VariableChoice::InputOrder, ValueChoice::Minimum));
    let (solutions, summary, _) = solve(model, DomainChoice::Octagon, 1);
    assert_eq!((solutions[0].value(x[399]), solutions[0].value(x[400])), (Some(7), Some(0)));
    assert!(summary.domain_memory < 64 << 20);
}

type Set = BTreeSet<i64>;

#[test]
fn set_constraints_and_their_negations_have_exactly_their_solutions() {
    const UNIVERSE: [i64; 3] = [-1, 1, 2];
    type Case = (&'static str, fn(&Set, &Set, i64) -> bool);
    let cases: [Case; 15] = [
        ("set_union_reif(s,t,{1,2},b)", |s, t, _| s | t == [1, 2].into()),
        ("set_intersect_reif(s,t,s,b)", |s, t, _| s & t == *s),
        ("set_diff_reif(s,t,{1},b)", |s, t, _| s - t == [1].into()),
        ("set_symdiff_reif(s,{-1,5},t,b)", |s, t, _| s ^ &[-1, 5].into() == *t),
        ("set_card_reif(s,x,b)", |s, _, x| s.len() as i64 == x),
        ("set_in_reif(x,s,b)", |s, _, x| s.contains(&x)),
        ("set_subset_reif(s,t,b)", |s, t, _| s.is_subset(t)),
        ("set_superset_reif(s,t,b)", |s, t, _| s.is_superset(t)),
        ("set_ne_reif(s,t,b)", |s, t, _| s != t),
        ("set_le_reif(s,t,b)", |s, t, _| s.iter().le(t)),
        ("set_lt_reif(s,t,b)", |s, t, _| s.iter().lt(t)),
        ("set_lt_reif(s,s,b)", |_, _, _| false),
        ("array_set_element_reif(x,[{},1..2],s,b)", |s, _, x| {
            x == 1 && s.is_empty() || x == 2 && *s == [1, 2].into()
        }),
        ("array_var_set_element_reif(x,[t,{1}],s,b)", |s, t, x| {
            x == 1 && s == t || x == 2 && *s == [1].into()
        }),
        ("array_set_union_reif([s,{2}],t,b)", |s, t, _| s | &[2].into() == *t),
    ];
    for (constraint, holds) in cases {
        let variables = "var set of {-1,1,2}: s::output_var; var set of {-1,1,2}: t::output_var; \
            var 0..2: x::output_var; var bool: b::output_var;";
        let instance =
            flatzinc::parse(&format!("{variables} constraint {constraint}; solve satisfy;")).unwrap();
        let [s, t, x, b] = instance.outputs().variables()[..] else { panic!("there are four outputs") };
        let mut seen = BTreeSet::new();
        for solution in all(instance.model().clone()) {
            let [s, t] = [s, t].map(|set| {
                UNIVERSE.into_iter().filter(|v| solution.set(set).unwrap().contains(*v)).collect()
            });
            let x = solution.value(x).unwrap();
            assert_eq!(solution.value(b), Some(holds(&s, &t, x).into()), "{constraint} on {s:?}, {t:?}, {x}");
            assert!(seen.insert((s, t, x)));
        }
        assert_eq!(seen.len(), 8 * 8 * 3, "{constraint}");
    }
}

/// The first solution of a FlatZinc text, or the best, as it is printed.
fn printed(text: &str) -> String {
    let instance = flatzinc::parse(text).unwrap();
    let most = if text.contains("satisfy") { 1 } else { 1000 };
    let (solutions, ..) = solve(instance.model().clone(), DomainChoice::Auto, most);
    let mut output = Vec::new();
    solutions
        .last()
        .into_iter()
        .for_each(|last| instance.outputs().write_solution(last, &mut output).unwrap());
    String::from_utf8(output).unwrap().replace(['\n', ' '], "")
}

#[test]
fn set_search_follows_its_annotation_and_copes_with_large_universes() {
    let first = |choice| {
        let search = format!("set_search([s],input_order,{choice},complete)");
        printed(&format!(
            "var set of 1..5: s::output_var; constraint set_card(s,2); solve ::{search} satisfy;"
        ))
    };
    assert_eq!(
        ["indomain_min", "indomain_max", "outdomain_min"].map(first),
        ["s=1..2;", "s=4..5;", "s=4..5;"]
    );
    assert_eq!(
        printed("var set of 1..1000000000000: s::output_var; constraint set_in(7,s); solve satisfy;"),
        "s={7};"
    );
    let mut model = Model::new();
    let s = model.set(..);
    model.post(s.cardinality().equals(3) & !s.has_member(0));
    assert_eq!(solve(model, DomainChoice::Auto, 1).0[0].set(s).unwrap().count(), 3);
}

#[test]
fn each_float_predicate_has_its_meaning() {
    let x = 0.5_f64;
    let unary = [
        ("abs", x),
        ("sqrt", x.sqrt()),
        ("exp", x.exp()),
        ("ln", x.ln()),
        ("log2", -1.0),
        ("log10", x.log10()),
        ("sin", x.sin()),
        ("cos", x.cos()),
        ("tan", x.tan()),
        ("asin", x.asin()),
        ("acos", x.acos()),
        ("atan", x.atan()),
        ("sinh", x.sinh()),
        ("cosh", x.cosh()),
        ("tanh", x.tanh()),
        ("asinh", x.asinh()),
        ("atanh", x.atanh()),
    ];
    let others = [
        ("float_acosh(2.0,y)", 2_f64.acosh()),
        ("float_plus(x,2.0,y)", 2.5),
        ("float_times(x,x,y)", 0.25),
        ("float_div(3.0,x,y)", 6.0),
        ("float_min(x,0.2,y)", 0.2),
        ("float_max(x,0.2,y)", x),
        ("float_pow(4.0,x,y)", 2.0),
        ("float_pow(-2.0,3.0,y)", -8.0),
        ("float_pow(-2.0,y,-8.0)", 3.0),
        ("float_pow(y,0.5,3.0)", 9.0),
        ("int2float(3,y)", 3.0),
        ("float_lin_eq([2.0,-1.0],[x,y],0.25)", 0.75),
        ("float_in(y,4.0,4.0)", 4.0),
        ("float_dom(y,[-99.0,-98.0,1.5,1.5])", 1.5),
        ("array_float_element(2,[1.0,7.5],y)", 7.5),
        ("array_var_float_element(1,[x,7.5],y)", x),
        ("array_float_maximum(y,[0.1,x,0.3])", x),
        ("array_float_minimum(y,[0.1,x,0.3])", 0.1),
        ("float_ne_reif(y,x,false)", x),
        ("float_lt_reif(y,10.0,false)", 10.0),
    ];
    let unary = unary.map(|(name, value)| (format!("float_{name}(x,y)"), value));
    for (constraint, expected) in unary.into_iter().chain(others.map(|(text, value)| (text.into(), value))) {
        let text = printed(&format!(
            "var 0.5..0.5: x; var -10.0..10.0: y::output_var; constraint {constraint}; solve satisfy;"
        ));
        let found: f64 = text.trim_matches(['y', '=', ';']).parse().unwrap_or(f64::NAN);
        assert!((found - expected).abs() < 1e-12, "{constraint} gives {text}");
    }
}

#[test]
fn printed_floats_are_chosen_together() {
    let text =
        "var 0.0..1.0: x::output_var; var 0.0..1.0: y::output_var; constraint float_lt(x,y); solve satisfy;";
    assert!(printed(text).starts_with("x=0.0;") && !printed(text).contains("y=0.0;"));
    assert_eq!(printed("var float: x::output_var; solve satisfy;"), "x=0.0;");
    let upward = "var 0.1..0.7: x::output_var; solve ::float_search([x],0.01,input_order,indomain_reverse_split,complete) satisfy;";
    assert!(printed(upward).starts_with("x=0.69") || printed(upward) == "x=0.7;");
    assert_eq!(printed("var -9.0..9.0: x::output_var; constraint float_times(x,x,-1.0); solve satisfy;"), "");
}

#[test]
fn isolated_real_solutions_come_once_each() {
    let mut model = Model::new();
    let (n, x) = (model.integer(0..=2), model.real(-4.0..=4.0));
    model.post(x.square().equals(n));
    let mut roots: Vec<f64> =
        all(model).iter().map(|solution| solution.real(x).unwrap().midpoint()).collect();
    roots.sort_by(f64::total_cmp);
    let expected = [-(2_f64.sqrt()), -1.0, 0.0, 1.0, 2_f64.sqrt()];
    assert!(
        roots.len() == 5 && roots.iter().zip(expected).all(|(root, exact)| (root - exact).abs() < 1e-15),
        "{roots:?}"
    );
}

#[test]
fn float_optima_are_proved_on_a_face_and_inside_the_region() {
    let optimum = |post: &dyn Fn(&mut Model, Variable, Variable)| {
        let mut model = Model::new();
        let (x, y) = (model.real(-5.0..=10.0), model.real(-5.0..=10.0));
        post(&mut model, x, y);
        let (_, summary, _) = solve(model, DomainChoice::Auto, 1000);
        assert_eq!(summary.ending, Some(Ending::Complete));
        summary.real_objective.unwrap().midpoint()
    };
    let face = optimum(&|model, x, y| {
        model.post((x + y).at_most(10) & (x * y).at_least(3));
        model.maximize(x + y);
    });
    let inside = optimum(&|model, x, y| model.minimize(x * x - x * 2 + y * y - y * 4));
    assert!((face - 10.0).abs() < 2e-6 && (inside + 5.0).abs() < 1e-6, "{face}, {inside}");
}

#[test]
fn a_long_chain_is_crossed_in_a_few_rounds() {
    for domain in [DomainChoice::Auto, DomainChoice::Octagon] {
        let mut model = Model::new();
        let x = model.integers(3000, 0..=2999);
        x.windows(2).for_each(|pair| model.post(pair[0].less_than(pair[1])));
        let (solutions, summary, _) = solve(model, domain, 1);
        assert_eq!(solutions[0].value(x[1234]), Some(1234));
        assert!(summary.statistics.propagation.changes < 30_000, "{summary:?}");
    }
}

#[test]
fn a_real_objective_is_optimised_over_mixed_variables() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=20), model.real(2.5..=20.0));
    model.post((x + y).at_most(10));
    model.maximize(x * 3 + y * 2);
    let (solutions, summary, _) = solve(model, DomainChoice::Auto, 1000);
    let best = solutions.last().unwrap();
    assert_eq!((summary.ending, best.value(x)), (Some(Ending::Complete), Some(7)));
    assert!((summary.real_objective.unwrap().midpoint() - 27.0).abs() <= 27e-7);
    assert!((best.real(y).unwrap().midpoint() - 3.0).abs() <= 27e-7);
}
