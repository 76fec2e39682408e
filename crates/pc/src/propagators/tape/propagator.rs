//! A tape as a propagator: it loads the variables from a domain, runs its passes, and stores what they narrowed.

use std::any::TypeId;
use std::marker::PhantomData;

use lattice_core::{
    Domain, Expression, Failure, Hull, IntegerLattice, Outcome, RealInterval, SetInterval, Sort, Value,
    Variable,
};

use super::passes::{Passes, Requirement};
use super::products::Products;
use super::program::Program;
use super::registers::Registers;
use crate::view::LatticeView;
use crate::{Context, Cost, Options, Propagator, Status};

/// How many more pairs of passes a run may make for its products, before other propagators get a turn.
const PASSES: usize = 64;

/// How often in one fixpoint a tape may narrow reals without progress on their bounds. The ends of a gap in a
/// union of intervals can creep as bounds do, and only the lattice could tell by how much.
const INNER_NARROWINGS: u32 = 64;

/// Whether `V` is one of the plain intervals, through which every domain exchanges reals and sets.
pub(crate) fn is_plain<V: Value>() -> bool {
    [TypeId::of::<RealInterval>(), TypeId::of::<SetInterval>()].contains(&TypeId::of::<V>())
}

/// A formula that sees integers through the view `L`, reals in the lattice `R` and sets in the lattice `S`.
pub(crate) struct Tape<D: Domain, L: LatticeView<D>, R = RealInterval, S = SetInterval> {
    passes: Passes<L::Value, R, S>,
    /// The latest fixpoint with an inner narrowing of a real, and how many it has had.
    inner_narrowings: (u32, u32),
    domain: PhantomData<fn(&D)>,
}

impl<D: Domain, L: LatticeView<D>, R: Value, S: Value> Tape<D, L, R, S> {
    pub(crate) fn new(root: &Expression, requirement: Requirement<L::Value>, options: &Options) -> Self {
        let program = match requirement {
            Requirement::True => Program::of_formula(root, options.disequality),
            _ => Program::of_term(root, options.disequality),
        };
        let (registers, products) =
            (Registers::new(&program), Products::new(&program, options.multiplication));
        Self {
            passes: Passes { program, registers, products, requirement },
            inner_narrowings: (0, 0),
            domain: PhantomData,
        }
    }

    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.passes.program.variables.iter().map(|(variable, _)| *variable).collect()
    }

    fn read_real(domain: &D, context: &Context, variable: Variable) -> R {
        let own = if is_plain::<R>() { None } else { domain.project_value(variable) };
        own.unwrap_or_else(R::top).meet_real(context.kept.project_real(domain, variable))
    }

    fn read_set(domain: &D, context: &Context, variable: Variable) -> S {
        let interval = context.kept.project_set(domain, variable);
        match (&interval as &dyn std::any::Any).downcast_ref::<S>() {
            Some(plain) => plain.clone(),
            None => domain.project_value(variable).unwrap_or_else(S::top).meet_set(&interval),
        }
    }

    /// Loads the variables and runs a forward pass. Says whether it finished before it was told to stop.
    fn forward(&mut self, domain: &D, context: &mut Context) -> bool {
        let Passes { program, registers, .. } = &mut self.passes;
        for &(variable, at) in &program.variables {
            match variable.sort() {
                Sort::Real if D::holds(Sort::Real) => {
                    registers.set_real(at, Self::read_real(domain, context, variable), true);
                }
                Sort::Set if D::holds(Sort::Set) => {
                    registers.set_set(at, Self::read_set(domain, context, variable), true);
                }
                _ => registers.set_integer(at, L::read(domain, &context.kept, variable).into_owned(), true),
            }
        }
        self.passes.forward(context)
    }

    /// Runs a backward pass and stores the variables that it narrowed.
    fn backward(&mut self, domain: &mut D, context: &mut Context) -> Outcome {
        self.passes.backward(context)?;
        for position in (0..self.passes.program.variables.len()).rev() {
            let ((variable, at), registers) =
                (self.passes.program.variables[position], &self.passes.registers);
            match variable.sort() {
                _ if !registers.states[at].demanded => {}
                Sort::Real if D::holds(Sort::Real) => {
                    self.write_real(domain, context, variable, &registers.real(at).clone())?;
                }
                Sort::Set if D::holds(Sort::Set) => {
                    if !is_plain::<S>() {
                        domain.embed_value(variable, registers.set(at))?;
                    }
                    context.embed_set(domain, variable, &registers.set(at).set_hull())?;
                }
                _ => L::write(domain, variable, registers.integer(at))?,
            }
        }
        Ok(())
    }

    /// Bounds that creep would wake propagators for ever, so a narrowing that gains little is dropped.
    fn write_real(
        &mut self,
        domain: &mut D,
        context: &mut Context,
        variable: Variable,
        value: &R,
    ) -> Outcome {
        let before = context.kept.project_real(domain, variable);
        let bounds = before.intersection(value.real_hull());
        let has_progress =
            bounds.is_empty() || is_progress(before, bounds, context.options.real_progress.share());
        if !is_plain::<R>() && (has_progress || self.spend_inner_narrowing(context)) {
            domain.embed_value(variable, value)?;
        }
        if has_progress { context.embed_real(domain, variable, bounds) } else { Ok(()) }
    }

    fn spend_inner_narrowing(&mut self, context: &Context) -> bool {
        let (fixpoint, count) = self.inner_narrowings;
        let count = if fixpoint == context.fixpoints { count.saturating_add(1) } else { 1 };
        self.inner_narrowings = (context.fixpoints, count);
        count <= INNER_NARROWINGS
    }

    /// Decides the constraint in exact arithmetic, if all its variables are fixed and none is real.
    fn decide_exactly(&self, domain: &D, context: &mut Context) -> Option<bool> {
        let Passes { program, registers, .. } = &self.passes;
        let is_fixed = |&(variable, _): &(Variable, _)| match variable.sort() {
            Sort::Set => context.kept.project_set(domain, variable).is_point(),
            _ => context.kept.value(domain, variable).is_some(),
        };
        if registers.has_reals() || !program.variables.iter().all(is_fixed) {
            return None;
        }
        let mut points = Registers::<Hull>::new(program);
        for &(variable, at) in &program.variables {
            match variable.sort() {
                Sort::Set => points.set_set(at, context.kept.project_set(domain, variable), true),
                _ => points.set_integer(at, Hull::point(context.kept.value(domain, variable)?), true),
            }
        }
        self.passes.decide_exactly(&mut points, context)
    }
}

/// Whether `narrowed` has lost at least `share` of `before`. An infinite interval is measured by its finite end.
fn is_progress(before: RealInterval, narrowed: RealInterval, share: f64) -> bool {
    let moved = |from: f64, to: f64| {
        from != to && (from.is_infinite() || (from - to).abs() >= share * from.abs().max(1.0))
    };
    if before.width().is_finite() {
        narrowed.width() <= (1.0 - share) * before.width()
    } else {
        share == 0.0 || moved(before.low(), narrowed.low()) || moved(before.high(), narrowed.high())
    }
}

impl<D: Domain, L: LatticeView<D>, R: Value, S: Value> Propagator<D> for Tape<D, L, R, S> {
    fn memory(&self) -> usize {
        let Passes { program, registers, .. } = &self.passes;
        size_of_val(&*program.instructions) + size_of_val(&*program.variables) + registers.memory()
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        self.passes.products.forget();
        if !self.forward(domain, context) {
            return Ok(Status::Open);
        }
        if let Some(holds) = self.passes.entailment().or_else(|| self.decide_exactly(domain, context)) {
            return if holds { Ok(Status::Entailed) } else { Err(Failure) };
        }
        self.backward(domain, context)?;
        if std::mem::take(&mut self.passes.registers.refined) {
            self.backward(domain, context)?;
        }
        // The terms above a product learn of its supports only by being projected again. That projection
        // assumes the constraint, so it can refute it but never show it entailed.
        for _ in 0..PASSES {
            if !self.passes.products.take_news() || !self.forward(domain, context) {
                break;
            }
            match self.passes.entailment() {
                Some(false) => return Err(Failure),
                Some(true) => break,
                None => self.backward(domain, context)?,
            }
        }
        Ok(Status::Open)
    }

    fn cost(&self) -> Cost {
        match (self.passes.program.instructions.len() <= 8, L::Value::PRECISION.is_convex()) {
            (true, true) => Cost::Linear,
            (false, false) => Cost::Highest,
            _ => Cost::High,
        }
    }
}
