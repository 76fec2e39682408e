//! The model of some of another's constraints.

use lattice_core::{
    Assigned, Constraint, Declaration, Expression, Goal, IntegerSet, Model, RealInterval, Solution, Sort,
    Variable,
};

/// The variables of a model, from which submodels are made.
pub(super) struct Skeleton {
    /// With no constraint, objective or meta-search.
    model: Model,
    /// The variables that a submodel has even if no constraint names them, as their declarations may have no value.
    suspect: Vec<Variable>,
}

/// Whether a submodel leaves out the variables that its constraints do not name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Compaction {
    Never,
    /// Where they are the most. The advice on search goes with them.
    IfWorthwhile,
    Always,
}

/// The variables that a submodel has kept, in its order. `None` stands for all.
pub(super) struct Kept(Option<Vec<Variable>>);

impl Skeleton {
    pub(super) fn new(model: &Model) -> Self {
        let mut model = model.clone();
        model.take_constraints();
        model.set_goal(Goal::Satisfy);
        model.strategy_mut().on_restart.clear();
        let is_suspect = |declaration: &Declaration| match declaration {
            Declaration::Integer(values) => values.is_empty(),
            // Bounds that are no doubles may cross within the doubles around them.
            Declaration::Real(range) => range.is_empty() || range.low().next_up().next_up() >= range.high(),
            _ => false,
        };
        let suspect = model.declarations().filter(|(_, declaration)| is_suspect(declaration));
        Self { suspect: suspect.map(|(variable, _)| variable).collect(), model }
    }

    pub(super) fn variable_count(&self) -> usize {
        self.model.declarations().len()
    }

    pub(super) fn has_reals(&self) -> bool {
        has_reals(&self.model)
    }

    /// The submodel on all the variables.
    pub(super) fn with<'a>(&self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Model {
        let mut model = self.model.clone();
        constraints.into_iter().for_each(|constraint| model.put_constraint(constraint.clone()));
        model
    }

    pub(super) fn submodel(&self, constraints: &[&Constraint], compaction: Compaction) -> (Model, Kept) {
        let Some(kept) = self.variables_to_keep(constraints, compaction) else {
            return (self.with(constraints.iter().copied()), Kept(None));
        };
        let mut model = Model::new();
        let copies: Vec<Variable> = kept.iter().map(|old| redeclare(*old, &self.model, &mut model)).collect();
        for constraint in constraints {
            let copy = |old| copies[kept.partition_point(|other| *other < old)].into();
            let mut renamed = Constraint::clone(constraint);
            renamed.formula = constraint.formula.expression().substitute(copy).into();
            model.put_constraint(renamed);
        }
        (model, Kept(Some(kept)))
    }

    fn variables_to_keep(
        &self,
        constraints: &[&Constraint],
        compaction: Compaction,
    ) -> Option<Vec<Variable>> {
        let count = self.variable_count();
        let most = match compaction {
            Compaction::Never => return None,
            Compaction::IfWorthwhile => count / 2,
            Compaction::Always => count,
        };
        let (mut kept, mut is_kept) = (Vec::new(), vec![false; count]);
        let mut keep = |variable: Variable| {
            kept.extend((!std::mem::replace(&mut is_kept[variable.index()], true)).then_some(variable));
            kept.len()
        };
        let mut size = self.suspect.iter().fold(0, |_, variable| keep(*variable));
        for constraint in constraints {
            constraint.formula.expression().fold(|part, _| {
                if let Expression::Variable(variable) = part {
                    size = keep(*variable);
                }
            });
            if size > most {
                return None;
            }
        }
        kept.sort_unstable();
        Some(kept)
    }

    /// A solution of a submodel, with any value for each variable that was left out.
    pub(super) fn complete(&self, solution: Solution, kept: &Kept) -> Solution {
        let Some(kept) = &kept.0 else { return solution };
        let mut given = kept.iter().zip(solution).peekable();
        let value = |(variable, declaration)| match given.next_if(|(own, _)| **own == variable) {
            Some((_, value)) => value,
            None => any_value(declaration),
        };
        self.model.declarations().map(value).collect::<Solution>().belonging_to(self.model.scope())
    }
}

pub(super) fn has_reals(model: &Model) -> bool {
    model.scope().sorts().any(|sort| sort == Sort::Real)
}

/// Declares in `target` what `variable` is in `source`.
pub(super) fn redeclare(variable: Variable, source: &Model, target: &mut Model) -> Variable {
    match (source.real_bounds(variable), source.declaration(variable)) {
        (Some([low, high]), _) => target.real_between(low.clone(), high.clone()),
        (None, Some(declaration)) => target.declare(declaration.clone()),
        // A checked model has no such variable, and this one makes the target fail its check.
        (None, None) => variable,
    }
}

fn any_value(declaration: &Declaration) -> Assigned {
    match declaration {
        Declaration::Integer(values) => {
            let mut ends = values.ranges().iter().flat_map(|range| [range.low(), range.high()]);
            Assigned::Integer(ends.find_map(|end| end.finite()).cloned().unwrap_or_default())
        }
        Declaration::Real(range) => {
            // The ends themselves may lie just outside bounds that are no doubles.
            let inside = if range.contains(0.0) { 0.0 } else { range.midpoint() };
            Assigned::Real(RealInterval::new(inside, inside).unwrap_or(*range))
        }
        _ => Assigned::Set(IntegerSet::default()),
    }
}
