//! Holds the solver's MiniZinc library and the FlatZinc reader in step.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use treillis::formats::{ReadErrorKind, flatzinc};

use crate::run::{finish, treillis};

/// The text of each file in a folder, whose path starts from this crate's.
fn files(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.filter_map(|entry| fs::read_to_string(entry.unwrap().path()).ok()).collect()
}

struct Predicate {
    name: String,
    parameters: String,
    /// MiniZinc passes a predicate without a body on to the solver.
    has_body: bool,
}

fn library() -> Vec<Predicate> {
    let text =
        format!("\n{}", [files("minizinc"), files("minizinc/experimental/on_restart")].concat().concat());
    let predicate = |item: &str| {
        let (name, rest) = item.split_once('(').unwrap();
        let (parameters, rest) = rest.split_once(')').unwrap();
        Predicate { name: name.into(), parameters: parameters.into(), has_body: !rest.starts_with(';') }
    };
    text.split("\npredicate ").skip(1).map(predicate).collect()
}

/// The reader takes each of them with arguments of the declared types, and so in the declared order.
#[test]
fn the_library_leaves_only_known_predicates_to_the_solver() {
    let (defined, native): (Vec<_>, Vec<_>) = library().into_iter().partition(|predicate| predicate.has_body);
    for Predicate { name, parameters, .. } in &native {
        // From 2.7 on, MiniZinc refuses to pass a matrix.
        assert!(!parameters.contains("int, int]"), "{name}");
        let argument = |parameter: &str| {
            let of = parameter.split_once(':').unwrap().0.trim();
            let entry = match of.trim_start_matches("array[int] of ") {
                "var int" => "i",
                "var bool" => "b",
                "var float" => "f",
                "var set of int" => "s",
                "int" => "1",
                "bool" => "true",
                "float" => "0.5",
                "set of int" => "{1}",
                "set of float" => "0.5..1.5",
                _ => panic!("{name} takes {of}"),
            };
            // The table of an automaton with two symbols needs two entries too.
            if of.starts_with("array") { format!("[{entry}, {entry}]") } else { entry.into() }
        };
        let arguments = parameters.split(',').map(argument).collect::<Vec<_>>().join(", ");
        let variables = "var 0..1: i; var bool: b; var 0.0..1.0: f; var set of 1..2: s;";
        let instance =
            flatzinc::parse(&format!("{variables} constraint {name}({arguments}); solve satisfy;"));
        instance.unwrap_or_else(|error| panic!("{error}")).model().check().unwrap();
    }
    assert!(native.len() > 100);
    // The standard library declares this one without a body once `fzn_regular_set` is replaced.
    assert!(defined.iter().any(|it| it.name == "fzn_regular" && it.parameters.contains("set of int: S")));
}

/// Every predicate that the reader knows. It puts names together from the string literals of its source.
fn readable() -> BTreeSet<String> {
    let source = [files("../formats/src/flatzinc/builtins"), files("../formats/src")].concat().concat();
    let is_word = |word: &&str| word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let words: BTreeSet<&str> = source.split('"').filter(is_word).collect();
    let stems = || words.iter().filter(|word| word.ends_with('_') || word.is_empty()).chain(&[""]);
    let prefixes: BTreeSet<_> =
        stems().flat_map(|first| stems().map(move |next| format!("{first}{next}"))).collect();
    let is_known = |name: &String| {
        flatzinc::parse(&format!("constraint {name}();"))
            .is_err_and(|error| error.kind() == ReadErrorKind::Value)
    };
    let names = prefixes.iter().flat_map(|prefix| words.iter().map(move |word| format!("{prefix}{word}")));
    names.filter(|name| !name.ends_with("_reif") && !name.ends_with("_imp")).filter(is_known).collect()
}

/// The standard library declares the reified form of these.
const STANDARD: &str =
    "int_eq int_ne int_le int_lt int_lin_eq int_lin_ne int_lin_le bool_eq bool_le bool_lt bool_xor
    float_eq float_ne float_le float_lt float_lin_eq float_lin_ne float_lin_le float_lin_lt
    set_in set_eq set_ne set_le set_lt set_subset set_superset";

/// MiniZinc rewrites these into others, so only FlatZinc from elsewhere has them.
const NEVER_WRITTEN: &str =
    "int_ge int_gt int_lin_ge int_lin_gt int_lin_lt int_minus int_negate int_pow_fixed
    bool_ge bool_gt bool_ne bool_lin_ge bool_lin_gt bool_lin_lt bool_lin_ne
    float_ge float_gt float_lin_ge float_lin_gt float_minus set_ge set_gt";

/// Reified, these are left to the standard decomposition. Its parts propagate one at a time, where the solver's own
/// decomposition would be a single formula, which any change evaluates again.
const DECOMPOSED_IF_REIFIED: &str = "treillis_cardinality treillis_count treillis_cumulative treillis_diffn
    treillis_diffn_nonstrict treillis_disjunctive treillis_disjunctive_strict treillis_inverse
    treillis_all_different_except treillis_automaton treillis_bin_packing_load treillis_value_precede_chain";

#[test]
fn the_library_asks_for_every_predicate_that_the_reader_knows() {
    let native: Vec<_> =
        library().into_iter().filter(|predicate| !predicate.has_body).map(|it| it.name).collect();
    let reified = native.iter().filter_map(|name| name.strip_suffix("_reif"));
    let exempt = [STANDARD, NEVER_WRITTEN, DECOMPOSED_IF_REIFIED].into_iter().flat_map(str::split_whitespace);
    let (asked, readable): (BTreeSet<_>, _) = (reified.chain(exempt).map(String::from).collect(), readable());
    assert_eq!(readable.symmetric_difference(&asked).collect::<Vec<_>>(), [""; 0]);
    for name in STANDARD.split_whitespace() {
        assert!(native.contains(&format!("{name}_imp")), "{name} has no half-reified form");
    }
    // A global is of use only if one of MiniZinc's own is defined by it.
    let text = files("minizinc").concat();
    for name in readable.iter().chain(&native).filter(|name| name.starts_with("treillis_")) {
        let is_called = text.matches(&format!("{name}(")).count() > 1 || name.ends_with("element_reif");
        assert!(is_called && native.contains(name), "{name}");
    }
}

/// `$MINIZINC` may name any version. Under `b -> c`, the solutions are all assignments and then those of `c`.
/// Where b is free, each solution counts twice.
#[test]
#[ignore = "needs MiniZinc"]
fn minizinc_passes_each_kind_of_declaration_to_the_solver() {
    let folder = tempfile::tempdir().unwrap();
    finish(treillis("install-minizinc --directory .").current_dir(&folder)).answer();
    let minizinc = || std::process::Command::new(std::env::var_os("MINIZINC").unwrap_or("minizinc".into()));
    let can_round = !finish(minizinc().arg("--version")).answer().contains("version 2.6");
    let (three, sets) = ("array[1..3] of var 1..3: x;", "array[1..3] of var set of 1..2: s;");
    let optional = "array[1..3] of var opt 1..3: o; constraint absent(o[2]);";
    let float = "var 0..8: n; var float: f = n / 4.0;";
    for (declarations, constraint, predicate, count) in [
        ("array[1..3] of var bool: q;", "b <-> iffall(q)", "array_bool_xor_reif", 8),
        ("array[1..3] of var bool: q;", "b -> iffall(q)", "array_bool_xor_", 8 + 4),
        (three, "b -> all_different(x)", "treillis_all_different_reif", 27 + 6),
        (three, "b \\/ not all_different(x)", "treillis_all_different_reif", 27 + 21),
        (three, "b -> lex_less(x, [2, 1, 2])", "treillis_lex_less_reif", 27 + 10),
        (three, "b -> lex_lesseq(x, [2, 1, 2])", "treillis_lex_lesseq_reif", 27 + 11),
        ("array[1..2] of var bool: q;", "b -> lex_less(q, [true, false])", "treillis_lex_less_reif", 4 + 2),
        (three, "b -> int_times(x[1], x[2], x[3])", "int_times_reif", 27 + 5),
        (three, "all_different_except(x, {1})", "treillis_all_different_except", 2 * 13),
        (three, "seq_precede_chain(x)", "treillis_value_precede_chain", 2 * 5),
        (three, "value_precede_chain([3, 1], x)", "treillis_value_precede_chain", 2 * 14),
        (three, "bin_packing_load([3, 0, 3], x, [1, 2, 3])", "treillis_bin_packing_load", 2 * 2),
        (
            three,
            "mdd(x, 3, [1, 2, 3], 3, [1, 2, 3], [1..2, {3}, 1..9], [2, 3, 0])",
            "treillis_automaton",
            2 * 6,
        ),
        (optional, "disjunctive(o, [2, 1, 2])", "treillis_cumulative", 2 * 9),
        (optional, "cumulative(o, [1, 1, 1], [2, 9, 2], 3)", "treillis_cumulative", 2 * 13),
        (sets, "b -> card(array_union(s)) = 1", "array_set_union", 64 + 14),
        (sets, "b -> s[1] subset s[2]", "set_subset_imp", 64 + 36),
        (sets, "b -> 1 in s[1]", "set_in_imp", 64 + 32),
        (float, "b -> f < 0.5", "_imp", 9 + 2),
        (float, "b -> f in 0.5..1.0 union 1.5..1.75", "float_set_in_reif", 9 + 5),
        (float, "b -> round(f) = 1", "float_round", 9 + 4),
        (float, "b -> floor(f) = ceil(f)", "float_floor", 9 + 3),
    ] {
        if !can_round && ["float_round", "float_floor"].contains(&predicate) {
            continue;
        }
        let model = format!("include \"globals.mzn\"; {declarations} var bool: b; constraint {constraint};");
        fs::write(folder.path().join("model.mzn"), &model).unwrap();
        let flags = ["--solver", "./treillis.msc", "-c", "--output-fzn-to-stdout", "model.mzn"];
        let flat = finish(minizinc().args(flags).current_dir(&folder));
        let mut constraints = flat.answer().lines().filter(|line| line.starts_with("constraint"));
        assert!(constraints.any(|line| line.contains(predicate)), "{model} gives {}", flat.out);
        let run = finish(treillis("solve -a model.mzn").current_dir(&folder));
        assert_eq!(run.answer().matches("----------").count(), count, "{model}");
        assert!(!run.error.contains("warning"), "{model}: {}", run.error);
    }
}
