//! The questions that a user asks of a model that has no solution.

use std::fmt;
use std::iter::FusedIterator;

use lattice_core::{Constraint, ConstraintTag, Formula, Model};
use search::{Limit, Limits};

use super::answers::{Conflict, Diagnosis, Progress, Repair};
use super::enumeration::Marco;
use super::groups::Roles;
use super::oracle::{Answer, Effort, Oracle, without};
use super::repair;
use super::shrinking::{Shrunk, minimize};
use super::subsets::{Observer, Solvers, Subsets};
use crate::dispatch::{Configuration, NamedDomain};
use crate::error::Error;
use crate::real_solver::RealSolver;

/// Finds the conflicts and the repairs of a model.
///
/// Declared domains always hold, and the objective is left out. At first each constraint is in question by itself.
///
/// ```
/// use treillis::conflicts::Explainer;
/// use treillis::prelude::*;
///
/// let mut model = Model::new();
/// let x = model.integer(0..=9);
/// let law = model.named("odd").post((x % 2).equals(1));
/// model.named("small").post(x.at_most(2));
/// model.named("not one").post(x.differs_from(1));
/// model.named("large").post(x.at_least(5));
///
/// let mut explainer = Explainer::new(&model, &Configuration::default()).with_background([law]);
/// let conflicts = explainer.conflicts().map(|conflict| conflict.map(|conflict| conflict.to_string()));
/// assert_eq!(conflicts.collect::<Result<Vec<_>, _>>()?, ["small, not one", "small, large"]);
/// assert_eq!(explainer.repair()?.expect("the law can be kept").to_string(), "small");
/// # Ok::<(), treillis::Error>(())
/// ```
pub struct Explainer<'a> {
    model: &'a Model,
    solvers: Solvers,
    roles: Roles,
    observer: Observer<'a>,
    limit: Option<Limit>,
}

impl NamedDomain {
    /// Like [`Explainer::new`], on this domain.
    pub fn explainer<'a>(&self, model: &'a Model, configuration: &Configuration) -> Explainer<'a> {
        let (domain, configuration) = (self.clone(), configuration.clone());
        let solvers = Solvers { domain, configuration, reals: None, limits: Limits::new() };
        Explainer { model, solvers, roles: Roles::default(), observer: Box::new(|_| {}), limit: None }
    }
}

impl<'a> Explainer<'a> {
    /// An explainer that solves subsets as `configuration` says, but always with free search.
    #[inline] // So that only a crate that calls it needs the ready-made solvers.
    pub fn new(model: &'a Model, configuration: &Configuration) -> Self {
        NamedDomain::from(configuration.domain).explainer(model, configuration)
    }

    /// Makes these constraints stand or fall together. The last word on a constraint counts, and a tag that the model
    /// lacks is passed over.
    #[must_use]
    pub fn with_group(
        mut self,
        name: impl Into<String>,
        tags: impl IntoIterator<Item = ConstraintTag>,
    ) -> Self {
        self.roles.add_group(name.into(), &mut tags.into_iter());
        self
    }

    /// Puts these constraints beyond question: they always hold, and no answer lists them.
    #[doc(alias = "hard")]
    #[must_use]
    pub fn with_background(mut self, tags: impl IntoIterator<Item = ConstraintTag>) -> Self {
        self.roles.add_background(&mut tags.into_iter());
        self
    }

    /// Makes one group of all the constraints that share a name, and background of those that have none. Constraints
    /// that are in a group or in the background already stay there.
    #[must_use]
    pub fn by_name(mut self) -> Self {
        self.roles.follow_names(self.model);
        self
    }

    /// Sets what it costs a [repair](Self::repair) to drop a constraint. A group costs the most that was set for one
    /// of its constraints, and 1 if nothing was.
    #[must_use]
    pub fn with_weight(mut self, tag: ConstraintTag, weight: u64) -> Self {
        self.roles.weights.insert(tag, weight);
        self
    }

    /// Limits the questions to come. Each question has the whole of the time. A limit on nodes holds for each subset,
    /// and leaves one that needs more undecided.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.solvers.limits = limits;
        self
    }

    /// Decides the subsets with the solver for real systems, which is stronger on them than any domain. A subset that
    /// is no such system still goes to the domain.
    #[must_use]
    pub fn with_real_solver(mut self, solver: RealSolver) -> Self {
        self.solvers.reals = Some(solver);
        self
    }

    /// Shows `observer` how the work stands, after each subset and now and then within one.
    #[must_use]
    pub fn with_observer(mut self, observer: impl FnMut(Progress<'_>) + 'a) -> Self {
        self.observer = Box::new(observer);
        self
    }

    /// Finds a solution, or a minimal conflict. When a limit strikes it gives the smallest conflict so far.
    ///
    /// # Errors
    ///
    /// Fails if the model is refused, or if whether it has a solution depends on numbers beyond the domain's. A subset
    /// of which that is so is left undecided.
    pub fn diagnose(&mut self) -> Result<Diagnosis, Error> {
        self.diagnose_with(None)
    }

    /// Finds a solution in which `wish` holds, or a minimal set of constraints that rules it out.
    ///
    /// ```
    /// use treillis::conflicts::{Diagnosis, Explainer};
    /// use treillis::prelude::*;
    ///
    /// let mut model = Model::new();
    /// let (x, y) = (model.integer(1..=4), model.integer(1..=4));
    /// model.named("order").post(x.less_than(y));
    /// model.named("not first").post(x.differs_from(1));
    ///
    /// let mut explainer = Explainer::new(&model, &Configuration::default());
    /// assert!(matches!(explainer.why_not(x.equals(4))?, Diagnosis::Conflict(set) if set.to_string() == "order"));
    /// assert!(matches!(explainer.why_not(x.equals(3))?, Diagnosis::Satisfiable(_)));
    /// # Ok::<(), treillis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`diagnose`](Self::diagnose), and if `wish` is ill formed or has a variable from elsewhere.
    pub fn why_not(&mut self, wish: impl Into<Formula>) -> Result<Diagnosis, Error> {
        self.diagnose_wish(wish.into())
    }

    fn diagnose_wish(&mut self, wish: Formula) -> Result<Diagnosis, Error> {
        let mut model = self.model.clone();
        model.post(wish);
        model.check()?;
        self.diagnose_with(model.constraints().last())
    }

    fn diagnose_with(&mut self, wish: Option<&Constraint>) -> Result<Diagnosis, Error> {
        self.model.check()?;
        let partition = self.roles.partition(self.model);
        let all: Vec<usize> = (0..partition.groups.len()).collect();
        let mut subsets = Subsets::new(self.model, wish, partition, &self.solvers, &mut self.observer);
        self.limit = None;
        match subsets.check(&all, Effort::Unlimited) {
            Answer::Satisfiable(Some(solution)) => Ok(Diagnosis::Satisfiable(solution)),
            Answer::Refuted(core) => {
                let shrunk = minimize(&mut subsets, core);
                self.limit = subsets.stopping_limit().filter(|_| !shrunk.is_minimal);
                Ok(Diagnosis::Conflict(conflict(&subsets, &shrunk)))
            }
            _ => {
                self.limit = subsets.stopping_limit();
                subsets.error.map_or(Ok(self.limit.map_or(Diagnosis::Undecided, Diagnosis::Stopped)), Err)
            }
        }
    }

    /// Finds the cheapest groups to drop so that the rest has a solution. Without weights, the rest is a largest set
    /// that can be kept. When a limit strikes it gives the cheapest repair so far.
    ///
    /// `None` if the background has no solution, or none that is proved, or if a [limit](Self::limit) struck before the
    /// first repair.
    ///
    /// # Errors
    ///
    /// Fails if it has no repair because the model is refused, or because of numbers beyond the domain's.
    pub fn repair(&mut self) -> Result<Option<Repair>, Error> {
        self.model.check()?;
        let partition = self.roles.partition(self.model);
        let weights: Vec<u64> = partition.groups.iter().map(|group| group.weight()).collect();
        let mut subsets = Subsets::new(self.model, None, partition, &self.solvers, &mut self.observer);
        let dropped = repair::cheapest(&mut subsets, &weights);
        self.limit =
            subsets.stopping_limit().filter(|_| dropped.as_ref().is_none_or(|best| !best.is_optimal));
        match (dropped, subsets.error) {
            (None, Some(error)) | (_, Some(error @ Error::Model(_))) => Err(error),
            (None, None) => Ok(None),
            (Some(dropped), _) => Ok(Some(Repair {
                kept: subsets.partition.groups_of(&without(0..weights.len(), &dropped.members)),
                dropped: subsets.partition.groups_of(&dropped.members),
                solution: dropped.solution,
                is_optimal: dropped.is_optimal,
            })),
        }
    }

    /// Starts to enumerate the minimal conflicts, of which there may be exponentially many.
    pub fn conflicts(&mut self) -> Conflicts<'_, 'a> {
        let partition = self.roles.partition(self.model);
        let mut subsets = Subsets::new(self.model, None, partition, &self.solvers, &mut self.observer);
        subsets.error = self.model.check().err().map(Error::from);
        self.limit = None;
        Conflicts { subsets, marco: Marco::default(), limit: &mut self.limit, is_over: false }
    }

    /// The limit that kept the last question from its full answer, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

impl fmt::Debug for Explainer<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Explainer").field("solvers", &self.solvers).finish_non_exhaustive()
    }
}

fn conflict(subsets: &Subsets<'_, '_>, shrunk: &Shrunk) -> Conflict {
    Conflict { groups: subsets.partition.groups_of(&shrunk.members), is_minimal: shrunk.is_minimal }
}

/// The minimal conflicts of a model, each once; see [`Explainer::conflicts`].
///
/// It ends with an error if the model is refused, or if a conflict may be missing because of numbers beyond the
/// domain's. Otherwise [`is_complete`](Self::is_complete) says whether it gave all.
#[must_use = "nothing is searched until it is iterated"]
pub struct Conflicts<'e, 'a> {
    subsets: Subsets<'e, 'a>,
    marco: Marco,
    limit: &'e mut Option<Limit>,
    is_over: bool,
}

impl Conflicts<'_, '_> {
    /// Whether it has ended with no limit struck and no subset undecided, so that it gave just the minimal conflicts.
    pub fn is_complete(&self) -> bool {
        self.marco.is_complete()
    }
}

impl Iterator for Conflicts<'_, '_> {
    type Item = Result<Conflict, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_over {
            return None;
        }
        let (count, is_refused) =
            (self.subsets.partition.groups.len(), matches!(self.subsets.error, Some(Error::Model(_))));
        if !is_refused && let Some(shrunk) = self.marco.next(&mut self.subsets, count) {
            return Some(Ok(conflict(&self.subsets, &shrunk)));
        }
        self.is_over = true;
        if self.is_complete() {
            return None;
        }
        *self.limit = self.subsets.stopping_limit();
        self.subsets.error.take().map(Err)
    }
}

impl FusedIterator for Conflicts<'_, '_> {}

impl fmt::Debug for Conflicts<'_, '_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Conflicts").field("is_complete", &self.is_complete()).finish_non_exhaustive()
    }
}
