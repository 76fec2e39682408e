//! Solves a real system and prints its boxes.

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};

use treillis::formats::{minibex, paving};
use treillis::lattice_core::{BoxKind, OpenGap, Paving, RealBox};
use treillis::parallel::Parallelism;

use super::options::Solve;
use super::parallel::explain;
use crate::error::{Error, Result, say};
use crate::progress::Progress;
use crate::watchdog::Watchdog;

pub(super) fn solve(
    instance: &minibex::Instance,
    options: &Solve,
    parallelism: &Parallelism<'_>,
    watchdog: &Watchdog,
) -> Result {
    let axes = options.plot.axes(instance.names())?;
    let mut solver = options.plot.coarsen(options.real.solver(options.random_seed as u64)?, instance.model());
    let box_limit = options.num_solutions.filter(|&count| count > 0);
    if let Some(count) = box_limit {
        solver = solver.with_box_limit(count.try_into().unwrap_or(usize::MAX));
    }
    let (interrupt, progress) = (watchdog.limits().interrupt(), RefCell::new(Progress::new(options.verbose)));
    let show = || progress.borrow_mut().report(|| "searching; Ctrl-C prints what is found".into());
    let result = if parallelism.is_sequential() {
        let stops = || {
            show();
            interrupt.is_due()
        };
        solver.solve_until(instance.model(), &stops).map_err(Into::into)
    } else {
        solver.solve_in_parallel(instance.model(), &watchdog.limits(), parallelism, |_| show())
    };
    progress.borrow_mut().clear();
    let file = options.input.name();
    let result = result.map_err(|error| explain(&file, error, |error| Error::about(&file, error)))?;
    match result.open_gap {
        Some(reason) => say(gap_warning(reason, interrupt.is_due())),
        None if !result.is_complete && !interrupt.is_due() && box_limit.is_none() => {
            say("warning: stopped to bound the memory that the boxes take; a larger --eps needs fewer");
        }
        None => {}
    }
    axes.map_or(Ok(()), |axes| options.plot.draw(&result, instance.names(), axes))?;
    if options.plot.takes_standard_output() {
        return Ok(());
    }
    let mut writer = BufWriter::new(io::stdout().lock());
    if options.json {
        paving::write_json(&mut writer, instance.names(), &result)?;
    } else {
        paving::write_table(&mut writer, instance.names(), &result)?;
        if options.statistics {
            writeln!(
                writer,
                "{} boxes contracted, {} units of work",
                result.statistics.nodes, result.statistics.work
            )?;
        }
    }
    Ok(writer.flush()?)
}

fn gap_warning(reason: OpenGap, is_interrupted: bool) -> String {
    let advice = match reason {
        OpenGap::Limit if !is_interrupted => " on memory; try a larger --gap",
        OpenGap::NoProvedPoint => "; the equations may be singular, or have no solution",
        OpenGap::NoFiniteBound => "; try bounds on the variables",
        OpenGap::Precision => "; try a smaller --eps or a larger --gap",
        _ => "",
    };
    format!("warning: the gap was not reached: {reason}{advice}")
}

/// The answer for a system that a limit kept from being read: all of it is pending.
pub(super) fn print_unread(json: bool) -> Result {
    let mut result = Paving::default();
    result.boxes.push(RealBox::new(BoxKind::Pending, []));
    match json {
        true => Ok(paving::write_json(&mut io::stdout(), &[] as &[String], &result)?),
        false => Ok(writeln!(io::stdout(), "Stopped while reading the file.")?),
    }
}
