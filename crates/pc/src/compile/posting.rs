//! How constraints and propagators enter a [`Pc`].

use lattice_core::{
    Constraint, ConstraintTag, Domain, Expression, Formula, Hold, IntegerLattice, Model, ModelError, Outcome,
    RealInterval, Relaxation, SetInterval, Sort, Term, Terms, Variable, View,
};

use super::Compiler;
use super::batch::Source;
use super::relations::offer;
use crate::engine::{ArenaEntry, Pc};
use crate::exact::{Origin, declared_bounds};
use crate::propagators::tape::Requirement;
use crate::tightening::Tightener;
use crate::view::Own;
use crate::{Options, Propagator};

impl<D: Domain> Pc<D> {
    /// Declares the variables of `model` in `domain`, and posts its constraints with the default options.
    /// Nothing is propagated yet; a contradiction shows at the first [`propagate`](Self::propagate).
    ///
    /// # Errors
    ///
    /// Refuses a model that fails its [`check`](Model::check) or has a sort that the domain lacks.
    pub fn new(domain: D, model: &Model) -> Result<Self, ModelError> {
        Self::with_options(domain, model, Options::default())
    }

    /// Like [`new`](Self::new), with other options.
    ///
    /// # Errors
    ///
    /// As for `new`.
    pub fn with_options(domain: D, model: &Model, options: Options) -> Result<Self, ModelError> {
        model.check()?;
        if let Some(sort) = model.scope().sorts().find(|sort| !D::holds(*sort)) {
            return Err(ModelError::UnsupportedSort(sort));
        }
        let (reserved, variables) = (domain.reserved(), model.scope().variables().len());
        if !reserved.is_empty() && reserved.start < variables {
            return Err(ModelError::ForeignVariable);
        }
        let mut pc = Self::unconstrained(domain, model.scope(), options);
        let takes_relaxations =
            D::RELATIONAL && pc.domain.absorb_relaxation(&Relaxation::new()) != Ok(Hold::Nothing);
        pc.tightener = Tightener::new(model, takes_relaxations, &mut pc.context);
        pc.batch(|pc| {
            model
                .declarations()
                .try_for_each(|(variable, declaration)| pc.start_with(variable, declaration))?;
            pc.install_exact(declared_bounds(model), Origin::Declared);
            pc.compile(model.constraints().iter().map(sourced))?;
            pc.offer_relaxation(&mut model.constraints().iter().map(|posted| posted.formula.expression()))?;
            pc.note_posted(
                &mut model.constraints().iter().map(|posted| (posted.formula.expression(), posted.view)),
            )
        });
        Ok(pc)
    }

    /// Adds a constraint, which stays until the present state is left by `restore`.
    ///
    /// # Errors
    ///
    /// Refuses a formula that is ill formed or has a variable from elsewhere.
    pub fn post(&mut self, formula: impl Into<Formula>) -> Result<(), ModelError> {
        self.post_expression(formula.into().expression(), None, "").map(drop)
    }

    /// Like [`post`](Self::post), with a name for the constraint. It gives the constraint's tag, which comes after those
    /// of the model and of all that was added before.
    ///
    /// # Errors
    ///
    /// As for `post`.
    pub fn post_named(
        &mut self,
        name: &str,
        formula: impl Into<Formula>,
    ) -> Result<ConstraintTag, ModelError> {
        self.post_expression(formula.into().expression(), None, name)
    }

    /// Like [`post`](Self::post), for a constraint that was [taken](Model::take_constraints) from the model. It keeps
    /// its tag and its view.
    ///
    /// # Errors
    ///
    /// As for `post`.
    pub fn post_constraint(&mut self, constraint: &Constraint) -> Result<(), ModelError> {
        self.scope().check_sort(constraint.formula.expression(), Sort::Integer)?;
        self.post_checked(sourced(constraint));
        Ok(())
    }

    /// Like [`post`](Self::post), and says through which view to propagate.
    ///
    /// # Errors
    ///
    /// As for `post`.
    pub fn post_through(&mut self, view: View, formula: impl Into<Formula>) -> Result<(), ModelError> {
        self.post_expression(formula.into().expression(), Some(view), "").map(drop)
    }

    /// Adds `term ⊑ element` for any element of the domain's lattice.
    ///
    /// # Errors
    ///
    /// Refuses a term that is ill formed, is not an integer, or has a variable from elsewhere.
    pub fn include(&mut self, term: impl Into<Term>, element: D::Integer) -> Result<(), ModelError> {
        self.require_of(term.into().expression(), Requirement::Within(element))
    }

    /// Adds the negation of `term ⊑ element`: the term lies outside the element, or is undefined.
    ///
    /// It meets the term with the [pseudo-complement](lattice_core::Lattice::PSEUDO_COMPLEMENT) of the element,
    /// if the lattice has one.
    ///
    /// # Errors
    ///
    /// As for [`include`](Self::include).
    pub fn exclude(&mut self, term: impl Into<Term>, element: D::Integer) -> Result<(), ModelError> {
        self.require_of(term.into().expression(), Requirement::Outside(element))
    }

    fn require_of(
        &mut self,
        term: &Expression,
        requirement: Requirement<D::Integer>,
    ) -> Result<(), ModelError> {
        self.scope().check_sort(term, Sort::Integer)?;
        let options = self.options().clone();
        // The members of another lattice may be more than its values, so only a term outside them is refuted.
        let lists_members = D::Integer::PRECISION.is_convex() || D::Integer::PRECISION.holds_holes();
        let within = |element: &D::Integer| Term::from(term.clone()).within(element.members());
        let formula = match &requirement {
            Requirement::Within(element) if term.has_reals() => Some(within(element)),
            Requirement::Outside(element) if term.has_reals() && lists_members => Some(!within(element)),
            _ => None,
        };
        let tag = self.new_tag("");
        self.batch(|pc| {
            pc.watched.tags.current = Some(tag);
            pc.install_tape::<Own, RealInterval, SetInterval>(term, requirement, &options);
            pc.install_exact(
                formula.iter().map(|formula| formula.expression().clone()).collect(),
                Origin::Posted,
            );
            Ok(())
        });
        Ok(())
    }

    /// Adds a propagator of your own, which runs at the next propagation and whenever one of `variables` changes.
    ///
    /// # Errors
    ///
    /// Refuses a variable from elsewhere.
    pub fn add(
        &mut self,
        mut propagator: impl Propagator<D>,
        variables: impl IntoIterator<Item = Variable>,
    ) -> Result<(), ModelError> {
        let variables: Vec<Variable> = variables.into_iter().collect();
        let operands = propagator.differences().into_iter().flat_map(|difference| difference.operands());
        operands.chain(variables.iter().copied()).try_for_each(|own| self.scope().check(&own.into()))?;
        let tag = self.new_tag("");
        self.batch(|pc| {
            pc.watched.tags.current = Some(tag);
            pc.install(ArenaEntry::foreign(propagator), variables);
            Ok(())
        });
        Ok(())
    }

    fn post_expression(
        &mut self,
        formula: &Expression,
        view: Option<View>,
        name: &str,
    ) -> Result<ConstraintTag, ModelError> {
        self.scope().check_sort(formula, Sort::Integer)?;
        let tag = self.new_tag(name);
        self.post_checked((formula, Source { tag: Some(tag), view }));
        Ok(tag)
    }

    /// Posts a part of a formula that was checked, as a case to try. It is no constraint of the user's, and gets no tag.
    pub(crate) fn post_case(&mut self, formula: &Expression, view: Option<View>) {
        self.post_checked((formula, Source { tag: None, view }));
    }

    fn post_checked(&mut self, (formula, source): (&Expression, Source)) {
        self.batch(|pc| {
            pc.compile([(formula, source)].into_iter())?;
            pc.offer_relaxation(&mut [formula].into_iter())?;
            pc.note_posted(&mut [(formula, source.view)].into_iter())
        });
    }

    fn compile<'a>(&mut self, constraints: impl Iterator<Item = (&'a Expression, Source)>) -> Outcome {
        let mut with_reals = Vec::new();
        let mut constraints = constraints.inspect(|(formula, source)| {
            if formula.has_reals() {
                with_reals.push((Expression::clone(formula), source.tag));
            }
        });
        let left = if D::RELATIONAL { offer(self, &mut constraints)? } else { Vec::new() };
        let mut compiler = Compiler::new(self);
        constraints.try_for_each(|(formula, source)| compiler.post_from(formula, source))?;
        left.iter().try_for_each(|(formula, source)| compiler.post_from(formula, *source))?;
        compiler.finish()?;
        for (formula, tag) in with_reals {
            self.watched.tags.current = tag;
            self.install_exact(vec![formula], Origin::Posted);
        }
        self.watched.tags.current = None;
        Ok(())
    }
}

fn sourced(constraint: &Constraint) -> (&Expression, Source) {
    (constraint.formula.expression(), Source { tag: Some(constraint.tag()), view: constraint.view })
}
