//! Probing and shaving on any domain, for real and integer variables alike.
//!
//! On a domain that propagates, shaving reaches the 3B-consistency of Lhomme, "Consistency techniques for numeric
//! CSPs" (1993).

use contractors::{Resolution, Shavable, Tolerance, shave_bounds};
use lattice_core::{Domain, Outcome, RealInterval, Sort, Variable};

/// Shaving goes on while a real bound moves by more than this share of its variable's width. A `Domain` has no
/// options, so this is the default of [`Options::real_progress`](crate::Options::real_progress).
const SHAVING_PROGRESS: f64 = 1e-3;

/// Whether `domain` survives when `variable` is restricted to `piece`. The domain is left as it was.
///
/// A [`Pc`](crate::Pc) propagates whatever is embedded in it, so this probes all its constraints.
pub fn probe<D: Domain>(domain: &mut D, variable: Variable, piece: RealInterval) -> bool {
    domain.save();
    let survives = domain.embed_real(variable, piece).is_ok();
    domain.restore();
    survives
}

/// Moves the bounds of integer and real `variables` inward until a [`probe`] of each bound survives.
///
/// An integer's bound is probed alone. For a real, `resolution` says how narrow the piece at the bound is.
/// Rounds go on until no integer bound moves, and no real one by more than a thousandth of the width.
/// Propagate first: pending changes do not outlive a probe.
///
/// # Errors
///
/// Fails if every value of a variable is refuted.
///
/// ```
/// use domains::{Interval, Store};
/// use lattice_core::{Domain, Model, Terms};
/// use pc::Pc;
/// use pc::real::{Resolution, shave};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=10), model.integer(0..=10));
/// model.post((x + y).equals(10) & (x - y).equals(2));
/// let mut pc = Pc::new(Store::<Interval>::new(), &model)?;
/// pc.propagate()?;
/// assert_eq!(pc.fixed(x), None);
/// assert!(shave(&mut pc, &[x, y], Resolution::Canonical).is_ok());
/// assert_eq!((pc.fixed(x), pc.fixed(y)), (Some(6), Some(4)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn shave<D: Domain>(domain: &mut D, variables: &[Variable], resolution: Resolution) -> Outcome {
    shave_bounds(&mut ProbedDomain { domain, variables }, resolution, Tolerance::new(SHAVING_PROGRESS))
}

/// Some variables of a domain. It needs no interruption of its own: a domain that is interrupted stops
/// propagating, so its probes survive and the shaving ends.
struct ProbedDomain<'a, D> {
    domain: &'a mut D,
    variables: &'a [Variable],
}

impl<D: Domain> Shavable for ProbedDomain<'_, D> {
    fn dimension(&self) -> usize {
        self.variables.len()
    }

    fn side(&self, index: usize) -> RealInterval {
        self.domain.project_real(self.variables[index])
    }

    fn probe(&mut self, index: usize, slice: RealInterval) -> bool {
        probe(self.domain, self.variables[index], slice)
    }

    fn narrow(&mut self, index: usize, side: RealInterval) -> Outcome {
        self.domain.embed_real(self.variables[index], side)
    }

    fn is_integer(&self, index: usize) -> bool {
        self.variables[index].sort() != Sort::Real
    }
}
