//! The one place where the compiler's choices become code for a particular domain.
//!
//! Tests in `const` blocks keep the propagators that a lattice never runs from being compiled for it.

use lattice_core::global::Global;
use lattice_core::{
    Call, Domain, Expression, Hold, Hull, IntegerLattice, IntegerSet, Operator, Outcome, Variable, View,
};

use super::target::{Demand, Parts, Target, Views};
use crate::Options;
use crate::engine::{ArenaEntry, Builtin, ListId, Pc, PropagatorId, Related, Summands, Watch};
use crate::propagators::multiplication::Times;
use crate::propagators::predicate::Factory;
use crate::view::{Hulls, LatticeView, Own, has_known_shape};
use crate::words::Words;

impl<D: Domain> Pc<D> {
    fn install_product<L: LatticeView<D>>(&mut self, terms: [&Expression; 3]) -> bool {
        let Some(times) = Times::<L>::new(terms) else { return false };
        let variables = times.variables();
        self.install(ArenaEntry::boxed(times), variables);
        true
    }
}

impl<D: Domain> Target for Pc<D> {
    fn words(&self) -> &dyn Words {
        &self.domain
    }

    fn parts(&mut self) -> Parts<'_> {
        Parts { domain: &mut self.domain, context: &mut self.context, watched: &mut self.watched }
    }

    fn options(&self) -> &Options {
        Pc::options(self)
    }

    fn can_add_variables(&self) -> bool {
        Pc::can_add_variables(self)
    }

    fn add_variable(&mut self) -> Variable {
        Pc::add_variable(self)
    }

    fn confine(&mut self, variable: Variable, values: &IntegerSet) -> Outcome {
        Pc::confine(self, variable, values)
    }

    fn watch(&mut self, list: ListId, watch: Watch) {
        Pc::watch(self, list, watch);
    }

    fn absorb_sum(&mut self, summands: &Summands, range: &Hull) -> Outcome<Hold> {
        if const { D::RELATIONAL } { self.domain.absorb(summands, range) } else { Ok(Hold::Nothing) }
    }

    fn name_sum(&mut self, summands: Summands) -> Outcome<Option<(Variable, Hold)>> {
        if const { D::RELATIONAL } { Pc::name_sum(self, summands) } else { Ok(None) }
    }

    fn related(&mut self) -> &mut Related {
        &mut self.names.related
    }

    fn install_builtin(
        &mut self,
        propagator: Builtin,
        variables: &mut dyn Iterator<Item = Variable>,
    ) -> PropagatorId {
        if const { D::Integer::PRECISION.holds_bounds() } {
            return self.install(propagator.into_entry(), variables);
        }
        unreachable!("only a lattice that holds bounds gets propagators on machine words")
    }

    fn run_demon(&mut self, demon: usize, position: usize) -> Outcome {
        self.watched.demons[demon].propagate(position, &mut self.domain, &mut self.context)
    }

    fn post_product(&mut self, terms: [&Expression; 3], by_hull: bool) -> bool {
        if const { !D::Integer::PRECISION.holds_bounds() } {
            false
        } else if const { !D::Integer::PRECISION.is_convex() } && !by_hull {
            self.install_product::<Own>(terms)
        } else {
            self.install_product::<Hulls>(terms)
        }
    }

    fn post_tapes(&mut self, formula: &Expression, views: Views) {
        self.install_tapes(formula, views);
    }

    fn post_lifted(&mut self, global: &Global, terms: &[Expression], view: Option<View>) -> bool {
        self.post_lifted_formula(
            &Expression::apply(Operator::Global(global.clone()), terms.iter().cloned()),
            view,
        )
    }

    fn post_lifted_formula(&mut self, formula: &Expression, view: Option<View>) -> bool {
        if const { has_known_shape(D::Integer::PRECISION) } { false } else { self.lift(formula, view) }
    }

    fn runs_directly(&self, call: &Call) -> bool {
        call.predicate().attachment::<Factory<D>>().is_some()
    }

    fn post_attached(&mut self, call: &Call, variables: &[Variable], guard: Option<Variable>) {
        self.install_attached(call, variables, guard);
    }

    fn post_lifted_attached(&mut self, demand: Demand<'_>) {
        self.lift_attached(demand);
    }
}
