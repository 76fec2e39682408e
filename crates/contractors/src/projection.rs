//! The interval projection of a constraint: a function of one variable, with intervals for the others.

use lattice_core::{RealBinary, RealInterval};

use super::contractor::interval;
use super::outermost::Test;
use super::system::{Condition, Step, System};
use super::{Effort, derivative};

/// How the constraint Newton method encloses a projection on an interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extension {
    /// Evaluates the expression as it is written. Best on wide intervals.
    #[default]
    Natural,
    /// `f(m) + f′(X)·(X − m)`, which is tighter on narrow intervals. Where the function is not continuous or
    /// its slope is unbounded, the natural extension stands in.
    MeanValue,
}

/// Storage that projections reuse.
#[derive(Clone, Debug, Default)]
pub(super) struct Workspace {
    values: Vec<RealInterval>,
    slopes: Vec<RealInterval>,
    /// The steps that depend on the variable. Only these are evaluated again.
    dependent: Vec<usize>,
}

pub(super) struct Projection<'a, 'b> {
    steps: &'a [Step],
    condition: &'a Condition,
    variable: usize,
    /// `None` for plain bisection.
    newton: Option<Extension>,
    /// Whether the steps that do not depend on the variable are defined throughout.
    rest_is_continuous: bool,
    workspace: &'a mut Workspace,
    effort: &'a mut Effort<'b>,
}

impl<'a, 'b> Projection<'a, 'b> {
    pub(super) fn new(
        system: &'a System,
        condition: &'a Condition,
        (sides, variable): (&[RealInterval], usize),
        newton: Option<Extension>,
        workspace: &'a mut Workspace,
        effort: &'a mut Effort<'b>,
    ) -> Self {
        let steps = system.steps();
        let Workspace { values, slopes, dependent } = workspace;
        values.resize(steps.len(), RealInterval::ENTIRE);
        slopes.resize(steps.len(), RealInterval::ZERO);
        dependent.clear();
        for &side in condition.variables() {
            (values[side], slopes[side]) = (sides[side], RealInterval::from_i64((side == variable).into()));
        }
        let mut rest_is_continuous = true;
        for &position in condition.operations() {
            let step = steps[position];
            if step.arguments().any(|argument| slopes[argument] != RealInterval::ZERO) {
                slopes[position] = RealInterval::ENTIRE;
                dependent.push(position);
            } else {
                (values[position], slopes[position]) = (step.forward(values), RealInterval::ZERO);
                rest_is_continuous &= step.is_continuous(values);
            }
        }
        effort.spend(condition.tape.len());
        Self { steps, condition, variable, newton, rest_is_continuous, workspace, effort }
    }

    fn evaluate(&mut self, piece: RealInterval) -> RealInterval {
        let Workspace { values, dependent, .. } = self.workspace;
        values[self.variable] = piece;
        for &position in dependent.iter() {
            values[position] = self.steps[position].forward(values);
        }
        self.effort.spend(dependent.len() + 1);
        values[self.condition.root]
    }

    /// The derivative on the piece that was last evaluated, by forward automatic differentiation.
    /// `None` where the mean-value theorem does not apply.
    fn differentiate(&mut self) -> Option<RealInterval> {
        let Workspace { values, slopes, dependent } = self.workspace;
        self.effort.spend(3 * dependent.len());
        for &position in dependent.iter() {
            let (step, value) = (self.steps[position], values[position]);
            slopes[position] = match step {
                _ if !step.is_continuous(values) => return None,
                Step::Unary(operator, x) => derivative::unary(operator, values[x], value) * slopes[x],
                Step::Binary(operator, x, y) => {
                    let [left, right] = derivative::binary(operator, values[x], values[y], value);
                    left * slopes[x] + right * slopes[y]
                }
                Step::Variable | Step::Constant(_) => slopes[position],
            };
        }
        Some(slopes[self.condition.root]).filter(|slope| self.rest_is_continuous && slope.is_bounded())
    }

    fn may_hold(&self, value: RealInterval) -> bool {
        !value.intersection(self.condition.relation.range()).is_empty()
    }

    /// One Newton step towards the values that satisfy the relation. It does not look for a zero: the
    /// outermost solution of an inequality may be the edge of a function's domain instead.
    fn newton_step(&mut self, piece: RealInterval) -> Option<RealInterval> {
        let slope = piece.is_bounded().then(|| self.differentiate())??;
        let centre = interval(piece.midpoint(), piece.midpoint());
        let wanted = self.condition.relation.range() - self.evaluate(centre);
        let (offsets, _) = RealBinary::Multiply.backward(wanted, piece - centre, slope);
        Some(piece.intersection(centre + offsets))
    }
}

impl Test for Projection<'_, '_> {
    fn narrow(&mut self, piece: RealInterval) -> RealInterval {
        let natural = self.evaluate(piece);
        let if_possible = if self.may_hold(natural) { piece } else { RealInterval::EMPTY };
        match self.newton {
            Some(Extension::Natural) if !if_possible.is_empty() => {
                let narrowed = self.newton_step(piece).unwrap_or(piece);
                let is_new = narrowed != piece && !narrowed.is_empty();
                if is_new && !self.accepts(narrowed) { RealInterval::EMPTY } else { narrowed }
            }
            // The Newton step is empty exactly if the mean-value extension misses the relation.
            Some(Extension::MeanValue) if !natural.is_empty() => {
                self.newton_step(piece).unwrap_or(if_possible)
            }
            _ => if_possible,
        }
    }

    fn converges(&self) -> bool {
        self.newton.is_some()
    }

    fn accepts(&mut self, piece: RealInterval) -> bool {
        if self.newton == Some(Extension::MeanValue) {
            return !self.narrow(piece).is_empty();
        }
        let value = self.evaluate(piece);
        self.may_hold(value)
    }

    fn is_interrupted(&mut self) -> bool {
        self.effort.is_interrupted()
    }
}
