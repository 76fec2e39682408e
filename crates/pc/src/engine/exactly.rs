//! Exact reasoning on reals, as [`Pc`] offers it to search.

use std::collections::HashSet;

use lattice_core::{Domain, Expression, Operator, Rational, RealInterval, Sort, Variable};

use super::arena::ArenaEntry;
use super::state::Pc;
use crate::exact::{Leaf, Origin, Pin, pin};
use crate::interrupt::Halt;

impl<D: Domain> Pc<D> {
    /// The value of a real variable, if propagation has fixed it to a fraction. Its projection is then the tightest
    /// interval around that.
    ///
    /// ```
    /// use domains::Store;
    /// use lattice_core::{Model, Rational, RealInterval, Term, Terms};
    /// use pc::Pc;
    ///
    /// let mut model = Model::new();
    /// let x = model.real(0.0..=1.0);
    /// model.post((x * 3).equals(Term::decimal("0.1")));
    /// let mut pc = Pc::new(Store::<RealInterval>::new(), &model)?;
    /// pc.propagate()?;
    /// assert_eq!(pc.exact_value(x), Rational::new(1, 30));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn exact_value(&self, variable: Variable) -> Option<Rational> {
        if !self.knows(variable) || variable.sort() != Sort::Real {
            return None;
        }
        let range = self.project_real(variable);
        let double = || range.is_point().then(|| Rational::from_f64(range.low()))?;
        self.exact.value(variable, &self.context).or_else(double)
    }

    /// From now on takes two fixed reals as equal if they are not both fractions and intervals cannot tell them
    /// apart, such as √2 · √2 and 2. Each point then has one truth value for every comparison, but a solution may be
    /// lost or a false one kept, so [`Statistics::ties`](crate::Statistics::ties) counts these decisions.
    ///
    /// A solver calls this before it first propagates. Without it such a comparison stays open.
    pub fn break_ties(&mut self) {
        self.exact.break_ties();
    }

    /// Fixes each real in turn to a number with few digits that propagation accepts, if it finds one. It is meant for
    /// a fixpoint at which all reals are narrow and all other variables are fixed.
    ///
    /// It saves a state for each real that it fixes, so restore to the earlier [`depth`](Self::depth) afterwards.
    ///
    /// # Errors
    ///
    /// Fails if the box is around one point, and that fails a constraint once [ties](Self::break_ties) are broken.
    pub fn pin_reals(&mut self) -> Result<(), Halt> {
        let reals: Vec<Variable> =
            self.scope.present_variables().filter(|variable| variable.sort() == Sort::Real).collect();
        if reals.is_empty() {
            return Ok(());
        }
        self.exact.set_pinning(true);
        let outcome = pin(self, &reals);
        self.exact.set_pinning(false);
        outcome
    }

    /// Has each conjunct of `formulas` that has reals evaluated exactly, beside whatever narrows its intervals.
    pub(crate) fn install_exact(&mut self, formulas: Vec<Expression>, origin: Origin) {
        for conjunct in real_conjuncts(formulas) {
            let propagator = self.exact.add(&conjunct, origin, &mut self.context);
            let variables = propagator.variables();
            self.install(ArenaEntry::boxed(propagator), variables);
        }
    }
}

fn real_conjuncts(formulas: Vec<Expression>) -> Vec<Expression> {
    let (mut conjuncts, mut seen) = (Vec::new(), HashSet::new());
    let mut pending: Vec<&Expression> = formulas.iter().rev().collect();
    while let Some(formula) = pending.pop() {
        match formula {
            Expression::Node(node) if formula.has_reals() && seen.insert(node.identity()) => {
                match node.operator() {
                    Operator::And => pending.extend(node.arguments().iter().rev()),
                    _ => conjuncts.push(formula.clone()),
                }
            }
            _ => {}
        }
    }
    conjuncts
}

impl<D: Domain> Leaf for Pc<D> {
    fn range(&self, variable: Variable) -> RealInterval {
        self.project_real(variable)
    }

    fn is_known(&self, variable: Variable) -> bool {
        self.range(variable).is_point() || self.exact.is_known(variable, &self.context)
    }

    fn assume(&mut self, pins: &[Pin]) -> Result<(), Halt> {
        self.save_state();
        self.failed |= self.exact.assume(pins, &mut self.domain, &mut self.context).is_err();
        self.propagate().inspect_err(|_| self.restore_state())
    }

    fn retract(&mut self) {
        self.restore_state();
    }

    fn ties(&mut self) -> &mut u64 {
        &mut self.context.statistics.ties
    }
}
