//! Models that are written and read back have the same solutions, by the oracle.

use std::collections::BTreeSet;
use std::process::Command;

use consistency::oracle::{Oracle, Undecided, evaluate};
use formats::{WriteErrorKind, flatzinc, minibex};
use lattice_core::{
    Assigned, Declaration, Expression, Formula, Goal, IntegerSet, Model, OnRestart, Operator, Parameter,
    Phase, Predicate, Rational, RealBinary, RealInterval, RealUnary, Restarts, SetTerms, Solution, Sort,
    Term, Terms, ValueChoice, Variable, VariableChoice, View, global,
};

use crate::random_models::{Family, Generator};

/// The values that a test tries for a variable: all of them, or for a real a few that doubles hold.
fn values(declaration: &Declaration) -> Vec<Assigned> {
    match declaration {
        Declaration::Integer(values) => values.values().map(Assigned::Integer).collect(),
        Declaration::Set(universe) => {
            let subsets = universe.values().fold(vec![IntegerSet::default()], |sets, member| {
                sets.iter().flat_map(|set| [set.clone(), set.union(&[member.clone()].into())]).collect()
            });
            subsets.into_iter().map(Assigned::Set).collect()
        }
        _ => [-1.0, 0.0, 0.25, 1.0, 2.0]
            .map(|value| Assigned::Real(RealInterval::point(value).unwrap()))
            .into(),
    }
}

fn points(model: &Model) -> Vec<Vec<Assigned>> {
    model.declarations().fold(vec![vec![]], |points, (_, declaration)| {
        let values = values(declaration);
        points
            .iter()
            .flat_map(|point| {
                values.iter().map(move |value| [&point[..], std::slice::from_ref(value)].concat())
            })
            .collect()
    })
}

/// A model that was read back, whose first variables are those of the original.
struct Extension<'a> {
    model: &'a Model,
    oracle: Oracle,
    /// For each variable, a term over earlier ones that a constraint equates it with. Trying other values is of no use.
    forced: Vec<Option<Expression>>,
}

impl<'a> Extension<'a> {
    fn new(model: &'a Model) -> Result<Self, Undecided> {
        let mut forced = vec![None; model.declarations().len()];
        for constraint in model.constraints() {
            let formula = constraint.formula.expression();
            let (Some(last), Some((operator, [left, right]))) = (formula.variables().pop(), formula.parts())
            else {
                continue;
            };
            let is_last = |side: &Expression, other: &Expression| {
                side.is_same(&last.into()) && !other.variables().contains(&last)
            };
            let other = [(left, right), (right, left)]
                .into_iter()
                .find(|(side, other)| is_last(side, other))
                .map(|(_, other)| other.clone());
            let term = match (operator, other) {
                (Operator::Equal | Operator::Equivalent, Some(other)) => other,
                (Operator::NotEqual, Some(other)) if other.sort() == Sort::Integer => {
                    (1 - Term::from(other)).expression().clone()
                }
                // The first sum in which a variable is the last has it with the coefficient −1.
                (Operator::Equal, None) if last.sort() != Sort::Set => {
                    let zero = if last.sort() == Sort::Real { Term::from(0.0) } else { 0.into() };
                    let rest = Term::from(left.clone()) - right.clone();
                    rest.expression()
                        .substitute(|x| if x == last { zero.expression().clone() } else { x.into() })
                }
                _ => continue,
            };
            forced[last.index()].get_or_insert(term);
        }
        Ok(Self { model, oracle: Oracle::new(model)?, forced })
    }

    /// The solutions that start with these values.
    fn solutions(&self, mut point: Vec<Assigned>) -> Result<Vec<Solution>, Undecided> {
        while let Some((variable, declaration)) = self.model.declarations().nth(point.len()) {
            let Some(term) = &self.forced[variable.index()] else {
                let each = values(declaration)
                    .into_iter()
                    .map(|value| self.solutions([&point[..], &[value]].concat()));
                return Ok(each.collect::<Result<Vec<_>, _>>()?.concat());
            };
            let Some(value) = evaluate(term, &point.iter().cloned().collect())? else {
                return Ok(Vec::new());
            };
            point.push(value);
        }
        let solution = point.into_iter().collect();
        Ok(self.oracle.accepts(&solution)?.then_some(solution).into_iter().collect())
    }
}

/// Compares the two models at each point, and counts the points that are no solutions and those that are.
fn compare(model: &Model, read: &Model, text: &str, counts: &mut [usize; 2]) {
    let (Ok(oracle), Ok(extension)) = (Oracle::new(model), Extension::new(read)) else { return };
    let cost = |model: &Model, solution: &Solution| {
        model.goal().objective().map(|term| evaluate(term.expression(), solution))
    };
    for point in points(model) {
        let solution: Solution = point.iter().cloned().collect();
        let (Ok(accepted), Ok(found)) = (oracle.accepts(&solution), extension.solutions(point)) else {
            continue;
        };
        let is_solution = accepted && cost(model, &solution) != Some(Ok(None));
        let found: Vec<_> = found.into_iter().filter(|found| cost(read, found) != Some(Ok(None))).collect();
        if found
            .iter()
            .map(|found| cost(read, found))
            .chain([cost(model, &solution)])
            .any(|cost| matches!(cost, Some(Err(_))))
        {
            continue;
        }
        assert_eq!(found.len(), usize::from(is_solution), "at {solution} of\n{model}\n{text}");
        assert!(
            found.iter().all(|found| cost(read, found) == cost(model, &solution)),
            "at {solution} of\n{model}\n{text}"
        );
        counts[usize::from(is_solution)] += 1;
    }
}

fn round_trips(family: Family, seeds: std::ops::Range<u64>) {
    let (mut counts, mut operators) = ([0; 2], BTreeSet::new());
    for seed in seeds.clone() {
        let model = Generator::model(family, seed, &mut operators);
        let (text, read) = match family {
            Family::System => {
                let Ok(text) = minibex::to_string(&model)
                    .inspect_err(|error| assert!(error.to_string().contains("exponent"), "{error}"))
                else {
                    continue;
                };
                (text.clone(), minibex::parse(&text).map(|instance| instance.into_parts().0))
            }
            _ => {
                let text = flatzinc::to_string(&model).unwrap_or_else(|error| panic!("{error}"));
                (text.clone(), flatzinc::parse(&text).map(|instance| instance.into_parts().0))
            }
        };
        compare(&model, &read.unwrap_or_else(|error| panic!("{error}\n{model}\n{text}")), &text, &mut counts);
    }
    assert_eq!(operators.len(), family.kinds(), "{operators:?}");
    assert!(counts.iter().all(|count| *count > 2 * seeds.clone().count()), "{counts:?}");
}

#[test]
fn integers_and_globals_survive_flatzinc() {
    round_trips(Family::Integers, 0..250);
}

#[test]
fn sets_survive_flatzinc() {
    round_trips(Family::Sets, 0..50);
}

#[test]
fn reals_survive_flatzinc() {
    round_trips(Family::Reals, 0..150);
}

#[test]
fn systems_survive_minibex() {
    round_trips(Family::System, 0..300);
}

#[test]
#[ignore = "slow"]
fn slow_many_models_survive_both_formats() {
    [Family::Integers, Family::Sets, Family::Reals, Family::System]
        .into_iter()
        .for_each(|family| round_trips(family, 1000..2000));
}

/// The solutions that Gecode prints, or `None` if it is not installed.
fn gecode(text: &str, name: &str) -> Option<Result<Vec<String>, String>> {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.fzn"));
    std::fs::write(&path, text).unwrap();
    let output = Command::new("fzn-gecode").arg("-a").arg(&path).output().ok()?;
    let printed = String::from_utf8(output.stdout).unwrap();
    let solutions =
        printed.split_inclusive("----------\n").filter_map(|lines| lines.strip_suffix("----------\n"));
    Some(match output.status.success() && printed.contains("=====") {
        true => Ok(solutions.map(|lines| lines.replace("true", "1").replace("false", "0")).collect()),
        false => Err(String::from_utf8_lossy(&output.stderr).into()),
    })
}

#[test]
#[ignore = "slow"]
fn slow_gecode_finds_the_same_solutions() {
    for seed in 0..600 {
        let mut model = Generator::model(Family::Integers, seed, &mut BTreeSet::new());
        model.set_goal(Goal::Satisfy);
        let text = flatzinc::to_string(&model).unwrap();
        // Gecode 6.2 lacks this standard predicate.
        if text.contains("int_pow") {
            continue;
        }
        let Some(found) = gecode(&text, "random") else {
            return eprintln!("skipped: fzn-gecode is not installed");
        };
        let mut found = found.unwrap_or_else(|error| panic!("{error}\n{text}"));
        let lines = |solution: Solution| format!("{:#};\n", model.display(&solution)).replace("\nx", ";\nx");
        let mut expected: Vec<String> =
            Oracle::new(&model).unwrap().solutions().unwrap().into_iter().map(lines).collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{model}\n{text}");
    }
}

const AWKWARD: [&str; 24] = [
    "var",
    "solve",
    "true",
    "end",
    "Pi",
    "sin",
    "input_order",
    "output_var",
    "two words",
    "größe",
    "日本",
    "twice",
    "twice",
    "twice_2",
    "X_INTRODUCED_0_",
    "x23",
    "1st",
    "_",
    "a; constraint bool_eq(true, false)",
    "\") :: output_var; % \\",
    "line\nend\r",
    "*/ // '",
    "term",
    "",
];

#[test]
fn any_name_stays_a_name() {
    let mut model = Model::new();
    let variables = AWKWARD.map(|name| model.named(name).integer(1..=1));
    let array = model.named("int").integers(2, 0..=1);
    for (name, variable) in AWKWARD.into_iter().zip(variables) {
        model.named(name).post((variable * array[0] + array[1]).equals(1));
    }
    model.search(Phase::new(variables, VariableChoice::InputOrder, ValueChoice::Minimum));
    let text = flatzinc::to_string(&model).unwrap();
    let instance = flatzinc::parse(&text).unwrap();
    let read = instance.model();
    for (variable, back) in model.scope().variables().zip(read.scope().variables()) {
        assert!(model.name(variable).is_none_or(|name| Some(name) == read.name(back)), "{text}");
    }
    let names: Vec<_> =
        read.constraints().iter().filter_map(|constraint| read.constraint_name(constraint.tag())).collect();
    assert_eq!((&names[..], instance.warnings().len()), (&AWKWARD[..23], 0));
    let mut counts = [0; 2];
    compare(&model, read, &text, &mut counts);
    assert_eq!(counts, [2, 2]);
    assert!(gecode(&text, "names").is_none_or(|found| found.unwrap().len() == 2));

    let mut system = Model::new();
    for (name, value) in AWKWARD.into_iter().zip(0..) {
        let variable = system.named(name).real(0.0..=99.0);
        system.named(name).post(variable.equals(value));
    }
    let read = minibex::parse(&minibex::to_string(&system).unwrap()).unwrap().into_parts().0;
    let point = (0..24).map(|value| Assigned::Real(RealInterval::from_i64(value))).collect();
    assert_eq!((read.constraints().len(), Oracle::new(&read).unwrap().accepts(&point)), (24, Ok(true)));
}

#[test]
fn a_file_that_is_written_again_stays_as_it_is() {
    let text = "var bool: b :: output_var;\nvar {1, 3}: q_1;\nvar 0..4: q_2;\nvar 0.1..2.5: r;\nvar set of 1..3: s;\nvar int: n;\n\
        array [1..2] of var int: q :: output_array([1..2]) = [q_1, q_2];\n\
        constraint int_le(0, n);\n\
        constraint int_lin_le_reif([1, -2], [q_1, q_2], 3, b) :: domain :: mzn_constraint_name(\"gap\");\n\
        constraint int_times(q_1, q_2, n) :: bounds;\n\
        constraint float_lin_eq([0.1428571428571428, 0.5], [r, r], 1.0e-7);\n\
        constraint array_int_maximum(n, [q_1, q_2]);\n\
        constraint set_in(n, s);\n\
        constraint fzn_on_restart_sol_int(q_1, q_2);\n\
        solve :: seq_search([bool_search([b], random_order, indomain_max, complete), \
        float_search([r], 0.001, dom_w_deg, indomain_split, complete), set_search([s], input_order, indomain_min, complete)]) \
        :: restart_geometric(1.5, 100) :: warm_start([n], [3]) :: warm_start([r], [0.5]) minimize n;\n";
    let model = flatzinc::parse(text).unwrap().into_parts().0;
    assert_eq!(model.constraints()[1].view, Some(View::Lattice));
    assert!(matches!(
        (model.strategy().restarts, &model.strategy().on_restart[..]),
        (Some(Restarts::Geometric { .. }), [OnRestart::Solution { .. }])
    ));
    assert_eq!(flatzinc::to_string(&model).unwrap(), text);

    let text = "Variables\n  m[2][3] in [0.1, 1/3];\n  y in [-oo, +oo];\nMaximize\n  -m(1,2)*y;\nConstraints\n  sin(pi*y) < m(2,3)^(-2) + [1, 2];\nend\n";
    let written = minibex::to_string(minibex::parse(text).unwrap().model()).unwrap();
    assert_eq!(written, text.replace("-m(1,2)*y", "(-m(1,2))*y"));
}

#[test]
fn formulas_to_branch_on_become_booleans() {
    let mut model = Model::new();
    let starts = model.named("start").integers(2, 0..=9);
    model.search(Phase::on_precedences([starts.into_iter().zip([2, 3])]));
    let text = flatzinc::to_string(&model).unwrap();
    let end = "constraint int_lin_le_reif([1, -1], [start_0, start_1], -2, X_INTRODUCED_1_);\n\
        solve :: bool_search([X_INTRODUCED_0_, X_INTRODUCED_1_], input_order, indomain_min, complete) satisfy;\n";
    assert!(text.ends_with(end), "{text}");
}

#[test]
fn doubles_and_domains_of_any_shape_are_exact() {
    for double in [0.1, -1.0 / 3.0, 2_f64.powi(-23), 2_f64.powi(53), 1e300, 5e-324] {
        let mut model = Model::new();
        let x = model.real(double..=f64::INFINITY);
        model.post(x.at_most(double));
        let from_flatzinc = flatzinc::parse(&flatzinc::to_string(&model).unwrap()).unwrap().into_parts().0;
        let from_minibex = minibex::parse(&minibex::to_string(&model).unwrap()).unwrap().into_parts().0;
        for oracle in [from_flatzinc, from_minibex].map(|read| Oracle::new(&read).unwrap()) {
            let accepts = |value| {
                oracle.accepts(&[Assigned::Real(RealInterval::point(value).unwrap())].into_iter().collect())
            };
            assert_eq!(
                [double.next_down(), double, double.next_up()].map(accepts),
                [Ok(false), Ok(true), Ok(false)],
                "{double}"
            );
        }
    }
    let gapped = IntegerSet::from(..=-5).union(&(0..=1_i64 << 40).into());
    for values in [gapped.clone(), gapped.complement(), IntegerSet::default()] {
        let (mut declared, mut posted) = (Model::new(), Model::new());
        declared.integer(values.clone());
        let x = posted.integer(..);
        posted.post(x.within(values.clone()));
        for model in [declared, posted] {
            let read = flatzinc::parse(&flatzinc::to_string(&model).unwrap()).unwrap().into_parts().0;
            for value in [-6, -5, -4, -1, 0, 1 << 40, (1 << 40) + 1_i64] {
                let found =
                    Extension::new(&read).unwrap().solutions(vec![Assigned::Integer(value.into())]).unwrap();
                assert_eq!(found.len(), usize::from(values.contains(value)), "{value} of {values}");
            }
        }
    }
}

#[test]
fn deep_and_shared_terms_are_written_in_linear_length() {
    let mut model = Model::new();
    let x = model.real(0.0..=1.0);
    let deep = (0..15_000).fold(Term::from(x), |term, _| (1.0 - term).absolute());
    let shared = (0..200).fold(Term::from(x), |term, _| (&term).minimum(&term));
    model.post(deep.equals(&shared));
    model.minimize(shared);
    assert!(flatzinc::to_string(&model).unwrap().len() < 5_000_000);
    let text = minibex::to_string(&model).unwrap();
    let read = minibex::parse(&text).unwrap();
    assert!(text.len() < 500_000 && read.warnings().is_empty());
    let point = [Assigned::Real(RealInterval::point(0.25).unwrap())].into_iter().collect();
    assert_eq!(Oracle::new(read.model()).unwrap().accepts(&point), Ok(true));
    assert_eq!(
        evaluate(read.model().goal().objective().unwrap().expression(), &point),
        Ok(point.into_iter().next())
    );
}

#[test]
fn what_a_format_cannot_say_is_an_error_that_names_it() {
    use WriteErrorKind::{Number, Unsupported};
    let refusal = |formula: &dyn Fn(Variable, Variable) -> Formula| {
        let mut model = Model::new();
        let (n, r) = (model.named("n").integer(0..=9), model.named("r").real(0.0..=1.0));
        model.post(true);
        let tag = model.named("odd one").post(formula(n, r));
        let mut written = Vec::new();
        let error = flatzinc::write(&model, &mut written).unwrap_err();
        assert_eq!((error.constraint(), written.len()), (Some(tag), 0));
        (
            error.kind(),
            error.to_string().strip_prefix("cannot write the constraint 'odd one', ").unwrap().to_owned(),
        )
    };
    let even =
        Predicate::new("even", [Parameter::INTEGER, Parameter::INTEGER.constant().array()], |values| {
            values.integer(0) % 2 == 0
        });
    let cases: [(&dyn Fn(Variable, Variable) -> Formula, _, _); 7] = [
        (
            &|n, _| n.at_most(1_i128 << 64),
            Number,
            "`n <= 18446744073709551616`: 18446744073709551616 does not fit in FlatZinc's integers of 64 bits",
        ),
        (
            &|_, r| r.equals(Rational::new(1, 3).unwrap()),
            Number,
            "`r = 1/3`: 1/3 is a fraction that no decimal spells",
        ),
        (&|_, r| r.equals(Term::decimal("0.12345678901234567")), Number, "so it would be read as rounded"),
        (
            &|_, r| r.equals(RealInterval::new(1.0, 2.0).unwrap()),
            Number,
            "only encloses a number, and FlatZinc has no such constants",
        ),
        (
            &|n, r| r.apply_with(RealBinary::Atan2, n).at_least(0),
            Unsupported,
            "`atan2(r, n) >= 0`: FlatZinc has no `atan2`",
        ),
        (
            &|n, _| !even.apply((n + 1, [2, 3])),
            Unsupported,
            "`not even(n + 1, [2, 3])`: `even` has no decomposition into what FlatZinc has",
        ),
        (
            &|n, _| Term::from(IntegerSet::from(0..=1 << 20).difference(&[5].into())).has_member(n),
            Number,
            "which FlatZinc must list",
        ),
    ];
    for (formula, kind, cause) in cases {
        let (found, message) = refusal(formula);
        assert!(found == kind && message.ends_with(cause), "{message}");
    }

    let mut model = Model::new();
    let r = model.named("r").real(0.0..=1.0);
    model.post(r.differs_from(0) | r.apply(RealUnary::Sin).at_most(1));
    let message = "cannot write constraint 0, `r != 0 or sin(r) <= 1`: Minibex has only conjunctions of `=`, `<=` and `<`";
    assert_eq!(minibex::to_string(&model).unwrap_err().to_string(), message);
    let count = model.named("count").integer(0..=1_i128 << 64);
    assert_eq!(
        minibex::to_string(&model).unwrap_err().to_string(),
        "cannot write the variable count: Minibex has only real variables"
    );
    assert_eq!(flatzinc::to_string(&model).unwrap_err().variable(), Some(count));
    model.post(global::all_different([Model::new().boolean()]));
    assert_eq!(flatzinc::to_string(&model).unwrap_err().kind(), WriteErrorKind::Model);
}

#[test]
fn a_neighbourhood_is_read_checked_and_written_back() {
    let read = |arguments: &str| {
        let text =
            format!("var 0..9: x;\nvar 0..9: y;\nsolve :: relax_and_reconstruct({arguments}) minimize x;\n");
        flatzinc::parse(&text).map(|instance| instance.into_parts().0).map_err(|error| error.to_string())
    };
    let text = flatzinc::to_string(&read("[x, 4, y], 80, [1, 4, 2]").unwrap()).unwrap();
    assert!(
        text.ends_with(":: warm_start([x, y], [1, 2]) :: relax_and_reconstruct([x, y], 80) minimize x;\n"),
        "{text}"
    );
    for (arguments, cause) in
        [("[x], 101", "from 0 to 100"), ("[x], -1", "from 0 to 100"), ("[x]", "2 or 3"), ("x, 5", "an array")]
    {
        assert!(read(arguments).is_err_and(|error| error.contains(cause)), "{arguments}");
    }
}
