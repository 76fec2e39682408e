//! Congruences, known bits and unions as named domains.
//!
//! They serve experiments more than solving, so they are not among the [ready-made](crate::Catalogue::ready_made)
//! five. Each function is `#[inline]`, and is compiled only in a crate that calls it.

use domains::{
    Congruence, Interval, KnownBits, Product, RealInterval, Reduced, SetInterval, Store, Union, ValueUnion,
};

use super::named_domain::{NamedDomain, Origin};

/// A lattice of integers and one of reals, beside intervals of sets.
type Stores<I, R> = Product<Store<I>, Product<Store<R>, Store<SetInterval>>>;

impl NamedDomain {
    /// `Reduced<Interval, Congruence>` beside intervals of reals and sets, named `congruence`.
    #[inline]
    pub fn congruence() -> Self {
        let make = Stores::<Reduced<Interval, Congruence>, RealInterval>::default;
        Self::new("congruence", "Bounds and a stride", make).shipped()
    }

    /// `Reduced<Interval, KnownBits>` beside intervals of reals and sets, named `known-bits`.
    #[inline]
    pub fn known_bits() -> Self {
        let make = Stores::<Reduced<Interval, KnownBits>, RealInterval>::default;
        Self::new("known-bits", "Bounds and the bits that are known", make).shipped()
    }

    /// Unions of four intervals of integers or of reals, beside intervals of sets, named `union`.
    #[inline]
    pub fn union() -> Self {
        let make = Stores::<Union<Interval>, ValueUnion<RealInterval>>::default;
        Self::new("union", "Up to four intervals for each integer or real", make).shipped()
    }

    fn shipped(mut self) -> Self {
        self.origin = Origin::Shipped;
        self
    }
}
