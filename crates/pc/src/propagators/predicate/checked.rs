//! A user's propagator, backed by the meaning of its predicate.

use lattice_core::{Call, Domain, Events, Failure, IntegerSet, Outcome, Reason, Values, Variable};

use crate::kept::Kept;
use crate::{Context, Cost, Difference, Propagator, Status};

/// Runs `P`, and evaluates the meaning after a run that leaves every variable fixed. So `P` may prune as little as it
/// likes, and need not see what `Pc` keeps beside a lattice. Every other method of the trait is forwarded.
pub(crate) struct Checked<P> {
    propagator: P,
    /// An integer variable that was open at the last look. While it still is, no other is looked at.
    open: Option<Variable>,
    /// Whether every operand is an integer whose bounds are exact.
    bounds_tell_all: bool,
    call: Call,
    integers: Box<[Variable]>,
    sets: Box<[Variable]>,
    values: Values,
}

impl<P> Checked<P> {
    pub(crate) fn new(propagator: P, call: &Call, variables: &[Variable]) -> Self {
        let [integers, sets, _] = call.split(variables);
        let values =
            call.arrange(vec![0; integers.len()], vec![IntegerSet::default(); sets.len()], Vec::new());
        Self {
            propagator,
            open: None,
            bounds_tell_all: false,
            call: call.clone(),
            integers: integers.into(),
            sets: sets.into(),
            values,
        }
    }

    #[inline(always)]
    fn is_surely_open<D: Domain>(variable: Variable, domain: &D) -> bool {
        !Kept::may_report::<D>() && domain.lower(variable) != domain.upper(variable)
    }

    /// Evaluates the meaning if every variable is fixed, and otherwise notes an open one.
    #[inline(never)]
    fn check<D: Domain>(&mut self, domain: &D, context: &mut Context, status: Status) -> Outcome<Status> {
        // Search tends to fix the last variable last.
        for (&variable, value) in self.integers.iter().zip(self.values.by_sort_mut().0).rev() {
            if Self::is_surely_open(variable, domain) {
                self.open = Some(variable);
                return Ok(status);
            }
            *value = domain.lower(variable).into();
        }
        // With reals the decomposition is posted too, and decides.
        if self.call.has_real_operands() || !(self.bounds_tell_all || self.read_exactly(domain, context)) {
            return Ok(status);
        }
        if self.call.holds(&self.values) { Ok(Status::Entailed) } else { Err(Failure) }
    }

    /// Reads the values that bounds do not tell, and says whether all are fixed and suit the meaning.
    #[inline(never)]
    fn read_exactly<D: Domain>(&mut self, domain: &D, context: &mut Context) -> bool {
        let (integers, sets, _) = self.values.by_sort_mut();
        for (variable, value) in self.sets.iter().zip(sets) {
            let Some(set) = context.kept.project_set(domain, *variable).value() else { return false };
            *value = set;
        }
        let mut fits = true;
        for (variable, value) in self.integers.iter().zip(integers) {
            let Some(integer) = context.kept.value(domain, *variable) else { return false };
            fits &= integer.to_i64().is_some();
            *value = integer.saturate().into();
        }
        if !fits {
            context.report_undecided();
        }
        fits
    }
}

impl<D: Domain, P: Propagator<D>> Propagator<D> for Checked<P> {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let outcome = self.propagator.propagate(domain, context);
        context.spend_unknown_time();
        match outcome? {
            Status::Entailed => Ok(Status::Entailed),
            status if self.open.is_some_and(|open| Self::is_surely_open(open, domain)) => Ok(status),
            status => self.check(domain, context, status),
        }
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        self.propagator.explain(reason)
    }

    fn events(&self, position: usize) -> Events {
        self.propagator.events(position)
    }

    fn cost(&self) -> Cost {
        self.propagator.cost()
    }

    fn memory(&self) -> usize {
        self.propagator.memory() + size_of_val(&*self.integers) + size_of_val(self.values.by_sort().0)
    }

    fn differences(&mut self) -> Vec<&mut Difference> {
        self.propagator.differences()
    }

    fn start(&mut self, domain: &D, context: &mut Context) {
        let is_exact = |x: &Variable| i64::MIN < domain.lower(*x) && domain.upper(*x) < i64::MAX;
        self.bounds_tell_all =
            !Kept::may_report::<D>() && self.sets.is_empty() && self.integers.iter().all(is_exact);
        self.propagator.start(domain, context);
    }

    fn is_incremental(&self) -> bool {
        self.propagator.is_incremental()
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        // Without bounds, a variable may have become fixed where the propagator cannot see it.
        self.propagator.notify(position, domain, context) || Kept::may_report::<D>()
    }
}
