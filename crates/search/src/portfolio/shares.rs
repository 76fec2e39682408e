//! Sharing work among rivals, with more for those that have paid lately.
//!
//! This is stride scheduling (Waldspurger and Weihl, 1995) with weights that follow success. Each rival has a clock that
//! its work moves on, the slower the greater its weight, and the one that is furthest behind goes next.

#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    /// Its weight when it never pays, and what is added when it always does.
    least: f64,
    bonus: f64,
    /// How often it has paid, between 0 and 1, with recent turns counting more.
    success: f64,
    clock: f64,
}

impl Share {
    /// One that starts as if it had paid so often.
    pub(super) fn new(least: f64, bonus: f64, success: f64) -> Self {
        Self { least, bonus, success, clock: 0.0 }
    }
}

pub(super) struct Shares {
    shares: Vec<Share>,
    /// How much of a rival's success is left after one more turn.
    memory: f64,
}

impl Shares {
    pub(super) fn new(shares: Vec<Share>, memory: f64) -> Self {
        Self { shares, memory }
    }

    /// The rival to go next, among those that have a weight and that `can_go`. The others save up no claim meanwhile.
    pub(super) fn next(&mut self, can_go: &dyn Fn(usize) -> bool) -> Option<usize> {
        let ready =
            self.shares.iter().enumerate().filter(|(rival, share)| share.least > 0.0 && can_go(*rival));
        let (next, Share { clock, .. }) =
            ready.map(|(rival, share)| (rival, *share)).min_by(|a, b| a.1.clock.total_cmp(&b.1.clock))?;
        self.shares.iter_mut().for_each(|share| share.clock = share.clock.max(clock));
        Some(next)
    }

    /// Counts a turn that took so much work, and paid by a measure from 0 to 1.
    pub(super) fn charge(&mut self, rival: usize, work: u64, payment: f64) {
        let share = &mut self.shares[rival];
        share.success = self.memory * share.success + (1.0 - self.memory) * payment;
        share.clock += work.max(1) as f64 / (share.least + share.bonus * share.success);
    }
}

#[cfg(test)]
mod tests {
    use super::{Share, Shares};

    /// How many of 1,000 turns each rival gets, if its turns take the given work and pay as given.
    fn turns(rivals: [(u64, f64); 2], can_go: impl Fn(usize, usize) -> bool) -> [u32; 2] {
        let (mut shares, mut turns) = (Shares::new(vec![Share::new(1.0, 3.0, 0.0); 2], 0.0), [0; 2]);
        for turn in 0..1000 {
            let rival = shares.next(&|rival| can_go(rival, turn)).unwrap();
            shares.charge(rival, rivals[rival].0, rivals[rival].1);
            turns[rival] += 1;
        }
        turns
    }

    #[test]
    fn work_is_shared_by_weight() {
        assert_eq!(turns([(4, 0.0), (12, 0.0)], |_, _| true), [750, 250]);
        assert_eq!(turns([(4, 0.0), (4, 1.0)], |_, _| true), [200, 800]);
    }

    #[test]
    fn a_late_rival_does_not_catch_up() {
        assert_eq!(turns([(4, 0.0); 2], |rival, turn| rival == 0 || turn > 500), [750, 250]);
    }
}
