//! Checks contractors over the reals, where no oracle can enumerate: a solution is planted, and must survive.
//!
//! ```
//! use consistency::real::Planted;
//! use pc::real::Hc4;
//!
//! for seed in 0..20 {
//!     Planted::new(seed).check(Hc4::new)?;
//! }
//! # Ok::<(), consistency::real::Breach>(())
//! ```

mod planted;
mod precise;

use std::fmt;

use lattice_core::RealInterval;
use pc::real::{Contractor, Effort, System};

pub use planted::Planted;

/// A call in which a contractor lost the planted solution, or widened the box.
#[derive(Clone, Debug)]
#[doc(alias = "violation")]
#[doc(alias = "counterexample")]
pub struct Breach {
    planted: Box<Planted>,
    before: Vec<RealInterval>,
    after: Option<Vec<RealInterval>>,
}

impl Breach {
    /// The system and its solution.
    pub fn planted(&self) -> &Planted {
        &self.planted
    }

    /// The box that the contractor was given.
    pub fn before(&self) -> &[RealInterval] {
        &self.before
    }

    /// What it made of it, or `None` if it failed.
    pub fn after(&self) -> Option<&[RealInterval]> {
        self.after.as_deref()
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "with seed {}, the box {:?} ", self.planted.seed(), self.before)?;
        match &self.after {
            Some(after) => write!(formatter, "became {after:?}")?,
            None => write!(formatter, "was refuted")?,
        }
        write!(formatter, ", though {:?} satisfies", self.planted.point())?;
        let mut constraints = self.planted.model().constraints().iter();
        constraints.try_for_each(|constraint| write!(formatter, "\n  {:?}", constraint.formula.expression()))
    }
}

impl std::error::Error for Breach {}

/// A call is interrupted after asking this often, which is about 30,000 units of work. It must be right then too.
const MOST_POLLS: u32 = 3;

impl Planted {
    /// Runs the contractor that `make` builds on the domain, then on smaller boxes around the solution.
    ///
    /// # Errors
    ///
    /// Gives the first call that lost the solution or widened the box.
    pub fn check<C: Contractor>(&self, make: impl FnOnce(&System) -> C) -> Result<(), Breach> {
        let breach = |before, after| Breach { planted: Box::new(self.clone()), before, after };
        let system = System::new(self.model()).map_err(|_| breach(Vec::new(), None))?;
        let (mut contractor, mut sides) = (make(&system), system.domain().to_vec());
        for round in 0..3 {
            let (before, polls) = (sides.clone(), std::cell::Cell::new(0));
            let interrupt = || polls.replace(polls.get() + 1) >= MOST_POLLS;
            if contractor.contract(&mut sides, &mut Effort::interruptible(&interrupt)).is_err() {
                return Err(breach(before, None));
            }
            if !self.lies_in(&sides)
                || sides.iter().zip(&before).any(|(after, &before)| !after.is_subset(before))
            {
                return Err(breach(before, Some(sides)));
            }
            // The solution ends up in a corner, where a bound that is wrong by one double loses it.
            for (index, (side, &value)) in sides.iter_mut().zip(self.point()).enumerate() {
                let reach = side.width().min(10.0) / 8.0;
                let (below, above) = if round == 0 {
                    (reach, reach)
                } else if index % 2 == 0 {
                    (0.0, reach)
                } else {
                    (reach, 0.0)
                };
                *side = side.intersection(RealInterval::new(value - below, value + above).unwrap_or(*side));
            }
        }
        Ok(())
    }
}
