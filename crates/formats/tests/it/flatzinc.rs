//! FlatZinc's declarations, annotations, output and errors.

use std::sync::Arc;

use formats::ReadErrorKind::{self, Limit, Name, Syntax, Unsupported, Value};
use formats::flatzinc::{parse, read};
use lattice_core::{
    Assigned, Declaration, Goal, IntegerSet, Operator, RealInterval, Restarts, Solution, ValueChoice,
    VariableChoice, View,
};

use crate::evaluate::solutions;

fn printed(text: &str, values: impl IntoIterator<Item = Assigned>) -> String {
    let mut bytes = Vec::new();
    parse(text).unwrap().outputs().write_solution(&Solution::from_iter(values), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn an_alias_shares_its_variable_and_keeps_its_own_domain() {
    let text =
        "var 1..5: x; var {2,4,9}: y :: output_var = x; array [1..2] of var 3..9: a = [y,7]; solve satisfy;";
    let instance = parse(text).unwrap();
    assert_eq!(instance.model().declarations().len(), 1);
    assert_eq!(solutions(&instance), [[4]]);
    assert!(solutions(&parse("var 1..5: x :: output_var = 6; solve satisfy;").unwrap()).is_empty());
}

#[test]
fn parameters_and_entries_of_arrays_stand_for_their_values() {
    let text = "predicate mine(array [int] of var int: x, set of int: s, var 1..3: y);
        int: k = 0x2; bool: yes = true; set of int: odd = {1,3,5};
        array [1..2] of int: weights = [1,-0o1];
        array [1..2] of var odd: v :: output_array([1..2]);
        constraint int_lin_eq_reif(weights, [v[1], v[2]], k, yes);
        solve satisfy;";
    assert_eq!(solutions(&parse(text).unwrap()), [[3, 1], [5, 3]]);
}

#[test]
fn introduced_names_that_look_alike_stay_apart() {
    let serials = ["7", "07", "0", "00", "", "7x", "999999999", "99999999999999999999999", "9000"];
    let declare = |(value, serial): (usize, &str)| format!("int: X_INTRODUCED_{serial}_ = {value};");
    let declarations: String = serials.into_iter().enumerate().map(declare).collect();
    // These bring serial 9000 within the direct table, after it was hashed.
    let padding: String = (9001..9200).map(|serial| declare((0, &serial.to_string()))).collect();
    let entries = serials.map(|serial| format!("X_INTRODUCED_{serial}_")).join(",");
    let text =
        format!("{declarations}{padding} array [1..9] of var int: a :: output_array([1..9]) = [{entries}];");
    assert_eq!(solutions(&parse(&format!("{text} solve satisfy;")).unwrap()), [[0, 1, 2, 3, 4, 5, 6, 7, 8]]);
    for again in ["7", "9000"] {
        assert_eq!(parse(&format!("{text} int: X_INTRODUCED_{again}_ = 1;")).unwrap_err().kind(), Name);
    }
}

#[test]
fn literals_are_exact_or_enclosed() {
    let text = "var -123456789012345678901234567890..9223372036854775808: x; var 0.1..0.7: y;
        var set of {3,1,2,9}: s; var -infinity..3: z; var 1..2 union 5..6: u; solve satisfy;";
    let instance = parse(text).unwrap();
    let declared: Vec<_> =
        instance.model().declarations().map(|(_, declaration)| declaration.clone()).collect();
    let Declaration::Integer(large) = &declared[0] else { panic!() };
    assert_eq!(large.to_string(), "{-123456789012345678901234567890..9223372036854775808}");
    // The double nearest to 0.1 is above it, and the one nearest to 0.7 is below it.
    assert_eq!(
        declared[1],
        Declaration::Real(RealInterval::new(0.1_f64.next_down(), 0.7_f64.next_up()).unwrap())
    );
    assert_eq!(declared[2], Declaration::Set([1, 2, 3, 9].into()));
    assert_eq!(declared[3], Declaration::Integer((..=3).into()));
    assert_eq!(declared[4], Declaration::Integer([1, 2, 5, 6].into()));
}

#[test]
fn solutions_are_printed_as_the_specification_says() {
    let text = "var bool: b :: output_var; var int: x; var float: f :: output_var; var set of 1..9: s;
        array [1..4] of var int: m :: output_array([0..1,1..2]) = [x,-3,x,99999999999999999999];
        array [1..2] of var bool: flags :: output_array([1..2]) = [false,b];
        array [1..3] of var set of int: sets :: output_array([1..3]) = [s,2..5,{}];
        array [1..0] of var int: none :: output_array([1..0]) = [];
        array [1..3] of var float: reals :: output_array([1..3]) = [2,1e300,-0.5];
        solve satisfy;";
    let values = [
        Assigned::Integer(1.into()),
        Assigned::Integer(7.into()),
        Assigned::Real(RealInterval::new(0.299_999_999_9, 0.300_000_000_7).unwrap()),
        Assigned::Set(IntegerSet::from([1, 2, 7])),
    ];
    let expected = "b = true;\nf = 0.3;\nm = array2d(0..1, 1..2, [7, -3, 7, 99999999999999999999]);\n\
        flags = array1d(1..2, [false, true]);\nsets = array1d(1..3, [{1,2,7}, 2..5, {}]);\n\
        none = array1d(1..0, []);\nreals = array1d(1..3, [2.0, 1.0e300, -0.5]);\n";
    assert_eq!(printed(text, values), expected);
}

#[test]
fn only_printed_variables_tell_solutions_apart() {
    let instance = parse("var bool: hidden; var bool: shown :: output_var; solve satisfy;").unwrap();
    assert_eq!(
        instance.model().outputs().unwrap().iter().map(|shown| shown.index()).collect::<Vec<_>>(),
        [1]
    );
}

#[test]
fn search_annotations_keep_their_order_and_unknown_ones_are_ignored() {
    let text = r#"var 1..3: x :: mzn_path("a \" ; ) \\") :: odd([{1,2}, f(g)], 1.5); var bool: b; var 0.0..1.0: f;
        solve :: seq_search([seq_search([]), int_search([x,2], dom_w_deg, indomain_split, complete), unheard_of([x]),
                             seq_search([bool_search([b], largest, outdomain_max)])])
              :: float_search([f], 0.25, novel(1), indomain_reverse_split, complete)
              :: restart_geometric(1.5, 100) :: warm_start_array([warm_start([x,1], [3,1]), warm_start([b], [true])])
              maximize x;"#;
    let instance = parse(text).unwrap();
    let strategy = instance.model().strategy();
    let phases = strategy.phases.iter().map(|phase| {
        (
            phase.variables.iter().map(|x| x.index()).collect(),
            phase.variable_choice,
            phase.value_choice,
            phase.precision,
        )
    });
    assert_eq!(
        phases.collect::<Vec<_>>(),
        [
            (vec![0], VariableChoice::FailureWeighted, ValueChoice::Split, None),
            (vec![1], VariableChoice::Largest, ValueChoice::ExcludeMaximum, None),
            (vec![2], VariableChoice::InputOrder, ValueChoice::ReverseSplit, Some(0.25)),
        ]
    );
    assert_eq!(strategy.restarts, Some(Restarts::Geometric { base: 1.5, scale: 100 }));
    let hints: Vec<_> = strategy.warm_start.iter().map(|(x, value)| (x.index(), value.saturate())).collect();
    assert_eq!(hints, [(0, 3), (1, 1)]);
    assert!(matches!(instance.model().goal(), Goal::Maximize(_)));
    let ignored: Vec<_> =
        instance.warnings().iter().map(|warning| (warning.line(), warning.text())).collect();
    assert_eq!(ignored, [(1, "odd"), (2, "unheard_of"), (4, "novel")]);
}

#[test]
fn every_annotation_that_is_not_followed_gets_one_warning() {
    let ignored = |text: &str| -> Vec<String> {
        parse(text).unwrap().warnings().iter().map(|warning| warning.text().to_owned()).collect()
    };
    let text = r#"var 1..3: x :: var_is_introduced :: on_variable :: bounds; var 1..3: y :: on_variable :: mzn_path("a");
        array [1..1] of var int: a :: on_array(1) = [x];
        constraint int_le(x, y) :: defines_var(x) :: ctx_pos :: "name" :: domain :: on_constraint :: value_propagation;
        solve :: int_search(a, impact, indomain_min, lds(2)) :: seq_search([nested(a)]) :: on_solve satisfy;"#;
    let names = "on_variable bounds on_array on_constraint value_propagation impact lds nested on_solve";
    assert_eq!(ignored(text).join(" "), names);
    let many: String = (0..100).map(|number| format!(":: a{number}")).collect();
    let instance = parse(&format!("solve {many} satisfy;")).unwrap();
    assert!(instance.warnings().len() == 21 && instance.warnings()[20].message().contains("left out"));
}

#[test]
fn constraints_keep_their_views_and_lines_and_share_their_constants() {
    let text = "array [1..1] of int: c = [2];\nvar 1..3: x;\nconstraint int_lin_le(c,[x],4) :: domain;\n\n\
        constraint int_lin_ne(c,\n[x],2) :: defines_var(x) :: bounds; constraint int_ne(x,3);\nsolve satisfy;";
    let instance = parse(text).unwrap();
    let constraints = instance.model().constraints();
    let views: Vec<_> = constraints.iter().map(|constraint| constraint.view).collect();
    assert_eq!(views, [Some(View::Lattice), Some(View::Hull), None]);
    assert_eq!([0, 1, 2, 3].map(|index| instance.line(index)), [Some(3), Some(5), Some(6), None]);
    let weights = |index: usize| match constraints[index].formula.expression().parts().unwrap().1[0].parts() {
        Some((Operator::Linear(weights), _)) => weights.clone(),
        _ => panic!("not a linear sum"),
    };
    assert!(Arc::ptr_eq(&weights(0), &weights(1)));
}

#[test]
fn an_error_gives_its_place_text_and_cause() {
    let long = format!("int: k = {};", "9".repeat(10_001));
    let deep = format!("var bool: b :: a({}", "[".repeat(1_000_000));
    let arguments = format!("constraint int_le({}", "1,".repeat(1_000));
    let sequences = format!("solve :: {}", "seq_search([".repeat(100_000));
    let faults: &[(&str, ReadErrorKind, usize, &str, &str)] = &[
        ("constraint int_le(x, speed);", Name, 22, "speed", "not declared"),
        ("var bool: x;", Name, 11, "x", "declared twice"),
        ("var int: y = y;", Name, 14, "y", "not declared"),
        ("constraint no_such_reif(x);", Unsupported, 12, "no_such_reif", "unknown constraint"),
        ("constraint int_le(x);", Value, 12, "int_le", "too few"),
        ("constraint int_le(x,x,x);", Value, 12, "int_le", "takes 2 arguments, not 3"),
        ("constraint int_le_reif(x,1,x);", Value, 28, "int_le_reif", "argument 3 must be a Boolean"),
        ("constraint bool_clause([x],[]);", Value, 24, "bool_clause", "holds an integer variable"),
        ("constraint int_lin_eq([x],[x],1);", Value, 23, "int_lin_eq", "integer constants"),
        ("constraint int_lin_eq([1,2],[x],1);", Value, 12, "int_lin_eq", "2 coefficients for 1"),
        ("constraint int_le(x 1);", Syntax, 21, "1", "expected `,` or `)`"),
        ("constraint int_le(x, 12ab);", Syntax, 22, "12ab", "not a number"),
        ("/* é */ constraint int_le(x, −1);", Syntax, 30, "−", "typographic minus"),
        ("array [1..2] of int: a = [1];", Value, 22, "a", "2 entries, not 1"),
        ("array [1..1] of int: a = [1]; int: k = a[2];", Value, 42, "2", "are 1..1"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", Value, 26, "a", "match the length"),
        ("int: k = x;", Value, 6, "k", "needs a constant"),
        ("var bool: b = 1;", Value, 11, "b", "needs a Boolean"),
        ("var set of int: s;", Unsupported, 17, "s", "finite"),
        ("include \"globals.mzn\";", Syntax, 1, "include", "FlatZinc item"),
        ("solve minimize {1};", Value, 16, "{", "must be a number"),
        ("solve satisfy; solve satisfy;", Syntax, 16, "solve", "second"),
        ("array [1..99999999999999999999] of var int: a;", Limit, 11, "99999999999999999999", "limit"),
        ("array [1..2000000] of var int: a;", Limit, 32, "a", "limit"),
        (&long, Limit, 10, &format!("{}…", "9".repeat(60)), "limit"),
        (&arguments, Value, 219, "1", "so many arguments"),
        (&deep, Limit, 10_017, "[", "nested"),
        (&sequences, Limit, 120_020, "(", "nested"),
    ];
    for (line, kind, column, text, cause) in faults {
        let error = read("m.fzn", format!("var 1..3: x;\n{line}\nsolve satisfy;").as_bytes()).unwrap_err();
        let found = (error.file(), error.kind(), error.line(), error.column(), error.text());
        assert_eq!(found, ("m.fzn", *kind, 2, *column, *text), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn constraints_share_the_floats_and_sets_of_a_named_array() {
    for (entries, result, kind) in
        [("float: a = [0.1]", "float", "float"), ("set of int: a = [{1}]", "set of 1..2", "set")]
    {
        let constraints = format!("constraint array_{kind}_element(i, a, y);").repeat(2);
        let text =
            format!("array [1..1] of {entries}; var int: i; var {result}: y; {constraints} solve satisfy;");
        let instance = parse(&text).unwrap();
        let [first, second] = [0, 1].map(|index| {
            let equality = instance.model().constraints()[index].formula.expression();
            equality.parts().unwrap().1[0].parts().unwrap().1[1].clone()
        });
        assert!(first.is_same(&second), "{kind}");
    }
}

#[test]
fn a_short_file_cannot_copy_a_named_set_without_end() {
    let members: Vec<String> = (0..2_000).map(|half| (2 * half).to_string()).collect();
    let text = format!("set of int: s = {{{}}}; array [1..100000] of var s: a;", members.join(","));
    let error = parse(&text).unwrap_err();
    assert!(error.kind() == Limit && error.message().contains("named arrays and sets"), "{error}");
}

#[test]
fn a_failure_of_the_stream_is_kept() {
    struct Broken;
    impl std::io::Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::ErrorKind::TimedOut.into())
        }
    }
    let error = read("m.fzn", Broken).unwrap_err();
    assert_eq!(
        (error.kind(), error.io_error().unwrap().kind()),
        (ReadErrorKind::Input, std::io::ErrorKind::TimedOut)
    );
}
