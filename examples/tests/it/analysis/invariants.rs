//! The invariants of the classic programs.

use treillis::prelude::*;
use treillis_examples::analyser::language::{Action, Program};
use treillis_examples::analyser::report;

use super::classics::PROGRAMS;

/// At the head of the last loop of each program: on intervals, and on octagons. Apron finds no more.
const INVARIANTS: [[&str; 2]; 10] = [
    ["i in 0..100"; 2],
    ["i in 0..12, j in -1..10", "i in 0..12, j in 4..10, i - j in -10..3, i + j in 10..21"],
    ["i in 2..+inf, j in 0..+inf", "i in 2..+inf, j in 0..+inf, i - j in 2..+inf"],
    ["i in 0..99, j in 0..99", "i in 0..99, j in 0..99, i - j in 0..99"],
    [
        "n in 0..+inf, b in 1..+inf, j in 1..+inf, t in 0..+inf",
        "n in 1..+inf, b in 1..+inf, j in 1..+inf, t in 0..+inf, n - b in 0..+inf, n - j in 0..+inf, n - t in 1..+inf, \
         b - j in 0..+inf, b - t in 1..+inf, j - t in 1..+inf",
    ],
    ["x in 0..+inf, y in -1..+inf", "x in 0..+inf, y in -1..+inf, x - y in 0..+inf, x + y in 0..+inf"],
    [
        "m in 0..+inf, i in 1..+inf",
        "m in 0..+inf, i in 1..+inf, m - a in 0..+inf, m + a in 0..+inf, m - i in -1..+inf, a - i in -inf..-1, \
         a + i in 1..+inf",
    ],
    ["i in 0..59"; 2],
    ["⊤"; 2],
    [
        "a in 0..+inf, b in 1..+inf, q in 0..+inf",
        "a in 0..+inf, b in 1..+inf, q in 0..+inf, r in 0..+inf, a - r in 0..+inf",
    ],
];

#[test]
fn the_classic_programs_have_their_invariants() {
    for ((name, text), expected) in PROGRAMS.into_iter().zip(INVARIANTS) {
        let program = Program::parse(text).unwrap();
        let found = [report::<StoreElement<Interval>>(&program), report::<OctagonElement>(&program)];
        let last = found.map(|lines| lines.unwrap().pop().unwrap().split_off("loop 1: ".len()));
        assert_eq!(last, expected, "{name}");
    }
}

#[test]
fn polyhedra_find_invariants_that_octagons_cannot() {
    let shares = "assume n >= 0; x := n; y := 0; z := 0;
                  while x > 0 { x := x - 1; if ? { y := y + 1; } else { z := z + 1; } }";
    for (text, expected) in [
        ("i := 0; j := 0; while i < 100 { i := i + 1; j := j + 2; }", "0 <= i <= 100, 2*i - j = 0"),
        (shares, "x >= 0, y >= 0, n - x - y >= 0, n - x - y - z = 0"),
        (PROGRAMS[1].1, "0 <= i <= 8, i + 2*j = 20"),
        (PROGRAMS[2].1, "j >= 0, i - 2*j >= 2"),
        (PROGRAMS[9].1, "b >= 1, q >= 0, r >= 0, a - q - r >= 0"),
    ] {
        let mut lines = report::<Polyhedron>(&Program::parse(text).unwrap()).unwrap();
        assert_eq!(lines.pop().unwrap().split_off("loop 1: ".len()), expected);
    }
}

/// The output of the rate limiter is bounded only at a threshold from 144 up, and only by a relational domain.
#[test]
fn a_threshold_bounds_the_rate_limiter() {
    fn output<E: Element + Widen>() -> Hull {
        let program = Program::parse(PROGRAMS[8].1).unwrap();
        let widening = Widening::new().with_thresholds(Thresholds::new([-150, 150]));
        let iterator = FixpointIterator::new().with_widening(widening);
        let invariants = iterator.run(&program, [(0, E::top())], |edge, before| {
            let mut state = before.clone();
            match program.action(edge) {
                Action::Assume(formula) => _ = state.assume(formula).unwrap(),
                Action::Assign(target, term) => _ = state.assign_term(*target, term).unwrap(),
                Action::Input(target) => state.forget_variable(*target),
            }
            state
        });
        invariants.at(program.loops[0]).bounds(program.variables[0].1)
    }
    assert!(output::<OctagonElement>().is_within(&Hull::from(-150..=150)), "{}", output::<OctagonElement>());
    assert_eq!(output::<StoreElement<Interval>>(), Hull::top());
}

#[test]
fn a_faulty_program_is_refused_with_its_line() {
    assert_eq!(Program::parse("x := 1;\nwhile x < { }").unwrap_err(), "line 2: expected a term");
    assert_eq!(Program::parse("if x { x := 1;").unwrap_err(), "line 1: expected a statement");
    assert_eq!(
        Program::parse(&format!("x := {}", "(".repeat(9999))).unwrap_err(),
        "line 1: expected less nesting"
    );
}
