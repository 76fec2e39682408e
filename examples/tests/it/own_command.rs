//! The program of the manual's page on a command of one's own.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

/// Presolve merges z with y. The solutions are (1, 3), (1, 5), (2, 4) and (3, 5).
const PAIRS: &str = "var 1..5: x :: output_var; var 1..5: y; var 1..5: z :: output_var;
constraint same_parity(x, y);
constraint int_lt(x, y);
constraint int_eq(y, z);
solve satisfy;";

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("pairs.fzn"), PAIRS).unwrap();
    folder
}

/// What the command prints on both streams, if it ends with `status`.
#[track_caller]
fn run(folder: &TempDir, words: &str, status: i32) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_own-command"));
    let output = command.args(words.split(' ')).current_dir(folder).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{words}: {text}");
    text
}

fn solutions(text: &str) -> Vec<String> {
    let mut found: Vec<String> =
        text.split("----------").map(|own| own.replace(|c: char| !c.is_ascii_digit(), "")).collect();
    found.pop();
    found.sort();
    found
}

#[test]
fn it_solves_on_each_domain_with_threads_and_checkpoints() {
    let folder = folder();
    for options in ["--domain bounds", "--domain bitset", "--presolve off", "--brancher highest -p 2"] {
        assert_eq!(
            solutions(&run(&folder, &format!("solve -a pairs.fzn {options}"), 0)),
            ["13", "15", "24", "35"]
        );
    }
    assert_eq!(solutions(&run(&folder, "solve pairs.fzn --brancher highest", 0)), ["35"]);
    assert_eq!(solutions(&run(&folder, "solve pairs.fzn --brancher none", 0)), ["13"]);
    let constraints = |options: &str| run(&folder, &format!("solve -s pairs.fzn --presolve {options}"), 0);
    assert!(constraints("on").contains("propagators=2") && constraints("off").contains("propagators=3"));

    assert_eq!(solutions(&run(&folder, "solve -n 2 pairs.fzn --checkpoint saved", 0)).len(), 2);
    assert!(run(&folder, "solve -a pairs.fzn --checkpoint saved --domain bitset", 1).contains("saved"));
    assert_eq!(
        solutions(&run(&folder, "solve -a pairs.fzn --checkpoint saved", 0)),
        ["13", "15", "24", "35"]
    );
}

#[test]
fn it_propagates_traces_and_experiments_with_its_own_constraint() {
    let folder = folder();
    fs::write(
        folder.path().join("even.fzn"),
        "var 1..5: x :: output_var;\nconstraint same_parity(x, 0);\nsolve satisfy;",
    )
    .unwrap();
    assert!(run(&folder, "propagate even.fzn", 0).contains("x in {2..4}"));
    let trace = run(&folder, "propagate even.fzn --domain bitset --trace", 0);
    assert!(trace.contains("even.fzn:2") && trace.contains("x in {2, 4}"), "{trace}");
    let strength = run(&folder, "strength even.fzn", 0);
    assert!(strength.contains("bitset  stronger than  bounds"), "{strength}");

    let rows = run(&folder, "compare pairs.fzn -a --csv --presolve off", 0);
    let rows: Vec<&str> = rows.lines().filter(|row| row.contains(",satisfiable,true,,4,")).collect();
    let names: Vec<&str> = rows.iter().filter_map(|row| row.split(',').nth(1)).collect();
    assert_eq!(names, ["bounds", "bitset", "arithmetic", "decomposed", "highest"]);
    assert!(rows.iter().all(|row| row.contains("presolve=off")) && rows[4].contains("brancher=highest"));
    let page = run(&folder, "compare pairs.fzn --with bounds,bitset+highest --html", 0);
    assert!(page.contains("bitset+highest") && page.contains("Presolve is on"));
}

#[test]
fn it_offers_only_what_it_lists_and_under_its_own_name() {
    let folder = folder();
    for (words, status, expected) in [
        ("solve --help", 0, "Intervals and nothing else"),
        ("solve --help", 0, "own-command solve -a queens.fzn"),
        ("compare --help", 0, "The greatest value of the first open variable"),
        ("completions bash", 0, "bounds bitset"),
        ("completions fish", 0, "highest"),
        ("solve pairs.fzn --domain octagon", 2, "bounds, bitset"),
        ("compare pairs.fzn --brancher lowest", 2, "none, highest"),
        ("strength pairs.fzn --with interval", 2, "domain=bounds|bitset\n"),
    ] {
        let text = run(&folder, words, status);
        assert!(text.contains(expected), "{words}: {text}");
    }
}

#[test]
fn it_installs_beside_other_solvers_and_never_over_one() {
    let folder = folder();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    for _ in 0..2 {
        assert!(run(&folder, "install-minizinc --directory .", 0).contains("--solver own-command"));
    }
    let configuration = read("own-command.msc");
    for expected in ["org.example.own-command", "opt:bounds:bitset", "opt:none:highest"] {
        assert!(configuration.contains(&format!("\"{expected}\"")), "{configuration}");
    }
    assert!(!configuration.contains("\"treillis\"") && !folder.path().join("treillis").exists());
    assert!(read("own-command/same_parity.mzn").contains("predicate same_parity(var int"));
    assert!(read("own-command/fzn_circuit.mzn").contains("predicate"));

    fs::write(folder.path().join("own-command.msc"), r#"{"id": "org.other.solver"}"#).unwrap();
    assert!(run(&folder, "install-minizinc --directory .", 1).contains("org.other.solver"));
}

#[test]
#[ignore = "needs MiniZinc"]
fn minizinc_runs_it_installed_or_not() {
    let folder = folder();
    let model =
        r#"include "same_parity.mzn"; var 1..5: x; var 1..5: y; constraint x < y /\ not same_parity(x, y);"#;
    fs::write(folder.path().join("odd.mzn"), model).unwrap();
    let expected = ["12", "14", "23", "25", "34", "45"];
    assert_eq!(solutions(&run(&folder, "solve -a odd.mzn --brancher highest --presolve off", 0)), expected);
    assert!(run(&folder, "compare odd.mzn -a --with bounds", 0).contains("6 sol"));

    run(&folder, "install-minizinc --directory solvers", 0);
    let mut minizinc = Command::new("minizinc");
    minizinc.args("--solver own-command -a --domain bitset --brancher highest odd.mzn".split(' '));
    let output =
        minizinc.env("MZN_SOLVER_PATH", folder.path().join("solvers")).current_dir(&folder).output().unwrap();
    assert_eq!(solutions(&String::from_utf8(output.stdout).unwrap()), expected);
}
