//! Faults of lattices of reals and of sets.

use lattice_core::{
    Events, Hull, Lattice, RealBinary, RealInterval, RealUnary, SetBinary, SetInterval, Sort, Value, laws,
};

use super::{assert_caught, has};

/// A plain interval of reals or of sets, unless a fault is on.
#[derive(Clone, Debug, PartialEq)]
struct Faulty<V>(V);

trait Plain: Value {
    /// The element without some values, unless it has only one.
    fn lessened(&self) -> Self;

    /// Two parts that join to the element, but leave out a value in between.
    fn ends(&self) -> Option<(Self, Self)>;

    fn losing(self, fault: &str) -> Faulty<Self> {
        Faulty(if has(fault) { self.lessened() } else { self })
    }
}

impl Plain for RealInterval {
    /// One double is enough, as when a bound is rounded inward.
    fn lessened(&self) -> Self {
        Self::new(self.low().next_up(), self.high())
            .filter(|_| self.is_bounded() && !self.is_point())
            .unwrap_or(*self)
    }

    fn ends(&self) -> Option<(Self, Self)> {
        Self::point(self.low())
            .zip(Self::point(self.high()))
            .filter(|_| self.is_bounded() && self.width() > 0.0)
    }
}

impl Plain for SetInterval {
    fn lessened(&self) -> Self {
        let member = self.undecided().hull().low().finite().filter(|_| !self.undecided().is_empty()).cloned();
        member.map_or(self.clone(), |member| self.including(&member))
    }

    fn ends(&self) -> Option<(Self, Self)> {
        let ends = (Self::point(&self.lower()), Self::point(&self.upper()));
        Some(ends)
            .filter(|(least, most)| self.upper().count() < 9 && least != most && least.join(most) == *self)
    }
}

impl<V: Plain> Lattice for Faulty<V> {
    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> =
        Some(|own| own.0.ends().filter(|_| has("split")).map(|(a, b)| (Self(a), Self(b))));

    fn top() -> Self {
        Self(V::top())
    }

    fn bottom() -> Self {
        Self(V::bottom())
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.join(&other.0))
    }

    fn is_within(&self, other: &Self) -> bool {
        let is_point = self.0.real_hull().is_point() || self.0.set_hull().is_point();
        self.0.is_within(&other.0) || (has("order") && !is_point && self.overlaps(other))
    }
}

macro_rules! faulty_value {
    ($plain:ty) => {
        impl Value for Faulty<$plain> {
            const SORT: Sort = <$plain>::SORT;
            type Integer = Hull;

            fn real_hull(&self) -> RealInterval {
                Plain::losing(Clone::clone(&self.0), "hull").0.real_hull()
            }

            fn set_hull(&self) -> SetInterval {
                Plain::losing(Clone::clone(&self.0), "hull").0.set_hull()
            }

            fn meet_real(&self, interval: RealInterval) -> Self {
                self.0.meet_real(interval).losing("narrowing")
            }

            fn meet_set(&self, interval: &SetInterval) -> Self {
                self.0.meet_set(interval).losing("narrowing")
            }

            fn events_until(&self, narrowed: &Self) -> Events {
                if has("events") { Events::ANY } else { self.0.events_until(&narrowed.0) }
            }

            fn differing_from(&self, point: &Self) -> Self {
                self.0.differing_from(&point.0).losing("differing")
            }

            fn forward_real_unary(operator: RealUnary, x: &Self) -> Self {
                <$plain>::forward_real_unary(operator, &x.0).losing("forward unary")
            }

            fn backward_real_unary(operator: RealUnary, result: &Self, x: &Self) -> Self {
                <$plain>::backward_real_unary(operator, &result.0, &x.0).losing("backward unary")
            }

            fn forward_real_binary(operator: RealBinary, x: &Self, y: &Self) -> Self {
                <$plain>::forward_real_binary(operator, &x.0, &y.0).losing("forward")
            }

            fn backward_real_binary(operator: RealBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
                let (x, y) = <$plain>::backward_real_binary(operator, &result.0, &x.0, &y.0);
                (Self(x), y.losing("backward"))
            }

            fn forward_set_binary(operator: SetBinary, x: &Self, y: &Self) -> Self {
                <$plain>::forward_set_binary(operator, &x.0, &y.0).losing("forward")
            }

            fn backward_set_binary(operator: SetBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
                let (x, y) = <$plain>::backward_set_binary(operator, &result.0, &x.0, &y.0);
                (Self(x), y.losing("backward"))
            }

            fn backward_set_order(x: &Self, y: &Self, strictly: bool) -> (Self, Self) {
                let (x, y) = <$plain>::backward_set_order(&x.0, &y.0, strictly || has("always strict"));
                (Self(x), Self(y))
            }
        }
    };
}

faulty_value!(RealInterval);
faulty_value!(SetInterval);

#[test]
fn laws_of_reals() {
    assert_caught(
        || laws::value(&laws::elements::<Faulty<RealInterval>>()),
        &[
            ["hull", "the hull holds every member", "real_hull"],
            ["order", "the order is inclusion", "is_within"],
            ["narrowing", "a narrowing loses no value", "meet_real"],
            ["events", "events say what changed", "events_until"],
            ["split", "no value is lost", "split"],
            ["differing", "removing a value loses no other", "differing_from"],
            ["forward unary", "loses no result", "forward_real_unary"],
            ["backward unary", "loses no operand", "backward_real_unary"],
            ["forward", "loses no result", "forward_real_binary"],
            ["backward", "loses no operand", "backward_real_binary"],
        ],
    );
}

#[test]
fn laws_of_sets() {
    assert_caught(
        || laws::value(&laws::elements::<Faulty<SetInterval>>()),
        &[
            ["hull", "the hull holds every member", "set_hull"],
            ["order", "the order is inclusion", "is_within"],
            ["narrowing", "a narrowing loses no value", "meet_set"],
            ["events", "events say what changed", "events_until"],
            ["split", "no value is lost", "split"],
            ["differing", "removing a value loses no other", "differing_from"],
            ["forward", "loses no result", "forward_set_binary"],
            ["backward", "loses no operand", "backward_set_binary"],
            ["always strict", "loses no pair of sets", "backward_set_order"],
        ],
    );
}
