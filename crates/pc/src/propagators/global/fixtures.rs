//! What the tests of the scheduling propagators share.

use domains::{Interval, Store};
use lattice_core::{Domain, Sort, Variable};
use proptest::test_runner::{Config, RngSeed};

use crate::propagators::specialised::Operand;
use crate::{Cancellation, Context, Interrupt, Options};

pub(super) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

/// A store that hands out its variables.
#[derive(Clone, Default)]
pub(super) struct Variables {
    pub(super) store: Store<Interval>,
    operands: Vec<Operand>,
}

impl Variables {
    pub(super) fn add(&mut self, low: i64, width: i64) -> Operand {
        let variable = Variable::new(self.operands.len() as u32, Sort::Integer);
        self.store.declare(variable);
        self.store.embed(variable, &Interval::from(low..=low + width)).unwrap();
        self.operands.push(Operand::Variable(variable.into()));
        Operand::Variable(variable.into())
    }

    pub(super) fn bounds(&self) -> Vec<(i64, i64)> {
        self.operands.iter().map(|operand| operand.bounds(&self.store)).collect()
    }
}

/// Whether `run` accounts for less work than passes between two looks at the interrupt, about 8,000 steps.
pub(super) fn is_brief(run: impl FnOnce(&mut Context)) -> bool {
    let (mut context, cancellation) = (Context::new(Options::default()), Cancellation::new());
    cancellation.cancel();
    context.interrupt = Interrupt::new().with_cancellation(cancellation);
    run(&mut context);
    !context.should_stop(0)
}
