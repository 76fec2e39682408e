//! `treillis propagate --trace`.

use std::io::{self, BufWriter, Write};

use lab::{Problem, Trace};
use treillis::Configuration;
use treillis::real::RealSolver;

use crate::error::{Error, Result};
use crate::input::Opened;
use crate::watch::Watch;

/// Traces the propagation of `source`, which can still be read afterwards. The trace is printed, or returned as
/// JSON for the document of the result.
pub(crate) fn run(
    source: &mut Opened,
    configuration: &Configuration,
    real: &RealSolver,
    watch: &Watch,
    json: bool,
) -> Result<Option<String>> {
    let (name, text) = source.copy()?;
    // While this is held, the watch cannot end the process in the middle of the trace.
    let output = io::stdout().lock();
    let trace = Trace::new(&Problem::text(name, text), configuration, real, &watch.limits().interrupt())?;
    if json {
        return serde_json::to_string(&trace).map(Some).map_err(|error| Error::about(&trace.problem, error));
    }
    let mut writer = BufWriter::new(output);
    writeln!(writer, "{trace}")?;
    writer.flush()?;
    Ok(None)
}
