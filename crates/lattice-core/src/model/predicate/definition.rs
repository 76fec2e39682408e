//! [`Predicate`]: a name, parameters and a meaning, and what else its author knows.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::arguments::{Candidates, Values};
use super::parameter::Parameter;

/// About a tenth of a millisecond for a meaning of a few operations.
const BUDGET: u64 = 1 << 14;

/// A constraint of your own. [`apply`](Self::apply) makes a formula of it, which goes wherever any other does.
///
/// The meaning alone is enough: a solver then propagates by enumeration. A
/// [decomposition](Self::with_decomposition), [entailment](Self::with_entailment) or a propagator
/// (`treillis::prelude::Propagated`) makes it faster.
///
/// ```
/// use lattice_core::{Model, Parameter, Predicate};
///
/// let increasing = Predicate::new("increasing", [Parameter::INTEGER.array()], |values| values.integers(0).is_sorted());
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(0..=9), model.integer(0..=9));
/// model.post(increasing.apply(([x, y],)) | !increasing.apply(([x + 2, y * 2],)));
/// assert!(model.check().is_ok());
/// ```
///
/// A predicate equals its clones and nothing else, so two of one name are never taken for each other.
#[doc(alias = "custom", alias = "user")]
#[derive(Clone)]
pub struct Predicate(pub(super) Arc<Definition>);

type Function<A, T> = Arc<dyn Fn(&A) -> T + Send + Sync>;

#[derive(Clone)]
pub(super) struct Definition {
    name: Arc<str>,
    version: u64,
    parameters: Vec<Parameter>,
    pub(super) meaning: Function<Values, bool>,
    pub(super) entailment: Option<Function<Candidates, Option<bool>>>,
    budget: u64,
    attachments: Vec<Arc<dyn Any + Send + Sync>>,
}

// Its functions are pure, so a panic in one leaves nothing half changed.
impl UnwindSafe for Definition {}
impl RefUnwindSafe for Definition {}

impl Predicate {
    /// The constraint that holds where all its arguments are defined and `meaning` is true of their values.
    ///
    /// `meaning` must depend on the values alone, and must answer for any values, since a domain may hold more than
    /// a variable was declared with.
    pub fn new(
        name: &str,
        parameters: impl IntoIterator<Item = Parameter>,
        meaning: impl Fn(&Values) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(Definition {
            name: name.into(),
            version: 0,
            parameters: parameters.into_iter().collect(),
            meaning: Arc::new(meaning),
            entailment: None,
            budget: BUDGET,
            attachments: Vec::new(),
        }))
    }

    fn changed(mut self, change: impl FnOnce(&mut Definition)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }

    /// The same constraint under another name, such as that of a FlatZinc predicate which it is to replace.
    #[must_use]
    pub fn with_name(self, name: &str) -> Self {
        self.changed(|definition| definition.name = name.into())
    }

    /// Changes the [digest](crate::Model::digest) of every model that has it, so that checkpoints of another version
    /// are refused. The default is 0. Raise it when the meaning changes: a digest can only sample a meaning.
    #[must_use]
    pub fn with_version(self, version: u64) -> Self {
        self.changed(|definition| definition.version = version)
    }

    /// Sets the most combinations of values that a solver enumerates, which is 16,384 by default. Within that the
    /// constraint is arc consistent, as far as the lattice can hold that. Fixed values are checked under any budget.
    #[must_use]
    pub fn with_budget(self, combinations: u64) -> Self {
        self.changed(|definition| definition.budget = combinations.max(1))
    }

    /// Adds a test that decides the constraint before its arguments are fixed. It gives `Some(true)` only if every
    /// combination of the candidates satisfies the meaning, and `Some(false)` only if none does.
    #[must_use]
    pub fn with_entailment(self, test: impl Fn(&Candidates) -> Option<bool> + Send + Sync + 'static) -> Self {
        self.changed(|definition| definition.entailment = Some(Arc::new(test)))
    }

    /// Stores a value for a solver to find by its type. This is how a predicate carries propagators, of which a model
    /// knows nothing.
    #[must_use]
    pub fn with_attachment(self, attachment: impl Any + Send + Sync) -> Self {
        self.changed(|definition| definition.attachments.push(Arc::new(attachment)))
    }

    /// The last value of type `T` that was [attached](Self::with_attachment).
    pub fn attachment<T: Any>(&self) -> Option<&T> {
        self.0.attachments.iter().rev().find_map(|attachment| attachment.downcast_ref())
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The types of its arguments.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    /// See [`with_version`](Self::with_version).
    pub fn version(&self) -> u64 {
        self.0.version
    }

    /// See [`with_budget`](Self::with_budget).
    pub fn budget(&self) -> u64 {
        self.0.budget
    }

    /// Whether it was given [entailment](Self::with_entailment).
    pub fn has_entailment(&self) -> bool {
        self.0.entailment.is_some()
    }
}

impl PartialEq for Predicate {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
