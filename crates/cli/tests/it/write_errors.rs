//! Output that cannot be written is an error, whichever way it takes. Linux's `/dev/full` refuses every write.

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::process::Stdio;

use tempfile::TempDir;

use crate::minizinc::write_script;
use crate::run::{finish, treillis};

fn problems() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("a.fzn", "var 1..3: x :: output_var; constraint int_ne(x, 2); solve satisfy;"),
        ("endless.fzn", "array [1..60] of var bool: b :: output_array([1..60]); solve satisfy;"),
        ("a.bch", "Variables x in [0,9]; y in [0,9]; Constraints x^2 = 2; y = x; end"),
        ("a.mzn", "solve satisfy;"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    // It prints a solution and then searches until it is interrupted, as MiniZinc would.
    write_script(
        folder.path(),
        "trap 'trap - INT; kill -INT $$' INT; echo found; while :; do sleep 0.05; done",
    );
    folder
}

#[test]
fn a_full_disk_fails_every_command() {
    let folder = problems();
    let mut commands: Vec<String> = [
        "--help",
        "--version",
        "help solve",
        "solve -h",
        "completions bash",
        "solve a.mzn",
        "solve a.bch --plot",
        "solve -a endless.fzn",
    ]
    .map(String::from)
    .into();
    for file in ["a.fzn", "a.bch"] {
        for flags in ["", "--json"] {
            let verbs = ["solve", "solve -a -s", "solve -p 2", "propagate", "propagate --trace"];
            commands.extend(verbs.map(|verb| format!("{verb} {file} {flags}")));
        }
    }
    for flags in ["", "--json", "--csv", "--html", "--json report.json"] {
        commands.extend(
            ["compare", "strength"].map(|verb| format!("{verb} a.fzn --no-save -w interval {flags}")),
        );
    }
    for words in &commands {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let run = finish(treillis(words).current_dir(&folder).env("MINIZINC", "./script").stdout(full));
        assert!(
            run.status == Some(1) && run.error.contains("cannot write the output"),
            "{words}: {}",
            run.error
        );
    }
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    let folder = problems();
    for name in ["full.svg", "full.json", "full.csv", "full.html", "treillis.msc"] {
        symlink("/dev/full", folder.path().join(name)).unwrap();
    }
    for (words, cause) in [
        ("solve a.bch --plot full.svg", "full.svg"),
        ("compare a.fzn --no-save --json full.json", "full.json"),
        ("compare a.fzn --no-save --html full.html", "full.html"),
        ("strength a.fzn --no-save --csv full.csv", "full.csv"),
        ("compare a.fzn --no-save --plots a.bch", "a.bch"),
        ("compare a.fzn --results a.bch/results", "a.bch/results"),
        ("solve -a a.fzn --checkpoint a.bch/saved", "a.bch/saved"),
        ("install-minizinc --directory .", "cannot write the solver"),
    ] {
        finish(treillis(words).current_dir(&folder)).assert_refused(1, cause);
    }
}

#[test]
fn a_closed_pipe_stops_minizinc_and_is_no_error() {
    let (folder, (reader, writer)) = (problems(), std::io::pipe().unwrap());
    drop(reader);
    let mut command = treillis("solve a.mzn");
    let run = finish(command.current_dir(&folder).env("MINIZINC", "./script").stdout(Stdio::from(writer)));
    assert_eq!((run.status, &*run.error), (Some(0), ""));
}
