//! HC4 as published: a propagation queue of constraints, each narrowed by HC4-revise.
//!
//! It follows Benhamou, Goualard, Granvilliers and Puget, "Revising hull and box consistency" (1999).

use lattice_core::{Outcome, RealInterval};

use super::queue::{Order, PropagationQueue};
use super::revise::NodeIntervals;
use crate::graph::primitive::Primitive;
use crate::interface::contractor::Contractor;
use crate::interface::cut::Cut;
use crate::interface::effort::Effort;
use crate::interface::tolerance::Tolerance;
use crate::system::definition::System;

/// HC4: evaluates each constraint upward, projects back down, and repeats for those whose variables changed.
///
/// It reaches the fixpoint of the [`Decomposition`](crate::Decomposition) without an auxiliary variable for each
/// operator: between two constraints it remembers only the variables and the shared subexpressions. Each operator
/// gives its tightest bounds. [`HullConsistency`](crate::HullConsistency) gives those up for speed.
///
/// ```
/// use contractors::{Contractor, Effort, Hc4, System};
/// use lattice_core::{Model, Terms};
///
/// let mut model = Model::new();
/// let x = model.real(0.0..=10.0);
/// model.post((x * x + 1.0).equals(10.0));
/// let system = System::new(&model)?;
/// let mut sides = system.domain().to_vec();
/// assert!(Hc4::new(&system).contract(&mut sides, &mut Effort::new()).is_ok());
/// assert_eq!((sides[0].low(), sides[0].high()), (3.0, 3.0));
/// # Ok::<(), contractors::SystemError>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "2B")]
pub struct Hc4 {
    system: System,
    order: Order,
    tolerance: Tolerance,
    /// For each node that is remembered, the constraints that use it.
    users: Vec<Vec<usize>>,
    state: NodeIntervals,
    queue: PropagationQueue,
    before: Vec<(usize, RealInterval)>,
}

impl Hc4 {
    /// Iterates from a queue to the exact fixpoint.
    pub fn new(system: &System) -> Self {
        let graph = system.primitive_graph();
        let mut parents: Vec<_> = (0..graph.nodes.len()).map(|node| graph.parents(node).len()).collect();
        system.constraints().iter().for_each(|constraint| parents[constraint.root] += 1);
        let mut users = vec![Vec::new(); parents.len()];
        for (index, constraint) in system.constraints().iter().enumerate() {
            let is_kept = |&&position: &&usize| match system.nodes()[position] {
                Primitive::Variable => true,
                Primitive::Constant(value) => !value.is_point() && parents[position] > 1,
                _ => parents[position] > 1,
            };
            constraint.tape.iter().filter(is_kept).for_each(|&position| users[position].push(index));
        }
        let (state, queue, before) = Default::default();
        Self {
            system: system.clone(),
            order: Order::Queue,
            tolerance: Tolerance::EXACT,
            users,
            state,
            queue,
            before,
        }
    }

    /// Sets the order in which constraints are revised.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Sets how much a variable must shrink to wake its constraints.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }
}

impl Contractor for Hc4 {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.state.load(&self.system, sides)?;
        self.queue.restart(self.order, self.system.constraint_count(), None);
        while let Some(index) = self.queue.pop().filter(|_| !effort.is_interrupted()) {
            let constraint = &self.system.constraints()[index];
            let is_kept = |position: usize| !self.users[position].is_empty();
            let kept = constraint.tape.iter().filter(|&&position| is_kept(position));
            self.before.clear();
            self.before.extend(kept.map(|&position| (position, self.state.values[position])));
            effort.spend(3 * constraint.tape.len());
            self.state.revise(&self.system, constraint, is_kept)?;
            for &(position, before) in &self.before {
                if self.tolerance.is_progress(before, self.state.values[position]) {
                    self.users[position].iter().for_each(|&user| self.queue.push(user));
                }
            }
        }
        self.state.store(sides);
        Ok(())
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        self.state.cut_at_gap(sides, precision)
    }
}
