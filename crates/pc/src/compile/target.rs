//! What the compiler needs of a completion, with the type of its domain hidden.

use lattice_core::global::Global;
use lattice_core::{Call, Expression, Hold, Hull, IntegerSet, Outcome, Variable, View};

use crate::engine::{Builtin, ListId, PropagatorId, Related, Summands, Watch, WatchedConstraints};
use crate::words::Words;
use crate::{Context, Options};

/// The parts of a completion that the constructor of a propagator may need at once.
pub(crate) struct Parts<'a> {
    pub(crate) domain: &'a mut dyn Words,
    pub(crate) context: &'a mut Context,
    pub(crate) watched: &'a mut WatchedConstraints,
}

/// Through which lattices the tapes of a formula see its integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Views {
    Hull,
    Own,
    /// The members too, if the lattice promises no shape.
    OwnAndMembers,
}

/// The constraint `guard → call(operands)`.
#[derive(Clone, Copy)]
pub(crate) struct Demand<'a> {
    pub(crate) call: &'a Call,
    pub(crate) operands: &'a [Expression],
    pub(crate) guard: Option<Variable>,
}

/// A [`Pc`](crate::Pc) on any domain. A method without a comment is that of `Pc`.
pub(crate) trait Target {
    fn words(&self) -> &dyn Words;
    fn parts(&mut self) -> Parts<'_>;
    fn options(&self) -> &Options;
    fn can_add_variables(&self) -> bool;
    fn add_variable(&mut self) -> Variable;
    fn confine(&mut self, variable: Variable, values: &IntegerSet) -> Outcome;
    fn watch(&mut self, list: ListId, watch: Watch);

    /// Offers the domain a constraint on a sum.
    fn absorb_sum(&mut self, summands: &Summands, range: &Hull) -> Outcome<Hold>;
    fn name_sum(&mut self, summands: Summands) -> Outcome<Option<(Variable, Hold)>>;
    fn related(&mut self) -> &mut Related;

    /// Installs a propagator that runs on machine words. The lattice must hold bounds.
    fn install_builtin(
        &mut self,
        propagator: Builtin,
        variables: &mut dyn Iterator<Item = Variable>,
    ) -> PropagatorId;
    /// Shows a demon its argument at `position`, as if that had just changed.
    fn run_demon(&mut self, demon: usize, position: usize) -> Outcome;
    /// Posts `a · b = c`, and says whether the three terms were variables or constants, as that needs.
    fn post_product(&mut self, terms: [&Expression; 3], by_hull: bool) -> bool;
    /// Posts a formula in the general form.
    fn post_tapes(&mut self, formula: &Expression, views: Views);
    /// Posts a global on the members of its arguments, and says whether it could.
    fn post_lifted(&mut self, global: &Global, terms: &[Expression], view: Option<View>) -> bool;
    /// The same for any formula.
    fn post_lifted_formula(&mut self, formula: &Expression, view: Option<View>) -> bool;
    /// Whether the predicate has a propagator that was compiled for this very domain.
    fn runs_directly(&self, call: &Call) -> bool;
    /// Posts that propagator for `guard → call`, with a variable for each operand.
    fn post_attached(&mut self, call: &Call, variables: &[Variable], guard: Option<Variable>);
    /// Posts the predicate's propagator for every domain, if it has one.
    fn post_lifted_attached(&mut self, demand: Demand<'_>);
}

impl dyn Target + '_ {
    pub(super) fn install(
        &mut self,
        propagator: Builtin,
        variables: impl IntoIterator<Item = Variable>,
    ) -> PropagatorId {
        self.install_builtin(propagator, &mut variables.into_iter())
    }
}
