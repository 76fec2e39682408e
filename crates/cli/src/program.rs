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

#[cfg(test)]
mod tests {
    use treillis::NamedDomain;
    use treillis::prelude::*;

    use super::*;

    #[test]
    fn names_that_would_hide_treillis_or_break_a_list_are_refused() {
        let fault = |name: &str, id: &str, domain: &str| {
            let catalogue = Catalogue::new(NamedDomain::bitset()).with_domain(NamedDomain::new(
                domain,
                "",
                Store::<Interval>::new,
            ));
            format!("{:?}", Program { id: id.into(), ..Program::new(name.into(), catalogue) }.check())
        };
        assert_eq!(fault("my-solver", "org.treillis.mine", "mod_7"), "Ok(())");
        for (name, id, domain, cause) in [
            ("Treillis", "org.example.mine", "own", "place of Treillis"),
            ("mine", "org.example.treillis", "own", "place of Treillis"),
            ("../mine", "org.example.mine", "own", "ASCII letters"),
            ("", "org.example.mine", "own", "ASCII letters"),
            ("mine", "org..mine", "own", "joined by dots"),
            ("mine", "org.example.mine", "a+b", "`a+b` must be"),
            ("mine", "org.example.mine", "bitset", "two values of domain"),
        ] {
            assert!(fault(name, id, domain).contains(cause), "{name} {id} {domain}");
        }
    }
}
