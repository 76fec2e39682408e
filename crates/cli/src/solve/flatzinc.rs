//! Searches a FlatZinc model, and passes each event to the report.

use std::ops::ControlFlow;
use std::sync::Mutex;

use treillis::Event;
use treillis::formats::flatzinc;
use treillis::parallel::Parallelism;
use treillis::search::Ending;

use super::assumptions::Assumptions;
use super::options::Solve;
use super::parallel::explain;
use super::report::{End, Report};
use crate::error::{Result, say};
use crate::settings::Chosen;
use crate::watchdog::{Watchdog, lock};

pub(super) fn solve(
    instance: flatzinc::Instance,
    options: &Solve,
    chosen: &Chosen<'_>,
    parallelism: &Parallelism<'_>,
    watchdog: &Watchdog,
    report: &Mutex<Report>,
) -> Result {
    let assumptions = Assumptions::of(&instance).filter(|_| parallelism.is_local());
    let (model, outputs) = instance.into_parts();
    let scope = model.scope().clone();
    let optimising = model.goal().objective().is_some();
    if !model.strategy().on_restart.is_empty() && parallelism.is_local() && !parallelism.is_sequential() {
        say("warning: with `on_restart`, each run depends on the one before, so the search uses one thread");
    }
    lock(report).begin(&model, outputs, options.is_streaming());

    let limits = match options.num_solutions {
        Some(count @ 1..) => watchdog.limits().with_solutions(count),
        None if !optimising && !options.all_solutions => watchdog.limits().with_solutions(1),
        _ => watchdog.limits(),
    };

    let mut written = Ok(());
    let result =
        chosen.domain.solve_in_parallel(model, &chosen.configuration, &limits, parallelism, |event| {
            if matches!(event, Event::Started(_)) && !parallelism.is_local() {
                // From here on, the process must not end before the checkpoint is saved.
                watchdog.disarm();
            }
            written = lock(report).observe(event);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
    watchdog.disarm();
    written?;
    let mut report = lock(report);
    match result {
        Ok(summary) => {
            report.observe(Event::Progress(&summary))?;
            if summary.ending == Some(Ending::Complete) && summary.statistics.solutions == 0 {
                report.core = assumptions.and_then(|assumptions| assumptions.core(chosen, watchdog.limits()));
            }
            Ok(report.finish(match summary.ending {
                Some(Ending::Complete) => End::Complete,
                _ if summary.is_unbounded() => End::Unbounded,
                _ => End::Stopped,
            })?)
        }
        Err(error) => {
            report.finish(End::Failed)?;
            let file = options.input.name();
            Err(explain(&file, error, |error| chosen.explain(&file, &scope, &error)))
        }
    }
}
