//! Hull consistency on whole constraints.

use lattice_core::{Outcome, RealInterval};

use super::agenda::Agenda;
use super::revise::State;
use super::system::Step;
use super::{Contractor, Cut, Effort, Order, System, Tolerance};

/// HC4: evaluates each constraint upward, projects back down, and repeats for those whose variables changed.
///
/// It reaches the fixpoint of the [`Decomposition`](super::Decomposition) without an auxiliary variable for each
/// operator: between two constraints it remembers only the variables and the shared subexpressions.
#[derive(Clone, Debug)]
pub struct Hc4 {
    system: System,
    order: Order,
    tolerance: Tolerance,
    /// For each step that is remembered, the constraints that use it.
    users: Vec<Vec<usize>>,
    state: State,
    agenda: Agenda,
    before: Vec<(usize, RealInterval)>,
}

impl Hc4 {
    /// Iterates from a queue to the exact fixpoint.
    pub fn new(system: &System) -> Self {
        let mut parents = vec![0_usize; system.steps().len()];
        let roots = system.conditions().iter().map(|condition| condition.root);
        system
            .steps()
            .iter()
            .flat_map(|step| step.arguments())
            .chain(roots)
            .for_each(|step| parents[step] += 1);
        let mut users = vec![Vec::new(); parents.len()];
        for (index, condition) in system.conditions().iter().enumerate() {
            let is_kept = |&&position: &&usize| match system.steps()[position] {
                Step::Variable => true,
                Step::Constant(value) => !value.is_point() && parents[position] > 1,
                _ => parents[position] > 1,
            };
            condition.tape.iter().filter(is_kept).for_each(|&position| users[position].push(index));
        }
        let (state, agenda, before) = Default::default();
        Self {
            system: system.clone(),
            order: Order::Queue,
            tolerance: Tolerance::EXACT,
            users,
            state,
            agenda,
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
        self.agenda.restart(self.order, self.system.constraint_count(), None);
        while let Some(index) = self.agenda.pop().filter(|_| !effort.is_interrupted()) {
            let condition = &self.system.conditions()[index];
            let is_kept = |position: usize| !self.users[position].is_empty();
            let kept = condition.tape.iter().filter(|&&position| is_kept(position));
            self.before.clear();
            self.before.extend(kept.map(|&position| (position, self.state.values[position])));
            effort.spend(3 * condition.tape.len());
            self.state.revise(&self.system, condition, is_kept)?;
            for &(position, before) in &self.before {
                if self.tolerance.is_progress(before, self.state.values[position]) {
                    self.users[position].iter().for_each(|&user| self.agenda.push(user));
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
