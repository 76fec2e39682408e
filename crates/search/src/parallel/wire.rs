//! The bytes in which subproblems and results travel between threads and ranks, and rest in checkpoints.
//!
//! A change to any encoding here needs a new `checkpoint::VERSION`.

use std::sync::Arc;
use std::time::Duration;

use lattice_core::{
    Assigned, Bound, Hull, Integer, IntegerSet, Narrowing, RealInterval, Solution, Sort, Variable,
};

use crate::bound::Cost;
use crate::decision::Decision;
use crate::depth_first::{Branch, Subproblem};
use crate::nogoods::Literal;

pub(super) type Bytes = Vec<u8>;

pub(super) trait Wire: Sized {
    fn put(&self, output: &mut Bytes);

    /// `None` if the input does not start with a value.
    fn take(input: &mut &[u8]) -> Option<Self>;

    fn encode(&self) -> Bytes {
        let mut output = Vec::new();
        self.put(&mut output);
        output
    }

    fn decode(mut input: &[u8]) -> Option<Self> {
        Self::take(&mut input).filter(|_| input.is_empty())
    }
}

/// Encodes a struct as its fields, or an enum as a tag and the fields of the variant.
macro_rules! wire {
    (struct $name:ty { $($field:ident),* }) => {
        impl $crate::parallel::wire::Wire for $name {
            fn put(&self, output: &mut Vec<u8>) {
                $($crate::parallel::wire::Wire::put(&self.$field, output);)*
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: $crate::parallel::wire::Wire::take(input)?),* })
            }
        }
    };
    (enum $name:ty { $($tag:literal => $variant:ident $(($($field:ident),*))?),* $(,)? }) => {
        impl $crate::parallel::wire::Wire for $name {
            fn put(&self, output: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($($field),*))? => {
                        output.push($tag);
                        $($($crate::parallel::wire::Wire::put($field, output);)*)?
                    })*
                }
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                match <u8 as $crate::parallel::wire::Wire>::take(input)? {
                    $($tag => {
                        $($(let $field = $crate::parallel::wire::Wire::take(input)?;)*)?
                        Some(Self::$variant $(($($field),*))?)
                    })*
                    _ => None,
                }
            }
        }
    };
}
pub(super) use wire;

/// Encodes a type as another.
macro_rules! through {
    ($name:ty as $other:ty, $into:expr, $from:expr) => {
        impl Wire for $name {
            fn put(&self, output: &mut Bytes) {
                let into: fn(&Self) -> $other = $into;
                into(self).put(output);
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                <$other>::take(input).and_then($from)
            }
        }
    };
}

/// The tag of a variant that another crate has added since. No reader accepts it, so the run ends in an error.
const UNKNOWN: u8 = u8::MAX;

impl Wire for u8 {
    fn put(&self, output: &mut Bytes) {
        output.push(*self);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        input.split_off_first().copied()
    }
}

/// LEB128.
impl Wire for u64 {
    fn put(&self, output: &mut Bytes) {
        let mut rest = *self;
        while rest >= 0x80 {
            output.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        output.push(rest as u8);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = u8::take(input)?;
            value |= Self::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }
}

impl Wire for f64 {
    fn put(&self, output: &mut Bytes) {
        output.extend(self.to_le_bytes());
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(Self::from_le_bytes(input.split_off(..8)?.try_into().ok()?))
    }
}

pub(super) fn put_all<T: Wire>(items: &[T], output: &mut Bytes) {
    items.len().put(output);
    items.iter().for_each(|item| item.put(output));
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, output: &mut Bytes) {
        put_all(self, output);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        // Each item takes a byte at least, so a wrong length cannot claim much memory.
        let length = usize::take(input).filter(|length| *length <= input.len())?;
        let mut items = Self::with_capacity(length);
        for _ in 0..length {
            items.push(T::take(input)?);
        }
        Some(items)
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, output: &mut Bytes) {
        self.0.put(output);
        self.1.put(output);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        Some((A::take(input)?, B::take(input)?))
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, output: &mut Bytes) {
        self.is_some().put(output);
        self.iter().for_each(|value| value.put(output));
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        if bool::take(input)? { T::take(input).map(Some) } else { Some(None) }
    }
}

/// The least `i64` announces decimal digits, which makes the usual small number one byte.
impl Wire for Integer {
    fn put(&self, output: &mut Bytes) {
        let small = self.to_i64().unwrap_or(i64::MIN);
        small.put(output);
        if small == i64::MIN {
            self.to_string().put(output);
        }
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        match i64::take(input)? {
            i64::MIN => String::take(input)?.parse().ok(),
            small => Some(small.into()),
        }
    }
}

impl Wire for Narrowing {
    fn put(&self, output: &mut Bytes) {
        match *self {
            Self::AtLeast(value) => (0_u8, value).put(output),
            Self::AtMost(value) => (1_u8, value).put(output),
            Self::Exactly(value) => (2_u8, value).put(output),
            Self::Without(value) => (3_u8, value).put(output),
            Self::WithoutAll { base, bits } => ((4_u8, base), bits).put(output),
            _ => output.push(UNKNOWN),
        }
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        match <(u8, i64)>::take(input)? {
            (0, value) => Some(Self::AtLeast(value)),
            (1, value) => Some(Self::AtMost(value)),
            (2, value) => Some(Self::Exactly(value)),
            (3, value) => Some(Self::Without(value)),
            (4, base) => Some(Self::WithoutAll { base, bits: u64::take(input)? }),
            _ => None,
        }
    }
}

fn put_tagged(tag: u8, value: &impl Wire, output: &mut Bytes) {
    output.push(tag);
    value.put(output);
}

impl Wire for Assigned {
    fn put(&self, output: &mut Bytes) {
        match self {
            Self::Integer(value) => put_tagged(0, value, output),
            Self::Real(value) => put_tagged(1, value, output),
            Self::Set(value) => put_tagged(2, value, output),
            _ => output.push(UNKNOWN),
        }
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        match u8::take(input)? {
            0 => Wire::take(input).map(Self::Integer),
            1 => Wire::take(input).map(Self::Real),
            2 => Wire::take(input).map(Self::Set),
            _ => None,
        }
    }
}

impl Wire for Solution {
    fn put(&self, output: &mut Bytes) {
        self.values().len().put(output);
        self.values().iter().for_each(|value| value.put(output));
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        Vec::<Assigned>::take(input).map(Self::from_iter)
    }
}

const SORTS: [Sort; 3] = [Sort::Integer, Sort::Real, Sort::Set];

through!(bool as u8, |&value| value.into(), |byte| (byte < 2).then_some(byte == 1));
through!(u32 as u64, |&value| value.into(), |value| value.try_into().ok());
through!(usize as u64, |&value| value as u64, |value| value.try_into().ok());
through!(i64 as u64, |&value| ((value << 1) ^ (value >> 63)) as u64, |folded| {
    Some((folded >> 1) as i64 ^ -((folded & 1) as i64))
});
through!(Duration as u64, |time| time.as_nanos() as u64, |nanoseconds| Some(Duration::from_nanos(
    nanoseconds
)));
through!(String as Bytes, |text| text.clone().into_bytes(), |bytes| String::from_utf8(bytes).ok());
through!(RealInterval as (f64, f64), |side| (side.low(), side.high()), |(low, high)| {
    RealInterval::new(low, high)
});
through!(Hull as (Bound, Bound), |hull| (hull.low().clone(), hull.high().clone()), |(low, high)| {
    Some(Hull::new(low, high))
});
through!(IntegerSet as Vec<Hull>, |set| set.ranges().to_vec(), |ranges| Some(ranges.into_iter().collect()));
through!(Arc<IntegerSet> as IntegerSet, |set| IntegerSet::clone(set), |set| Some(set.into()));
through!(Arc<[Variable]> as Vec<Variable>, |variables| variables.to_vec(), |variables| Some(variables.into()));
through!(Variable as u64, |variable| (variable.index() as u64) << 2 | variable.sort() as u64, |code| {
    Some(Variable::new((code >> 2).try_into().ok()?, *SORTS.get((code & 3) as usize)?))
});

wire!(struct Branch { decision, first });
wire!(struct Literal { variable, narrowing, forced });
wire!(struct Subproblem { prefix, path, explored, boxes });
wire!(enum Cost { 0 => Integer(cost), 1 => Real(cost) });
wire!(enum Bound { 0 => NegativeInfinity, 1 => Finite(value), 2 => PositiveInfinity });
wire!(enum Decision {
    0 => Narrow(variable, narrowing),
    1 => Within(variable, set),
    2 => Near(variables, radius),
    3 => Includes(variable, member),
    4 => Excludes(variable, member),
    5 => SizeAtMost(variable, size),
    6 => Below(variable, cut),
    7 => Above(variable, cut),
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_values_come_back_and_no_prefix_is_a_value() {
        let huge = Integer::from(-3).pow(99);
        let integers = [0.into(), (-1).into(), i64::MIN.into(), i64::MAX.into(), huge.clone()];
        let solution: Solution = (integers.into_iter().map(Assigned::Integer))
            .chain([RealInterval::ENTIRE, RealInterval::EMPTY, RealInterval::PI].map(Assigned::Real))
            .chain([Assigned::Set(IntegerSet::from([1, 2, 9]).complement())])
            .collect();
        let (x, set) = (Variable::new(u32::MAX, Sort::Integer), Variable::new(7, Sort::Set));
        let decisions = vec![
            Decision::Narrow(x, Narrowing::WithoutAll { base: i64::MIN, bits: u64::MAX }),
            Decision::Near([x, x].into(), huge),
            Decision::SizeAtMost(set, 300),
        ];
        let value = (solution, decisions);
        let bytes = value.encode();
        assert_eq!(Wire::decode(&bytes), Some(value));
        for end in 0..bytes.len() {
            assert_eq!(<(Solution, Vec<Decision>)>::decode(&bytes[..end]), None);
        }
    }
}
