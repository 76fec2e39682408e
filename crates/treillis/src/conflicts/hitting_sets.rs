//! Sets that share a member with each known conflict. Every repair is one (Reiter, 1987).
//!
//! The search is by hand, and branches on the members of the shortest conflict that is not hit. A solver would need a
//! domain, which a program that lists only its own would then have to compile too.

use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Open,
    Taken,
    Refused,
}

/// The search was told to stop.
pub(super) struct Stopped;

pub(super) struct HittingSets<'a> {
    choices: Vec<Choice>,
    taken: Vec<usize>,
    is_stopped: &'a dyn Fn() -> bool,
}

impl<'a> HittingSets<'a> {
    /// Members are below `count`.
    pub(super) fn new(count: usize, is_stopped: &'a dyn Fn() -> bool) -> Self {
        Self { choices: vec![Choice::Open; count], taken: Vec::new(), is_stopped }
    }

    /// A minimal hitting set that includes none of `barred`, in increasing order.
    pub(super) fn minimal(
        mut self,
        conflicts: &[Vec<usize>],
        barred: &[Vec<usize>],
    ) -> Result<Option<Vec<usize>>, Stopped> {
        let conflicts: Vec<&[usize]> = conflicts.iter().map(Vec::as_slice).collect();
        if !self.extend(&conflicts, barred)? {
            return Ok(None);
        }
        for member in std::mem::take(&mut self.taken) {
            self.choices[member] = Choice::Open;
            if !conflicts.iter().all(|conflict| self.hits(conflict)) {
                self.take(member);
            }
        }
        self.taken.sort_unstable();
        Ok(Some(self.taken))
    }

    /// A hitting set of the least weight, in increasing order. No conflict may be empty.
    pub(super) fn cheapest(
        mut self,
        conflicts: &[Vec<usize>],
        weights: &[u64],
    ) -> Result<Vec<usize>, Stopped> {
        let mut members = Vec::new();
        for component in components(conflicts, weights.len()) {
            let mut best = (u128::MAX, Vec::new());
            self.improve(&component, weights, 0, &mut best)?;
            members.extend(best.1);
        }
        members.sort_unstable();
        Ok(members)
    }

    fn take(&mut self, member: usize) {
        self.choices[member] = Choice::Taken;
        self.taken.push(member);
    }

    fn hits(&self, conflict: &[usize]) -> bool {
        conflict.iter().any(|member| self.choices[*member] == Choice::Taken)
    }

    fn open<'b>(&'b self, conflict: &'b [usize]) -> impl Iterator<Item = usize> + 'b {
        conflict.iter().copied().filter(|member| self.choices[*member] == Choice::Open)
    }

    /// The conflicts that are not hit, those with the fewest open members first.
    fn missed<'b>(&self, conflicts: &[&'b [usize]]) -> Result<Vec<&'b [usize]>, Stopped> {
        if (self.is_stopped)() {
            return Err(Stopped);
        }
        let mut missed: Vec<_> = conflicts.iter().copied().filter(|conflict| !self.hits(conflict)).collect();
        missed.sort_by_cached_key(|conflict| self.open(conflict).count());
        Ok(missed)
    }

    /// Takes each of `members` in turn, with those before it refused, until `explore` says that it is done.
    fn branch(
        &mut self,
        members: &[usize],
        explore: &mut dyn FnMut(&mut Self, usize) -> Result<bool, Stopped>,
    ) -> Result<bool, Stopped> {
        for member in members {
            self.take(*member);
            if explore(self, *member)? {
                return Ok(true);
            }
            self.taken.pop();
            self.choices[*member] = Choice::Refused;
        }
        members.iter().for_each(|member| self.choices[*member] = Choice::Open);
        Ok(false)
    }

    fn extend(&mut self, conflicts: &[&[usize]], barred: &[Vec<usize>]) -> Result<bool, Stopped> {
        if barred.iter().any(|set| set.iter().all(|member| self.choices[*member] == Choice::Taken)) {
            return Ok(false);
        }
        let missed = self.missed(conflicts)?;
        let Some(shortest) = missed.first() else { return Ok(true) };
        let members: Vec<usize> = self.open(shortest).collect();
        self.branch(&members, &mut |search, _| search.extend(&missed, barred))
    }

    fn improve(
        &mut self,
        conflicts: &[&[usize]],
        weights: &[u64],
        cost: u128,
        best: &mut (u128, Vec<usize>),
    ) -> Result<bool, Stopped> {
        let missed = self.missed(conflicts)?;
        if self.lower_bound(&missed, weights).is_none_or(|bound| cost + bound >= best.0) {
            return Ok(false);
        }
        let Some(shortest) = missed.first() else {
            *best = (cost, self.taken.clone());
            return Ok(false);
        };
        let mut members: Vec<usize> = self.open(shortest).collect();
        members.sort_by_cached_key(|member| price(*member, weights, missed.iter().copied()));
        self.branch(&members, &mut |search, member| {
            search.improve(&missed, weights, cost + u128::from(weights[member]), best)
        })
    }

    /// Each conflict costs the least weight that those before it have left of its members. `None` if one cannot be hit.
    fn lower_bound(&self, missed: &[&[usize]], weights: &[u64]) -> Option<u128> {
        let (mut spent, mut bound) = (BTreeMap::<usize, u64>::new(), 0);
        for conflict in missed {
            let left = |member| weights[member] - spent.get(&member).copied().unwrap_or(0);
            let least = self.open(conflict).map(left).min()?;
            if least > 0 {
                self.open(conflict).for_each(|member| *spent.entry(member).or_default() += least);
                bound += u128::from(least);
            }
        }
        Some(bound)
    }
}

/// The weight of a member for each conflict that it hits, in fixed point.
pub(super) fn price<'a>(
    member: usize,
    weights: &[u64],
    conflicts: impl Iterator<Item = &'a [usize]>,
) -> u128 {
    let hits = conflicts.filter(|conflict| conflict.binary_search(&member).is_ok()).count();
    (u128::from(weights[member]) << 32) / hits.max(1) as u128
}

/// Conflicts that no chain of shared members links are hit independently.
fn components(conflicts: &[Vec<usize>], count: usize) -> Vec<Vec<&[usize]>> {
    fn leader(leaders: &mut [usize], mut member: usize) -> usize {
        while leaders[member] != member {
            leaders[member] = leaders[leaders[member]];
            member = leaders[member];
        }
        member
    }

    let mut leaders: Vec<usize> = (0..count).collect();
    for pair in conflicts.iter().flat_map(|conflict| conflict.windows(2)) {
        let first = leader(&mut leaders, pair[0]);
        leaders[first] = leader(&mut leaders, pair[1]);
    }
    let mut components = BTreeMap::<usize, Vec<&[usize]>>::new();
    for conflict in conflicts {
        components.entry(leader(&mut leaders, conflict[0])).or_default().push(conflict);
    }
    components.into_values().collect()
}
