//! A table of names that costs no allocation for each name.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable, hash_table::Entry};

/// Numbers names from zero, in the order in which they are added.
#[derive(Default)]
pub(crate) struct Names {
    spellings: Spellings,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

#[derive(Default)]
struct Spellings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Spellings {
    #[inline]
    fn get(&self, number: usize) -> &[u8] {
        &self.bytes[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }
}

impl Names {
    #[inline]
    pub(crate) fn find(&self, name: &[u8]) -> Option<usize> {
        let same = |number: &u32| self.spellings.get(*number as usize) == name;
        self.numbers.find(self.hasher.hash_one(name), same).map(|number| *number as usize)
    }

    /// The number of `name`, which is added if it is new.
    pub(crate) fn add(&mut self, name: &[u8]) -> usize {
        let Self { spellings, numbers, hasher } = self;
        let same = |number: &u32| spellings.get(*number as usize) == name;
        let rehash = |number: &u32| hasher.hash_one(spellings.get(*number as usize));
        match numbers.entry(hasher.hash_one(name), same, rehash) {
            Entry::Occupied(known) => *known.get() as usize,
            Entry::Vacant(slot) => {
                slot.insert(spellings.ends.len() as u32);
                spellings.bytes.extend_from_slice(name);
                spellings.ends.push(spellings.bytes.len());
                spellings.ends.len() - 1
            }
        }
    }

    pub(crate) fn spelling(&self, number: usize) -> &[u8] {
        self.spellings.get(number)
    }
}
