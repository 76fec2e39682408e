//! Traces one propagation, and slices the trace backward from a failure to the steps that led to it.

use std::collections::HashSet;

use serde::Serialize;
use treillis::pc::Interrupt;
use treillis::real::RealSolver;
use treillis::{Configuration, NamedDomain, Remaining};

use super::recording;
use super::steps::{TraceEnding, TraceStep};
use crate::error::Error;
use crate::problem::{Family, Problem};
use crate::results::VERSION;

/// The narrowings of one propagation, in order. It prints as a list with source lines.
///
/// Each constraint runs as one propagator in the general form, or on a real system as a contractor of its own.
///
/// ```
/// use lab::{TraceEnding, Problem, Trace};
/// use treillis::prelude::*;
///
/// let text = "var 1..3: x; var 1..3: y; var 1..9: z;
///             constraint int_lt(x, y);
///             constraint int_lt(z, 5);
///             constraint int_le(3, x);
///             solve satisfy;";
/// let trace = Trace::new(&Problem::text("small.fzn", text), &Configuration::default(), &Default::default(), &Default::default())?;
/// assert_eq!(trace.ending, TraceEnding::Failed);
/// let lines: Vec<_> = trace.chain.iter().map(|step| trace.steps[*step].cause.line).collect();
/// assert_eq!(lines, [Some(2), Some(4)]);
/// # Ok::<(), lab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// The version of the JSON form.
    pub version: u32,
    /// The problem's name.
    pub problem: String,
    /// How propagation ended.
    pub ending: TraceEnding,
    /// The runs that narrowed something, and last the one that failed.
    pub steps: Vec<TraceStep>,
    /// After a failure, the positions of the steps that led to it: the last, and the earlier ones that narrowed
    /// a variable of a constraint in the chain. Their constraints alone fail too.
    pub chain: Vec<usize>,
    /// What is left of each variable, unless propagation failed.
    #[serde(skip)]
    pub remaining: Vec<Remaining>,
}

impl Trace {
    /// Propagates `problem` under `configuration`, or with the contractor of `real` if it is a real system.
    ///
    /// # Errors
    ///
    /// Fails if the problem cannot be read or does not suit the configuration.
    // Inline, so that only a crate that calls it needs the ready-made solvers.
    #[inline]
    pub fn new(
        problem: &Problem,
        configuration: &Configuration,
        real: &RealSolver,
        interrupt: &Interrupt,
    ) -> Result<Self, Error> {
        Self::on_domain(&configuration.domain.into(), problem, configuration, real, interrupt)
    }

    /// Like [`new`](Self::new), on `domain` in place of that of the configuration.
    ///
    /// # Errors
    ///
    /// As for `new`.
    pub fn on_domain(
        domain: &NamedDomain,
        problem: &Problem,
        configuration: &Configuration,
        real: &RealSolver,
        interrupt: &Interrupt,
    ) -> Result<Self, Error> {
        let about = |cause: String| {
            Error::Problem(if cause.starts_with(problem.name()) {
                cause
            } else {
                format!("{}: {cause}", problem.name())
            })
        };
        let loaded = problem.load().map_err(about)?;
        let text = treillis::formats::decode(&problem.bytes().map_err(about)?);
        let mut recorder = recording::Recorder::new(&loaded, &text, interrupt);
        let ending = match loaded.family {
            Family::Discrete => recorder.propagators(domain, configuration),
            Family::Real => recorder.contractors(real),
        };
        let ending = ending.map_err(about)?;
        let recording::Recorder { steps, mut sides, scopes, is_relational, .. } = recorder;
        let mut chain = Vec::new();
        if ending == TraceEnding::Failed {
            sides.clear();
            let mut wanted = HashSet::new();
            for (position, step) in steps.iter().enumerate().rev() {
                if is_relational
                    || chain.is_empty()
                    || step.narrowed.iter().any(|change| wanted.contains(&change.index))
                {
                    chain.push(position);
                    wanted
                        .extend(step.cause.constraint.iter().flat_map(|at| &scopes[*at]).map(|x| x.index()));
                }
            }
            chain.reverse();
        }
        Ok(Self { version: VERSION, problem: problem.name().into(), ending, steps, chain, remaining: sides })
    }
}
