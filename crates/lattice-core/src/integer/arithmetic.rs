//! The integer operators, forward and backward, on plain ranges.
//!
//! Operators whose behaviour depends on signs are worked out on magnitudes, one sign of each operand at
//! a time. Each piece is met with the operand before the pieces are joined, which keeps the gap around zero.

use super::bound::Endpoint;
use super::{Hull, Span, power};

/// An integer operator of one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IntegerUnary {
    /// −x
    Negate,
    /// |x|
    Absolute,
    /// x·x
    Square,
}

/// An integer operator of two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IntegerBinary {
    /// x + y
    Add,
    /// x − y
    Subtract,
    /// x·y
    Multiply,
    /// x ÷ y, rounded toward zero; undefined for y = 0.
    Divide,
    /// x − y·(x ÷ y), which has the sign of x; undefined for y = 0.
    Remainder,
    /// xʸ, with 0⁰ = 1. For y < 0 it is 1 ÷ x⁻ʸ, undefined for x = 0.
    Power,
    /// The lesser of x and y.
    Minimum,
    /// The greater of x and y.
    Maximum,
}

/// Whether a piece of a range is mirrored to make it a magnitude.
const SIGNS: [bool; 2] = [false, true];

impl<E: Endpoint> Span<E> {
    #[inline]
    pub(super) fn mirrored(&self, mirror: bool) -> Self {
        if mirror && !self.is_empty() {
            Self { low: self.high.negated(), high: self.low.negated() }
        } else {
            self.clone()
        }
    }

    /// The magnitudes, from `least` up, of the values of one sign.
    #[inline]
    fn piece(&self, negative: bool, least: i64) -> Option<Self> {
        Some(self.mirrored(negative).at_least(least.into())).filter(|piece| !piece.is_empty())
    }

    #[inline]
    pub(super) fn magnitudes(&self, least: i64) -> Self {
        self.at_least(least.into()).cover(&self.mirrored(true).at_least(least.into()))
    }

    #[inline]
    pub(super) fn with_magnitudes(&self, magnitudes: &Self) -> Self {
        self.intersection(magnitudes).cover(&self.intersection(&magnitudes.mirrored(true)))
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::empty();
        }
        Self { low: self.low.plus(&other.low), high: self.high.plus(&other.high) }
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.mirrored(true))
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let (a, b) = (self.low.times(&other.low), self.high.times(&other.high));
        let (c, d) = (self.low.times(&other.high), self.high.times(&other.low));
        let mut low = (&a).min(&b).min(&c).min(&d).clone();
        let mut high = a.max(b).max(c).max(d);
        E::limit_size(&mut low, &mut high);
        Self { low, high }
    }

    /// The values of `self` that some value of `factor` multiplies into `product`.
    #[inline]
    fn cofactors(&self, product: &Self, factor: &Self) -> Self {
        if product.has(0) && factor.has(0) {
            return self.clone();
        }
        let zero = Self { low: 0.into(), high: 0.into() };
        let mut kept = if product.has(0) { self.intersection(&zero) } else { Self::empty() };
        for factor_sign in SIGNS {
            let Some(factor) = factor.piece(factor_sign, 1) else { continue };
            for product_sign in SIGNS {
                let Some(product) = product.piece(product_sign, 1) else { continue };
                let least = successor(&predecessor(&product.low).over(&factor.high));
                let quotients = Self::between(least, product.high.over(&factor.low));
                kept = kept.cover(&self.intersection(&quotients.mirrored(factor_sign != product_sign)));
            }
        }
        kept
    }

    fn to_hull(&self) -> Hull {
        Hull::new(self.low.to_bound(), self.high.to_bound())
    }

    fn from_hull(hull: Hull) -> Self {
        Self::between(E::from_bound(hull.low), E::from_bound(hull.high))
    }
}

fn successor<E: Endpoint>(value: &E) -> E {
    value.plus(&1.into())
}

fn predecessor<E: Endpoint>(value: &E) -> E {
    value.plus(&(-1).into())
}

impl IntegerUnary {
    /// The least range that holds every result.
    #[inline]
    pub fn forward<E: Endpoint>(self, x: &Span<E>) -> Span<E> {
        match self {
            _ if x.is_empty() => Span::empty(),
            Self::Negate => x.mirrored(true),
            Self::Absolute => x.magnitudes(0),
            Self::Square => x.magnitudes(0).times(&x.magnitudes(0)),
        }
    }

    /// The least range that holds the values of `x` whose result lies in `result`.
    #[inline]
    pub fn backward<E: Endpoint>(self, result: &Span<E>, x: &Span<E>) -> Span<E> {
        match (self, result.piece(false, 0)) {
            (Self::Negate, _) => x.intersection(&result.mirrored(true)),
            (_, None) => Span::empty(),
            (Self::Absolute, Some(magnitudes)) => x.with_magnitudes(&magnitudes),
            (Self::Square, Some(squares)) => {
                let least = if squares.has(0) {
                    0.into()
                } else {
                    successor(&predecessor(&squares.low).square_root())
                };
                x.with_magnitudes(&Span::between(least, squares.high.square_root()))
            }
        }
    }
}

impl IntegerBinary {
    /// A range that holds every defined result: the least one, but for a remainder.
    #[inline(always)]
    pub fn forward<E: Endpoint>(self, x: &Span<E>, y: &Span<E>) -> Span<E> {
        match self {
            _ if x.is_empty() || y.is_empty() => Span::empty(),
            Self::Add => x.plus(y),
            Self::Subtract => x.minus(y),
            Self::Multiply => x.times(y),
            Self::Divide => quotients(x, y),
            Self::Remainder => remainders(x, y),
            Self::Power => Span::from_hull(power::forward(&x.to_hull(), &y.to_hull())),
            Self::Minimum => Span { low: (&x.low).min(&y.low).clone(), high: (&x.high).min(&y.high).clone() },
            Self::Maximum => Span { low: (&x.low).max(&y.low).clone(), high: (&x.high).max(&y.high).clone() },
        }
    }

    /// Ranges within `x` and `y` that hold every pair whose result is defined and lies in `result`.
    #[inline(always)]
    pub fn backward<E: Endpoint>(self, result: &Span<E>, x: &Span<E>, y: &Span<E>) -> (Span<E>, Span<E>) {
        match self {
            _ if result.is_empty() || x.is_empty() || y.is_empty() => (Span::empty(), Span::empty()),
            Self::Add => (x.intersection(&result.minus(y)), y.intersection(&result.minus(x))),
            Self::Subtract => (x.intersection(&result.plus(y)), y.intersection(&x.minus(result))),
            Self::Multiply => {
                let x = x.cofactors(result, y);
                let y = y.cofactors(result, &x);
                (x, y)
            }
            Self::Divide => narrow_division(result, x, y),
            Self::Remainder => narrow_remainder(result, x, y),
            Self::Power => {
                let (x, y) = power::backward(&result.to_hull(), &x.to_hull(), &y.to_hull());
                (Span::from_hull(x), Span::from_hull(y))
            }
            Self::Minimum => narrow_minimum(result, x, y),
            Self::Maximum => {
                let (x, y) = narrow_minimum(&result.mirrored(true), &x.mirrored(true), &y.mirrored(true));
                (x.mirrored(true), y.mirrored(true))
            }
        }
    }
}

#[inline]
fn narrow_minimum<E: Endpoint>(result: &Span<E>, x: &Span<E>, y: &Span<E>) -> (Span<E>, Span<E>) {
    let narrow = |own: &Span<E>, other: &Span<E>| {
        if other.low > result.high { own.intersection(result) } else { own.at_least(result.low.clone()) }
    };
    (narrow(x, y), narrow(y, x))
}

fn quotients<E: Endpoint>(x: &Span<E>, y: &Span<E>) -> Span<E> {
    let mut all = Span::empty();
    for (x_sign, y_sign) in SIGNS.into_iter().flat_map(|first| SIGNS.map(|second| (first, second))) {
        if let (Some(x), Some(y)) = (x.piece(x_sign, 0), y.piece(y_sign, 1)) {
            let piece = Span { low: x.low.over(&y.high), high: x.high.over(&y.low) };
            all = all.cover(&piece.mirrored(x_sign != y_sign));
        }
    }
    all
}

fn narrow_division<E: Endpoint>(result: &Span<E>, x: &Span<E>, y: &Span<E>) -> (Span<E>, Span<E>) {
    let (mut dividends, mut divisors) = (Span::empty(), Span::empty());
    for (x_sign, y_sign) in SIGNS.into_iter().flat_map(|first| SIGNS.map(|second| (first, second))) {
        let (Some(x), Some(y), Some(quotient)) =
            (x.piece(x_sign, 0), y.piece(y_sign, 1), result.piece(x_sign != y_sign, 0))
        else {
            continue;
        };
        // On magnitudes: quotient·y ≤ x < (quotient + 1)·y.
        let next = successor(&quotient.high);
        let mut y = y.at_least(successor(&x.low.over(&next)));
        if !quotient.has(0) {
            y = y.at_most(x.high.over(&quotient.low));
        }
        if !y.is_empty() {
            let (mut low, mut high) = (quotient.low.times(&y.low), predecessor(&next.times(&y.high)));
            // Otherwise x < x ÷ x would square a bound in each round, until memory ran out.
            E::limit_size(&mut low, &mut high);
            let x = x.at_least(low).at_most(high);
            dividends = dividends.cover(&x.mirrored(x_sign));
            divisors = divisors.cover(&y.mirrored(y_sign));
        }
    }
    (dividends, divisors)
}

/// The largest multiple of `modulus` that is at most `value`.
fn multiple_below<E: Endpoint>(value: &E, modulus: &E) -> E {
    value.over(modulus).times(modulus)
}

fn remainders<E: Endpoint>(x: &Span<E>, y: &Span<E>) -> Span<E> {
    let moduli = y.magnitudes(1);
    let mut all = Span::empty();
    for sign in SIGNS {
        let Some(x) = x.piece(sign, 0).filter(|_| !moduli.is_empty()) else { continue };
        let base = multiple_below(&x.low, &moduli.low);
        let piece = if x.high < moduli.low {
            x
        } else if moduli.low == moduli.high && x.high < base.plus(&moduli.low) {
            x.minus(&Span { low: base.clone(), high: base })
        } else {
            Span { low: 0.into(), high: x.high.min(predecessor(&moduli.high)) }
        };
        all = all.cover(&piece.mirrored(sign));
    }
    all
}

fn narrow_remainder<E: Endpoint>(result: &Span<E>, x: &Span<E>, y: &Span<E>) -> (Span<E>, Span<E>) {
    let (mut dividends, mut divisors) = (Span::empty(), Span::empty());
    for sign in SIGNS {
        let (Some(x), Some(remainder)) = (x.piece(sign, 0), result.piece(sign, 0)) else { continue };
        let mut x = x.at_least(remainder.low.clone());
        let mut moduli =
            y.with_magnitudes(&y.magnitudes(1).at_least(successor(&remainder.low))).magnitudes(1);
        moduli = moduli.at_least(successor(&remainder.low));
        if x.low > remainder.high {
            // The quotient is not zero, so the divisor fits at least once.
            moduli = moduli.at_most(x.high.plus(&remainder.low.negated()));
        }
        if x.is_empty() || moduli.is_empty() {
            continue;
        }
        if x.high < moduli.low {
            x = x.intersection(&remainder);
        } else if moduli.low == moduli.high {
            x = with_residues(&x, &remainder.at_most(predecessor(&moduli.low)), &moduli.low);
        }
        if !x.is_empty() {
            dividends = dividends.cover(&x.mirrored(sign));
            divisors = divisors.cover(&y.with_magnitudes(&moduli));
        }
    }
    (dividends, divisors)
}

/// Moves the ends of the magnitudes `x` inward to values whose residue lies in `residues`.
fn with_residues<E: Endpoint>(x: &Span<E>, residues: &Span<E>, modulus: &E) -> Span<E> {
    let mut first = multiple_below(&x.low, modulus);
    if x.low > first.plus(&residues.high) {
        first = first.plus(modulus);
    }
    let mut last = multiple_below(&x.high, modulus);
    if x.high < last.plus(&residues.low) {
        last = last.plus(&modulus.negated());
    }
    x.at_least(first.plus(&residues.low)).at_most(last.plus(&residues.high))
}
