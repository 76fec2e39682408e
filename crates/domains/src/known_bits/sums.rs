//! Sums, differences and products, bit by bit.

use lattice_core::Lattice;

use super::pattern::KnownBits;

/// A pattern in 128 bits, where no sum or product of 64-bit numbers overflows.
#[derive(Clone, Copy)]
struct Wide {
    ones: i128,
    unknown: i128,
}

impl Wide {
    fn new(pattern: KnownBits) -> Option<Self> {
        pattern.bits().map(|(known, ones)| Self { ones: ones.into(), unknown: (!known).into() })
    }

    /// The result whose extremes are `least` and `most`: a carry is unknown wherever the two differ.
    fn between(least: i128, most: i128, unknown: i128) -> Self {
        let unknown = unknown | (least ^ most);
        Self { ones: least & !unknown, unknown }
    }

    fn plus(self, other: Self) -> Self {
        let least = self.ones.wrapping_add(other.ones);
        let most = least.wrapping_add(self.unknown).wrapping_add(other.unknown);
        Self::between(least, most, self.unknown | other.unknown)
    }

    fn minus(self, other: Self) -> Self {
        let known = self.ones.wrapping_sub(other.ones);
        let (least, most) = (known.wrapping_sub(other.unknown), known.wrapping_add(self.unknown));
        Self::between(least, most, self.unknown | other.unknown)
    }

    /// Long multiplication, with the product of the known bits apart from what the unknown ones may add.
    fn times(self, other: Self) -> Self {
        let mut doubt = Self { ones: 0, unknown: 0 };
        for bit in (0..128).filter(|bit| (self.ones | self.unknown) >> bit & 1 == 1) {
            let open = if self.ones >> bit & 1 == 1 { other.unknown } else { other.ones | other.unknown };
            doubt = doubt.plus(Self { ones: 0, unknown: open << bit });
        }
        doubt.plus(Self { ones: self.ones.wrapping_mul(other.ones), unknown: 0 })
    }

    fn narrowed(self) -> KnownBits {
        let fits = self.unknown >> 63 == 0 && i64::try_from(self.ones).is_ok();
        KnownBits::new(!self.unknown as i64 & if fits { -1 } else { i64::MAX }, self.ones as i64)
    }
}

fn apply(operation: fn(Wide, Wide) -> Wide, x: KnownBits, y: KnownBits) -> KnownBits {
    Wide::new(x).zip(Wide::new(y)).map_or_else(KnownBits::bottom, |(x, y)| operation(x, y).narrowed())
}

pub(super) fn sum(x: KnownBits, y: KnownBits) -> KnownBits {
    apply(Wide::plus, x, y)
}

pub(super) fn difference(x: KnownBits, y: KnownBits) -> KnownBits {
    apply(Wide::minus, x, y)
}

pub(super) fn product(x: KnownBits, y: KnownBits) -> KnownBits {
    apply(Wide::times, x, y).meet(&apply(Wide::times, y, x))
}

/// The least patterns that hold the solutions of x + y = z among `[x, y, z]`.
///
/// The carries form a chain, so one pass up finds those that can be reached and one pass down those that lead on.
pub(super) fn solve_sum(patterns: [KnownBits; 3]) -> [KnownBits; 3] {
    let [Some(x), Some(y), Some(z)] = patterns.map(KnownBits::bits) else { return [KnownBits::bottom(); 3] };
    let operands = [x, y, z];
    // The digits of x, y and z in one column that fit the patterns, each with its carry in and out.
    let columns = |bit: usize| {
        (0..8_i64).filter_map(move |case| {
            let (a, b, carry) = (case & 1, case >> 1 & 1, case >> 2);
            let digits = [a, b, a ^ b ^ carry];
            let fits = |at: usize| (operands[at].1 ^ digits[at] << bit) & operands[at].0 & 1 << bit == 0;
            (0..3).all(fits).then_some((digits, carry as usize, (a + b + carry) as usize / 2))
        })
    };
    let mut reached = [[false; 2]; 64];
    reached[0][0] = true;
    for bit in 0..63 {
        for (_, carry, next) in columns(bit) {
            reached[bit + 1][next] |= reached[bit][carry];
        }
    }
    // For each operand, the bits that are 0 in some solution and those that are 1.
    let (mut seen, mut leads_on) = ([[0_i64; 2]; 3], [false; 2]);
    for carry in (0..2).filter(|carry| reached[63][*carry]) {
        let Some(highs) = solve_high_parts(operands, carry as i64) else { continue };
        leads_on[carry] = true;
        for (seen, high) in seen.iter_mut().zip(highs) {
            seen[0] |= if high == Some(-1) { 0 } else { i64::MIN };
            seen[1] |= if high == Some(0) { 0 } else { i64::MIN };
        }
    }
    if leads_on == [false; 2] {
        return [KnownBits::bottom(); 3];
    }
    for bit in (0..63).rev() {
        let above = std::mem::take(&mut leads_on);
        for (digits, carry, _) in columns(bit).filter(|(_, carry, next)| reached[bit][*carry] && above[*next])
        {
            leads_on[carry] = true;
            (0..3).for_each(|at| seen[at][digits[at] as usize] |= 1 << bit);
        }
    }
    seen.map(|[zeros, ones]| KnownBits::new(zeros ^ ones, ones))
}

/// Solves x + y + `carry` = z for the operands shifted down by 63 bits. `None` in the result is any number.
fn solve_high_parts(operands: [(i64, i64); 3], carry: i64) -> Option<[Option<i64>; 3]> {
    match operands.map(|(known, ones)| (known < 0).then_some(ones >> 63)) {
        [Some(x), Some(y), Some(z)] if x + y + carry != z => None,
        [Some(x), Some(y), None] => Some([x, y, x + y + carry].map(Some)),
        [Some(x), None, Some(z)] => Some([x, z - x - carry, z].map(Some)),
        [None, Some(y), Some(z)] => Some([z - y - carry, y, z].map(Some)),
        highs => Some(highs),
    }
}
