//! JSON's strings, objects and lists.

use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::flatzinc::ignored::Ignored;
use crate::flatzinc::lexer::{Lexer, Token};
use crate::limits::LITERAL_LENGTH;

/// Shows the contents of the current string to `take`, and moves past it. A message calls it `what`.
#[inline]
pub(super) fn string<T>(
    lexer: &mut Lexer<'_>,
    what: &str,
    take: impl FnOnce(&[u8], Place) -> Result<T>,
) -> Result<T> {
    let taken = match (lexer.token, lexer.text()) {
        (Token::String, [_, contents @ .., _]) if !contents.contains(&b'\\') => {
            take(contents, lexer.place())?
        }
        (Token::String, [_, contents @ .., _]) => {
            let invalid = || lexer.error(ReadErrorKind::Syntax, "this string has an invalid escape");
            take(&unescaped(contents).ok_or_else(invalid)?, lexer.place())?
        }
        (Token::String, _) => {
            let cause = format!("a name is longer than the limit of {LITERAL_LENGTH} characters");
            return Err(lexer.error(ReadErrorKind::Limit, cause));
        }
        _ => return Err(lexer.expected(&format!("{what} in double quotes"))),
    };
    lexer.advance().map(|()| taken)
}

/// The contents of the current string, or nothing if it is no string, is too long, or has an invalid escape.
pub(super) fn contents(lexer: &Lexer<'_>) -> Vec<u8> {
    match (lexer.token, lexer.text()) {
        (Token::String, [_, contents @ .., _]) => unescaped(contents).unwrap_or_default(),
        _ => Vec::new(),
    }
}

fn unescaped(text: &[u8]) -> Option<Vec<u8>> {
    // Escapes give UTF-16, in which two of them may make one character.
    let (text, mut units) = (String::from_utf8_lossy(text), Vec::new());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        if character != '\\' {
            units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
            continue;
        }
        units.push(match characters.next()? {
            'u' => (0..4).try_fold(0, |unit, _| Some(unit << 4 | characters.next()?.to_digit(16)? as u16))?,
            'b' => 0x08,
            't' => 0x09,
            'n' => 0x0A,
            'f' => 0x0C,
            'r' => 0x0D,
            // MiniZinc also escapes the quotes of a name such as `'my name'`.
            plain @ ('"' | '\\' | '/' | '\'') => plain as u16,
            _ => return None,
        });
    }
    String::from_utf16(&units).ok().map(String::into_bytes)
}

/// Moves past a value of any kind.
pub(super) fn skip(lexer: &mut Lexer<'_>) -> Result<()> {
    match lexer.token {
        Token::Symbol(b'[' | b'{') => lexer.skip_brackets(),
        Token::Word | Token::Integer | Token::Decimal | Token::String => lexer.advance(),
        _ => Err(lexer.expected("a value")),
    }
}

/// Has `entry` parse each entry between the brackets `opening` and `closing`.
pub(super) fn each(
    lexer: &mut Lexer<'_>,
    [opening, closing]: &[u8; 2],
    entry: &mut dyn FnMut(&mut Lexer<'_>) -> Result<()>,
) -> Result<()> {
    lexer.expect(*opening)?;
    let mut more = !lexer.accept_symbol(*closing)?;
    while more {
        entry(lexer)?;
        more = lexer.continues(*closing)?;
    }
    Ok(())
}

/// An object that is being read. Its members may come in any order.
pub(super) struct Object {
    keys: &'static [&'static str],
    /// One bit for each of `keys` that has occurred.
    seen: u32,
    is_at_start: bool,
    pub(super) place: Place,
}

impl Object {
    pub(super) fn open(lexer: &mut Lexer<'_>, keys: &'static [&'static str]) -> Result<Self> {
        let place = lexer.place();
        lexer.expect(b'{').map(|()| Self { keys, seen: 0, is_at_start: true, place })
    }

    /// Moves to the value of the next member and gives its key, or moves past the end of the object. A member with
    /// an unknown key is skipped with a warning, since the key may be misspelt.
    pub(super) fn next_key(
        &mut self,
        lexer: &mut Lexer<'_>,
        ignored: &mut Ignored,
    ) -> Result<Option<&'static str>> {
        loop {
            let is_at_start = std::mem::take(&mut self.is_at_start);
            if !(if is_at_start { !lexer.accept_symbol(b'}')? } else { lexer.continues(b'}')? }) {
                return Ok(None);
            }
            let known = string(lexer, "a key", |key, place| {
                let Some(index) = self.keys.iter().position(|known| known.as_bytes() == key) else {
                    ignored.warn(key, place, "this key is not known here, and is ignored");
                    return Ok(None);
                };
                if self.seen & 1 << index != 0 {
                    return Err(ReadError::new(ReadErrorKind::Syntax, place, key, "this key occurs twice"));
                }
                self.seen |= 1 << index;
                Ok(Some(self.keys[index]))
            })?;
            lexer.expect(b':')?;
            if known.is_some() {
                return Ok(known);
            }
            skip(lexer)?;
        }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.keys.iter().position(|known| *known == key).is_some_and(|index| self.seen & 1 << index != 0)
    }

    #[cold]
    pub(super) fn lacks(&self, key: &str) -> ReadError {
        ReadError::new(ReadErrorKind::Value, self.place, b"{", format!("this object lacks the key \"{key}\""))
    }
}
