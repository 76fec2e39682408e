//! The names of a model's variables and constraints, and the tags that identify constraints.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::RangeInclusive;

use crate::Variable;

/// Identifies a posted constraint, also after presolve has rewritten it and the compiler has made propagators of it.
///
/// Tags count in the order of posting. So a tag's [`index`](Self::index) is the constraint's position in
/// [`Model::constraints`](crate::Model::constraints) of the model as it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintTag(u32);

impl ConstraintTag {
    /// The tag of the constraint that was posted after `index` others.
    pub const fn new(index: u32) -> Self {
        Self(index)
    }

    /// How many constraints were posted before this one.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// An array of variables that has a name. See [`Scope::arrays`](crate::Scope::arrays).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedArray<'a> {
    /// Its name.
    pub name: &'a str,
    /// The indices in each dimension.
    pub indices: &'a [RangeInclusive<i64>],
    /// The entries, row by row.
    pub variables: Vec<Variable>,
}

/// The number of a spelling.
type Word = u32;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Name {
    word: Word,
    /// The place in the array that the word names, or [`ABSENT`].
    position: u32,
}

const NAMELESS: Name = Name { word: ABSENT, position: ABSENT };

/// All spellings share one string, and that of an array's entry is made on demand, since a file may have millions.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    /// The mark of the model.
    mark: u32,
    text: String,
    ends: Vec<usize>,
    /// The indices of each array, in the order of their words.
    arrays: Vec<(Word, Box<[RangeInclusive<i64>]>)>,
    variables: Vec<Name>,
    constraints: Vec<Word>,
    /// Whether some name looks like `x3`, so that a variable without a name must print otherwise.
    has_numbered_name: bool,
}

impl Names {
    pub(super) fn of_model(mark: u32) -> Self {
        Self { mark, ..Self::default() }
    }

    fn add(&mut self, spelling: &str) -> Word {
        self.text.push_str(spelling);
        self.ends.push(self.text.len());
        (self.ends.len() - 1) as Word
    }

    fn spelling(&self, word: Word) -> Option<&str> {
        let end = *self.ends.get(word as usize)?;
        Some(&self.text[word.checked_sub(1).map_or(0, |before| self.ends[before as usize])..end])
    }

    fn indices(&self, word: Word) -> &[RangeInclusive<i64>] {
        self.arrays.binary_search_by_key(&word, |(word, _)| *word).map_or(&[], |at| &self.arrays[at].1)
    }

    fn name(&self, variable: Variable) -> Name {
        let name = self.variables.get(variable.index()).filter(|_| variable.suits(self.mark));
        name.copied().unwrap_or(NAMELESS)
    }

    pub(super) fn set_variable(&mut self, variable: Variable, spelling: &str) {
        let digits = spelling.strip_prefix('x').filter(|digits| !digits.is_empty());
        self.has_numbered_name |=
            digits.is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
        let word = if spelling.is_empty() { ABSENT } else { self.add(spelling) };
        put(&mut self.variables, variable.index(), Name { word, position: ABSENT }, NAMELESS);
    }

    /// Names the variables at these positions of an array, which must lie within its indices.
    pub(super) fn set_array(
        &mut self,
        spelling: &str,
        indices: Box<[RangeInclusive<i64>]>,
        entries: &mut dyn Iterator<Item = (usize, Variable)>,
    ) {
        let word = self.add(spelling);
        self.arrays.push((word, indices));
        for (position, variable) in entries {
            let name = if spelling.is_empty() { NAMELESS } else { Name { word, position: position as u32 } };
            put(&mut self.variables, variable.index(), name, NAMELESS);
        }
    }

    pub(super) fn set_constraint(&mut self, tag: ConstraintTag, spelling: &str) {
        // One constraint of a MiniZinc model flattens to many in a row, all with its name.
        let previous =
            self.constraints.last().filter(|word| self.spelling(**word) == Some(spelling)).copied();
        let word = if spelling.is_empty() { ABSENT } else { previous.unwrap_or_else(|| self.add(spelling)) };
        put(&mut self.constraints, tag.index(), word, ABSENT);
    }

    pub(super) fn constraint(&self, tag: ConstraintTag) -> Option<&str> {
        self.spelling(*self.constraints.get(tag.index())?)
    }

    /// The variable's name or that of its array, and its indices there as text, such as `[2,3]`.
    pub(super) fn parts(&self, variable: Variable) -> Option<(&str, String)> {
        let Name { word, position } = self.name(variable);
        let mut text = String::new();
        if position != ABSENT {
            let (ranges, mut rest) = (self.indices(word), position as usize);
            for (dimension, range) in ranges.iter().enumerate() {
                let stride = size(&ranges[dimension + 1..]).max(1);
                let index = range.start().saturating_add((rest / stride) as i64);
                // Writing to a string does not fail.
                let _ = write!(text, "{}{index}", if dimension == 0 { '[' } else { ',' });
                rest %= stride;
            }
            text.push(']');
        }
        Some((self.spelling(word)?, text))
    }

    pub(super) fn variable(&self, variable: Variable) -> Option<Cow<'_, str>> {
        let (name, indices) = self.parts(variable)?;
        Some(if indices.is_empty() { name.into() } else { format!("{name}{indices}").into() })
    }

    /// What stands before the index of a variable that has no name.
    pub(super) fn stem(&self) -> &'static str {
        if self.has_numbered_name { "_" } else { "x" }
    }

    /// The name and the first index of the array of one dimension that has just these entries, in this order.
    pub(super) fn array_of(
        &self,
        mut entries: impl ExactSizeIterator<Item = Option<Variable>> + Clone,
    ) -> Option<(&str, i64)> {
        let word = self.name(entries.clone().next()??).word;
        let indices @ [range] = self.indices(word) else { return None };
        let is_whole = size(indices) == entries.len()
            && (0..).zip(&mut entries).all(|(position, entry)| {
                entry.is_some_and(|variable| self.name(variable) == Name { word, position })
            });
        is_whole.then_some((self.spelling(word)?, *range.start()))
    }

    /// The arrays that have all their entries among `variables`.
    pub(super) fn arrays(&self, variables: impl Iterator<Item = Variable>) -> Vec<NamedArray<'_>> {
        let named = variables.map(|variable| (self.name(variable), variable));
        let mut entries: Vec<_> = named.filter(|(name, _)| name.position != ABSENT).collect();
        entries.sort_unstable_by_key(|(name, _)| (name.word, name.position));
        let whole = |entries: &[(Name, Variable)]| {
            let word = entries[0].0.word;
            let (name, indices) = (self.spelling(word)?, self.indices(word));
            let variables = entries.iter().map(|(_, variable)| *variable).collect();
            (size(indices) == entries.len()).then_some(NamedArray { name, indices, variables })
        };
        entries.chunk_by(|a, b| a.0.word == b.0.word).filter_map(whole).collect()
    }
}

/// The number of entries of an array with these indices.
pub(super) fn size(indices: &[RangeInclusive<i64>]) -> usize {
    indices.iter().map(|range| range.size_hint().0).fold(1, usize::saturating_mul)
}

fn put<T: Clone>(table: &mut Vec<T>, index: usize, entry: T, absent: T) {
    if table.len() <= index {
        table.resize(index + 1, absent);
    }
    table[index] = entry;
}
