//! A user's predicate as an atom of a tape, which is what lets it stand under any connective.
//!
//! Its truth comes from its entailment, else from its decomposition, else from enumerating its meaning. It is narrowed
//! through its decomposition if it has one, and by enumeration otherwise. Like every atom, it is false where an
//! operand is undefined.

use lattice_core::{Candidates, Failure, IntegerLattice, Lattice, Outcome, Value};

use super::program::{At, Invocation};
use super::registers::Registers;
use crate::Context;
use crate::propagators::predicate::{Enumeration, Interrupted};

impl<V: IntegerLattice, R: Value, S: Value> Registers<V, R, S> {
    fn candidates(&self, Invocation { call, operands, .. }: &Invocation) -> Candidates {
        let [integers, sets, reals] = call.split(operands);
        call.arrange(
            integers.iter().map(|at| self.integer(*at).members()).collect(),
            sets.iter().map(|at| self.set(*at).set_hull()).collect(),
            reals.iter().map(|at| self.real(*at).real_hull()).collect(),
        )
    }

    fn has_total_operands(&self, invocation: &Invocation) -> bool {
        invocation.operands.iter().all(|operand| self.is_total(*operand))
    }

    /// Says whether it finished before it was told to stop.
    pub(super) fn forward_predicate(
        &mut self,
        at: At,
        invocation: &Invocation,
        context: &mut Context,
    ) -> bool {
        let mut truth = invocation.decomposition.and_then(|parts| self.truth(parts));
        if truth.is_none() {
            let Ok(where_defined) =
                decide(invocation, &self.candidates(invocation), self.has_reals(), context)
            else {
                return false;
            };
            truth = where_defined.filter(|truth| !truth || self.has_total_operands(invocation));
        }
        self.states[at].truth = truth;
        true
    }

    pub(super) fn backward_predicate(
        &mut self,
        at: At,
        invocation: &Invocation,
        context: &mut Context,
    ) -> Outcome {
        let Some(truth) = self.truth(at) else { return Ok(()) };
        if let Some(parts) = invocation.decomposition {
            return self.demand_truth(parts, truth);
        }
        if !truth && !self.has_total_operands(invocation) {
            return Ok(());
        }
        let (Invocation { call, operands, .. }, mut left) = (invocation, self.candidates(invocation));
        // Beyond the budget, and after an interrupt, all that is learned is that the operands are defined.
        if let Some(enumeration) = Enumeration::new(call, &left, operands, call.predicate().budget())
            && let Ok(false) = enumeration.narrow(truth, &mut left, context)
        {
            return Err(Failure);
        }
        let ([integers, sets, _], (members, intervals, _)) = (call.split(operands), left.by_sort());
        for (at, members) in integers.iter().zip(members) {
            self.demand_integer(*at, &self.integer(*at).restrict(members))?;
        }
        sets.iter()
            .zip(intervals)
            .try_for_each(|(at, interval)| self.demand_set(*at, &self.set(*at).meet_set(interval)))
    }
}

/// Whether the predicate holds on all or on none of the points where its operands are defined.
fn decide(
    Invocation { call, operands, decomposition }: &Invocation,
    candidates: &Candidates,
    is_beside_reals: bool,
    context: &mut Context,
) -> Result<Option<bool>, Interrupted> {
    let (integers, sets, reals) = candidates.by_sort();
    if integers.iter().any(Lattice::is_bottom)
        || sets.iter().any(Lattice::is_bottom)
        || reals.iter().any(Lattice::is_bottom)
    {
        return Ok(Some(false));
    }
    context.spend_unknown_time();
    if let Some(truth) = call.entailment(candidates) {
        return Ok(Some(truth));
    }
    // A decomposition with reals in it may leave even fixed values open.
    let budget = if decomposition.is_some() { 1 } else { call.predicate().budget() };
    if let Some(enumeration) = Enumeration::new(call, candidates, operands, budget) {
        return enumeration.truth(context);
    }
    // A tape without reals notices by itself that fixed values were too large for the meaning.
    let are_fixed =
        || integers.iter().all(|members| members.count() == 1) && sets.iter().all(|set| set.is_point());
    if is_beside_reals && (reals.is_empty() || decomposition.is_none()) && are_fixed() {
        context.report_undecided();
    }
    Ok(None)
}
