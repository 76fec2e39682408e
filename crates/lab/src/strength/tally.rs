//! The counts of a study so far. They are all that is saved, and all that its figures come from.

use serde::{Deserialize, Serialize};
use treillis::Remaining;

use crate::propagation::TimedFixpoint;
use crate::variable_domain::{Fixpoint, VariableDomain, is_inside};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    pub(super) boxes: u64,
    /// Boxes whose best result came from enumeration.
    pub(super) enumerated: u64,
    /// Boxes in which the reference left nothing.
    pub(super) infeasible: u64,
    pub(super) contenders: Vec<Counts>,
    /// For each two contenders, the boxes on which the first removed something that the second kept.
    pub(super) ahead: Vec<Vec<Cases>>,
    /// For each two, the boxes on which each did so.
    pub(super) crossed: Vec<Vec<u64>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Counts {
    pub(super) optimal: u64,
    pub(super) optimal_bounds: u64,
    pub(super) missed_failures: u64,
    pub(super) interrupted: u64,
    pub(super) unsound: Cases,
    /// Removed against removable values.
    pub(super) removed: Ratio,
    /// Seconds against boxes.
    pub(super) time: Ratio,
}

/// Boxes with some property.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Cases {
    pub(super) count: u64,
    /// The size and the number of the smallest.
    pub(super) smallest: Option<(f64, u64)>,
}

/// The sums from which Σy / Σx and its variance follow.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Ratio {
    pub(super) samples: f64,
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) xx: f64,
    pub(super) xy: f64,
    pub(super) yy: f64,
}

impl Cases {
    fn add(&mut self, bits: f64, number: u64) {
        self.count += 1;
        if self.smallest.is_none_or(|(least, _)| bits < least) {
            self.smallest = Some((bits, number));
        }
    }
}

impl Ratio {
    fn is_possible(&self) -> bool {
        (self.samples >= 1.0 || (self.samples, self.x) == (0.0, 0.0)) && self.x >= 0.0
    }

    fn add(&mut self, y: f64, x: f64) {
        self.samples += 1.0;
        self.x += x;
        self.y += y;
        self.xx += x * x;
        self.xy += x * y;
        self.yy += y * y;
    }
}

impl Tally {
    pub(super) fn new(contenders: usize) -> Self {
        Self {
            contenders: vec![Counts::default(); contenders],
            ahead: vec![vec![Cases::default(); contenders]; contenders],
            crossed: vec![vec![0; contenders]; contenders],
            ..Self::default()
        }
    }

    /// Whether counting up to `total` boxes for so many contenders could have given this. A saved one may be altered.
    pub(super) fn is_possible(&self, contenders: usize, total: u64) -> bool {
        let boxes = self.boxes;
        let are_cases =
            |cases: &Cases| cases.count <= boxes && cases.smallest.is_none_or(|(_, number)| number < boxes);
        let are_counts = |counts: &Counts| {
            counts.optimal.max(counts.optimal_bounds).max(counts.interrupted) <= boxes
                && counts.missed_failures <= self.infeasible
                && are_cases(&counts.unsound)
                && counts.removed.is_possible()
                && counts.time.is_possible()
        };
        let is_pair = |first: usize, second: usize| {
            let (ahead, behind) = (&self.ahead[first][second], &self.ahead[second][first]);
            let only_behind = behind.count.checked_sub(self.crossed[first][second]);
            are_cases(ahead)
                && are_cases(behind)
                && only_behind
                    .is_some_and(|count| count <= boxes - ahead.count && behind.count - count <= ahead.count)
        };
        let lengths = [self.contenders.len(), self.ahead.len(), self.crossed.len()].into_iter();
        let mut lengths =
            lengths.chain(self.ahead.iter().map(Vec::len)).chain(self.crossed.iter().map(Vec::len));
        lengths.all(|length| length == contenders)
            && boxes <= total
            && self.enumerated.max(self.infeasible) <= boxes
            && self.contenders.iter().all(are_counts)
            && (0..contenders).all(|second| (0..second).all(|first| is_pair(first, second)))
    }

    /// Why the boxes so far could not have told a strong propagator from one that only tests fixed values.
    pub(super) fn why_uninformative(&self, is_exhaustive: bool) -> Option<&'static str> {
        let had_removable = self.contenders.iter().any(|counts| counts.removed.samples > 0.0);
        match self.boxes {
            0 => Some("no box was tried"),
            1 if is_exhaustive => Some("every variable is fixed"),
            _ if self.infeasible == 0 && !had_removable => Some("no box was shown to have a value to remove"),
            _ => None,
        }
    }

    /// Counts the next box.
    pub(super) fn add(
        &mut self,
        sides: &[Remaining],
        results: &[TimedFixpoint],
        best: &Fixpoint,
        is_enumerated: bool,
    ) {
        let (number, bits) = (self.boxes, sides.iter().map(VariableDomain::bits).sum());
        self.boxes += 1;
        self.enumerated += u64::from(is_enumerated);
        self.infeasible += u64::from(best.is_none());
        let best_bounds = best.as_ref().map(|best| best.iter().map(VariableDomain::bounds).collect());
        let removable = best.as_ref().map(|best| removed(sides, best));
        for (counts, TimedFixpoint { left, time, is_interrupted }) in self.contenders.iter_mut().zip(results)
        {
            let is_sound = is_inside(best, left, sides);
            if !is_sound {
                counts.unsound.add(bits, number);
            }
            counts.optimal += u64::from(is_sound && is_inside(left, best, sides));
            counts.optimal_bounds += u64::from(is_sound && is_inside(left, &best_bounds, sides));
            counts.missed_failures += u64::from(best.is_none() && left.is_some());
            counts.interrupted += u64::from(*is_interrupted);
            counts.time.add(time.as_secs_f64(), 1.0);
            if let Some(removable) = removable.filter(|removable| *removable > 0.0) {
                let done = left.as_ref().filter(|_| is_sound).map_or(0.0, |left| removed(sides, left));
                counts.removed.add(done, removable);
            }
        }
        for first in 0..results.len() {
            for second in 0..first {
                let leads = [(first, second), (second, first)].map(|(a, b)| {
                    let leads = !is_inside(&results[b].left, &results[a].left, sides);
                    if leads {
                        self.ahead[a][b].add(bits, number);
                    }
                    leads
                });
                self.crossed[second][first] += u64::from(leads == [true; 2]);
            }
        }
    }
}

/// How much of `sides` is gone. A real side counts as one value.
fn removed(sides: &[Remaining], left: &[Remaining]) -> f64 {
    let gone = |(side, left): (&Remaining, &Remaining)| match (side, left) {
        (Remaining::Integer(side), Remaining::Integer(left)) => (side.count() - left.count()) as f64,
        (Remaining::Real(_), _) if side.size() > 0.0 => 1.0 - left.size() / side.size(),
        _ => side.size() - left.size(),
    };
    sides.iter().zip(left).map(gone).sum()
}
