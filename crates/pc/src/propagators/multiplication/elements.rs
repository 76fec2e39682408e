//! The steps of multiplication on the elements of any lattice.

use lattice_core::{
    Bound, Failure, Hull, Integer, IntegerBinary, IntegerLattice, IntegerUnary, Lattice, Outcome,
};

use super::bounds::{self, Supports};
use super::cursor;
use crate::Context;

/// Whether a search for supports ran to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub(crate) enum Completeness {
    /// The elements are the best that the lattice can hold.
    Exact,
    /// The budget ran out, so values without support may be left.
    Fallback,
}

impl Completeness {
    /// Counts a fallback in the statistics.
    pub(crate) fn record(self, context: &mut Context) {
        context.statistics.multiplication_fallbacks += u64::from(self == Self::Fallback);
        // A search can take milliseconds, so the clock is worth a look.
        context.poll_interrupt_soon();
    }
}

fn conclude<V: IntegerLattice>(elements: &[V], complete: bool) -> Outcome<Completeness> {
    if elements.iter().any(V::is_bottom) {
        return Err(Failure);
    }
    Ok(if complete { Completeness::Exact } else { Completeness::Fallback })
}

fn ends<V: IntegerLattice>(element: &V) -> (i64, i64) {
    (element.lower(), element.upper())
}

fn meet_hulls<V: IntegerLattice, const N: usize>(elements: &mut [V; N], hulls: [Hull; N]) {
    for (element, hull) in elements.iter_mut().zip(hulls) {
        if hull != element.hull() {
            *element = element.meet(&V::enclose(&hull));
        }
    }
}

/// Whether the step from `given` to `narrowed` is a small one that only rounding to integers allowed, or
/// `None` if a range is infinite.
///
/// Between two near hyperbolas each round of step 2 gains one row. A propagator that woke itself for that would
/// do the linear scan that the budget has just refused.
fn is_crawl(given: &[Hull; 3], narrowed: &[Hull; 3]) -> Option<bool> {
    let width = |hull: &Hull| Some(hull.high().finite()? - hull.low().finite()?);
    for (given, narrowed) in given.iter().zip(narrowed) {
        if &width(narrowed)? * &Integer::from(4) < &width(given)? * &Integer::from(3) {
            return Some(false);
        }
    }
    let [a, b, c] = given;
    let ends = [a.low(), a.high(), b.low(), b.high()].into_iter().filter_map(Bound::finite);
    let two_rows = &ends.map(Integer::abs).max()? * &Integer::from(2);
    let thickened = IntegerBinary::Add.forward(c, &Hull::new(-&two_rows, two_rows));
    let (left, right) = IntegerBinary::Multiply.backward(&thickened, a, b);
    Some(left == *a && right == *b)
}

impl Supports {
    /// Steps 2 and 3 on the elements of `a`, `b` and `c` in `a · b = c`, where the three vary independently and
    /// `c` has been through step 1.
    pub(crate) fn narrow_product<V: IntegerLattice>(
        &mut self,
        elements: &mut [V; 3],
    ) -> Outcome<Completeness> {
        let [a, b, c] = &*elements;
        let settled = V::multiplies_exactly(&[a, b]);
        let (left, right) = V::backward_binary(IntegerBinary::Multiply, c, a, b);
        let given = std::mem::replace(elements, [left, right, c.clone()]);
        if settled || elements.iter().any(V::is_bottom) {
            return conclude(elements, true);
        }
        let mut hulls = elements.each_ref().map(V::hull);
        let outcome = self.narrow_hulls(&mut hulls);
        if outcome == Ok(false) {
            return Err(Failure);
        }
        if outcome.is_err() && is_crawl(&given.each_ref().map(V::hull), &hulls) == Some(true) {
            *elements = given;
            return Ok(Completeness::Fallback);
        }
        meet_hulls(elements, hulls);
        let mut complete = outcome.is_ok();
        if !V::PRECISION.is_convex() {
            // Cursors run on machine words. Beyond them, only fixed factors leave nothing to search.
            complete &= elements[..2].iter().all(|factor| factor.value().is_some());
            if let Some(ranges) = bounds::in_words(elements.each_ref().map(ends)) {
                let (narrowed, outcome) = cursor::narrow(&cursor::Product::new(elements, ranges), elements);
                (*elements, complete) = (narrowed, outcome.is_ok());
            }
        }
        conclude(elements, complete)
    }
}

/// Steps 2 and 3 on the elements of `x` and `z` in `x · x = z`, where `z` has been through step 1.
pub(crate) fn narrow_square<V: IntegerLattice>(elements: &mut [V; 2]) -> Outcome<Completeness> {
    use IntegerUnary::Square;
    let [x, z] = &mut *elements;
    let settled = V::multiplies_exactly(&[x]);
    *x = V::backward_unary(Square, z, x);
    if settled {
        return conclude(elements, true);
    }
    // One sign at a time, or the gap around zero would be lost.
    let (roots, squares) = (x.hull(), z.hull());
    let [negative, positive] =
        [Hull::from(..=0), Hull::from(0..)].map(|half| Square.backward(&squares, &roots.meet(&half)));
    let squares = Square.forward(&negative).join(&Square.forward(&positive));
    let ends_fit =
        [roots.low(), roots.high()].map(|end| end.finite().is_none_or(|end| end.bits() <= bounds::WIDEST));
    meet_hulls(elements, [negative.join(&positive), squares]);
    let mut complete = ends_fit == [true; 2] && (V::PRECISION.is_convex() || elements[0].value().is_some());
    let [roots, squares] = elements.each_ref().map(ends);
    if !V::PRECISION.is_convex() && bounds::in_words([roots, squares, squares]).is_some() {
        let (narrowed, outcome) = cursor::narrow(&cursor::Square(elements), elements);
        (*elements, complete) = (narrowed, outcome.is_ok());
    }
    conclude(elements, complete)
}

/// Narrows the elements of `x` and `y` in `x · y = x`, which holds where x = 0 or y = 1.
pub(crate) fn narrow_unchanged<V: IntegerLattice>([x, y]: &mut [V; 2]) -> Outcome {
    match (x.contains(0), y.contains(1)) {
        (true, true) => {}
        (true, false) => *x = x.meet(&V::enclose(&Hull::point(0))),
        (false, true) => *y = y.meet(&V::enclose(&Hull::point(1))),
        (false, false) => return Err(Failure),
    }
    Ok(())
}

/// The element of `x` narrowed by `x · x = x`, which holds of 0 and 1.
pub(crate) fn narrow_idempotent<V: IntegerLattice>(x: &V) -> V {
    let roots = [0, 1].into_iter().filter(|root| x.contains(*root));
    x.meet(&roots.fold(V::bottom(), |all, root| all.join(&V::enclose(&Hull::point(root)))))
}
