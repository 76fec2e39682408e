//! The short nogoods that the threads of a portfolio pass to each other, as in Hamadi, Jabbour and Sais, *ManySAT: a
//! Parallel SAT Solver* (2009).

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use lattice_core::Atom;

/// A thread that is further behind than so many nogoods misses some, which costs only time.
const CAPACITY: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Exchange(Mutex<Log>);

#[derive(Default)]
struct Log {
    /// The latest nogoods, and how many there have been in all.
    latest: VecDeque<Vec<Atom>>,
    count: usize,
}

impl Exchange {
    /// Gives the nogoods that came after the first `seen`, and adds a thread's `own`.
    pub(super) fn trade(&self, seen: &mut usize, own: Vec<Vec<Atom>>) -> Vec<Vec<Atom>> {
        let log = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let others =
            log.latest.range(log.latest.len().saturating_sub(log.count - *seen)..).cloned().collect();
        log.count += own.len();
        log.latest.extend(own);
        log.latest.drain(..log.latest.len().saturating_sub(CAPACITY));
        *seen = log.count;
        others
    }
}

#[cfg(test)]
mod tests {
    use lattice_core::{Atom, Model};

    #[test]
    fn a_thread_gets_the_nogoods_of_the_others_once() {
        let x = Model::new().integer(0..=9);
        let nogoods =
            |values: &[i64]| values.iter().map(|value| vec![Atom::at_least(x, *value)]).collect::<Vec<_>>();
        let (exchange, [mut first, mut second]) = (super::Exchange::default(), [0; 2]);
        assert_eq!(exchange.trade(&mut first, nogoods(&[1, 2])), nogoods(&[]));
        assert_eq!(exchange.trade(&mut second, nogoods(&[3])), nogoods(&[1, 2]));
        assert_eq!(exchange.trade(&mut first, nogoods(&[])), nogoods(&[3]));
        assert_eq!(exchange.trade(&mut first, nogoods(&[4; 5000])), nogoods(&[]));
        assert_eq!(exchange.trade(&mut second, nogoods(&[])).len(), super::CAPACITY);
    }
}
