//! The solutions of `a · b = c` in a box of plain integer ranges. Nothing here knows a lattice.
//!
//! [`Ranges::extreme`] finds the solution in which one of the three is least or greatest. It splits the box
//! by signs into [quadrants](quadrant), where the solutions are the integer points between two hyperbolas.

mod divisors;
mod lines;
mod quadrant;
#[cfg(test)]
mod tests;

use num_traits::{CheckedMul, FromPrimitive, ToPrimitive};

use quadrant::{Goal, Quadrant};

/// The integers that the search runs on: machine words where the box fits them, `BigInt` elsewhere.
pub(super) trait Number:
    num_integer::Integer + Clone + CheckedMul + ToPrimitive + FromPrimitive
{
}

impl<N: num_integer::Integer + Clone + CheckedMul + ToPrimitive + FromPrimitive> Number for N {}

/// The work that the searches of one propagation may still do, and what they have paid for already.
#[derive(Debug)]
pub(super) struct Budget {
    /// Steps left for work whose time has no known bound.
    steps: u64,
    /// Time spent sweeping, in jumps, that factoring has not matched yet.
    credit: u64,
    factored: divisors::Factored,
}

/// The budget ran out before the answer was known.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Exhausted;

impl Budget {
    pub(super) fn new(steps: u64) -> Self {
        Self { steps, credit: 0, factored: divisors::Factored::default() }
    }

    /// Asks leave for some work.
    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        let affordable = self.affords(steps);
        self.charge(steps);
        if affordable { Ok(()) } else { Err(Exhausted) }
    }

    pub(super) fn affords(&self, steps: u64) -> bool {
        steps <= self.steps
    }

    /// Accounts for work that is done whatever is left.
    #[inline]
    fn charge(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }
}

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range<N> {
    pub(super) low: N,
    pub(super) high: N,
}

impl<N: Number> Range<N> {
    pub(super) fn is_empty(&self) -> bool {
        self.low > self.high
    }

    pub(super) fn contains(&self, value: &N) -> bool {
        self.low <= *value && *value <= self.high
    }

    pub(super) fn end(&self, end: End) -> &N {
        match end {
            End::Low => &self.low,
            End::High => &self.high,
        }
    }

    pub(super) fn set_end(&mut self, end: End, value: N) {
        match end {
            End::Low => self.low = value,
            End::High => self.high = value,
        }
    }

    fn negated(&self) -> Self {
        Self { low: negate(self.high.clone()), high: negate(self.low.clone()) }
    }

    fn positive(&self) -> Self {
        Self { low: self.low.clone().max(N::one()), high: self.high.clone() }
    }
}

fn negate<N: Number>(value: N) -> N {
    N::zero() - value
}

/// A place in `a · b = c`, which also indexes a [`Solution`] or the ranges of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Left,
    Right,
    Product,
}

/// An end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Low,
    High,
}

/// The six bounds of a box. Factors come first, since their witnesses narrow the search for the product.
pub(super) const BOUNDS: [(Role, End); 6] = [
    (Role::Left, End::Low),
    (Role::Left, End::High),
    (Role::Right, End::Low),
    (Role::Right, End::High),
    (Role::Product, End::Low),
    (Role::Product, End::High),
];

/// The values of `a`, `b` and `a · b`.
pub(super) type Solution<N> = [N; 3];

/// The ranges of `a`, `b` and `c`, none empty. With machine words, no end is `MIN`, `MIN + 1` or `MAX`, so
/// that each can be negated and stepped over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ranges<N>(pub(super) [Range<N>; 3]);

type Factors<N> = Option<[N; 2]>;

impl<N: Number> Ranges<N> {
    /// The solution with these factors, if the box holds it.
    #[inline]
    pub(super) fn solution(&self, a: &N, b: &N) -> Option<Solution<N>> {
        let [left, right, product] = &self.0;
        let c = a.checked_mul(b)?;
        (left.contains(a) && right.contains(b) && product.contains(&c)).then(|| [a.clone(), b.clone(), c])
    }

    /// A solution whose value at `role` is nearest to `end`, or `None` if the box has no solution.
    ///
    /// Only a search among products beyond 64 bits can run out of budget.
    pub(super) fn extreme(
        &self,
        role: Role,
        end: End,
        budget: &mut Budget,
    ) -> Result<Option<Solution<N>>, Exhausted> {
        let [a, b, c] = &self.0;
        let (a, b) = if role == Role::Right { (b, a) } else { (a, b) };
        // Negating a and c turns the greatest value of either into the least.
        let (a, c) = if end == End::High { (a.negated(), c.negated()) } else { (a.clone(), c.clone()) };
        let found = match role {
            Role::Product => least_product(&a, b, &c, budget)?,
            Role::Left | Role::Right => least_factor(&a, b, &c, budget)?,
        };
        Ok(found.map(|[x, y]| {
            let x = if end == End::High { negate(x) } else { x };
            let product = x.clone() * y.clone();
            if role == Role::Right { [y, x, product] } else { [x, y, product] }
        }))
    }
}

/// The quadrant in which `a` and `b` have the given signs, mirrored to positive values.
fn mirrored<N: Number>(ranges: [&Range<N>; 3], a_negative: bool, b_negative: bool) -> [Range<N>; 3] {
    let part =
        |range: &Range<N>, negative| if negative { range.negated().positive() } else { range.positive() };
    [part(ranges[0], a_negative), part(ranges[1], b_negative), part(ranges[2], a_negative != b_negative)]
}

fn signed<N: Number>(magnitude: N, negative: bool) -> N {
    if negative { negate(magnitude) } else { magnitude }
}

fn least_factor<N: Number>(
    a: &Range<N>,
    b: &Range<N>,
    c: &Range<N>,
    budget: &mut Budget,
) -> Result<Factors<N>, Exhausted> {
    let zero = N::zero();
    if c.contains(&zero) && b.contains(&zero) {
        return Ok(Some([a.low.clone(), zero]));
    }
    let mut rest = a.clone();
    let mut best = None;
    for a_negative in [true, false] {
        for b_negative in [false, true] {
            let [x, y, z] = mirrored([&rest, b, c], a_negative, b_negative);
            // In a quadrant the greatest value of one factor goes with the least value of the other.
            let found = if a_negative {
                Quadrant::search([y, x, z], Goal::Leftmost, budget)?.map(|[y, x]| [negate(x), y])
            } else {
                Quadrant::search([x, y, z], Goal::Leftmost, budget)?
            };
            if let Some([x, y]) = found {
                rest.high = x.clone() - N::one();
                best = Some([x, signed(y, b_negative)]);
            }
        }
        if best.is_some() {
            break;
        }
        if c.contains(&zero) && a.contains(&zero) {
            return Ok(Some([zero, b.low.clone()]));
        }
    }
    Ok(best)
}

fn least_product<N: Number>(
    a: &Range<N>,
    b: &Range<N>,
    c: &Range<N>,
    budget: &mut Budget,
) -> Result<Factors<N>, Exhausted> {
    let zero = N::zero();
    let mut rest = c.clone();
    let mut best = None;
    for (c_negative, goal) in [(true, Goal::GreatestProduct), (false, Goal::LeastProduct)] {
        for a_negative in [false, true] {
            let b_negative = a_negative != c_negative;
            let quadrant = mirrored([a, b, &rest], a_negative, b_negative);
            if let Some([x, y]) = Quadrant::search(quadrant, goal, budget)? {
                let [x, y] = [signed(x, a_negative), signed(y, b_negative)];
                rest.high = x.clone() * y.clone() - N::one();
                best = Some([x, y]);
            }
        }
        if best.is_some() {
            break;
        }
        if c.contains(&zero) && a.contains(&zero) {
            return Ok(Some([zero, b.low.clone()]));
        }
        if c.contains(&zero) && b.contains(&zero) {
            return Ok(Some([a.low.clone(), zero]));
        }
    }
    Ok(best)
}
