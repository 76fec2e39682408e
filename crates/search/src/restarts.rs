//! Restart schedules: how many failures each run may take.
//!
//! The Luby sequence is that of Luby, Sinclair and Zuckerman, *Optimal Speedup of Las Vegas Algorithms*, 1993, and
//! geometric growth follows Walsh, *Search in a Small World*, 1999.

use lattice_core::Restarts;

/// The restarts of a free search. They grow geometrically, which keeps the recorded branches few.
pub(crate) const FREE_RESTARTS: Restarts = Restarts::Geometric { base: 1.2, scale: 100 };

/// Those of a free search that learns. It loses nothing by a restart, so they can be frequent.
pub(crate) const LEARNING_RESTARTS: Restarts = Restarts::Luby(100);

/// The number of failures that the run after `run` restarts may take.
pub(crate) fn cutoff(restarts: Restarts, run: u64) -> u64 {
    let cutoff = match restarts {
        Restarts::Constant(scale) => scale,
        Restarts::Linear(scale) => scale.saturating_mul(run + 1),
        Restarts::Luby(scale) => scale.saturating_mul(luby(run + 1)),
        Restarts::Geometric { base, scale } => (scale as f64 * base.max(1.0).powf(run as f64)) as u64,
        _ => u64::MAX,
    };
    cutoff.max(1)
}

/// The term at `position`, counted from one, of 1, 1, 2, 1, 1, 2, 4, …
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_sequence_starts_as_published() {
        assert_eq!(
            (1..=15).map(super::luby).collect::<Vec<_>>(),
            [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
        );
    }
}
