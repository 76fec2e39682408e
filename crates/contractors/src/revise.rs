//! The forward and backward passes over the tape that HC4 and the decomposition share.

use lattice_core::{Failure, Outcome, RealInterval, RealUnion};

use super::Cut;
use super::system::{Condition, Step, System};

/// The intervals of all steps, and the widest gap that was seen in each variable.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub(super) values: Vec<RealInterval>,
    gaps: Vec<(f64, f64)>,
}

impl State {
    pub(super) fn load(&mut self, system: &System, sides: &[RealInterval]) -> Outcome {
        system.load(sides, &mut self.values);
        self.gaps.clear();
        self.gaps.resize(sides.len(), (0.0, 0.0));
        super::contractor::require_non_empty(sides)
    }

    pub(super) fn store(&self, sides: &mut [RealInterval]) {
        sides.copy_from_slice(&self.values[..sides.len()]);
    }

    pub(super) fn meet(&mut self, position: usize, value: RealInterval) -> Outcome {
        self.values[position] = self.values[position].intersection(value);
        if self.values[position].is_empty() { Err(Failure) } else { Ok(()) }
    }

    fn meet_union(&mut self, position: usize, union: RealUnion) -> Outcome {
        if let (Some(gap), Some(widest)) = (union.gap(), self.gaps.get_mut(position)) {
            let side = self.values[position];
            if gap.1 - gap.0 > widest.1 - widest.0 || !side.contains(widest.0) || !side.contains(widest.1) {
                *widest = gap;
            }
        }
        self.meet(position, union.intersection(self.values[position]).hull())
    }

    /// Narrows the arguments of a step by its inverse functions.
    pub(super) fn backward(&mut self, step: Step, position: usize) -> Outcome {
        let result = self.values[position];
        match step {
            Step::Variable | Step::Constant(_) => Ok(()),
            Step::Unary(operator, x) => self.meet_union(x, operator.backward_union(result, self.values[x])),
            Step::Binary(operator, x, y) => {
                let (left, right) = operator.backward_union(result, self.values[x], self.values[y]);
                self.meet_union(x, left)?;
                self.meet_union(y, right)
            }
        }
    }

    /// HC4-revise. The steps for which `is_kept` holds start from their present value, the others afresh.
    pub(super) fn revise(
        &mut self,
        system: &System,
        condition: &Condition,
        is_kept: impl Fn(usize) -> bool,
    ) -> Outcome {
        for &position in condition.operations() {
            if !is_kept(position) {
                self.values[position] = RealInterval::ENTIRE;
            }
            self.meet(position, system.steps()[position].forward(&self.values))?;
        }
        self.meet(condition.root, condition.relation.range())?;
        condition
            .operations()
            .iter()
            .rev()
            .try_for_each(|&position| self.backward(system.steps()[position], position))
    }

    /// A cut around the gap that takes the largest share of its side.
    pub(super) fn cut_at_gap(&self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        let wide = self.gaps.iter().enumerate().filter(|&(side, _)| sides[side].width() >= precision);
        let cuts = wide.filter_map(|(side, &gap)| {
            Some(((gap.1 - gap.0) / sides[side].width(), Cut::around_gap(sides, side, gap)?))
        });
        cuts.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cut)| cut)
    }
}
