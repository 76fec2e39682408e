//! A lattice of your own: the congruences a·ℤ + b. No propagator is written for it.

use treillis::consistency::{Meaning, Strength, Universe, Violation};
use treillis::prelude::*;

/// The integers that leave one residue by a modulus. A modulus of 0 is one integer, and 1 is all of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Congruence(Option<(Integer, Integer)>);

impl Congruence {
    /// `modulus`·ℤ + `residue`, in its one form.
    pub fn new(modulus: impl Into<Integer>, residue: impl Into<Integer>) -> Self {
        let modulus = modulus.into().abs();
        let residue = remainder(&residue.into(), &modulus);
        Self(Some((modulus, residue)))
    }
}

fn remainder(value: &Integer, modulus: &Integer) -> Integer {
    value.floor_div(modulus).map_or(value.clone(), |quotient| value - &(&quotient * modulus))
}

impl Lattice for Congruence {
    fn top() -> Self {
        Self::new(1, 0)
    }

    fn bottom() -> Self {
        Self(None)
    }

    /// The Chinese remainder theorem, by Euclid's algorithm on pairs (a·u + c·v, a·u).
    fn meet(&self, other: &Self) -> Self {
        let (Some((a, b)), Some((c, d))) = (&self.0, &other.0) else { return Self(None) };
        let (mut gcd, mut rest) = ((a.clone(), a.clone()), (c.clone(), Integer::ZERO));
        while let Some(times) = gcd.0.floor_div(&rest.0) {
            let next = (&gcd.0 - &(&times * &rest.0), &gcd.1 - &(&times * &rest.1));
            gcd = std::mem::replace(&mut rest, next);
        }
        if remainder(&(d - b), &gcd.0) != Integer::ZERO {
            return Self(None);
        }
        let steps = (d - b).floor_div(&gcd.0).unwrap_or_default();
        Self::new((a * c).floor_div(&gcd.0).unwrap_or_default(), b + &(&steps * &gcd.1))
    }

    fn join(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Some((a, b)), Some((c, d))) => Self::new(a.gcd(c).gcd(&(b - d)), b.clone()),
            (one, another) => Self(one.as_ref().or(another.as_ref()).cloned()),
        }
    }
}

impl IntegerLattice for Congruence {
    fn hull(&self) -> Hull {
        match &self.0 {
            None => Hull::bottom(),
            Some((modulus, value)) if *modulus == Integer::ZERO => Hull::point(value.clone()),
            Some(_) => Hull::top(),
        }
    }

    fn enclose(hull: &Hull) -> Self {
        match hull.value() {
            Some(value) => Self::new(0, value),
            None if hull.is_empty() => Self::bottom(),
            None => Self::top(),
        }
    }

    // The lattice is complete here. The first method below gives it speed, and the others strength.

    fn contains(&self, value: i64) -> bool {
        self.0.as_ref().is_some_and(|(modulus, residue)| remainder(&value.into(), modulus) == *residue)
    }

    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        match operator {
            IntegerUnary::Negate => Self::forward_binary(IntegerBinary::Multiply, x, &Self::new(0, -1)),
            IntegerUnary::Square => Self::forward_binary(IntegerBinary::Multiply, x, x),
            _ => Self::enclose(&operator.forward(&x.hull())),
        }
    }

    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        let (Some((a, b)), Some((c, d))) = (&x.0, &y.0) else { return Self(None) };
        let (modulus, residue) = match operator {
            IntegerBinary::Add => (a.gcd(c), b + d),
            IntegerBinary::Subtract => (a.gcd(c), b - d),
            IntegerBinary::Multiply => ((a * c).gcd(&(a * d)).gcd(&(b * c)), b * d),
            _ => return Self::enclose(&operator.forward(&x.hull(), &y.hull())),
        };
        // x = 2x would double the modulus for ever, so propagation must be made to stop somewhere.
        if modulus.bits() > 64 { Self::top() } else { Self::new(modulus, residue) }
    }
}

/// Whether propagation alone, on the domain `D`, refutes 2x + 2y − 2z = 1.
pub fn refutes_parity<D: Domain + Default>() -> Result<bool, treillis::Error> {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(-1000..=1000));
    model.post((x * 2 + y * 2 - z * 2).equals(1));
    Ok(Pc::new(D::default(), &model)?.propagate().is_err())
}

/// The level of consistency that a·b = c reaches on the domain `D`, over small boxes. The kit judges only
/// finite boxes, which for congruences alone are the fixed ones.
pub fn multiplication<D: Domain + Default>() -> Result<Strength, Violation> {
    let times = Meaning::new(|[a, b, c]| a * b == c).posted_as::<D>(|[a, b, c]| (a * b).equals(c));
    times.strength(&Universe::random([-4..=4, -4..=4, -12..=12], 100).with_holes())
}

/// Intervals and congruences, each learning from the other.
pub type Strided = Reduced<Interval, Congruence>;

/// Prints what each domain makes of the equation, and of multiplication.
pub fn main() -> crate::Result {
    println!("2x + 2y - 2z = 1 is refuted without search");
    println!("  on intervals:   {}", refutes_parity::<Store<Interval>>()?);
    println!("  on congruences: {}", refutes_parity::<Store<Congruence>>()?);
    println!("  on both:        {}", refutes_parity::<Store<Strided>>()?);
    println!("multiplication reaches");
    println!("  on congruences: {}", multiplication::<Store<Congruence>>()?);
    println!("  on both:        {}", multiplication::<Store<Strided>>()?);
    Ok(())
}
