//! Meta-search that the model states itself, through variables that the solver sets at each restart.
//!
//! It follows Dekker, Garcia de la Banda, Schutt, Stuckey and Tack, *Solver-Independent Large Neighbourhood Search*,
//! 2018. The search is a sequence of runs. Each starts from the root with those variables set, and ends at its first
//! solution, at its cutoff, or when its tree is exhausted. What a run refutes holds only under its own values, so it
//! leaves no nogood, and exhausting it proves nothing.
//!
//! To prove anything, a relaxed run now and then leaves those variables free. If that finds no solution, no run ever
//! will, and the search is complete. A solution that it does find is not given out.

use fastrand::Rng;
use lattice_core::{
    Assigned, Formula, Goal, Hull, Narrowing, OnRestart, RealInterval, SetInterval, Solution, Sort, Terms,
    Variable,
};
use pc::{Halt, Interrupt};

use crate::reals;
use crate::space::Space;

/// How a run ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RunEnd {
    Solved,
    CutOff,
    Exhausted,
}

/// What a run is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Run {
    /// The variables are set, and a solution is given out.
    Ordinary,
    /// The variables are free, and the run has a cutoff.
    Relaxed,
    /// The same without a cutoff, since ordinary runs can only repeat themselves.
    Last,
}

/// Variables with their values. `None` stands for a draw from an empty range.
type Assignment = Vec<(Variable, Option<Assigned>)>;

/// What the solver remembers from one run to the next.
pub(super) struct MetaSearch {
    actions: Vec<OnRestart>,
    /// For each action that copies a variable, the value to copy, once there is one.
    remembered: Vec<Option<Assigned>>,
    status: i64,
    /// What the last ordinary run started from, in the two stages of [`assign`](Self::assign).
    assignment: [Assignment; 2],
    /// `None` once the search is over.
    pub(super) run: Option<Run>,
    /// Whether a [`OnRestart::Complete`] has come true.
    pub(super) is_declared_complete: bool,
    /// The principal values of the last solution, if a marker was true in it.
    completing: Option<Assignment>,
    /// What the next solution must satisfy so as not to repeat the last, where there is no objective.
    pub(super) exclusion: Option<Formula>,
    /// How many ordinary runs have ended without a solution, and how many of those at their cutoff.
    pub(super) fruitless_runs: u64,
    pub(super) cutoffs: u64,
    /// A run that fails at once may do too little work for propagation to look at the clock.
    pub(super) interrupt: Interrupt,
}

impl MetaSearch {
    pub(super) fn new(actions: &[OnRestart], interrupt: Interrupt) -> Self {
        Self {
            actions: actions.to_vec(),
            remembered: vec![None; actions.len()],
            status: OnRestart::START,
            assignment: Default::default(),
            run: Some(Run::Ordinary),
            is_declared_complete: false,
            completing: None,
            exclusion: None,
            fruitless_runs: 0,
            cutoffs: 0,
            interrupt,
        }
    }

    /// Notes the last values at a node of an ordinary run.
    pub(super) fn observe(&mut self, space: &dyn Space, precision: f64) {
        for (action, remembered) in self.actions.iter().zip(&mut self.remembered) {
            let OnRestart::LastValue { of, .. } = *action else { continue };
            let value = match of.sort() {
                Sort::Integer => space.value(of).map(Assigned::Integer),
                Sort::Set => space.sets(of).value().map(Assigned::Set),
                _ => Some(space.reals(of))
                    .filter(|range| !range.is_empty() && !reals::is_open(*range, precision))
                    .map(Assigned::Real),
            };
            *remembered = value.or(remembered.take());
        }
    }

    /// Notes a solution. Solutions count as different if they differ on the `principal` variables.
    pub(super) fn found(
        &mut self,
        solution: &Solution,
        goal: &Goal,
        principal: &mut dyn Iterator<Item = Variable>,
        precision: f64,
    ) {
        let (principal, mut may_be_complete) = (principal.collect::<Vec<_>>(), false);
        for (action, remembered) in self.actions.iter().zip(&mut self.remembered) {
            match *action {
                OnRestart::Solution { of, .. } | OnRestart::LastValue { of, .. } => {
                    *remembered = solution.get(of).cloned()
                }
                OnRestart::Complete(marker) => may_be_complete |= solution.value(marker) != Some(0),
                _ => {}
            }
        }
        self.completing = may_be_complete.then(|| {
            let objective = goal.objective().map_or(Vec::new(), |term| term.expression().variables());
            principal
                .iter()
                .chain(&objective)
                .filter_map(|x| Some((*x, Some(solution.get(*x)?.clone()))))
                .collect()
        });
        let differs = |variable: Variable| match solution.get(variable)? {
            Assigned::Integer(value) => Some(variable.differs_from(value.clone())),
            Assigned::Set(value) => Some(variable.differs_from(value.clone())),
            Assigned::Real(range) => {
                let below = (range.low() - precision).next_down().max(f64::MIN);
                let above = (range.high() + precision).next_up().min(f64::MAX);
                Some(variable.at_most(below) | variable.at_least(above))
            }
            _ => None,
        };
        self.exclusion =
            goal.objective().is_none().then(|| Formula::any(principal.into_iter().filter_map(differs)));
    }

    /// Accepts a marker that was true in the last solution only if the principal values imply it. MiniZinc half
    /// reifies the condition, so search may have made it true for no reason. `space` is at the root of the run.
    pub(super) fn check_markers(&mut self, space: &mut dyn Space) {
        let Some(values) = self.completing.take() else { return };
        for action in &self.actions {
            let OnRestart::Complete(marker) = *action else { continue };
            space.push();
            let denied = assume(space, &values).and_then(|()| space.assume(marker, Narrowing::Exactly(0)));
            self.is_declared_complete |= denied.and_then(|()| space.propagate()) == Err(Halt::Failed);
            space.pop();
        }
    }

    pub(super) fn record(&mut self, end: RunEnd) {
        self.fruitless_runs += u64::from(end != RunEnd::Solved);
        self.cutoffs += u64::from(end == RunEnd::CutOff);
        self.status = match end {
            RunEnd::Solved => OnRestart::SATISFIED,
            RunEnd::CutOff => OnRestart::UNKNOWN,
            RunEnd::Exhausted => OnRestart::UNSATISFIABLE,
        };
    }

    /// Picks the values for the next ordinary run. Says whether that can do anything that the last has not.
    pub(super) fn draw(&mut self, rng: &mut Rng) -> bool {
        let (mut assignment, mut is_random) = ([Assignment::new(), Assignment::new()], false);
        for (action, remembered) in self.actions.iter().zip(&self.remembered) {
            let counts_runs = matches!(action, OnRestart::Status(_) | OnRestart::LastValue { .. });
            assignment[usize::from(!counts_runs)].extend(match action {
                OnRestart::Status(status) => Some((*status, Some(Assigned::Integer(self.status.into())))),
                OnRestart::Solution { into, .. } | OnRestart::LastValue { into, .. } => {
                    remembered.is_some().then(|| (*into, remembered.clone()))
                }
                OnRestart::UniformInteger(into, range) => {
                    is_random |= range.start() < range.end();
                    Some((
                        *into,
                        (!range.is_empty()).then(|| Assigned::Integer(rng.i64(range.clone()).into())),
                    ))
                }
                OnRestart::UniformReal(into, range) => {
                    is_random |= range.start() < range.end();
                    let (low, high, share) = (*range.start(), *range.end(), rng.f64());
                    let value = (low <= high).then(|| (low * (1.0 - share) + high * share).clamp(low, high));
                    Some((*into, value.and_then(RealInterval::point).map(Assigned::Real)))
                }
                _ => None,
            });
        }
        let is_same = std::mem::replace(&mut self.assignment, assignment) == self.assignment;
        is_random || !is_same || self.status != OnRestart::UNSATISFIABLE
    }

    /// Sets the variables at the root of an ordinary run. A failure shows when the root is visited.
    ///
    /// A model counts its runs by the status and the last values, and a neighbourhood often fails at once. So those
    /// two are propagated first, and the counter moves on even then.
    pub(super) fn assign(&mut self, space: &mut dyn Space, precision: f64) -> Result<(), Halt> {
        for stage in 0..2 {
            assume(space, &self.assignment[stage])?;
            space.propagate()?;
            self.observe(space, precision);
            self.is_declared_complete |= self.actions.iter().any(|action| {
                matches!(*action, OnRestart::Complete(marker) if space.value(marker).is_some_and(|value| value.signum() != 0))
            });
        }
        Ok(())
    }
}

fn assume(space: &mut dyn Space, assignment: &Assignment) -> Result<(), Halt> {
    assignment.iter().try_for_each(|(variable, value)| match value {
        Some(Assigned::Integer(value)) => space.assume_within(*variable, &Hull::point(value.clone()).into()),
        Some(Assigned::Real(range)) => space.assume_real(*variable, *range),
        Some(Assigned::Set(set)) => space.assume_set(*variable, &SetInterval::point(set)),
        _ => space.post(false.into()).map_err(|_| Halt::Failed),
    })
}
