//! Which of the user's constraints each propagator and each watch came from.
//!
//! Posting writes a log, which the propagation loop never touches. A watch has no room for a tag and moves when its list
//! grows, so the log knows it by a hash of 64 bits, and is sorted by those only when someone first asks.

use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use lattice_core::{ConstraintTag, Hull};

use super::queue::PropagatorId;
use super::reserved::Summands;
use super::watches::{ListId, Watch};
use crate::propagators::specialised::Literal;
use crate::words::Words;

/// The tags of things that are numbered in the order of posting: the first number of each run, with its tag.
#[derive(Default)]
struct Runs(Vec<(u32, u32)>);

/// In place of the index of a tag.
const UNTAGGED: u32 = u32::MAX;

impl Runs {
    /// Tags `number`, and forgets any from there on.
    fn push(&mut self, number: u32, tag: Option<ConstraintTag>) {
        while self.0.pop_if(|(first, _)| *first >= number).is_some() {}
        let tag = tag.map_or(UNTAGGED, |tag| tag.index() as u32);
        if self.0.last().map_or(UNTAGGED, |(_, last)| *last) != tag {
            self.0.push((number, tag));
        }
    }

    fn get(&self, number: u32) -> Option<ConstraintTag> {
        let (_, tag) = self.0[..self.0.partition_point(|(first, _)| *first <= number)].last()?;
        (*tag != UNTAGGED).then(|| ConstraintTag::new(*tag))
    }
}

#[derive(Default)]
pub(crate) struct Tags {
    /// The constraint that is being posted.
    pub(crate) current: Option<ConstraintTag>,
    /// The constraint that failed as it was posted.
    pub(super) refuted: Option<ConstraintTag>,
    propagators: Runs,
    /// By the place where each long clause starts.
    clauses: Runs,
    /// By the place in `hashes`.
    watches: Runs,
    hashes: Vec<u64>,
    /// How many of the hashes are the model's own, which stay.
    lasting: Option<u32>,
    /// The places of those, sorted by hash.
    sorted: OnceLock<Vec<u32>>,
    /// The sums that the domain took in with their ranges, differences aside, since it cannot be asked for them.
    pub(crate) absorbed: Vec<(Summands, Hull)>,
}

#[derive(Clone, Copy)]
pub(super) struct TagsMark([u32; 2]);

impl Tags {
    pub(super) fn note_propagator(&mut self, propagator: PropagatorId) {
        self.propagators.push(propagator, self.current);
    }

    pub(crate) fn note_clause(&mut self, start: usize) {
        self.clauses.push(start as u32, self.current);
    }

    pub(super) fn note_watch(&mut self, list: ListId, watch: Watch) {
        // These have a propagator to ask, or serve many constraints.
        let is_known = matches!(watch, Watch::TakeSlack { .. } | Watch::Clauses(_) | Watch::Skip(_));
        if self.current.is_some() && !is_known {
            self.watches.push(self.hashes.len() as u32, self.current);
            self.hashes.push(hash(list, watch));
        }
    }

    pub(super) fn end_batch(&mut self, has_failed: bool) {
        self.refuted = self.current.take().filter(|_| has_failed);
        if self.lasting.is_none() {
            self.lasting = Some(self.hashes.len() as u32);
            self.hashes.shrink_to_fit();
        }
    }

    pub(super) fn mark(&self) -> TagsMark {
        TagsMark([self.hashes.len() as u32, self.absorbed.len() as u32])
    }

    pub(super) fn truncate(&mut self, TagsMark([hashes, absorbed]): TagsMark) {
        self.hashes.truncate(hashes as usize);
        self.absorbed.truncate(absorbed as usize);
        self.refuted = None;
    }

    pub(super) fn of_propagator(&self, propagator: PropagatorId) -> Option<ConstraintTag> {
        self.propagators.get(propagator)
    }

    /// The tag of the long clause that starts at this place.
    pub(crate) fn of_clause(&self, start: u32) -> Option<ConstraintTag> {
        self.clauses.get(start)
    }

    /// The first constraint that put `watch` in `list`.
    pub(crate) fn of_watch(&self, list: ListId, watch: Watch) -> Option<ConstraintTag> {
        let (wanted, lasting) = (hash(list, watch), self.lasting.unwrap_or(0));
        let at = |place: &u32| self.hashes[*place as usize];
        let sorted = self.lasting.map_or(&[][..], |lasting| {
            self.sorted.get_or_init(|| {
                let mut places: Vec<u32> = (0..lasting).collect();
                places.sort_unstable_by_key(|place| (at(place), *place));
                places
            })
        });
        let first = sorted.get(sorted.partition_point(|place| at(place) < wanted)).copied();
        let mut candidates = first.into_iter().chain(lasting..self.hashes.len() as u32);
        self.watches.get(candidates.find(|place| at(place) == wanted)?)
    }

    /// The constraint `guard → narrowing`, where the narrowing is the watch that the guard triggers, if the domain
    /// violates it. That is how an entry is found among the literals that are grouped by their variable.
    pub(crate) fn of_violated(
        &self,
        guard: Literal,
        watch: Watch,
        domain: &dyn Words,
    ) -> Option<ConstraintTag> {
        let is_violated = guard.value(domain) == Some(true)
            && match watch {
                Watch::AtLeast(x, value) => domain.upper(x.into()) < value,
                Watch::AtMost(x, value) => domain.lower(x.into()) > value,
                Watch::Exactly(x, value) => !domain.contains(x.into(), value),
                Watch::Without(x, value) => domain.fixed(x.into()) == Some(value),
                _ => false,
            };
        is_violated.then(|| self.of_watch(ListId::of(guard), watch))?
    }

    pub(super) fn memory(&self) -> usize {
        let runs = [&self.propagators, &self.clauses, &self.watches].map(|runs| size_of_val(&*runs.0));
        runs.iter().sum::<usize>() + size_of_val(&*self.hashes)
    }
}

fn hash(list: ListId, watch: Watch) -> u64 {
    let mut hasher = Mixer(0);
    (list, watch).hash(&mut hasher);
    hasher.0
}

/// One multiplication for each field.
struct Mixer(u64);

impl Hasher for Mixer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            let product =
                u128::from(self.0 ^ u64::from_le_bytes(word) ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
            self.0 = (product >> 64) as u64 ^ product as u64;
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
