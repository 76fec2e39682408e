//! Conjunctions of constraints, and their normal form.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use lattice_core::{Rational, Variable};

use super::affine::Affine;
use super::solver::{Program, Solver, components};

/// On numbers of up to this length, floating point is trusted to say what is of no use.
const SHORT_BITS: u64 = 24;

/// What is needed to drop an inequality as redundant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pruning {
    /// A proof, so that the points stay the same.
    Proved,
    /// An estimate. It is for a system that is known to have a point and no hidden equation, and that may grow a little.
    Estimated,
}

/// Forms that are zero, and forms that are at least zero.
///
/// In *normal form* each equation is solved for its last variable, which is in no other constraint. No inequality is
/// redundant or holds as an equation everywhere, as far as linear programming has shown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct System {
    pub(super) equations: Vec<Affine>,
    pub(super) inequalities: Vec<Affine>,
}

impl System {
    pub(super) fn constraints(&self) -> impl Iterator<Item = &Affine> {
        self.equations.iter().chain(&self.inequalities)
    }

    pub(super) fn variables(&self) -> BTreeSet<Variable> {
        self.constraints().flat_map(Affine::variables).collect()
    }

    /// The inequalities, and two more for each equation.
    pub(super) fn half_spaces(&self) -> impl Iterator<Item = Affine> + '_ {
        self.constraints().cloned().chain(self.equations.iter().map(|equation| -equation))
    }

    /// The system must be in normal form.
    pub(super) fn solver(&self) -> Solver<'_> {
        Solver::new(&self.equations, &self.inequalities)
    }

    /// Whether this system, in normal form, is proved to imply each of these inequalities.
    pub(super) fn entails(&self, inequalities: impl IntoIterator<Item = Affine>) -> bool {
        let mut solver = self.solver();
        inequalities.into_iter().all(|inequality| solver.entails(&inequality))
    }

    /// The normal form, or `None` if the system is proved to have no point.
    pub(super) fn normalized(mut self, pruning: Pruning) -> Option<Self> {
        loop {
            self.solve_equations()?;
            let known = self.equations.len();
            self.merge_parallels()?;
            if self.equations.len() == known {
                let inequalities = std::mem::take(&mut self.inequalities);
                for component in components(&inequalities) {
                    self.add_component(component, pruning)?;
                }
            }
            if self.equations.len() == known {
                self.inequalities.sort();
                return Some(self);
            }
        }
    }

    /// Gauss-Jordan elimination, which also substitutes in the inequalities.
    fn solve_equations(&mut self) -> Option<()> {
        for equation in std::mem::take(&mut self.equations) {
            let equation = equation.reduced(&self.equations).0.primitive();
            let Some((variable, coefficient)) = equation.terms.last() else {
                (equation.constant.signum() == 0).then_some(())?;
                continue;
            };
            for other in self.equations.iter_mut().chain(&mut self.inequalities) {
                *other = std::mem::take(other).without(*variable, &equation);
            }
            self.equations.push(if coefficient.signum() < 0 { -&equation } else { equation });
        }
        self.equations.sort();
        Some(())
    }

    /// Keeps the strongest inequality in each direction. Two opposite ones that touch become an equation.
    fn merge_parallels(&mut self) -> Option<()> {
        let mut bounds = BTreeMap::<Affine, Rational>::new();
        for inequality in std::mem::take(&mut self.inequalities) {
            if inequality.terms.is_empty() {
                (inequality.constant.signum() >= 0).then_some(())?;
                continue;
            }
            let bound = inequality.bound();
            let known = bounds.entry(inequality.direction()).or_insert_with(|| bound.clone());
            *known = bound.max(known.clone());
        }
        for (direction, bound) in &bounds {
            let inequality = direction.at_least(bound);
            match bounds.get(&-direction).map(|opposite| opposite.cmp(&(-&inequality).bound())) {
                Some(std::cmp::Ordering::Greater) => return None,
                Some(std::cmp::Ordering::Equal) => self.equations.push(inequality),
                _ => self.inequalities.push(inequality),
            }
        }
        Some(())
    }

    /// Adds the inequalities of one component that are not redundant, each as an equation if it is one.
    fn add_component(&mut self, mut component: Vec<&Affine>, pruning: Pruning) -> Option<()> {
        // Bounds on a single form are all needed, and those that cross or touch have been seen.
        if component.len() == 1 || matches!(component[..], [a, b] if a.direction() == -&b.direction()) {
            self.inequalities.extend(component.into_iter().cloned());
            return Some(());
        }
        component.sort_by_key(|inequality| Reverse(inequality.complexity()));
        let mut program = Program::new(&component);
        if pruning == Pruning::Proved && program.is_empty() {
            return None;
        }
        let is_short = component.iter().all(|own| own.bits().max(own.constant.bits()) <= SHORT_BITS);
        let is_trusted = pruning == Pruning::Estimated && is_short;
        for (row, inequality) in component.into_iter().enumerate() {
            program.switch(row, None);
            if if is_trusted { program.seems_to_entail(inequality) } else { program.entails(inequality) } {
                continue;
            }
            program.switch(row, Some(inequality));
            let is_equation = pruning == Pruning::Proved && program.entails(&-inequality);
            if is_equation { &mut self.equations } else { &mut self.inequalities }.push(inequality.clone());
        }
        Some(())
    }

    /// Rounds each constraint on integers alone, in a system in normal form. The points at which those are whole stay.
    pub(super) fn rounded(self) -> Option<Self> {
        self.equations.iter().all(|equation| equation.clone().rounded() == *equation).then_some(())?;
        let inequalities: Vec<Affine> = self.inequalities.iter().cloned().map(Affine::rounded).collect();
        if inequalities == self.inequalities {
            return Some(self);
        }
        Self { inequalities, ..self }.normalized(Pruning::Proved)
    }
}
