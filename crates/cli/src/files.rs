//! Opens files, with errors that name them.

use std::fs::File;
use std::path::Path;

use crate::error::{Error, Result};

pub(crate) fn open(path: &Path) -> Result<File> {
    if path.is_dir() {
        return Err(Error::about(path.display(), "this is a folder, not a file"));
    }
    File::open(path)
        .map_err(|error| Error::about(path.display(), format_args!("cannot open the file: {error}")))
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
