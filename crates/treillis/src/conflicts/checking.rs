//! The oracle on the constraints of a model, which spares fresh solves where it can.
//!
//! A large subset that is refuted is first cut down to a core, by assuming its members. If that leaves it large and its
//! refutation is short, its parts can be glanced at. If the refutation is long and no member is a global, the further
//! checks are made under assumptions, on one solver that learns.

use std::time::Instant;

use search::Learning;

use super::assuming::{Assuming, Glance, is_plain};
use super::oracle::{Answer, Effort, Oracle};
use super::subsets::{Budget, LEAST_BUDGET, Refutation, Searched, Solvers, Subsets};

/// A subset of no more members is not worth the search for a core.
const SMALL: usize = 24;

/// After a refutation with this many failures, what is learned is worth more than presolve.
const MANY_FAILURES: u64 = 100;

/// A glance may take this many nodes more than twice the refutation that it repeats.
const SPARE_NODES: u64 = 32;

impl Subsets<'_, '_> {
    /// A solver that holds the background, under which members can be assumed.
    fn assuming(&self, subset: &[usize], learning: Learning) -> Option<Assuming> {
        let Solvers { domain, configuration, .. } = &self.solvers;
        let [whole, background] =
            [subset, &[]].map(|members| self.skeleton.with(self.constraints_of(members)));
        Some(Assuming::new(
            domain.solver_of(&whole, &background, configuration).ok()?,
            learning,
            subset.len(),
        ))
    }

    fn assume(
        &self,
        assuming: &mut Assuming,
        subset: &[usize],
        nodes: u64,
        effort: Effort,
    ) -> Option<Answer> {
        let constraints = |member: usize| {
            self.partition.positions[member].iter().map(|position| self.constraints[*position])
        };
        let limits = self.limits_within(self.budget(effort)).with_nodes(nodes);
        assuming.check(subset, &|member| constraints(member).collect(), limits)
    }

    /// A core of a subset that was refuted by a search with these counts. If that search was long, the solver is kept
    /// for the checks to come, with what it has learned.
    fn core(&mut self, subset: &[usize], refutation: Refutation) -> Option<Vec<usize>> {
        let may_learn = refutation.nodes > 1 && self.solvers.configuration.learning != Learning::Off;
        let is_kept = may_learn && refutation.failures >= MANY_FAILURES && self.suits_selectors(subset);
        if !is_kept && (subset.len() <= SMALL || (refutation.nodes > 1 && !may_learn)) {
            return None;
        }
        // Without learning, a core comes from propagation alone, so there is no point in any search.
        let (learning, nodes) =
            if may_learn { (Learning::On, self.nodes(Effort::Round(1))) } else { (Learning::Off, 1) };
        let mut assuming = self.assuming(subset, learning)?;
        let Answer::Refuted(core) = self.assume(&mut assuming, subset, nodes, Effort::Round(1))? else {
            return None;
        };
        self.kept = is_kept.then_some(assuming);
        Some(core)
    }

    /// Whether the members lose no strength under selectors, and a solution needs no proof.
    fn suits_selectors(&self, subset: &[usize]) -> bool {
        let mut positions = subset.iter().flat_map(|member| &self.partition.positions[*member]);
        !self.skeleton.has_reals() && positions.all(|position| is_plain(self.constraints[*position]))
    }

    /// As many nodes as the failures of a budget may take.
    fn nodes(&self, effort: Effort) -> u64 {
        let branch = (self.skeleton.variable_count() + self.partition.groups.len()) as u64;
        self.budget(effort)
            .map_or(u64::MAX, |budget| budget.failures.saturating_add(branch).saturating_mul(4))
    }

    /// Asks the solver that was kept, which is given up once it does not answer.
    fn check_incrementally(&mut self, subset: &[usize], effort: Effort) -> Option<Answer> {
        let mut assuming = self.kept.take().filter(|_| effort != Effort::Unlimited)?;
        if assuming.is_too_large_for(subset) {
            assuming = self.assuming(subset, Learning::On)?;
        }
        let answer = self.assume(&mut assuming, subset, self.nodes(effort), effort)?;
        (self.kept, self.checks) = (Some(assuming), self.checks + 1);
        Some(answer)
    }

    /// A cheap way to repeat the refutation of a large subset, if there is one.
    fn prepare_glance(&self, subset: &[usize], refutation: Refutation) -> Option<Glance> {
        if subset.len() <= SMALL || self.kept.is_some() || self.solvers.reals.is_some() {
            return None;
        } else if refutation.nodes <= 1 {
            return Some(Glance::Root);
        }
        // The first search finds out which variables fail, and the second starts with them.
        let mut assuming = self.assuming(subset, Learning::Off)?;
        let first = refutation.nodes.saturating_mul(4).saturating_add(self.nodes(Effort::Round(0)) / 4);
        self.assume(&mut assuming, subset, first, Effort::Round(1))?;
        self.assume(&mut assuming, subset, self.skeleton.variable_count() as u64 / 4, Effort::Round(0))?;
        let nodes = 2 * assuming.nodes() + SPARE_NODES;
        Some(Glance::Focused { assuming, nodes })
    }

    fn glance_at(&mut self, subset: &[usize]) -> Answer {
        let Some(Glance::Focused { mut assuming, nodes }) =
            self.glance.take_if(|glance| !matches!(glance, Glance::Root))
        else {
            return self.check_afresh(subset, Effort::Glance);
        };
        let answer = self.assume(&mut assuming, subset, nodes, Effort::Glance);
        (self.glance, self.checks) = (Some(Glance::Focused { assuming, nodes }), self.checks + 1);
        answer.unwrap_or(Answer::TooHard)
    }

    fn check_afresh(&mut self, subset: &[usize], effort: Effort) -> Answer {
        let started = Instant::now();
        match self.search(subset, effort) {
            Searched::Refuted(refutation) if effort == Effort::Unlimited => {
                self.record(subset);
                let failures = refutation.failures.saturating_mul(2).max(LEAST_BUDGET.failures);
                self.budget = Some(Budget { failures, time: LEAST_BUDGET.time.max(4 * started.elapsed()) });
                let core = self.core(subset, refutation);
                self.glance = self.prepare_glance(core.as_deref().unwrap_or(subset), refutation);
                Answer::Refuted(core.unwrap_or_else(|| subset.to_vec()))
            }
            Searched::Refuted(_) => Answer::Refuted(subset.to_vec()),
            Searched::Otherwise(answer) => answer,
        }
    }

    fn record(&mut self, refuted: &[usize]) {
        self.refuted = Some(refuted.to_vec());
        self.report();
    }
}

impl Oracle for Subsets<'_, '_> {
    fn check(&mut self, subset: &[usize], effort: Effort) -> Answer {
        if self.is_stopped() {
            return Answer::Stopped;
        }
        let answer = match effort {
            Effort::Glance => self.glance_at(subset),
            _ => {
                self.check_incrementally(subset, effort).unwrap_or_else(|| self.check_afresh(subset, effort))
            }
        };
        match &answer {
            Answer::Refuted(core) => self.record(core),
            _ => self.report(),
        }
        answer
    }

    fn can_glance(&self) -> bool {
        self.glance.is_some()
    }

    fn is_stopped(&self) -> bool {
        self.interrupt.is_due()
    }
}
