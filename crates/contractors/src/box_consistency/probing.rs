//! Shaves the bounds of any variables whose slices can be probed.
//!
//! With propagation as the probe, this is the 3B-consistency of Lhomme, "Consistency techniques for numeric CSPs"
//! (1993).

use lattice_core::{Outcome, RealInterval};

use super::outermost::{Resolution, SliceTest, narrow_bounds};
use crate::interface::tolerance::{MOST_ROUNDS, Tolerance};

/// A slice this narrow holds one integer at most.
const INTEGER_SLICE: f64 = 0.5;

/// Variables whose slices can be probed, for [`shave_bounds`]. They are numbered from zero.
pub trait Shavable {
    /// The number of variables.
    fn dimension(&self) -> usize;

    /// The present interval of a variable.
    fn side(&self, index: usize) -> RealInterval;

    /// Whether a solution may remain when a variable is restricted to `slice`. It leaves every side as it was.
    fn probe(&mut self, index: usize, slice: RealInterval) -> bool;

    /// Restricts a variable to a part of its side. This may narrow the others too.
    ///
    /// # Errors
    ///
    /// Fails if that leaves no solution.
    fn narrow(&mut self, index: usize, side: RealInterval) -> Outcome;

    /// Whether a variable takes only whole values, so that each is probed alone. By default none does.
    fn is_integer(&self, index: usize) -> bool {
        let _ = index;
        false
    }

    /// Whether to stop with the bounds that have been reached. By default never.
    fn is_interrupted(&mut self) -> bool {
        false
    }
}

/// Moves each bound of each variable inward to the first slice whose probe survives.
///
/// It takes the variables in turn until none shrinks by more than `tolerance`, or for 2,000 rounds. `resolution`
/// says how narrow the slices are. Neither applies to an integer variable, whose bounds are sought exactly.
///
/// # Errors
///
/// Fails if every slice of a variable is refuted, or if narrowing it fails.
///
/// ```
/// use contractors::{Resolution, Shavable, Tolerance, shave_bounds};
/// use lattice_core::{Outcome, RealInterval};
///
/// /// One variable, with x · x = 2.
/// struct SquareRoot(RealInterval);
///
/// impl Shavable for SquareRoot {
///     fn dimension(&self) -> usize {
///         1
///     }
///     fn side(&self, _: usize) -> RealInterval {
///         self.0
///     }
///     fn probe(&mut self, _: usize, slice: RealInterval) -> bool {
///         (slice * slice).contains(2.0)
///     }
///     fn narrow(&mut self, _: usize, side: RealInterval) -> Outcome {
///         self.0 = side;
///         Ok(())
///     }
/// }
///
/// let mut x = SquareRoot(RealInterval::new(0.0, 10.0).unwrap());
/// assert!(shave_bounds(&mut x, Resolution::Absolute(1e-6), Tolerance::EXACT).is_ok());
/// assert!(x.0.contains(2_f64.sqrt()) && x.0.width() < 1e-5);
/// ```
pub fn shave_bounds(variables: &mut dyn Shavable, resolution: Resolution, tolerance: Tolerance) -> Outcome {
    let (dimension, mut unchanged) = (variables.dimension(), 0);
    for index in (0..dimension).cycle().take(dimension.saturating_mul(MOST_ROUNDS)) {
        if unchanged == dimension || variables.is_interrupted() {
            break;
        }
        let before = variables.side(index);
        let (width, tolerance) = if variables.is_integer(index) {
            (INTEGER_SLICE, Tolerance::EXACT)
        } else {
            let others = (0..dimension).filter(|&other| other != index).map(|other| variables.side(other));
            (resolution.width(before, others), tolerance)
        };
        let shaved = narrow_bounds(before, width, &mut ProbeTest { variables, index })?;
        variables.narrow(index, shaved)?;
        unchanged = if tolerance.is_progress(before, variables.side(index)) { 0 } else { unchanged + 1 };
    }
    Ok(())
}

/// Tests the slices of one variable by probing them.
struct ProbeTest<'a> {
    variables: &'a mut dyn Shavable,
    index: usize,
}

impl SliceTest for ProbeTest<'_> {
    fn narrow(&mut self, piece: RealInterval) -> RealInterval {
        if self.variables.probe(self.index, piece) { piece } else { RealInterval::EMPTY }
    }

    fn is_interrupted(&mut self) -> bool {
        self.variables.is_interrupted()
    }
}
