use lab::{Problem, Trace, TraceEnding};
use treillis::prelude::*;

use crate::common::flatzinc;

fn trace(problem: &Problem, domain: DomainChoice) -> Trace {
    let mut configuration = Configuration::default();
    configuration.domain = domain;
    Trace::new(problem, &configuration, &Default::default(), &Default::default()).unwrap()
}

#[test]
fn each_narrowing_has_its_line_and_its_variable() {
    let variables =
        "var 1..5: hidden; var 1..5: h2; array [1..1] of var int: q :: output_array([3..3]) = [h2];";
    let trace = trace(
        &flatzinc("a.fzn", variables, "int_le(hidden, 9);int_lt(h2, hidden)", "satisfy"),
        DomainChoice::Interval,
    );
    let text = trace.to_string();
    assert!(text.starts_with("   1. a.fzn:3: constraint int_lt(h2, hidden);\n"), "{text}");
    assert!(text.contains("hidden: 1..5 -> 2..5") && text.contains("q[3]: 1..5 -> 1..4"), "{text}");
    assert_eq!((trace.ending, trace.steps.len()), (TraceEnding::Consistent, 1));
}

#[test]
fn a_trace_ends_as_propagation_does_and_its_chain_fails_by_itself() {
    let mut state = 1_u64;
    let mut roll = |limit: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % limit
    };
    let variables: String = (0..6).map(|at| format!("var {{0, 1, 2, 4, 6}}: x{at}; ")).collect();
    let (mut failures, mut shortened) = (0, 0);
    for round in 0..150 {
        let domain = [DomainChoice::Interval, DomainChoice::Bitset, DomainChoice::Octagon][round % 3];
        let constraint = |_| match (roll(4), roll(6), roll(6), roll(6)) {
            (0, x, y, z) => format!("int_plus(x{x}, x{y}, x{z})"),
            (1, x, y, _) => format!("int_lt(x{x}, x{y})"),
            (2, x, value, _) => format!("int_le({value}, x{x})"),
            (_, x, y, z) => format!("int_times(x{x}, x{y}, x{z})"),
        };
        let constraints: Vec<String> = (0..5).map(constraint).collect();
        let whole = trace(&flatzinc("random", &variables, &constraints.join(";"), "satisfy"), domain);
        let text = format!("{variables} constraint {}; solve satisfy;", constraints.join("; constraint "));
        let mut configuration = Configuration::default();
        (configuration.domain, configuration.options.form) = (domain, treillis::pc::Form::General);
        let instance = treillis::formats::flatzinc::parse(&text).unwrap();
        assert_eq!(
            treillis::propagate(instance.model(), &configuration, &Limits::new()).unwrap().remaining,
            whole.remaining,
            "{text}"
        );
        if whole.ending == TraceEnding::Failed {
            let causes = whole.chain.iter().filter_map(|step| whole.steps[*step].cause.constraint);
            let chain: Vec<&str> = causes.map(|at| &*constraints[at]).collect();
            assert_eq!(
                trace(&flatzinc("chain", &variables, &chain.join(";"), "satisfy"), domain).ending,
                TraceEnding::Failed,
                "{domain:?} {text}"
            );
            failures += 1;
            shortened += usize::from(whole.chain.len() < whole.steps.len());
        }
    }
    assert!(failures > 30 && shortened > 10, "{failures} failures, {shortened} shortened");
}

#[test]
fn a_real_system_is_traced_by_constraint() {
    let text =
        "Variables x in [0, 9]; y in [0, 9]; z in [0, 9];\nConstraints\nx^2 = 4;\nz <= 1;\ny = x + 8;\nend";
    let trace = trace(&Problem::text("a.bch", text), DomainChoice::Auto);
    let lines: Vec<_> = trace.chain.iter().map(|step| trace.steps[*step].cause.line.unwrap()).collect();
    assert_eq!((trace.ending, trace.steps.len(), lines), (TraceEnding::Failed, 3, vec![3, 5]));
}

#[test]
fn an_empty_domain_is_the_fault_of_no_constraint() {
    let trace = trace(
        &flatzinc("a.fzn", "var 3..1: x; var 1..2: y;", "int_le(y, 1)", "satisfy"),
        DomainChoice::Interval,
    );
    assert!(trace.to_string().starts_with("   1. the declared domains\n        fails on x"), "{trace}");
}

#[test]
fn a_trace_speaks_in_the_names_of_the_model() {
    use treillis::prelude::{Model, Terms};

    let mut model = Model::new();
    let (start, end) = (model.named("start").integer(0..=9), model.named("end").integer(0..=9));
    model.post(true);
    model.named("duration").post((start + 3).at_most(end));
    model.post((2 * end).at_most(5));
    // Tags and positions differ once a constraint is dropped.
    model.take_constraints().into_iter().skip(1).for_each(|kept| model.put_constraint(kept));
    let text = trace(&Problem::model("plan", model), DomainChoice::Interval).to_string();
    assert!(
        text.contains("duration: start + 3 <= end") && text.contains("constraint 1: 2*end <= 5"),
        "{text}"
    );
    assert!(text.contains("fails on") && !text.contains("x0"), "{text}");
}
