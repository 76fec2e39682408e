//! Where a search is saved, and why a saved one may be refused.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::time::Duration;

/// The version of the file's format.
pub(super) const VERSION: u64 = 1;
/// Where in the file the digest of the presolved model starts.
const REWRITING_AT: u64 = 40;

/// Where and how often a search saves its open subproblems and its results.
///
/// A search that finds the file resumes from it. It first gives the saved results again, so one run's results are
/// always the whole answer so far. The file stays when the search is complete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    pub(super) path: PathBuf,
    pub(super) interval: Duration,
}

impl Checkpoint {
    /// Saves to `path` once a minute, and when the search stops.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), interval: Duration::from_secs(60) }
    }

    /// Sets the time between saves. It stretches where saving would take over a tenth of the time.
    #[must_use]
    pub fn with_interval(self, interval: Duration) -> Self {
        Self { interval, ..self }
    }

    /// The rewriting under which the file was saved, if there is a file. Opening it finds whatever else is wrong.
    pub(super) fn rewriting(&self) -> Option<u64> {
        let file = self.path.is_file().then(|| File::open(&self.path).ok())??;
        section(&file, REWRITING_AT, 8).and_then(|mut field| word(&mut field)).ok()
    }
}

/// Why a checkpoint cannot be used. A file that is refused is left as it is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointFault {
    /// It is some other file.
    #[error("this is not a checkpoint; name a new file to start a search")]
    Foreign,
    /// It is in another version of the format.
    #[error("the checkpoint has version {0} of the format, and this program reads version {VERSION}")]
    Version(u64),
    /// It is cut short or altered.
    #[error("the checkpoint is damaged: {0}")]
    Damaged(&'static str),
    /// It is of another search.
    #[error("the checkpoint was made with {0}")]
    Mismatch(&'static str),
    /// The system's reason why it cannot be read.
    #[error("cannot read the checkpoint: {0}")]
    Unreadable(String),
    /// The system's reason why it cannot be written. The last one that was written is still good.
    #[error("cannot write the checkpoint: {0}")]
    Unwritable(String),
}

/// Reads a fixed-width number.
pub(super) fn word(input: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; 8];
    input.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
}

pub(super) fn section(mut file: &File, start: u64, length: u64) -> io::Result<impl Read> {
    file.seek(SeekFrom::Start(start))?;
    Ok(BufReader::with_capacity(1 << 16, file).take(length))
}
