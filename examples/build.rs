//! Makes the Rust snippets of the README and of every page of the manual doctests.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../docs");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let mut pages = Vec::new();
    // A packaged copy of this crate has no manual beside it.
    if root.join("docs").is_dir() {
        pages.push(("introduction".to_owned(), root.join("README.md")));
        for entry in fs::read_dir(root.join("docs"))? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "md") {
                let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
                pages.push((name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_"), path));
            }
        }
    }
    pages.sort();
    let mut modules = String::new();
    for (name, path) in pages {
        writeln!(modules, "#[doc = include_str!({path:?})] mod page_{name} {{}}")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("manual.rs"), modules)?)
}
