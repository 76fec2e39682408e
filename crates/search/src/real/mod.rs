//! Search over the reals: branch and prune for all solutions, branch and bound for the best.

mod accuracy;
mod clusters;
mod findings;
mod minimize;
mod prune;

pub use accuracy::{AccuracyError, Gap, Width};
use findings::Findings;
pub use minimize::BranchAndBound;
pub use prune::BranchAndPrune;

use lattice_core::RealInterval;
use pc::real::{Contractor, Cut, HullConsistency, System};

/// A search stops rather than hold more intervals than this, unless it is told otherwise.
const DEFAULT_CAPACITY: usize = 1 << 20;

/// Chooses cuts: as the contractor advises, else by smear, else on the widest side.
#[derive(Clone, Debug)]
struct Cutter {
    system: System,
    precision: f64,
    smear: Option<HullConsistency>,
}

impl Cutter {
    fn new(system: &System) -> Self {
        Self { system: system.clone(), precision: Width::default().get(), smear: None }
    }

    /// The side of an objective is never cut.
    fn choose(&mut self, contractor: &mut impl Contractor, sides: &[RealInterval]) -> Option<Cut> {
        let count = self.system.variables().len();
        let widest = Cut::widest(&sides[..count], self.precision)?;
        let is_allowed = |cut: &Cut| cut.side() < count;
        let advised = contractor.advise_cut(sides, self.precision).filter(is_allowed).or_else(|| {
            let smear = self.smear.get_or_insert_with(|| HullConsistency::new(&self.system));
            smear.advise_cut(sides, self.precision).filter(is_allowed)
        });
        Some(advised.unwrap_or(widest))
    }
}

fn overlaps(first: &[RealInterval], second: &[RealInterval]) -> bool {
    first.iter().zip(second).all(|(first, &second)| !first.intersection(second).is_empty())
}

fn hull<'a>(boxes: impl IntoIterator<Item = &'a Vec<RealInterval>>, dimension: usize) -> Vec<RealInterval> {
    let mut hull = vec![RealInterval::EMPTY; dimension];
    for sides in boxes {
        hull.iter_mut().zip(sides).for_each(|(hull, &side)| *hull = hull.hull(side));
    }
    hull
}
