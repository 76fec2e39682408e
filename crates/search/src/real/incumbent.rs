//! The best solution that a minimisation has proved, and when and where it looks for a better one.

use lattice_core::{PavingStatistics, RealInterval};
use pc::real::{Descent, Effort, ExactTest, ExactVerdict, PointFinder, System};

use super::bisection::Sides;

/// Local search may take one part in so many of all work, before and after it has a first solution.
const PARTS: [u64; 2] = [3, 16];
/// The work that it may always spend on a first solution.
const ALLOWANCE: u64 = 200_000;

#[derive(Clone, Debug)]
pub(super) struct Incumbent {
    finder: PointFinder,
    descent: Descent,
    /// A box that holds a solution. Its last side is the objective.
    best: Option<Sides>,
    descents: u64,
    descent_work: u64,
}

impl Incumbent {
    pub(super) fn new(system: &System) -> Self {
        Self {
            finder: PointFinder::new(system),
            descent: Descent::new(system),
            best: None,
            descents: 0,
            descent_work: 0,
        }
    }

    pub(super) fn best(&self) -> Option<&Sides> {
        self.best.as_ref()
    }

    /// The minimum is at most this.
    pub(super) fn value(&self) -> f64 {
        self.best.as_ref().and_then(|best| best.last()).map_or(f64::INFINITY, |objective| objective.high())
    }

    /// Whether the minimum is known to be below every double. That is how a checkpoint records a ray.
    pub(super) fn is_unbounded(&self) -> bool {
        self.value() == f64::MIN
    }

    /// Takes a solution, and tells whether it is the best.
    pub(super) fn offer(&mut self, solution: Sides) -> bool {
        let is_better = solution.last().is_some_and(|objective| objective.high() < self.value());
        if is_better {
            self.best = Some(solution);
        }
        is_better
    }

    /// Looks for a better solution from a contracted box, and from the point that its contractor advises.
    pub(super) fn seek(
        &mut self,
        sides: &[RealInterval],
        advised: Option<&[f64]>,
        exact: &mut ExactTest,
        statistics: &PavingStatistics,
        effort: &mut Effort<'_>,
    ) {
        let mut take = |this: &mut Self, found: Option<Sides>, effort: &mut Effort<'_>| {
            found.is_some_and(|found| {
                exact.verdict(&found, effort) != ExactVerdict::Empty && this.offer(found)
            })
        };
        let moderate = |side: &RealInterval| {
            if side.is_bounded() { side.midpoint() } else { 0_f64.clamp(side.low(), side.high()) }
        };
        let is_narrow = sides.iter().rev().skip(1).all(|side| side.width() < 1e-6);
        let tries_centre = advised.is_none() || statistics.nodes % 4 == 1 || is_narrow;
        let centre: Option<Vec<f64>> = tries_centre.then(|| sides.iter().map(moderate).collect());
        let mut has_improved = false;
        for start in advised.into_iter().chain(centre.as_deref()) {
            let found = self.finder.find(start, self.value(), effort);
            has_improved |= take(self, found, effort);
        }
        let lower = sides.last().map_or(f64::NEG_INFINITY, |objective| objective.low());
        let budget = match self.best {
            None => statistics.work / PARTS[0] + ALLOWANCE,
            Some(_) if has_improved => statistics.work / PARTS[0],
            Some(_) => statistics.work / PARTS[1],
        };
        let is_settled = self.value() - lower <= 1e-7 * lower.abs().clamp(1.0, f64::MAX);
        if self.descent_work <= budget && !is_settled {
            let (earlier_work, best) = (effort.work(), self.best.as_ref().filter(|_| has_improved));
            let improved: Option<Vec<f64>> = best.map(|best| best.iter().map(moderate).collect());
            let start = improved.as_deref().or(advised.filter(|_| self.descents % 2 == 1));
            let found = self.descent.find(sides, start, self.value(), effort);
            take(self, found, effort);
            self.descents += 1;
            self.descent_work += effort.work() - earlier_work;
        }
        if lower == f64::NEG_INFINITY
            && let Some(objective) = self.best.as_mut().and_then(|best| best.last_mut())
            && self.descent.has_improving_ray(effort)
        {
            *objective = RealInterval::new(f64::NEG_INFINITY, f64::MIN).unwrap_or(*objective);
        }
    }
}
