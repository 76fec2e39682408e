//! Equations that carry holes from one variable to another, on a lattice that holds holes.

use lattice_core::{
    Domain, Events, Hull, IntegerBinary, IntegerLattice, Lattice, Narrowing, Outcome, Reason, Variable,
};

use super::explanations::{applies, are_disjoint, misses};
use super::linear::guard_events;
use super::{Equation, Index, Literal, Operand, Summand, SupportMarks, members};
use crate::{Context, Cost, Propagator, Status};

/// `guard → target = source + offset`
pub(crate) struct Equal {
    pub(crate) target: Index,
    pub(crate) source: Index,
    pub(crate) offset: i64,
    pub(crate) guard: Option<Literal>,
}

fn moved<D: Domain>(domain: &D, variable: Variable, offset: i64) -> D::Integer {
    let element = domain.project(variable);
    match offset {
        0 => element.into_owned(),
        _ => D::Integer::forward_binary(
            IntegerBinary::Add,
            &element,
            &D::Integer::enclose(&Hull::point(offset)),
        ),
    }
}

impl<D: Domain> Propagator<D> for Equal {
    #[inline]
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        let required = self.guard.map_or(Some(true), |guard| guard.value(domain));
        if required == Some(false) {
            return Ok(Status::Entailed);
        }
        let (target, source, offset) = (self.target.into(), self.source.into(), self.offset);
        let low = domain.lower(target).max(domain.lower(source) + offset);
        let high = domain.upper(target).min(domain.upper(source) + offset);
        let shared = |domain: &D| domain.window(target, low) & domain.window(source, low - offset);
        if let (Some(guard), None) = (self.guard, required) {
            let possible = low <= high
                && (shared(domain) != 0
                    || high - low >= 64 && domain.project(target).overlaps(&moved(domain, source, offset)));
            if possible {
                return Ok(Status::Fixpoint);
            }
            (!guard).assert(domain)?;
            return Ok(Status::Entailed);
        }
        if high - low < 64 {
            let bits = !shared(domain);
            for (variable, offset) in [(target, 0), (source, offset)] {
                domain.narrow(variable, Narrowing::AtLeast(low - offset))?;
                domain.narrow(variable, Narrowing::AtMost(high - offset))?;
                domain.narrow(variable, Narrowing::WithoutAll { base: low - offset, bits })?;
            }
        } else {
            domain.embed(target, &moved(domain, source, offset))?;
            domain.embed(source, &moved(domain, target, -offset))?;
        }
        let fixed = |variable| domain.lower(variable) == domain.upper(variable);
        let equal = fixed(target) && fixed(source) && domain.lower(target) == domain.lower(source) + offset;
        Ok(if equal { Status::Entailed } else { Status::Fixpoint })
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        applies(self.guard, reason)
            && are_disjoint(
                Operand::Variable(self.target),
                Operand::Variable(self.source),
                self.offset,
                reason,
            )
    }

    fn events(&self, position: usize) -> Events {
        if position == 2 { guard_events(self.guard) } else { Events::ANY }
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}

/// `target = source + stride + offset`, where `stride` is any summand: a sum, or an index into a matrix.
///
/// Each value of the stride shifts the source's bits onto the target's, a word at a time.
pub(crate) struct TernarySum {
    /// The same equation as `source + stride − target = −offset`.
    bounds: Equation<[Summand; 3]>,
    marks: [SupportMarks; 2],
}

impl TernarySum {
    /// The spans of the three variables are at most [`SupportMarks::SPAN`].
    pub(crate) fn new(source: Summand, stride: Summand, target: Summand, total: i64) -> Self {
        Self {
            bounds: Equation { summands: [source, stride, target], total, guard: None },
            marks: Default::default(),
        }
    }
}

impl<D: Domain> Propagator<D> for TernarySum {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        if self.bounds.propagate(domain, context)? == Status::Entailed {
            return Ok(Status::Entailed);
        }
        context.record(domain)?;
        let [source, stride, target] = self.bounds.summands.map(Summand::variable);
        let (step, offset) = (self.bounds.summands[1].coefficient, -self.bounds.total);
        let [sources, targets] = &mut self.marks;
        let (low, high) = (domain.lower(source), domain.upper(source));
        sources.reset(low, high);
        targets.reset(domain.lower(target), domain.upper(target));
        for base in (domain.lower(stride)..=domain.upper(stride)).step_by(64) {
            let mut unsupported = domain.window(stride, base);
            context.spend((high - low) as usize + 64);
            for source_base in (low..=high).step_by(64) {
                let bits = domain.window(source, source_base);
                let mut supported = 0;
                for value in members(base, domain.window(stride, base)) {
                    let target_base = source_base + step * value + offset;
                    let shared = bits & domain.window(target, target_base);
                    if shared != 0 {
                        supported |= shared;
                        targets.mark_window(target_base, shared);
                        unsupported &= !(1 << (value - base));
                    }
                }
                if supported != 0 {
                    sources.mark_window(source_base, supported);
                }
            }
            domain.narrow(stride, Narrowing::WithoutAll { base, bits: unsupported })?;
        }
        sources.keep(domain, source)?;
        targets.keep(domain, target)?;
        Ok(Status::Fixpoint)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let Equation { summands: summands @ [source, stride, target], total, .. } = self.bounds;
        let (low, high) = (reason.lower(stride.variable()), reason.upper(stride.variable()));
        if misses(&summands, total, total, reason) {
            return true;
        }
        reason.add_state(stride.variable());
        (low..=high).all(|value| {
            let [source, target] = [source, target].map(|summand| Operand::Variable(summand.index));
            !reason.contains(stride.variable(), value)
                || are_disjoint(target, source, stride.coefficient * value - total, reason)
        })
    }
}
