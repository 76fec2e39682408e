//! Any bytes give an error with a place, or a well-formed model whose outputs can be printed.

#![no_main]

use lattice_core::{Assigned, Declaration, Solution};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match formats::flatzinc::read("input", bytes) {
    Ok(instance) => {
        let model = instance.model();
        model.check().unwrap();
        assert!((0..model.constraints().len()).all(|index| instance.line(index).is_some()));
        let value = |declaration: &Declaration| match declaration {
            Declaration::Real(range) => Assigned::Real(*range),
            Declaration::Set(members) => Assigned::Set(members.clone()),
            _ => Assigned::Integer(1.into()),
        };
        let solution: Solution = model.declarations().map(|(_, declaration)| value(declaration)).collect();
        instance.outputs().write_solution(&solution, std::io::sink()).unwrap();
    }
    Err(error) => assert!(error.line() > 0 && error.column() > 0 && !error.message().is_empty()),
});
