//! The watch lists: for each variable and kind of event, what must happen next.

use lattice_core::{Events, Variable};

use super::queue::PropagatorId;
use crate::Reversible;
use crate::propagators::specialised::{BarredValues, Index, Literal};

/// A reaction to an event. The cheapest constraints are stored in their watches, and never enter the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Watch {
    Wake(PropagatorId),
    Notify {
        propagator: PropagatorId,
        position: u32,
    },
    /// Subtracts `weight` from the margin of a pseudo-Boolean constraint, and wakes it if the margin is negative.
    TakeSlack {
        propagator: PropagatorId,
        margin: Reversible,
        weight: u32,
    },
    /// A literal of a binary clause became false, so this other one must be true.
    Assert(Literal),
    /// A literal of a ternary clause became false, so one of these two must be true.
    Either(Literal, Literal),
    /// The longer clauses of this list look for another literal to watch.
    Clauses(u32),
    AtLeast(Index, i64),
    AtMost(Index, i64),
    Exactly(Index, i64),
    Without(Index, i64),
    /// The other variable differs from this one's value plus an offset.
    Differ(Index, i64),
    /// The same on a lattice without holes, where a fixed side must be looked at again as the other one shrinks.
    Apart(Index, i64),
    /// Like `Differ`, but a value inside the other variable's bounds is remembered among its barred values.
    Bar(Index, BarredValues, i32),
    /// This variable's bounds step over its barred values.
    Skip(BarredValues),
    /// The other variable is at least this one's lower bound plus an offset.
    Raise(Index, i64),
    /// The other variable is at most this one's upper bound plus an offset.
    Lower(Index, i64),
    /// Like `Raise` while the literal is true. If that cannot hold, the literal is false.
    RaiseIf(Literal, Index, i32),
    /// The same for `Lower`.
    LowerIf(Literal, Index, i32),
    /// The second variable is at least the first plus an offset, from now on.
    Order(Index, Index, i32),
    BoundLiterals(u32),
    RemovalLiterals(u32),
    ValueLiterals(u32),
    /// Like `Demon`, but only while the bit of `position` is set in a cell.
    DemonWhile {
        cell: Reversible,
        demon: u32,
        position: u8,
    },
    /// Tells a global that its argument at `position` changed.
    Demon {
        demon: u32,
        position: u32,
    },
}

/// The lists of one variable, in the order in which they are visited.
#[derive(Clone, Copy)]
enum Kind {
    /// Fixed to 0. Literals wait for a fixing, which is reported once, and not for a bound: that may also have
    /// moved before the variable came down to 0..1.
    False,
    /// Fixed to 1.
    True,
    Fixed,
    Lower,
    Upper,
    Bounds,
    Any,
}

const KINDS: usize = 7;

/// One list of one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ListId(u32);

impl ListId {
    fn new(variable: impl Into<Index>, kind: Kind) -> Self {
        Self(KINDS as u32 * variable.into().0 + kind as u32)
    }

    /// The lists that cover `events`. A fixed variable has moved a bound, and anything is a change.
    pub(crate) fn covering(variable: Variable, events: Events) -> impl Iterator<Item = Self> {
        let has = |event| events.overlaps(event) && !events.overlaps(Events::ANY);
        let (lower, upper) = (has(Events::LOWER), has(Events::UPPER));
        let wanted = [
            (Kind::Fixed, has(Events::FIXED) && !(lower && upper)),
            (Kind::Lower, lower && !upper),
            (Kind::Upper, upper && !lower),
            (Kind::Bounds, lower && upper),
            (Kind::Any, events.overlaps(Events::ANY)),
        ];
        wanted.into_iter().filter(|(_, wanted)| *wanted).map(move |(kind, _)| Self::new(variable, kind))
    }

    pub(crate) fn fixed(variable: Index) -> Self {
        Self::new(variable, Kind::Fixed)
    }

    pub(crate) fn lower(variable: Index) -> Self {
        Self::new(variable, Kind::Lower)
    }

    pub(crate) fn upper(variable: Index) -> Self {
        Self::new(variable, Kind::Upper)
    }

    pub(crate) fn bounds(variable: Index) -> Self {
        Self::new(variable, Kind::Bounds)
    }

    pub(crate) fn any(variable: Index) -> Self {
        Self::new(variable, Kind::Any)
    }

    /// The list that is visited when `literal` becomes true.
    pub(crate) fn of(literal: Literal) -> Self {
        Self::new(literal.index(), if literal.is_positive() { Kind::True } else { Kind::False })
    }
}

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    length: u32,
}

/// All the lists in one pool. A full list moves to the end of the pool with twice the room.
#[derive(Default)]
pub(super) struct Watches {
    lists: Vec<[List; KINDS]>,
    rooms: Vec<[u32; KINDS]>,
    /// For each variable, a bit for each list that has ever had a watch.
    used: Vec<u8>,
    pool: Vec<Watch>,
}

impl Watches {
    pub(super) fn declare(&mut self, variable: Variable) {
        let length = self.lists.len().max(variable.index() + 1);
        self.lists.resize(length, Default::default());
        self.rooms.resize(length, [0; KINDS]);
        self.used.resize(length, 0);
    }

    /// A bit for each list of `variable` to visit after `events` left it with the lower bound `low`.
    #[inline(always)]
    pub(super) fn due(&self, variable: Variable, events: Events, low: i64) -> u8 {
        let bit = |event, kind| u8::from(events.overlaps(event)) << kind as u8;
        let due = bit(Events::FIXED, if low > 0 { Kind::True } else { Kind::False })
            | bit(Events::FIXED, Kind::Fixed)
            | bit(Events::LOWER, Kind::Lower)
            | bit(Events::UPPER, Kind::Upper)
            | bit(Events::BOUNDS, Kind::Bounds)
            | 1 << Kind::Any as u8;
        due & self.used[variable.index()]
    }

    #[inline(always)]
    pub(super) fn of(&self, variable: Variable, kind: usize) -> &[Watch] {
        let List { start, length } = self.lists[variable.index()][kind];
        &self.pool[start as usize..][..length as usize]
    }

    /// The place in the pool after the last watch of a list. A watch stays at its place even if the list moves.
    #[inline(always)]
    pub(super) fn end_of(&self, variable: Variable, kind: usize) -> u32 {
        let List { start, length } = self.lists[variable.index()][kind];
        start + length
    }

    /// Where the watches lie that see one of `events`, which concern the bounds of `variable`.
    pub(super) fn places(&self, variable: Index, events: Events) -> impl Iterator<Item = usize> + use<> {
        let (lists, due) = (self.lists[variable.0 as usize], self.due(variable.into(), events, 0));
        (0..KINDS).filter(move |kind| due >> kind & 1 == 1).flat_map(move |kind| {
            let List { start, length } = lists[kind];
            start as usize..(start + length) as usize
        })
    }

    pub(super) fn in_list(&self, id: ListId) -> &[Watch] {
        self.of(Index(id.0 / KINDS as u32).into(), id.0 as usize % KINDS)
    }

    pub(super) fn at(&self, place: usize) -> Watch {
        self.pool[place]
    }

    /// About the number of watches.
    pub(super) fn len(&self) -> usize {
        self.pool.len()
    }

    pub(super) fn variable_count(&self) -> usize {
        self.lists.len()
    }

    pub(super) fn degree(&self, variable: Variable) -> usize {
        self.lists
            .get(variable.index())
            .map_or(0, |lists| lists.iter().map(|list| list.length as usize).sum())
    }

    /// Appends watches to their lists. A large batch lays each list out exactly, in the order of the variables.
    pub(super) fn extend(&mut self, batch: &[(ListId, Watch)]) {
        let mut extra = Vec::new();
        if batch.len() > self.lists.len() / 8 {
            extra = vec![0; KINDS * self.lists.len()];
            batch.iter().for_each(|(list, _)| extra[list.0 as usize] += 1);
            self.pool.reserve(batch.len());
            for (list, extra) in extra.iter().enumerate() {
                self.make_room(ListId(list as u32), *extra);
            }
        }
        for (id, watch) in batch {
            self.make_room(*id, 1);
            let list = &mut self.lists.as_flattened_mut()[id.0 as usize];
            self.pool[(list.start + list.length) as usize] = *watch;
            list.length += 1;
            self.used[id.0 as usize / KINDS] |= 1 << (id.0 as usize % KINDS);
        }
        // Like watches side by side make the branch on their kind predictable.
        for (list, extra) in self.lists.as_flattened().iter().zip(extra) {
            self.pool[(list.start + list.length - extra) as usize..][..extra as usize].sort_unstable();
        }
    }

    fn make_room(&mut self, id: ListId, extra: u32) {
        let list = &mut self.lists.as_flattened_mut()[id.0 as usize];
        let room = &mut self.rooms.as_flattened_mut()[id.0 as usize];
        if list.length + extra > *room {
            let start = self.pool.len();
            *room = list.length + extra.max(list.length);
            self.pool.extend_from_within(list.start as usize..(list.start + list.length) as usize);
            self.pool.resize(start + *room as usize, Watch::Wake(0));
            list.start = start as u32;
        }
    }

    pub(super) fn remove_last(&mut self, id: ListId) {
        self.lists.as_flattened_mut()[id.0 as usize].length -= 1;
    }

    pub(super) fn memory(&self) -> usize {
        self.pool.len() * size_of::<Watch>() + self.lists.len() * size_of::<([List; KINDS], [u32; KINDS])>()
    }
}
