//! Runs a law on random cases, and words its failure.

use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

/// A law that does not hold, with the method to mend and the elements that show it.
#[derive(Clone, thiserror::Error)]
#[error("{0}")]
pub struct Violation(pub(super) String);

/// The same text as `Display`, since `unwrap` and a test that returns an error print this.
impl std::fmt::Debug for Violation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

pub(super) type Checked = Result<(), Violation>;

const OPENING: &str = "a law is broken";

pub(super) fn broken(statement: &str, methods: &str, details: std::fmt::Arguments<'_>) -> Violation {
    Violation(format!("{OPENING}: {statement}\n  mend: {methods}\n  {details}"))
}

/// Returns a [`Violation`] unless the condition holds. It takes the law, the methods at fault, and a format string
/// for the counterexample.
macro_rules! law {
    ($holds:expr, $statement:expr, $methods:expr, $($details:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err(super::runner::broken($statement, $methods, format_args!($($details)+)));
        }
    }};
}
pub(super) use law;

pub(super) fn run<S: Strategy>(cases: u32, strategy: S, test: &dyn Fn(S::Value) -> Checked) -> Checked {
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome =
        TestRunner::new(config).run(&strategy, |case| test(case).map_err(|law| TestCaseError::fail(law.0)));
    outcome.map_err(|error| match error {
        TestError::Fail(reason, _) if reason.message().starts_with(OPENING) => Violation(reason.to_string()),
        TestError::Fail(reason, case) => Violation(format!("a method panicked: {reason}\n  case: {case:?}")),
        other => Violation(other.to_string()),
    })
}

/// A law on three elements, with random bits for its other choices.
pub(super) type OnElements<'a, V> = &'a dyn Fn(&V, &V, &V, u64) -> Checked;

/// Laws that others rest on get a call of their own, so that shrinking does not shift the blame.
///
/// All laws on elements have one shape, so that proptest is compiled once for each strategy.
pub(super) fn on_elements<S: Strategy>(elements: &S, test: OnElements<'_, S::Value>) -> Checked {
    run(256, (elements, elements, elements, any::<u64>()), &|(a, b, c, bits)| test(&a, &b, &c, bits))
}

/// One of `items`, chosen by `bits`, which are then used up.
pub(super) fn choose<T: Clone>(items: &[T], bits: &mut u64) -> T {
    let (count, choice) = (items.len() as u64, *bits);
    *bits /= count;
    items[(choice % count) as usize].clone()
}
