//! Pairs of elements: the states of a product.
//!
//! It is the reduced product of Cousot and Cousot, *Systematic Design of Program Analysis Frameworks* (1979), with a
//! reduction that exchanges what the sides know of each single variable.

use std::fmt;

use lattice_core::{
    Domain, Element, ElementDomain, Exactness, Failure, Hull, Integer, IntegerLattice, Lattice, Outcome,
    Sort, Thresholds, Variable, Widen,
};

use crate::Product;

/// How many rounds one reduction may take. Sides that trade small steps over an unbounded range would never end.
const ROUNDS: usize = 16;

/// The points that two elements both hold: the state of a [`Product`]. Products nest to any depth.
///
/// After a meet, a guard or an assignment the sides exchange what they know of each variable, for up to 16 rounds.
/// They do not after a widening, since that could undo it.
///
/// ```
/// use domains::{Congruence, OctagonElement, ProductElement, StoreElement};
/// use lattice_core::{Element, Hull, IntegerLattice, Lattice, Model};
///
/// let x = Model::new().integer(..);
/// let mut octagon = OctagonElement::<i64>::top();
/// octagon.embed(x, &Hull::from(1..=9));
/// let even = Congruence::enclose(&Hull::point(0)).join(&Congruence::enclose(&Hull::point(2)));
/// let both = ProductElement::new(octagon, StoreElement::from_iter([(x, even)]));
/// assert_eq!(both.bounds(x), Hull::from(2..=8));
/// ```
#[derive(Clone, PartialEq)]
pub struct ProductElement<A, B> {
    first: A,
    second: B,
}

impl<A: Element, B: Element> ProductElement<A, B> {
    /// The product of two elements, after each has learnt from the other.
    pub fn new(first: A, second: B) -> Self {
        let mut pair = Self::pair(first, second);
        pair.reduce();
        pair
    }

    /// The first side.
    pub fn first(&self) -> &A {
        &self.first
    }

    /// The second side.
    pub fn second(&self) -> &B {
        &self.second
    }

    /// Takes the sides as they are, but for ⊥, which has one form.
    fn pair(first: A, second: B) -> Self {
        if first.is_bottom() || second.is_bottom() { Self::bottom() } else { Self { first, second } }
    }

    fn shares(sort: Sort) -> bool {
        Product::<A::Domain, B::Domain>::shares(sort)
    }

    fn reduce(&mut self) {
        let mut shared =
            if Product::<A::Domain, B::Domain>::shares_a_sort() { self.variables() } else { Vec::new() };
        shared.retain(|variable| Self::shares(variable.sort()));
        for _ in 0..ROUNDS {
            let mut is_stable = true;
            for &variable in &shared {
                is_stable &= !self.exchange(variable);
            }
            if is_stable {
                break;
            }
        }
        if self.is_bottom() {
            *self = Self::bottom();
        }
    }

    /// Lets a product of the two domains reduce one variable, and says whether a side learnt something.
    fn exchange(&mut self, variable: Variable) -> bool {
        if self.is_bottom() {
            return false;
        }
        let (only, mut domain) = (Variable::new(0, variable.sort()), Self::blank_domain());
        let before = self.map_variables(&|own| (own == variable).then_some(only));
        if domain.embed_element(&before).is_err() {
            *self = Self::bottom();
            return false;
        }
        let after = domain.element();
        learn(&mut self.first, &before.first, &after.first, variable)
            | learn(&mut self.second, &before.second, &after.second, variable)
    }
}

/// Gives `side` what `after` says of its only variable beyond `before`, and says whether that was anything.
fn learn<E: Element>(side: &mut E, before: &E, after: &E, variable: Variable) -> bool {
    if before.is_within(after) {
        return false;
    }
    let met = side.meet(&after.map_variables(&|own| (own.index() == 0).then_some(variable)));
    // An inexact meet may bring back points that were gone.
    met.is_within(side).then(|| *side = met).is_some()
}

impl<A: Element, B: Element> Lattice for ProductElement<A, B> {
    fn top() -> Self {
        Self { first: A::top(), second: B::top() }
    }

    fn bottom() -> Self {
        Self { first: A::bottom(), second: B::bottom() }
    }

    fn meet(&self, other: &Self) -> Self {
        Self::new(self.first.meet(&other.first), self.second.meet(&other.second))
    }

    fn join(&self, other: &Self) -> Self {
        Self { first: self.first.join(&other.first), second: self.second.join(&other.second) }
    }

    fn is_within(&self, other: &Self) -> bool {
        self.first.is_within(&other.first) && self.second.is_within(&other.second)
    }

    fn is_bottom(&self) -> bool {
        self.first.is_bottom() || self.second.is_bottom()
    }
}

impl<A: Element + Widen, B: Element + Widen> Widen for ProductElement<A, B> {
    fn widen(&self, next: &Self) -> Self {
        Self::pair(self.first.widen(&next.first), self.second.widen(&next.second))
    }

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        Self::pair(
            self.first.widen_with(&next.first, thresholds),
            self.second.widen_with(&next.second, thresholds),
        )
    }

    /// Narrows each side. They do not learn from each other here, since that could go on for ever.
    fn narrow(&self, next: &Self) -> Self {
        Self::pair(self.first.narrow(&next.first), self.second.narrow(&next.second))
    }
}

impl<A: Element, B: Element> Element for ProductElement<A, B> {
    type Domain = Product<A::Domain, B::Domain>;

    const MEET: Exactness = match (A::MEET, B::MEET) {
        (Exactness::Exact, Exactness::Exact) => Exactness::Exact,
        _ => Exactness::Sound,
    };

    fn blank_domain() -> Self::Domain {
        Product::new(A::blank_domain(), B::blank_domain()).with_rounds(ROUNDS)
    }

    fn variables(&self) -> Vec<Variable> {
        let mut variables = [self.first.variables(), self.second.variables()].concat();
        variables.sort();
        variables.dedup();
        variables
    }

    fn add_variable(&mut self, variable: Variable) {
        self.first.add_variable(variable);
        self.second.add_variable(variable);
    }

    fn map_variables(&self, map: &dyn Fn(Variable) -> Option<Variable>) -> Self {
        Self::pair(self.first.map_variables(map), self.second.map_variables(map))
    }

    fn describe(&self, name: &dyn Fn(Variable) -> String) -> String {
        match (self.is_bottom() || self.second == B::top(), self.first == A::top()) {
            (true, _) => self.first.describe(name),
            (_, true) => self.second.describe(name),
            _ => format!("{}; {}", self.first.describe(name), self.second.describe(name)),
        }
    }

    fn forget_variable(&mut self, variable: Variable) {
        self.first.forget_variable(variable);
        self.second.forget_variable(variable);
    }

    fn bounds(&self, variable: Variable) -> Hull {
        self.first.bounds(variable).meet(&self.second.bounds(variable))
    }

    fn assume_linear(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Option<Exactness> {
        let first = A::Domain::HOLDS_INTEGERS.then(|| self.first.assume_linear(sum, range)).flatten();
        let second = B::Domain::HOLDS_INTEGERS.then(|| self.second.assume_linear(sum, range)).flatten();
        self.reduce();
        if !Self::shares(Sort::Integer) {
            return first.max(second);
        }
        // An equation carries more than bounds from one variable to another, so each side needs its propagator.
        let is_bound = sum.len() == 1 || range.value().is_none();
        first.max(second).filter(|exactness| is_bound && *exactness == Exactness::Exact)
    }

    fn assign_linear(
        &mut self,
        target: Variable,
        sum: &[(Integer, Variable)],
        constant: &Integer,
    ) -> Option<Exactness> {
        match (A::Domain::HOLDS_INTEGERS, B::Domain::HOLDS_INTEGERS) {
            (true, true) => None,
            (true, false) => self.first.assign_linear(target, sum, constant),
            (false, _) => self.second.assign_linear(target, sum, constant),
        }
    }
}

impl<A: ElementDomain, B: ElementDomain> ElementDomain for Product<A, B> {
    type Element = ProductElement<A::Element, B::Element>;

    fn element(&self) -> Self::Element {
        ProductElement::pair(self.first().element(), self.second().element())
    }

    fn embed_element(&mut self, element: &Self::Element) -> Outcome {
        if element.is_bottom() {
            return Err(Failure);
        }
        let reserved = self.reserved();
        let element = element.map_variables(&|own| (!reserved.contains(&own.index())).then_some(own));
        element.variables().into_iter().for_each(|variable| self.declare(variable));
        self.tell_both(
            |first| first.embed_element(&element.first),
            |second| second.embed_element(&element.second),
        )
    }
}

impl<A: Element, B: Element> fmt::Display for ProductElement<A, B> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.describe(&|variable| format!("{variable:?}")))
    }
}

impl<A: fmt::Debug, B: fmt::Debug> fmt::Debug for ProductElement<A, B> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} ∩ {:?}", self.first, self.second)
    }
}
