//! Runs the example that its argument names.

use std::process::ExitCode;

use treillis_examples::{
    Result, analyser, apart, congruence, experiments, job_shop, known_bits, own_propagator, spring,
};

type Program = fn() -> Result;

const PROGRAMS: [(&str, Program); 8] = [
    ("analyser", analyser::main),
    ("apart", apart::main),
    ("congruence", congruence::main),
    ("experiments", experiments::main),
    ("job-shop", job_shop::main),
    ("known-bits", known_bits::main),
    ("own-propagator", own_propagator::main),
    ("spring", spring::main),
];

fn main() -> Result<ExitCode> {
    let wanted = std::env::args_os().nth(1).unwrap_or_default();
    let Some((_, program)) = PROGRAMS.iter().find(|(name, _)| wanted == **name) else {
        eprintln!("name one example: {}", PROGRAMS.map(|(name, _)| name).join(", "));
        return Ok(ExitCode::from(2));
    };
    program().map(|()| ExitCode::SUCCESS)
}
