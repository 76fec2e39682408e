//! When two saved results are of the same experiment.
//!
//! A saved key lists every option with its value. Keys are compared without the options that have their default,
//! and without fields that are null or false. So a release can add an option, a limit or a switch, and the results
//! of earlier releases still match the experiments that leave it alone.

use serde_json::Value;

use crate::maps::map_of;
use crate::settings::is_default;

/// The option that holds the name of a contender which has no other options.
pub(crate) const CUSTOM: &str = "custom";
/// The option of a run that says `on` or `off`.
pub(crate) const PRESOLVE: &str = "presolve";

/// A text that is the same for two keys just when they match. It is never saved.
pub(crate) fn canonical(key: &Value) -> String {
    // Before presolve was an option, it was off for a custom contender and on for the others.
    let usual_presolve = if key.get(CUSTOM).is_some() { "off" } else { "on" };
    let is_implied = |name: &str, value: &Value| match value {
        Value::Null | Value::Bool(false) => true,
        Value::String(value) if name == PRESOLVE => value == usual_presolve,
        Value::String(value) => is_default(name, value),
        _ => false,
    };
    match key {
        Value::Array(items) => format!("[{}]", items.iter().map(canonical).collect::<Vec<_>>().join(",")),
        Value::Object(fields) => {
            // Sorted here, since a feature of `serde_json` that any crate may turn on keeps the order of writing.
            let sorted = map_of(fields.iter().filter(|(name, value)| !is_implied(name, value)));
            let field =
                |(name, value): (&String, _)| format!("{}:{}", Value::from(&**name), canonical(value));
            format!("{{{}}}", sorted.into_iter().map(field).collect::<Vec<_>>().join(","))
        }
        leaf => leaf.to_string(),
    }
}
