//! `strength`, `compare`, `solve --plot` and `propagate --trace`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::run::{Run, finish, run, treillis};

const PRODUCT: &str = "var 2..3: a; var 2..3: b; var 4..7: c; constraint int_times(a, b, c); solve satisfy;";
/// On intervals its bounds creep for days.
const ENDLESS: &str = "var 0..1000000000000000: x; var 0..1000000000000000: y;
    constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;";
const DISC: &str =
    "Variables m[2][2] in [-2, 2]; Constraints m(1,1)^2 + m(2,2)^2 = 1; m(1,2) = 0; m(2,1) = 0; end";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn run_in(folder: &TempDir, words: &str) -> Run {
    finish(treillis(words).current_dir(folder))
}

/// Kills the command once a line of its progress is `wanted`.
fn kill(folder: &TempDir, words: &str, wanted: impl Fn(&str) -> bool) {
    let mut child = treillis(words).current_dir(folder).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| wanted(&line.unwrap())), "it ended before the kill");
    child.kill().unwrap();
    child.wait().unwrap();
}

fn saved(folder: &TempDir) -> Vec<Value> {
    let text = fs::read_to_string(folder.path().join("treillis-results.jsonl")).unwrap();
    text.lines().flat_map(serde_json::from_str).collect()
}

#[test]
fn a_killed_comparison_resumes() {
    let folder = folder(&[("a.fzn", PRODUCT), ("b.fzn", ENDLESS), ("c.fzn", PRODUCT)]);
    let words = "compare . --domain interval,bigint -t 0 --json";
    kill(&folder, words, |line| line.contains("2 of 6 runs"));
    let before = saved(&folder);
    assert_eq!(before.len(), 2);
    fs::write(folder.path().join("b.fzn"), PRODUCT).unwrap();
    let resumed = run_in(&folder, words);
    assert!(resumed.error.contains("resuming with 2 of 6 runs"), "{}", resumed.error);
    assert_eq!(resumed.json()["runs"][1]["measures"], before[1]["result"]);
    assert_eq!(
        (resumed.json()["groups"][0]["configurations"][1]["satisfiable"].as_u64(), saved(&folder).len()),
        (Some(3), 6)
    );
    assert_eq!(run_in(&folder, &format!("{words} --fresh")).error, "");
    assert_eq!(saved(&folder).len(), 12);

    let path = folder.path().join("treillis-results.jsonl");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("\"build\":\"", "\"build\":\"older"))
        .unwrap();
    assert!(run_in(&folder, &format!("{words} --any-build")).error.contains("resuming with 6 of 6 runs"));
    assert_eq!(run_in(&folder, words).error, "");
}

#[test]
fn a_killed_study_resumes() {
    let folder = folder(&[("a.fzn", &PRODUCT.replace("2..3", "-40..40").replace("4..7", "-900..900"))]);
    let words = "strength a.fzn --with interval -n 1000000000 --json";
    kill(&folder, &format!("{words} -t 0"), |line| line.contains("boxes") && !line.contains(": 0 of"));
    let before = saved(&folder).pop().unwrap()["result"]["boxes"].as_u64().unwrap();
    let resumed = run_in(&folder, &format!("{words} -t 1"));
    assert!(resumed.error.contains(&format!("resuming with {before} of")), "{}", resumed.error);
    assert!(resumed.json()["problems"][0]["boxes"].as_u64() >= Some(before));
}

#[test]
fn the_cases_on_strength_need_no_option() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/strength");
    let folder = folder(&[]);
    let report = finish(treillis("compare --json").arg(&cases).current_dir(&folder)).json();
    let standings = report["groups"][0]["configurations"].as_array().unwrap();
    assert!(
        standings.len() == 5 && standings.iter().all(|own| own["unsatisfiable"] == 1 && own["errors"] == 0)
    );
    let table = finish(treillis("strength").arg(cases.join("disequality-hole.fzn")).current_dir(&folder));
    assert!(
        table.answer().contains("On x in 2..4, y = 3: bitset leaves x in {2, 4}; interval leaves x in 2..4.")
    );
}

#[test]
fn lists_of_values_become_named_configurations() {
    let folder = folder(&[("a.fzn", PRODUCT), ("b.bch", "Variables x in [0, 3]; Constraints x^2 = 4; end")]);
    let names = |words: &str| -> Value {
        let report = run_in(&folder, &format!("compare --no-save --json {words}")).json();
        report["runs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|record| record["run"]["configuration"].clone())
            .collect()
    };
    assert_eq!(
        names("a.fzn --domain interval,bitset --multiplication arithmetic"),
        json!(["interval", "bitset"])
    );
    assert_eq!(
        names("a.fzn --with bitset,interval+free --form flat,general"),
        json!(["bitset+flat", "bitset+general", "interval+free+flat", "interval+free+general"])
    );
    assert_eq!(
        names("b.bch --consistency hc4,box-relational --phases 1,2"),
        json!(["hc4", "box-relational+phases=1", "box-relational+phases=2"])
    );
    assert_eq!(
        names(". --domain auto,bigint --consistency auto,hc4"),
        json!(["auto", "bigint", "consistency=auto", "hc4"])
    );
    assert!(!folder.path().join("treillis-results.jsonl").exists());
    run_in(&folder, "compare a.fzn --domain bitsets").assert_refused(2, "interval, bitset");
    run_in(&folder, "compare --json").assert_refused(2, "give a file");
}

#[test]
fn a_report_goes_to_its_file_and_never_over_a_problem() {
    let folder = folder(&[("a.fzn", PRODUCT), ("bad.fzn", "var")]);
    assert!(run_in(&folder, "strength --html a.fzn").answer().starts_with("<!DOCTYPE html>"));
    assert!(run_in(&folder, "compare . --csv runs.csv --plots plots").answer().contains("bad.fzn:1:"));
    run_in(&folder, "compare a.fzn --results a.fzn").assert_refused(1, "not a file of results");
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!((read("a.fzn").as_str(), read("runs.csv").lines().count()), (PRODUCT, 1 + 2 * 5));
    assert!(read("plots/cactus.svg").starts_with("<svg"));
    run_in(&folder, "strength bad.fzn").assert_refused(1, "bad.fzn:1:");
    run_in(&folder, "compare none.fzn").assert_refused(1, "none.fzn: cannot read");
}

#[test]
fn a_contradiction_is_loud_and_fails_the_command() {
    let folder = folder(&[("a.fzn", PRODUCT)]);
    let words = "compare a.fzn --domain interval,bitset";
    run_in(&folder, words).answer();
    // No ready-made configuration is wrong, so a saved answer is made so.
    let path = folder.path().join("treillis-results.jsonl");
    fs::write(
        &path,
        fs::read_to_string(&path).unwrap().replacen("\"satisfiable\"", "\"unsatisfiable\"", 1).replacen(
            "\"solutions\":1",
            "\"solutions\":0",
            1,
        ),
    )
    .unwrap();
    run_in(&folder, words)
        .assert_refused(1, "CONTRADICTION on a.fzn: bitset found a solution, but interval proved");
}

#[test]
fn boxes_are_plotted_along_the_chosen_variables() {
    let folder = folder(&[("disc.bch", DISC), ("a.fzn", PRODUCT)]);
    let picture = run_in(&folder, "solve --plot disc.bch --axes m(2,2),m(1,1)");
    assert!(
        picture.answer().starts_with("<svg")
            && picture.out.contains("m(2,2)")
            && !picture.out.contains("m(1,2)")
    );
    assert_eq!(run_in(&folder, "solve disc.bch --eps 0.5 --plot a.svg --json").json()["status"], "complete");
    assert!(fs::read_to_string(folder.path().join("a.svg")).unwrap().contains("m(1,2)"));
    run_in(&folder, "solve disc.bch --plot --axes x,y").assert_refused(2, "m(1,1), m(1,2)");
    run_in(&folder, "solve disc.bch --plot a.png").assert_refused(2, ".svg");
    run_in(&folder, "solve a.fzn --plot").assert_refused(2, "real system");
}

#[test]
fn a_trace_joins_the_json_document() {
    let traced = run("propagate --trace --json --domain interval", PRODUCT).json();
    assert_eq!(
        traced["trace"]["steps"][0]["narrowed"],
        json!([{"variable": "c", "before": "4..7", "after": "4..6"}])
    );
    assert!(run("propagate --trace --domain interval -t 100", ENDLESS).answer().ends_with("stopped\n"));
}
