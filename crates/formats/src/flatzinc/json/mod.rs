//! The parser of FlatZinc's JSON form, which MiniZinc writes under `--fzn-format json`.
//!
//! It takes its tokens from the lexer of the text form and feeds the same builder, so both forms have the same
//! numbers, limits, errors and meaning. A general JSON library would round the numbers and lose their places.

mod annotations;
mod items;
mod sections;
mod syntax;
mod values;

pub(super) use sections::read;
