//! The states of a domain as values, which form a lattice.

use std::fmt::Display;

use crate::{Domain, Hull, Integer, IntegerLattice, Lattice, Model, Outcome, Sort, Variable};

/// How close the result of an operation is known to be to the set of points that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exactness {
    /// It holds every point. It may be better than that, but nothing shows it.
    Sound,
    /// It is the least element that holds every point.
    Best,
    /// It holds every point and no other.
    Exact,
}

/// A set of assignments to variables, as a value: the state of a [`Domain`] without its trail.
///
/// An element speaks of all variables at once, and one that it has not met is free. So any two elements can be
/// compared and joined. Variables are told apart by their index, so take them all from one [`Model`].
///
/// The order, meet and join are those of [`Lattice`], and widening is that of [`Widen`](crate::Widen). Every element
/// gets its guards and assignments from the trait `Transfer` of the crate `treillis-pc`.
///
/// | Ability | Items | Without them |
/// |---|---|---|
/// | Be loaded, listed, renamed and printed | [`Domain`](Self::Domain), [`blank_domain`](Self::blank_domain), [`variables`](Self::variables), [`add_variable`](Self::add_variable), [`map_variables`](Self::map_variables), [`describe`](Self::describe) | (required) |
/// | Say how precise it is | [`MEET`](Self::MEET), [`JOIN`](Self::JOIN), [`FORGET`](Self::FORGET) | They are only sound |
/// | Do linear cases itself | [`assume_linear`](Self::assume_linear), [`assign_linear`](Self::assign_linear) | Propagators do them |
/// | Answer quickly | [`forget_variable`](Self::forget_variable), [`rename_variable`](Self::rename_variable), [`bounds`](Self::bounds) | The same answers come from the required methods |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the element of a domain",
    note = "the elements of a domain `D` are `<D as ElementDomain>::Element`; for a value lattice `V`, use `StoreElement<V>`"
)]
pub trait Element: Lattice + Display {
    /// The domain on which propagators narrow such an element.
    type Domain: ElementDomain<Element = Self>;

    /// How close [`meet`](Lattice::meet) always is to the intersection.
    const MEET: Exactness = Exactness::Sound;

    /// How close [`join`](Lattice::join) always is to the union.
    const JOIN: Exactness = Exactness::Sound;

    /// How close [`forget_variable`](Self::forget_variable) always is to existential quantification.
    const FORGET: Exactness = Exactness::Sound;

    /// That domain with no variable.
    fn blank_domain() -> Self::Domain;

    /// The variables that the element has met, in the order of their indices. Every other is free.
    fn variables(&self) -> Vec<Variable>;

    /// Adds a variable about which nothing is known. The points stay the same, and so does a variable that is
    /// there already. ⊥ takes no variable, and no element takes one of a sort that its domain lacks.
    fn add_variable(&mut self, variable: Variable);

    /// Renames all variables at once, and forgets those for which `map` gives `None`.
    ///
    /// `map` must keep the sort of each variable, and give no two of them one name.
    #[must_use]
    fn map_variables(&self, map: &dyn Fn(Variable) -> Option<Variable>) -> Self;

    /// The text of the element with these names for its variables. `Display` gives it with `x0`, `x1` and so on.
    fn describe(&self, name: &dyn Fn(Variable) -> String) -> String;

    /// The text of the element with the names that its variables have in `model`.
    fn describe_in(&self, model: &Model) -> String {
        self.describe(&|variable| model.name(variable).map_or_else(|| format!("{variable:?}"), Into::into))
    }

    /// Frees `variable`, and keeps what followed through it about the others.
    fn forget_variable(&mut self, variable: Variable) {
        *self = self.map_variables(&|own| (own != variable).then_some(own));
    }

    /// Moves what is known of `from` to `to`. What was known of `to` is forgotten, and `from` becomes free.
    ///
    /// # Panics
    ///
    /// Panics if the two are of different sorts.
    fn rename_variable(&mut self, from: Variable, to: Variable) {
        assert!(from.sort() == to.sort(), "{from:?} cannot be renamed to {to:?}, which is of another sort");
        *self = self.map_variables(&|own| if own == from { Some(to) } else { (own != to).then_some(own) });
    }

    /// A range that holds every value of an integer variable. It is empty on ⊥.
    fn bounds(&self, variable: Variable) -> Hull {
        if self.is_bottom() {
            return Hull::bottom();
        } else if variable.sort() != Sort::Integer || !Self::Domain::holds(Sort::Integer) {
            return Hull::top();
        }
        let (only, mut domain) = (Variable::new(0, Sort::Integer), Self::blank_domain());
        domain.declare(only);
        match domain.embed_element(&self.map_variables(&|own| (own == variable).then_some(only))) {
            Ok(()) => domain.project(only).hull(),
            Err(_) => Hull::bottom(),
        }
    }

    /// Keeps the points at which a weighted sum of distinct integer variables lies in `range`.
    ///
    /// An answer says that propagators would add nothing. After `None` they run, and the element may have been
    /// narrowed or not. No coefficient is zero, and the domain holds integers.
    fn assume_linear(&mut self, _sum: &[(Integer, Variable)], _range: &Hull) -> Option<Exactness> {
        None
    }

    /// The assignment `target := sum + constant`, for such a sum. After `None` propagators do it, and the element
    /// must be as it was.
    fn assign_linear(
        &mut self,
        _target: Variable,
        _sum: &[(Integer, Variable)],
        _constant: &Integer,
    ) -> Option<Exactness> {
        None
    }
}

/// A domain that can give its state as an [`Element`], and take one back.
///
/// Declaring a variable a second time must do such a domain no harm.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot give its state as an element",
    note = "implement `ElementDomain`: `element` and `embed_element`"
)]
pub trait ElementDomain: Domain {
    /// The lattice of its states.
    type Element: Element;

    /// An element that holds every assignment that the domain allows.
    fn element(&self) -> Self::Element;

    /// Meets the state with `element`, as far as the domain can hold that, and declares the variables that it lacks.
    /// [`restore`](Domain::restore) takes this back like any other narrowing.
    ///
    /// # Errors
    ///
    /// Fails if no assignment is left, as when the element is ⊥.
    fn embed_element(&mut self, element: &Self::Element) -> Outcome;
}
