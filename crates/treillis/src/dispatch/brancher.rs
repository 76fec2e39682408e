//! A user's way to branch, under a name and for any domain.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use lattice_core::{Domain, Hull, Model, Variable};
use pc::Pc;
use search::Decision;

use super::erased::{Erased, Remaining};

/// What a [`NamedBrancher`] sees of a node that is propagated, on whichever domain.
#[derive(Clone, Copy)]
pub struct Node<'a>(pub(super) &'a dyn Erased);

impl<'a> Node<'a> {
    /// The bounds of an integer variable.
    pub fn hull(&self, variable: Variable) -> Hull {
        self.0.bounds(variable)
    }

    /// How many values an integer variable has left, up to `u64::MAX`.
    pub fn count(&self, variable: Variable) -> u64 {
        self.0.size(variable)
    }

    /// What is left of a variable of any sort.
    pub fn remaining(&self, variable: Variable) -> Remaining {
        self.0.remaining(variable)
    }

    /// The propagators themselves, if their domain is `D`. Through it a brancher reads a lattice of its own, or
    /// calls a [`Brancher<D>`](search::Brancher).
    pub fn pc<D: Domain>(&self) -> Option<&'a Pc<D>> {
        (self.0 as &dyn Any).downcast_ref()
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Node").finish_non_exhaustive()
    }
}

pub(super) type Decide = Box<dyn FnMut(Node<'_>) -> Option<Decision>>;

/// A way to branch that works on every domain, and that a [`Catalogue`](crate::Catalogue) offers by its name.
///
/// ```
/// use std::ops::ControlFlow;
/// use treillis::prelude::*;
/// use treillis::{Event, NamedBrancher, Node};
///
/// let highest = NamedBrancher::new("highest", "The greatest value first", |model| {
///     let variables: Vec<Variable> = model.scope().variables().collect();
///     move |node: Node<'_>| {
///         let open = *variables.iter().find(|x| node.count(**x) > 1)?;
///         Some(Decision::Narrow(open, Narrowing::Exactly(node.hull(open).upper())))
///     }
/// });
///
/// let mut model = Model::new();
/// let x = model.integer(0..=9);
/// let (mut configuration, mut first) = (Configuration::default(), None);
/// configuration.brancher = Some(highest);
/// treillis::solve(model, &configuration, &Limits::new().with_solutions(1), |event| {
///     if let Event::Solution(solution, _) = event {
///         first = solution.value(x);
///     }
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(first, Some(9));
/// # Ok::<(), treillis::Error>(())
/// ```
#[derive(Clone)]
pub struct NamedBrancher {
    name: String,
    description: String,
    make: Arc<dyn Fn(&Model) -> Decide + Send + Sync>,
}

impl NamedBrancher {
    /// `make` is called for each solver, and so for each thread, with the model that it searches. Presolve has kept the
    /// variables of that model, and fixed those that it eliminated. What `make` returns decides at each node, as a
    /// [`Brancher`](search::Brancher) does.
    pub fn new<B: FnMut(Node<'_>) -> Option<Decision> + 'static>(
        name: impl Into<String>,
        description: impl Into<String>,
        make: impl Fn(&Model) -> B + Send + Sync + 'static,
    ) -> Self {
        let make = Arc::new(move |model: &Model| Box::new(make(model)) as Decide);
        Self { name: name.into(), description: description.into(), make }
    }

    /// The word that selects it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One line for a list of choices.
    pub fn description(&self) -> &str {
        &self.description
    }

    pub(super) fn on(&self, model: &Model) -> Decide {
        (self.make)(model)
    }
}

/// Closures cannot be compared, so a brancher equals only its clones.
impl PartialEq for NamedBrancher {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.make, &other.make)
    }
}

// It is never changed, and all that a search changes is made for that search.
impl UnwindSafe for NamedBrancher {}
impl RefUnwindSafe for NamedBrancher {}

impl fmt::Debug for NamedBrancher {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("NamedBrancher").field("name", &self.name).finish_non_exhaustive()
    }
}
