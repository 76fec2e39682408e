//! Options, output, input and exit statuses.

use std::fs;

use serde_json::json;

use crate::run::{finish, run, treillis};

const THREE: &str =
    "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete)";

#[test]
fn the_standard_flags_choose_what_is_printed() {
    for (flags, goal, values, complete) in [
        ("", "satisfy", &[1][..], false),
        ("-a", "satisfy", &[1, 2, 3], true),
        ("-n 2", "satisfy", &[1, 2], false),
        ("-a -n 2", "satisfy", &[1, 2], false),
        ("-n 9", "satisfy", &[1, 2, 3], true),
        ("-n 0 -t 0 -p 1 -r -7", "satisfy", &[1, 2, 3], true),
        ("-i", "satisfy", &[1], false),
        ("", "maximize x", &[3], true),
        ("-i", "maximize x", &[1, 2, 3], true),
        ("-a", "maximize x", &[1, 2, 3], true),
        ("-f", "maximize x", &[3], true),
    ] {
        let mut expected: String = values.iter().map(|value| format!("x = {value};\n----------\n")).collect();
        expected += if complete { "==========\n" } else { "" };
        let run = run(&format!("solve - {flags}"), &format!("{THREE} {goal};"));
        assert_eq!((run.answer(), &*run.error), (&*expected, ""), "{flags} {goal}");
    }
}

#[test]
fn statistics_have_the_dual_bound_and_the_peak_memory() {
    for (flags, objective, bound) in [("", 3, 3), ("-n 1", 1, 3), ("-p 2", 3, 3), ("-p 2 -n 1", 1, 3)] {
        let stats = &run(&format!("solve --json {flags}"), &format!("{THREE} maximize x;")).json()["stats"];
        assert_eq!(
            (&stats["objective"], &stats["objectiveBound"]),
            (&json!(objective), &json!(bound)),
            "{flags}"
        );
    }
    let stats = &run("solve --json", &format!("{THREE} satisfy;")).json()["stats"];
    assert!(stats.get("objectiveBound").is_none());
    if cfg!(target_os = "linux") {
        assert!((1.0..500.0).contains(&stats["peakMem"].as_f64().unwrap()), "{stats}");
    }
}

#[test]
fn statistics_follow_the_answer_and_the_log_goes_to_standard_error() {
    let run = run("solve -s -v", &format!("{THREE} maximize x;"));
    let (_, statistics) = run.answer().split_once("==========\n").unwrap();
    assert!(statistics.lines().all(|line| line.starts_with("%%%mzn-stat")) && statistics.ends_with("-end\n"));
    for figure in [": nodes=", ": failures=", ": solveTime=0.", ": solutions=3\n", ": objective=3\n"] {
        assert!(statistics.contains(figure), "{figure} in {statistics}");
    }
    assert!(run.error.contains("objective 2"), "{}", run.error);
}

const MIXED: &str = "var bool: b :: output_var; var 0..9: x; var int: far :: output_var;
    array [1..4] of var int: m :: output_array([0..1,1..2]) = [x,2,3,x];
    constraint int_le(8,x); constraint int_le_reif(x,4,b); constraint int_le(x,far); solve minimize far;";

#[test]
fn solve_writes_json() {
    let report = run("solve --json", MIXED).json();
    assert_eq!(report["solutions"], json!([{"b": false, "far": 8, "m": [[8, 2], [3, 8]]}]));
    assert_eq!(json!([report["version"], report["status"], report["objective"]]), json!([1, "optimal", 8]));
    for (flags, text, status, count) in [
        ("-a", format!("{THREE} satisfy;"), "complete", 3),
        ("", format!("{THREE} satisfy;"), "satisfiable", 1),
        ("", "var 1..0: x; solve satisfy;".into(), "unsatisfiable", 0),
    ] {
        let report = run(&format!("solve --json {flags}"), &text).json();
        assert_eq!(
            (report["status"].as_str(), report["solutions"].as_array().unwrap().len()),
            (Some(status), count)
        );
    }
}

#[test]
fn propagate_names_each_entry_and_keeps_integers_exact() {
    let domains = json!({"b": [[0, 0]], "far": [[8, null]],
        "m[0,1]": [[8, 9]], "m[0,2]": [[2, 2]], "m[1,1]": [[3, 3]], "m[1,2]": [[8, 9]]});
    assert_eq!(
        run("propagate --json", MIXED).json(),
        json!({"version": 1, "status": "consistent", "domains": domains})
    );
    let large = run("propagate --json", "var 1..100000000000000000000001: x :: output_var; solve satisfy;");
    assert!(large.answer().contains("[[1, 100000000000000000000001]]"), "{}", large.out);
}

#[test]
fn the_format_is_told_from_the_extension_in_any_case_or_from_the_text() {
    let folder = tempfile::tempdir().unwrap();
    let system = "// é\nVariables x in [0,9]; Constraints x <= 2; end";
    let flatzinc = "% é\nvar 0..9: x :: output_var; constraint int_le(x,2); solve satisfy;";
    for (name, text) in [("a.FZN", flatzinc), ("b", flatzinc), ("c.Bch", system), ("d.txt", system)] {
        let path = folder.path().join(name);
        let marked = format!("\u{FEFF}{text}").replace('\n', "\r\n");
        fs::write(&path, marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
        let report = finish(treillis("propagate --json").arg(path)).json();
        assert_eq!(report["domains"]["x"][0][1].as_f64(), Some(2.0), "{name}");
    }
}

#[test]
fn bad_input_has_status_1_and_a_bad_command_line_status_2() {
    run("solve", "var 1..3: x;\nconstraint int_le(x, −1);").assert_refused(1, "<stdin>:2:22: at `−`");
    run("solve", "").assert_refused(1, "empty");
    run("solve", "var 1..3: x; constraint int_").assert_refused(1, "cut off");
    run("solve .", "").assert_refused(1, "folder");
    run("propagate absent.fzn", "").assert_refused(1, "absent.fzn: cannot open");
    run("solve data.dzn", "").assert_refused(1, "give its model");
    run("solve a.fzn b.fzn", "").assert_refused(2, "one file");
    run("solve --domain banana", "").assert_refused(2, "banana");
    run("solve -t soon", "").assert_refused(2, "soon");
    run("", "").assert_refused(2, "Examples");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&format!("completions {shell}"), "").answer().contains("multiplication"), "{shell}");
    }
}

#[test]
fn commands_take_the_same_numbers_and_refuse_the_same() {
    let system = "Variables x in [0,9]; Constraints x^2 = 2; end";
    for command in ["solve -", "compare --no-save -", "strength --no-save -n 1 -"] {
        run(&format!("{command} --eps 1e+1 --seed -1"), system).answer();
        run(&format!("{command} --eps 0 --random-seed 1"), system).answer();
        for eps in ["NaN", "-1", "inf"] {
            run(&format!("{command} --eps={eps}"), system).assert_refused(2, eps);
        }
    }
    run("solve --gap NaN", system).assert_refused(2, "finite");
    run("solve -p 0", system).assert_refused(2, "zero");
    run("compare --no-save - --repeats 99999999999", system).assert_refused(2, "repeats at most");
}
