//! Decides whether to run a technique, from what it has lately gained for its work.

/// Running averages of the width that a technique removes and of the work that it takes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Payoff {
    gain: f64,
    work: f64,
    trials: u32,
    skipped: u32,
}

impl Payoff {
    /// Whether to run it now. `price` is the work that a gain of one, the whole width of one variable, is worth.
    ///
    /// A technique that does not pay is still tried now and then, the more rarely the worse it does.
    pub(crate) fn is_due(&mut self, price: f64) -> bool {
        let worth = self.gain * price;
        let longest_pause = f64::from(self.trials).min(32.0);
        self.skipped += 1;
        self.trials < 2
            || worth >= self.work
            || f64::from(self.skipped) >= (4.0 * self.work / worth).min(longest_pause)
    }

    pub(crate) fn record(&mut self, gain: f64, work: u64) {
        (self.trials, self.skipped) = (self.trials.saturating_add(1), 0);
        let share = 1.0 / f64::from(self.trials.min(16));
        self.gain += share * (gain - self.gain);
        self.work += share * (work as f64 - self.work);
    }
}
