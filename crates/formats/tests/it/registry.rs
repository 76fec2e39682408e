//! A user's predicates in FlatZinc files.

use consistency::oracle::Oracle;
use formats::flatzinc::{Registry, RegistryError};
use lattice_core::{Parameter, Predicate};

/// `weighted(weights, terms, allowed)`: the weighted sum is one of the allowed values.
fn weighted() -> Predicate {
    let parameters =
        [Parameter::INTEGER.constant().array(), Parameter::INTEGER.array(), Parameter::SET.constant()];
    Predicate::new("weighted", parameters, |values| {
        let summands = values.constants(0).iter().zip(values.integers(1));
        values
            .constant_set(2)
            .contains(summands.map(|(weight, value)| i128::from(*weight) * value).sum::<i128>())
    })
    .with_precondition(|terms| {
        let (weights, terms) = (terms.constants(0).len(), terms.integers(1).len());
        if weights == terms { Ok(()) } else { Err(format!("{weights} weights for {terms} terms")) }
    })
}

fn registry() -> Registry {
    Registry::new().with(weighted()).unwrap()
}

fn file(constraint: &str) -> String {
    format!("var 0..2: x;\nvar 0..2: y;\nvar bool: b;\nconstraint {constraint};\nsolve satisfy;")
}

fn count(registry: &Registry, text: &str) -> usize {
    Oracle::new(registry.read("m.fzn", text.as_bytes()).unwrap().model()).unwrap().solutions().unwrap().len()
}

#[test]
fn a_predicate_has_three_forms_in_text_and_in_json() {
    // x + 2y is 1 or 4 at 3 of the 9 points.
    for (suffix, control, expected) in
        [("", "", 6), ("_reif", r#", "b""#, 9), ("_imp", r#", "b""#, 12), ("_reif", ", false", 12)]
    {
        let text = file(&format!("weighted{suffix}([1, 2], [x, y], {{1, 4}}{})", control.replace('"', "")));
        assert_eq!(count(&registry(), &text), expected, "{text}");
        let json = format!(
            r#"{{"variables": {{"x": {{"type": "int", "domain": [[0, 2]]}}, "y": {{"type": "int", "domain": [[0, 2]]}},
            "b": {{"type": "bool"}}}}, "arrays": {{}}, "output": [], "solve": {{"method": "satisfy"}}, "constraints":
            [{{"id": "weighted{suffix}", "args": [[1, 2], ["x", "y"], {{"set": [[1, 1], [4, 4]]}}{control}]}}]}}"#
        );
        assert_eq!(count(&registry(), &json), expected, "{json}");
    }
    assert!(formats::flatzinc::parse(&file("weighted([1], [x], {1})")).is_err());
}

#[test]
fn a_predicate_replaces_a_built_in_one() {
    let both_zero = Predicate::new("int_le", [Parameter::INTEGER; 2], |values| values.by_sort().0 == [0, 0]);
    let replaced = Registry::new().with(both_zero).unwrap();
    for (constraint, built_in, own) in
        [("int_le(x, y)", 12, 2), ("int_le_imp(x, y, b)", 15, 10), ("int_lt(x, y)", 6, 6)]
    {
        assert_eq!(
            [&Registry::new(), &replaced].map(|registry| count(registry, &file(constraint))),
            [built_in, own]
        );
    }
}

#[test]
fn wrong_arguments_are_placed_in_the_file() {
    for (constraint, message) in [
        ("weighted([1], [x])", "4:12: at `weighted`: too few arguments: it takes more than 2"),
        ("weighted([1], [x], {1}, b)", "4:12: at `weighted`: it takes 3 arguments, not 4"),
        (
            "wieghted([1], [x], {1})",
            "4:12: at `wieghted`: unknown constraint: flatten the model for this solver, which adds `weighted`",
        ),
        ("weighted([1, 2], [x], {1})", "4:12: at `weighted`: 2 weights for 1 terms"),
        (
            "weighted([1],\nx, {1})",
            "5:1: at `weighted`: argument 2 must be an array of integers, but it is an integer variable",
        ),
        (
            "weighted([y], [x], {1})",
            "4:21: at `weighted`: argument 1 must be an array of constant integers, but it holds an integer variable",
        ),
        (
            "weighted([99999999999999999999], [x], {1})",
            "4:12: at `weighted`: argument 1 must be a constant integer of 64 bits in each entry",
        ),
        (
            "weighted_reif([1], [x], {1}, y)",
            "4:41: at `weighted_reif`: argument 4 must be a Boolean, but it is an integer variable",
        ),
    ] {
        let error = registry().read("m.fzn", file(constraint).as_bytes()).unwrap_err();
        assert_eq!(error.to_string(), format!("m.fzn:{message}"));
    }
}

#[test]
fn names_are_identifiers_and_are_not_shared() {
    assert_eq!(registry().with(weighted()).unwrap_err(), RegistryError::Taken("weighted".into()));
    for name in ["", "../x", "2x", "a b"] {
        let refusal = RegistryError::NotAnIdentifier(name.into());
        assert_eq!(Registry::new().with(weighted().with_name(name)).unwrap_err(), refusal);
        assert_eq!(Registry::new().with_file(name, "").unwrap_err(), refusal);
    }
}

#[test]
fn the_library_declares_each_form_once() {
    let library = registry().with_file("extra", "% mine").unwrap().library();
    assert_eq!(library.keys().collect::<Vec<_>>(), ["extra.mzn", "weighted.mzn", "weighted_reif.mzn"]);
    let parameters = "array[int] of int: a1, array[int] of var int: a2, set of int: a3";
    assert_eq!(
        library["weighted.mzn"],
        format!("include \"weighted_reif.mzn\";\npredicate weighted({parameters});\n")
    );
    let declaration = |form| format!("predicate weighted_{form}({parameters}, var bool: b);\n");
    assert_eq!(library["weighted_reif.mzn"], declaration("reif") + &declaration("imp"));
}
