//! Neighbourhoods that need only a list of variables and their values.

use std::rc::Rc;

use fastrand::Rng;
use lattice_core::{Reconstruction, Variable};

use super::neighbourhood::{Fragment, Neighbourhood};

/// Which variables of a list go free together.
#[derive(Clone, Copy, Debug)]
pub(super) enum Pattern {
    /// Any, by chance.
    Scattered,
    /// One or two stretches of the list. Models list their variables by day, by row or by step.
    Stretches,
    /// Those whose values lie in one range, which is a window of time if they are times.
    Window,
    /// All that have one of a few values, such as the items of some bins.
    Groups,
    /// Some of those that are not zero, and all that are. Of many Booleans, the true ones tell the solution.
    Support,
}

pub(super) struct Block {
    pub(super) variables: Rc<[Variable]>,
    pub(super) pattern: Pattern,
}

impl Neighbourhood for Block {
    fn choose(&mut self, fragment: &mut Fragment<'_>) {
        let (mut order, solution) = (self.variables.to_vec(), fragment.solution());
        let value = |variable: &Variable| solution.value(*variable).unwrap_or(0);
        if matches!(self.pattern, Pattern::Support) {
            order.retain(|variable| value(variable) != 0);
        }
        if !matches!(self.pattern, Pattern::Stretches) {
            fragment.rng.shuffle(&mut order);
        }
        let free = fragment.share_of(order.len());
        match self.pattern {
            Pattern::Scattered | Pattern::Support => order.truncate(order.len() - free),
            Pattern::Stretches => {
                let first = if fragment.rng.bool() { free } else { free / 2 };
                remove_stretch(&mut order, first, fragment);
                remove_stretch(&mut order, free - first, fragment);
            }
            Pattern::Window => {
                order.sort_by_cached_key(value);
                remove_stretch(&mut order, free, fragment);
            }
            Pattern::Groups => {
                let salt = fragment.rng.u64(..);
                order.sort_by_cached_key(|x| Rng::with_seed(salt ^ value(x) as u64).i64(..));
                order.truncate(order.len() - free);
            }
        }
        order.into_iter().for_each(|variable| fragment.keep(variable));
    }
}

/// Removes so many items in a row. The row may be drawn over an end and is then moved inside, so that the first and the
/// last item go no more seldom than the others.
pub(super) fn remove_stretch<T>(items: &mut Vec<T>, length: usize, fragment: &mut Fragment<'_>) {
    let start = fragment.any_below(items.len()).saturating_sub(length / 2).min(items.len() - length);
    items.drain(start..start + length);
}

/// The model's own neighbourhood, whose size the model has chosen too.
impl Neighbourhood for Reconstruction {
    fn choose(&mut self, fragment: &mut Fragment<'_>) {
        for variable in &self.variables {
            if fragment.any_below(100) < self.percentage.into() {
                fragment.keep(*variable);
            }
        }
    }
}
