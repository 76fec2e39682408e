//! Any bytes give an error with a place, or a well-formed model with a name for each variable.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match formats::minibex::read("input", bytes) {
    Ok(instance) => {
        let model = instance.model();
        model.check().unwrap();
        assert_eq!(instance.names().len(), model.declarations().len());
        assert!((0..model.constraints().len()).all(|index| instance.line(index).is_some()));
    }
    Err(error) => assert!(error.line() > 0 && error.column() > 0 && !error.message().is_empty()),
});
