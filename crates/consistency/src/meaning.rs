//! What a constraint means, as a predicate over values.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use lattice_core::{Domain, Formula, Model, Variable};
use pc::Pc;

use crate::check::Check;
use crate::oracle::program::Program;
use crate::oracle::value::Value;
use crate::predicate::Predicate;
use crate::session::{Posting, Subject};

/// The meaning of a constraint on `N` integers. Values are `i128`, so that two 64-bit ones multiply safely.
///
/// ```
/// use consistency::Meaning;
///
/// let divides = Meaning::new(|[x, y]| x != 0 && y % x == 0);
/// let sum = Meaning::equation(|[x, y, z]| x + y - z);
/// ```
#[derive(Clone)]
pub struct Meaning<const N: usize>(Predicate);

fn array<T: Copy, const N: usize>(items: &[T]) -> [T; N] {
    std::array::from_fn(|index| items[index])
}

impl<const N: usize> Meaning<N> {
    /// The constraint whose solutions are the values that satisfy `holds`.
    pub fn new(holds: impl Fn([i128; N]) -> bool + 'static) -> Self {
        Self(Predicate { arity: N, holds: Rc::new(move |values| holds(array(values))), relaxation: None })
    }

    /// What `formula` means by the definitions of its operators, as the [oracle](crate::oracle) evaluates them.
    ///
    /// ```
    /// use consistency::{Level, Meaning, Universe};
    /// use domains::{Bitset, Store};
    /// use lattice_core::global::all_different;
    ///
    /// let check = Meaning::<3>::of(all_different).posted_as::<Store<Bitset>>(all_different);
    /// check.assert_level(Level::Arc, &Universe::exhaustive([0..=1, 0..=1, 0..=2]));
    /// ```
    ///
    /// # Panics
    ///
    /// Panics if the formula is ill formed. A check reports a point on which the oracle is undecided as a panic.
    #[track_caller]
    pub fn of(formula: impl FnOnce([Variable; N]) -> Formula) -> Self {
        let mut model = Model::new();
        let formula = formula(array(&model.integers(N, ..)));
        model.post(&formula);
        model.check().unwrap_or_else(|error| panic!("the formula is ill formed: {error}"));
        let program = Program::new(formula.expression()).unwrap_or_else(|error| panic!("{error}"));
        let registers = RefCell::new(Vec::new());
        Self::new(move |values| {
            let truth = program.holds(&values.map(Value::Integer), &mut registers.borrow_mut());
            truth.unwrap_or_else(|error| panic!("{error}, at {values:?}"))
        })
    }

    /// The constraint `function = 0`, with that equation over the reals as its
    /// [relaxation](Self::with_relaxation).
    pub fn equation(function: impl Fn([i128; N]) -> i128 + Clone + 'static) -> Self {
        let side = function.clone();
        Self::new(move |values| function(values) == 0).with_relaxation(move |values| side(values).cmp(&0))
    }

    /// Says what the constraint means over the reals, which [`Level::BoundsR`](crate::Level::BoundsR) needs.
    ///
    /// The constraint must keep a continuous function within an interval, and `side` tells whether the function
    /// is below, in or above it at an integer point. A box has a real solution if it has a point inside, or
    /// one on each side. That finds every real support if the function takes its extremes at integer points,
    /// as sums, products of distinct variables, squares, |x|, min and max do.
    #[must_use]
    pub fn with_relaxation(self, side: impl Fn([i128; N]) -> Ordering + 'static) -> Self {
        Self(Predicate { relaxation: Some(Rc::new(move |values| side(array(values)))), ..self.0 })
    }

    /// Checks the propagators that `formula` compiles to on the domain `D`.
    pub fn posted_as<D: Domain + Default>(
        &self,
        formula: impl Fn([Variable; N]) -> Formula + 'static,
    ) -> Check {
        let posting = Posting::<D>::Formula(Box::new(move |variables| formula(array(variables))));
        Check::new(self.0.clone(), Rc::new(posting) as Rc<dyn Subject>)
    }

    /// Checks the constraints that `build` posts in a model that has the arguments. It may add variables of any
    /// sort that `D` holds, as a decomposition does; only the arguments are fixed and judged.
    pub fn modelled_as<D: Domain + Default>(
        &self,
        build: impl Fn(&mut Model, [Variable; N]) + 'static,
    ) -> Check {
        let posting = Posting::<D>::Model(Box::new(move |model, variables| build(model, array(variables))));
        Check::new(self.0.clone(), Rc::new(posting) as Rc<dyn Subject>)
    }

    /// Checks the propagators that `add` gives to a `Pc<D>` whose variables are already narrowed to the box.
    pub fn propagated_by<D: Domain + Default>(
        &self,
        add: impl Fn(&mut Pc<D>, [Variable; N]) + 'static,
    ) -> Check {
        let posting = Posting::<D>::Custom(Box::new(move |pc, variables| add(pc, array(variables))));
        Check::new(self.0.clone(), Rc::new(posting) as Rc<dyn Subject>)
    }
}

impl<const N: usize> fmt::Debug for Meaning<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Meaning<{N}>")
    }
}
