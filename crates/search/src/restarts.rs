//! Returning to the root, and remembering what was already explored.

use lattice_core::{Domain, Failure, Narrowing, Outcome, Restarts, Variable};
use pc::{Context, Pc, Propagator, Reversible, Status};

use crate::decision::opposite;

/// The number of failures that the run after `run` restarts may take.
pub(crate) fn cutoff(restarts: Restarts, run: u64) -> u64 {
    let cutoff = match restarts {
        Restarts::Constant(scale) => scale,
        Restarts::Linear(scale) => scale.saturating_mul(run + 1),
        Restarts::Luby(scale) => scale.saturating_mul(luby(run + 1)),
        Restarts::Geometric { base, scale } => (scale as f64 * base.max(1.0).powf(run as f64)) as u64,
        _ => u64::MAX,
    };
    cutoff.max(1)
}

/// The term at `position`, counted from one, of 1, 1, 2, 1, 1, 2, 4, …
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

/// One step of the branch that a restart left.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) variable: Variable,
    pub(crate) narrowing: Narrowing,
    /// Whether the opposite was explored to the end. Then the step follows from the open steps before it.
    pub(crate) forced: bool,
}

impl Step {
    fn truth<D: Domain>(&self, domain: &D) -> Option<bool> {
        let (low, high) = (domain.lower(self.variable), domain.upper(self.variable));
        let is = |value: i64| match domain.contains(self.variable, value) {
            true => domain.fixed(self.variable).map(|_| true),
            false => Some(false),
        };
        match self.narrowing {
            Narrowing::AtLeast(value) => (low >= value || high < value).then_some(low >= value),
            Narrowing::AtMost(value) => (high <= value || low > value).then_some(high <= value),
            Narrowing::Exactly(value) => is(value),
            Narrowing::Without(value) => is(value).map(|equal| !equal),
            _ => None,
        }
    }
}

/// All the nogoods of one branch: each forced step holds if the open steps before it do.
pub(crate) struct Nogoods {
    steps: Vec<Step>,
    /// The steps before this position are true.
    settled: Reversible,
}

impl Nogoods {
    pub(crate) fn post<D: Domain>(pc: &mut Pc<D>, steps: Vec<Step>) {
        let mut variables: Vec<_> = steps.iter().map(|step| step.variable).collect();
        variables.sort_unstable();
        variables.dedup();
        let _ = pc.add(Self { steps, settled: Reversible::default() }, variables);
    }
}

impl<D: Domain> Propagator<D> for Nogoods {
    fn start(&mut self, _: &D, context: &mut Context) {
        self.settled = context.reversible(0);
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let start = context.get(self.settled) as usize;
        let (mut settled, mut premise) = (start, None::<&Step>);
        for (position, step) in self.steps.iter().enumerate().skip(start) {
            if step.forced && premise.is_none() {
                domain.narrow(step.variable, step.narrowing)?;
            }
            match (step.truth(domain), step.forced, premise) {
                (Some(true), ..) if position == settled => settled += 1,
                (Some(false), true, None) => return Err(Failure),
                (Some(false), true, Some(premise)) => {
                    opposite(premise.narrowing)
                        .map_or(Ok(()), |denial| domain.narrow(premise.variable, denial))?;
                    break;
                }
                (Some(false), false, None) if position == settled => return Ok(Status::Entailed),
                (None, false, None) => premise = Some(step),
                (None | Some(false), false, _) => break,
                _ => {}
            }
        }
        if settled != start {
            context.set(self.settled, settled as i64);
        }
        Ok(if settled == self.steps.len() { Status::Entailed } else { Status::Open })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_sequence_starts_as_published() {
        assert_eq!(
            (1..=15).map(super::luby).collect::<Vec<_>>(),
            [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
        );
    }
}
