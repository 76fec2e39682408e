//! The operators, forward and backward. Throughout, x = a·ℤ + b and y = c·ℤ + d.

use lattice_core::{Hull, Integer, IntegerBinary, IntegerUnary, Lattice};

use super::class::{Congruence, residue};
use crate::extremum::extremum_operand;

/// The size of the largest modulus that an operator gives.
const MODULUS_BITS: u64 = 128;

/// The largest exponent whose powers are worked out.
const EXPONENTS: u32 = 128;

/// How many residues or divisors a backward operator tries.
const TRIALS: i64 = 256;

fn limited(modulus: Integer, residue: Integer) -> Congruence {
    let modulus = if modulus.bits() > MODULUS_BITS { modulus.gcd(&(1_i128 << 64).into()) } else { modulus };
    Congruence::new(modulus, residue)
}

fn join_all(parts: impl IntoIterator<Item = Congruence>) -> Congruence {
    parts.into_iter().fold(Congruence::bottom(), |all, part| all.join(&part))
}

fn divides(divisor: &Integer, value: &Integer) -> bool {
    residue(value, divisor).signum() == 0
}

fn negated(x: &Congruence) -> Congruence {
    x.parts().map_or_else(Congruence::bottom, |(a, b)| Congruence::new(a.clone(), -b))
}

/// The operator on two values. It has no result where it is undefined, and any where that is too large to compute.
fn on_values(operator: IntegerBinary, x: &Integer, y: &Integer) -> Congruence {
    Congruence::top().within(&operator.forward(&Hull::point(x.clone()), &Hull::point(y.clone())))
}

pub(super) fn forward_unary(operator: IntegerUnary, x: &Congruence) -> Congruence {
    match operator {
        IntegerUnary::Negate => negated(x),
        IntegerUnary::Absolute => x.within(&(0..).into()).join(&negated(x).within(&(0..).into())),
        IntegerUnary::Square => power(x, &2.into()),
        _ => Congruence::top().within(&operator.forward(&x.range())),
    }
}

pub(super) fn forward_binary(operator: IntegerBinary, x: &Congruence, y: &Congruence) -> Congruence {
    let (Some((a, b)), Some((c, d))) = (x.parts(), y.parts()) else { return Congruence::bottom() };
    if a.signum() == 0 && c.signum() == 0 {
        return on_values(operator, b, d);
    }
    match operator {
        IntegerBinary::Add => limited(a.gcd(c), b + d),
        IntegerBinary::Subtract => limited(a.gcd(c), b - d),
        IntegerBinary::Multiply => limited((a * c).gcd(&(a * d)).gcd(&(b * c)), b * d),
        IntegerBinary::Minimum | IntegerBinary::Maximum => x.join(y),
        IntegerBinary::Divide | IntegerBinary::Remainder => division(operator, (a, b), (c, d)),
        IntegerBinary::Power if c.signum() == 0 => power(x, d),
        IntegerBinary::Power => {
            // A negative exponent gives 0 unless the base is 0 or ±1, and the least other power divides the rest.
            let is_small = x.constant().is_some_and(|base| base.bits() <= 1);
            let next = if is_small { power(x, &(d + c)) } else { Congruence::bottom() };
            join_all([power(x, &(d - c)), power(x, d), next])
        }
        _ => Congruence::top(),
    }
}

/// A quotient or a remainder, of which at most one operand is fixed.
fn division(
    operator: IntegerBinary,
    (a, b): (&Integer, &Integer),
    (c, d): (&Integer, &Integer),
) -> Congruence {
    let is_quotient = operator == IntegerBinary::Divide;
    if c.signum() == 0 {
        let Some((modulus, residue)) = a.floor_div(d).zip(b.floor_div(d)) else {
            return Congruence::bottom();
        };
        if divides(d, a) && divides(d, b) {
            return if is_quotient { Congruence::new(modulus, residue) } else { Congruence::point(0) };
        }
    } else if a.signum() == 0 && b.abs() < c * &4.into() {
        // So few divisors are smaller than the dividend that they can be listed, with one that is larger.
        return join_all((-4..=4).map(|step| on_values(operator, b, &(d + &(c * &step.into())))));
    }
    if is_quotient { Congruence::top() } else { limited(a.gcd(c).gcd(d), b.clone()) }
}

fn power(x: &Congruence, exponent: &Integer) -> Congruence {
    let Some((a, b)) = x.parts() else { return Congruence::bottom() };
    let of = |base: &Integer| on_values(IntegerBinary::Power, base, exponent);
    if a.signum() == 0 {
        return of(b);
    } else if exponent.signum() < 0 {
        let units = [Integer::ONE, (-1).into()].into_iter().filter(|unit| x.has(unit));
        return join_all(units.map(|unit| of(&unit))).join(&Congruence::point(0));
    }
    match u32::try_from(exponent.saturate()) {
        // The values of a polynomial of degree n at n + 1 successive points generate all its values.
        Ok(degree @ ..=EXPONENTS) if a.bits() <= MODULUS_BITS => {
            let first = b.pow(degree);
            let distance = |step: u32| &(b + &(a * &step.into())).pow(degree) - &first;
            limited((1..=degree).fold(Integer::ZERO, |gcd, step| gcd.gcd(&distance(step))), first)
        }
        _ if exponent.signum() == 0 => Congruence::point(1),
        _ if *b == Integer::ONE => x.clone(),
        _ => Congruence::new(a.gcd(b), 0),
    }
}

/// The members of `x` that pass a `test` whose answer repeats with a `period`.
fn passing(x: &Congruence, period: &Integer, test: impl Fn(&Integer) -> bool) -> Congruence {
    let Some((a, b)) = x.parts() else { return Congruence::bottom() };
    let Some(steps) = period.floor_div(&a.gcd(period)).filter(|steps| steps.saturate() <= TRIALS) else {
        return x.clone();
    };
    let mut kept = Congruence::bottom();
    for member in (0..steps.saturate()).map(|step| b + &(a * &step.into())) {
        if !kept.has(&member) && test(&member) {
            kept = kept.join(&Congruence::new(a * &steps, member));
            if kept == *x {
                break;
            }
        }
    }
    if kept.modulus().is_some_and(|modulus| modulus.bits() > MODULUS_BITS) { x.clone() } else { kept }
}

pub(super) fn backward_unary(operator: IntegerUnary, result: &Congruence, x: &Congruence) -> Congruence {
    let Some(modulus) = result.modulus() else { return Congruence::bottom() };
    let with_size = |sizes: &Congruence| {
        x.meet(sizes).within(&(0..).into()).join(&x.meet(&negated(sizes)).within(&(..=0).into()))
    };
    match operator {
        IntegerUnary::Negate => x.meet(&negated(result)),
        IntegerUnary::Absolute => with_size(result),
        IntegerUnary::Square if modulus.signum() == 0 => {
            with_size(&Congruence::top().within(&operator.backward(&result.range(), &(0..).into())))
        }
        IntegerUnary::Square => passing(x, modulus, |value| result.has(&(value * value))),
        _ => x.within(&operator.backward(&result.range(), &x.range())),
    }
}

/// The members of `x` that some member of `y` multiplies into `product`.
fn cofactors(product: &Congruence, x: &Congruence, y: &Congruence) -> Congruence {
    let (Some((modulus, value)), Some((c, d))) = (product.parts(), y.parts()) else {
        return Congruence::bottom();
    };
    let fits = |factor: &Integer| Congruence::new(factor * c, factor * d).overlaps(product);
    if let Some(factor) = x.constant() {
        return if fits(factor) { x.clone() } else { Congruence::bottom() };
    } else if y.has(&Integer::ZERO) && product.has(&Integer::ZERO) {
        return x.clone();
    } else if c.signum() == 0 {
        let multiples = product.meet(&Congruence::new(d.clone(), 0));
        return x.meet(&forward_binary(IntegerBinary::Divide, &multiples, y));
    } else if modulus.signum() != 0 {
        return passing(x, modulus, fits);
    }
    match value.abs().saturate() {
        0 => x.meet(product),
        size if size <= TRIALS * TRIALS => {
            let small = (1..=size.isqrt()).filter(|divisor| size % divisor == 0);
            let divisors = small.flat_map(|divisor| [divisor, -divisor, size / divisor, -size / divisor]);
            join_all(divisors.map(Integer::from).filter(|d| x.has(d) && fits(d)).map(Congruence::point))
        }
        _ => x.clone(),
    }
}

pub(super) fn backward_binary(
    operator: IntegerBinary,
    result: &Congruence,
    x: &Congruence,
    y: &Congruence,
) -> (Congruence, Congruence) {
    use IntegerBinary::{Add, Maximum, Minimum, Multiply, Remainder, Subtract};
    if !forward_binary(operator, x, y).overlaps(result) {
        return (Congruence::bottom(), Congruence::bottom());
    }
    let forward = forward_binary;
    match operator {
        Add => (x.meet(&forward(Subtract, result, y)), y.meet(&forward(Subtract, result, x))),
        Subtract => (x.meet(&forward(Add, result, y)), y.meet(&forward(Subtract, x, result))),
        Multiply => (cofactors(result, x, y), cofactors(result, y, x)),
        Minimum | Maximum => {
            (extremum_operand(operator, result, x, y), extremum_operand(operator, result, y, x))
        }
        _ => {
            let (left, right) = operator.backward(&result.range(), &x.range(), &y.range());
            let mut x = x.clone();
            if operator == Remainder {
                // The dividend is the remainder plus a multiple of the divisor.
                let remainders = result.within(&operator.forward(&x.range(), &y.range()));
                x = x.meet(&forward(Add, &remainders, &forward(Multiply, y, &Congruence::top())));
            }
            (x.within(&left), y.within(&right))
        }
    }
}
