//! A user's propagator, backed by the meaning of its predicate.

use lattice_core::{Call, Domain, Events, Failure, IntegerSet, Outcome, Values, Variable};

use crate::kept::Kept;
use crate::{Context, Cost, Difference, Propagator, Status};

/// Runs `P`, and evaluates the meaning after a run that leaves every variable fixed. So `P` may prune as little as it
/// likes, and need not see what `Pc` keeps beside a lattice. Every other method of the trait is forwarded.
pub(crate) struct Checked<P> {
    propagator: P,
    /// An integer variable that was open at the last look. While it still is, no other is looked at.
    open: Option<Variable>,
    call: Call,
    variables: Box<[Variable]>,
    values: Values,
}

impl<P> Checked<P> {
    pub(crate) fn new(propagator: P, call: &Call, variables: &[Variable]) -> Self {
        let [integers, sets, _] = call.split(variables);
        let values =
            call.arrange(vec![0; integers.len()], vec![IntegerSet::default(); sets.len()], Vec::new());
        Self { propagator, open: None, call: call.clone(), variables: variables.into(), values }
    }

    #[inline(always)]
    fn is_surely_open<D: Domain>(variable: Variable, domain: &D) -> bool {
        !Kept::may_report::<D>() && domain.lower(variable) != domain.upper(variable)
    }

    #[inline(never)]
    fn check<D: Domain>(&mut self, domain: &D, context: &mut Context, status: Status) -> Outcome<Status> {
        let [integers, sets, reals] = self.call.split(&self.variables);
        // Search tends to fix the last variable last.
        if let Some(open) = integers.iter().rfind(|variable| Self::is_surely_open(**variable, domain)) {
            self.open = Some(*open);
            return Ok(status);
        }
        // The decomposition is posted too, and decides these.
        if !reals.is_empty() {
            return Ok(status);
        }
        let (integer_values, set_values, _) = self.values.by_sort_mut();
        for (variable, value) in sets.iter().zip(set_values) {
            let Some(set) = context.kept.project_set(domain, *variable).value() else { return Ok(status) };
            *value = set;
        }
        let mut fits = true;
        for (variable, value) in integers.iter().zip(integer_values) {
            let word = match domain.fixed(*variable) {
                Some(word) => Some(word),
                None => match context.kept.value(domain, *variable) {
                    Some(integer) => integer.to_i64(),
                    None => return Ok(status),
                },
            };
            fits &= word.is_some();
            *value = word.unwrap_or(0).into();
        }
        if !fits {
            context.report_undecided();
            return Ok(status);
        }
        if self.call.holds(&self.values) { Ok(Status::Entailed) } else { Err(Failure) }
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

    fn events(&self, position: usize) -> Events {
        self.propagator.events(position)
    }

    fn cost(&self) -> Cost {
        self.propagator.cost()
    }

    fn memory(&self) -> usize {
        self.propagator.memory() + size_of_val(&*self.variables) + size_of_val(self.values.by_sort().0)
    }

    fn differences(&mut self) -> Vec<&mut Difference> {
        self.propagator.differences()
    }

    fn start(&mut self, domain: &D, context: &mut Context) {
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
