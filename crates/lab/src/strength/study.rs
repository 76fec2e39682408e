//! The study of one problem: its boxes, its contenders and its reference.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use consistency::oracle::Oracle;
use treillis::{Catalogue, Remaining};

use super::boxes::{Boxes, Drawing, Plan};
use super::report::{Pair, Score, Study, Witness, WitnessSide};
use super::search::{ShortSearch, with_side};
use super::tally::{Cases, Tally};
use crate::contender::Contender;
use crate::error::contain;
use crate::maps::map_of;
use crate::problem::{Family, Loaded};
use crate::propagation::{BoxPropagator, TimedFixpoint};
use crate::variable_domain::{self, Fixpoint, VariableDomain, is_inside, slice};

/// Enumeration is dropped if it finishes on none of so many boxes.
const PILOT: u64 = 12;
/// Enumeration is not tried on more variables than this.
const MOST_ENUMERATED: usize = 500;
/// The time for shrinking all the witnesses of a study.
const SHRINKING: Duration = Duration::from_secs(2);

pub(super) struct StudyRunner<'a> {
    problem: &'a Loaded,
    pub(super) boxes: Boxes,
    contenders: Vec<Contender>,
    propagators: Vec<BoxPropagator>,
    /// The contenders that take no part, and why.
    refused: BTreeMap<String, String>,
    oracle: Option<Oracle>,
    search: ShortSearch<'a>,
    budget: u64,
    deadline: Instant,
}

/// A contender that has panicked on a box. Its state is then unknown, so it can take no further part.
pub(super) struct Casualty {
    pub(super) name: String,
    pub(super) cause: String,
}

/// Whose result a witness shows.
#[derive(Clone, Copy)]
enum Source {
    Contender(usize),
    Best,
}

impl<'a> StudyRunner<'a> {
    pub(super) fn new(
        problem: &'a Loaded,
        catalogue: &'a Catalogue,
        given: Vec<Contender>,
        mut refused: BTreeMap<String, String>,
        plan: &Plan,
        deadline: Instant,
    ) -> Result<Self, String> {
        let domains = variable_domain::declared(&problem.model);
        if let Some(empty) = domains.iter().position(VariableDomain::is_empty) {
            return Err(format!("the domain of {} is empty, so there is no sub-box", problem.names[empty]));
        }
        let mut search = ShortSearch::new(problem, catalogue)?;
        let samples = if problem.family == Family::Real { 200 } else { 2000 };
        let boxes = Boxes::new(domains, plan, samples, &mut search, deadline);
        let (mut contenders, mut propagators) = (Vec::new(), Vec::new());
        for contender in given {
            if refused.contains_key(contender.name()) {
                continue;
            }
            match contain(|| BoxPropagator::new(&contender, problem, plan.seed)) {
                Ok(propagator) => {
                    propagators.push(propagator);
                    contenders.push(contender);
                }
                Err(cause) => drop(refused.insert(contender.name().to_owned(), cause)),
            }
        }
        if contenders.is_empty() {
            let causes: Vec<String> =
                refused.iter().map(|(name, cause)| format!("{name}: {cause}")).collect();
            return Err(causes.join("; "));
        }
        let oracle = oracle(problem, &boxes.domains).filter(|oracle| {
            (0..boxes.count.min(PILOT)).any(|number| best(oracle, &boxes.get(number), plan.budget).is_some())
        });
        Ok(Self {
            problem,
            boxes,
            contenders,
            propagators,
            refused,
            oracle,
            search,
            budget: plan.budget,
            deadline,
        })
    }

    pub(super) fn configurations(&self) -> Vec<(&str, BTreeMap<String, String>)> {
        self.contenders
            .iter()
            .map(|contender| (contender.name(), contender.options(self.problem.family)))
            .collect()
    }

    fn propagate(
        &mut self,
        at: usize,
        sides: &[Remaining],
        deadline: Instant,
    ) -> Result<TimedFixpoint, Casualty> {
        contain(|| Ok(self.propagators[at].propagate(sides, deadline)))
            .map_err(|cause| Casualty { name: self.contenders[at].name().into(), cause })
    }

    /// Counts one more box, unless the time runs out first.
    pub(super) fn try_next(&mut self, tally: &mut Tally) -> Result<bool, Casualty> {
        let sides = self.boxes.get(tally.boxes);
        // The first to run finds the caches cold, so they take turns.
        let (count, deadline) = (self.propagators.len(), self.deadline);
        let first = (tally.boxes % count as u64) as usize;
        let mut results: Vec<_> = (0..count)
            .map(|turn| self.propagate((first + turn) % count, &sides, deadline))
            .collect::<Result<_, _>>()?;
        results.rotate_right(first);
        let enumerated = self.enumerate(&sides);
        let is_enumerated = enumerated.is_some();
        let best = enumerated.unwrap_or_else(|| {
            let common = results.iter().try_fold(sides.clone(), |common, result| {
                variable_domain::meet(&common, result.left.as_ref()?)
            });
            self.search.enclose(common?, &sides, deadline)
        });
        let is_in_time = Instant::now() < deadline;
        if is_in_time {
            tally.add(&sides, &results, &best, is_enumerated);
        }
        Ok(is_in_time)
    }

    fn enumerate(&self, sides: &[Remaining]) -> Option<Fixpoint> {
        best(self.oracle.as_ref()?, sides, self.budget)
    }

    pub(super) fn conclude(mut self, name: &str, tally: &Tally) -> Result<Study, Casualty> {
        let is_exhaustive = self.boxes.drawing == Drawing::All && tally.boxes == self.boxes.count;
        let shrink_until = (!is_exhaustive).then(|| Instant::now() + SHRINKING);
        let (mut configurations, mut pairs) = (Vec::new(), Vec::new());
        for (first, counts) in tally.contenders.iter().enumerate() {
            let own = Source::Contender(first);
            let lost = self.witness(counts.unsound, [own, Source::Best], shrink_until)?;
            let contender = &self.contenders[first];
            let options = contender.options(self.problem.family);
            configurations.push(Score::new(contender.name(), options, counts, tally, is_exhaustive, lost));
            for second in first + 1..tally.contenders.len() {
                let other = Source::Contender(second);
                let witnesses = [
                    self.witness(tally.ahead[first][second], [own, other], shrink_until)?,
                    self.witness(tally.ahead[second][first], [other, own], shrink_until)?,
                ];
                let names = [first, second].map(|at| self.contenders[at].name());
                pairs.push(Pair::new(names, [first, second], tally, is_exhaustive, witnesses));
            }
        }
        let cut = self
            .boxes
            .cut
            .iter()
            .map(|&at| (self.problem.names[at].clone(), self.boxes.domains[at].describe()));
        Ok(Study {
            problem: name.into(),
            error: None,
            drawing: self.boxes.drawing,
            boxes: tally.boxes,
            planned: self.boxes.count,
            infeasible: tally.infeasible,
            enumerated: tally.enumerated,
            reference_nodes: self.search.nodes,
            tolerance: self
                .boxes
                .domains
                .iter()
                .any(|side| side.real().is_some())
                .then_some(variable_domain::TOLERANCE),
            cut: map_of(cut),
            refused: self.refused,
            configurations,
            pairs,
        })
    }

    /// What two sources leave of a box, if the first removes something that the second keeps.
    fn separate(
        &mut self,
        sides: &[Remaining],
        sources: [Source; 2],
    ) -> Result<Option<[Fixpoint; 2]>, Casualty> {
        let [ahead, behind] = sources.map(|source| match source {
            Source::Contender(at) => Ok(Some(self.propagate(at, sides, Instant::now() + SHRINKING)?.left)),
            Source::Best => Ok(self.enumerate(sides)),
        });
        Ok(ahead?.zip(behind?).filter(|(ahead, behind)| !is_inside(behind, ahead, sides)).map(Into::into))
    }

    fn witness(
        &mut self,
        cases: Cases,
        sources: [Source; 2],
        shrink_until: Option<Instant>,
    ) -> Result<Option<Witness>, Casualty> {
        let Some((_, smallest)) = cases.smallest else { return Ok(None) };
        let mut sides = self.boxes.get(smallest);
        let Some(mut results) = self.separate(&sides, sources)? else { return Ok(None) };
        let has_time = || shrink_until.is_some_and(|deadline| Instant::now() < deadline);
        let mut is_shrinking = true;
        while std::mem::take(&mut is_shrinking) {
            for at in (0..sides.len()).take_while(|_| has_time()) {
                for part in smaller(&sides[at]) {
                    let candidate = with_side(&sides, at, part);
                    if let Some(found) = self.separate(&candidate, sources)? {
                        (sides, results, is_shrinking) = (candidate, found, true);
                        break;
                    }
                }
            }
        }
        let [ahead, behind] = results;
        let text = |left: &Fixpoint, at: usize| left.as_ref().map(|left| left[at].describe());
        let side = |at: usize| WitnessSide {
            variable: self.problem.names[at].clone(),
            given: sides[at].describe(),
            ahead: text(&ahead, at),
            behind: text(&behind, at),
        };
        Ok(Some(Witness { sides: (0..sides.len()).map(side).collect() }))
    }
}

/// The oracle of a problem on integers of moderate size. It is told the `domains` in which boxes are drawn, since it
/// orders the variables by their sizes.
fn oracle(problem: &Loaded, domains: &[Remaining]) -> Option<Oracle> {
    let mut model = (domains.len() <= MOST_ENUMERATED).then(|| problem.model.clone())?;
    for (variable, side) in problem.model.scope().variables().zip(domains) {
        model.set_values(variable, side.integers()?.clone());
    }
    Oracle::new(&model).ok()
}

/// The values of a box that are in a solution, if enumeration finds them within the budget.
fn best(oracle: &Oracle, sides: &[Remaining], budget: u64) -> Option<Fixpoint> {
    let sides: Vec<_> = sides.iter().map(|side| side.integers().cloned()).collect::<Option<_>>()?;
    let supports = oracle.supports(&sides, budget).ok()?;
    Some(supports.map(|all| all.into_iter().map(Remaining::Integer).collect()))
}

/// Parts of a side to try in its place. Reals have no smallest part, and are left alone.
fn smaller(side: &Remaining) -> Vec<Remaining> {
    let mut parts = Vec::from_iter(side.halves().filter(|_| side.real().is_none()).into_iter().flatten());
    if let Remaining::Integer(values) = side {
        let count = values.count();
        let trims =
            (2..64).map(|shift| (count >> shift, count >> (shift - 1))).take_while(|(_, double)| *double > 0);
        for trim in trims.map(|(trim, _)| trim.max(1)) {
            parts
                .extend([slice(values, trim, count), slice(values, 0, count - trim)].map(Remaining::Integer));
        }
    }
    parts
}
