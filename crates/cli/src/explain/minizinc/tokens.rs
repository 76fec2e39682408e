//! Splits MiniZinc text into tokens and pairs its brackets, which is all the parsing that guarding needs.

use std::ops::Range;

/// The signs of several characters that matter here. A sign comes before any shorter one that it starts with.
const SIGNS: [&str; 7] = ["<->", "->", "<-", "\\/", "/\\", "::", "=="];

/// Positions of tokens.
pub(super) type Span = Range<usize>;

pub(super) struct Tokens<'a> {
    source: &'a str,
    /// The bytes of each token.
    ranges: Vec<Range<usize>>,
    /// For a token that opens a bracket or an `if`, the one that closes it. For any other, itself.
    ends: Vec<usize>,
    /// The offset of each line end.
    line_ends: Vec<usize>,
}

impl<'a> Tokens<'a> {
    /// `None` if the brackets do not match.
    pub(super) fn new(source: &'a str) -> Option<Self> {
        let (mut ranges, mut ends, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let mut offset = 0;
        while let Some(first) = source[offset..].chars().next() {
            let rest = &source[offset..];
            let (length, is_token) = match first {
                '%' => (rest.find('\n').unwrap_or(rest.len()), false),
                '/' if rest.starts_with("/*") => {
                    (rest[2..].find("*/").map_or(rest.len(), |at| at + 4), false)
                }
                _ if first.is_whitespace() => (first.len_utf8(), false),
                '"' => (string_length(rest)?, true),
                '\'' => (rest[1..].find('\'')? + 2, true),
                _ if is_word(first) => (rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()), true),
                _ => (
                    SIGNS
                        .iter()
                        .find(|sign| rest.starts_with(**sign))
                        .map_or(first.len_utf8(), |sign| sign.len()),
                    true,
                ),
            };
            if is_token {
                match &rest[..length] {
                    "(" | "[" | "{" | "if" => open.push(ranges.len()),
                    ")" | "]" | "}" | "endif" => ends[open.pop()?] = ranges.len(),
                    _ => {}
                }
                ends.push(ranges.len());
                ranges.push(offset..offset + length);
            }
            offset += length;
        }
        let line_ends = source.match_indices('\n').map(|(at, _)| at).collect();
        open.is_empty().then_some(Self { source, ranges, ends, line_ends })
    }

    pub(super) fn all(&self) -> Span {
        0..self.ranges.len()
    }

    /// The text of a token, which is empty past the last.
    pub(super) fn word(&self, position: usize) -> &'a str {
        self.ranges.get(position).map_or("", |range| &self.source[range.clone()])
    }

    /// The position after a token, or after the bracket that it opens.
    pub(super) fn after(&self, position: usize) -> usize {
        self.ends.get(position).unwrap_or(&position) + 1
    }

    /// What is inside the bracket that opens at `position`.
    pub(super) fn inside(&self, position: usize) -> Span {
        position + 1..self.after(position) - 1
    }

    /// The tokens of a span that are in no bracket of it.
    pub(super) fn outermost(&self, span: Span) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(span.start), |position| Some(self.after(*position)))
            .take_while(move |at| *at < span.end)
    }

    /// The first outermost token that is one of `words`.
    pub(super) fn find(&self, span: Span, words: &[&str]) -> Option<usize> {
        self.outermost(span).find(|position| words.contains(&self.word(*position)))
    }

    /// The parts between the outermost tokens that are among `separators`. None is empty.
    pub(super) fn split(&self, mut span: Span, separators: &[&str]) -> Vec<Span> {
        let mut parts = Vec::new();
        while !span.is_empty() {
            let end = self.find(span.clone(), separators).unwrap_or(span.end);
            parts.extend((span.start < end).then_some(span.start..end));
            span.start = end + 1;
        }
        parts
    }

    /// The bytes from the first token of a span to the last.
    pub(super) fn bytes(&self, span: Span) -> Range<usize> {
        if span.is_empty() { 0..0 } else { self.ranges[span.start].start..self.ranges[span.end - 1].end }
    }

    /// The text of a span on one line, without comments.
    pub(super) fn text(&self, span: Span) -> String {
        let is_apart = |at: usize| at > span.start && self.ranges[at - 1].end < self.ranges[at].start;
        span.clone().flat_map(|at| [if is_apart(at) { " " } else { "" }, self.word(at)]).collect()
    }

    pub(super) fn line(&self, position: usize) -> usize {
        self.line_ends.partition_point(|end| *end < self.ranges[position].start) + 1
    }
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The length of the string that `text` starts with. An interpolation `\(…)` may hold further strings.
fn string_length(text: &str) -> Option<usize> {
    // The open quotes and brackets.
    let (mut open, mut bytes) = (vec![b'"'], text.bytes().enumerate().skip(1));
    while let Some(innermost) = open.last().copied() {
        match (innermost, bytes.next()?.1) {
            (b'"', b'\\') => open.extend((bytes.next()?.1 == b'(').then_some(b'(')),
            (b'"', b'"') | (b'(', b')') => drop(open.pop()),
            (b'(', opening @ (b'"' | b'(')) => open.push(opening),
            _ => {}
        }
    }
    Some(bytes.next().map_or(text.len(), |(at, _)| at))
}

/// What a string literal without interpolation stands for.
pub(super) fn unquoted(literal: &str) -> Option<String> {
    let (mut letters, mut text) = (literal.strip_prefix('"')?.strip_suffix('"')?.chars(), String::new());
    while let Some(letter) = letters.next() {
        text.push(match (letter == '\\').then(|| letters.next()).flatten() {
            Some('n') => '\n',
            Some('t') => '\t',
            escaped => escaped.unwrap_or(letter),
        });
    }
    Some(text)
}

pub(super) fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
    )
}
