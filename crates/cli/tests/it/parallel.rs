//! `-p` and `--checkpoint` give the answers of one thread, whatever ends a run.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Child;
use std::time::Duration;

use serde_json::Value;

use crate::run::{Run, finish, run, treillis};

const COMPLETE: &str = "==========\n";

/// The permutations of 1..=count, or the one with the greatest weighted sum.
pub(crate) fn permutations(count: usize, is_optimised: bool) -> String {
    let names: Vec<String> = (0..count).map(|index| format!("x{index}")).collect();
    let mut text = String::new();
    for (index, name) in names.iter().enumerate() {
        text += &format!("var 1..{count}: {name} :: output_var;\n");
        names[..index].iter().for_each(|other| text += &format!("constraint int_ne({other}, {name});\n"));
    }
    let weights: Vec<String> = (1..=count).rev().map(|weight| weight.to_string()).collect();
    let (names, weights) = (names.join(","), weights.join(","));
    text + &format!("var 0..9999: sum; constraint int_lin_eq([-1,{weights}], [sum,{names}], 0);\n")
        + &format!("solve :: int_search([{names}], input_order, indomain_min, complete) ")
        + if is_optimised { "maximize sum;" } else { "satisfy;" }
}

/// Its roots are the 49 whole points of [-3, 3]².
pub(crate) const GRID: &str = "variables x in [-3.5, 4.5]; y in [-3.5, 3.5]; constraints sin(pi*x) = 0; sin(pi*y) + sin(pi*x) = 0; x <= 3.5; end";

#[track_caller]
pub(crate) fn assert_grid(report: &Value) {
    let boxes = report["boxes"].as_array().unwrap();
    let point = |found: &Value| [0, 1].map(|axis| found["box"][axis][0].as_f64().unwrap().round() as i64);
    let mut roots: Vec<_> = boxes.iter().filter(|found| found["kind"] == "unique").map(point).collect();
    roots.sort_unstable();
    assert_eq!(roots, (0..49).map(|index| [index / 7 - 3, index % 7 - 3]).collect::<Vec<_>>());
    assert_eq!((report["status"].as_str(), boxes.len()), (Some("complete"), 49));
}

/// The solutions of a complete search, sorted.
#[track_caller]
pub(crate) fn solutions(run: &Run) -> Vec<&str> {
    let stream = run.answer().strip_suffix(COMPLETE).expect("the search should be complete");
    let mut solutions: Vec<&str> = stream.split_terminator("----------\n").collect();
    solutions.sort_unstable();
    solutions
}

/// Reads the output slowly until the checkpoint holds many results. The run cannot get far ahead of its reader, so
/// it is then in its middle, however fast the machine is.
pub(crate) fn wait_for_results(child: &mut Child, checkpoint: &Path) {
    let output = child.stdout.as_mut().unwrap();
    while fs::metadata(checkpoint).map_or(0, |file| file.len()) < 1000 {
        output.read_exact(&mut [0; 1024]).unwrap();
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn threads_print_what_one_thread_does() {
    let text = permutations(6, false);
    assert_eq!(solutions(&run("solve -a -p 4", &text)), solutions(&run("solve -a", &text)));
    assert_eq!(run("solve -n 7 -p 4", &text).answer().matches("----------").count(), 7);
    let text = permutations(6, true);
    for words in ["solve -p 3", "solve -p 3 -f", "solve -p 3 --domain bigint"] {
        assert_eq!(run(words, &text).answer(), run("solve", &text).answer());
    }
    assert_grid(&run("solve --json -p 3", GRID).json());
}

#[test]
fn a_time_limit_stops_every_thread_and_claims_nothing() {
    assert!(!run("solve -p 4 -t 100", &permutations(14, true)).answer().contains(COMPLETE));
}

#[cfg(unix)]
#[test]
fn a_run_that_was_killed_or_told_to_end_resumes() {
    use rustix::process::{Pid, Signal, kill_process};
    let (folder, text) = (tempfile::tempdir().unwrap(), permutations(8, false));
    fs::write(folder.path().join("model.fzn"), &text).unwrap();
    let expected = run("solve -a", &text);
    for (signal, name) in [(Signal::KILL, "killed"), (Signal::TERM, "ended")] {
        let command = |more| treillis(&format!("solve -a model.fzn --checkpoint {name} {more}"));
        let mut child = command("-p 3 --checkpoint-interval 1").current_dir(&folder).spawn().unwrap();
        wait_for_results(&mut child, &folder.path().join(name));
        kill_process(Pid::from_child(&child), signal).unwrap();
        let stopped = Run::from(child.wait_with_output().unwrap());
        assert!(!stopped.out.contains(COMPLETE) && (signal == Signal::KILL || stopped.status == Some(0)));
        assert!(solutions(&finish(command("-p 2").current_dir(&folder))) == solutions(&expected));
    }
}

#[test]
fn a_checkpoint_of_another_search_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("three.fzn", permutations(3, false)),
        ("four.fzn", permutations(4, false)),
        ("grid.bch", GRID.into()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let solve = |words| finish(treillis(&format!("solve {words}")).current_dir(&folder));
    solve("three.fzn --checkpoint saved").answer();
    solve("four.fzn --checkpoint saved")
        .assert_refused(1, "saved: the checkpoint was made with another model");
    solve("grid.bch --checkpoint saved").assert_refused(1, "another model");
    solve("three.fzn --checkpoint saved --domain interval").assert_refused(1, "other options");
    solve("three.fzn --checkpoint four.fzn").assert_refused(1, "four.fzn: this is not a checkpoint");
    assert_eq!(solutions(&solve("three.fzn --checkpoint saved -a -f -r 5")).len(), 6);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_does_not_pass_for_a_rank() {
    let launched = |words| finish(treillis(words).env("OMPI_COMM_WORLD_SIZE", "2"));
    launched("solve").assert_refused(1, "--features mpi");
    assert!(!launched("solve --alone").error.contains("MPI"));
}
