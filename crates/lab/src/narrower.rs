//! Propagation of one box after another, whatever does the work.

use std::time::{Duration, Instant};

use treillis::lattice_core::{Model, RealInterval, Variable};
use treillis::pc::{Halt, Interrupt};
use treillis::real::{Contractor, Effort, RealSolver, System};
use treillis::{Configuration, Remaining, Workbench};

use crate::Contender;
use crate::contender::Engine;
use crate::problem::{Family, Loaded};
use crate::side::{Left, Side};

/// No single propagation may take longer. What it has by then is still sound.
const PATIENCE: Duration = Duration::from_secs(1);

pub(crate) enum Narrower {
    Propagators(Workbench, Vec<Variable>),
    Contractor(Box<dyn Contractor + Send>),
}

pub(crate) struct Narrowing {
    pub(crate) left: Left,
    pub(crate) time: Duration,
    pub(crate) is_interrupted: bool,
}

impl Narrower {
    pub(crate) fn new(contender: &Contender, problem: &Loaded, seed: u64) -> Result<Self, String> {
        let model = &problem.model;
        match (&contender.engine, problem.family) {
            (Engine::BuiltIn(settings), Family::Discrete) => {
                Self::ready_made(model, &settings.configuration(seed))
            }
            (Engine::BuiltIn(settings), Family::Real) => {
                Ok(Self::Contractor(settings.real_solver(seed).fixpoint_contractor(&system(model)?)))
            }
            (Engine::Contractor(make), _) => Ok(Self::Contractor(make(&system(model)?))),
            (Engine::Custom(custom), _) => {
                let bench = custom.workbench(model).map_err(|error| error.to_string())?;
                Ok(Self::Propagators(bench, model.scope().variables().collect()))
            }
        }
    }

    /// The default configuration, as a search would run it.
    pub(crate) fn standard(problem: &Loaded) -> Result<Self, String> {
        match problem.family {
            Family::Discrete => Self::ready_made(&problem.model, &Configuration::default()),
            Family::Real => Ok(Self::Contractor(RealSolver::new().contractor(&system(&problem.model)?))),
        }
    }

    fn ready_made(model: &Model, configuration: &Configuration) -> Result<Self, String> {
        let bench = Workbench::new(model, configuration).map_err(|error| error.to_string())?;
        Ok(Self::Propagators(bench, model.scope().variables().collect()))
    }

    /// What is left of `sides`. It is met with them, so that no lattice is blamed for a hole in its input.
    pub(crate) fn narrow(&mut self, sides: &[Remaining], deadline: Instant) -> Narrowing {
        let deadline = deadline.min(Instant::now() + PATIENCE);
        let (left, time, is_interrupted): (Left, _, _) = match self {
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
                let mut intervals: Vec<RealInterval> = sides.iter().filter_map(Side::real).collect();
                let is_due = || Instant::now() >= deadline;
                let started = Instant::now();
                let outcome = contractor.contract(&mut intervals, &mut Effort::interruptible(&is_due));
                let time = started.elapsed();
                let left =
                    intervals.into_iter().zip(sides).map(|(left, side)| side.meet(&Remaining::Real(left)));
                (outcome.ok().map(|()| left.collect()), time, outcome.is_ok() && is_due())
            }
        };
        Narrowing { left: left.filter(|sides| !sides.iter().any(Side::is_empty)), time, is_interrupted }
    }
}

pub(crate) fn system(model: &Model) -> Result<System, String> {
    System::new(model).map_err(|error| error.to_string())
}
