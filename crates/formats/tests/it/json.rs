//! FlatZinc's JSON form, held equal to the text form.

use formats::ReadErrorKind::{self, Limit, Name, Syntax, Unsupported, Value};
use formats::flatzinc::{Instance, parse, read_with_names};

use crate::builtins::PREDICATES;

/// All that a reader gives, but for places.
fn contents(text: &str) -> String {
    let (instance, names) =
        read_with_names("", text.as_bytes()).unwrap_or_else(|error| panic!("{error} in {text}"));
    let outputs = instance.outputs().iter().map(|output| {
        format!(
            "{} {:?} {} {:?}",
            output.name(),
            output.indices(),
            output.is_boolean(),
            output.entries().collect::<Vec<_>>()
        )
    });
    let mut warnings: Vec<_> =
        instance.warnings().iter().map(|warning| [warning.text(), warning.message()]).collect();
    warnings.sort_unstable();
    let (model, outputs) = (instance.model(), outputs.collect::<Vec<_>>());
    let declarations: Vec<_> = model.declarations().collect();
    let problem = (declarations, model.constraints(), model.goal(), model.strategy(), model.outputs());
    format!("{problem:?}\n{names:?}\n{outputs:?}\n{warnings:?}")
}

pub(crate) const TEXT: &str = r#"
    var {1,3,4,123456789012345678901234567890}: x :: output_var :: odd(1) :: mzn_path("a \" b");
    var int: 'é z' :: output_var :: var_is_introduced;
    var -infinity..3: low;
    var bool: b :: output_var :: is_defined_var;
    var 0.1..0.7 union 2.0..2.5e1: f :: output_var;
    var 0.0..1.0: g;
    var float: h;
    var set of 1..3: s :: output_var;
    var 3..9: alias :: output_var = x;
    array [1..2] of int: c = [2, -1];
    array [1..4] of var int: m :: output_array([0..1, 1..2]) = [x, 7, low, x];
    array [1..2] of var set of int: sets :: output_array([1..2]) = [s, {1,5}];
    constraint int_lin_le_reif(c, [x, 'é z'], 3, b) :: defines_var(b) :: domain;
    constraint float_lin_lt([0.1, -1.0], [f, g], -0.30000000000000004) :: "named" :: tight;
    constraint float_set_in(h, 0.5..1.5 union 2.5..2.5);
    constraint treillis_all_different(m) :: value_propagation;
    constraint array_var_set_element(x, sets, 1..2);
    constraint bool_clause([b, false], []);
    solve :: seq_search([int_search(m, first_fail, indomain_split, complete), unheard_of([x], "why", {1}),
                         seq_search([]), float_search([f], 0.25, input_order, novel, complete)])
          :: restart_geometric(1.5, 100) :: warm_start([x], [3]) :: restart_none minimize f;"#;

const SECTIONS: [&str; 6] = [
    r#""variables": {
    "x": {"type": "int", "domain": [1, [3, 4], [123456789012345678901234567890, 123456789012345678901234567890]],
          "ann": [{"id": "odd", "args": [1]}, {"args": [{"string": "a \" b"}], "id": "mzn_path"}]},
    "\'\u00e9 z\'": {"introduced": true, "type": "int"},
    "low": {"domain": [[-infinity, 3]], "type": "int"},
    "b": {"type": "bool", "defined": true},
    "f": {"type": "float", "domain": [[0.1, 0.7], [2.0, 2.5e1]]},
    "g": {"type": "float", "domain": [[0, 1]]},
    "h": {"type": "float"},
    "s": {"type": "set of int", "domain": [[1, 3]]},
    "alias": {"type": "int", "domain": [[3, 9]], "rhs": "x"}}"#,
    r#""arrays": {
    "c": {"a": [2, -1]},
    "m": {"ann": [{"id": "output_array", "args": [[{"set": [[0, 1]]}, {"set": [[1, 2]]}]]}], "a": ["x", 7, "low", "x"]},
    "sets": {"a": ["s", {"set": [[1, 1], [5, 5]]}]}}"#,
    r#""constraints": [
    {"id": "int_lin_le_reif", "args": ["c", ["x", "'é z'"], 3, "b"], "ann": ["domain"], "defines": "b"},
    {"ann": [{"string": "named"}, "tight"], "args": [[0.1, -1.0], ["f", "g"], -0.30000000000000004], "id": "float_lin_lt"},
    {"id": "float_set_in", "args": ["h", {"set": [[0.5, 1.5], [2.5, 2.5]]}]},
    {"id": "treillis_all_different", "args": ["m"], "ann": ["value_propagation"]},
    {"id": "array_var_set_element", "args": ["x", "sets", {"set": [[1, 2]]}]},
    {"id": "bool_clause", "args": [["b", false], []]}]"#,
    r#""output": ["x", "'é z'", "b", "f", "s", "alias", "m", "sets"]"#,
    r#""solve": {"ann": [
    {"id": "seq_search", "args": [[
        {"args": ["m", "first_fail", "indomain_split", "complete"], "id": "int_search"},
        {"id": "unheard_of", "args": [["x"], {"string": "why"}, {"set": [1]}]}, {"args": [[]], "id": "seq_search"},
        {"id": "float_search", "args": [["f"], 0.25, "input_order", "novel", "complete"]}]]},
    {"id": "restart_geometric", "args": [1.5, 100]}, {"id": "warm_start", "args": [["x"], [3]]}, "restart_none"],
    "objective": "f", "method": "minimize"}"#,
    r#""version": "1.0""#,
];

pub(crate) fn document(order: [usize; 6]) -> String {
    format!("{{{}}}", order.map(|index| SECTIONS[index]).join(",\n"))
}

pub(crate) const ORDERS: [[usize; 6]; 5] =
    [[0, 1, 2, 3, 4, 5], [1, 2, 3, 4, 0, 5], [5, 4, 3, 2, 1, 0], [0, 2, 1, 4, 3, 5], [3, 0, 4, 1, 2, 5]];

#[test]
fn both_forms_give_the_same_instance_in_any_order_of_keys() {
    for order in ORDERS {
        assert_eq!(contents(&document(order)), contents(TEXT), "{order:?}");
    }
}

#[test]
fn every_predicate_reads_the_same_in_both_forms() {
    let (integers, booleans) = (["x", "y", "z"], ["p", "q", "r", "b"]);
    let text = integers.map(|name| format!("var -2..2: {name};")).concat()
        + &booleans.map(|name| format!("var bool: {name};")).concat();
    let json = integers.map(|name| format!(r#""{name}": {{"type": "int", "domain": [[-2, 2]]}},"#)).concat()
        + &booleans.map(|name| format!(r#""{name}": {{"type": "bool"}}"#)).join(",");
    for (name, arguments, _) in PREDICATES {
        for (suffix, control) in [("", ""), ("_reif", ",b"), ("_imp", ",b")] {
            let arguments = format!("{arguments}{control}");
            let words = arguments.split_inclusive([',', '[', ']']).map(|word| match word.chars().next() {
                Some(name @ ('x'..='z' | 'p'..='r' | 'b')) => format!("\"{name}\"{}", &word[1..]),
                _ => word.replace('{', r#"{"set": ["#).replace('}', "]}").replace("1..0", r#"{"set": []}"#),
            });
            let constraint =
                format!(r#"{{"id": "{name}{suffix}", "args": [{}]}}"#, words.collect::<String>());
            assert_eq!(
                contents(&format!(
                    r#"{{"variables": {{{json}}}, "constraints": [{constraint}], "solve": {{"method": "satisfy"}}}}"#
                )),
                contents(&format!("{text} constraint {name}{suffix}({arguments}); solve satisfy;")),
            );
        }
    }
}

#[test]
fn a_constraint_keeps_its_line_and_a_warning_its_column() {
    for order in ORDERS {
        let text = document(order);
        let place_of = |word: &str| {
            let before = &text[..text.find(word).unwrap()];
            (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap().chars().count() + 1)
        };
        let instance: Instance = parse(&text).unwrap();
        assert_eq!(instance.line(instance.model().constraints().len() - 1), Some(place_of("bool_clause").0));
        for warning in instance.warnings() {
            assert_eq!((warning.line(), warning.column()), place_of(&format!("\"{}\"", warning.text())));
        }
        assert_eq!(instance.warnings().len(), 4);
    }
}

#[test]
fn a_file_cut_off_anywhere_says_so() {
    for text in [document(ORDERS[0]), document(ORDERS[2])] {
        for end in (1..text.len()).filter(|end| text.is_char_boundary(*end)) {
            let error = parse(&text[..end]).unwrap_err();
            assert!(error.message().contains("cut off"), "{error} for {:?}", &text[..end]);
        }
    }
}

#[test]
fn an_error_gives_its_place_text_and_cause() {
    let call = |arguments: &str| format!(r#""constraints": [{{"id": "int_le", "args": [{arguments}"#);
    let annotated = |annotation: &str| format!(r#""constraints": [{{"ann": [{annotation}"#);
    let closed = |text: String| text + "]}]";
    let faults: &[(String, ReadErrorKind, usize, &str, &str)] = &[
        (closed(call(r#""é", "speed""#)), Name, 48, "speed", "not declared"),
        (closed(call(r#""é", 0.5"#)), Value, 48, "int_le", "argument 2 must be an integer"),
        (closed(call("null, 1")), Syntax, 43, "null", "expected a value"),
        (closed(call("[[1]]")), Syntax, 44, "[", "expected a value"),
        (closed(call(r#""\q", 1"#)), Syntax, 43, r#""\q""#, "invalid escape"),
        (closed(call(&format!("\"{}\", 1", "a".repeat(20_000)))), Limit, 43, "\"", "limit"),
        (closed(call(&["1"; 200].join(","))), Value, 243, "1", "so many arguments"),
        (
            r#""constraints": [{"id": "no_such", "args": []}]"#.into(),
            Unsupported,
            24,
            "no_such",
            "unknown constraint",
        ),
        (r#""constraints": [{"args": []}]"#.into(), Value, 17, "{", r#"lacks the key "id""#),
        (r#""constraints": [{"id": "a", "id": "b"}]"#.into(), Syntax, 29, "id", "twice"),
        (closed(annotated(&("[".repeat(100_000) + &"]".repeat(100_000)))), Limit, 20_026, "[", "nested"),
        (r#""output": ["y"]"#.into(), Name, 12, "y", "not declared"),
        (r#""version": "2.0""#.into(), Unsupported, 12, "2.0", "version 1"),
    ];
    let rest = r#""variables": {"é": {"type": "int"}}, "arrays": {}, "solve": {"method": "satisfy"}"#;
    for (line, kind, column, text, cause) in faults {
        for document in [format!("{{{rest},\n{line}\n}}"), format!("{{\n{line},\n{rest}}}")] {
            let error = parse(&document).unwrap_err();
            assert_eq!(
                (error.kind(), error.line(), error.column(), error.text()),
                (*kind, 2, *column, *text),
                "{error}"
            );
            assert!(error.message().contains(cause), "{error}");
        }
    }
    for (text, cause) in [
        (r#"{"n": 8}"#, "MiniZinc data"),
        (r#"{"solve": {"method": "satisfy"}} {}"#, "nothing after"),
        (r#"{"solve": {"method": "minimize"}}"#, r#"lacks the key "objective""#),
        (r#"{"solve": {"method": "satisfy", "objective": 1}}"#, "no objective"),
        (r#"{"variables": {"x": {"type": "int", "domain": [[0.5, 1]]}}}"#, "only a float"),
        (r#"{"variables": {"x": {"type": "int"}, "x": {"type": "int"}}}"#, "declared twice"),
        (r#"{"variables": {"x": {"type": "string"}}}"#, "the type must be"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_boolean_keeps_its_domain_and_a_misspelt_key_gets_a_warning() {
    let text = r#"{"variables": {"b": {"type": "bool", "domain": [[true, true]]}, "c": {"type": "bool", "domian": []}},
        "output": ["b", "c"], "solve": {"method": "satisfy"}}"#;
    let instance = parse(text).unwrap();
    assert_eq!(crate::evaluate::solutions(&instance), [[1, 0], [1, 1]]);
    assert!(matches!(instance.warnings(), [warning] if warning.text() == "domian"));
}
