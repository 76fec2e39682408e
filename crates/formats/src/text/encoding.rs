//! Recognises UTF-16 and UTF-32, and turns them into UTF-8 as they are read.

use std::io::{self, BufRead, BufReader, Cursor, Read};

/// How wide a code unit is, and which of its bytes comes first.
#[derive(Clone, Copy)]
struct Encoding {
    width: usize,
    big_endian: bool,
}

/// The same text as UTF-8. Input in a one-byte code page passes through: only comments can tell.
pub(super) fn transcode<'a>(mut input: &'a mut dyn Read) -> io::Result<Box<dyn Read + 'a>> {
    let mut head = Vec::with_capacity(4);
    Read::take(&mut input, 4).read_to_end(&mut head)?;
    // Without a byte-order mark, the first character is ASCII, so its zero bytes show the encoding.
    let wide = |width, big_endian| Some(Encoding { width, big_endian });
    let encoding = match head[..] {
        [0xFF, 0xFE, 0, 0] | [1..=0x7F, 0, 0, 0] => wide(4, false),
        [0, 0, 0xFE, 0xFF] | [0, 0, 0, 1..=0x7F] => wide(4, true),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => wide(2, false),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => wide(2, true),
        _ => None,
    };
    let input = Cursor::new(head).chain(input);
    Ok(match encoding {
        None => Box::new(input),
        Some(encoding) => Box::new(Wide { input: BufReader::new(input), encoding, ready: Cursor::default() }),
    })
}

struct Wide<R> {
    input: BufReader<R>,
    encoding: Encoding,
    ready: Cursor<Vec<u8>>,
}

impl<R: Read> Wide<R> {
    /// Decodes the next block. Each half of a surrogate pair becomes U+FFFD, since no token holds one.
    fn refill(&mut self) -> io::Result<()> {
        let mut units = Vec::new();
        self.input.by_ref().take(8192).read_to_end(&mut units)?;
        let push = |code: u32, byte: &u8| code << 8 | u32::from(*byte);
        let text: String = units
            .chunks_exact(self.encoding.width)
            .map(|unit| match self.encoding.big_endian {
                true => unit.iter().fold(0, push),
                false => unit.iter().rev().fold(0, push),
            })
            .map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect();
        self.ready = Cursor::new(text.into_bytes());
        Ok(())
    }
}

impl<R: Read> Read for Wide<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            self.refill()?;
        }
        self.ready.read(buffer)
    }
}

/// Text in any encoding that the readers take, as UTF-8 with `\n` for line ends and no byte-order mark.
///
/// Bytes that are not UTF-8 are read as Latin-1.
///
/// ```
/// assert_eq!(formats::decode(b"\xFF\xFEn\0\r\0\n\0"), "n\n");
/// assert_eq!(formats::decode(b"% caf\xE9\r"), "% café\n");
/// ```
pub fn decode(bytes: &[u8]) -> String {
    let mut narrow = Vec::with_capacity(bytes.len());
    // Reading from memory cannot fail.
    let _ = transcode(&mut { bytes }).and_then(|mut input| input.read_to_end(&mut narrow));
    let mut text = String::with_capacity(narrow.len());
    for chunk in narrow.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| char::from(*byte)));
    }
    text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n")
}
