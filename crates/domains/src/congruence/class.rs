//! The elements, their order and their widening.

use std::fmt;

use lattice_core::{Hull, Integer, Lattice, Widen};

/// The integers that leave one residue by a modulus. A modulus of 0 gives one integer, and 1 gives all of them.
///
/// It holds no bound, so it is mostly used beside intervals, as `Reduced<Interval, Congruence>`.
///
/// ```
/// use domains::Congruence;
/// use lattice_core::{IntegerBinary, IntegerLattice, Lattice};
///
/// let (odd, thirds) = (Congruence::new(2, 1), Congruence::new(3, 0));
/// assert_eq!(odd.meet(&thirds).to_string(), "6ℤ + 3");
/// assert_eq!(Congruence::forward_binary(IntegerBinary::Multiply, &odd, &odd), odd);
/// ```
///
/// An operation is *best* if it gives the least congruence that holds its results, and *exact* if that holds no more.
///
/// | Operation | Forward | Backward |
/// |---|---|---|
/// | `meet` | exact | |
/// | `join`, `enclose`, `restrict` | best | |
/// | −x, x + y, x − y | exact | exact |
/// | abs, min, max | best | best |
/// | x², x·y | best | best if the result has a modulus of at most 256, or is one value of at most 65,536 in size |
/// | x ÷ y, x mod y | best | sound |
/// | xʸ | best up to an exponent of 128 | sound |
///
/// A result whose modulus would pass 128 bits keeps only a power of two of it, or x = 2x would never reach a fixpoint.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Congruence(Option<(Integer, Integer)>);

/// The least residue that is not negative, or the value itself for a modulus of 0.
pub(super) fn residue(value: &Integer, modulus: &Integer) -> Integer {
    value.floor_div(modulus).map_or_else(|| value.clone(), |quotient| value - &(&quotient * modulus))
}

impl Congruence {
    /// `modulus`·ℤ + `residue`.
    pub fn new(modulus: impl Into<Integer>, residue: impl Into<Integer>) -> Self {
        let modulus = modulus.into().abs();
        let residue = self::residue(&residue.into(), &modulus);
        Self(Some((modulus, residue)))
    }

    /// The modulus, which is never negative. ⊥ has none.
    pub fn modulus(&self) -> Option<&Integer> {
        self.parts().map(|(modulus, _)| modulus)
    }

    /// The least member that is not negative, or the only member. ⊥ has none.
    pub fn residue(&self) -> Option<&Integer> {
        self.parts().map(|(_, residue)| residue)
    }

    pub(super) fn point(value: impl Into<Integer>) -> Self {
        Self(Some((Integer::ZERO, value.into())))
    }

    pub(super) fn parts(&self) -> Option<(&Integer, &Integer)> {
        self.0.as_ref().map(|(modulus, residue)| (modulus, residue))
    }

    /// The only member, if there is exactly one.
    pub(super) fn constant(&self) -> Option<&Integer> {
        self.parts().filter(|(modulus, _)| modulus.signum() == 0).map(|(_, value)| value)
    }

    pub(super) fn has(&self, value: &Integer) -> bool {
        self.parts().is_some_and(|(modulus, own)| residue(value, modulus) == *own)
    }

    pub(super) fn range(&self) -> Hull {
        match self.constant() {
            Some(value) => Hull::point(value.clone()),
            None if self.is_bottom() => Hull::bottom(),
            None => Hull::top(),
        }
    }

    /// The least congruence that holds the members in `range`.
    pub(super) fn within(&self, range: &Hull) -> Self {
        let Some((modulus, own)) = self.parts().filter(|_| !range.is_empty()) else { return Self(None) };
        if modulus.signum() == 0 {
            return if self.range().is_within(range) { self.clone() } else { Self(None) };
        }
        let Some((low, high)) = range.low().finite().zip(range.high().finite()) else { return self.clone() };
        let first = low + &residue(&(own - low), modulus);
        if first > *high {
            Self(None)
        } else if &first + modulus > *high {
            Self::point(first)
        } else {
            self.clone()
        }
    }
}

impl Lattice for Congruence {
    fn top() -> Self {
        Self(Some((Integer::ONE, Integer::ZERO)))
    }

    fn bottom() -> Self {
        Self(None)
    }

    /// The Chinese remainder theorem.
    fn meet(&self, other: &Self) -> Self {
        let (Some((a, b)), Some((c, d))) = (self.parts(), other.parts()) else { return Self(None) };
        if self.is_within(other) {
            return self.clone();
        } else if other.is_within(self) {
            return other.clone();
        }
        // Euclid's algorithm on pairs (a·u + c·v, a·u), which ends with the gcd and its multiple of a.
        let (mut gcd, mut rest) = ((a.clone(), a.clone()), (c.clone(), Integer::ZERO));
        while let Some(times) = gcd.0.floor_div(&rest.0) {
            let next = (&gcd.0 - &(&times * &rest.0), &gcd.1 - &(&times * &rest.1));
            gcd = std::mem::replace(&mut rest, next);
        }
        let distance = d - b;
        match distance.floor_div(&gcd.0).zip((a * c).floor_div(&gcd.0)) {
            Some((steps, lcm)) if &steps * &gcd.0 == distance => Self::new(lcm, b + &(&steps * &gcd.1)),
            _ => Self(None),
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Self::new(a.gcd(c).gcd(&(b - d)), b.clone()),
            (Some(_), None) => self.clone(),
            (None, _) => other.clone(),
        }
    }

    fn is_within(&self, other: &Self) -> bool {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, _))) => residue(a, c).signum() == 0 && other.has(b),
            (ours, _) => ours.is_none(),
        }
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }
}

impl Widen for Congruence {
    /// The join. Each step upward divides the modulus, so no ascending chain is infinite.
    fn widen(&self, next: &Self) -> Self {
        self.join(next)
    }

    /// Descends from ⊤, and to one value or none. A modulus that only grows could do so for ever.
    fn narrow(&self, next: &Self) -> Self {
        let is_last_step = next.modulus().is_none_or(|modulus| modulus.signum() == 0);
        if is_last_step || *self == Self::top() { next } else { self }.clone()
    }
}

impl fmt::Display for Congruence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((modulus, residue)) = self.parts() else { return formatter.write_str("∅") };
        match (modulus.saturate(), residue.signum()) {
            (0, _) => write!(formatter, "{residue}"),
            (1, _) => formatter.write_str("ℤ"),
            (_, 0) => write!(formatter, "{modulus}ℤ"),
            _ => write!(formatter, "{modulus}ℤ + {residue}"),
        }
    }
}

impl fmt::Debug for Congruence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
