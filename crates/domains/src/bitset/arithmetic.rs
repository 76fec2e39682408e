//! Arithmetic on bitsets: exact by enumeration within a budget, and by ranges or hulls beyond it.

use lattice_core::{Hull, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice, Span};
use smallvec::SmallVec;

use super::words::Words;
use super::{BITS_SPAN, Bitset};

/// Members as machine words, which is the common case and much faster than as hulls.
type Values = SmallVec<[i64; 32]>;

fn is_small(x: &Bitset) -> bool {
    Span::small(x.low, x.high).is_some()
}

fn values(x: &Bitset) -> Values {
    match x.ranges() {
        Some(set) => {
            set.ranges().iter().flat_map(|range| range.low().saturate()..=range.high().saturate()).collect()
        }
        None => std::iter::successors(x.next_member(x.low), |value| x.next_member(value + 1)).collect(),
    }
}

fn from_values(values: &mut [i64]) -> Bitset {
    let (Some(&low), Some(&high)) = (values.iter().min(), values.iter().max()) else { return Bitset::EMPTY };
    if low < -super::PLAIN || high > super::PLAIN || high - low >= BITS_SPAN {
        values.sort_unstable();
        let runs = values.chunk_by(|a, b| b.abs_diff(*a) <= 1);
        return from_hulls(runs.map(|run| Hull::new(run[0], run[run.len() - 1])));
    }
    let mut words = Words::empty(low, high);
    values.iter().for_each(|value| words.insert(*value, 1));
    Bitset::from_words(words)
}

fn from_hulls(hulls: impl IntoIterator<Item = Hull>) -> Bitset {
    Bitset::from_set(hulls.into_iter().collect())
}

fn is_enumerable(operator: IntegerBinary, x: &Bitset, y: &Bitset) -> bool {
    operator != IntegerBinary::Power
        && is_small(x)
        && is_small(y)
        && x.count().saturating_mul(y.count()) <= Bitset::BUDGET
}

/// The result on small values, where it is defined.
#[inline]
fn apply(operator: IntegerBinary, x: i64, y: i64) -> Option<i64> {
    let result = operator.forward(&Span::small(x, x)?, &Span::small(y, y)?);
    (!result.is_empty()).then(|| *result.low())
}

fn negate(x: &Bitset) -> Bitset {
    if x.is_range() {
        Bitset::from_range(-x.high, -x.low)
    } else if x.ranges().is_none() {
        Bitset::from_windows(-x.high, -x.low, |base| x.window(-base - 63).reverse_bits())
    } else {
        from_hulls(x.members().ranges().iter().rev().map(|range| IntegerUnary::Negate.forward(range)))
    }
}

fn add(x: &Bitset, y: &Bitset) -> Bitset {
    if is_small(x) && is_small(y) {
        let (low, high) = (x.low + y.low, x.high + y.high);
        let fills_gaps = |range: &Bitset, other: &Bitset| {
            range.is_range() && (other.is_range() || range.high - range.low + 1 >= other.high - other.low)
        };
        if fills_gaps(x, y) || fills_gaps(y, x) {
            return Bitset::from_range(low, high);
        }
        let (few, many) = if x.count() <= y.count() { (x, y) } else { (y, x) };
        let within_budget = few.count().saturating_mul(many.count()) <= Bitset::BUDGET;
        if high - low < BITS_SPAN {
            if !within_budget {
                return Bitset::from_range(low, high);
            }
            let (mut sums, shifts) = (Words::empty(low, high), values(few));
            for (base, bits) in
                many.bases().map(|base| (base, many.window(base))).filter(|(_, bits)| *bits != 0)
            {
                shifts.iter().for_each(|shift| sums.insert(base + shift, bits));
            }
            return Bitset::from_words(sums);
        }
        if within_budget && many.ranges().is_some_and(|set| 2 * set.ranges().len() as u64 > many.count()) {
            let (shifts, values) = (values(few), values(many));
            let sums = shifts.iter().flat_map(|shift| values.iter().map(move |value| value + shift));
            return from_values(&mut sums.collect::<Values>());
        }
    }
    Bitset::from_set(IntegerBinary::Add.forward_sets(&x.members(), &y.members(), Bitset::BUDGET))
}

/// The members of `x` that some member of `y` does not beat, `operator` being a minimum or a maximum.
fn unbeaten(operator: IntegerBinary, x: &Bitset, y: &Bitset) -> Bitset {
    x.restrict(&operator.forward(&Hull::top(), &y.hull()).into())
}

pub(super) fn forward_unary(operator: IntegerUnary, x: &Bitset) -> Bitset {
    match operator {
        IntegerUnary::Negate => negate(x),
        IntegerUnary::Absolute => x.join(&negate(x)).restrict(&IntegerSet::from(0..)),
        _ => Bitset::from_set(operator.forward_sets(&x.members(), Bitset::BUDGET)),
    }
}

pub(super) fn backward_unary(operator: IntegerUnary, result: &Bitset, x: &Bitset) -> Bitset {
    if operator == IntegerUnary::Negate {
        return x.meet(&negate(result));
    }
    x.restrict(&operator.preimage(&result.members()))
}

pub(super) fn forward_binary(operator: IntegerBinary, x: &Bitset, y: &Bitset) -> Bitset {
    match operator {
        _ if x.is_bottom() || y.is_bottom() => Bitset::EMPTY,
        IntegerBinary::Add => add(x, y),
        IntegerBinary::Subtract => add(x, &negate(y)),
        IntegerBinary::Minimum | IntegerBinary::Maximum => {
            unbeaten(operator, x, y).join(&unbeaten(operator, y, x))
        }
        _ if is_enumerable(operator, x, y) => {
            let right = values(y);
            let row = |a: i64| right.iter().filter_map(move |b| apply(operator, a, *b));
            from_values(&mut values(x).into_iter().flat_map(row).collect::<Values>())
        }
        _ => Bitset::from_set(operator.forward_sets(&x.members(), &y.members(), Bitset::BUDGET)),
    }
}

pub(super) fn backward_binary(
    operator: IntegerBinary,
    result: &Bitset,
    x: &Bitset,
    y: &Bitset,
) -> (Bitset, Bitset) {
    use IntegerBinary::{Add, Maximum, Minimum, Subtract};
    match operator {
        Add => (x.meet(&forward_binary(Subtract, result, y)), y.meet(&forward_binary(Subtract, result, x))),
        Subtract => (x.meet(&forward_binary(Add, result, y)), y.meet(&forward_binary(Subtract, x, result))),
        Minimum | Maximum => {
            // A value is the result itself, or loses to a value of the other operand that is.
            let opposite = if operator == Minimum { Maximum } else { Minimum };
            let narrow = |own: &Bitset, other: &Bitset| {
                unbeaten(operator, &own.meet(result), other).join(&unbeaten(
                    opposite,
                    own,
                    &other.meet(result),
                ))
            };
            (narrow(x, y), narrow(y, x))
        }
        _ => {
            // Bounds first: they may bring the operands within the budget.
            let (left, right) = operator.backward(&result.hull(), &x.hull(), &y.hull());
            supported(operator, result, &x.restrict(&left.into()), &y.restrict(&right.into()))
        }
    }
}

fn supported(operator: IntegerBinary, result: &Bitset, x: &Bitset, y: &Bitset) -> (Bitset, Bitset) {
    if x.is_bottom() || y.is_bottom() {
        return (Bitset::EMPTY, Bitset::EMPTY);
    }
    if is_enumerable(operator, x, y) {
        let (mut left, mut right) = (values(x), values(y));
        let fits = |a: i64, b: i64| apply(operator, a, b).is_some_and(|value| result.contains(value));
        left.retain(|a| right.iter().any(|b| fits(*a, *b)));
        right.retain(|b| left.iter().any(|a| fits(*a, *b)));
        return (from_values(&mut left), from_values(&mut right));
    }
    let (left, right) = operator.backward_sets(&result.members(), &x.members(), &y.members(), Bitset::BUDGET);
    (Bitset::from_set(left), Bitset::from_set(right))
}
