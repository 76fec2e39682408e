//! Propagation of one box after another, by propagators on a domain or by a contractor.

use std::time::{Duration, Instant};

use treillis::lattice_core::{Model, RealInterval, Variable};
use treillis::pc::{Halt, Interrupt};
use treillis::real::{Contractor, Effort, RealSolver, System};
use treillis::{Configuration, NamedDomain, Remaining, Workbench};

use crate::contender::{Contender, Method};
use crate::problem::Loaded;
use crate::variable_domain::{Fixpoint, VariableDomain};

/// No single propagation may take longer. What it has by then is still sound.
const TIME_LIMIT: Duration = Duration::from_secs(1);

/// A contender that is loaded with a problem.
pub(crate) enum BoxPropagator {
    Propagators(Workbench, Vec<Variable>),
    Contractor(Box<dyn Contractor + Send>),
}

pub(crate) struct TimedFixpoint {
    pub(crate) left: Fixpoint,
    pub(crate) time: Duration,
    pub(crate) is_interrupted: bool,
}

impl BoxPropagator {
    pub(crate) fn new(contender: &Contender, problem: &Loaded, seed: u64) -> Result<Self, String> {
        let model = &problem.model;
        match contender.method(problem.family, seed)? {
            Method::Domain(domain, configuration) => Self::on_domain(domain, model, &configuration),
            Method::ReadyMadeContractor(solver) => {
                Ok(Self::Contractor(solver.fixpoint_contractor(&system(model)?)))
            }
            Method::OwnContractor(make) => Ok(Self::Contractor(make(&system(model)?))),
        }
    }

    /// The default contractor, as a search would run it.
    pub(crate) fn default_contractor(model: &Model) -> Result<Self, String> {
        Ok(Self::Contractor(RealSolver::new().contractor(&system(model)?)))
    }

    pub(crate) fn on_domain(
        domain: &NamedDomain,
        model: &Model,
        configuration: &Configuration,
    ) -> Result<Self, String> {
        let bench = domain.workbench(model, configuration).map_err(|error| error.to_string())?;
        Ok(Self::Propagators(bench, model.scope().variables().collect()))
    }

    /// Propagates the box `sides`. The result is intersected with the box, so that a lattice that cannot hold a hole
    /// of its input is not counted as weaker for it.
    pub(crate) fn propagate(&mut self, sides: &[Remaining], deadline: Instant) -> TimedFixpoint {
        let deadline = deadline.min(Instant::now() + TIME_LIMIT);
        let (left, time, is_interrupted): (Fixpoint, _, _) = match self {
            Self::Propagators(bench, variables) => {
                bench.set_interrupt(Interrupt::new().with_deadline(deadline));
                bench.save();
                let started = Instant::now();
                let confined = variables.iter().zip(sides).try_for_each(|(x, side)| bench.confine(*x, side));
                let halt = confined.and_then(|()| bench.propagate()).err();
                let time = started.elapsed();
                let left = variables.iter().zip(sides).map(|(x, side)| side.meet(&bench.remaining(*x)));
                let left = (halt != Some(Halt::Failed)).then(|| left.collect());
                bench.restore();
                (left, time, halt == Some(Halt::Interrupted))
            }
            Self::Contractor(contractor) => {
                let mut intervals: Vec<RealInterval> =
                    sides.iter().filter_map(VariableDomain::real).collect();
                let is_due = || Instant::now() >= deadline;
                let started = Instant::now();
                let outcome = contractor.contract(&mut intervals, &mut Effort::interruptible(&is_due));
                let time = started.elapsed();
                let left =
                    intervals.into_iter().zip(sides).map(|(left, side)| side.meet(&Remaining::Real(left)));
                (outcome.ok().map(|()| left.collect()), time, outcome.is_ok() && is_due())
            }
        };
        TimedFixpoint {
            left: left.filter(|sides| !sides.iter().any(VariableDomain::is_empty)),
            time,
            is_interrupted,
        }
    }
}

pub(crate) fn system(model: &Model) -> Result<System, String> {
    System::new(model).map_err(|error| error.to_string())
}
