//! Answers in rational numbers: floating point proposes them, and exact arithmetic repairs and checks them.

mod equations;
pub(crate) mod multipliers;
pub(crate) mod program;
mod rational;
