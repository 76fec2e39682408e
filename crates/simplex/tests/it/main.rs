//! The simplex methods and the exact layer, against oracles that share no code with them.

mod dense;
mod large;
mod oracle;
mod random;
mod sparse;
#[path = "../../benches/sparse/workload.rs"]
mod workload;
