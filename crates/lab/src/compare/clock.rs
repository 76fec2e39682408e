//! The clock of a run, which stands still while the lab checks solutions.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use treillis::pc::Cancellation;

use crate::error::contain;

/// How soon a run notices that its experiment is cancelled.
const TICK: Duration = Duration::from_millis(20);

pub(super) struct Clock {
    started: Instant,
    /// The time that does not count. It is locked for as long as the clock stands still.
    paused: Mutex<Duration>,
}

impl Clock {
    /// Runs `work` with a clock, and with a cancellation that follows `outer` and also trips once the clock shows
    /// `limit`. A deadline would not do, since it cannot be put off.
    pub(super) fn limit<T>(
        limit: Duration,
        outer: &Cancellation,
        work: impl FnOnce(&Self, &Cancellation) -> Result<T, String>,
    ) -> Result<T, String> {
        let (clock, cancellation) =
            (&Self { started: Instant::now(), paused: Mutex::default() }, &Cancellation::new());
        let is_over = &Cancellation::new();
        thread::scope(|scope| {
            let watch = move || {
                let left = || Some(limit.saturating_sub(clock.elapsed())).filter(|left| !left.is_zero());
                while let Some(left) = left().filter(|_| !outer.is_cancelled() && !is_over.is_cancelled()) {
                    thread::park_timeout(left.min(TICK));
                }
                cancellation.cancel();
            };
            let watcher = clock
                .pause(|| thread::Builder::new().spawn_scoped(scope, watch))
                .map_err(|error| format!("cannot start a thread: {error}"))?;
            if limit.is_zero() {
                cancellation.cancel();
            }
            // The watch must end after a panic too.
            let result = contain(|| work(clock, cancellation));
            is_over.cancel();
            watcher.thread().unpark();
            result
        })
    }

    fn lock(&self) -> MutexGuard<'_, Duration> {
        self.paused.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` off the clock.
    pub(super) fn pause<T>(&self, work: impl FnOnce() -> T) -> T {
        let (mut paused, stopped) = (self.lock(), Instant::now());
        let result = work();
        *paused += stopped.elapsed();
        result
    }

    /// How long it has stood still.
    pub(super) fn paused(&self) -> Duration {
        *self.lock()
    }

    pub(super) fn elapsed(&self) -> Duration {
        let paused = self.lock();
        self.started.elapsed().saturating_sub(*paused)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_puts_the_limit_off() {
        let limit = Duration::from_millis(50);
        let times = Clock::limit(limit, &Cancellation::new(), |clock, cancellation| {
            clock.pause(|| thread::sleep(2 * limit));
            while !cancellation.is_cancelled() {
                thread::sleep(Duration::from_millis(1));
            }
            Ok((clock.elapsed(), clock.started.elapsed()))
        });
        let (counted, whole) = times.unwrap();
        assert!(counted >= limit && whole >= counted + 2 * limit, "{counted:?} of {whole:?}");
    }
}
