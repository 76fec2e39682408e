//! Terms far larger than any stack.

use std::ops::ControlFlow;

use treillis::prelude::*;

#[test]
fn a_sum_of_a_million_terms_is_built_solved_and_dropped() {
    let mut model = Model::new();
    let variables = model.integers(1000, 0..=1);
    // With `+` the term is a million levels deep. Each variable stands in it a thousand times.
    let sum = variables.iter().cycle().take(1_000_000).fold(Term::from(0), |sum, x| sum + *x);
    model.post(sum.equals(999_000));
    model.set_outputs([variables[0]]);
    let summary =
        treillis::solve(model, &Configuration::default(), &Limits::new(), |_| ControlFlow::Continue(()));
    assert_eq!(summary.map(|summary| summary.statistics.solutions), Ok(2));
}
