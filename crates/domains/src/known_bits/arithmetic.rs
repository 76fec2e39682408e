//! The operators, forward and backward.

use lattice_core::{Bound, Hull, IntegerBinary, IntegerUnary, Lattice};

use super::pattern::{KnownBits, low_bits};
use super::sums::{difference, product, solve_sum, sum};

/// Up to this many values or pairs, an operator that has no best rule on bits goes through them all.
const LISTED: u64 = 256;

fn enclose(range: &Hull) -> KnownBits {
    KnownBits::top().within(range)
}

fn join_all(parts: impl Iterator<Item = KnownBits>) -> KnownBits {
    parts.fold(KnownBits::bottom(), |all, part| all.join(&part))
}

fn negated(x: KnownBits) -> KnownBits {
    difference(KnownBits::point(0), x)
}

/// The lowest bits in which every member is 0, and in which adding a multiple of a member changes nothing.
fn trailing_zeros(x: KnownBits) -> i64 {
    low_bits(x.bits().map_or(0, |(known, ones)| (known & !ones).trailing_ones()))
}

/// The pattern with only the bits of `mask` known.
fn masked(x: KnownBits, mask: i64) -> KnownBits {
    x.bits().map_or(x, |(known, ones)| KnownBits::new(known & mask, ones))
}

/// Fixes the lowest unknown bit for as long as only one of its values `fits`.
fn settle_low_bits(mut x: KnownBits, fits: impl Fn(KnownBits) -> bool) -> KnownBits {
    while let Some((known, ones)) = x.bits().filter(|(known, _)| known.trailing_ones() < 63) {
        let bit = 1 << known.trailing_ones();
        let cases = [ones, ones | bit].map(|ones| KnownBits::new(known | bit, ones));
        let kept = join_all(cases.into_iter().filter(|case| fits(*case)));
        if std::mem::replace(&mut x, kept) == kept {
            break;
        }
    }
    x
}

pub(super) fn forward_unary(operator: IntegerUnary, x: KnownBits) -> KnownBits {
    match operator {
        IntegerUnary::Negate => negated(x),
        IntegerUnary::Absolute => x.within(&(0..).into()).join(&negated(x.within(&(..=-1).into()))),
        _ if x.size() <= LISTED => {
            join_all(x.values().map(|value| enclose(&operator.forward(&Hull::point(value)))))
        }
        // A square is 0 or 1 modulo 4.
        IntegerUnary::Square => {
            product(x, x).meet(&KnownBits::new(2, 0)).within(&operator.forward(&x.range()))
        }
        _ => enclose(&operator.forward(&x.range())),
    }
}

pub(super) fn backward_unary(operator: IntegerUnary, result: KnownBits, x: KnownBits) -> KnownBits {
    let negating = |x, result| solve_sum([x, result, KnownBits::point(0)])[0];
    match operator {
        IntegerUnary::Negate => negating(x, result),
        IntegerUnary::Absolute => {
            let sizes = result.within(&(0..).into());
            x.within(&(0..).into()).meet(&sizes).join(&negating(x.within(&(..=-1).into()), sizes))
        }
        _ if x.size() <= LISTED => {
            let fits = |value: &i64| !result.within(&operator.forward(&Hull::point(*value))).is_bottom();
            join_all(x.values().filter(fits).map(KnownBits::point))
        }
        _ => {
            let x = x.within(&operator.backward(&result.range(), &x.range()));
            settle_low_bits(x, |x| forward_unary(operator, x).overlaps(&result))
        }
    }
}

/// Each pair of members with its result, if there are few.
fn listed(
    operator: IntegerBinary,
    x: KnownBits,
    y: KnownBits,
) -> Option<impl Iterator<Item = (i64, i64, Hull)>> {
    let with = move |a| y.values().map(move |b| (a, b, operator.forward(&Hull::point(a), &Hull::point(b))));
    (x.size().max(1).saturating_mul(y.size()) <= LISTED && !y.is_bottom()).then(|| x.values().flat_map(with))
}

pub(super) fn forward_binary(operator: IntegerBinary, x: KnownBits, y: KnownBits) -> KnownBits {
    let up_to = |other: KnownBits| Hull::new(Bound::NegativeInfinity, other.range().high().clone());
    let down_to = |other: KnownBits| Hull::new(other.range().low().clone(), Bound::PositiveInfinity);
    match operator {
        _ if x.is_bottom() || y.is_bottom() => KnownBits::bottom(),
        IntegerBinary::Add => sum(x, y),
        IntegerBinary::Subtract => difference(x, y),
        IntegerBinary::Minimum => x.within(&up_to(y)).join(&y.within(&up_to(x))),
        IntegerBinary::Maximum => x.within(&down_to(y)).join(&y.within(&down_to(x))),
        _ => match listed(operator, x, y) {
            Some(pairs) => join_all(pairs.map(|(_, _, result)| enclose(&result))),
            None => by_rule(operator, x, y),
        },
    }
}

/// What the bits and the bounds of the operands tell of a product, quotient, remainder or power.
fn by_rule(operator: IntegerBinary, x: KnownBits, y: KnownBits) -> KnownBits {
    let of_bits = match (operator, x.bits(), y.bits()) {
        (IntegerBinary::Multiply, ..) => product(x, y),
        (IntegerBinary::Remainder, ..) => masked(x, trailing_zeros(y)),
        (IntegerBinary::Divide, Some((known @ ..0, ones @ 0..)), Some((-1, divisor @ 1..)))
            if divisor.count_ones() == 1 =>
        {
            KnownBits::new(known >> divisor.ilog2(), ones >> divisor.ilog2())
        }
        _ => KnownBits::top(),
    };
    of_bits.within(&operator.forward(&x.range(), &y.range()))
}

/// The backward rule of any operator but a minimum or a maximum.
pub(super) fn backward_binary(
    operator: IntegerBinary,
    result: KnownBits,
    x: KnownBits,
    y: KnownBits,
) -> (KnownBits, KnownBits) {
    if operator == IntegerBinary::Add {
        let [x, y, _] = solve_sum([x, y, result]);
        return (x, y);
    } else if operator == IntegerBinary::Subtract {
        let [_, y, x] = solve_sum([result, y, x]);
        return (x, y);
    } else if let Some(pairs) = listed(operator, x, y) {
        let kept = pairs.filter(|(_, _, value)| !result.within(value).is_bottom());
        return kept.fold((KnownBits::bottom(), KnownBits::bottom()), |(x, y), (a, b, _)| {
            (x.join(&KnownBits::point(a)), y.join(&KnownBits::point(b)))
        });
    }
    let (left, right) = operator.backward(&result.range(), &x.range(), &y.range());
    let (mut x, y) = (x.within(&left), y.within(&right));
    if operator == IntegerBinary::Remainder {
        x = x.meet(&masked(result, trailing_zeros(y)));
    }
    let x = settle_low_bits(x, |x| by_rule(operator, x, y).overlaps(&result));
    (x, settle_low_bits(y, |y| by_rule(operator, x, y).overlaps(&result)))
}
