//! A window that slides over the input, so that a file of any size is read in constant memory.

use std::io::{ErrorKind, Read};

use super::{encoding, stray::stray};
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::limits::LITERAL_LENGTH;

/// How much of the input is in the window at the start of a token: enough to see that it is too long.
const LOOKAHEAD: usize = LITERAL_LENGTH + 8;
const CAPACITY: usize = 1 << 16;

/// Spaces outside ASCII that editors insert: the byte-order mark, and no-break, thin and zero-width spaces.
const WIDE_SPACES: [&[u8]; 6] =
    [b"\xEF\xBB\xBF", b"\xC2\xA0", b"\xA0", b"\xE2\x80\xAF", b"\xE2\x80\x89", b"\xE2\x80\x8B"];

/// What starts a comment that runs to the end of the line. Both formats also have `/* */`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LineComment {
    Percent,
    Slashes,
}

#[inline(always)]
pub(crate) fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0);
        while byte < 256 {
            table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// How many columns UTF-8 text takes.
pub(crate) fn character_count(text: &[u8]) -> u32 {
    text.iter().filter(|byte| !matches!(byte, 0x80..0xC0)).count() as u32
}

pub(crate) struct Source<'a> {
    /// `None` once it has ended.
    input: Option<Box<dyn Read + 'a>>,
    window: Vec<u8>,
    /// How many bytes have left the window.
    dropped: usize,
    /// Where the current token starts in the window.
    start: usize,
    /// Where the unread bytes start in the window.
    position: usize,
    /// The place of the current token, and that of `position`.
    token_place: Place,
    ahead: Place,
    comment: LineComment,
}

impl<'a> Source<'a> {
    pub(crate) fn new(input: &'a mut dyn Read, comment: LineComment) -> Result<Self> {
        let place = Place { line: 1, column: 1 };
        let input = Some(encoding::transcode(input).map_err(|error| ReadError::input(place, error))?);
        Ok(Self {
            input,
            window: Vec::new(),
            dropped: 0,
            start: 0,
            position: 0,
            token_place: place,
            ahead: place,
            comment,
        })
    }

    /// The unread bytes of the window. At the start of a token they hold all of it.
    #[inline(always)]
    pub(crate) fn rest(&self) -> &[u8] {
        &self.window[self.position..]
    }

    /// The text of the current token.
    #[inline(always)]
    pub(crate) fn text(&self) -> &[u8] {
        &self.window[self.start..self.position]
    }

    /// The place of the current token.
    #[inline(always)]
    pub(crate) fn place(&self) -> Place {
        self.token_place
    }

    /// How many bytes are read so far.
    pub(crate) fn offset(&self) -> usize {
        self.dropped.saturating_add(self.position)
    }

    /// An error at the current token.
    #[cold]
    pub(crate) fn error(&self, kind: ReadErrorKind, cause: impl Into<String>) -> ReadError {
        ReadError::new(kind, self.token_place, self.text(), cause)
    }

    /// Whether the input ends with the current token, or with the first character or two of the next.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.input.is_none()
            && self.rest().len() <= 2
            && !self.rest().iter().any(|byte| b";\n\r".contains(byte))
    }

    /// The error for a character that starts no token.
    pub(crate) fn stray(&self) -> ReadError {
        stray(self.ahead, self.rest())
    }

    /// Makes the next `length` bytes the current token.
    #[inline(always)]
    pub(crate) fn take(&mut self, length: usize) -> Result<()> {
        self.step(length, length as u32);
        if length > LITERAL_LENGTH {
            return Err(self.too_long());
        }
        Ok(())
    }

    #[cold]
    fn too_long(&self) -> ReadError {
        let cause = format!("a name or number is longer than the limit of {LITERAL_LENGTH} characters");
        self.error(ReadErrorKind::Limit, cause)
    }

    /// Moves past spaces and comments to the start of a token, and gives its first byte.
    #[inline(always)]
    pub(crate) fn start_token(&mut self) -> Result<Option<u8>> {
        loop {
            self.fill()?;
            let first = self.rest().first().copied();
            match first {
                Some(b' ') => self.step(1, 1),
                Some(..b' ' | b'%' | b'/' | 0x80..) if self.skip_blank()? => {}
                _ => {
                    (self.start, self.token_place) = (self.position, self.ahead);
                    return Ok(first);
                }
            }
        }
    }

    /// Moves past one space, line end or comment, if there is one.
    fn skip_blank(&mut self) -> Result<bool> {
        match (self.rest(), self.comment) {
            // 0x1A ends a text file under DOS.
            ([b'\t' | b'\n' | b'\r' | 0x0B | 0x0C | 0x1A, ..], _) => self.skip_byte(),
            ([b'%', ..], LineComment::Percent) | ([b'/', b'/', ..], LineComment::Slashes) => {
                while !matches!(self.rest(), [] | [b'\n' | b'\r', ..]) {
                    self.skip_byte();
                    self.fill()?;
                }
            }
            ([b'/', b'*', ..], _) => {
                let opening = self.ahead;
                self.step(2, 2);
                while !self.rest().starts_with(b"*/") {
                    if self.rest().is_empty() {
                        let cause = "this comment is never closed";
                        return Err(ReadError::new(ReadErrorKind::Syntax, opening, b"/*", cause));
                    }
                    self.skip_byte();
                    self.fill()?;
                }
                self.step(2, 2);
            }
            (rest, _) => match WIDE_SPACES.iter().position(|space| rest.starts_with(space)) {
                Some(space) => self.step(WIDE_SPACES[space].len(), u32::from(space > 0)),
                None => return Ok(false),
            },
        }
        Ok(true)
    }

    /// Takes a string in double quotes, of any length. Of one that is too long to be a name, only the closing quote
    /// is kept as the token's text.
    pub(crate) fn take_string(&mut self) -> Result<()> {
        let rest = &self.rest()[..self.rest().len().min(LITERAL_LENGTH)];
        let mut length = 1;
        loop {
            match rest[length..] {
                [b'"', ..] => {
                    self.step(length + 1, character_count(&rest[..=length]));
                    return Ok(());
                }
                [b'\\', b'"' | b'\\', ..] => length += 2,
                [] | [b'\n' | b'\r', ..] => return self.take_long_string(),
                _ => length += 1,
            }
        }
    }

    fn take_long_string(&mut self) -> Result<()> {
        self.step(1, 1);
        loop {
            self.fill()?;
            self.start = self.position;
            match self.rest() {
                [b'"', ..] => return self.take(1),
                [b'\\', b'"' | b'\\', ..] => self.step(2, 2),
                [] | [b'\n' | b'\r', ..] => {
                    let cause = "this string is never closed";
                    return Err(ReadError::new(ReadErrorKind::Syntax, self.token_place, b"\"", cause));
                }
                _ => self.skip_byte(),
            }
        }
    }

    fn skip_byte(&mut self) {
        match self.rest() {
            [b'\r', b'\n', ..] | [0x80..0xC0, ..] => self.step(1, 0),
            [b'\r' | b'\n', ..] => {
                self.position += 1;
                self.ahead = Place { line: self.ahead.line.saturating_add(1), column: 1 };
            }
            _ => self.step(1, 1),
        }
    }

    #[inline(always)]
    fn step(&mut self, bytes: usize, columns: u32) {
        self.position += bytes;
        self.ahead.column = self.ahead.column.saturating_add(columns);
    }

    #[inline(always)]
    fn fill(&mut self) -> Result<()> {
        if self.window.len() - self.position < LOOKAHEAD && self.input.is_some() {
            self.slide()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn slide(&mut self) -> Result<()> {
        self.window.drain(..self.position);
        self.dropped = self.dropped.saturating_add(self.position);
        (self.start, self.position) = (0, 0);
        let mut length = self.window.len();
        self.window.resize(CAPACITY, 0);
        while let Some(input) = self.input.as_mut().filter(|_| length < 2 * LOOKAHEAD) {
            match input.read(&mut self.window[length..]) {
                Ok(0) => self.input = None,
                Ok(count) => length += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(ReadError::input(self.ahead, error)),
            }
        }
        self.window.truncate(length);
        Ok(())
    }
}
