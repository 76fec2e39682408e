//! What a technique has lately gained for its work.

/// Running averages that decide whether a technique is run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meter {
    gain: f64,
    work: f64,
    trials: u32,
    skipped: u32,
}

impl Meter {
    /// Whether to run it now, when a gain of one is worth the work `price`.
    ///
    /// A technique that does not pay is still tried now and then, the more rarely the worse it does.
    pub(super) fn is_due(&mut self, price: f64) -> bool {
        let worth = self.gain * price;
        let patience = f64::from(self.trials).min(32.0);
        self.skipped += 1;
        self.trials < 2
            || worth >= self.work
            || f64::from(self.skipped) >= (4.0 * self.work / worth).min(patience)
    }

    pub(super) fn record(&mut self, gain: f64, work: u64) {
        (self.trials, self.skipped) = (self.trials.saturating_add(1), 0);
        let share = 1.0 / f64::from(self.trials.min(16));
        self.gain += share * (gain - self.gain);
        self.work += share * (work as f64 - self.work);
    }
}
