//! Linear guards and assignments on an octagon of integers.
//!
//! Those that an octagon can hold are exact. Of any other it keeps what follows for each variable and each pair,
//! when the rest of the sum is replaced by its bound, as in Miné, *The Octagon Abstract Domain* (2006).

use lattice_core::{Exactness, Hull, Integer, Lattice, Sort, Variable};
use smallvec::SmallVec;

use super::scalar::Weight;
use super::sum::Signed;
use super::{OctagonElement, Scalar, SignedSum};

/// A guard on more variables has too many pairs, and is left to propagators.
const LONGEST_GUARD: usize = 32;

/// Weights up to this size are so far from saturating that no sum of them does.
const MODEST: u128 = 1 << 96;

/// Signed variables, each with a coefficient that is not negative.
type Summands = SmallVec<[(i128, Signed); 4]>;

fn summands(sum: &[(Integer, Variable)], is_negated: bool) -> Option<Summands> {
    let summand = |(coefficient, variable): &(Integer, Variable)| {
        let coefficient = i128::from(coefficient.to_i64()?);
        Some((coefficient.abs(), Signed { variable: *variable, negated: (coefficient < 0) != is_negated }))
    };
    sum.iter().map(summand).collect()
}

fn opposite(term: Signed) -> Signed {
    Signed { negated: !term.negated, ..term }
}

impl<N: Scalar> OctagonElement<N> {
    /// An upper bound on a sum. Two summands that are left alone profit from their relation.
    fn upper(&self, sum: impl Iterator<Item = (i128, Signed)>) -> Option<i128> {
        let scaled = |by: i128, first, second| match by {
            0 => Some(0),
            _ => self.limit(SignedSum { first, second }).to_whole()?.checked_mul(by),
        };
        match sum.filter(|(by, _)| *by != 0).collect::<Summands>()[..] {
            [(a, x), (b, y)] => scaled(a.min(b), x, Some(y))?
                .checked_add(scaled(a - a.min(b), x, None)?)?
                .checked_add(scaled(b - a.min(b), y, None)?),
            ref all => {
                all.iter().try_fold(0_i128, |total, (by, x)| total.checked_add(scaled(*by, *x, None)?))
            }
        }
    }

    /// Adds what `sum ≤ limit` says of each variable and each pair.
    fn bound_linear(&mut self, sum: &Summands, limit: i128) {
        for first in 0..sum.len() {
            for second in first..sum.len() {
                let shared = sum[first].0.min(sum[second].0);
                let rest = sum.iter().enumerate().map(|(at, &(by, term))| {
                    (if at == first || at == second { by - shared } else { by }, opposite(term))
                });
                if let Some(room) = self.upper(rest).and_then(|rest| rest.checked_add(limit)) {
                    let part =
                        SignedSum { first: sum[first].1, second: (second != first).then_some(sum[second].1) };
                    self.bound(
                        part,
                        Weight::from_whole(if shared == 1 { room } else { room.div_euclid(shared) }),
                    );
                }
            }
        }
    }

    pub(super) fn assume_sum(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Option<Exactness> {
        let limits = N::enclose(range);
        if range.is_empty() || self.is_bottom() {
            *self = Self::bottom();
            return Some(Exactness::Exact);
        }
        let is_modest = |(limit, end): (&N::Weight, &lattice_core::Bound)| {
            end.finite().is_none() || limit.to_whole().is_some_and(|limit| limit.unsigned_abs() <= MODEST)
        };
        if sum.len() > LONGEST_GUARD || !limits.iter().zip([range.high(), range.low()]).all(is_modest) {
            return None;
        }
        let octagonal = match summands(sum, false)?[..] {
            [(1, first)] => Some(SignedSum { first, second: None }),
            [(1, first), (1, second)] => Some(SignedSum { first, second: Some(second) }),
            _ => None,
        };
        for (limit, is_negated) in limits.into_iter().zip([false, true]) {
            match (octagonal, limit.to_whole()) {
                (_, None) => {}
                (Some(part), _) => self.bound(if is_negated { -part } else { part }, limit),
                (None, Some(limit)) => self.bound_linear(&summands(sum, is_negated)?, limit),
            }
        }
        match octagonal.is_some() || self.is_bottom() {
            true => Some(Exactness::Exact),
            // The two halves of an equation can feed each other, which propagators take to a fixpoint.
            false => (!range.is_finite()).then_some(Exactness::Sound),
        }
    }

    pub(super) fn assign_sum(
        &mut self,
        target: Variable,
        sum: &[(Integer, Variable)],
        constant: &Integer,
    ) -> Option<Exactness> {
        let constant = i128::from(constant.to_i64()?);
        let rising = summands(sum, false)?;
        if let [(1, source)] = rising[..] {
            self.assign_signed(target, source, [constant, -constant].map(Weight::from_whole));
            return Some(Exactness::Exact);
        }
        // The new value lives under a name that no model can have until the old one is forgotten.
        let fresh = Variable::new(u32::MAX, Sort::Integer);
        let mut found = SmallVec::<[(SignedSum, i128); 8]>::new();
        for (sum, negated) in [(rising, false), (summands(sum, true)?, true)] {
            let (first, constant) =
                (Signed { variable: fresh, negated }, if negated { -constant } else { constant });
            for moved in (0..sum.len()).map(Some).chain([None]) {
                let rest = sum
                    .iter()
                    .enumerate()
                    .map(|(at, &(by, term))| (by - i128::from(Some(at) == moved), term));
                let part = SignedSum { first, second: moved.map(|at| opposite(sum[at].1)) };
                found.extend(self.upper(rest).and_then(|rest| Some((part, rest.checked_add(constant)?))));
            }
        }
        found.into_iter().for_each(|(part, limit)| self.bound(part, Weight::from_whole(limit)));
        self.rename(fresh, target);
        Some(if sum.is_empty() { Exactness::Exact } else { Exactness::Sound })
    }
}
