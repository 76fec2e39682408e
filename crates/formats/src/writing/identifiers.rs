//! Distinct identifiers for names of any spelling.

use std::collections::{HashMap, HashSet};

/// A longer name is cut, since readers have limits.
const LONGEST: usize = 200;

/// Hands out identifiers: a letter, and then letters, digits and `_`.
pub(crate) struct Identifiers {
    is_reserved: fn(&str) -> bool,
    taken: HashSet<String>,
    /// The last number that was put after each stem.
    suffixes: HashMap<String, usize>,
}

impl Identifiers {
    /// No word that is reserved may start with `v_`.
    pub(crate) fn new(is_reserved: fn(&str) -> bool) -> Self {
        Self { is_reserved, taken: HashSet::new(), suffixes: HashMap::new() }
    }

    /// An identifier for each name, or for its stand-in if it has none. A name that is an identifier already stays as it
    /// is, whatever comes before it, unless it is reserved or repeats an earlier one.
    pub(crate) fn assign(&mut self, names: &[(Option<String>, String)]) -> Vec<String> {
        let mut keep = |name: &String| *name == self.stem(name) && self.taken.insert(name.clone());
        let kept: Vec<Option<String>> =
            names.iter().map(|(name, _)| name.clone().filter(&mut keep)).collect();
        let made = names.iter().map(|(name, stand_in)| name.as_ref().unwrap_or(stand_in));
        kept.into_iter().zip(made).map(|(kept, name)| kept.unwrap_or_else(|| self.fresh(name))).collect()
    }

    /// A new identifier that resembles `name`.
    pub(crate) fn fresh(&mut self, name: &str) -> String {
        let stem = self.stem(name);
        let mut identifier = stem.clone();
        while (self.is_reserved)(&identifier) || !self.taken.insert(identifier.clone()) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            identifier =
                format!("{}{stem}_{suffix}", if (self.is_reserved)(&identifier) { "v_" } else { "" });
        }
        identifier
    }

    fn stem(&self, name: &str) -> String {
        let parts = name.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let mut stem = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
        stem.truncate(LONGEST);
        match stem.chars().next() {
            None => "v".into(),
            Some(first) if first.is_ascii_alphabetic() && !(self.is_reserved)(&stem) => stem,
            Some(_) => format!("v_{stem}"),
        }
    }
}
