//! The options that choose the contractor and the precision for real systems.

use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};
use treillis::real::{self, Gap, RealSolver, Width};

use crate::error::{Error, Result};

#[derive(Args)]
#[command(next_help_heading = "Real systems")]
pub(crate) struct RealOptions {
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

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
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

#[derive(Clone, Copy, Default, ValueEnum)]
enum Order {
    /// First in, first out
    #[default]
    Queue,
    /// Up the expressions, then down
    TwoPhase,
    /// At random, the same for the same seed
    Random,
}

impl RealOptions {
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

    /// The order of the decomposition, if that is the contractor.
    pub(crate) fn decomposition_order(&self) -> Option<real::Order> {
        (self.consistency == Consistency::Decomposition).then(|| self.order(0))
    }
}
