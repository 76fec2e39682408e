//! The third step of multiplication: after the forward and backward arithmetic, keep only supported values.
//!
//! The step is written once against [`IntegerLattice`]. It leaves each element as the join of its values in the
//! solutions, which is bounds(Z) consistency on intervals and arc consistency on bitsets.

mod bounds;
mod cursor;
mod ranges;

use lattice_core::{Failure, Hull, IntegerLattice, IntegerUnary, Lattice, Outcome};

pub(crate) use bounds::Supports;

/// Whether a search for supports ran to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub(crate) enum Completeness {
    /// The elements are the best that the lattice can hold.
    Exact,
    /// The budget ran out, so values without support may be left.
    Fallback,
}

fn conclude<V: IntegerLattice>(elements: &[V], complete: bool) -> Outcome<Completeness> {
    if elements.iter().any(V::is_bottom) {
        return Err(Failure);
    }
    Ok(if complete { Completeness::Exact } else { Completeness::Fallback })
}

#[inline]
fn ends<V: IntegerLattice>(element: &V) -> (i64, i64) {
    (element.lower(), element.upper())
}

impl Supports {
    /// Narrows the elements of `a`, `b` and `c` in `a · b = c`, where the three vary independently.
    pub(crate) fn narrow_product<V: IntegerLattice>(
        &mut self,
        elements: &mut [V; 3],
    ) -> Outcome<Completeness> {
        let mut words = bounds::in_words(elements.each_ref().map(ends));
        let mut complete = true;
        if let Some(ranges) = &mut words {
            let before = *ranges;
            if !self.narrow_words(ranges) {
                return Err(Failure);
            }
            for ((element, range), before) in elements.iter_mut().zip(ranges.0).zip(before.0) {
                if range != before {
                    *element = element.meet(&V::enclose(&Hull::new(range.low, range.high)));
                }
            }
        } else {
            let mut hulls = elements.each_ref().map(V::hull);
            let outcome =
                if hulls.iter().any(Hull::is_empty) { Ok(false) } else { self.narrow_hulls(&mut hulls) };
            if outcome == Ok(false) {
                return Err(Failure);
            }
            complete = outcome.is_ok();
            elements
                .iter_mut()
                .zip(&hulls)
                .for_each(|(element, hull)| *element = element.meet(&V::enclose(hull)));
        }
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

/// The hulls of the solutions of `x · x = z`.
fn square_hulls(roots: &Hull, squares: &Hull) -> [Hull; 2] {
    use IntegerUnary::Square;
    // One sign at a time, or the gap around zero would be lost.
    let [negative, positive] =
        [Hull::from(..=0), Hull::from(0..)].map(|half| Square.backward(squares, &roots.meet(&half)));
    [negative.join(&positive), squares.meet(&Square.forward(&negative).join(&Square.forward(&positive)))]
}

/// Narrows the elements of `x` and `z` in `x · x = z`.
pub(crate) fn narrow_square<V: IntegerLattice>(elements: &mut [V; 2]) -> Outcome<Completeness> {
    let hulls = square_hulls(&elements[0].hull(), &elements[1].hull());
    elements.iter_mut().zip(&hulls).for_each(|(element, hull)| *element = element.meet(&V::enclose(hull)));
    let mut complete = V::PRECISION.is_convex() || elements[0].value().is_some();
    let [roots, squares] = elements.each_ref().map(ends);
    if !V::PRECISION.is_convex() && bounds::in_words([roots, roots, squares]).is_some() {
        let (narrowed, outcome) = cursor::narrow(&cursor::Square(elements), elements);
        (*elements, complete) = (narrowed, outcome.is_ok());
    }
    conclude(elements, complete)
}

/// Narrows the elements of `x` and `y` in `x · y = x`, which holds where x = 0 or y = 1.
pub(crate) fn narrow_unchanged<V: IntegerLattice>(elements: &mut [V; 2]) -> Outcome<Completeness> {
    let [x, y] = elements;
    match (x.contains(0), y.contains(1)) {
        (true, true) => {}
        (true, false) => *x = x.meet(&V::enclose(&Hull::point(0))),
        (false, true) => *y = y.meet(&V::enclose(&Hull::point(1))),
        (false, false) => return Err(Failure),
    }
    conclude(elements, true)
}

/// Narrows the element of `x` in `x · x = x`, which holds of 0 and 1.
pub(crate) fn narrow_idempotent<V: IntegerLattice>([x]: &mut [V; 1]) -> Outcome<Completeness> {
    let roots = [0, 1].into_iter().filter(|root| x.contains(*root));
    *x = x.meet(&roots.fold(V::bottom(), |all, root| all.join(&V::enclose(&Hull::point(root)))));
    conclude(std::slice::from_ref(x), true)
}
