//! What the propagators of long constraints share: searches that resume where they last stopped.
//!
//! A search that goes round from its last find passes each place a bounded number of times along a branch, and needs
//! nothing restored on backtracking. See Gent, *Optimal Implementation of Watched Literals and More General
//! Techniques* (2013).

use lattice_core::Domain;

use super::literal::Operand;
use crate::Context;
use crate::words::Words;

/// From this many terms on, a constraint follows each change, and does not read all its terms at each run.
pub(crate) const LONG: usize = 512;

/// The next item that `is_wanted`, going round from `cursor`, which is left there. The first two are not looked at.
#[inline]
pub(super) fn find_round<T>(
    items: &[T],
    cursor: &mut usize,
    is_wanted: impl Fn(&T) -> bool,
) -> Option<usize> {
    let start = (*cursor).max(2);
    *cursor = (start..items.len()).chain(2..start).find(|place| is_wanted(&items[*place]))?;
    Some(*cursor)
}

/// Brings two open items to the front, and says whether there are two.
#[inline(never)]
pub(super) fn watch_two<T>(items: &mut [T], cursor: &mut usize, is_open: impl Fn(&T) -> bool) -> bool {
    (0..2).all(|front| {
        is_open(&items[front])
            || find_round(items, cursor, &is_open).map(|place| items.swap(front, place)).is_some()
    })
}

/// For each value of a result, the place in an array of the term that last supported it.
///
/// The places are guesses that are checked before use, so values may share one.
pub(crate) struct Supports {
    places: Box<[u32]>,
    /// The number of terms, which is also how many steps one check may take.
    length: usize,
}

impl Supports {
    pub(crate) fn new<D: Words + ?Sized>(result: Operand, length: usize, domain: &D) -> Self {
        let count = result.variable().map_or(1, |result| domain.count(result)).min(length as u64) as usize;
        Self { places: vec![0; 2 * count + 1].into(), length }
    }

    /// Goes round from the guess in `slot` to a term that `accepts`. `next` gives the first term that counts from a
    /// place on.
    #[inline]
    fn find(
        &mut self,
        slot: usize,
        steps: &mut usize,
        next: &impl Fn(usize) -> Option<(usize, Operand)>,
        accepts: impl Fn(Operand) -> bool,
    ) -> Option<Operand> {
        let guess = self.places[slot] as usize;
        let from = |start| std::iter::successors(next(start), |(place, _)| next(place + 1));
        let mut round =
            from(guess).chain(std::iter::once(0).flat_map(from).take_while(|(at, _)| *at < guess));
        let (place, term) = round.find(|(_, term)| {
            *steps += 1;
            accepts(*term)
        })?;
        self.places[slot] = place as u32;
        Some(term)
    }

    /// Whether each bound of `result` lies between the bounds of some term.
    pub(crate) fn cover_bounds<D: Domain>(
        &mut self,
        result: Operand,
        next: impl Fn(usize) -> Option<(usize, Operand)>,
        domain: &D,
        context: &mut Context,
    ) -> bool {
        let ((low, high), mut steps) = (result.bounds(domain), 0);
        let is_covered = [low, high].into_iter().enumerate().all(|(slot, bound)| {
            let spans = |term: Operand| term.low(domain) <= bound && bound <= term.high(domain);
            self.find(slot, &mut steps, &next, spans).is_some()
        });
        context.spend(steps);
        is_covered
    }

    /// Whether each value of `result` was found in some term. It gives up once a look at every term would be quicker.
    pub(crate) fn cover_values<D: Domain>(
        &mut self,
        result: Operand,
        next: impl Fn(usize) -> Option<(usize, Operand)>,
        domain: &D,
        context: &mut Context,
    ) -> bool {
        let (mut window, mut steps) = (Some(result.low(domain)), 0);
        'windows: while let Some(base) = window {
            let mut wanted = result.window(domain, base);
            while wanted != 0 {
                let value = base + i64::from(wanted.trailing_zeros());
                let slot = value.rem_euclid(self.places.len() as i64) as usize;
                match self.find(slot, &mut steps, &next, |term| term.contains(domain, value)) {
                    Some(term) if steps <= self.length => wanted &= !term.window(domain, base),
                    _ => break 'windows,
                }
            }
            window = result.variable().and_then(|result| domain.next_member(result, base + 64));
        }
        context.spend(steps);
        window.is_none()
    }
}
