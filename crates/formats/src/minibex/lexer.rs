//! Minibex's tokens, with lookahead.

use std::collections::VecDeque;
use std::io::Read;

use super::constant::Constant;
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::text::{LineComment, Names, Source, is_word_byte};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    Word,
    /// It starts as a number does; [`Lexer::number`] reads it.
    Number,
    Symbol(u8),
    LessEqual,
    GreaterEqual,
    End,
}

/// Where a token is, and the number of its spelling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) place: Place,
    pub(super) text: u32,
}

impl Site {
    #[cold]
    pub(super) fn error(self, names: &Names, kind: ReadErrorKind, cause: impl Into<String>) -> ReadError {
        ReadError::new(kind, self.place, names.spelling(self.text as usize), cause)
    }
}

pub(super) struct Lexer<'a> {
    source: Source<'a>,
    /// The spelling of every token.
    pub(super) names: Names,
    pub(super) token: Token,
    pub(super) site: Site,
    /// The tokens after the current one that have been looked at.
    ahead: VecDeque<(Token, Site)>,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(input: &'a mut dyn Read) -> Result<Self> {
        let source = Source::new(input, LineComment::Slashes)?;
        let site = Site { place: source.place(), text: 0 };
        let mut lexer =
            Self { source, names: Names::default(), token: Token::End, site, ahead: VecDeque::new() };
        lexer.advance()?;
        Ok(lexer)
    }

    pub(super) fn text(&self) -> &[u8] {
        self.spelling(self.site)
    }

    /// The value of the current token, which is a [`Token::Number`].
    pub(super) fn number(&self) -> Result<Constant> {
        let constant = str::from_utf8(self.text()).ok().and_then(Constant::parse);
        constant.ok_or_else(|| self.site.error(&self.names, ReadErrorKind::Syntax, "this is not a number"))
    }

    /// Moves on, and gives the site of the token that is left behind.
    pub(super) fn advance(&mut self) -> Result<Site> {
        let left = self.site;
        (self.token, self.site) = self.ahead.pop_front().map_or_else(|| self.scan(), Ok)?;
        Ok(left)
    }

    /// The token after the current one.
    pub(super) fn following(&mut self) -> Result<Token> {
        self.peek(1).map(|(token, _)| token)
    }

    /// The token that stands `distance` after the current one.
    pub(super) fn peek(&mut self, distance: usize) -> Result<(Token, Site)> {
        while self.ahead.len() < distance {
            let next = self.scan()?;
            self.ahead.push_back(next);
        }
        Ok(distance.checked_sub(1).map_or((self.token, self.site), |index| self.ahead[index]))
    }

    pub(super) fn spelling(&self, site: Site) -> &[u8] {
        self.names.spelling(site.text as usize)
    }

    fn scan(&mut self) -> Result<(Token, Site)> {
        self.source.start_token()?;
        let rest = self.source.rest();
        let word = || 1 + rest[1..].iter().take_while(|byte| is_word_byte(**byte)).count();
        let (token, length) = match rest {
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Token::Word, word()),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Token::Number, number_length(rest)),
            [b'#', digit, ..] if digit.is_ascii_hexdigit() => (Token::Number, word()),
            [b'<', b'=', ..] => (Token::LessEqual, 2),
            [b'>', b'=', ..] => (Token::GreaterEqual, 2),
            [symbol, ..] if b"+-*/^'()[],;:=<>".contains(symbol) => (Token::Symbol(*symbol), 1),
            [] => (Token::End, 0),
            _ => return Err(self.source.stray()),
        };
        self.source.take(length)?;
        let text = self.source.text();
        Ok((token, Site { place: self.source.place(), text: self.names.add(text) as u32 }))
    }

    pub(super) fn accept(&mut self, symbol: u8) -> Result<bool> {
        if self.token == Token::Symbol(symbol) { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.accept(symbol)? { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(symbol)))) }
    }

    pub(super) fn expect_name(&mut self) -> Result<Site> {
        if self.token == Token::Word { self.advance() } else { Err(self.expected("a name")) }
    }

    /// Whether the token is `word`, in any letter case.
    pub(super) fn is(&self, word: &str) -> bool {
        self.text().eq_ignore_ascii_case(word.as_bytes())
    }

    #[cold]
    pub(super) fn expected(&self, what: &str) -> ReadError {
        self.error(ReadErrorKind::Syntax, format!("expected {what}"))
    }

    pub(super) fn explain(&self, error: ReadError) -> ReadError {
        let complete = self.source.text().eq_ignore_ascii_case(b"end");
        if self.source.is_exhausted() && !complete { error.at_end() } else { error }
    }

    /// An error at the current token.
    #[cold]
    pub(super) fn error(&self, kind: ReadErrorKind, cause: impl Into<String>) -> ReadError {
        self.site.error(&self.names, kind, cause)
    }
}

fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| from + text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if text.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    match text[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}
