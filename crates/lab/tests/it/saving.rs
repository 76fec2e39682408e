use std::collections::BTreeSet;
use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use lab::{Comparison, ComparisonReport, Output, Problem, Results, Strength, StrengthReport};
use serde_json::{Value, json};

use crate::common::{altered, flatzinc, product, ready, study, written};
use crate::specimens;

/// How many runs were reused.
fn reused(experiment: &Comparison, path: &Path) -> u64 {
    let mut reused = 0;
    let observer = |progress: lab::Progress<'_>| {
        reused = progress.reused;
        ControlFlow::Continue(())
    };
    experiment.run(&mut Results::open(path).unwrap(), observer).unwrap();
    reused
}

#[test]
fn a_file_that_is_cut_anywhere_resumes_from_its_whole_lines() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results.jsonl");
    let experiment = Comparison::new([product("p", "satisfy")])
        .with_contender(ready("interval"))
        .with_contender(ready("bitset"));
    assert_eq!(reused(&experiment, &path), 0);
    let whole = fs::read(&path).unwrap();
    for length in (0..whole.len()).step_by(37).chain([5, whole.len()]) {
        fs::write(&path, &whole[..length]).unwrap();
        let lines = whole.iter().take(length + 1).filter(|byte| **byte == b'\n').count() as u64;
        assert_eq!((reused(&experiment, &path), reused(&experiment, &path)), (lines, 2), "cut at {length}");
    }
}

#[test]
fn a_result_is_reused_only_for_the_same_run_and_build() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results.jsonl");
    let experiment =
        |problem: Problem, words| Comparison::new([problem]).with_contender(ready(words).with_name("same"));
    let first = experiment(product("p", "satisfy"), "interval");
    assert_eq!((reused(&first, &path), reused(&first, &path)), (0, 1));
    for other in [
        experiment(product("p", "minimize c"), "interval"),
        experiment(product("p", "satisfy"), "bitset"),
        first.clone().with_seed(1),
        first.clone().with_time_limit(Duration::from_secs(11)),
    ] {
        assert_eq!(reused(&other, &path), 0);
    }
    let text = fs::read_to_string(&path).unwrap();
    let line: Value = serde_json::from_str(text.lines().next().unwrap()).unwrap();
    assert!(line["treillis"] == env!("CARGO_PKG_VERSION") && line["key"]["seed"] == 0);
    assert_eq!(line["key"]["options"]["multiplication"], "exact");
    fs::write(&path, text.replace("\"build\":\"", "\"build\":\"other")).unwrap();
    assert_eq!(reused(&first, &path), 0);
}

#[test]
fn other_files_and_later_versions_are_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.fzn");
    let later = "{\"format\":\"treillis-lab\",\"version\":2}\n";
    for (text, cause) in [
        ("solve satisfy;", "not a file of results"),
        ("\nvar", "not a file of results"),
        (later, "version 2"),
    ] {
        fs::write(&path, text).unwrap();
        assert!(Results::open(&path).unwrap_err().to_string().contains(cause));
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

#[test]
fn a_study_in_pieces_has_the_counts_of_one_in_a_piece() {
    let folder = tempfile::tempdir().unwrap();
    let problem = flatzinc("p", "var -3..3: a; var -3..3: b; var -5..5: c;", "int_times(a, b, c)", "satisfy");
    let experiment = Strength::new([problem])
        .with_contender(ready("interval"))
        .with_contender(altered("idle", |model, _| drop(model.take_constraints())));
    let experiment = experiment.with_samples(3000.try_into().unwrap());
    let (whole, mut pieces) = (study(&experiment), 0);
    let mut limit = Duration::from_micros(100);
    let resumed = loop {
        limit += limit / 2;
        let hurried = experiment.clone().with_time_limit(limit);
        let mut results = Results::open(folder.path().join("results.jsonl")).unwrap();
        let study = hurried.run(&mut results, |_| ControlFlow::Continue(())).unwrap().problems.remove(0);
        pieces += usize::from(study.boxes > 0);
        if study.boxes == study.planned {
            break study;
        }
        assert!(study.error.is_none());
    };
    assert!(pieces > 1);
    for (a, b) in whole.configurations.iter().zip(&resumed.configurations) {
        assert_eq!((a.optimal, a.removed, a.missed_failures), (b.optimal, b.removed, b.missed_failures));
    }
    assert_eq!(whole.pairs[0].first_witness, resumed.pairs[0].first_witness);
}

#[test]
fn folders_are_walked_in_natural_order() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    assert_eq!(Problem::under(folder.path()).len(), 1, "an empty folder gets a row");
    for name in ["n10.fzn", "n2.fzn", "notes.txt", "sub/a.bch"] {
        fs::write(folder.path().join(name), "").unwrap();
    }
    let names: Vec<_> = Problem::under(folder.path())
        .iter()
        .map(|problem| Path::new(problem.name()).file_name().unwrap().to_owned())
        .collect();
    assert_eq!(names, ["n2.fzn", "n10.fzn", "a.bch"]);
}

/// The results of [`specimens::resume`], as the first release saved them.
const FIRST_RELEASE: &str = include_str!("../saved/version-1.jsonl");

fn resume_from(text: &str) -> (ComparisonReport, StrengthReport, bool) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results.jsonl");
    fs::write(&path, text).unwrap();
    let resumed = specimens::resume(&path).unwrap();
    written(&resumed.0, Output::Html);
    written(&resumed.1, Output::Html);
    resumed
}

#[test]
fn the_results_of_the_first_release_open_whole() {
    let (comparison, strength, is_whole) = resume_from(FIRST_RELEASE);
    assert!(is_whole);
    assert_eq!((comparison.runs.len(), strength.problems[0].boxes), (6, 8));
    for (record, line) in comparison.runs.iter().zip(FIRST_RELEASE.lines()) {
        let saved: Value = serde_json::from_str(line).unwrap();
        for (field, value) in saved["result"].as_object().unwrap() {
            assert_eq!(json!(record.measures)[field], *value, "{field}");
        }
    }
}

/// An earlier release lacks the options that came after it, and a later one has switches that are off.
#[test]
fn an_option_at_its_default_does_not_change_a_key() {
    let is_whole = |saved: &str, other: &str| {
        assert!(FIRST_RELEASE.contains(saved));
        resume_from(&FIRST_RELEASE.replace(saved, other)).2
    };
    assert!(is_whole("\"form\":\"flat\",", "") && is_whole("\"order\":\"queue\",", ""));
    assert!(is_whole("\"seed\":0", "\"seed\":0,\"memory_limit\":null,\"warm\":false"));
    assert!(!is_whole("\"form\":\"flat\"", "\"form\":\"general\""));
    assert!(!is_whole("\"form\":\"flat\"", "\"form\":\"flat\",\"unheard_of\":\"on\""));
    assert!(!is_whole("\"multiplication\":\"arithmetic\",", ""));
}

/// The path of each field, without positions in lists.
fn fields(value: &Value, path: &str, paths: &mut BTreeSet<String>) {
    paths.insert(path.into());
    value.as_array().into_iter().flatten().for_each(|item| fields(item, path, paths));
    for (name, value) in value.as_object().into_iter().flatten() {
        fields(value, &format!("{path}.{name}"), paths);
    }
}

#[test]
fn reports_keep_the_json_fields_of_the_first_release() {
    let ((comparison, strength, _), mut paths) = (resume_from(FIRST_RELEASE), BTreeSet::new());
    fields(&json!(comparison), "compare", &mut paths);
    fields(&json!(strength), "strength", &mut paths);
    let lost: Vec<_> =
        include_str!("../saved/fields.txt").lines().filter(|path| !paths.contains(*path)).collect();
    assert!(lost.is_empty(), "{lost:?} are not among {paths:#?}");
}

#[test]
fn counts_that_no_study_could_have_saved_are_made_again() {
    let (runs, study) = FIRST_RELEASE.trim_end().rsplit_once('\n').unwrap();
    let expected = resume_from(FIRST_RELEASE).1.problems.remove(0).pairs;
    for (field, value) in [
        ("boxes", json!(9)),
        ("boxes", json!(0)),
        ("contenders", json!([])),
        ("ahead/1", json!([])),
        ("crossed", json!([[0]])),
        ("crossed/0/1", json!(u64::MAX)),
        ("ahead/0/1/count", json!(u64::MAX)),
        ("ahead/1/0/smallest", json!([1.0, 99])),
        ("contenders/0/removed/samples", json!(-1.0)),
    ] {
        let mut line: Value = serde_json::from_str(study).unwrap();
        *line.pointer_mut(&format!("/result/{field}")).unwrap() = value;
        let head = study.split_once(",\"result\":").unwrap().0;
        let (_, strength, is_whole) =
            resume_from(&format!("{runs}\n{head},\"result\":{}}}\n", line["result"]));
        assert_eq!((is_whole, &strength.problems[0].pairs), (false, &expected), "{field}");
    }
}

#[test]
fn measures_that_no_run_could_have_saved_are_made_again() {
    for (saved, altered) in [("\"seconds\":", "\"seconds\":-"), ("\"integer\":\"", "\"integer\":\"x")] {
        let (comparison, _, is_whole) = resume_from(&FIRST_RELEASE.replacen(saved, altered, 1));
        let measures = &comparison.runs[0].measures;
        assert!(!is_whole && measures.seconds > 0.0 && comparison.contradictions.is_empty(), "{measures:?}");
    }
}
