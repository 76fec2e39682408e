//! Files as people save them, and as accidents leave them.

use std::io::{self, Read};
use std::path::Path;

use formats::{Format, ReadError, ReadErrorKind, flatzinc, minibex};

const FLATZINC: &str =
    "/* é */ % café 🙂\narray [1..2] of int: c = [1,-1];\nvar 1..3: x :: output_var :: name(\"é\");
var 0.5..1.5e1: y;\nconstraint int_lin_le(c, [x,x], -10) :: domain;\nsolve :: seq_search([]) minimize x;\n";
const MINIBEX: &str =
    "/* é */ // café 🙂\nConstants n = 2;\nVariables x[n] in [-1.5,1e1];\nfunction f(a) b = a; return b; end
Constraints\nfor i=1:n; f(x(i))^2 <= sum(j=1:i, j); end\nend\n";

/// Everything that is read, as text.
fn contents(input: impl Read) -> Result<String, ReadError> {
    let (model, line) = match Format::detect(input) {
        (Format::Minibex, input) => {
            minibex::read("", input).map(|read| (read.model().clone(), read.line(0)))?
        }
        (_, input) => flatzinc::read("", input).map(|read| (read.model().clone(), read.line(0)))?,
    };
    Ok(format!(
        "{:?} {:?} {:?} {line:?}",
        model.declarations().collect::<Vec<_>>(),
        model.constraints(),
        model.goal()
    ))
}

/// Gives one byte at a time, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

#[test]
fn every_way_of_saving_gives_the_same_model() {
    for text in [FLATZINC, MINIBEX] {
        let clean = contents(text.as_bytes()).unwrap();
        let mut variants: Vec<Vec<u8>> = vec![
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.replace(' ', "\u{A0}").into(),
            text.trim_end().into(),
            format!("{text}\x1A").into(),
            text.replace('🙂', "").chars().map(|character| character as u8).collect(),
        ];
        for text in [text, &format!("\u{FEFF}{text}")] {
            variants.push(text.into());
            variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            variants.push(text.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect());
            variants.push(text.chars().flat_map(|character| u32::from(character).to_be_bytes()).collect());
        }
        for (number, bytes) in variants.iter().enumerate() {
            assert_eq!(contents(Trickle(bytes)).unwrap(), clean, "variant {number}");
        }
    }
}

#[test]
fn tokens_and_comments_may_straddle_the_window() {
    for text in [FLATZINC, MINIBEX] {
        let clean = contents(text.as_bytes()).unwrap();
        for padding in (55_400..55_540).step_by(7).chain((65_400..65_540).step_by(7)).chain([200_000]) {
            assert_eq!(contents(format!("/*{}*/{text}", "*".repeat(padding)).as_bytes()).unwrap(), clean);
        }
    }
}

#[test]
fn a_file_cut_off_anywhere_says_so() {
    let check = |text: &str, read: fn(&str) -> Option<String>| {
        for end in
            (text.find('\n').unwrap() + 2..text.trim_end().len()).filter(|end| text.is_char_boundary(*end))
        {
            let error = read(&text[..end]).unwrap_or_else(|| panic!("accepted {:?}", &text[..end]));
            assert!(error.contains("cut off"), "{error} for {:?}", &text[..end]);
        }
    };
    check(FLATZINC, |text| flatzinc::parse(text).err().map(|error| error.to_string()));
    check(MINIBEX, |text| match minibex::parse(text) {
        Err(error) => Some(error.to_string()),
        // A file that ends after its variables is valid, so it gets a warning.
        Ok(instance) => instance.warnings().first().map(ToString::to_string),
    });
}

#[test]
fn what_is_not_a_model_is_named() {
    for (bytes, cause) in [
        (&b""[..], "empty"),
        (b"\xEF\xBB\xBF // only this", "empty"),
        (b"\x1F\x8B\x08\x00", "compressed"),
        (b"\x7FELF\x02", "not a text file"),
        (b"```json\n{}\n```", "Markdown fence"),
        (b"\x1B[31mvar", "colour code"),
        (b"{\"variables\": {}}", "JSON"),
        (b"var \x961..1: x;", "typographic minus"),
    ] {
        let error = contents(bytes).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_failing_stream_is_an_error_and_not_an_end() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let error = contents(FLATZINC.as_bytes().chain(Broken)).unwrap_err();
    assert!(error.kind() == ReadErrorKind::Input && error.message().contains("unplugged"), "{error}");
}

#[test]
fn extensions_are_in_any_letter_case() {
    let formats = ["a.FZN", "a.Fzn.JSON", "a.b.Qpr", "a.txt", "bch", "a.json"]
        .map(|path| Format::from_path(Path::new(path)));
    assert_eq!(
        formats,
        [Some(Format::FlatZinc), Some(Format::FlatZinc), Some(Format::Minibex), None, None, None]
    );
}
