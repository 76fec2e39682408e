//! A table of names that costs no allocation for each name.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// Numbers names from zero, in the order in which they are added.
#[derive(Default)]
pub(crate) struct Names {
    spellings: Spellings,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// The number of `X_INTRODUCED_n_` at index n, or [`ABSENT`]. Most names in FlatZinc have this form and
    /// are used in order, so this is kinder to the cache than hashing.
    introduced: Vec<u32>,
}

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
struct Spellings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Spellings {
    fn push(&mut self, name: &[u8]) -> u32 {
        self.bytes.extend_from_slice(name);
        self.ends.push(self.bytes.len());
        (self.ends.len() - 1) as u32
    }

    #[inline]
    fn get(&self, number: usize) -> &[u8] {
        &self.bytes[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }
}

impl Names {
    #[inline]
    pub(crate) fn find(&self, name: &[u8]) -> Option<usize> {
        let direct = serial(name).and_then(|serial| self.introduced.get(serial));
        if let Some(number) = direct.filter(|number| **number != ABSENT) {
            return Some(*number as usize);
        }
        let same = |number: &u32| self.spellings.get(*number as usize) == name;
        self.numbers.find(self.hasher.hash_one(name), same).map(|number| *number as usize)
    }

    /// The number of `name`, which is added if it is new.
    pub(crate) fn add(&mut self, name: &[u8]) -> usize {
        if let Some(number) = self.find(name) {
            return number;
        }
        let Self { spellings, numbers, hasher, introduced } = self;
        let number = spellings.push(name);
        // A serial far ahead of the count is hashed, so that the table stays in proportion to the file.
        if let Some(serial) = serial(name).filter(|serial| serial / 8 <= spellings.ends.len() + 1024) {
            introduced.resize(introduced.len().max(serial + 1), ABSENT);
            introduced[serial] = number;
        } else {
            let rehash = |number: &u32| hasher.hash_one(spellings.get(*number as usize));
            numbers.insert_unique(hasher.hash_one(name), number, rehash);
        }
        number as usize
    }

    pub(crate) fn spelling(&self, number: usize) -> &[u8] {
        self.spellings.get(number)
    }
}

/// The n of `X_INTRODUCED_n_`. It has no leading zero, so that two names never share one.
#[inline]
fn serial(name: &[u8]) -> Option<usize> {
    let digits = name.strip_prefix(b"X_INTRODUCED_")?.strip_suffix(b"_")?;
    if digits.len() > 9 || matches!(digits, [] | [b'0', _, ..]) {
        return None;
    }
    digits
        .iter()
        .try_fold(0, |value, digit| digit.is_ascii_digit().then(|| value * 10 + usize::from(digit - b'0')))
}
