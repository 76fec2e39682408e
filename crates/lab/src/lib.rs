//! Experiments on propagators: is this one stronger than that one, at what cost, and does it pay in search?
//!
//! An experiment takes [`Problem`]s and [`Contender`]s. A contender is a ready-made configuration, or a domain,
//! propagator or contractor of your own.
//!
//! - [`Strength`] propagates sub-boxes and compares what is left with the best possible.
//! - [`Comparison`] searches, and gives rates, memory and outcomes side by side.
//! - [`Trace`] tells which constraint narrowed what, and [`plot_paving`] draws the boxes of a real problem.
//!
//! ```
//! use std::ops::ControlFlow;
//! use lab::{Problem, Results, Strength, Verdict};
//! use treillis::prelude::*;
//!
//! let mut model = Model::new();
//! let (x, y) = (model.integer(1..=4), model.integer(1..=4));
//! model.post(x.differs_from(y));
//!
//! let experiment = Strength::new([Problem::model("x != y", model)]).with_contender("interval".parse()?).with_contender("bitset".parse()?);
//! let report = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(()))?;
//! let study = &report.problems[0];
//! assert_eq!(study.configurations[1].optimal.count, 100);
//! assert_eq!(study.pairs[0].verdict, Verdict::Weaker);
//! # Ok::<(), lab::Error>(())
//! ```

mod catalogue;
mod compare;
mod contender;
mod error;
mod key;
mod maps;
mod output;
mod plot;
mod problem;
mod progress;
mod propagation;
mod random;
mod readable;
mod record;
mod results;
mod settings;
mod strength;
mod trace;
mod variable_domain;
mod verdict;

pub use catalogue::catalogue;
pub use compare::{
    Comparison, ComparisonReport, Contradiction, Group, LeftOut, Metric, ObjectiveCounts, Standing,
};
pub use contender::Contender;
pub use error::Error;
pub use output::{Output, Report};
pub use plot::{Figure, plot_paving};
pub use problem::Problem;
pub use progress::Progress;
pub use record::{Measures, Objective, Record, Run, RunStatus};
pub use results::Results;
pub use strength::{
    Drawing, Estimate, Pair, Proportion, Score, Strength, StrengthReport, Study, Witness, WitnessSide,
};
pub use trace::{Cause, Narrowed, Trace, TraceEnding, TraceStep};
pub use verdict::Verdict;
