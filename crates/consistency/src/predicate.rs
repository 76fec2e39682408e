//! The meaning of a constraint as a function of its arguments, whatever their number.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::case::{Values, for_each_choice};

type Function<T> = Rc<dyn Fn(&[i128]) -> T>;

#[derive(Clone)]
pub(crate) struct Predicate {
    pub(crate) arity: usize,
    pub(crate) holds: Function<bool>,
    pub(crate) relaxation: Option<Function<Ordering>>,
}

impl Predicate {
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
