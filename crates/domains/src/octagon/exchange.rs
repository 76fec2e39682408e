//! How the domain of octagons gives its state as an element, and takes one back.

use std::fmt;
use std::sync::Arc;

use lattice_core::{
    Domain, Element, ElementDomain, Exactness, Failure, Hull, Integer, Lattice, Outcome, Variable,
};

use super::bounds::Bounds;
use super::matrix::Matrix;
use super::{Octagon, OctagonElement, Scalar, SignedSum};

/// Over the reals every operation may round.
const fn on_integers<N: Scalar>(exactness: Exactness) -> Exactness {
    if Octagon::<N>::HOLDS_INTEGERS { exactness } else { Exactness::Sound }
}

impl<N: Scalar> Element for OctagonElement<N> {
    type Domain = Octagon<N>;

    const MEET: Exactness = on_integers::<N>(Exactness::Exact);
    const JOIN: Exactness = on_integers::<N>(Exactness::Best);
    const FORGET: Exactness = on_integers::<N>(Exactness::Exact);

    fn blank_domain() -> Octagon<N> {
        Octagon::new()
    }

    fn variables(&self) -> Vec<Variable> {
        let mut variables = self.variables.to_vec();
        variables.sort();
        variables
    }

    fn add_variable(&mut self, variable: Variable) {
        if Octagon::<N>::holds(variable.sort()) {
            self.enrol(variable);
        }
    }

    fn map_variables(&self, map: &dyn Fn(Variable) -> Option<Variable>) -> Self {
        let kept = self.variables.iter().enumerate().filter_map(|(at, own)| Some((Some(at), map(*own)?)));
        let (positions, variables): (Vec<_>, Vec<_>) = kept.unzip();
        if variables.len() == self.variables.len() {
            return self.renamed(variables);
        }
        Self::of(Arc::new(variables), self.closed().map(|closed| closed.select(&positions)))
    }

    /// Leaves out the sums and differences that the bounds of their variables imply.
    fn describe(&self, name: &dyn Fn(Variable) -> String) -> String {
        if self.is_bottom() {
            return "⊥".into();
        }
        let ranges = self.variables().into_iter().map(|variable| (variable, self.project(variable)));
        let known = ranges.filter(|(_, range)| *range != Lattice::top());
        let mut facts: Vec<String> =
            known.map(|(own, range)| format!("{} in {range:?}", name(own))).collect();
        self.for_each_relation(|sum, _| {
            let second = sum.second.unwrap_or(sum.first);
            let (x, sign, y) =
                (name(sum.first.variable), if second.negated { '-' } else { '+' }, name(second.variable));
            facts.push(format!("{x} {sign} {y} in {:?}", self.project(sum)));
        });
        if facts.is_empty() { "⊤".into() } else { facts.join(", ") }
    }

    fn forget_variable(&mut self, variable: Variable) {
        self.forget(variable);
    }

    fn rename_variable(&mut self, from: Variable, to: Variable) {
        assert!(from.sort() == to.sort(), "{from:?} cannot be renamed to {to:?}, which is of another sort");
        if from != to {
            self.rename(from, to);
        }
    }

    fn bounds(&self, variable: Variable) -> Hull {
        let sum = SignedSum::from(variable);
        if self.is_bottom() { Hull::bottom() } else { N::integers([self.limit(sum), self.limit(-sum)]) }
    }

    /// It is exact for ±x and ±x ± y.
    fn assume_linear(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Option<Exactness> {
        Octagon::<N>::HOLDS_INTEGERS.then(|| self.assume_sum(sum, range))?
    }

    /// It is exact for c and ±y + c.
    fn assign_linear(
        &mut self,
        target: Variable,
        sum: &[(Integer, Variable)],
        constant: &Integer,
    ) -> Option<Exactness> {
        Octagon::<N>::HOLDS_INTEGERS.then(|| self.assign_sum(target, sum, constant))?
    }
}

impl<N: Scalar> ElementDomain for Octagon<N> {
    type Element = OctagonElement<N>;

    /// The element is one matrix on all variables that are bounded or related, so it takes O(n²) room.
    fn element(&self) -> OctagonElement<N> {
        let (unrelated, components) = self.parts();
        let (mut variables, mut matrix) = (Vec::new(), Matrix::new());
        for (members, component) in components {
            variables.extend(members);
            matrix.append(component);
        }
        for (variable, limits) in unrelated {
            variables.push(variable);
            matrix.push(limits);
        }
        OctagonElement::of(Arc::new(variables), Some(Bounds::of(matrix)))
    }

    /// It drops a relation that would pass the limits on components, or that would join two of them while a state
    /// is saved.
    fn embed_element(&mut self, element: &OctagonElement<N>) -> Outcome {
        let element = element.map_variables(&|own| Self::holds(own.sort()).then_some(own));
        let mut outcome = if element.is_bottom() { Err(Failure) } else { Ok(()) };
        for &variable in element.variables.iter() {
            let sum = SignedSum::from(variable);
            self.declare(variable);
            self.bound_variable(variable, [element.limit(sum), element.limit(-sum)])?;
        }
        element.for_each_relation(|sum, limits| {
            if let (Ok(()), Some(second)) = (outcome, sum.second) {
                outcome = self.bound_pair([sum.first.variable, second.variable], !second.negated, limits);
            }
        });
        outcome
    }
}

impl<N: Scalar> fmt::Display for OctagonElement<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.describe(&|variable| format!("{variable:?}")))
    }
}
