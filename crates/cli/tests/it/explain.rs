//! `treillis explain`.

use std::fs;

use serde_json::{Value, json};

use crate::run::{Run, finish, run, treillis};

fn field(report: &Value, name: &str) -> Value {
    report["constraints"].as_array().unwrap().iter().map(|entry| entry[name].clone()).collect()
}

fn lines(text: &str) -> Value {
    let report = run("explain --json", text).json();
    assert_eq!((&report["status"], &report["minimal"]), (&json!("unsatisfiable"), &json!(true)));
    field(&report, "line")
}

fn why(question: &str, name: &str, text: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    finish(treillis("explain --why").args([question, name]).current_dir(&folder))
}

#[test]
fn declarations_always_hold_and_definitions_do_not() {
    let text = "var 0..9: x;\nvar 0..3: alias = x;\nvar 0..9: y :: is_defined_var;\n\
                constraint int_plus(x, 1, y) :: defines_var(y);\nconstraint int_le(7, y);\nsolve satisfy;";
    assert_eq!(lines(text), json!([4, 5]));
    assert_eq!(lines("var 0..3: x = 5;\nconstraint int_le(x, 1);\nsolve satisfy;"), json!([]));
}

#[test]
fn the_lines_are_minimal_too_where_one_has_several_constraints() {
    let text = "var 0..9: x; var 0..9: y;\nconstraint int_lt(x, y);\nconstraint int_le(y, 3);\n\
                constraint int_le(5, x); constraint int_le(5, y);\nsolve satisfy;";
    assert_eq!(lines(text), json!([3, 4]));
    assert_eq!(field(&run("explain --json", text).json(), "text"), json!(["int_le(y, 3)", "y >= 5"]));
}

const SYSTEM: &str = "Variables x[3] in [-9, 9];\nConstraints\nfor i = 1:2;\n  x(i) + 1 <= x(i + 1);\nend\n\
                      x(1)^2 + x(3)^2 <= 4;\nx(2) >= -5;\nend // the end";

#[test]
fn minibex_is_explained_by_its_lines() {
    assert_eq!(lines(&SYSTEM.replace("<= 4", "= 1")), json!([4, 4, 6]));
    assert!(
        why("x(2) = 1.5", "s.bch", SYSTEM).answer().starts_with("These 2 constraints rule out x(2) = 1.5,")
    );
    assert!(why("x(2) = 0", "s.bch", SYSTEM).answer().contains("\nx(2) in [0"));
    for question in ["z = 1", "z <= 1"] {
        why(question, "s.bch", SYSTEM).assert_refused(2, "unknown name `z`");
    }
}

#[test]
fn a_question_may_use_any_declared_name() {
    let text = "var 1..4: a; var 1..4: c; var bool: b :: output_var; var int: alias = c; var set of 1..3: s;\n\
                array [1..2] of var int: q :: output_array([0..0, 3..4]) = [a, c];\nvar 0.0..1.0: f;\n\
                constraint int_lt(a, c);\nconstraint int_eq_reif(a, 4, b);\nconstraint set_card(s, 2);\nsolve satisfy;";
    for (question, expected) in [
        (
            "q[0,4] = 1",
            "This constraint rules out q[0,4] = 1, given the declarations:\n  m.fzn:4: int_lt(a, c)\n",
        ),
        ("alias<=q[0, 3]", "This constraint rules out"),
        ("a in {4, 7}", "This constraint rules out"),
        ("s = {}", "This constraint rules out s = {}, given the declarations:\n  m.fzn:6:"),
        ("b", "These 2 constraints rule out b,"),
        ("a = 5", "The declarations alone rule out a = 5.\n"),
        ("f > 1.5", "The declarations alone"),
        (
            "not b /\\ a >= 3",
            "There is a solution with not b /\\ a >= 3:\nb = false;\nq = array2d(0..0, 3..4, [3, 4]);\n",
        ),
    ] {
        let answer = why(question, "m.fzn", text).answer().to_owned();
        assert!(answer.starts_with(expected), "{question}: {answer}");
    }
    for (question, cause) in [
        ("z = 1", "unknown name `z`"),
        ("q[1,3] = 1", "indices [0..0, 3..4]"),
        ("a[1] = 1", "not an array"),
        ("a", "not a Boolean"),
        ("a + 1 = 2", "write a comparison"),
        ("s = 1", "a set cannot"),
    ] {
        why(question, "m.fzn", text).assert_refused(2, cause);
    }
    let impossible = text.replace("solve", "constraint int_lt(c, a);\nsolve");
    assert!(why("f = 0.5", "m.fzn", &impossible).answer().contains("with or without f = 0.5"));
    assert_eq!(run("explain", text).answer(), "The model is satisfiable, so no constraints conflict.\n");
}

#[test]
fn a_time_limit_gives_what_is_known() {
    // Twenty pigeons in nineteen holes take for ever to refute by disequalities.
    let variables = (0..20).map(|pigeon| format!("var 1..19: x{pigeon};\n"));
    let pairs = (0..20).flat_map(|a| (0..a).map(move |b| format!("constraint int_ne(x{a}, x{b});\n")));
    let pigeons = variables.chain(pairs).collect::<String>() + "solve satisfy;";
    assert!(run("explain -t 100", &pigeons).answer().starts_with("Stopped before"));
    // A plain conflict is found beside them.
    assert_eq!(lines(&pigeons.replace("solve", "constraint int_le(x0, 0);\nsolve")), json!([211]));

    // The two sums contradict each other at once, but whether the first has a solution takes for ever to tell.
    let weights: Vec<String> =
        (0..60_u64).map(|k| ((k + 7).pow(9) % 1_000_003 * 999_983 + k * k + (1 << 40)).to_string()).collect();
    let names: Vec<String> = (0..60).map(|k| format!("b{k}")).collect();
    let sum = format!("[{},-1], [{},total]", weights.join(","), names.join(","));
    let mut text: String = names.iter().map(|name| format!("var 0..1: {name};\n")).collect();
    text += &format!("var 50000000000001..50000000000001: total;\nconstraint int_lin_eq({sum}, 0);\n");
    text += &format!(
        "constraint int_lin_le([{}], [{}], 1);\nsolve satisfy;",
        ["1"; 60].join(","),
        names.join(",")
    );
    let report = run("explain --json -t 1000", &text).json();
    assert_eq!((field(&report, "line"), &report["minimal"]), (json!([62, 63]), &json!(false)));
}

#[test]
fn solve_names_a_minimal_core_of_the_assumptions() {
    let text = "var bool: a; var bool: b; var bool: c;\narray [1..3] of var bool: q :: output_array([1..3]) = [a, b, c];\n\
                constraint bool_clause([], [a, c]);\nconstraint fzn_assume([a, b, true]);\nconstraint fzn_assume([c]);\nsolve satisfy;";
    assert_eq!(run("solve", text).answer(), "%%%mzn-core: [a, c]\n=====UNSATISFIABLE=====\n");
    assert_eq!(run("solve --json", text).json()["core"], json!(["a", "c"]));
    assert!(
        run("solve -a", &text.replace("assume([c])", "assume([])"))
            .answer()
            .ends_with("[true, true, false]);\n----------\n==========\n")
    );
}

const TIMETABLE: &str = r#"include "all_different.mzn";
enum Lesson = {maths, biology, art, gym};
array[Lesson] of var 1..4: period;
constraint forall(l in {maths, biology})((period[l] <= 2) :: "\(l) before noon");
constraint period[art] < period[maths];
constraint period[gym] < period[art];
constraint :: "one room" all_different(period);
solve satisfy;
"#;

const TIMETABLE_CONFLICT: &str = r#"There is no solution. These 3 constraints cannot all hold, given the declarations:
  timetable.mzn:4: period[l] <= 2  "maths before noon"  for l = maths
  timetable.mzn:5: period[art] < period[maths]
  timetable.mzn:6: period[gym] < period[art]
The set is minimal: without any one of them, the others can hold.
"#;

#[test]
#[ignore = "slow"]
fn slow_a_minizinc_model_is_explained_by_its_own_lines() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    save("timetable.mzn", TIMETABLE);
    assert_eq!(finish(treillis("explain timetable.mzn").current_dir(&folder)).answer(), TIMETABLE_CONFLICT);

    let explain = |model: &str, words: &[&str]| {
        save("model.mzn", model);
        finish(treillis("explain --json model.mzn").args(words).current_dir(&folder))
    };
    fs::create_dir(folder.path().join("rules")).unwrap();
    save("rules/last.mzn", "int: last;\nconstraint period[biology] >= last;");
    let loose = TIMETABLE.replace("constraint period[art] < period[maths]", r#"include "rules/last.mzn""#);
    let report = explain(&loose, &["-Dlast=2", "--why", "period[maths] = 2"]).json();
    assert_eq!(field(&report, "file"), json!(["model.mzn", "rules/last.mzn", "model.mzn"]));
    assert_eq!(field(&report, "line"), json!([4, 2, 7]));
    assert_eq!(field(&report, "name"), json!(["biology before noon", null, "one room"]));
    assert_eq!(field(&report, "indices"), json!([{"l": "biology"}, null, null]));

    // MiniZinc finds the first inconsistent by itself, and lets the function of the second narrow x from under any selector.
    let folded = "var 0..9: x;\nconstraint x != 2;\nconstraint forall(i in 1..3)(x > 3 * i);\nsolve satisfy;";
    assert_eq!(field(&explain(folded, &[]).json(), "indices"), json!([{"i": 3}]));
    let leaking = "var 0..9: x;\nfunction var int: f(var int: y) :: promise_total = let { constraint y < 3 } in y;\n\
                   constraint f(x) >= 0;\nconstraint x > 5;\nsolve satisfy;";
    assert_eq!(field(&explain(leaking, &[]).json(), "line"), json!([3, 4]));
    explain(folded, &["--why", "z = 1"]).assert_refused(2, "unknown name `z`");
}
