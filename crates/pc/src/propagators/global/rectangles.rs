//! Non-overlapping rectangles (`diffn`), pair by pair: two rectangles that have one way left to be apart must
//! take it.

use lattice_core::global::Empty;
use lattice_core::{Domain, Events, Failure, Outcome, Reason};

use super::bits::ReversibleBitset;
use super::explanations::orders;
use crate::propagators::specialised::Operand;
use crate::{Context, Propagator, Status};

/// The two coordinates of the lowest corner, and then the size along each axis.
type Rectangle = [Operand; 4];

pub(crate) struct Rectangles {
    rectangles: Box<[Rectangle]>,
    empty: Empty,
    /// The rectangle at each position among the variables.
    owners: Box<[usize]>,
    /// The rectangles that have changed since they were last held against the others.
    stale: ReversibleBitset,
}

impl Rectangles {
    pub(crate) fn new(sides: &[Operand], empty: Empty, context: &mut Context) -> Self {
        Self {
            rectangles: sides.as_chunks().0.into(),
            empty,
            owners: (0..sides.len()).filter(|at| sides[*at].variable().is_some()).map(|at| at / 4).collect(),
            stale: ReversibleBitset::full(sides.len() / 4, context),
        }
    }

    #[inline(always)]
    fn separate<D: Domain>(
        &self,
        a: &Rectangle,
        b: &Rectangle,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let mut way = None;
        for (first, second, axis) in [(a, b, 0), (b, a, 0), (a, b, 1), (b, a, 1)] {
            let (start, size, next) = (first[axis], first[2 + axis], second[axis]);
            if start.low(domain) + size.low(domain) <= next.high(domain)
                && way.replace((start, size, next)).is_some()
            {
                return Ok(());
            }
        }
        if self.empty == Empty::Anywhere {
            let mut vanishing = a[2..].iter().chain(&b[2..]).filter(|size| size.contains(domain, 0));
            match (vanishing.next(), vanishing.next(), way) {
                (None, ..) => {}
                (Some(size), None, None) => return size.settle(domain, 0).map(drop),
                _ => return Ok(()),
            }
        }
        let (start, size, next) = way.ok_or(Failure)?;
        next.raise(domain, start.low(domain) + size.low(domain))?;
        start.cap(domain, next.high(domain) - size.low(domain))?;
        size.cap(domain, next.high(domain) - start.low(domain))?;
        context.record(domain)
    }
}

impl<D: Domain> Propagator<D> for Rectangles {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        orders::overlap(&self.rectangles, self.empty, reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        while let Some(own) = self.stale.first(context) {
            if context.should_stop(2 * self.rectangles.len()) {
                break;
            }
            self.stale.set(own, false, context);
            let rectangle = self.rectangles[own];
            for other in self.rectangles[..own].iter().chain(&self.rectangles[own + 1..]) {
                self.separate(&rectangle, other, domain, context)?;
            }
        }
        Ok(Status::Open)
    }

    fn events(&self, _: usize) -> Events {
        if self.empty == Empty::Anywhere { Events::ANY } else { Events::BOUNDS }
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, _: &D, context: &mut Context) -> bool {
        self.stale.set(self.owners[position], true, context);
        true
    }
}
