//! The search for supports on a lattice that says more than its bounds.
//!
//! `supported` starts at ⊥. A cursor moves over the members that it does not cover yet, and either joins in a
//! solution that holds the value or steps past it. The meet with `supported` is then the best that the lattice
//! can hold. The cursor lives outside the lattice, since a congruence cannot drop one value.

use lattice_core::{Hull, IntegerLattice};

use super::bounds::square_words;
use super::ranges::{Budget, End, Exhausted, Range, Ranges, Role};

/// The steps that one search may take. A step is about one division or one test of membership.
pub(super) const STEPS: u64 = 1 << 18;
/// The steps charged for one jump on plain ranges, beyond its sweeping and factoring.
const JUMP: u64 = 16;
/// The cursor jumps after this many members in a row without a support.
const MISSES_BEFORE_JUMP: u32 = 8;
/// The divisors of a product are sought among the members of a factor if it has no more than this.
const FEW_MEMBERS: u64 = 1 << 10;

/// A constraint on `N` elements, whose members all fit in machine words.
pub(super) trait Relation<const N: usize> {
    /// A solution among the members that has `value`, a member, at `place`.
    fn witness(&self, place: usize, value: i64, budget: &mut Budget) -> Result<Option<[i64; N]>, Exhausted>;

    /// The value nearest to `end` of `range` that `place` takes in a solution within the hulls.
    fn jump(&self, place: usize, range: Range<i64>, end: End, budget: &mut Budget) -> Option<i64>;
}

/// Narrows each element to the join of its values in the solutions, or less far if the budget runs out.
pub(super) fn narrow<V: IntegerLattice, const N: usize>(
    relation: &impl Relation<N>,
    elements: &[V; N],
) -> ([V; N], Result<(), Exhausted>) {
    let mut search = Search { relation, elements, supported: [(); N].map(|()| Join::new()) };
    let mut left = elements.each_ref().map(|element| Range { low: element.lower(), high: element.upper() });
    let budget = &mut Budget::new(STEPS);
    // Ends come first: they matter most if the budget runs out, and on most lattices they cover the rest.
    let ends = (0..N).try_for_each(|place| {
        [End::Low, End::High]
            .into_iter()
            .try_for_each(|end| search.advance(place, &mut left[place], end, budget))
    });
    let mut outcome = ends;
    for (place, left) in left.iter_mut().enumerate() {
        outcome = outcome.and(search.cover(place, left, budget));
    }
    let narrowed = std::array::from_fn(|place| {
        let undecided = V::enclose(&Hull::new(left[place].low, left[place].high));
        elements[place].meet(&search.supported[place].flush().join(&undecided))
    });
    (narrowed, outcome)
}

struct Search<'a, V, R, const N: usize> {
    relation: &'a R,
    elements: &'a [V; N],
    supported: [Join<V>; N],
}

impl<V: IntegerLattice, R: Relation<N>, const N: usize> Search<'_, V, R, N> {
    /// Decides every value in `left`.
    fn cover(&mut self, place: usize, left: &mut Range<i64>, budget: &mut Budget) -> Result<(), Exhausted> {
        let inside = self.elements[place].meet(&V::enclose(&Hull::new(left.low, left.high)));
        // An exact join covers only what was visited, so a visit that cannot end is not begun.
        if V::PRECISION.holds_holes() && !budget.affords(inside.count()) {
            return Err(Exhausted);
        }
        self.supported[place].flush();
        while !left.is_empty() {
            if self.supported[place].flushed().is_some_and(|supported| inside.is_within(supported)) {
                left.low = left.high + 1;
            } else {
                self.advance(place, left, End::Low, budget)?;
            }
        }
        Ok(())
    }

    /// Moves one end of `left` inward, past the first member that is covered or has a support.
    fn advance(
        &mut self,
        place: usize,
        left: &mut Range<i64>,
        end: End,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let element = &self.elements[place];
        let mut misses = 0;
        while !left.is_empty() {
            budget.spend(1)?;
            let mut next = Some(*left.end(end));
            if misses == MISSES_BEFORE_JUMP {
                budget.spend(JUMP)?;
                (next, misses) = (self.relation.jump(place, *left, end, budget), 0);
            }
            let (member, inward) = match end {
                End::Low => (next.and_then(|value| element.next_member(value)), 1),
                End::High => (next.and_then(|value| element.previous_member(value)), -1),
            };
            let Some(value) = member.filter(|value| left.contains(value)) else {
                left.low = left.high + 1;
                break;
            };
            let mut supported = self.supported[place].joined.contains(value);
            if !supported
                && element.contains(value)
                && let Some(solution) = self.relation.witness(place, value, budget)?
            {
                self.supported.iter_mut().zip(solution).for_each(|(join, value)| join.add(value));
                supported = true;
            }
            left.set_end(end, value + inward);
            if supported {
                break;
            }
            misses += 1;
        }
        Ok(())
    }
}

/// A join of many values. A join of large sets is slow, so values wait until they double its size.
struct Join<V> {
    joined: V,
    added: usize,
    waiting: Vec<i64>,
    /// Whether `joined` changed since [`Join::flushed`] last showed it.
    fresh: bool,
}

impl<V: IntegerLattice> Join<V> {
    fn new() -> Self {
        Self { joined: V::bottom(), added: 0, waiting: Vec::new(), fresh: true }
    }

    fn add(&mut self, value: i64) {
        if !self.joined.contains(value) {
            self.waiting.push(value);
            if self.waiting.len() > self.added {
                self.flush();
            }
        }
    }

    fn flush(&mut self) -> &V {
        if !self.waiting.is_empty() {
            self.waiting.sort_unstable();
            self.waiting.dedup();
            self.joined = self.joined.join(&join_sorted(&self.waiting));
            self.added += self.waiting.len();
            self.waiting.clear();
            self.fresh = true;
        }
        &self.joined
    }

    /// The join, once after each time that it grew.
    fn flushed(&mut self) -> Option<&V> {
        std::mem::take(&mut self.fresh).then_some(&self.joined)
    }
}

fn join_sorted<V: IntegerLattice>(values: &[i64]) -> V {
    let (first, last) = (values[0], values[values.len() - 1]);
    if first.abs_diff(last) < values.len() as u64 {
        return V::enclose(&Hull::new(first, last));
    }
    let (front, back) = values.split_at(values.len() / 2);
    join_sorted::<V>(front).join(&join_sorted(back))
}

/// `a · b = c` on three distinct variables.
pub(super) struct Product<'a, V> {
    elements: &'a [V; 3],
    ranges: Ranges<i64>,
    /// The factor with fewer members, and their number.
    fewer: (Role, u64),
}

impl<'a, V: IntegerLattice> Product<'a, V> {
    pub(super) fn new(elements: &'a [V; 3], ranges: Ranges<i64>) -> Self {
        let (left, right) = (elements[0].count(), elements[1].count());
        Self {
            elements,
            ranges,
            fewer: if left <= right { (Role::Left, left) } else { (Role::Right, right) },
        }
    }

    /// The member of the other factor that `factor` multiplies into a member of the product. The two take
    /// turns at skipping to their next member.
    fn cofactor(&self, other: &V, factor: i64, budget: &mut Budget) -> Result<Option<i64>, Exhausted> {
        let (products, hull) = (&self.elements[2], self.ranges.0[2]);
        // The product that the least cofactor can give, and then the cofactor that first reaches a product.
        let mut product = if factor > 0 { hull.low } else { hull.high };
        let mut from = other.lower();
        loop {
            budget.spend(1)?;
            if factor != 0 {
                from = from.max(num_integer::Integer::div_ceil(&product, &factor));
            }
            let Some(value) = other.next_member(from) else { return Ok(None) };
            let reached = value.saturating_mul(factor);
            let next =
                if factor > 0 { products.next_member(reached) } else { products.previous_member(reached) };
            match next {
                Some(next) if next == reached && products.contains(next) && other.contains(value) => {
                    return Ok(Some(value));
                }
                Some(next) if factor != 0 || next == 0 => (product, from) = (next, value + 1),
                _ => return Ok(None),
            }
        }
    }

    /// Two members whose product is `product`, the one from the factor with fewer members first.
    fn divisors(&self, product: i64, budget: &mut Budget) -> Result<Option<(i64, i64)>, Exhausted> {
        let (role, count) = self.fewer;
        let (walked, other) = (&self.elements[role as usize], &self.elements[1 - role as usize]);
        let mut ranges = self.ranges;
        ranges.0[2] = Range { low: product, high: product };
        let mut from = ranges.0[role as usize].low;
        let (least, greatest) = (ranges.0[1 - role as usize].low, ranges.0[1 - role as usize].high);
        // No divisor is smaller than this in magnitude.
        let gap = (product.abs() - 1) / least.abs().max(greatest.abs()).max(1);
        loop {
            if product != 0 && from.abs() <= gap {
                from = gap + 1;
            }
            if count > FEW_MEMBERS && from <= ranges.0[role as usize].high {
                budget.spend(JUMP)?;
                ranges.0[role as usize].low = from;
                let Some(solution) = ranges.extreme(role, End::Low, budget)? else { return Ok(None) };
                from = solution[role as usize];
            }
            budget.spend(1)?;
            let Some(divisor) = walked.next_member(from) else { return Ok(None) };
            let quotient = match divisor {
                0 if product == 0 => self.cofactor(other, 0, budget)?,
                0 => None,
                _ => {
                    (product % divisor == 0).then(|| product / divisor).filter(|value| other.contains(*value))
                }
            };
            if let Some(quotient) = quotient.filter(|_| walked.contains(divisor)) {
                return Ok(Some((divisor, quotient)));
            }
            from = if product == 0 && divisor < 0 && !other.contains(0) { 0 } else { divisor + 1 };
        }
    }
}

impl<V: IntegerLattice> Relation<3> for Product<'_, V> {
    fn witness(&self, place: usize, value: i64, budget: &mut Budget) -> Result<Option<[i64; 3]>, Exhausted> {
        let (first, pair) = match place {
            2 => (self.fewer.0 as usize, self.divisors(value, budget)?),
            _ => {
                (place, self.cofactor(&self.elements[1 - place], value, budget)?.map(|other| (value, other)))
            }
        };
        Ok(pair.map(|(x, y)| if first == 0 { [x, y, x * y] } else { [y, x, x * y] }))
    }

    fn jump(&self, place: usize, range: Range<i64>, end: End, budget: &mut Budget) -> Option<i64> {
        let mut ranges = self.ranges;
        ranges.0[place] = range;
        let role = [Role::Left, Role::Right, Role::Product][place];
        ranges.extreme(role, end, budget).map_or(Some(*range.end(end)), |found| Some(found?[place]))
    }
}

/// `x · x = z`.
pub(super) struct Square<'a, V>(pub(super) &'a [V; 2]);

impl<V: IntegerLattice> Relation<2> for Square<'_, V> {
    fn witness(&self, place: usize, value: i64, _: &mut Budget) -> Result<Option<[i64; 2]>, Exhausted> {
        let [roots, squares] = self.0;
        let root = if place == 0 { value } else { value.max(0).isqrt() };
        let square = root.checked_mul(root).filter(|square| place == 0 || *square == value);
        let square = square.filter(|square| squares.contains(*square));
        Ok([root, -root].into_iter().find(|root| roots.contains(*root)).zip(square).map(Into::into))
    }

    fn jump(&self, place: usize, range: Range<i64>, end: End, _: &mut Budget) -> Option<i64> {
        let mut ranges =
            self.0.each_ref().map(|element| Range { low: element.lower(), high: element.upper() });
        ranges[place] = range;
        Some(*square_words(ranges[0], ranges[1])?[place].end(end))
    }
}
