//! The transfer functions that every element has.

use lattice_core::{
    Domain, Element, Exactness, Formula, Hull, LinearForm, ModelError, Sort, Term, Terms, Variable,
};

use super::guard::{assume, check_sorts};
use super::literal::Literal;

/// Guards, assignments and entailment, for any formula or term, on every [`Element`].
///
/// They run the propagators of the formula, so a global constraint is a guard like any other. An element may do
/// [linear cases](Element::assume_linear) itself. The work is bounded: where propagation would creep, it stops early
/// and the result is only less precise.
///
/// A comparison is false where one of its terms is undefined, so an assignment drops the states at which its
/// term is.
///
/// ```
/// use domains::OctagonElement;
/// use lattice_core::{Exactness, Lattice, Model, Terms};
/// use pc::Transfer;
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(..), model.integer(..));
/// let mut state = OctagonElement::<i64>::top();
/// assert_eq!(state.assign_term(y, x + 1)?, Exactness::Exact);
/// state.assume(x.square().at_most(50))?;
/// assert!(state.satisfies(y.within(-6..=8) & x.less_than(y))?);
/// # Ok::<(), lattice_core::ModelError>(())
/// ```
///
/// # Errors
///
/// Each method refuses a formula or term that is ill formed, mixes two models, or has a variable of a sort that
/// the domain lacks. The element is then as it was.
pub trait Transfer: Element {
    /// Keeps the states in which `formula` holds.
    fn assume(&mut self, formula: impl Into<Formula>) -> Result<Exactness, ModelError> {
        assume(self, &checked(formula.into())?)
    }

    /// The assignment `target := term`. A real target may take an integer term; otherwise the sorts must agree.
    fn assign_term(&mut self, target: Variable, term: impl Into<Term>) -> Result<Exactness, ModelError> {
        let term = term.into();
        check_assignment::<Self>(target, &term)?;
        if target.sort() == Sort::Integer && !self.is_bottom() {
            let form = LinearForm::of(term.expression());
            if form.others().is_empty()
                && let Some(exactness) = self.assign_linear(target, form.variables(), form.constant())
            {
                return Ok(exactness);
            }
        }
        let fresh = fresh(target.sort());
        let exactness = assume(self, &Literal::of(fresh.equals(term)))?;
        self.rename_variable(fresh, target);
        Ok(after_forgetting(self, exactness))
    }

    /// Goes back over `target := term`: gives the states from which the assignment leads into this element.
    fn assign_backward(&mut self, target: Variable, term: impl Into<Term>) -> Result<Exactness, ModelError> {
        let (term, fresh) = (term.into(), fresh(target.sort()));
        check_assignment::<Self>(target, &term)?;
        check_sorts::<Self>(term.expression())?;
        // Renaming forgets nothing here, so it is exact.
        self.rename_variable(target, fresh);
        let exactness = assume(self, &Literal::of(fresh.equals(term)))?;
        self.forget_variable(fresh);
        Ok(after_forgetting(self, exactness))
    }

    /// Whether `formula` is shown to hold in every state. `false` means that it may fail, not that it does.
    #[doc(alias = "entails")]
    fn satisfies(&self, formula: impl Into<Formula>) -> Result<bool, ModelError> {
        let literal = checked(formula.into())?;
        check_sorts::<Self>(&literal.formula)?;
        for conjunct in literal.conjuncts() {
            let mut violating = self.clone();
            assume(&mut violating, &conjunct.negated())?;
            if !violating.is_bottom() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A range that holds every defined value of an integer term.
    fn bounds_of(&self, term: impl Into<Term>) -> Result<Hull, ModelError> {
        let (mut named, name) = (self.clone(), fresh(Sort::Integer));
        let term = term.into();
        check_assignment::<Self>(name, &term)?;
        assume(&mut named, &Literal::of(name.equals(term)))?;
        Ok(named.bounds(name))
    }
}

impl<E: Element> Transfer for E {}

/// A variable that no model can have.
fn fresh(sort: Sort) -> Variable {
    Variable::new(u32::MAX, sort)
}

fn checked(formula: Formula) -> Result<Literal, ModelError> {
    formula.expression().check()?;
    (formula.expression().sort() == Sort::Integer).then(|| Literal::of(formula)).ok_or(ModelError::WrongSort)
}

fn check_assignment<E: Element>(target: Variable, term: &Term) -> Result<(), ModelError> {
    let (term, sort) = (term.expression(), target.sort());
    term.check()?;
    if !term.suits(target) {
        Err(ModelError::ForeignVariable)
    } else if term.sort() != sort && (sort, term.sort()) != (Sort::Real, Sort::Integer) {
        Err(ModelError::WrongSort)
    } else if !E::Domain::holds(sort) {
        Err(ModelError::UnsupportedSort(sort))
    } else {
        Ok(())
    }
}

/// How exact an element is that was that exact before it forgot a variable.
fn after_forgetting<E: Element>(element: &E, exactness: Exactness) -> Exactness {
    let is_exact = element.is_bottom() || exactness.min(E::FORGET) == Exactness::Exact;
    if is_exact { Exactness::Exact } else { Exactness::Sound }
}
