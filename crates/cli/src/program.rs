//! What tells one program from another: its names, and what it offers.

use treillis::Catalogue;

use crate::error::{Error, Result};

const OUR_NAME: &str = "treillis";

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Of the command, of its files among MiniZinc's solvers, and of the solver in `minizinc --solver NAME`.
    pub(crate) name: String,
    /// As MiniZinc lists it.
    pub(crate) title: String,
    pub(crate) id: String,
    pub(crate) version: String,
    /// `None` keeps that of the `treillis` command.
    pub(crate) description: Option<String>,
    pub(crate) catalogue: Catalogue,
}

impl Program {
    pub(crate) fn new(name: String, catalogue: Catalogue) -> Self {
        let (id, version) = (format!("org.treillis.{name}"), env!("CARGO_PKG_VERSION").into());
        Self { title: name.clone(), name, id, version, description: None, catalogue }
    }

    pub(crate) fn treillis(catalogue: Catalogue) -> Self {
        Self { title: "Treillis".into(), ..Self::new(OUR_NAME.into(), catalogue) }
    }

    /// Refuses what a user's program must not be called. MiniZinc finds a solver by a tag, by its id or by the last
    /// part of that, whatever their case.
    pub(crate) fn check(&self) -> Result {
        let Self { name, id, .. } = self;
        let is_word = |word: &str| {
            word.starts_with(|first: char| first.is_ascii_alphanumeric())
                && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter))
        };
        let is_ours = |word: &str| word.eq_ignore_ascii_case(OUR_NAME);
        Err(Error::Failed(if !is_word(name) {
            format!("the command's name `{name}` must be made of ASCII letters, digits, - and _")
        } else if !id.split('.').all(is_word) {
            format!("the solver's id `{id}` must be words joined by dots, as in org.example.{name}")
        } else if is_ours(name) || id.rsplit('.').next().is_some_and(is_ours) {
            format!(
                "`{name}` with the id `{id}` would take the place of Treillis in MiniZinc: give it another name"
            )
        } else {
            return self.catalogue.check().map_err(|error| Error::Failed(error.to_string()));
        }))
    }
}
