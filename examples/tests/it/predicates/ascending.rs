//! The predicate of these tests, `ascending(gap, xs)`: each term is at least `gap` above the one before.

use std::ops::ControlFlow;

use treillis::Event;
use treillis::consistency::oracle::Oracle;
use treillis::prelude::*;

pub(super) fn by_meaning() -> Predicate {
    Predicate::new("ascending", [Parameter::INTEGER.constant(), Parameter::INTEGER.array()], |values| {
        values.integers(1).windows(2).all(|pair| pair[0] + i128::from(values.constant(0)) <= pair[1])
    })
}

pub(super) fn decomposed(predicate: Predicate) -> Predicate {
    predicate.with_decomposition(|terms| {
        Formula::all(
            terms.integers(1).windows(2).map(|pair| (&pair[0] + terms.constant(0)).at_most(&pair[1])),
        )
    })
}

pub(super) fn with_entailment(predicate: Predicate) -> Predicate {
    predicate.with_entailment(|candidates| {
        let (gap, mut pairs) = (candidates.constant(0), candidates.integers(1).windows(2));
        if pairs.clone().any(|pair| pair[0].lower().saturating_add(gap) > pair[1].upper()) {
            return Some(false);
        }
        pairs.all(|pair| pair[0].upper().saturating_add(gap) <= pair[1].lower()).then_some(true)
    })
}

/// It looks only at the terms that it was told of, and keeps which in a reversible cell. So it goes wrong if it misses
/// a notification, or runs on a wider domain than it started on.
pub(super) struct Ascending {
    gap: i64,
    terms: Vec<Variable>,
    changed: Reversible,
}

impl Ascending {
    pub(super) fn new(arguments: &Arguments<Variable>) -> Self {
        Self::with_gap(arguments.constant(0), arguments)
    }

    pub(super) fn with_gap(gap: i64, arguments: &Arguments<Variable>) -> Self {
        let terms = arguments.integers(1).to_vec();
        assert!((1..terms.len()).all(|at| !terms[..at].contains(&terms[at])), "a variable is repeated");
        Self { gap, terms, changed: Reversible::default() }
    }
}

impl<D: Domain> Propagator<D> for Ascending {
    fn start(&mut self, _: &D, context: &mut Context) {
        self.changed = context.reversible(-1);
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, _: &D, context: &mut Context) -> bool {
        context.set(self.changed, context.get(self.changed) | 1 << position);
        true
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let changed = context.get(self.changed);
        context.set(self.changed, 0);
        for (_, pair) in self.terms.windows(2).enumerate().filter(|(at, _)| changed >> at & 3 != 0) {
            if domain.lower(pair[0]) > i64::MIN {
                domain.narrow(pair[1], Narrowing::AtLeast(domain.lower(pair[0]) + self.gap))?;
            }
            if domain.upper(pair[1]) < i64::MAX {
                domain.narrow(pair[0], Narrowing::AtMost(domain.upper(pair[1]) - self.gap))?;
            }
        }
        Ok(Status::Open)
    }
}

/// It never prunes, and never fails.
pub(super) struct Idle;

impl<D: Domain> Propagator<D> for Idle {
    fn propagate(&mut self, _: &mut D, _: &mut Context) -> Outcome<Status> {
        Ok(Status::Fixpoint)
    }
}

pub(super) fn sorted(solutions: impl IntoIterator<Item = Solution>) -> Vec<String> {
    let mut texts: Vec<String> = solutions.into_iter().map(|solution| format!("{solution:?}")).collect();
    texts.sort();
    texts
}

pub(super) fn by_oracle(model: &Model) -> Vec<String> {
    sorted(Oracle::new(model).unwrap().solutions().unwrap())
}

pub(super) fn solved_on<D: Domain + Default>(model: &Model) -> Vec<String> {
    sorted(Solver::new(D::default(), model).unwrap().solutions().map(Result::unwrap))
}

pub(super) const READY_MADE: [DomainChoice; 5] = [
    DomainChoice::Auto,
    DomainChoice::Interval,
    DomainChoice::Bitset,
    DomainChoice::BigInt,
    DomainChoice::Octagon,
];

/// With presolve.
pub(super) fn solved_by(domain: DomainChoice, model: &Model) -> Result<Vec<String>, treillis::Error> {
    let mut configuration = Configuration::default();
    configuration.domain = domain;
    solved_with(&configuration, model)
}

pub(super) fn solved_with(
    configuration: &Configuration,
    model: &Model,
) -> Result<Vec<String>, treillis::Error> {
    let mut found = Vec::new();
    treillis::solve(model.clone(), configuration, &Limits::new(), |event| {
        if let Event::Solution(solution, _) = event {
            found.push(solution);
        }
        ControlFlow::Continue(())
    })?;
    Ok(sorted(found))
}
