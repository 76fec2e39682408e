//! `treillis propagate`.

mod trace;

use std::io::{self, BufWriter, Write};

use clap::{ArgMatches, Args};
use treillis::Remaining;
use treillis::formats::flatzinc::{Entry, Output};
use treillis::formats::minibex;
use treillis::lattice_core::{Assigned, IntegerSet, SetInterval};
use treillis::pc::Halt;

use crate::error::{Error, Result};
use crate::input::{Input, Problem};
use crate::json;
use crate::program::Program;
use crate::real_options::RealOptions;
use crate::settings::Chosen;
use crate::watchdog::{TimeLimit, Watchdog};

const EXAMPLES: &str = "\
Examples:
  treillis propagate model.fzn --domain interval    the bounds that are left
  treillis propagate model.fzn --domain bitset      the values that are left
  treillis propagate system.bch --json              the narrowed box, as JSON";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Propagate {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    time_limit: TimeLimit,

    /// Print one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    real: RealOptions,

    /// Show which constraint narrowed what, and the chain that led to a failure. With --consistency
    /// decomposition, also log each activation of a primitive on standard error
    #[arg(long, help_heading = "Propagation")]
    trace: bool,
}

/// What is left of each variable that is printed.
type Domains = Vec<(String, Remaining)>;

pub(crate) fn run(program: &Program, options: &Propagate, given: &ArgMatches) -> Result {
    let chosen = &Chosen::new(&program.catalogue, given)?;
    let (mut source, json) = (options.input.open(program)?, options.json);
    let watchdog = Watchdog::start(options.time_limit, move || {
        print(Some(Halt::Interrupted), &Domains::new(), json, None)
    });
    let trace = match options.trace {
        true => trace::run(&mut source, chosen, &options.real.solver(0)?, &watchdog, json)?,
        false => None,
    };
    let result = source
        .read(program.catalogue.registry())
        .and_then(|problem| propagate(&problem, options, chosen, &watchdog));
    watchdog.disarm();
    let (halt, domains) = result?;
    print(halt, &domains, json, trace)
}

/// Why propagation ended early, if it did, and what is left of each variable.
fn propagate(
    problem: &Problem,
    options: &Propagate,
    chosen: &Chosen<'_>,
    watchdog: &Watchdog,
) -> Result<(Option<Halt>, Domains)> {
    let instance = match problem {
        Problem::FlatZinc(instance) => instance,
        Problem::Minibex(instance) => return propagate_reals(instance, options, watchdog),
    };
    let result = chosen.domain.propagate(instance.model(), &chosen.configuration, &watchdog.limits());
    watchdog.disarm();
    let result =
        result.map_err(|error| chosen.explain(&options.input.name(), instance.model().scope(), &error))?;
    let domains = instance.outputs().iter().flat_map(|output| left(output, &result.remaining)).collect();
    Ok((result.halt, domains))
}

fn propagate_reals(
    instance: &minibex::Instance,
    options: &Propagate,
    watchdog: &Watchdog,
) -> Result<(Option<Halt>, Domains)> {
    let file = options.input.name();
    if let Some(order) = options.real.decomposition_order().filter(|_| options.trace) {
        trace::log_decomposition(instance, order, &file)?;
    }
    let interrupt = watchdog.limits().interrupt();
    let left = options.real.solver(0)?.propagate_until(instance.model(), &|| interrupt.is_due());
    let Some(sides) = left.map_err(|error| Error::about(file, error))? else {
        return Ok((Some(Halt::Failed), Vec::new()));
    };
    let domains = instance.names().iter().cloned().zip(sides.into_iter().map(Remaining::Real));
    Ok((interrupt.is_due().then_some(Halt::Interrupted), domains.collect()))
}

/// Each entry of an output, under a name such as `x` or `grid[2,3]`.
fn left<'a>(
    output: &'a Output,
    remaining: &'a [Remaining],
) -> impl Iterator<Item = (String, Remaining)> + 'a {
    output.entries().enumerate().filter_map(|(position, entry)| {
        let left = match entry {
            Entry::Variable(variable) => remaining.get(variable.index())?.clone(),
            Entry::Constant(Assigned::Integer(value)) => Remaining::Integer(IntegerSet::from([value])),
            Entry::Constant(Assigned::Real(enclosure)) => Remaining::Real(enclosure),
            Entry::Constant(Assigned::Set(set)) => Remaining::Set(SetInterval::point(&set)),
            _ => return None,
        };
        Some((output.entry_name(position), left))
    })
}

fn print(halt: Option<Halt>, domains: &Domains, json: bool, trace: Option<String>) -> Result {
    let mut writer = BufWriter::new(io::stdout());
    let status = match halt {
        None => "consistent",
        Some(Halt::Failed) => "failed",
        Some(_) => "stopped",
    };
    if json {
        let mut fields =
            vec![("version", json::VERSION.to_string()), ("status", json::string(status).to_string())];
        if halt != Some(Halt::Failed) {
            fields
                .push(("domains", json::object(domains.iter().map(|(name, left)| (&**name, as_json(left))))));
        }
        fields.extend(trace.map(|trace| ("trace", trace)));
        writeln!(writer, "{}", json::object(fields))?;
    } else {
        for (name, left) in domains.iter().filter(|_| halt != Some(Halt::Failed)) {
            writeln!(writer, "{name} in {}", as_text(left))?;
        }
        writeln!(writer, "{status}")?;
    }
    Ok(writer.flush()?)
}

fn as_json(left: &Remaining) -> String {
    match left {
        Remaining::Integer(values) => json::ranges(values),
        Remaining::Real(interval) => json::list([json::interval(*interval)]),
        Remaining::Set(sets) => json::object([
            ("lower", json::ranges(&sets.lower())),
            ("upper", json::ranges(&sets.upper())),
            ("cardinality", json::ranges(&sets.cardinality().into())),
        ]),
        _ => "null".into(),
    }
}

fn as_text(left: &Remaining) -> String {
    match left {
        Remaining::Integer(values) => values.to_string(),
        Remaining::Real(interval) => treillis::formats::paving::readable_interval(*interval),
        Remaining::Set(sets) => format!("{sets:?}"),
        _ => format!("{left:?}"),
    }
}
