//! Makes one run of a comparison, on a domain or on a real system, and turns its outcome into measures.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use treillis::lattice_core::{Assigned, BoxKind, Goal, Model, Optimum, Paving, RealBox, RealInterval, Sort};
use treillis::pc::Cancellation;
use treillis::real::{BranchAndBound, BranchAndPrune, System, SystemError};
use treillis::search::{Ending, Limit, Limits};
use treillis::{Configuration, Event, NamedDomain, Preparation, Summary};

use super::answers::{Answers, WrongAnswer};
use super::clock::Clock;
use crate::contender::{Contender, MakeContractor, Method};
use crate::problem::Loaded;
use crate::record::{Measures, Objective, Run, RunStatus};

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
    let method = contender.method(problem.family, run.seed)?;
    let mut answers = Answers::new(&problem)?;
    let model = problem.model;
    let optimising = model.goal().objective().is_some();
    let known = Measures { maximize: matches!(model.goal(), Goal::Maximize(_)), ..Measures::default() };
    let (time, started) =
        (Duration::try_from_secs_f64(run.time_limit).unwrap_or(Duration::MAX), Instant::now());
    let interrupt = Limits::new().with_time(time).with_cancellation(cancellation.clone()).interrupt();
    let mut of_real = |paving: Result<Paving, SystemError>| -> Result<_, String> {
        let (time, paving) = (started.elapsed(), paving.map_err(|error| error.to_string())?);
        let proved: Vec<&RealBox> = paving.boxes.iter().filter(|found| is_proved(found)).collect();
        Ok(answers
            .check_boxes(&proved, paving.optimum)
            .map(|()| of_paving(&paving, time, optimising, known.clone())))
    };
    let checked = match method {
        Method::OwnContractor(make) => of_real(pave(make, &model, &|| interrupt.is_due()))?,
        Method::ReadyMadeContractor(solver) => {
            of_real(solver.with_box_limit(MOST_BOXES).solve_until(&model, &|| interrupt.is_due()))?
        }
        Method::Domain(domain, mut configuration) => {
            configuration.preparation = run.preparation().unwrap_or(Preparation::AsWritten);
            let known =
                Measures { approximate: model.scope().sorts().any(|sort| sort == Sort::Real), ..known };
            let search = DomainSearch { domain, configuration: &configuration, run, answers: &mut answers };
            Clock::limit(time, cancellation, |clock, cancellation| {
                search.run(model, known, clock, cancellation)
            })?
        }
    };
    Ok(match checked {
        Ok(measures) => Measures { undecided_solutions: Some(answers.undecided()), ..measures },
        Err(WrongAnswer(fault)) => Measures { wrong_answer: true, ..Measures::failed(format!("it {fault}")) },
    })
}

struct DomainSearch<'a> {
    domain: &'a NamedDomain,
    configuration: &'a Configuration,
    run: &'a Run,
    answers: &'a mut Answers,
}

impl DomainSearch<'_> {
    fn run(
        self,
        model: Model,
        known: Measures,
        clock: &Clock,
        cancellation: &Cancellation,
    ) -> Result<Result<Measures, WrongAnswer>, String> {
        let Self { domain, configuration, run, answers } = self;
        let optimising = model.goal().objective().is_some();
        let mut limits = Limits::new().with_cancellation(cancellation.clone());
        // A real system is solved in full, as the contractors do.
        if let Some(nodes) = run.node_limit.filter(|_| !run.real) {
            limits = limits.with_nodes(nodes);
        }
        if !optimising && !run.all_solutions && !run.real {
            limits = limits.with_solutions(1);
        }
        let (mut checked, paused_before) = (Ok(()), clock.paused());
        let summary = domain.solve(model, configuration, &limits, |event| {
            if let Event::Solution(solution, summary) = event
                && answers.push(solution, best(summary))
            {
                checked = clock.pause(|| answers.check());
            }
            if checked.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let (elapsed, checking) = (clock.elapsed(), clock.paused() - paused_before);
        let is_stopped = cancellation.is_cancelled();
        if let Err(wrong) = checked.and_then(|()| clock.pause(|| answers.check())) {
            return Ok(Err(wrong));
        }
        let mut summary = summary.map_err(|error| error.to_string())?;
        summary.statistics.elapsed = summary.statistics.elapsed.saturating_sub(checking);
        let mut measures = of_search(&summary, optimising, known);
        if !measures.finished && is_stopped {
            // A search that is stopped inside a fixpoint may not have read its clock since it entered it.
            let unaccounted = (elapsed.as_secs_f64().min(run.time_limit) - measures.seconds).max(0.0);
            measures.seconds += unaccounted;
            measures.search_seconds += unaccounted;
        }
        Ok(Ok(measures))
    }
}

fn best(summary: &Summary) -> Option<Assigned> {
    summary.objective.clone().map(Assigned::Integer).or(summary.real_objective.map(Assigned::Real))
}

/// The bounds of an interval, with the largest doubles in place of the infinities that JSON lacks.
fn ends(side: &RealInterval) -> [f64; 2] {
    [side.low(), side.high()].map(|end| end.clamp(f64::MIN, f64::MAX))
}

fn is_proved(found: &RealBox) -> bool {
    matches!(found.kind(), BoxKind::Unique | BoxKind::Inner | BoxKind::Feasible)
}

fn of_search(summary: &Summary, optimising: bool, known: Measures) -> Measures {
    let Summary { ending, statistics, preparation, .. } = *summary;
    let objective = summary.objective.as_ref().map(|value| Objective::Integer(value.to_string()));
    let objective = objective.or(summary.real_objective.map(|value| Objective::Real(ends(&value))));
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
        nogoods: statistics.nogoods,
        iterations: statistics.propagation.propagations + statistics.propagation.changes,
        propagations: Some(statistics.propagation.propagations),
        propagator_bytes: Some(summary.propagator_memory as u64),
        store_bytes: Some(summary.domain_memory as u64),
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
