//! Minibex, judged by the values that its terms take.

use formats::ReadErrorKind::{self, Limit, Name, Syntax, Unsupported, Value};
use formats::minibex::{parse, read};
use lattice_core::{Declaration, Expression, Goal, Operator, RealInterval};

fn enclosure(term: &Expression, point: &[f64]) -> RealInterval {
    term.fold(|term, arguments: &[RealInterval]| match (term, term.parts()) {
        (Expression::Variable(variable), _) => RealInterval::point(point[variable.index()]).unwrap(),
        (_, Some((Operator::RealConstant(value), _))) => *value,
        (_, Some((Operator::RealUnary(operator), _))) => operator.forward(arguments[0]),
        (_, Some((Operator::RealBinary(operator), _))) => operator.forward(arguments[0], arguments[1]),
        _ => panic!("not a real term"),
    })
}

/// Each constraint, with its two sides evaluated at `point`.
fn constraints(text: &str, point: &[f64]) -> Vec<String> {
    let instance = parse(text).unwrap_or_else(|error| panic!("{error}"));
    instance.model().check().unwrap();
    let describe = |constraint: &lattice_core::Constraint| {
        let (operator, sides) = constraint.formula.expression().parts().unwrap();
        let [left, right] = [0, 1].map(|side| enclosure(&sides[side], point).midpoint() as f32);
        format!("{left} {operator:?} {right}")
    };
    instance.model().constraints().iter().map(describe).collect()
}

const PRELUDE: &str = "Constants n = 3; M[2][3] = ((1,2,3); (4,5,6)); ones[2] in 1; e in [2,4];
      c[2][2][2] = (((1,2); (3,4)); ((5,6); (7,8)));
    function norm(v[3]) s = v'*v; s = sqrt(s); return s; end
    Variables x, v[n] in [-9,9];
    function pair(x, n) return (x + n; x - n) end";

/// The value of a term at x = -2 and v = (2, 3, 6).
fn value(term: &str) -> RealInterval {
    let instance =
        parse(&format!("{PRELUDE} Minimize {term};")).unwrap_or_else(|error| panic!("{term}: {error}"));
    let Goal::Minimize(objective) = instance.model().goal() else { panic!("no objective") };
    enclosure(objective.expression(), &[-2.0, 2.0, 3.0, 6.0])
}

#[test]
fn terms_have_their_values() {
    for (term, expected) in [
        ("1 - x - 4 / x / 4", 3.5),
        ("-x^2", -4.0),
        ("3^-1*9", 3.0),
        ("2^-x^2", 0.0625),
        ("2^3^2", 64.0),
        ("8 / -x * +2", 8.0),
        ("chi(x, 1, 2) + 10 * chi(x + 2, 1, 2) + 100 * chi(v(1), 1, 2)", 211.0),
        ("x^3 + x^-1 + x^0 + x^1", -9.5),
        ("x^(0.1*30) + pow(x, 2.0)", -4.0),
        ("v(1)^0.5^2", 2.0),
        ("1.e1 + .5 + 25E-2 + #4000000000000000", 12.75),
        ("max(x, 1, v(2)) + min(v) + abs(x) * sign(x) + sqr(x)", 7.0),
        ("COS(Pi) + ln(exp(x)) + 4 * atan2(1, 1) / pi", -2.0),
        ("v(n) + v[0] + M(2,1) + M(2)(3) + M'(3,1) + M[1][0]", 25.0),
        ("c(2,1,2) + c(2)(2,1) + c(1)(2)(2)", 17.0),
        ("ones' * M * v", 85.0),
        ("M(:,2)' * v(2:3) + M(1,:) * v", 62.0),
        ("(x, 1) * ((1,2); (3,4)) * (1; 1)", 1.0),
        ("(ones, 2*ones, -ones/2)(2,3)", -0.5),
        ("sum(i=1:n, sum(j=i:n, i * v(j))) + sum(i=2:1, x)", 47.0),
        ("sum(i=1:2, i * v)(3)", 18.0),
        ("norm(v) + norm((0, 3, 4)) + pair(pair(x, 1)(2), 10)(1)", 19.0),
        ("floor(x / 3) + 10 * ceil(x / 3) + 100 * ceil(v / 4)(3) + 1000 * floor(x)", -1801.0),
        ("inf(e) + 10 * mid(e) + 100 * sup(<1, 2>) + floor(-0.5) + ceil(7/2)", 335.0),
    ] {
        let found = value(term);
        assert!(found.contains(expected) && found.width() < 1e-12, "{term} is {found}, not {expected}");
    }
}

#[test]
fn constants_are_enclosed_and_undefined_ones_stay_undefined() {
    assert_eq!(value("0.1"), RealInterval::new(0.1_f64.next_down(), 0.1).unwrap());
    assert_eq!(value("0.1 + 0.7 - 0.8"), RealInterval::ZERO);
    assert_eq!(value("e + 1"), RealInterval::new(3.0, 5.0).unwrap());
    for term in ["1/0", "0 * sqrt(-1)", "(0, 1) * (ln(x); 1)"] {
        assert!(value(term).is_empty(), "{term}");
    }
}

#[test]
fn variables_have_names_and_domains() {
    let text = "VARIABLES a, b[2] IN ([-oo,0]; [0.5,+oo]); m[1][2] in -[1,2]; none in [1,0]; constraints END";
    let instance = parse(text).unwrap();
    assert_eq!(instance.names(), ["a", "b(1)", "b(2)", "m(1,1)", "m(1,2)", "none"]);
    let all = f64::INFINITY;
    let ranges = [(-all, all), (-all, 0.0), (0.5, all), (-2.0, -1.0), (-2.0, -1.0), (1.0, 0.0)];
    let expected = ranges.map(|(low, high)| Declaration::Real(RealInterval::new(low, high).unwrap()));
    assert!(instance.model().declarations().map(|(_, declaration)| declaration).eq(&expected));
}

#[test]
fn loops_and_vectors_unroll() {
    let text = "Variables x[3];\nConstraints\nFor i=1:2; for j=i+1:3;\n d = x(j) - x(i);\n (d > i) end End;\n\
        for i=1:0; x(9) = 0; end\nx(1:2) <= (7; 8); x(3) in [1,2]; x(1) in [-oo,5]; x(1:2) >= 0\nend";
    let expected = [
        "1 Less 10",
        "1 Less 30",
        "2 Less 20",
        "10 LessEqual 7",
        "20 LessEqual 8",
        "1 LessEqual 40",
        "40 LessEqual 2",
        "10 LessEqual 5",
        "0 LessEqual 10",
        "0 LessEqual 20",
    ];
    assert_eq!(constraints(text, &[10.0, 20.0, 40.0]), expected);
    let instance = parse(text).unwrap();
    assert_eq!([2, 3].map(|index| instance.line(index)), [Some(5), Some(7)]);
    assert!(instance.warnings().is_empty());
}

#[test]
fn integrality_holds_at_whole_numbers_only() {
    let instance = parse("Variables x; Constraints integer(2*x); end").unwrap();
    let (_, sides) = instance.model().constraints()[0].formula.expression().parts().unwrap();
    assert_eq!([1.5, 1.25].map(|x| enclosure(&sides[0], &[x]).contains(0.0)), [true, false]);
}

#[test]
fn any_constraint_may_stand_in_brackets() {
    let read = |body: &str| constraints(&format!("Variables x; Constraints {body} end"), &[0.5]);
    for (constraint, next) in [
        ("integer(3*x)", ""),
        ("x in [1, 2]", ""),
        ("(x + 1) * 2 <= (x)", ""),
        ("pi = x", ""),
        ("d = 2*x", "x <= d"),
    ] {
        let plain = read(&format!("{constraint}; {next}"));
        assert!(!plain.is_empty());
        assert_eq!(read(&format!("({constraint}); {next}")), plain);
        assert_eq!(read(&format!("((({constraint}))); {next}")), plain);
    }
}

/// Ibex reserves fewer words than we know, so each of these files is valid for it.
#[test]
fn a_name_that_the_file_defines_hides_a_keyword_or_a_constant() {
    for name in [
        "maximize",
        "Maximize",
        "Pi",
        "PI",
        "OO",
        "Sum",
        "Sin",
        "sqr",
        "Integer",
        "fOr",
        "reTurn",
        "vaRiables",
    ] {
        for text in [
            "Variables NAME; Constraints NAME <= 7; end",
            "Variables NAME in [0, 9], y; Constraints NAME <= 7; end",
            "Variables NAME, y; Minimize NAME; Constraints NAME <= 7; end",
            "Variables NAME[min(2, 3)] in [0, 9]; Constraints NAME(1) <= 7; end",
            "Constants NAME = 7; Variables x; Constraints x <= NAME; end",
            "Variables x; Constraints NAME = x; NAME <= 7; end",
            "Variables x; function f(a) NAME = a; return NAME; end Constraints f(x) <= 7; end",
            "Variables x; Constraints for NAME = 7:7; x <= NAME; end end",
        ] {
            assert_eq!(
                constraints(&text.replace("NAME", name), &[2.0, 5.0]),
                ["2 LessEqual 7"],
                "{name} in {text}"
            );
        }
    }
    assert_eq!(
        constraints("Variables x; Constraints pi = x; x <= PI; eNd;", &[2.0]),
        ["3.1415927 Equal 2", "2 LessEqual 3.1415927"]
    );
    for objective in ["x", "[1, 2] * x", "(x)"] {
        let instance = parse(&format!("Variables x; maximize {objective};")).unwrap();
        assert!(matches!(instance.model().goal(), Goal::Maximize(_)), "{objective}");
    }
}

#[test]
fn a_file_may_have_only_variables() {
    for (text, warnings) in [("Variables x in [0, 1]; y;", 1), ("Variables x in [0, 1]; y; end", 0)] {
        let instance = parse(text).unwrap();
        assert!(instance.names() == ["x", "y"] && instance.model().constraints().is_empty());
        assert_eq!(instance.warnings().len(), warnings);
    }
}

#[test]
fn an_argument_is_shared_between_its_uses() {
    let instance = parse("function f(a) return a * a; end Variables x; Minimize f(x + 1)").unwrap();
    let (_, factors) = instance.model().goal().objective().unwrap().expression().parts().unwrap();
    assert!(factors[0].is_same(&factors[1]));
}

#[test]
fn a_misspelt_variable_that_only_names_a_term_gets_a_warning() {
    let instance = read("m.bch", &b"Variables x, y; Constraints\n Y = 2*x; end"[..]).unwrap();
    assert!(matches!(instance.warnings(), [warning] if warning.to_string().starts_with("m.bch:2:2: at `Y`")));
}

#[test]
fn a_product_that_ibex_would_put_under_a_sign_gets_a_warning() {
    let columns = |term: &str| {
        let instance = parse(&format!("Variables x; Minimize\n{term};")).unwrap();
        instance.warnings().iter().map(formats::Warning::column).collect::<Vec<_>>()
    };
    assert_eq!(["8/-x*4", "3^-x*9", "8/+x/4", "8/-x^2*4"].map(columns), [[5], [5], [5], [7]]);
    for term in ["8*-x/4", "-x^2*4", "8/(-x)*4", "3^-x+9", "8/x*-4*2", "1/(-x*4)", "x^2/x*4"] {
        assert_eq!(columns(term), [], "{term}");
    }
}

#[test]
fn long_and_deep_terms_need_no_stack() {
    let deep = format!("{}x{}", "(".repeat(9_000), ")".repeat(9_000));
    assert_eq!(value(&deep), RealInterval::point(-2.0).unwrap());
    assert_eq!(value("sum(i=1:50000, x)"), RealInterval::point(-100_000.0).unwrap());
}

#[test]
fn an_error_gives_its_place_text_and_cause() {
    let deep = "(".repeat(1_000_000);
    let loops = "for i=1:1;".repeat(20_000);
    let faults: &[(&str, ReadErrorKind, usize, &str, &str)] = &[
        ("wobble(x) = 0;", Unsupported, 1, "wobble", "unknown function"),
        ("log(x) = 0;", Unsupported, 1, "log", "`ln`"),
        ("diff(x^2, x) = 0;", Unsupported, 1, "diff", "derivative"),
        ("x = floor(sqrt(2)^2);", Value, 5, "floor", "too close to an integer"),
        ("((integer(x));", Syntax, 14, ";", "expected `)`"),
        ("x + z = 0;", Name, 5, "z", "not declared"),
        ("for i=1:2; x = i; end x = i;", Name, 27, "i", "not declared"),
        ("x = 2x;", Syntax, 6, "x", "expected an operator or `;`"),
        ("x = 2(x + 1);", Value, 5, "2", "write `*`"),
        ("x + 1;", Syntax, 6, ";", "comparison"),
        ("x = sin(x;", Syntax, 10, ";", "`)`"),
        ("x = (1, 2; 3);", Syntax, 10, ";", "cannot mix"),
        ("x = 1 – x;", Syntax, 7, "–", "typographic minus"),
        ("x = atan2(x);", Value, 5, "atan2", "takes 2 arguments, not 1"),
        ("for i=1:4; v(i) = 0; end", Value, 12, "v", "index 4 is not within 1:3"),
        ("v(1.5) = 0;", Value, 1, "v", "whole number"),
        ("v(x) = 0;", Value, 1, "v", "needs a constant"),
        ("v * v = 0;", Value, 3, "*", "transpose"),
        ("v = (1; 2);", Value, 3, "=", "a column of 3 and a column of 2"),
        ("x^(sqrt(2)^2) = 4;", Value, 2, "^", "whether the exponent is whole"),
        ("x = 1; end x = 2;", Syntax, 12, "x", "after the last `end`"),
        ("for i=1:1000000000000; x = i; end", Limit, 1, "for", "limit"),
        (&deep, Limit, 10_002, "(", "nested"),
        (&loops, Limit, 100_001, "for", "nested"),
    ];
    for (line, kind, column, text, cause) in faults {
        let error =
            read("m.bch", format!("Variables x; v[3]; Constraints\n{line}\nend").as_bytes()).unwrap_err();
        let found = (error.file(), error.kind(), error.line(), error.column(), error.text());
        assert_eq!(found, ("m.bch", *kind, 2, *column, *text), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn large_arrays_and_products_are_refused_before_they_are_made() {
    for text in [
        "Variables x[2000][2000];",
        "Constants c[4000000000][4000000000][9] = 0;",
        "Constants m[400][400] = 2; square = m * m;",
    ] {
        assert_eq!(parse(text).unwrap_err().kind(), Limit, "{text}");
    }
}
