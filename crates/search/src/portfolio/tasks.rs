//! Neighbourhoods of a schedule.
//!
//! A schedule gets no shorter while its tasks keep their starts. So the tasks that stay keep only their order on each
//! resource, as in Godard, Laborie and Nuijten, *Randomized Large Neighborhood Search for Cumulative Scheduling* (2005).

use std::collections::BTreeSet;
use std::rc::Rc;

use lattice_core::global::Global;
use lattice_core::{Expression, Hull, IntegerLattice, Model, Operator, Solution, Term, Terms, Variable};

use super::blocks::remove_stretch;
use super::neighbourhood::{Fragment, Neighbourhood};

/// A task is kept before at most so many others on one resource, so that the orders do not grow with the square of the tasks.
const MOST_SUCCESSORS: usize = 8;

/// One task on one resource.
struct Task {
    /// A variable of its start, by which the task is known on all resources.
    key: Variable,
    start: Term,
    duration: Term,
    demand: Option<Term>,
}

/// The tasks of each resource of a model.
pub(super) struct Resources(Vec<Vec<Task>>);

impl Resources {
    /// `None` if there is no task.
    pub(super) fn of(model: &Model) -> Option<Self> {
        let mut resources = Vec::new();
        for constraint in model.constraints() {
            let Some((Operator::Global(global), arguments)) = constraint.formula.expression().parts() else {
                continue;
            };
            // The arguments of each task, and the places of its duration and its demand among them.
            let (width, duration, demand) = match global {
                Global::Cumulative => (3, 1, Some(2)),
                Global::Disjunctive(_) => (2, 1, None),
                _ => continue,
            };
            let task = |parts: &[Expression]| {
                let term = |place: usize| Term::from(parts[place].clone());
                let key = *parts[0].variables().first()?;
                Some(Task { key, start: term(0), duration: term(duration), demand: demand.map(term) })
            };
            resources.push(arguments.chunks_exact(width).filter_map(task).collect::<Vec<_>>());
        }
        resources.iter().any(|tasks| tasks.len() > 1).then_some(Self(resources))
    }
}

fn value(term: &Term, solution: &Solution) -> Option<i64> {
    let of_variable = |variable| solution.value(variable).map_or(Hull::from(..), Hull::point);
    term.expression().hull(of_variable).value()?.to_i64()
}

/// Frees some tasks, and keeps the order of the others.
pub(super) struct Rescheduling {
    pub(super) resources: Rc<Resources>,
    /// Whether the free tasks are those of a window of time, and not any.
    pub(super) is_window: bool,
}

impl Rescheduling {
    fn staying(&self, fragment: &mut Fragment<'_>) -> BTreeSet<Variable> {
        let (solution, mut seen) = (fragment.solution(), BTreeSet::new());
        let mut tasks: Vec<_> =
            self.resources.0.iter().flatten().filter(|task| seen.insert(task.key)).collect();
        fragment.rng.shuffle(&mut tasks);
        if self.is_window {
            tasks.sort_by_cached_key(|task| value(&task.start, solution));
        }
        let free = fragment.share_of(tasks.len());
        remove_stretch(&mut tasks, free, fragment);
        tasks.iter().map(|task| task.key).collect()
    }
}

impl Neighbourhood for Rescheduling {
    fn choose(&mut self, fragment: &mut Fragment<'_>) {
        let (staying, solution, mut ordered) = (self.staying(fragment), fragment.solution(), BTreeSet::new());
        for tasks in &self.resources.0 {
            let mut spans = Vec::new();
            for task in tasks.iter().filter(|task| staying.contains(&task.key)) {
                fragment.work += 100;
                let sizes = || [&task.duration].into_iter().chain(&task.demand);
                sizes().flat_map(|size| size.expression().variables()).for_each(|x| fragment.keep(x));
                if sizes().all(|size| value(size, solution).is_some_and(|size| size > 0))
                    && let Some((start, duration)) =
                        value(&task.start, solution).zip(value(&task.duration, solution))
                {
                    spans.push((start, start.saturating_add(duration), task));
                }
            }
            spans.sort_by_key(|(start, ..)| *start);
            for (start, end, task) in &spans {
                // A task that starts after one of these has ended follows through that one.
                let mut first_end = i64::MAX;
                let later = &spans[spans.partition_point(|(start, ..)| start < end)..];
                for (next_start, next_end, next) in later.iter().take(MOST_SUCCESSORS) {
                    if *next_start >= first_end {
                        break;
                    }
                    first_end = first_end.min(*next_end);
                    if ordered.insert((task.key, next.key)) {
                        // Terms of another model are refused, which only leaves the neighbourhood larger.
                        let _ = fragment.require((&task.start + (end - start)).at_most(&next.start));
                    }
                }
            }
        }
    }
}
