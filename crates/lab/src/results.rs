//! The file in which results are saved as they arrive.

use std::collections::HashMap;
use std::fs::{File, Metadata, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::Error;
use crate::key;
use crate::random::fingerprint;
use crate::record::{Measures, Record, Run, RunStatus};

/// The version of saved results and of JSON reports.
pub(crate) const VERSION: u32 = 1;
/// The release of Treillis.
pub(crate) const RELEASE: &str = env!("CARGO_PKG_VERSION");
const FORMAT: &str = "treillis-lab";

/// Results so far, in memory or also in a file with one JSON document a line.
///
/// A result is reused only for the same problem contents, options, seed and limits, and only by the very
/// executable that measured it: after a propagator is changed and rebuilt, everything is measured again,
/// unless [`trust_any_build`](Self::trust_any_build) is called.
#[derive(Debug)]
pub struct Results {
    file: Option<(PathBuf, File)>,
    build: String,
    /// The latest result for each key, by the key's canonical text.
    known: HashMap<String, Value>,
    /// The same, of other executables.
    foreign: HashMap<String, Value>,
}

#[derive(Serialize, Deserialize)]
struct Line {
    format: String,
    version: u32,
    treillis: String,
    build: String,
    key: Value,
    result: Value,
}

impl Results {
    /// Results that are not saved.
    pub fn in_memory() -> Self {
        Self { file: None, build: build(), known: HashMap::new(), foreign: HashMap::new() }
    }

    /// Reads the results in a file, which is created if need be, and appends new ones to it. A line that a kill
    /// cut short is passed over.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be opened, holds something else, or has a later version of the format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let refuse = |cause: String| Error::Results { path: path.into(), cause };
        let opened = OpenOptions::new().read(true).append(true).create(true).open(path);
        let mut file = opened.map_err(|error| refuse(format!("cannot open the results: {error}")))?;
        let mut text = Vec::new();
        if path.is_file() {
            file.read_to_end(&mut text)
                .map_err(|error| refuse(format!("cannot read the results: {error}")))?;
        }
        let mut results = Self::in_memory();
        let opening = format!("{{\"format\":\"{FORMAT}\"");
        for (number, line) in text.split(|byte| *byte == b'\n').enumerate() {
            if number == 0 && !line.iter().zip(opening.bytes()).all(|(byte, wanted)| *byte == wanted)
                || number == 0 && line.is_empty() && !text.is_empty()
            {
                return Err(refuse("this is not a file of results, so it is left as it is".into()));
            }
            let Ok(document) = serde_json::from_slice::<Value>(line) else { continue };
            if document["version"] != VERSION {
                let (number, version) = (number + 1, &document["version"]);
                return Err(refuse(format!(
                    "line {number} has version {version} of the format; this is version {VERSION}"
                )));
            }
            if let Ok(line) = Line::deserialize(&document) {
                let is_own = line.treillis == RELEASE && line.build == results.build;
                let results = if is_own { &mut results.known } else { &mut results.foreign };
                results.insert(key::canonical(&line.key), line.result);
            }
        }
        if text.last().is_some_and(|byte| *byte != b'\n') {
            file.write_all(b"\n").map_err(|error| refuse(format!("cannot save results: {error}")))?;
        }
        results.file = Some((path.into(), file));
        Ok(results)
    }

    /// Also reuses what other builds and earlier releases have saved, where this one has no result of its own.
    pub fn trust_any_build(&mut self) {
        for (key, result) in self.foreign.drain() {
            self.known.entry(key).or_insert(result);
        }
    }

    /// Has everything measured again. The file keeps its old lines.
    pub fn forget(&mut self) {
        self.known.clear();
        self.foreign.clear();
    }

    /// The saved result of a run. One that ended in an error does not count, since its cause may be gone.
    pub fn find(&self, run: &Run) -> Option<Record> {
        let measures = self.load(run).filter(Measures::is_possible)?;
        Some(Record { run: run.clone(), measures })
            .filter(|record| record.measures.status != RunStatus::Error)
    }

    /// Saves the result of a run.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be written.
    pub fn record(&mut self, record: &Record) -> Result<(), Error> {
        self.save(&record.run, &record.measures)
    }

    pub(crate) fn load<T: DeserializeOwned>(&self, key: &impl Serialize) -> Option<T> {
        T::deserialize(self.known.get(&key::canonical(&json(key)))?).ok()
    }

    pub(crate) fn save(&mut self, key: &impl Serialize, result: &impl Serialize) -> Result<(), Error> {
        let (format, treillis, build) = (FORMAT.into(), RELEASE.into(), self.build.clone());
        let line = Line { format, version: VERSION, treillis, build, key: json(key), result: json(result) };
        if let Some((path, file)) = &mut self.file {
            // One write for each line, so that experiments that share the file do not mix theirs.
            let text = serde_json::to_string(&line).unwrap_or_default() + "\n";
            let failed =
                |error| Error::Results { path: path.clone(), cause: format!("cannot save results: {error}") };
            file.write_all(text.as_bytes()).map_err(failed)?;
        }
        self.known.insert(key::canonical(&line.key), line.result);
        Ok(())
    }
}

/// Our types have only string keys, so this cannot fail.
fn json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

/// Tells builds of one release apart, by the size and the date of the executable.
fn build() -> String {
    let metadata = std::env::current_exe().and_then(|path| path.metadata()).ok();
    let size = metadata.as_ref().map_or(0, Metadata::len);
    let date = metadata.and_then(|metadata| metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok());
    format!("{:016x}", fingerprint(format!("{size} {}", date.unwrap_or_default().as_nanos()).as_bytes()))
}
