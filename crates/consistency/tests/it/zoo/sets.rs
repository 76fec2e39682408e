//! Lattices of sets. An element is a family of subsets of {0, 1, 2}, with one more bit for all other sets.

use std::cell::Cell;

use lattice_core::{Hull, IntegerSet, Lattice, SetInterval, Sort, Value};

/// The subsets by size, and then as sorted lists. Each has the bit of its position.
const LENGTH_LEX: [&[i64]; 8] = [&[], &[0], &[1], &[2], &[0, 1], &[0, 2], &[1, 2], &[0, 1, 2]];
const OTHERS: u16 = 1 << 8;
const ALL: u16 = 2 * OTHERS - 1;

/// It is given a family that is not empty.
pub(crate) type Closure = fn(u16) -> u16;

thread_local! {
    static CLOSURE: Cell<Closure> = const { Cell::new(|family| family) };
}

pub(crate) fn choose(closure: Closure) {
    CLOSURE.set(closure);
}

pub(crate) fn length_lex(family: u16) -> u16 {
    (2 << family.ilog2()) - (1 << family.trailing_zeros())
}

pub(crate) fn constants(family: u16) -> u16 {
    if family.is_power_of_two() && family != OTHERS { family } else { ALL }
}

pub(crate) fn cardinalities(family: u16) -> u16 {
    [0b1, 0b1110, 0b111_0000, 0b1000_0000, OTHERS].into_iter().filter(|size| size & family != 0).sum()
}

pub(crate) fn top_and_bottom(_: u16) -> u16 {
    ALL
}

/// With `HOOKS` it opts in to a split and a pseudo-complement, which suit the lattice of all families alone.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Family<const HOOKS: bool>(u16);

fn subset(position: usize) -> IntegerSet {
    LENGTH_LEX[position].iter().copied().collect()
}

impl<const HOOKS: bool> Family<HOOKS> {
    fn around(family: u16) -> Self {
        Self(if family == 0 { 0 } else { CLOSURE.get()(family) })
    }

    fn first_and_rest(&self) -> Option<(Self, Self)> {
        let rest = self.0 & self.0.checked_sub(1)?;
        (rest != 0).then_some((Self(self.0 ^ rest), Self(rest)))
    }
}

impl<const HOOKS: bool> Lattice for Family<HOOKS> {
    const PSEUDO_COMPLEMENT: Option<fn(&Self) -> Self> =
        if HOOKS { Some(|own| Self(own.0 ^ ALL)) } else { None };
    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> =
        if HOOKS { Some(Self::first_and_rest) } else { None };

    fn top() -> Self {
        Self(ALL)
    }

    fn bottom() -> Self {
        Self(0)
    }

    fn meet(&self, other: &Self) -> Self {
        Self::around(self.0 & other.0)
    }

    fn join(&self, other: &Self) -> Self {
        Self::around(self.0 | other.0)
    }
}

impl<const HOOKS: bool> Value for Family<HOOKS> {
    const SORT: Sort = Sort::Set;
    type Integer = Hull;

    fn set_hull(&self) -> SetInterval {
        if self.0 & OTHERS != 0 {
            return SetInterval::top();
        }
        let members = (0..8).filter(|position| self.0 >> position & 1 == 1);
        members.fold(SetInterval::bottom(), |all, position| all.join(&SetInterval::point(&subset(position))))
    }

    fn meet_set(&self, interval: &SetInterval) -> Self {
        let listed =
            (0..8).filter(|position| self.0 >> position & 1 == 1 && interval.contains(&subset(*position)));
        let has_others = !interval.is_within(&SetInterval::subsets_of(&subset(7)));
        Self::around(
            listed.map(|position| 1 << position).sum::<u16>() | if has_others { self.0 & OTHERS } else { 0 },
        )
    }
}
