//! What a constraint means, as a predicate over values.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use lattice_core::{Domain, Formula, Model, Variable};
use pc::Pc;

use crate::Check;
use crate::case::{Values, for_each_choice};
use crate::session::{Posting, Subject};

type Function<T> = Rc<dyn Fn(&[i128]) -> T>;

/// A meaning of any number of arguments.
#[derive(Clone)]
pub(crate) struct Oracle {
    pub(crate) arity: usize,
    holds: Function<bool>,
    pub(crate) relaxation: Option<Function<Ordering>>,
}

impl Oracle {
    /// Calls `visit` on each point of a box of variables, with the arguments that it gives.
    pub(crate) fn for_each_point(
        arguments: &[usize],
        lists: &[Values],
        mut visit: impl FnMut(&[i128], &[i128]),
    ) {
        let mut values = vec![0; arguments.len()];
        for_each_choice(lists, |point| {
            values.iter_mut().zip(arguments).for_each(|(value, variable)| *value = point[*variable]);
            visit(point, &values);
        });
    }

    /// The points of a box at which the constraint has the value `truth`.
    pub(crate) fn points(&self, arguments: &[usize], lists: &[Values], truth: bool) -> Vec<Values> {
        let mut points = Vec::new();
        Self::for_each_point(arguments, lists, |point, values| {
            if (self.holds)(values) == truth {
                points.push(point.to_vec());
            }
        });
        points
    }

    pub(crate) fn holds(&self, values: &[i128]) -> bool {
        (self.holds)(values)
    }

    pub(crate) fn negated(&self) -> Self {
        let holds = self.holds.clone();
        Self { arity: self.arity, holds: Rc::new(move |values| !holds(values)), relaxation: None }
    }

    /// The meaning of "the last argument is the truth of the constraint".
    pub(crate) fn reified(&self) -> Self {
        let (holds, arity) = (self.holds.clone(), self.arity);
        let holds = move |values: &[i128]| holds(&values[..arity]) == (values[arity] != 0);
        Self { arity: arity + 1, holds: Rc::new(holds), relaxation: None }
    }
}

/// The meaning of a constraint on `N` integers. Values are `i128`, so that two 64-bit ones multiply safely.
///
/// ```
/// use consistency::Meaning;
///
/// let divides = Meaning::new(|[x, y]| x != 0 && y % x == 0);
/// let sum = Meaning::equation(|[x, y, z]| x + y - z);
/// ```
#[derive(Clone)]
pub struct Meaning<const N: usize>(Oracle);

fn array<T: Copy, const N: usize>(items: &[T]) -> [T; N] {
    std::array::from_fn(|index| items[index])
}

impl<const N: usize> Meaning<N> {
    /// The constraint whose solutions are the values that satisfy `holds`.
    pub fn new(holds: impl Fn([i128; N]) -> bool + 'static) -> Self {
        Self(Oracle { arity: N, holds: Rc::new(move |values| holds(array(values))), relaxation: None })
    }

    /// The constraint `function = 0`, with that equation over the reals as its
    /// [relaxation](Self::with_relaxation).
    pub fn equation(function: impl Fn([i128; N]) -> i128 + Clone + 'static) -> Self {
        let side = function.clone();
        Self::new(move |values| function(values) == 0).with_relaxation(move |values| side(values).cmp(&0))
    }

    /// Says what the constraint means over the reals, which [`Level::BoundsR`](crate::Level::BoundsR) needs.
    ///
    /// The constraint must keep a continuous function within an interval, and `side` tells whether the function
    /// is below, in or above it at an integer point. A box has a real solution if it has a point inside, or
    /// one on each side. That finds every real support if the function takes its extremes at integer points,
    /// as sums, products of distinct variables, squares, |x|, min and max do.
    #[must_use]
    pub fn with_relaxation(self, side: impl Fn([i128; N]) -> Ordering + 'static) -> Self {
        Self(Oracle { relaxation: Some(Rc::new(move |values| side(array(values)))), ..self.0 })
    }

    /// Checks the propagators that `formula` compiles to on the domain `D`.
    pub fn posted_as<D: Domain + Default>(
        &self,
        formula: impl Fn([Variable; N]) -> Formula + 'static,
    ) -> Check {
        let posting = Posting::<D>::Formula(Box::new(move |variables| formula(array(variables))));
        Check::new(self.0.clone(), Rc::new(posting) as Rc<dyn Subject>)
    }

    /// Checks the constraints that `build` posts in a model that has the arguments. It may add variables of any
    /// sort that `D` holds, as a decomposition does; only the arguments are fixed and judged.
    pub fn modelled_as<D: Domain + Default>(
        &self,
        build: impl Fn(&mut Model, [Variable; N]) + 'static,
    ) -> Check {
        let posting = Posting::<D>::Model(Box::new(move |model, variables| build(model, array(variables))));
        Check::new(self.0.clone(), Rc::new(posting) as Rc<dyn Subject>)
    }

    /// Checks the propagators that `add` gives to a `Pc<D>` whose variables are already narrowed to the box.
    pub fn propagated_by<D: Domain + Default>(
        &self,
        add: impl Fn(&mut Pc<D>, [Variable; N]) + 'static,
    ) -> Check {
        let posting = Posting::<D>::Custom(Box::new(move |pc, variables| add(pc, array(variables))));
        Check::new(self.0.clone(), Rc::new(posting) as Rc<dyn Subject>)
    }
}

impl<const N: usize> fmt::Debug for Meaning<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Meaning<{N}>")
    }
}
