//! Lists the files of `minizinc/`, so that the binary holds the whole solver library.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=minizinc");
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("minizinc");
    let (mut paths, mut folders) = (Vec::new(), vec![folder.clone()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.is_dir() { &mut folders } else { &mut paths }.push(path);
        }
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "mzn"));
    paths.sort();
    let mut list = String::from("&[\n");
    for path in paths {
        writeln!(list, "({:?}, include_str!({path:?})),", path.strip_prefix(&folder)?)?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("library.rs"), list + "]")?)
}
