//! The readers give a file's names to its model.

use formats::{flatzinc, minibex};

#[test]
fn flatzinc_names_variables_after_outputs_and_constraints_after_annotations() {
    let text = r#"var 0..1: X_INTRODUCED_0_; var 0..2: X_INTRODUCED_1_ :: mzn_expression_name("a \"b\"\x21");
        var 0..3: hidden; var int: alias = hidden; array [1..2] of var 1..4: bare;
        array [1..2] of var int: q :: output_array([0..0, 3..4]) = [7, X_INTRODUCED_0_];
        constraint int_lin_le([1, -2], [X_INTRODUCED_0_, alias], 3) :: mzn_constraint_name("limit");
        constraint int_ne(hidden, 1) :: mzn_constraint_name(3);
        solve satisfy;"#;
    let printed = "var q[0,4] in 0..1\nvar 'a \\\"b\\\"!' in 0..2\nvar hidden in 0..3\nvar bare[1..2] in 1..4\n\
                   constraint limit: q[0,4] - 2*hidden <= 3\nconstraint hidden != 1\n";
    assert_eq!(flatzinc::parse(text).unwrap().model().to_string(), printed);

    let json = r#"{"variables": {"x": {"type": "bool", "ann": [{"id": "mzn_expression_name", "args": [{"string": "on"}]}]}},
        "arrays": {}, "output": ["x"], "solve": {"method": "satisfy"}, "constraints":
        [{"id": "bool_not", "args": ["x"], "ann": [{"id": "mzn_constraint_name", "args": [{"string": "off"}]}]}]}"#;
    assert_eq!(
        flatzinc::parse(json).unwrap().model().to_string(),
        "var on in 0..1\nconstraint off: not on\n"
    );
}

#[test]
fn minibex_names_entries_as_the_file_does() {
    let instance = minibex::parse("Variables x[2] in [0, 1]; Constraints x(2) = 0.1*x(1)^2; end").unwrap();
    let printed = "var x(1) in [0, 1]\nvar x(2) in [0, 1]\nconstraint x(2) = 0.1*x(1)^2\n";
    assert_eq!(instance.model().to_string(), printed);
}
