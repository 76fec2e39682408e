//! Posting a formula in the general form: one tape for each lattice through which it can learn something.

use lattice_core::{
    Domain, Expression, IntegerLattice, LatticeVisitor, RealInterval, SetInterval, Sort, Value,
};

use super::target::Views;
use crate::engine::{ArenaEntry, Pc};
use crate::propagators::tape::{Requirement, Tape, is_plain};
use crate::view::{Hulls, LatticeView, Members, Own, has_known_shape};
use crate::{Multiplication, Options};

impl<D: Domain> Pc<D> {
    pub(super) fn install_tape<L: LatticeView<D>, R: Value, S: Value>(
        &mut self,
        root: &Expression,
        requirement: Requirement<L::Value>,
        options: &Options,
    ) {
        let tape = Tape::<D, L, R, S>::new(root, requirement, options);
        let variables = tape.variables();
        self.install(ArenaEntry::boxed(tape), variables);
    }

    pub(super) fn install_tapes(&mut self, formula: &Expression, views: Views) {
        let options = self.options().clone();
        if const { !D::Integer::PRECISION.is_convex() } && views != Views::Hull {
            self.install_plain_tape::<Own>(formula, &options);
            if const { !has_known_shape(D::Integer::PRECISION) } && views == Views::OwnAndMembers {
                // The lattice's own tape has searched for the supports of products.
                let options = Options { multiplication: Multiplication::Arithmetic, ..options };
                self.install_plain_tape::<Members>(formula, &options);
            }
        } else {
            self.install_plain_tape::<Hulls>(formula, &options);
        }
        D::visit_lattices(&mut OwnLattices { pc: self, formula });
    }

    fn install_plain_tape<L: LatticeView<D>>(&mut self, formula: &Expression, options: &Options) {
        self.install_tape::<L, RealInterval, SetInterval>(formula, Requirement::True, options);
    }
}

/// Adds a tape for each lattice of reals or sets that may know more than a plain interval.
struct OwnLattices<'a, D> {
    pc: &'a mut Pc<D>,
    formula: &'a Expression,
}

impl<D: Domain> LatticeVisitor for OwnLattices<'_, D> {
    fn visit<V: Value>(&mut self) {
        if is_plain::<V>() || self.formula.variables().iter().all(|variable| variable.sort() != V::SORT) {
            return;
        }
        let options = &self.pc.options().clone();
        if const { matches!(V::SORT, Sort::Real) } {
            self.pc.install_tape::<Hulls, V, SetInterval>(self.formula, Requirement::True, options);
        } else if const { matches!(V::SORT, Sort::Set) } {
            self.pc.install_tape::<Hulls, RealInterval, V>(self.formula, Requirement::True, options);
        }
    }
}
