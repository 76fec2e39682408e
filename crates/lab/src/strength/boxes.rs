//! Which sub-boxes are tried. Each is a function of the seed and its number, so that an experiment can resume.

use std::time::Instant;

use serde::Serialize;
use treillis::Remaining;
use treillis::lattice_core::{Bound, Hull, Integer, IntegerSet, RealInterval, SetInterval};

use super::search::ShortSearch;
use crate::random::Random;
use crate::variable_domain::{VariableDomain, slice};

/// How the sub-boxes of a problem were drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[doc(alias = "sampling")]
pub enum Drawing {
    /// Every one, once.
    All,
    /// Independently, each with the same chance.
    Uniform,
    /// At all scales, and half of them around the ends of random dives. On a large, wide or real problem nearly
    /// every uniform box would have no solution, for an obvious reason.
    Focused,
}

/// What the counts depend on, besides the problem and the contenders.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Plan {
    pub(super) seed: u64,
    pub(super) samples: Option<u64>,
    pub(super) holes: bool,
    pub(super) budget: u64,
}

/// Up to so many boxes, all are tried.
const FEW: u64 = 100_000;
const UNIFORM_VARIABLES: usize = 6;
const UNIFORM_VALUES: f64 = 10_000.0;
/// Sides with more values get no holes.
const HOLED_VALUES: u64 = 62;
const DIVES: u64 = 16;
/// How far an unbounded side reaches, either way, from its value nearest to zero.
const REACH: i64 = 100;

pub(super) struct Boxes {
    pub(super) domains: Vec<Remaining>,
    /// The variables whose declared domains had to be cut.
    pub(super) cut: Vec<usize>,
    pub(super) drawing: Drawing,
    pub(super) count: u64,
    holes: bool,
    seed: u64,
    /// The ends of random dives, around which half of the focused boxes lie.
    anchors: Vec<Vec<Remaining>>,
    /// The step, coprime to `count`, by which all boxes are visited.
    stride: u64,
}

impl Boxes {
    pub(super) fn new(
        mut domains: Vec<Remaining>,
        plan: &Plan,
        default_samples: u64,
        search: &mut ShortSearch<'_>,
        deadline: Instant,
    ) -> Self {
        let cut: Vec<usize> = (0..domains.len()).filter(|at| is_unbounded(&domains[*at])).collect();
        if !cut.is_empty() {
            let root = search.propagate(&domains, deadline).unwrap_or(domains.clone());
            cut.iter().for_each(|&at| domains[at] = bounded(&root[at]));
        }
        let total =
            domains.iter().try_fold(1_u64, |total, side| total.checked_mul(choices(side, plan.holes)?));
        let samples = plan.samples.unwrap_or(default_samples);
        let is_narrow = |side: &Remaining| side.real().is_none() && side.size() <= UNIFORM_VALUES;
        let (drawing, count) = match total {
            Some(total) if total <= plan.samples.unwrap_or(FEW) => (Drawing::All, total),
            _ if domains.len() <= UNIFORM_VARIABLES && domains.iter().all(is_narrow) => {
                (Drawing::Uniform, samples)
            }
            _ => (Drawing::Focused, samples),
        };
        let dives = if drawing == Drawing::Focused { DIVES } else { 0 };
        let dive = |number: u64| search.dive(&domains, &mut Random::new(plan.seed, !number), deadline);
        let anchors = (0..dives).filter_map(dive).collect();
        // Steps of the golden ratio spread the boxes, so that a run that is cut short has seen all kinds.
        let is_coprime = |step: &u64| Integer::from(*step).gcd(&count.into()) == Integer::ONE;
        let stride = ((count as f64 * 0.618) as u64..count).find(is_coprime).unwrap_or(1);
        Self { domains, cut, drawing, count, holes: plan.holes, seed: plan.seed, anchors, stride }
    }

    pub(super) fn get(&self, number: u64) -> Vec<Remaining> {
        let random = &mut Random::new(self.seed, number);
        match self.drawing {
            Drawing::All => {
                let mut rest = (u128::from(number) * u128::from(self.stride) % u128::from(self.count)) as u64;
                let next = |side| {
                    let choices = choices(side, self.holes).unwrap_or(1);
                    let choice = rest % choices;
                    rest /= choices;
                    choose(side, self.holes, choice)
                };
                self.domains.iter().map(next).collect()
            }
            Drawing::Uniform => self.domains.iter().map(|side| self.uniform(side, random)).collect(),
            Drawing::Focused => self.focused(random),
        }
    }

    fn uniform(&self, side: &Remaining, random: &mut Random) -> Remaining {
        match side {
            Remaining::Set(interval) => decide(interval, || random.below(3)),
            _ => choose(side, self.holes, random.below(choices(side, self.holes).unwrap_or(1))),
        }
    }

    fn focused(&self, random: &mut Random) -> Vec<Remaining> {
        let anchor = self.anchors.get(random.below(2 * self.anchors.len() as u64) as usize);
        // Away from any solution, narrowing more than a few variables fails at once.
        let share =
            if anchor.is_some() { random.unit() } else { (self.domains.len() as f64).powf(-random.unit()) };
        let scale = random.unit();
        let side = |(at, side): (usize, &Remaining)| match (side, anchor.map(|anchor| &anchor[at])) {
            (Remaining::Real(domain), anchor) => {
                Remaining::Real(real_window(*domain, anchor.and_then(VariableDomain::real), scale, random))
            }
            _ if random.unit() >= share => side.clone(),
            (Remaining::Integer(values), anchor) => {
                let inside = if let Some(Remaining::Integer(inside)) = anchor { inside } else { values };
                Remaining::Integer(self.integer_window(values, inside, random))
            }
            (Remaining::Set(interval), anchor) => {
                let drawn = decide(interval, || random.below(3));
                anchor.map_or(drawn.clone(), |anchor| drawn.join(anchor))
            }
            _ => side.clone(),
        };
        self.domains.iter().enumerate().map(side).collect()
    }

    /// Consecutive members of `values`, one of them in `inside`, with a length that is uniform in its logarithm.
    fn integer_window(&self, values: &IntegerSet, inside: &IntegerSet, random: &mut Random) -> IntegerSet {
        let position = random.below(inside.count());
        let centre = slice(inside, position, position + 1);
        let before = Hull::new(Bound::NegativeInfinity, centre.hull().low().shifted(-1));
        let (count, rank) = (values.count(), values.intersection(&before.into()).count());
        let length = ((count as f64 + 1.0).powf(random.unit()) as u64).clamp(1, count);
        let start = rank.saturating_sub(random.below(length)).min(count - length);
        let window = slice(values, start, start + length);
        if !self.holes || length > HOLED_VALUES {
            return window;
        }
        window.values().filter(|_| random.below(2) == 0).collect::<IntegerSet>().union(&centre)
    }
}

/// A part of `domain` around a point of `inside`. As `scale` goes from 0 to 1, it shrinks to about 10⁻³ of the
/// domain, or to a width of 10⁻³ if that is less.
fn real_window(
    domain: RealInterval,
    inside: Option<RealInterval>,
    scale: f64,
    random: &mut Random,
) -> RealInterval {
    let inside = inside.unwrap_or(domain);
    let centre = inside.low() + inside.width() * random.unit();
    let width = domain.width() * (1e-3 / domain.width().max(1.0)).powf(scale) * (1.0 + random.unit());
    let below = width * random.unit();
    let window =
        RealInterval::new(centre - below, centre - below + width).map(|window| window.intersection(domain));
    window.filter(|window| !window.is_empty()).unwrap_or(domain)
}

/// How many sub-sides there are, if they can be counted in 64 bits.
fn choices(side: &Remaining, holes: bool) -> Option<u64> {
    match side {
        Remaining::Integer(values) => match values.count() {
            count if holes && count <= HOLED_VALUES => Some((1 << count) - 1),
            count => Some(count.checked_mul(count.checked_add(1)?)? / 2),
        },
        Remaining::Set(interval) => 3_u64.checked_pow(interval.undecided().count().try_into().ok()?),
        _ => None,
    }
}

/// The sub-side with the number `choice`.
fn choose(side: &Remaining, holes: bool, mut choice: u64) -> Remaining {
    match side {
        Remaining::Integer(values) if holes && values.count() <= HOLED_VALUES => {
            let kept = values.values().enumerate().filter(|(bit, _)| (choice + 1) >> bit & 1 == 1);
            Remaining::Integer(kept.map(|(_, value)| value).collect())
        }
        Remaining::Integer(values) => {
            // The ranges that end at `last` follow the last·(last + 1)/2 that end before it.
            let last = ((8 * u128::from(choice) + 1).isqrt() as u64 - 1) / 2;
            Remaining::Integer(slice(values, choice - last * (last + 1) / 2, last + 1))
        }
        Remaining::Set(interval) => decide(interval, || {
            let digit = choice % 3;
            choice /= 3;
            digit
        }),
        _ => side.clone(),
    }
}

/// Leaves each undecided member open, puts it in or takes it out, as `fate` says 0, 1 or 2.
fn decide(interval: &SetInterval, mut fate: impl FnMut() -> u64) -> Remaining {
    let fates: Vec<_> =
        interval.undecided().values().take(UNIFORM_VALUES as usize).map(|member| (member, fate())).collect();
    let with =
        |wanted| fates.iter().filter(|(_, fate)| *fate == wanted).map(|(member, _)| member.clone()).collect();
    Remaining::Set(SetInterval::new(
        &interval.lower().union(&with(1)),
        &interval.upper().difference(&with(2)),
    ))
}

fn is_unbounded(side: &Remaining) -> bool {
    match side {
        Remaining::Integer(values) => values.count() == u64::MAX,
        Remaining::Real(interval) => !interval.is_empty() && interval.width() > 1e100,
        _ => false,
    }
}

/// The side itself if it is bounded, and otherwise its part nearest to zero.
fn bounded(side: &Remaining) -> Remaining {
    match side {
        Remaining::Integer(values) if is_unbounded(side) => {
            let above = values.intersection(&(0..).into()).hull().low().finite().cloned();
            let below = values.intersection(&(..=0).into()).hull().high().finite().cloned();
            let nearest = above.into_iter().chain(below).min_by_key(Integer::abs).unwrap_or_default();
            let window = Hull::new(&nearest - &REACH.into(), &nearest + &REACH.into());
            Remaining::Integer(values.intersection(&window.into()))
        }
        Remaining::Real(interval) if is_unbounded(side) => {
            let nearest = 0.0_f64.clamp(interval.low(), interval.high());
            let reach = (REACH as f64).max(nearest.abs() / 2.0);
            let window = RealInterval::new(nearest - reach, (nearest + reach).min(f64::MAX));
            Remaining::Real(window.map_or(*interval, |window| window.intersection(*interval)))
        }
        _ => side.clone(),
    }
}
