//! `treillis propagate --trace`.

use std::io::{self, BufWriter, Write};

use lab::{Problem, Trace};
use treillis::formats::minibex;
use treillis::real::{Decomposition, Order, RealSolver, System};

use crate::error::{Error, Result, say};
use crate::input::Opened;
use crate::settings::Chosen;
use crate::watchdog::Watchdog;

/// Traces the propagation of `source`, which can still be read afterwards. The trace is printed, or returned as
/// JSON for the document of the result.
pub(super) fn run(
    source: &mut Opened,
    chosen: &Chosen<'_>,
    real: &RealSolver,
    watchdog: &Watchdog,
    json: bool,
) -> Result<Option<String>> {
    let (name, text) = source.copy()?;
    // While this is held, the watchdog cannot end the process in the middle of the trace.
    let output = io::stdout().lock();
    let trace = Trace::on_domain(
        &chosen.domain,
        &Problem::text(name, text).with_registry(chosen.catalogue.registry().clone()),
        &chosen.configuration,
        real,
        &watchdog.limits().interrupt(),
    )?;
    if json {
        return serde_json::to_string(&trace).map(Some).map_err(|error| Error::about(&trace.problem, error));
    }
    let mut writer = BufWriter::new(output);
    writeln!(writer, "{trace}")?;
    writer.flush()?;
    Ok(None)
}

/// Logs the primitive constraints of a real system and each of their activations, on standard error.
pub(super) fn log_decomposition(instance: &minibex::Instance, order: Order, file: &str) -> Result {
    let system = System::new(instance.model()).map_err(|error| Error::about(file, error))?;
    let mut decomposition = Decomposition::new(&system).with_order(order);
    for (slot, name) in instance.names().iter().enumerate() {
        say(format_args!("v{slot} is {name}"));
    }
    for (index, atom) in decomposition.atoms().iter().enumerate() {
        say(format_args!("atom {index} is {atom}"));
    }
    say(decomposition.record(system.domain()).to_string().trim_end());
    Ok(())
}
