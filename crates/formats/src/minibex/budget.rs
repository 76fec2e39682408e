//! Limits the terms and steps that unrolling loops, sums and functions may take.

use std::collections::HashMap;

use lattice_core::Expression;

use super::constant::Allowance;
use crate::error::ReadErrorKind;
use crate::limits::{EXPANDED_TERMS, EXPANSION_STEPS};

/// An error of evaluation. The machine adds the place of the instruction that raised it.
pub(super) struct Fault {
    pub(super) kind: ReadErrorKind,
    pub(super) cause: String,
}

pub(super) type Evaluated<T> = Result<T, Fault>;

#[cold]
pub(super) fn invalid(cause: impl Into<String>) -> Fault {
    Fault { kind: ReadErrorKind::Value, cause: cause.into() }
}

pub(super) struct Budget {
    terms: usize,
    steps: usize,
    /// One term for each fraction that is not a double, so that solvers know its uses to be the same number.
    pub(super) fractions: HashMap<(i64, i64), Expression>,
    pub(super) allowance: Allowance,
}

impl Budget {
    pub(super) fn new() -> Self {
        Self {
            terms: EXPANDED_TERMS,
            steps: EXPANSION_STEPS,
            fractions: HashMap::new(),
            allowance: Allowance::FULL,
        }
    }

    /// Grants what an instruction needs to run once on scalars, so that a long file is not refused as such.
    pub(super) fn grant(&mut self) {
        self.terms += 2;
        self.steps += 2;
    }

    pub(super) fn spend_terms(&mut self, count: usize) -> Evaluated<()> {
        self.terms = self.terms.checked_sub(count).ok_or_else(|| exceeded(EXPANDED_TERMS, "terms"))?;
        Ok(())
    }

    pub(super) fn spend_steps(&mut self, count: usize) -> Evaluated<()> {
        self.steps = self.steps.checked_sub(count).ok_or_else(|| exceeded(EXPANSION_STEPS, "steps"))?;
        Ok(())
    }
}

#[cold]
fn exceeded(limit: usize, unit: &str) -> Fault {
    let cause = format!("loops, sums, functions and arrays expand past the limit of {limit} {unit}");
    Fault { kind: ReadErrorKind::Limit, cause }
}
