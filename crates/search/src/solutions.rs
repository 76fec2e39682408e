//! A search in progress, as an iterator.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

use lattice_core::{Assigned, Domain, Integer, RealInterval, Solution};

use crate::depth_first::DepthFirst;
use crate::limits::{Progress, RangeError, Statistics};

/// [`Solutions::advance`] returns at least once in this many nodes.
const NODES_PER_STEP: u64 = 1024;

/// A search in progress; see [`Solver::solutions`](crate::Solver::solutions).
///
/// It ends with a [`RangeError`] if part of the problem was beyond the domain's numbers, and otherwise with
/// `None`, after which [`Solver::ending`](crate::Solver::ending) says whether it was complete.
#[must_use = "nothing is searched until it is iterated"]
pub struct Solutions<'a, D: Domain> {
    search: DepthFirst<'a>,
    domain: PhantomData<&'a mut D>,
}

impl<'a, D: Domain> Solutions<'a, D> {
    pub(crate) fn new(search: DepthFirst<'a>) -> Self {
        Self { search, domain: PhantomData }
    }

    /// The counts so far.
    pub fn statistics(&self) -> Statistics {
        self.search.statistics()
    }

    /// The objective's value in the best solution so far.
    pub fn objective(&self) -> Option<&Integer> {
        self.search.state().best.as_ref()
    }

    /// The same for a real objective.
    pub fn real_objective(&self) -> Option<RealInterval> {
        self.search.state().best_real
    }

    /// The dual bound so far; see [`Solver::objective_bound`](crate::Solver::objective_bound).
    pub fn objective_bound(&self) -> Option<Assigned> {
        self.search.state().objective_bound()
    }

    /// Searches on for a short while, so that the caller can show progress between solutions.
    ///
    /// # Errors
    ///
    /// Fails, in place of [`Ending::Complete`](crate::Ending::Complete), if part of the problem was beyond the
    /// domain's numbers.
    pub fn advance(&mut self) -> Result<Progress, RangeError> {
        self.search.advance(NODES_PER_STEP)
    }
}

impl<D: Domain> Iterator for Solutions<'_, D> {
    type Item = Result<Solution, RangeError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.search.is_exhausted() {
            return None;
        }
        loop {
            match self.search.advance(u64::MAX) {
                Ok(Progress::Searching) => {}
                Ok(Progress::Solution(solution)) => return Some(Ok(solution)),
                Ok(Progress::Ended(_)) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl<D: Domain> FusedIterator for Solutions<'_, D> {}

impl<D: Domain> fmt::Debug for Solutions<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solutions").field("statistics", &self.statistics()).finish_non_exhaustive()
    }
}
