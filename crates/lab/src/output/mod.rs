//! Reports for a terminal, a program, a spreadsheet or a browser.

mod blocks;
mod data;
mod html;
mod report;
mod text;

pub(crate) use blocks::Block;
pub(crate) use data::{Cell, csv, json};
pub(crate) use html::html;
pub(crate) use report::sealed::Sealed;
pub use report::{Output, Report};
pub(crate) use text::text;
