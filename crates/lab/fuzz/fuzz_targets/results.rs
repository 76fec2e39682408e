//! Any file is refused, or experiments go on from it and their reports can be written in every form.
//!
//! The target saves real results into its corpus. An input is appended to a whole file of them, so that it replaces
//! some and little has to be measured; one that does not start as a line does is the file by itself.

#![no_main]

#[path = "../../tests/it/specimens.rs"]
mod specimens;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use lab::{Output, Report};

fn scratch() -> PathBuf {
    std::env::temp_dir().join(format!("treillis-fuzz-{}", std::process::id()))
}

static WHOLE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/results");
    fs::create_dir_all(&corpus).unwrap();
    specimens::resume(&scratch()).unwrap();
    let whole = fs::read(scratch()).unwrap();
    for (number, line) in whole.split_inclusive(|byte| *byte == b'\n').enumerate() {
        fs::write(corpus.join(format!("line-{number}")), line).unwrap();
    }
    whole
});

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&WHOLE), |bytes: &[u8]| {
    let before: &[u8] = if bytes.starts_with(b"{") { &WHOLE } else { &[] };
    fs::write(scratch(), [before, bytes].concat()).unwrap();
    if let Ok((comparison, strength, _)) = specimens::resume(&scratch()) {
        for output in [Output::Table, Output::Json, Output::Csv, Output::Html] {
            comparison.write(output, &mut std::io::sink()).unwrap();
            strength.write(output, &mut std::io::sink()).unwrap();
        }
    }
    fs::remove_file(scratch()).unwrap();
});
