//! Registering with MiniZinc, and calling it. A script stands in for MiniZinc.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::run::{finish, treillis};

#[test]
fn installing_writes_the_configuration_and_the_library() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join(".minizinc/solvers");
    let install =
        || finish(treillis("install-minizinc").env("HOME", home.path()).env("USERPROFILE", home.path()));
    install().answer();
    let solver: Value = serde_json::from_slice(&fs::read(folder.join("treillis.msc")).unwrap()).unwrap();
    assert!(Path::new(solver["executable"][0].as_str().unwrap()).is_file());
    assert_eq!(solver["stdFlags"], json!(["-a", "-n", "-i", "-f", "-s", "-v", "-p", "-r", "-t"]));
    assert!(
        solver["extraFlags"]
            .as_array()
            .unwrap()
            .iter()
            .any(|flag| flag[0] == "--domain" && flag[3] == "auto")
    );
    let learning = solver["extraFlags"].as_array().unwrap().iter().find(|flag| flag[0] == "--learning");
    assert!(learning.is_some_and(|flag| flag[2] == "opt:auto:on:off:checked" && flag[3] == "auto"));

    // A second installation removes what an older version wrote, and nothing else.
    let library = folder.join(solver["mznlib"].as_str().unwrap());
    fs::copy(library.join("redefinitions.mzn"), library.join("older.mzn")).unwrap();
    fs::write(library.join("mine.mzn"), "% mine").unwrap();
    install().answer();
    assert!(library.join("experimental/on_restart/fzn_on_restart_status.mzn").is_file());
    let kept = ["redefinitions.mzn", "older.mzn", "mine.mzn"].map(|name| library.join(name).exists());
    assert_eq!(kept, [true, false, true]);
}

#[test]
fn a_model_without_minizinc_says_what_to_install() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.mzn"), "solve satisfy;").unwrap();
    let run = finish(treillis("solve model.mzn").current_dir(&folder).env("MINIZINC", "./absent"));
    run.assert_refused(1, "minizinc.org");
    fs::write(folder.path().join("model.mzn"), "\n").unwrap();
    finish(treillis("solve model.mzn").current_dir(&folder))
        .assert_refused(1, "model.mzn: the file is empty");
}

#[cfg(unix)]
#[test]
fn minizinc_gets_the_options_and_files_that_it_can_read() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.MZN"), b"\xEF\xBB\xBFint: n;\r").unwrap();
    fs::write(folder.path().join("data.dzn"), "n = 1;").unwrap();
    write_script(folder.path(), r#"test -f "$2" && cat "$3" && shift 5 && echo "$@""#);
    let mut command = treillis("solve -a model.MZN data.dzn -D k=2 -t 500 --domain bitset");
    let run = finish(command.current_dir(&folder).env("MINIZINC", "./script"));
    assert_eq!(run.answer(), "int: n;\ndata.dzn -D k=2 -a --time-limit 500 --fzn-flag --domain=bitset\n");
}

#[cfg(unix)]
#[test]
fn sigterm_lets_minizinc_print_its_best_solution() {
    use rustix::process::{Pid, Signal, kill_process};
    use std::io::{BufRead, BufReader};

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.mzn"), "solve satisfy;").unwrap();
    let script =
        "trap 'echo best; trap - INT; kill -INT $$' INT; echo ready >&2; while :; do sleep 0.05; done";
    write_script(folder.path(), script);
    let mut child =
        treillis("solve model.mzn").current_dir(&folder).env("MINIZINC", "./script").spawn().unwrap();
    assert_eq!(BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap(), "ready");
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(crate::run::Run::from(child.wait_with_output().unwrap()).answer(), "best\n");
}

/// Another process makes the copy that runs, since a file cannot run while any fork of this one has it open.
#[cfg(unix)]
pub(crate) fn write_script(folder: &Path, body: &str) {
    fs::write(folder.join("text"), format!("#!/bin/sh\n{body}\n")).unwrap();
    let made = std::process::Command::new("install").args(["text", "script"]).current_dir(folder).status();
    assert!(made.unwrap().success());
}
