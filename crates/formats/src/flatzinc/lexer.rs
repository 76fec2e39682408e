//! FlatZinc's tokens, one at a time. They include those of JSON.

use std::io::Read;

use lattice_core::Integer;
use num_bigint::BigInt;

use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::limits::NESTING;
use crate::text::{LineComment, Source, is_word_byte};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A name or a keyword.
    Word,
    /// Its value is in [`Lexer::integer`].
    Integer,
    Decimal,
    String,
    /// `..`
    Range,
    /// `::`
    Annotation,
    /// One of `:;,=()[]{}`, or a sign that no digit follows.
    Symbol(u8),
    End,
}

pub(super) struct Lexer<'a> {
    source: Source<'a>,
    pub(super) token: Token,
    /// The value of the last integer token.
    pub(super) integer: Integer,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(input: &'a mut dyn Read) -> Result<Self> {
        let source = Source::new(input, LineComment::Percent)?;
        let mut lexer = Self { source, token: Token::End, integer: Integer::ZERO };
        lexer.advance()?;
        Ok(lexer)
    }

    #[inline(always)]
    pub(super) fn text(&self) -> &[u8] {
        self.source.text()
    }

    #[inline(always)]
    pub(super) fn place(&self) -> Place {
        self.source.place()
    }

    /// How many bytes are read so far.
    pub(super) fn offset(&self) -> usize {
        self.source.offset()
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        self.source.start_token()?;
        let rest = self.source.rest();
        let (token, length) = match rest {
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Token::Word, run(rest, 1, is_word_byte)),
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => return self.number(),
            [b':', b':', ..] => (Token::Annotation, 2),
            [b'.', b'.', ..] => (Token::Range, 2),
            [
                symbol @ (b':' | b';' | b',' | b'=' | b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'-' | b'+'),
                ..,
            ] => (Token::Symbol(*symbol), 1),
            [b'"', ..] => {
                self.token = Token::String;
                return self.source.take_string();
            }
            [b'\'', ..] => match run(rest, 1, |byte| !matches!(byte, b'\'' | b'\n' | b'\r')) {
                end if rest.get(end) == Some(&b'\'') => (Token::Word, end + 1),
                _ => return Err(self.source.stray()),
            },
            [] => (Token::End, 0),
            _ => return Err(self.source.stray()),
        };
        self.token = token;
        self.source.take(length)
    }

    fn number(&mut self) -> Result<()> {
        let rest = self.source.rest();
        let digits = |from| run(rest, from, |byte| byte.is_ascii_digit());
        let (start, negative) = (usize::from(!rest[0].is_ascii_digit()), rest[0] == b'-');
        let whole = digits(start);
        let mut end = whole;
        if let [b'.', b'0'..=b'9', ..] = rest[end..] {
            end = digits(end + 1);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..] = rest[end..] {
            end = digits(end + 2);
        }
        let length = run(rest, end, is_word_byte);
        self.source.take(length)?;
        self.token = if end == whole { Token::Integer } else { Token::Decimal };
        let unsigned = &self.source.text()[start..];
        if length == whole && unsigned.len() <= 18 {
            let size = unsigned.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
            self.integer = Integer::from(if negative { -size } else { size });
        } else if end == whole || length > end {
            let size = match unsigned {
                _ if unsigned.contains(&b'_') => None,
                [b'0', b'x' | b'X', digits @ ..] => BigInt::parse_bytes(digits, 16),
                [b'0', b'o', digits @ ..] => BigInt::parse_bytes(digits, 8),
                [b'0', b'b', digits @ ..] => BigInt::parse_bytes(digits, 2),
                digits => BigInt::parse_bytes(digits, 10),
            };
            let size = size.ok_or_else(|| self.error(ReadErrorKind::Syntax, "this is not a number"))?;
            self.integer = Integer::from(if negative { -size } else { size });
        }
        Ok(())
    }

    /// Moves past the current token if it is `token`.
    #[inline(always)]
    pub(super) fn accept(&mut self, token: Token) -> Result<bool> {
        if self.token == token { self.advance().map(|()| true) } else { Ok(false) }
    }

    #[inline(always)]
    pub(super) fn accept_symbol(&mut self, symbol: u8) -> Result<bool> {
        self.accept(Token::Symbol(symbol))
    }

    #[inline(always)]
    pub(super) fn accept_word(&mut self, word: &str) -> Result<bool> {
        if self.text() == word.as_bytes() { self.advance().map(|()| true) } else { Ok(false) }
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.accept_symbol(symbol)? { Ok(()) } else { Err(self.expected_symbols(&[symbol])) }
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.accept_word(word)? { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Ends an entry of a list, and tells whether another follows. A comma may trail.
    #[inline(always)]
    pub(super) fn continues(&mut self, closing: u8) -> Result<bool> {
        let comma = self.accept_symbol(b',')?;
        match self.accept_symbol(closing)? {
            false if !comma => Err(self.expected_symbols(&[b',', closing])),
            closed => Ok(!closed),
        }
    }

    /// Skips an opening bracket, if there is one, and all up to its match.
    pub(super) fn skip_brackets(&mut self) -> Result<()> {
        self.skip_brackets_showing(|_| {})
    }

    /// The same, and shows the first token inside the brackets to `see`.
    pub(super) fn skip_brackets_showing(&mut self, see: impl FnOnce(&[u8])) -> Result<()> {
        let (mut closing, mut outer) = match self.token {
            Token::Symbol(b'(') => (b')', Vec::new()),
            Token::Symbol(b'[') => (b']', Vec::new()),
            Token::Symbol(b'{') => (b'}', Vec::new()),
            _ => return Ok(()),
        };
        self.advance()?;
        see(self.text());
        loop {
            match self.token {
                Token::Symbol(opening @ (b'(' | b'[' | b'{')) => {
                    outer.push(closing);
                    self.check_nesting(outer.len() + 1)?;
                    closing = match opening {
                        b'(' => b')',
                        b'[' => b']',
                        _ => b'}',
                    };
                    self.advance()?;
                }
                Token::Symbol(b')' | b']' | b'}' | b';') | Token::End => {
                    self.expect(closing)?;
                    let Some(next) = outer.pop() else { return Ok(()) };
                    closing = next;
                }
                _ => self.advance()?,
            }
        }
    }

    pub(super) fn check_nesting(&self, depth: usize) -> Result<()> {
        if depth > NESTING {
            let cause = format!("brackets are nested deeper than the limit of {NESTING}");
            return Err(self.error(ReadErrorKind::Limit, cause));
        }
        Ok(())
    }

    #[cold]
    fn expected_symbols(&self, symbols: &[u8]) -> ReadError {
        let quoted: Vec<String> = symbols.iter().map(|symbol| format!("`{}`", char::from(*symbol))).collect();
        self.expected(&quoted.join(" or "))
    }

    #[cold]
    pub(super) fn expected(&self, what: &str) -> ReadError {
        self.error(ReadErrorKind::Syntax, format!("expected {what}"))
    }

    /// Adds to an error that the file may be cut off, if it ends inside an item.
    pub(super) fn explain(&self, error: ReadError) -> ReadError {
        if self.source.is_exhausted() && self.token != Token::Symbol(b';') { error.at_end() } else { error }
    }

    /// An error at the current token.
    #[cold]
    pub(super) fn error(&self, kind: ReadErrorKind, cause: impl Into<String>) -> ReadError {
        self.source.error(kind, cause)
    }
}

/// Where the run of bytes that starts at `from` ends.
#[inline(always)]
fn run(bytes: &[u8], from: usize, belongs: impl Fn(u8) -> bool) -> usize {
    bytes[from..].iter().position(|byte| !belongs(*byte)).map_or(bytes.len(), |length| from + length)
}
