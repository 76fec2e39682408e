//! Posting linear constraints.

use lattice_core::{Outcome, Precision};

use super::Compiler;
use super::shape::{Comparison, Summands, is_offset};
use crate::engine::{Builtin, ListId, Watch, order};
use crate::propagators::specialised::{
    BarredValues, Disequation, Equal, Equation, Inequality, LONG, Literal, LongDisequation, LongSum,
    PseudoBoolean, Summand, SupportMarks, TernarySum,
};

/// With this many Boolean summands, keeping their sum costs less than recomputing it.
const MANY_BOOLEANS: usize = 3;

/// The variable with coefficient 1 and the one with −1.
fn by_sign(summands: &[Summand]) -> (Summand, Summand) {
    if summands[0].coefficient > 0 { (summands[0], summands[1]) } else { (summands[1], summands[0]) }
}

impl Compiler<'_> {
    fn width(&self, summand: Summand) -> i64 {
        self.pc.words().upper(summand.variable()) - self.pc.words().lower(summand.variable())
    }

    /// An open variable in 0..1 whose coefficient fits in a watch.
    fn is_counted(&self, summand: &Summand) -> bool {
        let domain = self.pc.words();
        (domain.lower(summand.variable()), domain.upper(summand.variable())) == (0, 1)
            && u32::try_from(summand.coefficient.abs()).is_ok()
    }

    fn has_many_booleans(&self, summands: &[Summand]) -> bool {
        summands.iter().filter(|summand| self.is_counted(summand)).count() >= MANY_BOOLEANS
    }

    /// Three summands as a source, a stride and a target, if two of them can be the first and the last.
    pub(super) fn as_shifted(&self, summands: &[Summand]) -> Option<[Summand; 3]> {
        let &[a, b, c] = summands else { return None };
        let orders = [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]];
        let fits = |[source, _, target]: &[Summand; 3]| is_offset(&[*source, *target]);
        let work =
            |[source, stride, _]: &[Summand; 3]| (self.width(*source) / 64 + 1) * (self.width(*stride) + 1);
        let small = summands.iter().all(|summand| self.width(*summand) < SupportMarks::SPAN);
        small.then(|| {
            orders.into_iter().filter(fits).min_by_key(work).filter(|order| work(order) <= 1 << 16)
        })?
    }

    /// One direction of `other ≠ own + offset`.
    fn differ(&mut self, own: Summand, other: Summand, offset: i64) {
        let is_small =
            self.width(own).max(self.width(other)) < BarredValues::SPAN && offset.abs() <= i32::MAX.into();
        let (own, other) = (own.index, other.index);
        let (list, watch) = match self.precision {
            Precision::Exact => (ListId::fixed(own), Watch::Differ(other, offset)),
            Precision::Convex if is_small => {
                let gaps = *self.gaps.entry(other).or_insert_with(|| {
                    let gaps = BarredValues::new(self.pc.parts().context);
                    self.pc.watch(ListId::bounds(other), Watch::Skip(gaps));
                    gaps
                });
                (ListId::fixed(own), Watch::Bar(other, gaps, offset as i32))
            }
            Precision::Convex => (ListId::bounds(own), Watch::Apart(other, offset)),
            _ => (ListId::any(own), Watch::Apart(other, offset)),
        };
        self.pc.watch(list, watch);
    }

    pub(super) fn linear(
        &mut self,
        guard: Option<Literal>,
        summands: Summands,
        comparison: Comparison,
        constant: i64,
    ) -> Outcome {
        let variables = summands.iter().map(|summand| summand.variable()).chain(guard.map(Literal::variable));
        let open = summands.iter().all(|summand| self.width(*summand) > 0);
        let body = match comparison {
            Comparison::AtMost => return self.inequality(guard, summands, constant),
            Comparison::NotEqual if guard.is_none() && open && is_offset(&summands) => {
                let (plus, minus) = by_sign(&summands);
                self.differ(minus, plus, constant);
                self.differ(plus, minus, -constant);
                return Ok(());
            }
            Comparison::NotEqual => {
                let whole = Disequation { summands: summands[..].into(), total: constant, guard };
                if summands.len() < LONG { whole.into() } else { Builtin::from(LongDisequation::new(whole)) }
            }
            Comparison::Equal if self.carries_holes() && is_offset(&summands) => {
                let (plus, minus) = by_sign(&summands);
                let (target, source) = (plus.index, minus.index);
                let body = Equal { target, source, offset: constant, guard }.into();
                self.pc.install(
                    body,
                    [target.into(), source.into()].into_iter().chain(guard.map(Literal::variable)),
                );
                return Ok(());
            }
            Comparison::Equal => match self.as_shifted(&summands).filter(|_| !self.by_hull()) {
                Some(order) => {
                    let sign = order[0].coefficient;
                    let [source, stride, target] =
                        order.map(|summand| if sign > 0 { summand } else { summand.negated() });
                    Builtin::from(TernarySum::new(source, stride, target, sign * constant))
                }
                None if self.has_many_booleans(&summands) || (guard.is_none() && is_offset(&summands)) => {
                    self.inequality(
                        guard,
                        summands.iter().map(|summand| summand.negated()).collect(),
                        -constant,
                    )?;
                    return self.inequality(guard, summands.clone(), constant);
                }
                None => match summands[..] {
                    [a, b] => Equation { summands: [a, b], total: constant, guard }.into(),
                    [a, b, c] => Equation { summands: [a, b, c], total: constant, guard }.into(),
                    _ if summands.len() >= LONG => {
                        Builtin::from(LongSum::equation(&summands, constant, guard, self.pc.parts().context))
                    }
                    _ => Equation { summands: Box::from(&summands[..]), total: constant, guard }.into(),
                },
            },
        };
        self.pc.install(body, variables);
        Ok(())
    }

    fn inequality(&mut self, guard: Option<Literal>, mut summands: Summands, mut bound: i64) -> Outcome {
        let excess = summands.iter().map(|summand| summand.bounds(self.pc.words()).1).sum::<i64>() - bound;
        if excess <= 0 {
            return Ok(());
        }
        if let (Some(guard), true, Ok(offset)) = (guard, is_offset(&summands), i32::try_from(bound))
            && offset != i32::MIN
            && guard.value(self.pc.words()).is_none()
        {
            let (plus, minus) = by_sign(&summands);
            if self.pc.words().lower(plus.variable()) - bound > self.pc.words().upper(minus.variable()) {
                return (!guard).assert(self.pc.parts().domain);
            }
            self.pc.watch(ListId::lower(plus.index), Watch::RaiseIf(guard, minus.index, -offset));
            self.pc.watch(ListId::upper(minus.index), Watch::LowerIf(guard, plus.index, offset));
            self.pc.watch(ListId::of(guard), Watch::Order(plus.index, minus.index, -offset));
            return Ok(());
        }
        // A guard is one more summand, just heavy enough that the inequality holds whenever it is false.
        if let Some(guard) = guard {
            let summand = Summand { coefficient: excess, index: guard.index() };
            summands.push(if guard.is_positive() { summand } else { summand.negated() });
            bound += if guard.is_positive() { excess } else { 0 };
        }
        if is_offset(&summands) {
            let (plus, minus) = by_sign(&summands);
            self.pc.watch(ListId::lower(plus.index), Watch::Raise(minus.index, -bound));
            self.pc.watch(ListId::upper(minus.index), Watch::Lower(plus.index, bound));
            return order(self.pc.parts().domain, plus.variable(), minus.variable(), -bound);
        }
        if summands.len() >= LONG
            && summands.iter().filter(|summand| !self.is_counted(summand)).count() >= LONG
        {
            let body = Builtin::from(LongSum::inequality(&summands, bound, self.pc.parts().context));
            self.pc.install(body, summands.iter().map(|summand| summand.variable()));
            return Ok(());
        }
        if self.has_many_booleans(&summands) {
            // If any one summand at its least is enough, the sum is a clause.
            let is_enough =
                |summand: &Summand| self.is_counted(summand) && summand.coefficient.abs() >= excess;
            if summands.iter().all(is_enough) {
                let least = |summand: &Summand| Literal::new(summand.index, summand.coefficient < 0);
                return self.clause(summands.iter().map(least).collect());
            }
            self.counting(&summands, bound);
            return Ok(());
        }
        let body = match summands[..] {
            [a, b, c] => Inequality { summands: [a, b, c], bound }.into(),
            _ => Inequality { summands: Box::from(&summands[..]), bound }.into(),
        };
        self.pc.install(body, summands.iter().map(|summand| summand.variable()));
        Ok(())
    }

    fn counting(&mut self, summands: &[Summand], mut bound: i64) {
        let (booleans, integers): (Vec<Summand>, Vec<Summand>) =
            summands.iter().partition(|summand| self.is_counted(summand));
        // c·b with c < 0 is c + |c|·¬b.
        bound -= booleans.iter().map(|summand| summand.coefficient.min(0)).sum::<i64>();
        let weigh = |summand: &Summand| {
            (summand.coefficient.unsigned_abs() as u32, Literal::new(summand.index, summand.coefficient > 0))
        };
        let counting = PseudoBoolean::new(
            booleans.iter().map(weigh).collect(),
            integers[..].into(),
            bound,
            self.pc.parts().context,
        );
        let margin = counting.margin();
        let propagator = self
            .pc
            .install(counting.into(), integers.iter().chain(&booleans).map(|summand| summand.variable()));
        for (weight, literal) in booleans.iter().map(weigh) {
            self.pc.watch(ListId::of(literal), Watch::TakeSlack { propagator, margin, weight });
        }
    }
}
