//! Real runs of Open MPI's `mpirun`, in shared memory and on loopback.

use std::fs;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, geteuid, kill_process};
use tempfile::TempDir;

use crate::parallel::{GRID, assert_grid, permutations, solutions, wait_for_results};
use crate::run::{Run, finish, run, treillis};

/// A folder with `all.fzn`, `best.fzn` and `grid.bch`.
fn problems(count: usize) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("all.fzn", permutations(count, false)),
        ("best.fzn", permutations(7, true)),
        ("grid.bch", GRID.into()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// Starts rank 0 in `folder`, and the other ranks where its files are not.
fn mpirun(ranks: usize, words: &str, folder: &TempDir) -> Command {
    const LOCAL: &str = "--oversubscribe --bind-to none --timeout 200 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
    let (mut command, empty) = (Command::new("mpirun"), folder.path().join("empty"));
    fs::create_dir_all(&empty).unwrap();
    command.args(geteuid().is_root().then_some("--allow-run-as-root")).args(LOCAL.split(' '));
    for (count, place, separator) in [(1, folder.path(), Some(":")), (ranks - 1, &*empty, None)] {
        command.args(["-n", &count.to_string(), "--wdir"]).arg(place).arg(env!("CARGO_BIN_EXE_treillis"));
        command.args(words.split(' ')).args(separator);
    }
    // Launches that share a session folder race to create it.
    command.env("TMPDIR", folder.path()).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[test]
fn ranks_print_what_one_thread_does() {
    let folder = problems(7);
    let on = |ranks, words| finish(&mut mpirun(ranks, words, &folder));
    assert!(
        solutions(&on(3, "solve -a -p 2 all.fzn")) == solutions(&run("solve -a", &permutations(7, false)))
    );
    assert_eq!(on(4, "solve best.fzn").answer(), run("solve", &permutations(7, true)).answer());
    assert_grid(&on(3, "solve --json grid.bch").json());
}

#[test]
fn ranks_that_learn_print_what_one_thread_does_without() {
    let folder = problems(6);
    let on = |ranks, words| finish(&mut mpirun(ranks, words, &folder));
    let all = run("solve -a --learning off", &permutations(6, false));
    assert!(solutions(&on(3, "solve -a --learning on all.fzn")) == solutions(&all));
    let best = on(3, "solve -f --learning on --json best.fzn").json();
    let expected = run("solve --learning off --json", &permutations(7, true)).json();
    assert_eq!((&best["status"], &best["objective"]), (&expected["status"], &expected["objective"]));
    assert!(best["stats"]["nogoods"].as_u64() > Some(0), "{best}");
}

#[test]
fn ranks_compare_as_one_thread_does() {
    let (folder, words) =
        (problems(4), "compare -a --no-save --json --with bitset,interval,hc4 all.fzn grid.bch");
    let facts = |run: Run| {
        let runs = run.json()["runs"].as_array().unwrap().clone();
        let keys = ["/run", "/measures/status", "/measures/solutions", "/measures/nodes"];
        runs.iter().map(|run| keys.map(|key| run.pointer(key).unwrap().clone())).collect::<Vec<_>>()
    };
    let expected = facts(finish(treillis(words).current_dir(&folder)));
    assert_eq!((expected.len(), facts(finish(&mut mpirun(3, words, &folder)))), (3, expected));
}

#[test]
fn rank_0_alone_reports_an_error_and_no_rank_hangs() {
    let folder = problems(4);
    fs::write(folder.path().join("bad.fzn"), "var 1..3: x; constraint nonsense(x); solve satisfy;").unwrap();
    for (words, cause) in [
        ("solve missing.fzn", "cannot open the file"),
        ("solve bad.fzn", "nonsense"),
        ("solve all.fzn --checkpoint best.fzn", "not a checkpoint"),
    ] {
        let run = finish(&mut mpirun(3, words, &folder));
        run.assert_refused(1, cause);
        assert_eq!(run.error.matches("error: ").count(), 1, "{}", run.error);
    }
}

/// The process of one rank, among the children of this `mpirun`.
fn process_of(rank: usize, launcher: &Child) -> Pid {
    let is_wanted = |pid: &i32| {
        let read = |file| {
            String::from_utf8_lossy(&fs::read(format!("/proc/{pid}/{file}")).unwrap_or_default()).into_owned()
        };
        read("status").contains(&format!("PPid:\t{}\n", launcher.id()))
            && read("environ").split('\0').any(|variable| variable == format!("OMPI_COMM_WORLD_RANK={rank}"))
    };
    let mut processes =
        fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    processes.find(is_wanted).and_then(Pid::from_raw).unwrap()
}

#[test]
fn a_search_that_lost_a_worker_resumes_on_other_ranks() {
    let folder = problems(8);
    let words = "solve -a all.fzn --checkpoint saved --checkpoint-interval 1";
    let mut launcher = mpirun(3, words, &folder).spawn().unwrap();
    wait_for_results(&mut launcher, &folder.path().join("saved"));
    kill_process(process_of(2, &launcher), Signal::KILL).unwrap();
    let broken = Run::from(launcher.wait_with_output().unwrap());
    assert!(broken.status != Some(0) && !broken.out.contains("=========="), "{}", broken.error);
    let resumed = finish(&mut mpirun(2, words, &folder));
    assert!(solutions(&resumed) == solutions(&run("solve -a", &permutations(8, false))));
}
