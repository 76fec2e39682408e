//! The laws of the operators that a lattice of reals or of sets may override.

use super::point::{Point, interval};
use super::runner::{Checked, choose, law};
use crate::{IntegerSet, RealBinary, RealInterval, RealUnary, SetBinary, Value};

fn reals<V: Value>(element: &V, bits: u64) -> Vec<(Point, RealInterval)> {
    let exact =
        |point| if let Point::Real(value) = point { Some((point, interval(value, value))) } else { None };
    Point::members(element, bits).into_iter().filter_map(exact).collect()
}

/// Whether `element` may hold the one real that lies in `enclosure`.
fn may_hold<V: Value>(element: &V, enclosure: RealInterval) -> bool {
    !element.real_hull().intersection(enclosure).is_empty()
        && element.overlaps(&V::top().meet_real(enclosure))
}

pub(super) fn real_operators<V: Value>(x: &V, y: &V, other: &V, mut bits: u64) -> Checked {
    use RealBinary::{Add, Atan2, Divide, Maximum, Minimum, Multiply, Power, Subtract};
    use RealUnary::*;
    let (xs, ys) = (reals(x, bits), reals(y, bits));
    let rare = [Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Sin, Cos, Exp, Ln, SquareRoot];
    let power = IntegerPower(choose(&[-2, -1, 0, 3, 4], &mut bits));
    for operator in [
        Negate,
        Absolute,
        Sign,
        Square,
        power,
        choose(&[Floor, Ceiling], &mut bits),
        choose(&rare, &mut bits),
    ] {
        let forward = V::forward_real_unary(operator, x);
        for (point, value) in xs.iter().filter(|(_, value)| operator.is_total(*value)) {
            let image = operator.forward(*value);
            law!(
                may_hold(&forward, image),
                "a forward operator loses no result",
                "`forward_real_unary`",
                "{operator:?} of {x:?} gives {forward:?}, which lacks the result on {point:?}"
            );
            let result = other.join(&V::top().meet_real(image));
            let kept = V::backward_real_unary(operator, &result, x);
            law!(
                point.may_be_in(&kept),
                "a backward operator loses no operand",
                "`backward_real_unary`",
                "{operator:?} of {x:?} in {result:?} gives {kept:?}, which lacks {point:?}"
            );
        }
    }
    for operator in [Add, Subtract, Multiply, Divide, Minimum, Maximum, choose(&[Power, Atan2], &mut bits)] {
        let forward = V::forward_real_binary(operator, x, y);
        let pairs = xs.iter().flat_map(|left| ys.iter().map(move |right| (left, right)));
        for ((a, left), (b, right)) in
            pairs.filter(|((_, left), (_, right))| operator.is_total(*left, *right))
        {
            let image = operator.forward(*left, *right);
            law!(
                may_hold(&forward, image),
                "a forward operator loses no result",
                "`forward_real_binary`",
                "{operator:?} of {x:?} and {y:?} gives {forward:?}, which lacks the result on {a:?} and {b:?}"
            );
            let result = other.join(&V::top().meet_real(image));
            let kept = V::backward_real_binary(operator, &result, x, y);
            law!(
                a.may_be_in(&kept.0) && b.may_be_in(&kept.1),
                "a backward operator loses no operand",
                "`backward_real_binary`",
                "{operator:?} of {x:?} and {y:?} in {result:?} gives {kept:?}, which lack {a:?} and {b:?}"
            );
        }
    }
    Ok(())
}

pub(super) fn set_operators<V: Value>(x: &V, y: &V, other: &V, mut bits: u64) -> Checked {
    type Meaning = fn(&IntegerSet, &IntegerSet) -> IntegerSet;
    let operators: [(SetBinary, Meaning); 4] = [
        (SetBinary::Union, IntegerSet::union),
        (SetBinary::Intersection, IntegerSet::intersection),
        (SetBinary::Difference, IntegerSet::difference),
        (SetBinary::SymmetricDifference, |a, b| a.difference(b).union(&b.difference(a))),
    ];
    let ((operator, meaning), strictly) = (choose(&operators, &mut bits), choose(&[false, true], &mut bits));
    let (forward, ordered) = (V::forward_set_binary(operator, x, y), V::backward_set_order(x, y, strictly));
    let ys = Point::members(y, bits);
    for (a, b) in Point::members(x, bits).iter().flat_map(|a| ys.iter().map(move |b| (a, b))) {
        let (Point::Set(left), Point::Set(right)) = (a, b) else { continue };
        let image = Point::Set(meaning(left, right));
        law!(
            image.may_be_in(&forward),
            "a forward operator loses no result",
            "`forward_set_binary`",
            "{operator:?} of {x:?} and {y:?} gives {forward:?}, which lacks the result on {a:?} and {b:?}"
        );
        let result = other.join(&image.abstraction());
        let kept = V::backward_set_binary(operator, &result, x, y);
        law!(
            a.may_be_in(&kept.0) && b.may_be_in(&kept.1),
            "a backward operator loses no operand",
            "`backward_set_binary`",
            "{operator:?} of {x:?} and {y:?} in {result:?} gives {kept:?}, which lack {a:?} and {b:?}"
        );
        let is_ordered = left.values().lt(right.values()) || (!strictly && left == right);
        law!(
            !is_ordered || (a.may_be_in(&ordered.0) && b.may_be_in(&ordered.1)),
            "ordering loses no pair of sets that is in order",
            "`backward_set_order`",
            "{x:?} before {y:?}, with strictly = {strictly}, gives {ordered:?}, which lack {a:?} and {b:?}"
        );
    }
    Ok(())
}
