//! Runs every file in the folders of `tests/cases`.
//!
//! A `run:` comment gives arguments, and each `expect:` comment after it judges the result: see [`holds`].

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::run::{Run, finish, treillis};

const SOLUTION: &str = "----------";

#[test]
fn every_case_gives_its_expected_result() {
    let list = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut faults = Vec::new();
    for path in list(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).flat_map(list) {
        let text = fs::read_to_string(&path).unwrap();
        let (mut last, mut judged) = (None, false);
        for comment in text.lines().filter_map(|line| line.strip_prefix("% ").or(line.strip_prefix("// "))) {
            if let Some(words) = comment.strip_prefix("run: ") {
                last = Some((words, finish(treillis(words).arg(&path))));
            } else if let (Some(expectation), Some((words, run))) = (comment.strip_prefix("expect: "), &last)
            {
                judged = true;
                if !holds(expectation.trim(), run) {
                    let name = path.display();
                    faults.push(format!(
                        "{name}: `{words}` fails `{expectation}`:\n{:.400}{}",
                        run.out, run.error
                    ));
                }
            }
        }
        assert!(judged, "{} expects nothing", path.display());
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn holds(expectation: &str, run: &Run) -> bool {
    let (kind, rest) = expectation.split_once(' ').unwrap_or((expectation, ""));
    if kind == "error" {
        return matches!(run.status, Some(1 | 2)) && run.error.to_lowercase().contains(&rest.to_lowercase());
    }
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let (expected, report) = (json(rest), json(&run.out));
    let boxes = items(&report["boxes"]);
    let of_kind = |kind: &'static str| boxes.iter().filter(move |found| found["kind"] == kind);
    let covered = |point: &Value, slack| boxes.iter().any(|found| encloses(found, point, slack));
    let domains =
        || expected.as_object().unwrap().iter().map(|(name, value)| (&report["domains"][name], value));
    run.status == Some(0)
        && match kind {
            "solutions" => {
                let closing = if expected == 0 { "=====UNSATISFIABLE=====" } else { "==========" };
                expected == run.out.matches(SOLUTION).count() && run.out.contains(closing)
            }
            // One of the texts, in the last solution or after it.
            "prints" => {
                let start = run.out.rmatch_indices(SOLUTION).nth(1).map_or(0, |(start, _)| start);
                rest.split(" or ").any(|text| squeezed(&run.out[start..]).contains(&squeezed(text)))
            }
            "warns" => run.error.contains(rest),
            "quiet" => run.error.is_empty(),
            "failed" => report["status"] == "failed",
            "domains" => domains().all(|(left, expected)| left == expected),
            "encloses" => domains().all(|(left, expected)| {
                let (first, last) = (&left[0], items(left).last().unwrap_or(&Value::Null));
                let margins =
                    [number(&expected[0]) - number(&first[0]), number(&last[1]) - number(&expected[1])];
                margins.iter().all(|margin| (0.0..=1e-6).contains(margin))
            }),
            // Each root in a narrow proved box, and no other box.
            "roots" => {
                let narrow = |side: &Value| {
                    number(&side[1]) - number(&side[0]) <= 1e-6 * number(&side[0]).abs().max(1.0)
                };
                report["status"] == "complete"
                    && boxes.len() == items(&expected).len()
                    && of_kind("unique").filter(|found| items(&found["box"]).iter().all(narrow)).count()
                        == boxes.len()
                    && items(&expected).iter().all(|root| covered(root, 1e-9))
            }
            "covers" => items(&expected).iter().all(|point| covered(point, 1e-12)),
            "not-inner" => !of_kind("inner")
                .any(|found| items(&expected).iter().any(|point| encloses(found, point, 0.0))),
            "boxes-at-most" => report["boxes"].is_array() && boxes.len() as f64 <= number(&expected),
            "proves-nothing" => {
                report["boxes"].is_array() && of_kind("unique").chain(of_kind("inner")).count() == 0
            }
            "splits" => report["stats"]["splits"] == expected,
            _ => panic!("unknown expectation `{expectation}`"),
        }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_default()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// NaN for anything else, which fails every comparison.
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn encloses(found: &Value, point: &Value, slack: f64) -> bool {
    let (sides, point) = (items(&found["box"]), items(point));
    sides.len() == point.len()
        && sides.iter().zip(point.iter().map(number)).all(|(side, x)| {
            let margin = slack * x.abs().max(1.0);
            (side[0].is_null() || number(&side[0]) - margin <= x)
                && (side[1].is_null() || x <= number(&side[1]) + margin)
        })
}
