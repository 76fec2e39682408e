//! Makes one run of a comparison, on a domain or on a real system, and turns its outcome into measures.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use treillis::lattice_core::{BoxKind, Goal, Model, Optimum, Paving, RealBox, RealInterval, Sort};
use treillis::pc::Cancellation;
use treillis::real::{BranchAndBound, BranchAndPrune, System, SystemError};
use treillis::search::{Ending, Limit, Limits};

use crate::contender::{Contender, Engine, MakeContractor};
use crate::problem::{Family, Loaded};
use crate::record::{Measures, Objective, Run, RunStatus};
use crate::summary::{SearchSummary, best, ends};

/// A continuum of solutions would otherwise fill the memory with boxes.
const MOST_BOXES: usize = 1_000_000;
/// Boxes are saved, to be checked against other runs, if they have no more sides than this in all.
const SAVED_SIDES: usize = 4096;

pub(super) fn search(
    contender: &Contender,
    problem: Loaded,
    run: &Run,
    cancellation: &Cancellation,
) -> Result<Measures, String> {
    let Loaded { model, family, .. } = problem;
    let optimising = model.goal().objective().is_some();
    let known = Measures {
        maximize: matches!(model.goal(), Goal::Maximize(_)),
        approximate: family == Family::Discrete && model.scope().sorts().any(|sort| sort == Sort::Real),
        ..Measures::default()
    };
    let started = Instant::now();
    let time = Duration::try_from_secs_f64(run.time_limit).unwrap_or(Duration::MAX);
    let mut limits =
        Limits::new().with_time(time).starting_at(started).with_cancellation(cancellation.clone());
    let interrupt = limits.interrupt();
    if let Some(nodes) = run.node_limit {
        limits = limits.with_nodes(nodes);
    }
    if !optimising && !run.all_solutions {
        limits = limits.with_solutions(1);
    }
    let of_real = |paving: Result<Paving, SystemError>| {
        Ok(of_paving(
            &paving.map_err(|error| error.to_string())?,
            started.elapsed(),
            optimising,
            known.clone(),
        ))
    };
    let summary = match (&contender.engine, family) {
        (Engine::Contractor(make), _) => return of_real(pave(&**make, &model, &|| interrupt.is_due())),
        (Engine::BuiltIn(settings), Family::Real) => {
            let solver = settings.real_solver(run.seed).with_box_limit(MOST_BOXES);
            return of_real(solver.solve_until(&model, &|| interrupt.is_due()));
        }
        (Engine::Custom(custom), _) => custom.search(&model, limits, run.seed)?,
        (Engine::BuiltIn(settings), Family::Discrete) => {
            let summary = treillis::solve(model, &settings.configuration(run.seed), &limits, |_| {
                ControlFlow::Continue(())
            });
            let summary = summary.map_err(|error| error.to_string())?;
            SearchSummary {
                ending: summary.ending,
                objective: best(summary.objective.as_ref(), summary.real_objective),
                statistics: summary.statistics,
                preparation: summary.preparation,
                memory: [summary.propagator_memory, summary.domain_memory],
            }
        }
    };
    let mut measures = of_search(summary, optimising, known);
    if !measures.finished && interrupt.is_due() {
        // A search that is stopped inside a fixpoint may not have read its clock since it entered it.
        let unaccounted = (started.elapsed().as_secs_f64().min(run.time_limit) - measures.seconds).max(0.0);
        measures.seconds += unaccounted;
        measures.search_seconds += unaccounted;
    }
    Ok(measures)
}

fn of_search(summary: SearchSummary, optimising: bool, known: Measures) -> Measures {
    let SearchSummary { ending, objective, statistics, preparation, memory } = summary;
    let is_complete = ending == Some(Ending::Complete);
    let is_unbounded = ending.is_some_and(|ending| ending.is_unbounded());
    Measures {
        status: match (statistics.solutions, is_complete) {
            (0, true) => RunStatus::Unsatisfiable,
            (0, false) => RunStatus::Unknown,
            (_, true) if optimising => RunStatus::Optimal,
            _ => RunStatus::Satisfiable,
        },
        finished: is_complete || is_unbounded || ending == Some(Ending::Stopped(Limit::Solutions)),
        objective,
        solutions: statistics.solutions,
        seconds: (preparation + statistics.elapsed).as_secs_f64(),
        search_seconds: statistics.elapsed.as_secs_f64(),
        nodes: statistics.nodes,
        iterations: statistics.propagation.propagations + statistics.propagation.changes,
        propagations: Some(statistics.propagation.propagations),
        propagator_bytes: Some(memory[0] as u64),
        store_bytes: Some(memory[1] as u64),
        ..known
    }
}

fn pave(make: &MakeContractor, model: &Model, interrupt: &dyn Fn() -> bool) -> Result<Paving, SystemError> {
    if model.goal().objective().is_none() {
        let system = System::new(model)?;
        let mut search = BranchAndPrune::new(&system, make(&system)).with_box_limit(MOST_BOXES);
        search.run(interrupt);
        return Ok(search.finish());
    }
    let system = System::with_objective(model)?;
    let mut search = BranchAndBound::new(&system, make(&system))?;
    search.run(interrupt);
    let mut paving = search.finish();
    if let (Goal::Maximize(_), Some(Optimum::Minimum(opposite))) = (model.goal(), paving.optimum) {
        paving.optimum = Some(Optimum::Maximum(-opposite));
    }
    Ok(paving)
}

fn of_paving(paving: &Paving, time: Duration, optimising: bool, known: Measures) -> Measures {
    let is_proved =
        |found: &RealBox| matches!(found.kind(), BoxKind::Unique | BoxKind::Inner | BoxKind::Feasible);
    let solutions = paving.boxes.iter().filter(|found| is_proved(found)).count() as u64;
    let optimum = paving.optimum.map(|(Optimum::Minimum(value) | Optimum::Maximum(value))| value);
    let is_refuted = paving.boxes.is_empty() && optimum.is_none_or(RealInterval::is_empty);
    let sides: usize = paving.boxes.iter().map(|found| found.sides().len()).sum();
    let boxes = paving.boxes.iter().map(|found| (is_proved(found), found.sides().iter().map(ends).collect()));
    Measures {
        status: match (solutions, paving.is_complete) {
            (0, true) if is_refuted => RunStatus::Unsatisfiable,
            (0, _) => RunStatus::Unknown,
            (_, true) if optimising => RunStatus::Optimal,
            _ => RunStatus::Satisfiable,
        },
        finished: paving.is_complete,
        objective: optimum.filter(|_| solutions > 0).map(|value| Objective::Real(ends(&value))),
        solutions,
        seconds: time.as_secs_f64(),
        search_seconds: time.as_secs_f64(),
        nodes: paving.statistics.nodes,
        iterations: paving.statistics.work,
        boxes: (!optimising && sides <= SAVED_SIDES).then(|| boxes.collect()),
        ..known
    }
}
