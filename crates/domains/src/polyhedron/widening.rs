//! Widening over templates, after Cousot and Halbwachs, "Automatic discovery of linear restraints among variables
//! of a program" (1978).
//!
//! While each step loses an equation, widening only joins, which is when new directions are found. Then the
//! templates are frozen, and each step can only drop their bounds or move them to a threshold. Both phases are finite.

use std::collections::BTreeSet;

use lattice_core::Rational;

use super::affine::Affine;
use super::join::{axes, diagonals};
use super::system::System;

/// The inequalities from which widening goes on. They are not in normal form, which could bring a dropped bound back.
#[derive(Clone, Debug)]
pub(super) struct Frozen {
    pub(super) inequalities: Vec<Affine>,
    /// How many equations there were when the templates were frozen.
    pub(super) equations: usize,
}

/// The bound of a system in normal form in each direction ±x and ±x ± y, where it has one.
pub(super) fn octagon(system: &System) -> Vec<Affine> {
    let (variables, mut solver) = (system.variables(), system.solver());
    let directions = axes(&variables).chain(diagonals(&variables).into_iter().map(|diagonal| diagonal.1));
    directions.filter_map(|direction| Some(direction.at_least(&solver.minimum(&direction)?))).collect()
}

impl Frozen {
    /// The constraints of a system in normal form, and its redundant bounds, which may outlast them.
    pub(super) fn new(system: &System) -> Self {
        let inequalities: BTreeSet<Affine> = system.half_spaces().chain(octagon(system)).collect();
        Self { inequalities: inequalities.into_iter().collect(), equations: system.equations.len() }
    }

    /// Lowers each bound that `next` breaks to the next of the `stops`, which are in order, or else drops it.
    pub(super) fn weakened(&self, next: &System, stops: &[Rational]) -> Self {
        let mut solver = next.solver();
        let weaken = |inequality: &Affine| {
            let direction = inequality.direction();
            let least = solver.minimum(&direction)?;
            if least >= inequality.bound() {
                return Some(inequality.clone());
            }
            stops.iter().rfind(|stop| **stop <= least).map(|stop| direction.at_least(stop))
        };
        Self {
            inequalities: self.inequalities.iter().filter_map(weaken).collect(),
            equations: self.equations,
        }
    }
}
