//! The options and the output of real systems.

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};
use treillis::Remaining;
use treillis::formats::{minibex, paving};
use treillis::lattice_core::{BoxKind, Paving, RealBox};
use treillis::parallel::Parallelism;
use treillis::pc::Halt;
use treillis::real::{self, Decomposition, Gap, RealSolver, System, Width};

use crate::error::{Error, Result, say};
use crate::parallel::explain;
use crate::progress::Progress;
use crate::propagate::Domains;
use crate::solve::Solve;
use crate::watch::Watch;

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Real systems")]
pub(crate) struct RealTuning {
    /// The contractor; a named one is the only one, though narrow boxes are still tried for a proof
    #[arg(long, value_enum, default_value_t)]
    consistency: Consistency,

    /// With box-relational, end each probe after K sweeps and not at its fixpoint
    #[arg(long, value_name = "K")]
    phases: Option<NonZeroUsize>,

    /// The order in which a named contractor iterates
    #[arg(long, value_enum, default_value_t)]
    order: Order,

    /// Do not split a side that is narrower than W
    #[arg(long, value_name = "W", default_value_t, allow_negative_numbers = true)]
    pub(crate) eps: Width,

    /// Enclose an optimum to this share of it, or of one if that is larger
    #[arg(long, value_name = "SHARE", default_value_t, allow_negative_numbers = true)]
    gap: Gap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
enum Consistency {
    /// Propagation, shaving, Newton and a linear relaxation, each as long as it pays
    #[default]
    Auto,
    /// Primitive constraints with auxiliary variables
    Decomposition,
    /// Hull consistency on whole constraints
    Hc4,
    /// Box consistency by the constraint Newton method
    BoxNewton,
    /// The same with the mean-value extension
    BoxMeanValue,
    /// Box consistency by bisection (ZERO1)
    BoxBisection,
    /// Box consistency by probing the whole system (ZERO2)
    BoxRelational,
    /// HC4 for a variable that occurs once in a constraint, box-newton for one that repeats
    ByForm,
    /// Slices of each variable, refuted by propagation
    Shaving,
    /// Multivariate interval Newton
    Newton,
    /// A linear relaxation with rigorous bounds
    Linear,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum Order {
    /// First in, first out
    #[default]
    Queue,
    /// Up the expressions, then down
    TwoPhase,
    /// At random, the same for the same seed
    Random,
}

impl RealTuning {
    fn order(&self, seed: u64) -> real::Order {
        match self.order {
            Order::Queue => real::Order::Queue,
            Order::TwoPhase => real::Order::TwoPhase,
            Order::Random => real::Order::RandomFair { seed },
        }
    }

    pub(crate) fn solver(&self, seed: u64) -> Result<RealSolver> {
        if self.phases.is_some() && self.consistency != Consistency::BoxRelational {
            return Err(Error::Usage("--phases needs --consistency box-relational".into()));
        }
        let consistency = match self.consistency {
            Consistency::Auto => real::Consistency::Auto,
            Consistency::Decomposition => real::Consistency::Decomposition,
            Consistency::Hc4 => real::Consistency::Hc4,
            Consistency::BoxNewton => real::Consistency::BoxNewton(real::Extension::Natural),
            Consistency::BoxMeanValue => real::Consistency::BoxNewton(real::Extension::MeanValue),
            Consistency::BoxBisection => real::Consistency::BoxBisection,
            Consistency::BoxRelational => real::Consistency::BoxRelational(self.phases),
            Consistency::ByForm => real::Consistency::ByForm,
            Consistency::Shaving => real::Consistency::Shaving,
            Consistency::Newton => real::Consistency::Newton,
            Consistency::Linear => real::Consistency::Linear,
        };
        let solver = RealSolver::new().with_consistency(consistency).with_order(self.order(seed));
        Ok(solver.with_precision(self.eps).with_gap(self.gap))
    }

    /// Under the decomposition, prints its atoms and each activation, on standard error.
    pub(crate) fn trace(&self, instance: &minibex::Instance, file: &str) -> Result {
        if self.consistency != Consistency::Decomposition {
            return Ok(());
        }
        let system = System::new(instance.model()).map_err(|error| Error::about(file, error))?;
        let mut decomposition = Decomposition::new(&system).with_order(self.order(0));
        for (slot, name) in instance.names().iter().enumerate() {
            say(format_args!("v{slot} is {name}"));
        }
        for (index, atom) in decomposition.atoms().iter().enumerate() {
            say(format_args!("atom {index} is {atom}"));
        }
        say(decomposition.record(system.domain()).to_string().trim_end());
        Ok(())
    }

    /// Why propagation ended early, if it did, and what is left of each variable.
    pub(crate) fn propagate(
        &self,
        instance: &minibex::Instance,
        file: &str,
        watch: &Watch,
    ) -> Result<(Option<Halt>, Domains)> {
        let interrupt = watch.limits().interrupt();
        let left = self.solver(0)?.propagate_until(instance.model(), &|| interrupt.is_due());
        let Some(sides) = left.map_err(|error| Error::about(file, error))? else {
            return Ok((Some(Halt::Failed), Vec::new()));
        };
        let domains = instance.names().iter().cloned().zip(sides.into_iter().map(Remaining::Real));
        Ok((interrupt.is_due().then_some(Halt::Interrupted), domains.collect()))
    }
}

pub(crate) fn solve(
    instance: &minibex::Instance,
    options: &Solve,
    parallelism: &Parallelism<'_>,
    watch: &Watch,
) -> Result {
    let axes = options.plot.axes(instance.names())?;
    let mut solver = options.plot.coarsen(options.real.solver(options.random_seed as u64)?, instance.model());
    let box_limit = options.num_solutions.filter(|&count| count > 0);
    if let Some(count) = box_limit {
        solver = solver.with_box_limit(count.try_into().unwrap_or(usize::MAX));
    }
    let (interrupt, progress) = (watch.limits().interrupt(), RefCell::new(Progress::new(options.verbose)));
    let show = || progress.borrow_mut().report(|| "searching; Ctrl-C prints what is found".into());
    let result = if parallelism.is_sequential() {
        let stops = || {
            show();
            interrupt.is_due()
        };
        solver.solve_until(instance.model(), &stops).map_err(Into::into)
    } else {
        solver.solve_in_parallel(instance.model(), &watch.limits(), parallelism, |_| show())
    };
    progress.borrow_mut().clear();
    let file = options.input.name();
    let result = result.map_err(|error| explain(&file, error, |error| Error::about(&file, error)))?;
    if !result.is_complete && !interrupt.is_due() && box_limit.is_none() {
        say(match result.optimum {
            Some(_) => {
                "warning: stopped, as more boxes would not close the gap or fit in memory; try a larger --gap"
            }
            None => "warning: stopped to bound the memory that the boxes take; a larger --eps needs fewer",
        });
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

/// The answer for a system that a limit kept from being read: all of it is pending.
pub(crate) fn print_unread(json: bool) -> Result {
    let mut result = Paving::default();
    result.boxes.push(RealBox::new(BoxKind::Pending, []));
    match json {
        true => Ok(paving::write_json(&mut io::stdout(), &[] as &[String], &result)?),
        false => Ok(writeln!(io::stdout(), "Stopped while reading the file.")?),
    }
}
