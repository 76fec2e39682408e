//! The solution of a box in which one of `a`, `b` and `c` is least or greatest.

use super::budget::{Budget, Exhausted};
use super::quadrant::{Factors, Goal, Quadrant};
use super::range::{End, Number, Range, negate};

/// A place in `a · b = c`, which also indexes a [`Solution`] or the ranges of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Left,
    Right,
    Product,
}

/// The six bounds of a box. Factors come first, since their witnesses narrow the search for the product.
pub(crate) const BOUNDS: [(Role, End); 6] = [
    (Role::Left, End::Low),
    (Role::Left, End::High),
    (Role::Right, End::Low),
    (Role::Right, End::High),
    (Role::Product, End::Low),
    (Role::Product, End::High),
];

/// The values of `a`, `b` and `a · b`.
pub(crate) type Solution<N> = [N; 3];

/// The ranges of `a`, `b` and `c`, none empty. With machine words, no end is `MIN`, `MIN + 1` or `MAX`, so
/// that each can be negated and stepped over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ranges<N>(pub(crate) [Range<N>; 3]);

impl<N: Number> Ranges<N> {
    /// The solution with these factors, if the box holds it.
    #[inline]
    pub(crate) fn solution(&self, a: &N, b: &N) -> Option<Solution<N>> {
        let [left, right, product] = &self.0;
        let c = a.checked_mul(b)?;
        (left.contains(a) && right.contains(b) && product.contains(&c)).then(|| [a.clone(), b.clone(), c])
    }

    /// A solution whose value at `role` is nearest to `end`, or `None` if the box has no solution.
    ///
    /// Only a search among products beyond 64 bits can run out of budget.
    pub(crate) fn extreme(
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
    for a_negative in [true, false] {
        // Here `b` or `c` has one sign only, so at most one of these two quadrants has a solution.
        for b_negative in [false, true] {
            let [x, y, z] = mirrored([a, b, c], a_negative, b_negative);
            // In a quadrant the greatest value of one factor goes with the least value of the other.
            let found = if a_negative {
                Quadrant::search([y, x, z], Goal::Leftmost, budget)?.map(|[y, x]| [negate(x), y])
            } else {
                Quadrant::search([x, y, z], Goal::Leftmost, budget)?
            };
            if let Some([x, y]) = found {
                return Ok(Some([x, signed(y, b_negative)]));
            }
        }
        if c.contains(&zero) && a.contains(&zero) {
            return Ok(Some([zero, b.low.clone()]));
        }
    }
    Ok(None)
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
