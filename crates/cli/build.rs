//! Lists the files of `minizinc/`, so that the binary holds the whole solver library.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=minizinc");
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("minizinc");
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "mzn"));
    paths.sort();
    let mut list = String::from("&[\n");
    for path in paths {
        writeln!(list, "({:?}, include_str!({path:?})),", path.file_name().unwrap_or_default())?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("library.rs"), list + "]")?)
}
