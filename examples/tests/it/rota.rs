//! The example of a global constraint, from its proof to the report that compares it with its decomposition.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("models/rota.mzn");
    fs::copy(model, folder.path().join("rota.mzn")).unwrap();
    folder
}

/// What a program prints on both streams, if it ends with `status`.
#[track_caller]
fn run(program: &str, folder: &TempDir, words: &str, status: i32) -> String {
    let mut command = Command::new(program);
    command.args(words.split(' ')).current_dir(folder).env("MZN_SOLVER_PATH", folder.path().join("solvers"));
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{words}: {text}");
    text
}

const ROTA: &str = env!("CARGO_BIN_EXE_rota");

#[test]
fn it_proves_its_level() {
    let proof = run(ROTA, &folder(), "prove", 0);
    for line in [
        "bounds(Z): proved for this universe, on all its 972 boxes",
        "against its decomposition, the first is stronger; proved for this universe, on all its 972 boxes",
    ] {
        assert!(proof.contains(line), "{proof}");
    }
}

/// The nodes, the solutions and the objective of each configuration.
fn measures(folder: &TempDir, file: &str) -> Vec<[u64; 3]> {
    let rows = run(ROTA, folder, &format!("compare {file} --predicates propagator,decomposition --csv"), 0);
    let mut rows = rows.lines().filter(|row| row.contains(',')).map(|row| row.split(',').collect::<Vec<_>>());
    let heading = rows.next().unwrap();
    let columns =
        ["nodes", "solutions", "objective"].map(|name| heading.iter().position(|own| *own == name).unwrap());
    rows.map(|row| columns.map(|column| row[column].parse().unwrap())).collect()
}

#[test]
fn it_reads_the_constraint_from_flatzinc_and_places_a_wrong_argument() {
    let folder = folder();
    let file = |width: i32| {
        let variables: String =
            "abcde".chars().map(|name| format!("var 0..2: {name} :: output_var;\n")).collect();
        let text =
            format!("{variables}constraint fzn_sliding_sum(2, 2, {width}, [a, b, c, d, e]);\nsolve satisfy;");
        fs::write(folder.path().join("five.fzn"), text).unwrap();
    };
    file(3);
    // The first three terms decide the others, and add up to 2 in six ways.
    for options in ["--predicates propagator", "--predicates decomposition", "-p 2"] {
        assert_eq!(
            run(ROTA, &folder, &format!("solve -a five.fzn {options}"), 0).matches("----------").count(),
            6
        );
    }
    file(0);
    let error = run(ROTA, &folder, "solve five.fzn", 1);
    assert!(
        error.contains("five.fzn:6:12: at `fzn_sliding_sum`: the width must be positive, not 0"),
        "{error}"
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn minizinc_hands_it_the_global_and_the_lab_compares_it_with_its_decomposition() {
    let folder = folder();
    run(ROTA, &folder, "install-minizinc --directory solvers", 0);
    run("minizinc", &folder, "--solver rota --compile rota.mzn --fzn flat.fzn", 0);
    assert_eq!(
        fs::read_to_string(folder.path().join("flat.fzn"))
            .unwrap()
            .matches("constraint fzn_sliding_sum(")
            .count(),
        6
    );

    // Gecode gets MiniZinc's own decomposition, and so shares nothing with the example.
    let optimum = |solver| {
        let text = run("minizinc", &folder, &format!("--solver {solver} --output-objective rota.mzn"), 0);
        assert!(text.contains("=========="), "{text}");
        let line = text.lines().rfind(|line| line.starts_with("_objective")).unwrap();
        line.trim_matches(|letter: char| !letter.is_ascii_digit()).parse::<u64>().unwrap()
    };
    let best = optimum("gecode");
    assert_eq!(optimum("rota"), best);

    let [propagator, decomposition] = measures(&folder, "rota.mzn")[..] else {
        panic!("two rows are expected")
    };
    assert_eq!((propagator[1..].to_vec(), propagator[2]), (decomposition[1..].to_vec(), best));
    assert_eq!((propagator[0], decomposition[0]), (235, 635));

    run(ROTA, &folder, "compare rota.mzn --predicates propagator,decomposition --html report.html", 0);
    let report = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(["<svg", "rota.mzn", "propagator", "decomposition"].iter().all(|part| report.contains(part)));

    // Under a connective, MiniZinc calls the reified forms. Of 16 words, 2 have a sum of 1 in each window.
    let negated =
        r#"include "globals.mzn"; array[1..4] of var 0..1: x; constraint not sliding_sum(1, 1, 2, x);"#;
    let implied = r#"include "globals.mzn"; array[1..4] of var 0..1: x; constraint x[1] = 0 \/ sliding_sum(1, 1, 2, x);"#;
    for (model, expected) in [(negated, 14), (implied, 9)] {
        fs::write(folder.path().join("words.mzn"), model).unwrap();
        assert_eq!(
            run("minizinc", &folder, "--solver rota -a words.mzn", 0).matches("----------").count(),
            expected
        );
    }
}
