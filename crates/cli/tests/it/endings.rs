//! Unbounded objectives, meta-search, and values that MiniZinc cannot read.

use std::fs;

use serde_json::json;

use crate::run::{finish, run, treillis};

const UNBOUNDED: &str = "var int: x :: output_var; constraint int_le(0, x); solve maximize x;";

/// Each run adds 2 to the last solution, and the search ends once that reaches 4.
const STEPS: &str = r#"var 0..9: x :: output_var; var 0..9: last; var 1..5: status; var bool: later; var bool: done;
    constraint fzn_on_restart_status(status);
    constraint fzn_on_restart_sol_int(x, last);
    constraint fzn_on_restart_complete(done);
    constraint int_ne_reif(status, 1, later);
    constraint int_lin_eq_imp([1, -1], [x, last], 2, later);
    constraint int_le_reif(4, x, done);
    solve :: on_restart("steps") :: int_search([x], input_order, indomain_min, complete) maximize x;"#;

#[test]
fn an_unbounded_objective_is_an_answer() {
    for flags in ["", "-p 2", "--domain interval"] {
        assert_eq!(run(&format!("solve {flags}"), UNBOUNDED).answer(), "=====UNBOUNDED=====\n");
    }
    assert!(run("solve -i", UNBOUNDED).answer().ends_with(";\n----------\n=====UNBOUNDED=====\n"));
    let report = run("solve --json", UNBOUNDED).json();
    assert_eq!((&report["status"], &report["objective"]), (&json!("unbounded"), &json!(null)));
    assert!(report["stats"].get("objectiveBound").is_none());
}

#[test]
fn a_meta_search_runs_on_one_thread_and_is_not_saved() {
    let expected = "x = 0;\n----------\nx = 2;\n----------\nx = 4;\n----------\n==========\n";
    let alone = run("solve -i", STEPS);
    assert_eq!((alone.answer(), &*alone.error), (expected, ""));
    let threads = run("solve -i -p 2", STEPS);
    assert!(threads.answer() == expected && threads.error.contains("one thread"), "{}", threads.error);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("steps.fzn"), STEPS).unwrap();
    finish(treillis("solve --checkpoint saved steps.fzn").current_dir(&folder))
        .assert_refused(1, "on_restart");
    assert!(!folder.path().join("saved").exists());
}

#[test]
fn the_predicates_of_a_meta_search_take_constants_and_refuse_the_rest() {
    let model = |call: &str| {
        format!(
            "var 0..9: i :: output_var; var 0.0..9.0: f :: output_var; var set of 1..3: s :: output_var; constraint fzn_on_restart_{call}; solve maximize i;"
        )
    };
    for (call, printed) in [
        ("sol_float(2.5, f)", "f = 2.5;"),
        ("last_val_set({1, 3}, s)", "s = {1,3};"),
        ("uniform_float(0.5, 0.5, f)", "f = 0.5;"),
        ("uniform_int(7, 7, i)", "i = 7;"),
    ] {
        let run = run(
            "solve",
            &model(call).replace("solve", "solve :: int_search([i], input_order, indomain_min, complete)"),
        );
        assert!(run.answer().contains(printed), "{call}: {}", run.out);
    }
    for (call, cause) in [
        ("sol_int(f, i)", "must be an integer"),
        ("status(i, i)", "takes 1 argument"),
        ("sol_text(i, i)", "unknown constraint"),
        ("uniform_int(i, 3, i)", "64 bits"),
    ] {
        run("solve", &model(call)).assert_refused(1, cause);
    }
}

#[test]
fn minizinc_is_not_sent_a_number_that_it_cannot_read() {
    let model = |value: &str| {
        format!(
            "var int: x; array [1..2] of var int: q :: output_array([1..2]) = [1, x]; constraint int_eq(x, {value}); solve satisfy;"
        )
    };
    assert!(
        run("solve --for-minizinc", &model("-9223372036854775807"))
            .answer()
            .contains("-9223372036854775807]")
    );
    let huge = model(&format!("1{}", "0".repeat(30)));
    assert!(run("solve", &huge).answer().contains("0000000000]"));
    let refused = run("solve --for-minizinc", &huge);
    refused.assert_refused(1, "`q[2]` has a number of 31 digits");
    assert_eq!(refused.out, "");
}

/// `$MINIZINC` may name any version.
#[test]
#[ignore = "needs MiniZinc"]
fn minizinc_understands_each_ending() {
    let folder = tempfile::tempdir().unwrap();
    let solve = |model: &str| {
        fs::write(folder.path().join("model.mzn"), model).unwrap();
        finish(treillis("solve model.mzn").current_dir(&folder))
    };
    let unbounded = solve("var int: x; var int: y; constraint 2 * x <= 3 * y + 1; solve maximize x - y;");
    assert_eq!(unbounded.answer(), "=====UNBOUNDED=====\n");
    let huge = solve("var int: x; var int: y; constraint x >= 5000000000 /\\ y = x * x;");
    assert!(huge.status == Some(1) && huge.error.contains("`y` has a number of"), "{}", huge.error);
    let hinted = solve(
        "var 0.0..9.0: r; var set of 1..4: s; solve :: warm_start_array([warm_start([r], [2.5]), warm_start([s], [{2, 4}])]) satisfy;",
    );
    assert_eq!(hinted.answer(), "r = 2.5;\ns = {2,4};\n----------\n");

    let minizinc = std::env::var_os("MINIZINC").unwrap_or("minizinc".into());
    let version = finish(std::process::Command::new(minizinc).arg("--version")).out;
    // These versions have no `on_restart`.
    if !version.contains("version 2.6") && !version.contains("version 2.7") {
        let improved = solve(
            r#"include "experimental/on_restart.mzn"; include "all_different.mzn";
               array[1..6] of var 1..6: x; constraint all_different(x);
               predicate keep() = basic_lns(forall(i in 1..6)(uniform_on_restart(0, 1) = 1 -> x[i] = sol(x[i])));
               solve :: on_restart("keep") :: restart_constant(20) minimize sum(i in 1..6)(i * x[i]);"#,
        );
        assert_eq!(improved.answer(), "x = [6, 5, 4, 3, 2, 1];\n----------\n==========\n");
        assert!(!improved.error.contains("is ignored"), "{}", improved.error);
    }
}
