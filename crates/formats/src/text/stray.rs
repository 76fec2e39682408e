//! Explains a character that belongs to no token.

use crate::error::{Place, ReadError, ReadErrorKind};

/// The error for the character at the start of `rest`.
#[cold]
pub(super) fn stray(place: Place, rest: &[u8]) -> ReadError {
    let packed = [&b"\x1F\x8B"[..], b"PK\x03\x04", b"\xFD7zXZ", b"\x28\xB5\x2F\xFD"];
    if packed.iter().any(|magic| rest.starts_with(magic)) {
        return ReadError::new(ReadErrorKind::Syntax, place, b"", "the file is compressed: unpack it first");
    }
    let decoded = rest.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    let character = decoded.unwrap_or(match rest.first() {
        // What a word processor on Windows writes for a dash.
        Some(0x96) => '–',
        Some(0x97) => '—',
        byte => char::from(byte.copied().unwrap_or(0)),
    });
    let typographic = |name: &str, plain: &str| format!("this is a typographic {name}: write `{plain}`");
    let cause = match character {
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{FE63}' | '\u{FF0D}' => typographic("minus or dash", "-"),
        '×' | '·' | '⋅' | '∗' => typographic("multiplication sign", "*"),
        '÷' | '∕' => typographic("division sign", "/"),
        '≤' | '⩽' => typographic("comparison", "<="),
        '≥' | '⩾' => typographic("comparison", ">="),
        '²' => typographic("exponent", "^2"),
        '³' => typographic("exponent", "^3"),
        '“' | '”' => typographic("quotation mark", "\""),
        '‘' | '’' => typographic("apostrophe", "'"),
        '…' => typographic("ellipsis", ".."),
        '\u{1B}' => "this starts a colour code of a terminal: save the text without colours".into(),
        '`' if rest.starts_with(b"```") => "this is a Markdown fence: save only the text inside it".into(),
        _ if character.is_control() => "unexpected control character: this is not a text file".into(),
        _ if character.is_ascii() => "unexpected character".into(),
        _ => format!("unexpected character U+{:04X}: outside comments, write ASCII", u32::from(character)),
    };
    ReadError::new(ReadErrorKind::Syntax, place, character.encode_utf8(&mut [0; 4]).as_bytes(), cause)
}
