//! The search against scans that share nothing with it.

use num_bigint::BigInt;

use super::*;

type Ends = [(i128, i128); 3];

/// SplitMix64, so that a failure repeats.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: i128) -> i128 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        i128::from(mixed ^ (mixed >> 31)) % limit
    }

    /// A positive number of at most `bits` bits, each length as likely as any other.
    fn of_bits(&mut self, bits: i128) -> i128 {
        let top = 1 << self.below(bits);
        top + self.below(top)
    }
}

/// The hull of the solutions, from the least and greatest `b` that go with each `a`.
fn scan([a, b, c]: Ends) -> Option<Ends> {
    let mut hull: Option<Ends> = None;
    for x in a.0..=a.1 {
        let (low, high) = match x.signum() {
            0 if c.0 <= 0 && 0 <= c.1 => b,
            0 => continue,
            1 => (-(-c.0).div_euclid(x), c.1.div_euclid(x)),
            _ => (-c.1.div_euclid(-x), (-c.0).div_euclid(-x)),
        };
        let (low, high) = (low.max(b.0), high.min(b.1));
        for y in [low, high].into_iter().filter(|_| low <= high) {
            let point = [x, y, x * y];
            let ends = hull.get_or_insert(point.map(|value| (value, value)));
            *ends = [0, 1, 2].map(|i| (ends[i].0.min(point[i]), ends[i].1.max(point[i])));
        }
    }
    hull
}

fn search<N: Number + std::fmt::Debug>(ends: Ends) -> Option<Ends> {
    let number = |value| N::from_i128(value).unwrap();
    let ranges = Ranges(ends.map(|(low, high)| Range { low: number(low), high: number(high) }));
    let found = BOUNDS.map(|(role, end)| {
        let solution = ranges.extreme(role, end, &mut Budget::new(0)).unwrap()?;
        assert_eq!(ranges.solution(&solution[0], &solution[1]).as_ref(), Some(&solution), "{ends:?}");
        solution[role as usize].to_i128()
    });
    assert!(found.iter().all(|end| end.is_some() == found[0].is_some()), "{ends:?}");
    Some([(found[0]?, found[1]?), (found[2]?, found[3]?), (found[4]?, found[5]?)])
}

fn assert_matches_scan<N: Number + std::fmt::Debug>([a, b, c]: Ends) {
    let expected = scan([a, b, c]);
    assert_eq!(search::<N>([a, b, c]), expected, "{a:?} · {b:?} = {c:?}");
    assert_eq!(search::<N>([b, a, c]), expected.map(|[a, b, c]| [b, a, c]), "{b:?} · {a:?} = {c:?}");
}

#[test]
fn every_tiny_box_matches_a_scan() {
    let ranges =
        |limit: i128| (-limit..=limit).flat_map(move |low| (low..=limit).map(move |high| (low, high)));
    for a in ranges(3) {
        for b in ranges(3) {
            for c in ranges(5) {
                assert_eq!(search::<i64>([a, b, c]), scan([a, b, c]), "{a:?} · {b:?} = {c:?}");
            }
        }
    }
}

/// A band of products that crosses a box of at most `2^width` columns.
fn band(random: &mut Random, width: i128) -> Ends {
    let bits = 10 + random.below(22);
    let x = (1 << bits) + random.below(1 << bits);
    // Slopes next to a simple fraction put many points on one line.
    let y = match random.below(3) {
        0 => x * (1 + random.below(4)) / (1 + random.below(4)),
        1 => random.of_bits(61 - bits),
        _ => (1 << (60 - bits)) + random.below(1 << (60 - bits)),
    };
    let y = y.min((1 << 62) / x);
    let a = (x - random.below(1 << width).min(x - 1), x + random.of_bits(width));
    let b = ((y - random.of_bits(40)).max(1), y + random.of_bits(40));
    let c = x * y + random.below(2) * random.of_bits(bits);
    [a, b, (c - random.below(2) * random.of_bits(bits), c + random.below(2) * random.of_bits(bits))]
}

#[test]
fn thin_bands_match_a_scan() {
    let mut random = Random(1);
    let rounds = if cfg!(debug_assertions) { 250 } else { 20_000 };
    for round in 0..rounds {
        let [a, b, c] = band(&mut random, if round % 16 == 0 { 18 } else { 13 });
        let flip = |(low, high): (i128, i128)| (-high, -low);
        let ends = match round % 5 {
            0 => [flip(a), b, flip(c)],
            1 => [flip(a), flip(b), c],
            2 => [a, (-b.1, b.1), flip(c)],
            _ => [a, b, c],
        };
        assert_matches_scan::<i64>(ends);
    }
}

#[test]
fn wide_factors_of_a_few_products_match_a_scan() {
    let mut random = Random(2);
    for _ in 0..if cfg!(debug_assertions) { 150 } else { 20_000 } {
        let c = random.of_bits(30) * (random.below(2) * 2 - 1);
        let mut factor =
            |bits| (random.of_bits(10) - random.below(2) * random.of_bits(bits), 1024 + random.of_bits(bits));
        let (a, b) = (factor(14), factor(30));
        assert_matches_scan::<i64>([a, b, (c, c + random.of_bits(5) - 1)]);
    }
}

#[test]
fn the_edge_of_64_bits_needs_no_budget() {
    let (least, greatest) = (i128::from(i64::MIN), i128::from(i64::MAX));
    assert_matches_scan::<BigInt>([(-5000, 5000), (least, greatest), (least, least + 2)]);
    assert_matches_scan::<BigInt>([(700, 9000), (least, greatest), (greatest, greatest)]);
    assert_matches_scan::<BigInt>([
        (3_037_000_000, 3_037_030_000),
        (2, greatest),
        (greatest - 99_999, greatest),
    ]);
}

#[test]
fn known_factorisations() {
    let (prime, billion) = ((1 << 62) - 57, 1_000_000_000);
    assert_eq!(search::<i64>([(billion, 4 * billion), (billion, 4 * billion), (prime, prime)]), None);
    let (p, q) = (2_147_483_629, 2_147_483_647);
    assert_eq!(
        search::<i64>([(2, p * q), (2, p * q), (p * q, p * q)]),
        Some([(p, q), (p, q), (p * q, p * q)])
    );
    // This number has 103,680 divisors.
    let composite = 897_612_484_786_617_600;
    assert_matches_scan::<i64>([(947_000_000, 947_300_000), (2, composite), (composite, composite)]);
}

#[test]
fn products_beyond_64_bits_draw_on_the_budget() {
    let range = |low: u128, high: u128| Range { low: BigInt::from(low), high: BigInt::from(high) };
    let prime = (1 << 89) - 1;
    let hard = Ranges([range(2, prime), range(2, prime), range(prime, prime)]);
    assert_eq!(hard.extreme(Role::Left, End::Low, &mut Budget::new(1000)), Err(Exhausted));
    let easy = Ranges([range(2, 500), range(2, prime), range(prime, prime)]);
    assert_eq!(easy.extreme(Role::Left, End::Low, &mut Budget::new(1000)), Ok(None));
}

#[test]
fn the_greatest_product_of_64_bits_can_be_stepped_past() {
    let range = |low: u64, high: u64| Range { low: BigInt::from(low), high: BigInt::from(high) };
    let ranges = Ranges([range(65_000, 65_536), range(2, u64::MAX), range(u64::MAX, u64::MAX)]);
    let solution = [65_535, u64::MAX / 65_535, u64::MAX].map(BigInt::from);
    assert_eq!(ranges.extreme(Role::Product, End::High, &mut Budget::new(1000)), Ok(Some(solution)));
}
