//! How the linear domain gives its state as a polyhedron, and takes one back.

use lattice_core::{
    Bound, Column, Domain, Element, ElementDomain, Exactness, Failure, Hull, Integer, IntegerLattice,
    Lattice, Outcome, Rational, RealInterval, Sort, Variable,
};

use super::affine::{Affine, plus_times};
use super::element::{Polyhedron, is_number, sides};
use super::projection::project;
use super::system::System;
use crate::{Bitset, Linear};

/// The integers between two bounds.
fn hull([low, high]: &[Option<Rational>; 2]) -> Hull {
    let low = low.as_ref().and_then(|low| low.numerator().ceil_div(&low.denominator()));
    let high = high.as_ref().map(Rational::floor);
    Hull::new(
        low.map_or(Bound::NegativeInfinity, Bound::from),
        high.map_or(Bound::PositiveInfinity, Bound::from),
    )
}

/// The doubles around two bounds.
fn interval([low, high]: &[Option<Rational>; 2]) -> RealInterval {
    let low = low.as_ref().map_or(f64::NEG_INFINITY, |low| low.enclosure().low());
    let high = high.as_ref().map_or(f64::INFINITY, |high| high.enclosure().high());
    RealInterval::new(low, high).unwrap_or(RealInterval::EMPTY)
}

fn ends(range: &Hull) -> [Option<Rational>; 2] {
    [range.low(), range.high()].map(|end| end.finite().cloned().map(Rational::from))
}

impl Element for Polyhedron {
    type Domain = Linear;

    const MEET: Exactness = Exactness::Exact;

    fn blank_domain() -> Linear {
        Linear::new()
    }

    fn variables(&self) -> Vec<Variable> {
        self.variables.iter().copied().collect()
    }

    fn add_variable(&mut self, variable: Variable) {
        if is_number(variable) && !self.is_bottom() {
            self.variables.insert(variable);
        }
    }

    fn map_variables(&self, map: &dyn Fn(Variable) -> Option<Variable>) -> Self {
        let Some(system) = &self.system else { return Self::bottom() };
        if self.variables.iter().all(|&variable| map(variable) == Some(variable)) {
            return self.clone();
        }
        let variables = self.variables.iter().filter_map(|variable| map(*variable)).collect();
        Self::of(variables, project(System::clone(system), map).0)
    }

    fn describe(&self, name: &dyn Fn(Variable) -> String) -> String {
        self.text(name)
    }

    fn bounds(&self, variable: Variable) -> Hull {
        if variable.sort() != Sort::Integer && !self.is_bottom() {
            return Hull::top();
        }
        hull(&self.bounds_of_sum(&[(Rational::ONE, variable)]).into())
    }

    fn assume_linear(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Option<Exactness> {
        let sum: Vec<_> = sum.iter().map(|(weight, variable)| (weight.clone().into(), *variable)).collect();
        let [low, high] =
            if range.is_empty() { [Some(Rational::ONE), Some(Rational::ZERO)] } else { ends(range) };
        self.constrain(&sum, low, high);
        Some(Exactness::Exact)
    }

    fn assign_linear(
        &mut self,
        target: Variable,
        sum: &[(Integer, Variable)],
        constant: &Integer,
    ) -> Option<Exactness> {
        let Some(mut system) = self.system.as_deref().cloned() else { return Some(Exactness::Exact) };
        // The new value lives under a name that no model can have until the old one is forgotten.
        let fresh = Variable::new(u32::MAX, target.sort());
        let terms = sum.iter().map(|(weight, variable)| (*variable, weight.clone()));
        system.equations.push(Affine::new(terms.chain([(fresh, (-1).into())]), constant.clone()));
        let rename = |own: Variable| if own == fresh { Some(target) } else { (own != target).then_some(own) };
        let (system, exactness) = project(system, &rename);
        *self = Self::of(std::mem::take(&mut self.variables), system);
        Some(exactness)
    }
}

impl ElementDomain for Linear {
    type Element = Polyhedron;

    /// The bounds of its variables, and [its constraints](Linear::constraints). Holes are lost.
    fn element(&self) -> Polyhedron {
        let (mut element, mut inequalities) = (Polyhedron::top(), Vec::new());
        for variable in self.variables() {
            let [low, high] = if variable.sort() == Sort::Integer {
                ends(&self.project(variable).hull())
            } else {
                let range = self.project_real(variable);
                [range.low(), range.high()].map(Rational::from_f64)
            };
            element.add_variable(variable);
            inequalities.extend(sides(&[(Rational::ONE, variable)], low.as_ref(), high.as_ref()));
        }
        for constraint in self.constraints().constraints() {
            let term = |(coefficient, column): &(Rational, Column)| match column {
                Column::Variable(variable) => Some((coefficient.clone(), *variable)),
                _ => None,
            };
            if let Some(sum) = constraint.terms.iter().map(term).collect::<Option<Vec<_>>>() {
                inequalities.extend(sides(&sum, constraint.low.as_ref(), constraint.high.as_ref()));
            }
        }
        element.guard(inequalities);
        element
    }

    /// The domain gets the bounds of each variable at once, and enforces the relations when it is
    /// [tightened](Domain::tighten).
    fn embed_element(&mut self, element: &Polyhedron) -> Outcome {
        let mut solver = element.system.as_ref().ok_or(Failure)?.solver();
        element.variables.iter().for_each(|variable| self.declare(*variable));
        for &variable in &element.variables {
            let axis = Affine::of(variable);
            let high = solver.minimum(&-&axis).map(|least| plus_times(&Rational::ZERO, &(-1).into(), &least));
            let bounds = [solver.minimum(&axis), high];
            match variable.sort() {
                Sort::Integer => self.embed(variable, &Bitset::enclose(&hull(&bounds)))?,
                _ => self.embed_real(variable, interval(&bounds))?,
            }
        }
        for (form, bounds) in element.ranges() {
            let are_doubles = || bounds.iter().flatten().all(|bound| bound.enclosure().is_point());
            if form.terms.len() == 1 && (form.is_on_integers() || are_doubles()) {
                continue;
            }
            let factor =
                bounds.iter().flatten().fold(Integer::ONE, |factor, bound| &factor * &bound.denominator());
            let sum: Vec<_> =
                form.terms.iter().map(|(variable, weight)| (weight * &factor, *variable)).collect();
            let scaled = bounds.map(|bound| Some(plus_times(&Rational::ZERO, &factor, &bound?)));
            // This domain absorbs sums of reals too. Unlike a relaxation, such a sum is nothing that learning rests on.
            self.absorb(&sum, &hull(&scaled))?;
        }
        Ok(())
    }
}
