//! Choices about how formulas become propagators.

use contractors::Tolerance;
use lattice_core::View;

use crate::companion::Companion;

/// How `=` and `≠` are propagated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Disequality {
    /// By one propagator: a meet for `=`, and for `≠` the removal of a fixed side's value from the other.
    #[default]
    Dedicated,
    /// `a = b` as `a − b ⊑ [0, 0]`, and `a ≠ b` as `a − b ⊑ [1, ∞) ∨ a − b ⊑ (−∞, −1]`.
    Decomposed,
}

/// How products are propagated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Multiplication {
    /// Forward, backward, and then by a search for supports.
    #[default]
    Exact,
    /// Forward and backward only.
    Arithmetic,
}

/// Whether common shapes of formula get tighter code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// Linear sums, clauses, elements and single operators over bounded variables do.
    #[default]
    #[doc(alias = "specialised")]
    Flat,
    /// Every formula runs as a tape of `t ⊑ u` under its connectives. That is slower, and reaches the same
    /// fixpoint but for global constraints and two cases on hulls: a computed index, and a reified equation that
    /// fails by divisibility alone.
    General,
}

/// How disjunctions are propagated.
///
/// ```
/// use domains::{Bitset, Store};
/// use lattice_core::{Domain, Model, Terms};
/// use pc::{Disjunction, Options, Pc};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=9), model.integer(4..=5));
/// model.post((x + 2).at_most(y) | (y + 3).at_most(x));
///
/// let mut options = Options::default();
/// options.disjunction = Disjunction::Constructive;
/// let mut pc = Pc::with_options(Store::<Bitset>::new(), &model, options)?;
/// pc.propagate()?;
/// assert_eq!(*pc.project(x), Bitset::from([0, 1, 2, 3, 7, 8, 9]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Disjunction {
    /// A side is propagated once all the others are refuted.
    #[default]
    Waiting,
    /// Each side is also propagated in turn with all other constraints, and the domain is narrowed to the join of
    /// the results. Implications and equivalences count as disjunctions, and so do those within a side.
    Constructive,
}

/// Which values are tried one by one at each fixpoint, and removed if their propagation fails.
///
/// Either choice shaves the bounds of a real, and tries each undecided member of a set in it and out of it.
///
/// ```
/// use domains::{Interval, Store};
/// use lattice_core::{Domain, Model, Terms};
/// use pc::{Options, Pc, Probing};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=10), model.integer(0..=10));
/// model.post((x + y).equals(10) & (x - y).equals(2));
///
/// let mut options = Options::default();
/// options.probing = Probing::Shaving;
/// let mut pc = Pc::with_options(Store::<Interval>::new(), &model, options)?;
/// pc.propagate()?;
/// assert_eq!((pc.fixed(x), pc.fixed(y)), (Some(6), Some(4)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Probing {
    /// None.
    #[default]
    Off,
    /// The finite bounds of each variable.
    #[doc(alias = "3B")]
    Shaving,
    /// The bounds, and every value of an integer that has at most 1,024, as far as the lattice can hold their loss.
    #[doc(alias = "SAC")]
    Singleton,
}

/// How a user's [`Predicate`](lattice_core::Predicate) is propagated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Predicates {
    /// By its propagator. One that has none runs as its decomposition.
    #[default]
    Propagator,
    /// By its decomposition. One that has none is enumerated.
    Decomposition,
}

/// The options of a [`Pc`](crate::Pc). Start from the default and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The view for arithmetic in constraints that name none; by default the lattice. `=`, `≠`, membership and
    /// element between variables use the lattice unless their constraint asks for the hull.
    pub view: View,
    /// How `=` and `≠` are propagated.
    pub disequality: Disequality,
    /// How products are propagated.
    pub multiplication: Multiplication,
    /// Whether common shapes get tighter code.
    pub form: Form,
    /// How a user's predicates are propagated.
    pub predicates: Predicates,
    /// A real variable is narrowed only if it loses at least this share of its width, since a fixpoint on the
    /// reals may otherwise be approached for ever. By default a thousandth.
    pub real_progress: Tolerance,
    /// How disjunctions are propagated.
    pub disjunction: Disjunction,
    /// Which values are tried at each fixpoint.
    pub probing: Probing,
    /// A domain that gets the linear relaxation and is consulted at fixpoints. By default there is none.
    pub companion: Option<Companion>,
}

impl Options {
    /// The options for a completion within a propagator, which leaves probing and the companion to the one around it.
    pub(crate) fn without_probes(&self) -> Self {
        Self { disjunction: Disjunction::Waiting, probing: Probing::Off, companion: None, ..self.clone() }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            view: View::Lattice,
            disequality: Disequality::default(),
            multiplication: Multiplication::default(),
            form: Form::default(),
            predicates: Predicates::default(),
            real_progress: Tolerance::new(1e-3),
            disjunction: Disjunction::default(),
            probing: Probing::default(),
            companion: None,
        }
    }
}
