//! Finds good solutions of a minimisation: by local search, by rounding whole variables, and then by a proof.

use lattice_core::RealInterval;

use super::escape::escapes_toward;
use super::local::{FAR, LocalSearch, norm, starting_point};
use super::recession::has_improving_ray;
use crate::interface::contractor::Contractor;
use crate::interface::effort::Effort;
use crate::proof::feasibility::PointFinder;
use crate::propagation::hull_consistency::HullConsistency;
use crate::system::definition::System;

/// Seeks a local minimum in a box, and proves that a solution lies next to it.
///
/// Whole variables are first taken as real, and then rounded a few at a time, with propagation in between.
///
/// ```
/// use contractors::{Descent, Effort, System};
/// use lattice_core::{Model, Terms};
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(0.0..=f64::INFINITY), model.real(0.0..=f64::INFINITY));
/// model.post((x * y).equals(4.0));
/// model.minimize(x + y);
/// let system = System::with_objective(&model)?;
/// let found = Descent::new(&system).find(system.domain(), None, f64::INFINITY, &mut Effort::new());
/// assert!(found.is_some_and(|sides| (sides[2].high() - 4.0).abs() < 1e-6));
/// # Ok::<(), contractors::SystemError>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "local search", alias = "diving")]
pub struct Descent {
    system: System,
    search: LocalSearch,
    propagation: HullConsistency,
    finder: PointFinder,
    /// How many starting points it has made up.
    turns: u64,
    /// Whether a ray improves every solution without end, once that has been asked.
    has_ray: Option<bool>,
}

impl Descent {
    /// Prepares for the constraints and the objective of `system`. Without an objective it seeks any solution.
    pub fn new(system: &System) -> Self {
        Self {
            system: system.clone(),
            search: LocalSearch::new(system.formulation()),
            propagation: HullConsistency::new(system),
            finder: PointFinder::new(system).tireless(),
            turns: 0,
            has_ray: None,
        }
    }

    /// A box like that of [`PointFinder::find`], sought within `sides`. Without a `start`, each call takes another.
    ///
    /// # Panics
    ///
    /// Panics unless `sides` and `start` have an entry for each side of the system.
    pub fn find(
        &mut self,
        sides: &[RealInterval],
        start: Option<&[f64]>,
        cutoff: f64,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        let mut point = start.map_or_else(|| starting_point(sides, self.turns), <[f64]>::to_vec);
        self.turns += u64::from(start.is_none());
        let (mut sides, origin) = (sides.to_vec(), point.clone());
        // A side that contraction has narrowed would stop the search short of the constraints that narrowed it.
        let mut room = self.system.domain().to_vec();
        loop {
            self.system.round(&mut sides).ok()?;
            (0..room.len())
                .filter(|&side| self.system.is_whole(side))
                .for_each(|side| room[side] = sides[side]);
            if start.is_none() && point == origin {
                self.search.run(&mut point, &sides, effort);
            }
            self.search.run(&mut point, &room, effort).filter(|&objective| objective < cutoff)?;
            if norm(&point) > 0.1 * FAR * (1.0 + norm(&origin)) {
                let found = self.run_away(&point, &origin, effort);
                return found.filter(|sides| sides.last().is_some_and(|objective| objective.high() < cutoff));
            }
            let distance = |side: usize| (point[side] - point[side].round()).abs();
            let mut open: Vec<usize> = (0..room.len())
                .filter(|&side| self.system.is_whole(side) && !room[side].is_point())
                .collect();
            if open.iter().all(|&side| distance(side) < 1e-9) {
                return self.finder.find(&point, cutoff, effort);
            }
            open.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let settled = open.iter().take_while(|&&side| distance(side) < 1e-3).count();
            for &side in open.iter().take(settled + (open.len() - settled).div_ceil(3)) {
                sides = self.fix(&sides, side, point[side], effort)?;
            }
        }
    }

    /// Fixes a whole variable on one side of a value, the nearer if propagation allows.
    fn fix(
        &mut self,
        sides: &[RealInterval],
        side: usize,
        value: f64,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        let nearest = value.round().max(sides[side].low()).min(sides[side].high());
        let step = if value < nearest { -1.0 } else { 1.0 };
        [nearest, nearest + step, nearest - step].into_iter().find_map(|whole| {
            let mut fixed = sides.to_vec();
            fixed[side] = RealInterval::point(whole).filter(|_| sides[side].contains(whole))?;
            self.propagation
                .contract(&mut fixed, effort)
                .and_then(|()| self.system.round(&mut fixed))
                .ok()?;
            Some(fixed)
        })
    }

    /// The search has run far away. Looks for a line on which it could go on for ever, and for any solution.
    fn run_away(
        &mut self,
        point: &[f64],
        origin: &[f64],
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        if escapes_toward(&self.system, point, norm(point), effort) {
            self.has_ray = Some(true);
        }
        [origin, point].into_iter().find_map(|start| self.finder.find(start, f64::INFINITY, effort))
    }

    /// Whether it can prove that the objective is unbounded if there is a solution at all. The proof is a ray in the
    /// variables that occur only linearly, or a line along which a search has run away.
    pub fn has_improving_ray(&mut self, effort: &mut Effort<'_>) -> bool {
        if self.has_ray.is_none() {
            let has_ray = has_improving_ray(&self.system, effort);
            self.has_ray = (has_ray || !effort.is_interrupted()).then_some(has_ray);
        }
        self.has_ray == Some(true)
    }
}
