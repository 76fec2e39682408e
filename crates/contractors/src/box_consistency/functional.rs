//! Box consistency of each constraint with respect to each of its variables.
//!
//! Benhamou, McAllester and Van Hentenryck define it in "CLP(Intervals) revisited" (1994). The search by bisection
//! is ZERO1 of van Emden (2001), and that with Newton steps is the constraint Newton method of Cruz (2015).

use lattice_core::{Outcome, RealInterval};

use super::outermost::{Resolution, narrow_bounds};
use super::projection::{Extension, Projection, ProjectionBuffers};
use crate::graph::constraint::Constraint;
use crate::graph::dag::GraphNode;
use crate::interface::contractor::Contractor;
use crate::interface::cut::Cut;
use crate::interface::effort::Effort;
use crate::interface::tolerance::Tolerance;
use crate::propagation::queue::{Order, PropagationQueue};
use crate::propagation::revise::NodeIntervals;
use crate::system::definition::System;

/// Functional box consistency: moves each bound of each variable inward to the first narrow piece on which a
/// constraint, evaluated with intervals for its other variables, may hold.
///
/// It overcomes repeated occurrences of the variable that it narrows, which HC4 cannot.
///
/// ```
/// use lattice_core::{Model, Terms};
/// use contractors::{BoxConsistency, Contractor, Effort, Extension, System};
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(-0.5..=2.5), model.real(0.5..=1.5));
/// model.post((x * (y - x)).equals(0.0));
/// let system = System::new(&model)?;
/// let mut sides = system.domain().to_vec();
/// let mut contractor = BoxConsistency::newton(&system, Extension::Natural);
/// assert!(contractor.contract(&mut sides, &mut Effort::new()).is_ok());
/// assert!(sides[0].low() > -1e-9 && sides[0].high() < 1.5 + 1e-9);
/// # Ok::<(), contractors::SystemError>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "BC3", alias = "BC4", alias = "ZERO1")]
pub struct BoxConsistency {
    system: System,
    newton: Option<Extension>,
    /// A constraint with the variable to narrow, or with `None` for an HC4 pass.
    operators: Vec<(usize, Option<usize>)>,
    /// The operators that read each variable.
    users: Vec<Vec<usize>>,
    order: Order,
    resolution: Resolution,
    tolerance: Tolerance,
    state: NodeIntervals,
    queue: PropagationQueue,
    buffers: ProjectionBuffers,
}

impl BoxConsistency {
    /// Finds the bounds by bisection alone: van Emden's ZERO1.
    pub fn bisection(system: &System) -> Self {
        Self::build(system, None, false)
    }

    /// Finds the bounds by bisection and interval Newton steps: the constraint Newton method.
    pub fn newton(system: &System, extension: Extension) -> Self {
        Self::build(system, Some(extension), false)
    }

    /// Chooses by the form of each constraint: HC4 for the variables that occur once in it, and the
    /// constraint Newton method for those that repeat.
    pub fn by_form(system: &System, extension: Extension) -> Self {
        Self::build(system, Some(extension), true)
    }

    fn build(system: &System, newton: Option<Extension>, by_form: bool) -> Self {
        let (mut operators, mut users) = (Vec::new(), vec![Vec::new(); system.dimension()]);
        let mut paths = vec![0; system.nodes().len()];
        for (index, constraint) in system.constraints().iter().enumerate() {
            let first = operators.len();
            let repeats = repeated_variables(system, constraint, &mut paths);
            if repeats.is_empty() || (by_form && repeats.contains(&false)) {
                operators.push((index, None));
            }
            let searched =
                constraint.variables().iter().zip(&repeats).filter(|&(_, &repeats)| repeats || !by_form);
            operators.extend(searched.map(|(&variable, _)| (index, Some(variable))));
            constraint
                .variables()
                .iter()
                .for_each(|&variable| users[variable].extend(first..operators.len()));
        }
        let (order, state, queue, buffers) = Default::default();
        let (system, resolution, tolerance) = (system.clone(), Resolution::Canonical, Tolerance::EXACT);
        Self { system, newton, operators, users, order, resolution, tolerance, state, queue, buffers }
    }

    /// Sets the order of the narrowings. The default is a queue.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Sets how finely bounds are sought. The default is canonical.
    #[must_use]
    pub fn with_resolution(self, resolution: Resolution) -> Self {
        Self { resolution, ..self }
    }

    /// Sets how much a variable must shrink to wake its constraints. The default is exact.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }
}

/// For each variable of a constraint, whether it occurs more than once. `paths` is scratch space for each node.
fn repeated_variables(system: &System, constraint: &Constraint, paths: &mut [u8]) -> Vec<bool> {
    constraint.tape.iter().for_each(|&position| paths[position] = 0);
    paths[constraint.root] = 1;
    for &position in constraint.operations().iter().rev() {
        for argument in system.nodes()[position].arguments() {
            paths[argument] = paths[argument].saturating_add(paths[position]);
        }
    }
    constraint.variables().iter().map(|&variable| paths[variable] > 1).collect()
}

impl Contractor for BoxConsistency {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.state.load(&self.system, sides)?;
        self.queue.restart(self.order, self.operators.len(), None);
        while let Some(operator) = self.queue.pop().filter(|_| !effort.is_interrupted()) {
            let (index, variable) = self.operators[operator];
            let constraint = &self.system.constraints()[index];
            if let Some(variable) = variable {
                let others = constraint.variables().iter().filter(|&&other| other != variable);
                let width = self.resolution.width(sides[variable], others.map(|&other| sides[other]));
                let (system, buffers) = (&self.system, &mut self.buffers);
                let mut projection =
                    Projection::new(system, constraint, (sides, variable), self.newton, buffers, effort);
                self.state.meet(variable, narrow_bounds(sides[variable], width, &mut projection)?)?;
            } else {
                effort.spend(3 * constraint.tape.len());
                self.state.revise(&self.system, constraint, |_| false)?;
            }
            for &side in constraint.variables() {
                let after = self.state.values[side];
                if self.tolerance.is_progress(std::mem::replace(&mut sides[side], after), after) {
                    self.users[side].iter().for_each(|&user| self.queue.push(user));
                }
            }
        }
        Ok(())
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        self.state.cut_at_gap(sides, precision)
    }
}
