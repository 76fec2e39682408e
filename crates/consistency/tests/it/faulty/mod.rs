//! Each law of lattices and domains catches an implementation that breaks it, and names the method to mend.
//!
//! One type stands for all the faulty implementations of a trait. A test turns one fault on, for its own thread.

mod domain;
mod integers;
mod reals_and_sets;

use std::cell::Cell;

use lattice_core::laws::Violation;

thread_local! {
    static FAULT: Cell<&'static str> = const { Cell::new("") };
}

fn has(fault: &str) -> bool {
    FAULT.get() == fault
}

/// Each case is a fault, the law that it breaks and the method that is blamed. With no fault, `check` must pass.
#[track_caller]
fn assert_caught(check: impl Fn() -> Result<(), Violation>, cases: &[[&'static str; 3]]) {
    FAULT.set("");
    check().unwrap();
    assert_each_caught(check, cases);
}

#[track_caller]
fn assert_each_caught(check: impl Fn() -> Result<(), Violation>, cases: &[[&'static str; 3]]) {
    let missed = cases.iter().filter_map(|[fault, law, method]| {
        FAULT.set(fault);
        let message = check().map_or_else(|violation| violation.to_string(), |()| "it passed".into());
        let mut lines = message.lines();
        let is_named = lines.next().is_some_and(|line| line.contains(law))
            && lines.next().is_some_and(|line| line.contains(&format!("`{method}`")));
        (!is_named).then(|| format!("{fault}: {message}"))
    });
    let missed: Vec<String> = missed.collect();
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}
