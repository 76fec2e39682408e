//! Each integer and Boolean predicate, with its reifications, against the specification's definition.

use formats::flatzinc::parse;

use crate::evaluate::{points, solutions};

/// The variables are x, y and z in -2..2, then the Booleans p, q and r.
pub(crate) type Meaning = fn([i64; 3], [bool; 3]) -> bool;

pub(crate) const PREDICATES: &[(&str, &str, Meaning)] = &[
    ("int_eq", "x,y", |[x, y, _], _| x == y),
    ("int_ne", "x,1", |[x, _, _], _| x != 1),
    ("int_le", "x,y", |[x, y, _], _| x <= y),
    ("int_lt", "x,y", |[x, y, _], _| x < y),
    ("int_ge", "x,y", |[x, y, _], _| x >= y),
    ("int_gt", "x,y", |[x, y, _], _| x > y),
    ("int_lin_eq", "[2,-1],[x,y],1", |[x, y, _], _| 2 * x - y == 1),
    ("int_lin_ne", "[2,-1],[x,y],1", |[x, y, _], _| 2 * x - y != 1),
    ("int_lin_le", "[2,3,-1],[x,1,y],1", |[x, y, _], _| 2 * x + 3 - y <= 1),
    ("int_plus", "x,y,z", |[x, y, z], _| x + y == z),
    ("int_minus", "x,y,z", |[x, y, z], _| x - y == z),
    ("int_negate", "x,y", |[x, y, _], _| -x == y),
    ("int_times", "x,y,z", |[x, y, z], _| x * y == z),
    ("int_times", "x,x,z", |[x, _, z], _| x * x == z),
    ("int_div", "x,y,z", |[x, y, z], _| y != 0 && x / y == z),
    ("int_mod", "x,y,z", |[x, y, z], _| y != 0 && x % y == z),
    ("int_pow", "2,y,z", |[_, y, z], _| z == if y < 0 { 0 } else { 1 << y }),
    ("int_pow_fixed", "x,2,z", |[x, _, z], _| x * x == z),
    ("int_min", "x,y,z", |[x, y, z], _| x.min(y) == z),
    ("int_max", "x,y,z", |[x, y, z], _| x.max(y) == z),
    ("int_abs", "x,y", |[x, y, _], _| x.abs() == y),
    ("array_int_minimum", "z,[x,y,1]", |[x, y, z], _| x.min(y).min(1) == z),
    ("array_int_maximum", "z,[-1,x,y]", |[x, y, z], _| x.max(y).max(-1) == z),
    ("array_int_maximum", "z,[]", |_, _| false),
    ("treillis_all_different", "[x,y,1]", |[x, y, _], _| x != y && x != 1 && y != 1),
    ("treillis_all_different_except", "[x,y,1],[0]", |[x, y, _], _| (x != y || x == 0) && x != 1 && y != 1),
    ("treillis_value_precede_chain", "[2,0],[x,y]", |[x, y, _], _| x != 0 && (y != 0 || x == 2)),
    ("treillis_bin_packing_load", "1,[z,1],[x,y],[2,1]", |values, _| values == [1, 2, 2]),
    ("treillis_automaton", "[x,y],[1,1,7,2],[0,0,-1,2],[7,2,0,0],1,[0]", |[x, y, _], _| {
        x == 0 && (y == -1 || y == 2)
    }),
    ("treillis_table", "[x,y],[0,1,2,-2]", |[x, y, _], _| (x, y) == (0, 1) || (x, y) == (2, -2)),
    ("treillis_regular", "[x,y],[0,2],[2,1,0,2],1,[2]", |[x, y, _], _| (x, y) == (0, 2) || (x, y) == (2, 0)),
    ("treillis_cumulative", "[x,0],[1,2],[2,1],z", |[x, _, z], _| z == 2 && x != 0 && x != 1),
    ("treillis_cumulative", "[],[],[],z", |_, _| true),
    ("treillis_disjunctive", "[x,0],[y,2]", |[x, y, _], _| y == 0 || (y > 0 && (x + y <= 0 || x == 2))),
    ("treillis_disjunctive_strict", "[x,0],[0,2]", |[x, _, _], _| x != 1),
    ("treillis_diffn", "[x,0],[y,0],[0,2],[1,1]", |[x, y, _], _| (x, y) != (1, 0)),
    ("treillis_diffn_nonstrict", "[1,0],[y,0],[x,2],[1,1]", |[x, y, _], _| y != 0 || x <= 0),
    ("treillis_circuit", "-1,[x,y,z]", |values, _| values == [0, 1, -1] || values == [1, -1, 0]),
    ("treillis_subcircuit", "1,[x,y]", |[x, y, _], _| (x, y) == (1, 2) || (x, y) == (2, 1)),
    ("treillis_inverse", "1,[x,y],-1,[z,1]", |values, _| values == [0, -1, 2]),
    ("treillis_inverse", "1,[x,y],1,[z]", |_, _| false),
    ("treillis_count", "[x,y],z,1,1", |[x, y, z], _| (x == z) != (y == z)),
    ("treillis_cardinality", "[x,y],[2,0],[1,z],[1,z]", |[x, y, z], _| {
        (x == 2) != (y == 2) && z == i64::from(x * y == 0)
    }),
    ("treillis_lex_less", "[x,y],[0,z]", |[x, y, z], _| (x, y) < (0, z)),
    ("treillis_lex_lesseq", "[x,y],[0,z]", |[x, y, z], _| (x, y) <= (0, z)),
    ("array_int_element", "x,[-1,2,0],y", |[x, y, _], _| (x, y) == (1, -1) || (x, y) == (2, 2)),
    ("array_int_element", "x,[],y", |_, _| false),
    ("array_var_int_element", "x,[0,y],z", |[x, y, z], _| (x, z) == (1, 0) || (x, z) == (2, y)),
    ("treillis_element", "-1,x,[y,2],z", |[x, y, z], _| (x, z) == (-1, y) || (x, z) == (0, 2)),
    ("treillis_bool_element", "0,x,[p],q", |[x, _, _], [p, q, _]| x == 0 && p == q),
    ("array_bool_element", "x,[true,false],p", |[x, _, _], [p, _, _]| x == if p { 1 } else { 2 }),
    ("array_var_bool_element", "x,[p,true],q", |[x, _, _], [p, q, _]| (x == 1 && p == q) || (x == 2 && q)),
    ("set_in", "x,{-2,0,1}", |[x, _, _], _| [-2, 0, 1].contains(&x)),
    ("set_in", "x,1..0", |_, _| false),
    ("bool2int", "p,x", |[x, _, _], [p, _, _]| x == i64::from(p)),
    ("bool_eq", "p,q", |_, [p, q, _]| p == q),
    ("bool_not", "p,q", |_, [p, q, _]| p != q),
    ("bool_le", "p,q", |_, [p, q, _]| !p || q),
    ("bool_lt", "p,q", |_, [p, q, _]| !p && q),
    ("bool_and", "p,q,r", |_, [p, q, r]| (p && q) == r),
    ("bool_and", "p,q", |_, [p, q, _]| p && q),
    ("bool_or", "p,q,false", |_, [p, q, _]| !p && !q),
    ("bool_or", "p,q", |_, [p, q, _]| p || q),
    ("bool_xor", "p,q,r", |_, [p, q, r]| (p != q) == r),
    ("bool_xor", "p,q", |_, [p, q, _]| p != q),
    ("array_bool_and", "[p,q],r", |_, [p, q, r]| (p && q) == r),
    ("array_bool_and", "[p,q]", |_, [p, q, _]| p && q),
    ("array_bool_or", "[p,q],true", |_, [p, q, _]| p || q),
    ("array_bool_or", "[]", |_, _| false),
    ("array_bool_xor", "[p,q,r]", |_, [p, q, r]| p ^ q ^ r),
    ("bool_clause", "[p],[q,r]", |_, [p, q, r]| p || !q || !r),
    ("bool_lin_eq", "[2,-1],[p,q],x", |[x, _, _], [p, q, _]| 2 * i64::from(p) - i64::from(q) == x),
    ("bool_lin_le", "[2,-1],[p,q],0", |_, [p, _, _]| !p),
];

#[test]
fn every_predicate_has_its_meaning_in_all_three_forms() {
    let declarations = "var -2..2: x :: output_var; var -2..2: y :: output_var; var -2..2: z :: output_var;
        var bool: p :: output_var; var bool: q :: output_var; var bool: r :: output_var; var bool: b :: output_var;";
    let space = points([vec![vec![-2, -1, 0, 1, 2]; 3], vec![vec![0, 1]; 4]].concat());
    for (name, arguments, meaning) in PREDICATES {
        for (suffix, control) in [("", ""), ("_reif", ",b"), ("_imp", ",b")] {
            let call = format!("{name}{suffix}({arguments}{control})");
            let instance = parse(&format!("{declarations} constraint {call}; solve satisfy;")).unwrap();
            let allowed = |at: &&Vec<i64>| {
                let (holds, b) = (meaning([at[0], at[1], at[2]], [3, 4, 5].map(|k| at[k] == 1)), at[6] == 1);
                match suffix {
                    "" => holds,
                    "_reif" => holds == b,
                    _ => holds || !b,
                }
            };
            assert!(solutions(&instance).iter().eq(space.iter().filter(allowed)), "{call}");
        }
    }
}

#[test]
fn a_global_of_the_wrong_shape_is_refused_with_its_cause() {
    for (call, cause) in [
        ("treillis_table([x,x],[1,2,3])", "3 entries do not make rows of 2"),
        ("treillis_regular([x],[],[],1,[1])", "0 transitions for 0 symbols"),
        ("treillis_regular([x],[1],[2],1,[1])", "the state 2 is not in 1..1"),
        ("treillis_cumulative([x],[1,2],[1],1)", "differ in length: 1 and 2"),
        ("treillis_cardinality([x],[1,2],[0],[1])", "1 counts for 2 values"),
    ] {
        let error = parse(&format!("var 0..1: x; constraint {call}; solve satisfy;")).unwrap_err();
        assert!(error.to_string().contains(cause), "{call}: {error}");
    }
}

#[test]
fn floats_are_rounded_as_in_minizinc() {
    let roundings = [("floor", f64::floor as fn(f64) -> f64), ("ceil", f64::ceil), ("round", f64::round)];
    for (name, rounding) in roundings {
        for value in (-10..=10).map(|quarters| f64::from(quarters) / 4.0) {
            let text =
                format!("var -4..4: y :: output_var; constraint float_{name}({value:?}, y); solve satisfy;");
            assert_eq!(solutions(&parse(&text).unwrap()), [[rounding(value) as i64]], "{text}");
        }
    }
}
