//! Tests of the value lattices and domains.

mod best;
mod bitset;
mod congruence;
mod known_bits;
mod lattices;
mod linear;
mod octagon;
mod operators;
mod polyhedron;
mod products;
mod sets;
#[path = "../../../simplex/tests/it/oracle.rs"]
mod simplex_oracle;
mod trail;
mod unions;

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
