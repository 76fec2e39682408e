//! The parser of FlatZinc's text form. It makes one pass, and each item goes to the builder as it ends.

mod annotations;
mod items;
mod values;

pub(super) use items::read;
