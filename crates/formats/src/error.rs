//! What is wrong with a file, and where.

use std::error::Error;
use std::sync::Arc;
use std::{fmt, io};

/// The kind of a [`ReadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The bytes could not be read.
    Input,
    /// The text breaks the grammar.
    Syntax,
    /// A name is not declared, or is declared twice.
    Name,
    /// A value has the wrong type, size or range for its place.
    Value,
    /// A constraint or a function is not known.
    Unsupported,
    /// The file is past one of the [`limits`](crate::limits).
    Limit,
}

/// Why a file was refused. It displays as ``name:line:column: at `text`: message``.
///
/// ```
/// let error = formats::flatzinc::read("model.fzn", &b"constraint int_le(1, speed);"[..]).unwrap_err();
/// assert_eq!(error.to_string(), "model.fzn:1:22: at `speed`: this name is not declared");
/// ```
#[derive(Clone, Debug)]
pub struct ReadError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ReadErrorKind,
    file: String,
    place: Place,
    text: String,
    cause: String,
    input: Option<Arc<io::Error>>,
}

/// A line and a column, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) line: u32,
    pub(crate) column: u32,
}

pub(crate) type Result<T> = std::result::Result<T, ReadError>;

/// The most characters of the offending text that an error keeps.
const QUOTED_LENGTH: usize = 60;

impl ReadError {
    #[cold]
    pub(crate) fn new(kind: ReadErrorKind, place: Place, text: &[u8], cause: impl Into<String>) -> Self {
        let whole = String::from_utf8_lossy(text);
        let mut text = String::new();
        for character in whole.chars().take(QUOTED_LENGTH) {
            match character.is_control() {
                true => text.extend(character.escape_default()),
                false => text.push(character),
            }
        }
        text.extend(whole.chars().nth(QUOTED_LENGTH).map(|_| '…'));
        Self(Box::new(Details { kind, file: String::new(), place, text, cause: cause.into(), input: None }))
    }

    pub(crate) fn input(place: Place, error: io::Error) -> Self {
        let mut this = Self::new(ReadErrorKind::Input, place, b"", format!("cannot read the file: {error}"));
        this.0.input = Some(Arc::new(error));
        this
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        file.clone_into(&mut self.0.file);
        self
    }

    /// Adds that the file may be cut off, to an error that a missing end could explain.
    pub(crate) fn at_end(mut self) -> Self {
        if matches!(self.0.kind, ReadErrorKind::Syntax | ReadErrorKind::Name) {
            self.0.cause.push_str("; the file ends here: is it cut off?");
        }
        self
    }

    /// The kind of fault.
    pub fn kind(&self) -> ReadErrorKind {
        self.0.kind
    }

    /// The name that the reader was given for the file.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.place.line as usize
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.0.place.column as usize
    }

    /// The offending text, shortened if it is long. It is empty at the end of the file.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// What is wrong, in words that may change between versions.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// The failure of the stream, for [`ReadErrorKind::Input`]. The message already quotes it.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.input.as_deref()
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, place, text, cause, .. } = &*self.0;
        if !file.is_empty() {
            write!(formatter, "{file}:")?;
        }
        write!(formatter, "{}:{}: ", place.line, place.column)?;
        if !text.is_empty() {
            write!(formatter, "at `{text}`: ")?;
        }
        formatter.write_str(cause)
    }
}

impl Error for ReadError {}

/// Something that is valid but may not do what its writer meant. It displays as a [`ReadError`] does.
#[derive(Clone, Debug)]
pub struct Warning(ReadError);

impl Warning {
    /// The warnings of `file`, in the order of their places.
    pub(crate) fn list(file: &str, mut warnings: Vec<ReadError>) -> Vec<Self> {
        warnings.sort_by_key(|warning| (warning.line(), warning.column()));
        warnings.into_iter().map(|warning| Self(warning.in_file(file))).collect()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.line()
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.0.column()
    }

    /// The text that it is about, shortened if it is long.
    pub fn text(&self) -> &str {
        self.0.text()
    }

    /// What may be wrong, in words that may change between versions.
    pub fn message(&self) -> &str {
        self.0.message()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
