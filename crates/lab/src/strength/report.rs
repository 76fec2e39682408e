//! The figures of a strength experiment.

use std::collections::BTreeMap;

use serde::Serialize;

use super::boxes::Drawing;
use super::tally::{Counts, Ratio, Tally};
use crate::verdict::Verdict;

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// The result of a [`Strength`](crate::Strength) experiment. Print it as a [`Report`](crate::Report).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StrengthReport {
    /// The version of the JSON form.
    pub version: u32,
    /// The release that measured it.
    pub treillis: String,
    /// The seed of the draw.
    pub seed: u64,
    /// One study for each problem.
    pub problems: Vec<Study>,
}

/// The figures of one problem.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Study {
    /// Its name.
    pub problem: String,
    /// Why it has no figures, if it has none.
    pub error: Option<String>,
    /// How boxes were drawn.
    pub drawing: Drawing,
    /// The boxes that were tried.
    pub boxes: u64,
    /// The boxes that would have been, given time.
    pub planned: u64,
    /// The boxes in which the reference left nothing.
    pub infeasible: u64,
    /// The boxes whose reference is the best possible result, by enumeration. On the others it is what all
    /// contenders and a short search leave, which may be more.
    pub enumerated: u64,
    /// The most nodes of that search.
    pub reference_nodes: usize,
    /// The share of a side within which real bounds count as equal, if there are reals.
    pub tolerance: Option<f64>,
    /// The unbounded variables, and the ranges that stood in for their domains.
    pub cut: BTreeMap<String, String>,
    /// The contenders that could not load the problem, and why.
    pub refused: BTreeMap<String, String>,
    /// The figures of each other contender.
    pub configurations: Vec<Score>,
    /// Each two of those, in their order.
    pub pairs: Vec<Pair>,
}

/// How one contender stands to the reference.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// Its name.
    pub name: String,
    /// Its options.
    pub options: BTreeMap<String, String>,
    /// Of all boxes, those on which it left just what the reference did.
    pub optimal: Proportion,
    /// Of all boxes, those on which it reached the reference's bounds.
    pub optimal_bounds: Proportion,
    /// The share of removable values that it removed, over the boxes with a solution. `None` if none was removable.
    pub removed: Option<Estimate>,
    /// Of the boxes without a solution, those on which it did not fail.
    pub missed_failures: Proportion,
    /// Its mean time for one box, in seconds.
    pub seconds: Option<Estimate>,
    /// The boxes on which it was stopped after a second.
    pub interrupted: u64,
    /// The boxes on which it removed a value of a solution. Any is a bug.
    pub unsound: u64,
    /// The smallest of those, with the contender ahead and the best possible result behind.
    pub unsound_witness: Option<Witness>,
}

/// So many boxes out of so many.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Proportion {
    /// The boxes that have the property.
    pub count: u64,
    /// The boxes that could have.
    pub of: u64,
    /// Their quotient with Wilson's interval, or `None` if `of` is zero.
    pub share: Option<Estimate>,
}

/// A figure, and how far it can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The figure.
    pub value: f64,
    /// Its 95% confidence interval, or `None` if it is exact.
    pub interval: Option<[f64; 2]>,
}

/// Two contenders against each other.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pair {
    /// The first one's name.
    pub first: String,
    /// The second one's name.
    pub second: String,
    /// How the first stands to the second. It is [`Verdict::Equal`] wherever no difference was seen;
    /// [`known_verdict`](Self::known_verdict) tells whether one could have been.
    #[serde(skip)]
    pub verdict: Verdict,
    #[serde(rename = "verdict")]
    known_verdict: Option<Verdict>,
    /// Why the verdict is not known, if it is not.
    pub not_known: Option<String>,
    /// The boxes on which they leave the same.
    pub equal: Proportion,
    /// The boxes on which the first removes something that the second keeps.
    pub first_ahead: Proportion,
    /// The boxes on which the second removes something that the first keeps.
    pub second_ahead: Proportion,
    /// A smallest box on which the first is ahead.
    pub first_witness: Option<Witness>,
    /// A smallest box on which the second is ahead.
    pub second_witness: Option<Witness>,
}

/// A box on which one result lacks something that another has. If all boxes were tried, none has fewer points.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "counterexample")]
pub struct Witness {
    /// One side for each variable.
    pub sides: Vec<WitnessSide>,
}

/// One variable of a [`Witness`], with its values as text.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WitnessSide {
    /// Its name.
    pub variable: String,
    /// Its values in the box.
    pub given: String,
    /// What the one that is ahead leaves, or `None` if it fails.
    pub ahead: Option<String>,
    /// What the other leaves.
    pub behind: Option<String>,
}

impl StrengthReport {
    /// Whether some contender removed a value of a solution.
    pub fn is_unsound(&self) -> bool {
        self.problems.iter().flat_map(|study| &study.configurations).any(|score| score.unsound > 0)
    }
}

impl Study {
    pub(super) fn failed(problem: &str, error: String) -> Self {
        let (boxes, planned, infeasible, enumerated, reference_nodes, tolerance) = Default::default();
        let (cut, refused, configurations, pairs) = Default::default();
        let (problem, error, drawing) = (problem.into(), Some(error), Drawing::All);
        Self {
            problem,
            error,
            drawing,
            boxes,
            planned,
            infeasible,
            enumerated,
            reference_nodes,
            tolerance,
            cut,
            refused,
            configurations,
            pairs,
        }
    }

    /// How the contender at `first` stands to the one at `second`, if there are two such and that is
    /// [known](Pair::known_verdict).
    pub fn verdict(&self, first: usize, second: usize) -> Option<Verdict> {
        let (first, second) = (&self.configurations.get(first)?.name, &self.configurations.get(second)?.name);
        self.pairs.iter().find_map(|pair| match pair.known_verdict()? {
            verdict if (&pair.first, &pair.second) == (first, second) => Some(verdict),
            _ if (&pair.second, &pair.first) != (first, second) => None,
            Verdict::Stronger => Some(Verdict::Weaker),
            Verdict::Weaker => Some(Verdict::Stronger),
            verdict => Some(verdict),
        })
    }
}

impl Score {
    pub(super) fn new(
        name: &str,
        options: BTreeMap<String, String>,
        counts: &Counts,
        tally: &Tally,
        is_exact: bool,
        unsound_witness: Option<Witness>,
    ) -> Self {
        Self {
            name: name.into(),
            options,
            optimal: Proportion::new(counts.optimal, tally.boxes, is_exact),
            optimal_bounds: Proportion::new(counts.optimal_bounds, tally.boxes, is_exact),
            removed: Estimate::of_share(&counts.removed, is_exact),
            missed_failures: Proportion::new(counts.missed_failures, tally.infeasible, is_exact),
            seconds: Estimate::of_ratio(&counts.time, is_exact),
            interrupted: counts.interrupted,
            unsound: counts.unsound.count,
            unsound_witness,
        }
    }
}

impl Pair {
    /// The verdict, unless no box could have told the two apart. This is the `verdict` of the JSON form.
    pub fn known_verdict(&self) -> Option<Verdict> {
        self.known_verdict
    }

    pub(super) fn new(
        names: [&str; 2],
        [first, second]: [usize; 2],
        tally: &Tally,
        is_exact: bool,
        [first_witness, second_witness]: [Option<Witness>; 2],
    ) -> Self {
        let (ahead, behind) = (tally.ahead[first][second].count, tally.ahead[second][first].count);
        let proportion = |count| Proportion::new(count, tally.boxes, is_exact);
        let verdict = match (ahead, behind) {
            (0, 0) => Verdict::Equal,
            (_, 0) => Verdict::Stronger,
            (0, _) => Verdict::Weaker,
            _ => Verdict::Incomparable,
        };
        let not_known = tally.why_uninformative(is_exact).filter(|_| verdict == Verdict::Equal);
        Self {
            first: names[0].into(),
            second: names[1].into(),
            verdict,
            known_verdict: not_known.is_none().then_some(verdict),
            not_known: not_known.map(Into::into),
            equal: proportion(tally.boxes - ahead - (behind - tally.crossed[first][second])),
            first_ahead: proportion(ahead),
            second_ahead: proportion(behind),
            first_witness,
            second_witness,
        }
    }
}

impl Proportion {
    fn new(count: u64, of: u64, is_exact: bool) -> Self {
        let value = count as f64 / of as f64;
        let share = || Estimate { value, interval: (!is_exact).then(|| wilson(value, of as f64)) };
        Self { count, of, share: (of > 0).then(share) }
    }
}

impl Estimate {
    /// A quotient of two sums, with the interval of the delta method.
    fn of_ratio(sums: &Ratio, is_exact: bool) -> Option<Self> {
        let value = Some(sums.y / sums.x).filter(|value| value.is_finite())?;
        let squares = (sums.yy - 2.0 * value * sums.xy + value * value * sums.xx).max(0.0);
        let margin = Z * (squares * sums.samples / (sums.samples - 1.0).max(1.0)).sqrt() / sums.x;
        Some(Self { value, interval: (!is_exact).then_some([(value - margin).max(0.0), value + margin]) })
    }

    /// The same for a share. Where the boxes show no variance the delta method claims certainty, so Wilson's
    /// interval over the boxes takes its place.
    fn of_share(sums: &Ratio, is_exact: bool) -> Option<Self> {
        let Self { value, interval } = Self::of_ratio(sums, is_exact)?;
        let interval =
            interval.map(
                |[low, high]| {
                    if high - low < 1e-6 { wilson(value, sums.samples) } else { [low, high.min(1.0)] }
                },
            );
        Some(Self { value, interval })
    }
}

fn wilson(share: f64, trials: f64) -> [f64; 2] {
    let (share, prior) = (share.clamp(0.0, 1.0), Z * Z / trials);
    let margin = Z * (share * (1.0 - share) / trials + prior / trials / 4.0).sqrt();
    let end = |margin: f64| (share + prior / 2.0 + margin) / (1.0 + prior);
    [end(-margin).clamp(0.0, share), end(margin).clamp(share, 1.0)]
}
