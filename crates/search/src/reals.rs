//! When a real variable counts as fixed, and what it takes to improve on one.

use lattice_core::{Expression, Goal, Model, RealInterval, Sort, Variable};
use pc::real::{Adaptive, Contracting, System};

/// The share of its size by which a solution must beat one whose objective is an exact fraction. With no gap at all,
/// rounding would keep bounds from refuting the nodes that can only equal it.
const EXACT_GAP: f64 = 1e-12;

/// Whether `range` is wider than `precision`, and is unbounded or has a double strictly inside.
pub(crate) fn is_open(range: RealInterval, precision: f64) -> bool {
    !range.is_bounded() || (range.width() > precision && range.low().next_up() < range.high())
}

/// The reals up to `cut`, or those from it on.
pub(crate) fn half_line(cut: f64, upward: bool) -> RealInterval {
    let (low, high) = if upward { (cut, f64::INFINITY) } else { (f64::NEG_INFINITY, cut) };
    RealInterval::new(low, high).unwrap_or(RealInterval::ENTIRE)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RealObjective {
    pub(crate) variable: Variable,
    pub(crate) is_maximized: bool,
}

impl RealObjective {
    pub(crate) fn of(goal: &Goal) -> Option<Self> {
        match goal.objective()?.expression() {
            Expression::Variable(variable) if variable.sort() == Sort::Real => {
                Some(Self { variable: *variable, is_maximized: matches!(goal, Goal::Maximize(_)) })
            }
            _ => None,
        }
    }

    /// By how much a solution must be better than one of this value. Rounding alone never makes one better.
    pub(crate) fn gap(value: RealInterval, precision: f64) -> f64 {
        precision.max(4.0 * f64::EPSILON) * value.magnitude().max(1.0)
    }

    /// The values that improve on `value`.
    pub(crate) fn better_than(self, value: RealInterval, precision: f64) -> RealInterval {
        let gap = Self::gap(value, precision);
        let cut = if self.is_maximized { value.high() + gap } else { value.low() - gap };
        // The reals go on past the last double.
        half_line(cut.clamp(f64::MIN, f64::MAX), self.is_maximized)
    }

    /// The same for a value that integers and literals fix exactly, to which the precision of boxes does not apply.
    pub(crate) fn better_than_exact(self, value: RealInterval, precision: f64) -> RealInterval {
        let gap = (EXACT_GAP * value.magnitude()).clamp(f64::MIN_POSITIVE, f64::MAX);
        let cut = if self.is_maximized { value.high() + gap } else { value.low() - gap };
        half_line(cut.clamp(f64::MIN, f64::MAX), self.is_maximized).hull(self.better_than(value, precision))
    }
}

/// A propagator that sees all real constraints at once, and its variables, if the reals are what makes the model hard.
/// One constraint at a time would need ever more boxes near an optimum as they get narrower, even if all is linear.
pub(crate) fn global_contractor(model: &Model) -> Option<(Contracting<Adaptive>, Vec<Variable>)> {
    /// The contractor reads every variable at every node.
    const MOST_VARIABLES: usize = 1000;
    let is_about_reals = RealObjective::of(model.goal()).is_some() || model.scope().sorts().eq([Sort::Real]);
    if !is_about_reals || model.scope().variables().len() > MOST_VARIABLES {
        return None;
    }
    let system = System::relaxation(model).ok()?;
    Some((Contracting::new(&system, Adaptive::new(&system)), system.variables().to_vec()))
}
