//! Probing and shaving on any domain, for real and integer variables alike.

use contractors::bisection::{MOST_ROUNDS, Test, narrow_bounds};
use contractors::{Resolution, Tolerance};
use lattice_core::{Domain, Outcome, RealInterval, Sort, Variable};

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
    let mut quiet = 0;
    for &variable in variables.iter().cycle().take(variables.len().saturating_mul(MOST_ROUNDS)) {
        if quiet == variables.len() {
            break;
        }
        let before = domain.project_real(variable);
        let others = variables.iter().filter(|&&other| other != variable);
        let (width, tolerance) = match variable.sort() {
            Sort::Real => (
                resolution.width(before, others.map(|&other| domain.project_real(other))),
                Tolerance::new(1e-3),
            ),
            // A piece this narrow holds one integer at most.
            _ => (0.5, Tolerance::EXACT),
        };
        let shaved = narrow_bounds(before, width, &mut Probing { domain, variable })?;
        domain.embed_real(variable, shaved)?;
        quiet = if tolerance.is_progress(before, domain.project_real(variable)) { 0 } else { quiet + 1 };
    }
    Ok(())
}

struct Probing<'a, D> {
    domain: &'a mut D,
    variable: Variable,
}

impl<D: Domain> Test for Probing<'_, D> {
    fn narrow(&mut self, piece: RealInterval) -> RealInterval {
        if probe(self.domain, self.variable, piece) { piece } else { RealInterval::EMPTY }
    }

    /// A domain that is interrupted stops propagating, so its probes survive and the search ends by itself.
    fn is_interrupted(&mut self) -> bool {
        false
    }
}
