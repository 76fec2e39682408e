//! What a user says of a portfolio.

use std::fmt;

use lattice_core::Model;

use super::neighbourhood::Neighbourhood;
use super::standard;

/// A few tens of milliseconds. A problem that is solved by then has no need of a portfolio.
const FIRST_TURN: u64 = 1 << 22;

/// Searches that take turns with a solver's own, and get the more of the work the more they find.
///
/// Turns are measured in counts and not by the clock, so a run repeats. The answers stay what they are: only a search
/// that has covered the whole problem says that it is complete.
///
/// ```
/// use domains::{Bitset, Store};
/// use lattice_core::{Model, Term, global};
/// use search::{Ending, Guidance, Learning, Portfolio, Solver};
///
/// let mut model = Model::new();
/// let places = model.integers(6, 1..=6);
/// model.post(global::all_different(&places));
/// model.maximize(Term::linear((1..=6).zip(places)));
///
/// // This is what `treillis solve -f` does.
/// let mut solver = Solver::new(Store::<Bitset>::new(), &model)?;
/// solver.set_guidance(Guidance::Free);
/// solver.set_learning(Learning::Auto);
/// solver.set_portfolio(Portfolio::new(&model));
/// solver.solve()?;
/// assert_eq!((solver.objective(), solver.ending()), (Some(&91.into()), Some(Ending::Complete)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Portfolio {
    pub(super) neighbourhoods: Vec<Box<dyn Neighbourhood>>,
    pub(super) origin: Origin,
    pub(super) first_turn: u64,
}

/// Where a portfolio comes from, which decides its other members.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Standard,
    Empty,
    /// Nobody has set one, and the model asks for its neighbourhoods.
    Annotation,
}

impl Portfolio {
    /// Every member that Treillis has, with neighbourhoods that are made for `model` if that has an objective.
    pub fn new(model: &Model) -> Self {
        let mut neighbourhoods = Self::annotated(model).map_or(Vec::new(), |own| own.neighbourhoods);
        if model.goal().objective().is_some() {
            neighbourhoods.extend(standard::neighbourhoods(model));
        }
        Self { neighbourhoods, origin: Origin::Standard, first_turn: FIRST_TURN }
    }

    /// That of the model's own neighbourhoods, if it has any. They start soon after the first solution.
    pub(crate) fn annotated(model: &Model) -> Option<Self> {
        let own = &model.strategy().reconstructions;
        let empty = Self { origin: Origin::Annotation, first_turn: FIRST_TURN >> 8, ..Self::empty() };
        (!own.is_empty()).then(|| own.iter().cloned().fold(empty, Self::with_neighbourhood))
    }

    pub(crate) fn is_annotation(&self) -> bool {
        self.origin == Origin::Annotation
    }

    /// No member but the solver's own search, and the neighbourhoods that are added.
    pub fn empty() -> Self {
        Self { neighbourhoods: Vec::new(), origin: Origin::Empty, first_turn: FIRST_TURN }
    }

    /// Adds a neighbourhood. It competes with the others for the work, and has a size of its own.
    #[must_use]
    pub fn with_neighbourhood(mut self, neighbourhood: impl Neighbourhood) -> Self {
        self.neighbourhoods.push(Box::new(neighbourhood));
        self
    }

    /// Sets the length of the first turn, which is the solver's own, in [work](pc::Statistics::work). It is 2²² unless
    /// this is called. The next turns are an eighth as long, and later ones grow with the work that is done.
    #[must_use]
    pub fn with_first_turn(self, work: u64) -> Self {
        Self { first_turn: work, ..self }
    }
}

impl fmt::Debug for Portfolio {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Portfolio")
            .field("neighbourhoods", &self.neighbourhoods.len())
            .field("first_turn", &self.first_turn)
            .finish_non_exhaustive()
    }
}
