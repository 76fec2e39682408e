//! Time limits, signals and closed pipes. A fault here shows as a run that never ends.

use std::io::{BufRead, BufReader, Write};

use crate::run::{Run, run, start, treillis};

/// Twenty pigeons in nineteen holes when `y` is 1, which takes for ever to refute; easy when it is 0.
fn pigeons() -> String {
    let mut text = String::from("var 0..1: y :: output_var;\n");
    let names: Vec<String> = (0..20).map(|pigeon| format!("p{pigeon}")).collect();
    for (number, pigeon) in names.iter().enumerate() {
        text += &format!("var 1..20: {pigeon}; constraint int_lin_le([1,1],[{pigeon},y],20);\n");
        for (distance, other) in names[..number].iter().enumerate() {
            // Through a difference, so that no rewriting finds the clique.
            let gap = format!("d{number}_{distance}");
            text += &format!("var 1..19: {gap}; var -19..19: s{gap}; constraint int_abs(s{gap},{gap});");
            text += &format!("constraint int_lin_eq([1,-1,-1],[{pigeon},{other},s{gap}],0);\n");
        }
    }
    text + &format!(
        "solve :: int_search([y,{}], input_order, indomain_min, complete) maximize y;",
        names.join(",")
    )
}

#[test]
fn a_time_limit_holds_while_the_input_is_still_coming() {
    for (words, answer) in [("solve -t 50", "=====UNKNOWN=====\n"), ("propagate -t 50", "stopped\n")] {
        let mut child = treillis(words).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"var 1..3: x;").unwrap();
        assert_eq!(Run::from(child.wait_with_output().unwrap()).answer(), answer);
    }
}

#[test]
fn a_time_limit_leaves_a_search_unproved() {
    let report = run("solve -t 300 --json", &pigeons()).json();
    assert!(report["status"] == "satisfiable" || report["status"] == "unknown", "{report}");
}

#[cfg(unix)]
#[test]
fn a_signal_prints_the_best_solution_so_far() {
    use rustix::process::{Pid, Signal, kill_process};
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = start("solve -v", &pigeons());
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("objective 0")));
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(Run::from(child.wait_with_output().unwrap()).answer(), "y = 0;\n----------\n");
    }
}

#[test]
fn an_intermediate_solution_is_not_held_in_a_buffer() {
    let mut child = start("solve -i", &pigeons());
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(first.unwrap().unwrap(), "y = 0;");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = start("solve -a", "var 1..1000000000000: x :: output_var; solve satisfy;");
    assert!(
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap().starts_with("x = ")
    );
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.status, &*run.error), (Some(0), ""));
}
