//! Random terms and formulas on three variables, each with its meaning on 128-bit integers.

use std::rc::Rc;

use treillis::lattice_core::Sort;
use treillis::prelude::*;

pub(super) type Point = [i128; 3];

/// The value of a term, if it is defined.
pub(super) type Value = Rc<dyn Fn(&Point) -> Option<i128>>;
pub(super) type Truth = Rc<dyn Fn(&Point) -> bool>;

/// The indices have gaps, as those of a part of a model do.
pub(super) fn variable(at: usize) -> Variable {
    Variable::new([2, 5, 40][at], Sort::Integer)
}

pub(super) struct Random {
    state: u64,
    /// Whether constants lie near the ends of 34 and 64 bits. There are then no products, which would overflow here.
    pub(super) is_huge: bool,
}

impl Random {
    pub(super) fn new(seed: u64) -> Self {
        Self { state: seed.wrapping_mul(0x9E37_79B9_7F4A_7C15), is_huge: false }
    }

    pub(super) fn below(&mut self, limit: usize) -> usize {
        self.state =
            self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit
    }

    pub(super) fn constant(&mut self) -> i128 {
        let far = if self.is_huge { [0, 0, 1 << 33, 1 << 34, 1 << 53, 1 << 63][self.below(6)] } else { 0 };
        far * [1, -1][self.below(2)] + self.below(7) as i128 - 3
    }

    fn leaf(&mut self) -> (Term, Value) {
        let (at, constant) = (self.below(4), self.constant());
        match at {
            3 => (constant.into(), Rc::new(move |_| Some(constant))),
            _ => (variable(at).into(), Rc::new(move |point| Some(point[at]))),
        }
    }

    pub(super) fn term(&mut self, depth: usize) -> (Term, Value) {
        if depth == 0 || self.below(4) == 0 {
            return self.leaf();
        }
        let ((a, first), (b, second)) = (self.term(depth - 1), self.term(depth - 1));
        type Operation = fn(i128, i128) -> Option<i128>;
        let (term, meaning): (Term, Operation) = match self.below(16) {
            0 if !self.is_huge => (a * b, |a, b| Some(a * b)),
            1 => (a / b, i128::checked_div),
            2 => (a % b, i128::checked_rem),
            3 => (a.minimum(b), |a, b| Some(a.min(b))),
            4 => (a.maximum(b), |a, b| Some(a.max(b))),
            5 => (a.absolute() - b, |a, b| Some(a.abs() - b)),
            6 => (2 * a - 3 * b, |a, b| Some(2 * a - 3 * b)),
            7 => (-a - b, |a, b| Some(-a - b)),
            8 => {
                let (formula, truth) = self.formula(depth - 1);
                return (formula.into(), Rc::new(move |point| Some(truth(point).into())));
            }
            9 => {
                let (index, selected) = self.leaf();
                let entries = [first, second];
                let meaning =
                    move |point: &Point| entries.get(usize::try_from(selected(point)?).ok()?)?(point);
                return (Term::element([a, b], index), Rc::new(meaning));
            }
            10 => return (a.absolute(), Rc::new(move |point| Some(first(point)?.abs()))),
            11 | 12 => (a - b, |a, b| Some(a - b)),
            _ => (a + b, |a, b| Some(a + b)),
        };
        (term, Rc::new(move |point| meaning(first(point)?, second(point)?)))
    }

    pub(super) fn formula(&mut self, depth: usize) -> (Formula, Truth) {
        if depth > 0 && self.below(2) == 0 {
            let ((a, first), (b, second)) = (self.formula(depth - 1), self.formula(depth - 1));
            let (formula, meaning): (Formula, fn(bool, bool) -> bool) = match self.below(8) {
                0 => (a.implies(b), |a, b| !a || b),
                1 => (a ^ b, |a, b| a != b),
                2 => (a.if_and_only_if(b), |a, b| a == b),
                3 => (!(a | b), |a, b| !(a || b)),
                4 => (!(a & b), |a, b| !(a && b)),
                5 => (a | b, |a, b| a || b),
                _ => (a & b, |a, b| a && b),
            };
            return (formula, Rc::new(move |point| meaning(first(point), second(point))));
        }
        let ((a, first), (b, second)) = (self.term(depth.max(1)), self.leaf());
        let (formula, meaning): (Formula, fn(i128, i128) -> bool) = match self.below(10) {
            0 => (a.differs_from(b), |a, b| a != b),
            1 => ((a - b).within([-2, 0, 1]), |a, b| [-2, 0, 1].contains(&(a - b))),
            2 => {
                let distinct = |[x, y, z]: &Point| x != y && y != z && x != z;
                return (global::all_different((0..3).map(variable)), Rc::new(distinct));
            }
            3 | 4 => (a.equals(b), |a, b| a == b),
            5 | 6 => (a.less_than(b), |a, b| a < b),
            7 => (a.at_least(b), |a, b| a >= b),
            _ => (a.at_most(b), |a, b| a <= b),
        };
        let holds = move |point: &Point| first(point).zip(second(point)).is_some_and(|(a, b)| meaning(a, b));
        if self.below(4) == 0 {
            (!formula, Rc::new(move |point| !holds(point)))
        } else {
            (formula, Rc::new(holds))
        }
    }
}

/// Reads an element through its own queries, which no transfer function uses.
pub(super) trait Holds: Element + Widen {
    fn holds(&self, point: &Point) -> bool;
}

impl<V: IntegerLattice + Widen> Holds for StoreElement<V> {
    fn holds(&self, point: &Point) -> bool {
        (0..3).all(|at| match i64::try_from(point[at]) {
            Ok(value) => self.get(variable(at)).contains(value),
            Err(_) => V::enclose(&Hull::point(point[at])).overlaps(&self.get(variable(at))),
        })
    }
}

impl Holds for OctagonElement {
    fn holds(&self, point: &Point) -> bool {
        let allows = |sum: SignedSum, value: i128| Hull::point(value).is_within(&self.project(sum));
        [(0, 1), (1, 2), (2, 0)].into_iter().all(|(x, y)| {
            allows(variable(x).into(), point[x])
                && allows(SignedSum::sum(variable(x), variable(y)), point[x] + point[y])
                && allows(SignedSum::difference(variable(x), variable(y)), point[x] - point[y])
        })
    }
}

impl Holds for Polyhedron {
    fn holds(&self, point: &Point) -> bool {
        let mut own = Self::top();
        for (at, &value) in point.iter().enumerate() {
            own.constrain(&[(1.into(), variable(at))], Some(value.into()), Some(value.into()));
        }
        own.is_within(self)
    }
}

impl<A: Holds, B: Holds> Holds for ProductElement<A, B> {
    fn holds(&self, point: &Point) -> bool {
        self.first().holds(point) && self.second().holds(point)
    }
}
