//! The state of a [`Pc`] as an element of its domain.

use lattice_core::{Domain, Element, ElementDomain, Lattice, Outcome, Variable};

use super::Pc;

impl<D: ElementDomain> ElementDomain for Pc<D> {
    type Element = D::Element;

    /// The element of the domain, without the variables that name terms, or ⊥ after a failure.
    ///
    /// The propagators are no part of it, nor is what is kept beside the lattices, so it may hold more than the
    /// solutions.
    fn element(&self) -> D::Element {
        if self.failed { Lattice::bottom() } else { self.own_part(&self.domain.element()) }
    }

    /// Propagates too. Like `embed`, it passes over the variables that it does not know.
    fn embed_element(&mut self, element: &D::Element) -> Outcome {
        let element = self.own_part(element);
        if self.is_nested {
            element.variables().into_iter().for_each(|variable| self.declare(variable));
        }
        let outcome = self.domain.embed_element(&element);
        self.settle(outcome)
    }
}

impl<D: ElementDomain> Pc<D> {
    fn own_part(&self, element: &D::Element) -> D::Element {
        let reserved = self.reserved();
        let is_own = |variable: &Variable| self.knows(*variable) && !reserved.contains(&variable.index());
        element.map_variables(&|variable| Some(variable).filter(is_own))
    }
}
