//! A damaged file is refused, or gives a well-formed model. No reader may panic on it.

use formats::{flatzinc, minibex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::json::{ORDERS, TEXT, document};

const MINIBEX: &str = "Constants n = 2; Variables maximize[n] in [0, 9], Pi; function f(a) return floor(a); end
    Maximize [1, 2] * Pi; Constraints ((integer(Pi))); (d = ceil(maximize)); for i=1:n; (f(d(i)) <= pi); end end";

/// Each edit deletes a token, or writes another token of the file before it or over it.
fn damaged(text: &str, edits: &[(usize, usize, u8)]) -> String {
    let mut tokens: Vec<&str> = text.split_inclusive(|next: char| ",:;[]{}() ".contains(next)).collect();
    tokens.retain(|token| *token != " ");
    for &(at, from, kind) in edits {
        let (at, other) = (at % tokens.len(), tokens[from % tokens.len()]);
        match kind {
            0 => drop(tokens.remove(at)),
            1 => tokens.insert(at, other),
            _ => tokens[at] = other,
        }
    }
    tokens.concat()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn tokens_may_be_lost_or_misplaced(edits in prop::collection::vec((0..9999_usize, 0..9999_usize, 0..3_u8), 1..3)) {
        for text in [TEXT.into(), document(ORDERS[0]), document(ORDERS[2])] {
            let text = damaged(&text, &edits);
            match flatzinc::parse(&text) {
                Ok(instance) => prop_assert!(instance.model().check().is_ok(), "{text}"),
                Err(error) => prop_assert!(error.line() <= text.lines().count() + 1, "{error} in {text}"),
            }
        }
        let text = damaged(MINIBEX, &edits);
        prop_assert!(minibex::parse(&text).map_or(true, |instance| instance.model().check().is_ok()), "{text}");
    }
}

#[test]
fn the_undamaged_system_is_valid() {
    assert_eq!(minibex::parse(&damaged(MINIBEX, &[])).unwrap().model().constraints().len(), 3);
}
