//! Checkpoints that were saved by a release keep opening.
//!
//! Each in `tests/saved` comes from `treillis solve -n 2 --checkpoint PROBLEM.ckpt PROBLEM`. It is refused once the
//! encoding changes, or the `Debug` text of a model or of the options, or what simplification makes of the model.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::run::{finish, treillis};

fn resume(problem: &str) -> Value {
    let (saved, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saved"), tempfile::tempdir().unwrap());
    let copy = folder.path().join("search");
    fs::copy(saved.join(format!("{problem}.ckpt")), &copy).unwrap();
    finish(treillis("solve -a --json --checkpoint").arg(copy).arg(saved.join(problem))).json()
}

#[test]
fn an_enumeration_resumes() {
    let report = resume("enumeration.fzn");
    assert_eq!(report["solutions"], json!([1, 2, 3, 4, 6, 12].map(|x| json!({"x": x, "y": 12 / x}))));
    assert_eq!(report["status"], "complete");
}

#[test]
fn an_optimisation_with_sets_and_reals_resumes() {
    let report = resume("sorts.fzn");
    assert_eq!(report["solutions"], json!([1, 2, 3, 4].map(|x| json!({"x": x}))));
    assert_eq!(report["status"], "optimal");
}

fn holds(side: &Value, value: f64) -> bool {
    (side[0].as_f64().unwrap()..=side[1].as_f64().unwrap()).contains(&value)
}

#[test]
fn real_searches_resume() {
    let (roots, minimum) = (resume("roots.bch"), resume("minimum.bch"));
    assert!(roots["status"] == "complete" && roots["boxes"].as_array().unwrap().len() == 3, "{roots}");
    for (position, root) in [-2.0, 0.0, 2.0].into_iter().enumerate() {
        let found = &roots["boxes"][position];
        assert!(found["kind"] == "unique" && holds(&found["box"][0], root), "{roots}");
    }
    assert!(minimum["status"] == "complete" && holds(&minimum["minimum"], -1.0), "{minimum}");
}
