//! The propagators of the global constraints.
//!
//! Like flat code they are generic over the domain and run on machine words: the compiler picks them only for a
//! lattice that holds bounds, and for arguments so small that the sum of all of them cannot overflow.
//!
//! A global is made of up to three kinds of part. A [`Reactor`] does the cheap work as each change is passed on.
//! A propagator runs from the queue. A [`Filter`] only adds strength to those, and so may be skipped.

mod alphabet;
mod argument;
mod circuit;
mod count;
mod cumulative;
mod disjunctive;
mod distinct;
mod energy;
mod extremum;
mod filter;
mod flags;
mod hall;
mod inverse;
mod lexicographic;
mod matching;
mod network;
mod quota;
mod rectangles;
mod regular;
mod table;
mod tally;

use lattice_core::{Domain, Outcome};

use crate::Context;
pub(crate) use circuit::{Chains, Reach};
pub(crate) use count::Count;
pub(crate) use cumulative::{Task, Timetable};
pub(crate) use disjunctive::{Disjunctive, Rules};
pub(crate) use distinct::{Distinct, Shift};
pub(crate) use energy::Energy;
pub(crate) use extremum::Extremum;
pub(crate) use filter::{Filter, Pace, Paced};
pub(crate) use hall::Hall;
pub(crate) use inverse::Inverse;
pub(crate) use lexicographic::Lexicographic;
pub(crate) use matching::{Flow, Matching};
pub(crate) use quota::Quota;
pub(crate) use rectangles::Rectangles;
pub(crate) use regular::Regular;
pub(crate) use table::{Columns, Pairs, Table};
pub(crate) use tally::{Limits, Tally};

/// A global that is whole in its watches and never enters the queue.
pub(crate) enum Reactor {
    Distinct(Distinct),
    Inverse(Inverse),
    Quota(Quota),
    Tally(Tally),
}

impl Reactor {
    /// Draws the consequences of a change to the argument at `position`.
    #[inline(never)]
    pub(crate) fn react<D: Domain>(
        &mut self,
        position: usize,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        match self {
            Self::Distinct(distinct) => distinct.react(position, domain, context),
            Self::Inverse(inverse) => inverse.react(position, domain, context),
            Self::Quota(quota) => quota.react(position, domain, context),
            Self::Tally(tally) => tally.react(position, domain, context),
        }
    }
}

/// Sorts an order that the last run left nearly sorted.
#[inline]
fn resort(order: &mut [u32], key: impl Fn(usize) -> i64) {
    if order.len() > 64 {
        return order.sort_unstable_by_key(|item| key(*item as usize));
    }
    for end in 1..order.len() {
        let (item, mut at) = (order[end], end);
        let own = key(item as usize);
        while at > 0 && key(order[at - 1] as usize) > own {
            order[at] = order[at - 1];
            at -= 1;
        }
        order[at] = item;
    }
}
