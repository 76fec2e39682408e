//! Another lattice of your own: the bits of an integer that are known, as compilers keep them.

use treillis::prelude::*;

/// The integers whose two's complement has the bits of `ones` where `known` has a bit.
///
/// The sign bit stands for all the bits from 63 up: it is known only if they are known to be alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KnownBits {
    /// No integer.
    Empty,
    /// Build it with [`KnownBits::new`], which clears the bits of `ones` that are not known.
    #[non_exhaustive]
    Pattern {
        /// The bits that are known.
        known: i64,
        /// Those of them that are set.
        ones: i64,
    },
}
use KnownBits::{Empty, Pattern};

impl KnownBits {
    /// The integers that agree with `value` on the bits of `known`.
    pub fn new(known: i64, value: i64) -> Self {
        Pattern { known, ones: value & known }
    }
}

/// The lowest `count` bits, without the sign.
fn low_bits(count: u32) -> i64 {
    i64::MAX >> 63_u32.saturating_sub(count)
}

impl Lattice for KnownBits {
    fn top() -> Self {
        Self::new(0, 0)
    }

    fn bottom() -> Self {
        Empty
    }

    fn meet(&self, other: &Self) -> Self {
        match (*self, *other) {
            (Pattern { known: a, ones: x }, Pattern { known: b, ones: y }) if (x ^ y) & a & b == 0 => {
                Self::new(a | b, x | y)
            }
            _ => Empty,
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (*self, *other) {
            (Pattern { known: a, ones: x }, Pattern { known: b, ones: y }) => Self::new(a & b & !(x ^ y), x),
            (Empty, either) | (either, Empty) => either,
        }
    }
}

impl IntegerLattice for KnownBits {
    fn hull(&self) -> Hull {
        match *self {
            Empty => Hull::bottom(),
            Pattern { known, ones } if known < 0 => Hull::new(ones, ones | !known),
            Pattern { .. } => Hull::top(),
        }
    }

    fn enclose(hull: &Hull) -> Self {
        match (hull.to_i64(), hull.value()) {
            _ if hull.is_empty() => Empty,
            // The ends share their bits above the highest one that differs.
            (Some((low, high)), _) if low ^ high >= 0 => {
                Self::new(!low_bits(64 - (low ^ high).leading_zeros()), low)
            }
            (None, Some(huge)) => {
                let size = Integer::from(1_u64 << 63);
                let rest = huge.floor_div(&size).map(|times| &huge - &(&times * &size));
                rest.map_or(Self::top(), |rest| Self::new(i64::MAX, rest.saturate()))
            }
            _ => Self::top(),
        }
    }

    /// Only for speed: search asks this of many values.
    fn contains(&self, value: i64) -> bool {
        matches!(*self, Pattern { known, ones } if value & known == ones)
    }

    /// The low bits of a sum, a difference or a product depend only on the low bits of the operands.
    fn forward_binary(operator: IntegerBinary, left: &Self, right: &Self) -> Self {
        let (Pattern { known: a, ones: x }, Pattern { known: b, ones: y }) = (*left, *right) else {
            return Empty;
        };
        let (a, b) = (a.trailing_ones(), b.trailing_ones());
        let (count, value) = match operator {
            IntegerBinary::Add => (a.min(b), x.wrapping_add(y)),
            IntegerBinary::Subtract => (a.min(b), x.wrapping_sub(y)),
            IntegerBinary::Multiply => {
                ((a + y.trailing_zeros().min(b)).min(b + x.trailing_zeros().min(a)), x.wrapping_mul(y))
            }
            _ => (0, 0),
        };
        Self::new(low_bits(count), value).meet(&Self::enclose(&operator.forward(&left.hull(), &right.hull())))
    }
}

/// What propagation knows of the address `16·row + 4·column + 1`, and the addresses that search finds below 22.
pub fn addresses() -> crate::Result<(KnownBits, Vec<i64>)> {
    let mut model = Model::new();
    let (row, column, address) = (model.integer(0..=3), model.integer(0..=2), model.integer(..));
    model.post(address.equals(row * 16 + column * 4 + 1));
    let mut solver = Solver::new(Store::<KnownBits>::new(), &model)?;
    solver.pc_mut().propagate()?;
    let bits = *solver.pc().project(address);
    solver.post(address.less_than(22))?;
    let solutions = solver.solutions().collect::<Result<Vec<_>, _>>()?;
    let mut found: Vec<i64> = solutions.iter().filter_map(|solution| solution.value(address)).collect();
    found.sort_unstable();
    Ok((bits, found))
}

/// Prints the lowest bits of the address, and the addresses.
pub fn main() -> crate::Result {
    let (Pattern { known, ones }, found) = addresses()? else { return Err("there are addresses".into()) };
    let digit =
        |bit: u32| if known >> bit & 1 == 0 { '?' } else { char::from(b'0' + (ones >> bit & 1) as u8) };
    println!("16*row + 4*column + 1 ends in {}", (0..8).rev().map(digit).collect::<String>());
    println!("below 22 it is one of {found:?}");
    Ok(())
}
