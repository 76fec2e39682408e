//! Holds the solutions of a run, and the objectives that it claims for them, to the model as it is written.

use std::collections::HashMap;

use consistency::oracle::{Checker, Judgement};
use treillis::formats::paving::readable_interval;
use treillis::lattice_core::{Assigned, Optimum, RealBox, Solution};

use crate::problem::Loaded;

/// Solutions wait to be checked until they have so many values in all, so that checking seldom disturbs the caches.
const BATCH: usize = 1 << 16;
/// A message shows no more variables than this.
const SHOWN_VALUES: usize = 8;

/// What was wrong with an answer, as words that follow the contender's name.
pub(super) struct WrongAnswer(pub(super) String);

pub(super) struct Answers {
    checker: Checker,
    names: Vec<String>,
    lines: Vec<usize>,
    /// The constraints that have names, by their positions.
    labels: HashMap<usize, String>,
    /// The solutions that are yet to be checked, each with its objective if that is a new best.
    waiting: Vec<(Solution, Option<Assigned>)>,
    best: Option<Assigned>,
    undecided: u64,
}

impl Answers {
    pub(super) fn new(problem: &Loaded) -> Result<Self, String> {
        let checker = Checker::new(&problem.model).map_err(|error| error.to_string())?;
        let (names, lines) = (problem.names.clone(), problem.lines.clone());
        let model = &problem.model;
        let named = model
            .constraints()
            .iter()
            .enumerate()
            .filter(|(_, posted)| model.constraint_name(posted.tag()).is_some());
        let labels =
            named.map(|(position, posted)| (position, model.display(&posted.tag()).to_string())).collect();
        Ok(Self { checker, names, lines, labels, waiting: Vec::new(), best: None, undecided: 0 })
    }

    /// Takes a solution and the best objective so far, and says whether it is time to [`check`](Self::check).
    pub(super) fn push(&mut self, solution: Solution, best: Option<Assigned>) -> bool {
        // Under a meta-search, a solution need not improve on the best.
        let claim = best.clone().filter(|_| best != self.best);
        self.best = best;
        self.waiting.push((solution, claim));
        self.waiting.len() * self.names.len().max(1) >= BATCH
    }

    /// Checks the solutions that wait.
    pub(super) fn check(&mut self) -> Result<(), WrongAnswer> {
        for (solution, claim) in std::mem::take(&mut self.waiting) {
            self.check_values(&solution.into_iter().collect::<Vec<_>>())?;
            let (Some(claim), Ok(value)) = (claim, self.checker.objective()) else { continue };
            let agrees = match (&claim, &value) {
                (Assigned::Real(claim), Some(Assigned::Real(value))) => {
                    !claim.intersection(*value).is_empty()
                }
                _ => Some(&claim) == value.as_ref(),
            };
            if !agrees {
                let (claim, value) = (describe(&claim), value.as_ref().map_or("undefined".into(), describe));
                return Err(WrongAnswer(format!(
                    "claims the objective {claim} for a solution where it is {value}"
                )));
            }
        }
        Ok(())
    }

    /// Checks the boxes that are said to hold a solution, and that they bear out the enclosure of the optimum: no box
    /// beats it, and one reaches it.
    pub(super) fn check_boxes(
        &mut self,
        proved: &[&RealBox],
        optimum: Option<Optimum>,
    ) -> Result<(), WrongAnswer> {
        let mut is_reached = proved.is_empty();
        let refusal = |optimum: Optimum, fault: &str| {
            WrongAnswer(format!("puts the optimum in {}, {fault}", readable_interval(optimum.enclosure())))
        };
        for found in proved {
            self.check_values(&found.sides().iter().copied().map(Assigned::Real).collect::<Vec<_>>())?;
            let (Some(optimum), Ok(Some(Assigned::Real(value)))) = (optimum, self.checker.objective()) else {
                is_reached = true;
                continue;
            };
            let (value, least) = match optimum {
                Optimum::Minimum(least) => (value, least),
                Optimum::Maximum(most) => (-value, -most),
            };
            if value.high() < least.low() {
                return Err(refusal(optimum, "which one of its own solutions beats"));
            }
            is_reached |= value.low() <= least.high();
        }
        optimum
            .filter(|_| !is_reached)
            .map_or(Ok(()), |optimum| Err(refusal(optimum, "which none of its solutions reaches")))
    }

    /// The solutions that were neither confirmed nor refuted.
    pub(super) fn undecided(&self) -> u64 {
        self.undecided
    }

    fn check_values(&mut self, values: &[Assigned]) -> Result<(), WrongAnswer> {
        let (indices, broken) = match self.checker.check(values) {
            Judgement::OutsideDeclaration(index) => (vec![index], "its declaration".into()),
            Judgement::Breaks(position) => (
                self.checker.variables_of(position),
                match (self.labels.get(&position), self.lines.get(position)) {
                    (Some(name), Some(line)) => format!("the constraint {name} on line {line}"),
                    (Some(name), None) => format!("the constraint {name}"),
                    (None, Some(line)) => format!("the constraint on line {line}"),
                    (None, None) => format!("constraint number {}", position + 1),
                },
            ),
            judgement => {
                self.undecided += u64::from(judgement != Judgement::Confirmed);
                return Ok(());
            }
        };
        let assignment = |index: &usize| match values.get(*index) {
            Some(value) => format!("{} = {}", self.names[*index], describe(value)),
            None => format!("no value for {}", self.names[*index]),
        };
        let mut shown: Vec<String> = indices.iter().take(SHOWN_VALUES).map(assignment).collect();
        shown.extend((indices.len() > SHOWN_VALUES).then(|| "...".into()));
        let with = if shown.is_empty() { String::new() } else { format!(" with {}", shown.join(", ")) };
        Err(WrongAnswer(format!("gives a solution{with}, which breaks {broken}")))
    }
}

fn describe(value: &Assigned) -> String {
    match value {
        Assigned::Integer(value) => value.to_string(),
        Assigned::Real(enclosure) => readable_interval(*enclosure),
        Assigned::Set(members) => members.to_string(),
        _ => format!("{value:?}"),
    }
}
