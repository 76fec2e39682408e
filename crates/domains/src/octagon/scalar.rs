//! The numbers of octagons, and the bounds that their matrices hold.

use std::fmt::Debug;

use lattice_core::{
    Bound, Domain, Hull, IntegerLattice, Interval, Lattice, Narrowing, Outcome, RealInterval, Thresholds,
    Value, Variable,
};

use crate::Store;

/// The values over which an octagon ranges: `i64` stands for the integers and `f64` for the reals.
#[diagnostic::on_unimplemented(message = "an octagon ranges over `i64` or `f64`, not `{Self}`")]
pub trait Scalar: Sealed {
    /// The plain interval of these values: [`Hull`] or [`RealInterval`].
    type Range: Lattice;

    #[doc(hidden)]
    fn limits(range: &Self::Range) -> Limits<Self::Weight>;

    #[doc(hidden)]
    fn range(limits: Limits<Self::Weight>) -> Self::Range;
}

/// Upper bounds on a quantity and on its negation, in that order.
type Limits<W> = [W; 2];

mod sealed {
    use super::{Debug, Hull, Limits, Outcome, Store, Thresholds, Value, Variable};

    /// An upper bound. Every operation rounds up.
    pub trait Weight: Copy + PartialOrd + Debug + 'static {
        const ZERO: Self;
        const INFINITE: Self;
        fn plus(self, other: Self) -> Self;
        /// A bound on x from one on 2x. Rounding it down for integers is what makes a closure tight.
        fn half(self) -> Self;

        /// The value, if it is a finite bound on integers.
        fn to_whole(self) -> Option<i128>;
        /// The least weight from `value` up.
        fn from_whole(value: i128) -> Self;

        #[inline]
        fn least(self, other: Self) -> Self {
            if other < self { other } else { self }
        }
    }

    pub trait Sealed: Copy + Debug + 'static {
        type Weight: Weight;
        /// The lattice in which a domain keeps the bounds of single variables.
        type Stored: Value;
        fn weight(self) -> Self::Weight;
        /// The thresholds and their negations, in any order.
        fn stops(thresholds: &Thresholds) -> Vec<Self::Weight>;
        fn enclose(range: &Hull) -> Limits<Self::Weight>;
        /// The integers within the limits, or all of them if the limits are not on integers.
        fn integers(limits: Limits<Self::Weight>) -> Hull;
        fn read(store: &Store<Self::Stored>, variable: Variable) -> Limits<Self::Weight>;
        fn write(
            store: &mut Store<Self::Stored>,
            variable: Variable,
            limits: Limits<Self::Weight>,
        ) -> Outcome;
    }
}
pub(super) use sealed::{Sealed, Weight};

/// Sums of 64-bit bounds are exact in 128 bits. Saturation, at either end, only weakens an upper bound.
impl Weight for i128 {
    const ZERO: Self = 0;
    const INFINITE: Self = i128::MAX;

    #[inline]
    fn plus(self, other: Self) -> Self {
        if self == Self::INFINITE || other == Self::INFINITE {
            Self::INFINITE
        } else {
            self.saturating_add(other)
        }
    }

    #[inline]
    fn half(self) -> Self {
        if self == Self::INFINITE { self } else { self >> 1 }
    }

    #[inline]
    fn to_whole(self) -> Option<i128> {
        (self != Self::INFINITE).then_some(self)
    }

    #[inline]
    fn from_whole(value: i128) -> Self {
        value
    }
}

impl Sealed for i64 {
    type Weight = i128;
    type Stored = Interval;

    fn weight(self) -> i128 {
        self.into()
    }

    fn stops(thresholds: &Thresholds) -> Vec<i128> {
        thresholds.integers().iter().flat_map(|stop| [i128::from(*stop), -i128::from(*stop)]).collect()
    }

    fn enclose(range: &Hull) -> Limits<i128> {
        Self::limits(range)
    }

    fn integers(limits: Limits<i128>) -> Hull {
        Self::range(limits)
    }

    #[inline]
    fn read(store: &Store<Interval>, variable: Variable) -> Limits<i128> {
        match (store.lower(variable), store.upper(variable)) {
            (i64::MIN, _) | (_, i64::MAX) => Self::limits(&store.get(variable).hull()),
            (low, high) => [high.into(), -i128::from(low)],
        }
    }

    #[inline]
    fn write(store: &mut Store<Interval>, variable: Variable, limits: Limits<i128>) -> Outcome {
        match (i64::try_from(limits[1].saturating_neg()), i64::try_from(limits[0])) {
            (Ok(low), Ok(high)) => {
                store.narrow(variable, Narrowing::AtLeast(low))?;
                store.narrow(variable, Narrowing::AtMost(high))
            }
            _ => store.embed(variable, &Self::range(limits).into()),
        }
    }
}

impl Scalar for i64 {
    type Range = Hull;

    fn limits(range: &Hull) -> Limits<i128> {
        // An end beyond 128 bits is dropped or drawn in, whichever weakens it.
        let wide = |end: &Bound| {
            let far = if end.saturate() < 0 { -i128::MAX } else { i128::MAX };
            let exact = end.to_i64().map(i128::from).or_else(|| i128::try_from(end.finite()?.to_big()).ok());
            exact.unwrap_or(far)
        };
        [wide(range.high()), wide(range.low()).saturating_neg()]
    }

    fn range([above, below]: Limits<i128>) -> Hull {
        let high = if above == i128::INFINITE { Bound::PositiveInfinity } else { above.into() };
        let low =
            if below == i128::INFINITE { Bound::NegativeInfinity } else { below.saturating_neg().into() };
        Hull::new(low, high)
    }
}

impl Weight for f64 {
    const ZERO: Self = 0.0;
    const INFINITE: Self = f64::INFINITY;

    #[inline]
    fn plus(self, other: Self) -> Self {
        let operands = RealInterval::point(self).zip(RealInterval::point(other));
        operands.map_or(Self::INFINITE, |(a, b)| (a + b).high())
    }

    #[inline]
    fn half(self) -> Self {
        let half = self / 2.0;
        if half + half < self { half.next_up() } else { half }
    }

    fn to_whole(self) -> Option<i128> {
        None
    }

    fn from_whole(value: i128) -> Self {
        let nearest = value as f64;
        if (nearest as i128) < value { nearest.next_up() } else { nearest }
    }
}

impl Sealed for f64 {
    type Weight = f64;
    type Stored = RealInterval;

    fn weight(self) -> f64 {
        if self.is_nan() { f64::INFINITY } else { self.max(f64::MIN) }
    }

    fn stops(thresholds: &Thresholds) -> Vec<f64> {
        thresholds.reals().iter().flat_map(|stop| [*stop, -stop]).collect()
    }

    fn enclose(range: &Hull) -> Limits<f64> {
        Self::limits(&range.real_hull())
    }

    fn integers(_: Limits<f64>) -> Hull {
        Hull::top()
    }

    fn read(store: &Store<RealInterval>, variable: Variable) -> Limits<f64> {
        Self::limits(store.get(variable))
    }

    fn write(store: &mut Store<RealInterval>, variable: Variable, limits: Limits<f64>) -> Outcome {
        store.embed_real(variable, Self::range(limits))
    }
}

impl Scalar for f64 {
    type Range = RealInterval;

    fn limits(range: &RealInterval) -> Limits<f64> {
        [range.high().weight(), (-range.low()).weight()]
    }

    fn range([above, below]: Limits<f64>) -> RealInterval {
        RealInterval::new(-below, above).unwrap_or(RealInterval::ENTIRE)
    }
}
