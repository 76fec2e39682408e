//! Contractors as propagators.

use std::cell::RefCell;

use contractors::{Contractor, Effort, System};
use lattice_core::{Domain, Outcome, RealInterval};

use crate::context::Context;
use crate::propagator::{Cost, Propagator, Status};

/// Runs a contractor on any domain: projects the variables to a box, contracts it and embeds the result.
///
/// It adds strength to a [`Pc`](crate::Pc) that already has the model's constraints. Integer variables take
/// part through their real views. A result is embedded only if some bound moves by more than
/// [`Options::real_progress`](crate::Options::real_progress) of its width.
///
/// ```
/// use domains::Store;
/// use lattice_core::{Domain, Model, RealInterval, Terms};
/// use pc::Pc;
/// use pc::real::{BoxConsistency, Contracting, System};
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(-0.5..=2.5), model.real(0.5..=1.5));
/// model.post((x * (y - x)).equals(0.0));
/// let system = System::relaxation(&model)?;
/// let mut pc = Pc::new(Store::<RealInterval>::new(), &model)?;
/// pc.add(Contracting::new(&system, BoxConsistency::bisection(&system)), system.variables().to_vec())?;
/// pc.propagate()?;
/// assert!(pc.project_real(x).high() < 1.51);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Contracting<C> {
    system: System,
    contractor: C,
    sides: Vec<RealInterval>,
}

impl<C: Contractor> Contracting<C> {
    /// Wraps a contractor of `system`. Add it with the system's variables.
    pub fn new(system: &System, contractor: C) -> Self {
        Self { system: system.clone(), contractor, sides: Vec::new() }
    }
}

impl<D: Domain, C: Contractor + 'static> Propagator<D> for Contracting<C> {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        self.sides.clear();
        // Through the context, which adds what the lattice could not hold.
        self.sides
            .extend(self.system.variables().iter().map(|&variable| context.project_real(domain, variable)));
        self.sides.resize(self.system.dimension(), RealInterval::ENTIRE);
        let tolerance = context.options().real_progress;
        let context = RefCell::new(context);
        let interrupt = || context.borrow_mut().should_stop(10_000);
        self.contractor.contract(&mut self.sides, &mut Effort::interruptible(&interrupt))?;
        let context = context.into_inner();
        // Bounds that converge slowly would wake this propagator for ever, so a small gain is dropped.
        let mut pairs = self.system.variables().iter().zip(&self.sides);
        if pairs.any(|(&variable, &side)| tolerance.is_progress(context.project_real(domain, variable), side))
        {
            let mut pairs = self.system.variables().iter().zip(&self.sides);
            pairs.try_for_each(|(&variable, &side)| context.embed_real(domain, variable, side))?;
        }
        Ok(Status::Open)
    }

    fn cost(&self) -> Cost {
        Cost::Highest
    }
}
