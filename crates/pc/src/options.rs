//! Choices about how formulas become propagators.

use contractors::Tolerance;
use lattice_core::View;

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
    /// A real variable is narrowed only if it loses at least this share of its width, since a fixpoint on the
    /// reals may otherwise be approached for ever. By default a thousandth.
    pub real_progress: Tolerance,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            view: View::Lattice,
            disequality: Disequality::default(),
            multiplication: Multiplication::default(),
            form: Form::default(),
            real_progress: Tolerance::new(1e-3),
        }
    }
}
