//! Tells the formats apart.

use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::text::{LineComment, Source, is_word_byte};

/// A format that has a reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// See [`flatzinc`](crate::flatzinc).
    FlatZinc,
    /// See [`minibex`](crate::minibex).
    Minibex,
}

impl Format {
    /// The format that a file's extension names, in any letter case. FlatZinc has `.fzn` and `.fzn.json`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "fzn" => Some(Self::FlatZinc),
            "json" if Path::new(path.file_stem()?).extension()?.eq_ignore_ascii_case("fzn") => {
                Some(Self::FlatZinc)
            }
            "bch" | "mbx" | "qpr" => Some(Self::Minibex),
            _ => None,
        }
    }

    /// Tells the format from the first word or comment of a stream, and gives the whole stream back.
    /// What is not Minibex is taken for FlatZinc.
    ///
    /// ```
    /// use formats::Format;
    ///
    /// let (format, input) = Format::detect(&b"Variables x; Constraints x = 1; end"[..]);
    /// assert_eq!(format, Format::Minibex);
    /// assert!(formats::minibex::read("input", input).is_ok());
    /// ```
    pub fn detect<R: Read>(input: R) -> (Self, impl Read) {
        let mut recorder = Recorder { input, seen: Vec::new() };
        let format = if is_minibex(&mut recorder) { Self::Minibex } else { Self::FlatZinc };
        (format, Cursor::new(recorder.seen).chain(recorder.input))
    }
}

fn is_minibex(input: &mut dyn Read) -> bool {
    Source::new(input, LineComment::Percent).is_ok_and(|mut source| {
        source.start_token().is_ok() && {
            let rest = source.rest();
            let word = &rest[..rest.iter().take_while(|byte| is_word_byte(**byte)).count()];
            let opens = |keyword: &&str| word.eq_ignore_ascii_case(keyword.as_bytes());
            rest.starts_with(b"//") || ["constants", "variables", "function"].iter().any(opens)
        }
    })
}

/// Keeps what is read, so that it can be read again.
struct Recorder<R> {
    input: R,
    seen: Vec<u8>,
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.seen.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}
