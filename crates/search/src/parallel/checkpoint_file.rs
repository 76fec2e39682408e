//! Reading and writing the file from which a search resumes. `docs/parallel.md` gives its format.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use xxhash_rust::xxh64::Xxh64;

use super::checkpoint::{Checkpoint, CheckpointFault, VERSION, section, word};
use super::error::Error;
use super::fingerprint::Fingerprint;
use super::messages::Counts;
use super::wire::{Bytes, Wire};

const MAGIC: &[u8; 16] = b"treillis search\n";
/// The magic, the version, the three parts of the fingerprint and the length of the results.
const HEADER: u64 = 56;
const CHECKSUM: u64 = 8;

/// Results that are not saved yet may take this much memory, or a quarter of those that are.
const MOST_UNSAVED: u64 = 64 << 20;

fn unreadable(error: io::Error) -> CheckpointFault {
    CheckpointFault::Unreadable(error.to_string())
}

const MALFORMED: CheckpointFault = CheckpointFault::Damaged("its contents make no sense");

/// The counts and the open subproblems.
type State = (Counts, Vec<Bytes>);

/// A checkpoint in use. Saved results stay on disk, and are copied from each file to the next.
pub(super) struct CheckpointFile {
    checkpoint: Checkpoint,
    fingerprint: Fingerprint,
    /// The last file, and the length of its results.
    saved: Option<(File, u64)>,
    unsaved: Bytes,
    saved_at: Instant,
    saving_time: Duration,
}

/// Computes the checksum of what passes through.
struct Summing<W>(W, Xxh64);

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl CheckpointFile {
    pub(super) fn open(
        checkpoint: &Checkpoint,
        fingerprint: Fingerprint,
    ) -> Result<(Self, Option<State>), Error> {
        let mut opened = Self {
            checkpoint: checkpoint.clone(),
            fingerprint,
            saved: None,
            unsaved: Vec::new(),
            saved_at: Instant::now(),
            saving_time: Duration::ZERO,
        };
        let state = opened.read().map_err(|fault| opened.error(fault))?;
        Ok((opened, state))
    }

    fn error(&self, fault: CheckpointFault) -> Error {
        Error::Checkpoint { path: self.checkpoint.path.clone(), fault }
    }

    fn read(&mut self) -> Result<Option<State>, CheckpointFault> {
        let length = match fs::metadata(&self.checkpoint.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(unreadable(error)),
            Ok(metadata) if !metadata.is_file() => return Err(CheckpointFault::Foreign),
            Ok(metadata) => metadata.len(),
        };
        let file = File::open(&self.checkpoint.path).map_err(unreadable)?;
        let contents = |start, length| {
            let mut bytes = Vec::new();
            section(&file, start, length)
                .and_then(|mut part| part.read_to_end(&mut bytes))
                .map_err(unreadable)?;
            Ok(bytes)
        };
        let header = contents(0, HEADER)?;
        if header.iter().zip(MAGIC).any(|(found, expected)| found != expected) {
            return Err(CheckpointFault::Foreign);
        }
        if length < HEADER + CHECKSUM {
            return Err(CheckpointFault::Damaged(if length == 0 {
                "the file is empty"
            } else {
                "it is cut short"
            }));
        }
        let mut fields = &header[MAGIC.len()..];
        let mut field = || word(&mut fields).map_err(unreadable);
        let (version, made_with, results) =
            (field()?, Fingerprint { model: field()?, settings: field()?, rewriting: field()? }, field()?);
        if version != VERSION {
            return Err(CheckpointFault::Version(version));
        }
        let mut sum = Summing(io::sink(), Xxh64::new(0));
        section(&file, 0, length - CHECKSUM)
            .and_then(|mut all| io::copy(&mut all, &mut sum))
            .map_err(unreadable)?;
        if contents(length - CHECKSUM, CHECKSUM)? != sum.1.digest().to_le_bytes() {
            return Err(CheckpointFault::Damaged("its checksum is wrong, so it was cut short or altered"));
        }
        // Presolve keeps the meaning of the variables that it leaves, so the written model can resume any search.
        let rewriting = if self.fingerprint.rewriting == 0 { 0 } else { made_with.rewriting };
        if let Some(mismatch) = self.fingerprint.mismatch(Fingerprint { rewriting, ..made_with }) {
            return Err(CheckpointFault::Mismatch(mismatch));
        }
        let state = (length - HEADER - CHECKSUM).checked_sub(results).ok_or(MALFORMED)?;
        let state = State::decode(&contents(HEADER + results, state)?).ok_or(MALFORMED)?;
        self.saved = Some((file, results));
        Ok(Some(state))
    }

    /// Gives each saved result to `collect`.
    pub(super) fn replay(&self, collect: &mut dyn FnMut(&[u8]) -> Option<()>) -> Result<(), Error> {
        let Some((file, length)) = &self.saved else { return Ok(()) };
        let mut read = || {
            let (mut results, mut left) = (section(file, HEADER, *length).map_err(unreadable)?, *length);
            let mut result = Vec::new();
            while left > 0 {
                let size = word(&mut results).map_err(unreadable)?;
                left = left.checked_sub(size.saturating_add(8)).ok_or(MALFORMED)?;
                result.resize(size as usize, 0);
                results.read_exact(&mut result).map_err(unreadable)?;
                collect(&result).ok_or(MALFORMED)?;
            }
            Ok(())
        };
        read().map_err(|fault| self.error(fault))
    }

    pub(super) fn add(&mut self, result: &[u8]) {
        self.unsaved.extend((result.len() as u64).to_le_bytes());
        self.unsaved.extend(result);
    }

    fn saved_length(&self) -> u64 {
        self.saved.as_ref().map_or(0, |(_, length)| *length)
    }

    pub(super) fn is_due(&self, now: Instant) -> bool {
        now - self.saved_at >= self.checkpoint.interval.max(9 * self.saving_time)
            || self.unsaved.len() as u64 > MOST_UNSAVED.max(self.saved_length() / 4)
    }

    /// Writes a new file beside the old one and renames it, so that a kill at any time leaves one of them whole.
    pub(super) fn save<'a>(
        &mut self,
        counts: Counts,
        open: impl Iterator<Item = &'a Bytes>,
    ) -> Result<(), Error> {
        let (started, path) = (Instant::now(), &self.checkpoint.path);
        let mut draft = path.clone().into_os_string();
        draft.push(format!(".{}.part", std::process::id()));
        let written = self.write(draft.as_ref(), &(counts, open.cloned().collect()));
        let saved = written.and_then(|saved| fs::rename(&draft, path).map(|()| saved)).map_err(|error| {
            let _ = fs::remove_file(&draft);
            self.error(CheckpointFault::Unwritable(error.to_string()))
        })?;
        // Makes the new name survive a power cut, on systems where a folder can be opened.
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        self.unsaved.clear();
        (self.saved, self.saved_at, self.saving_time) = (Some(saved), Instant::now(), started.elapsed());
        Ok(())
    }

    fn write(&self, path: &Path, state: &State) -> io::Result<(File, u64)> {
        let file = File::options().read(true).write(true).create(true).truncate(true).open(path)?;
        let results = self.saved_length() + self.unsaved.len() as u64;
        let mut output = Summing(BufWriter::with_capacity(1 << 16, &file), Xxh64::new(0));
        output.write_all(MAGIC)?;
        let Fingerprint { model, settings, rewriting } = self.fingerprint;
        for field in [VERSION, model, settings, rewriting, results] {
            output.write_all(&field.to_le_bytes())?;
        }
        if let Some((earlier, length)) = &self.saved
            && io::copy(&mut section(earlier, HEADER, *length)?, &mut output)? != *length
        {
            return Err(io::Error::other("another program has cut the last one short"));
        }
        output.write_all(&self.unsaved)?;
        output.write_all(&state.encode())?;
        output.write_all(&output.1.digest().to_le_bytes())?;
        output.flush()?;
        drop(output);
        file.sync_all()?;
        Ok((file, results))
    }
}
