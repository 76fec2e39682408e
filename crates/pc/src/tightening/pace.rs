//! How much of the work a companion gets.
//!
//! A failure of the companion is worth the search that it saves. To measure that, one is now and then ignored, and the
//! work is counted until search leaves the node by itself. The *gain* is that work over the companion's work for each failure.
//!
//! The companion runs in bursts, at every node of each. A node that is drawn at random lies deep in a subtree that it
//! would have cut off at the top, so single calls would show no gain.

use crate::context::{Context, Reversible};

/// The work of the propagators before the first call, which is some ten milliseconds, and more for each unit of the
/// model's size, since it takes that much longer to relax. Without an objective the companion seldom pays, and waits longer.
const FIRST_WORK: f64 = 2e6;
const FIRST_WORK_FOR_A_UNIT: f64 = 400.0;
const WAIT_WITHOUT_OBJECTIVE: f64 = 32.0;
/// What the companion gets for each step of the propagators: at least, and where it gains.
const LEAST_SHARE: f64 = 0.015;
const FULL_SHARE: f64 = 64.0;
/// Where there is an objective, it starts with this share, of which half is gone after so much work of its own.
const TRIAL: (f64, f64) = (0.15, 2.5e6);
/// The gain from which it runs at every node.
const DECISIVE_GAIN: f64 = 2.0;
const SHORTEST_BURST: f64 = 2e5;
/// A measurement is cut off at this gain, and all together take this share of the companion's work.
const GREATEST_GAIN: f64 = 32.0;
const MEASURING_SHARE: f64 = 0.1;
/// How much a measurement or a failure weighs against the next.
const DECAY: f64 = 0.95;

pub(super) struct Pace {
    /// The work of the companion, and that of the propagators when credit was last given.
    spent: f64,
    credited: f64,
    credit: f64,
    is_in_burst: bool,
    /// No burst starts before this much work in all, or none at the root.
    asleep_until: u64,
    /// The companion's recent work, and the failures that it found with that.
    recent: (f64, f64),
    /// The sum of the recent gains, and their number.
    gains: (f64, f64),
    measuring: f64,
    /// While a failure is being ignored: the work at that time, and the companion's work for each failure.
    measurement: Option<(f64, f64)>,
    /// It is set below the node whose failure is ignored.
    is_below: Reversible,
}

impl Pace {
    pub(super) fn new(context: &mut Context, size: usize, has_objective: bool) -> Self {
        let first = (FIRST_WORK + FIRST_WORK_FOR_A_UNIT * size as f64)
            * if has_objective { 1.0 } else { WAIT_WITHOUT_OBJECTIVE };
        Self {
            spent: 0.0,
            credited: 0.0,
            credit: 0.0,
            is_in_burst: false,
            asleep_until: first as u64,
            recent: (0.0, 0.0),
            gains: (0.0, 2.0),
            measuring: 0.0,
            measurement: None,
            is_below: context.reversible(0),
        }
    }

    fn share(&self, has_objective: bool) -> f64 {
        let gain = self.gains.0 / self.gains.1;
        let trial = if has_objective { TRIAL.0 / (1.0 + (self.spent / TRIAL.1).powi(2)) } else { 0.0 };
        if gain >= DECISIVE_GAIN { FULL_SHARE } else { LEAST_SHARE + trial + 0.1 * gain * gain }
    }

    #[inline]
    pub(super) fn is_asleep(&self, context: &Context) -> bool {
        context.statistics().work() < self.asleep_until
    }

    /// What the companion may spend at this node, if it is due.
    pub(super) fn allowance(
        &mut self,
        context: &mut Context,
        has_objective: bool,
        is_root: bool,
    ) -> Option<u64> {
        let work = context.statistics().work();
        let own = work as f64 - self.spent;
        if let Some((start, cost)) = self.measurement {
            if context.get(self.is_below) != 0 && own - start < GREATEST_GAIN * cost {
                return None;
            }
            context.set(self.is_below, 0);
            self.gains = (
                DECAY * self.gains.0 + ((own - start) / cost).min(GREATEST_GAIN),
                DECAY * self.gains.1 + 1.0,
            );
            (self.measurement, self.measuring) = (None, self.measuring + own - start);
        }
        let (share, burst) = (self.share(has_objective), SHORTEST_BURST.max(self.spent / 4.0));
        self.credit =
            (self.credit + share * (own - std::mem::replace(&mut self.credited, own))).min(2.0 * burst);
        self.is_in_burst = self.credit > 0.0 && (self.is_in_burst || self.credit >= burst);
        if self.credit <= 0.0 {
            self.asleep_until = work + (-self.credit / share) as u64;
        }
        // The root gives the bound on the objective, and what is narrowed there lasts.
        (self.is_in_burst || is_root && self.credit > 0.0).then_some(self.credit.max(SHORTEST_BURST) as u64)
    }

    pub(super) fn note_work(&mut self, work: u64) {
        self.spent += work as f64;
        self.credit -= work as f64;
        self.recent.0 += work as f64;
        // A long time without a failure is evidence too.
        if self.recent.0 > self.spent / 2.0 + 10.0 * SHORTEST_BURST {
            self.recent = (self.recent.0 / 2.0, self.recent.1 / 2.0);
            self.gains.0 *= self.recent.1.clamp(0.5, 1.0);
        }
    }

    /// Counts a failure, and says whether to ignore it for a measurement.
    pub(super) fn ignores_failure(&mut self, context: &mut Context, is_root: bool) -> bool {
        self.recent = (DECAY * self.recent.0, DECAY * self.recent.1 + 1.0);
        let is_due = !is_root && self.measuring <= MEASURING_SHARE * self.spent && self.recent.1 > 1.0;
        if is_due {
            let own = context.statistics().work() as f64 - self.spent;
            self.measurement = Some((own, 1.0 + self.recent.0 / self.recent.1));
            context.set(self.is_below, 1);
        }
        is_due
    }
}
