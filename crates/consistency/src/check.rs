//! A meaning, a way to post it and a domain, ready to be run on a universe.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use lattice_core::View;
use pc::Options;

use crate::case::{Case, Members, State, Values, holds_point};
use crate::predicate::Predicate;
use crate::property::Law;
use crate::report::{Evidence, Fault, Violation};
use crate::session::{Form, Session, Setup, Subject};
use crate::universe::Universe;

/// The oracle enumerates no box of more points than this.
const MOST_POINTS: usize = 1 << 20;

/// A propagator on a domain, with the meaning that it must respect. [`Meaning`](crate::Meaning) makes one.
///
/// # Panics
///
/// Every method that takes a [`Universe`] panics unless the universe has one range for each argument, and at most
/// two million boxes if it is exhaustive. Such a slip must fail a test, and not pass for a [`Violation`].
#[derive(Clone)]
#[must_use = "nothing is checked until it is run on a universe"]
pub struct Check {
    pub(crate) predicate: Predicate,
    pub(crate) subject: Rc<dyn Subject>,
    setup: Setup,
    pub(crate) waived: Vec<Law>,
    names: Option<Arc<[String]>>,
}

impl Check {
    pub(crate) fn new(predicate: Predicate, subject: Rc<dyn Subject>) -> Self {
        let setup = Setup { options: Options::default(), view: None, form: Form::Plain };
        Self { predicate, subject, setup, waived: Vec::new(), names: None }
    }

    /// Propagates with these options and not the default ones.
    pub fn with_options(mut self, options: Options) -> Self {
        self.setup.options = options;
        self
    }

    /// Calls the first arguments by these names, and not `x0`, `x1` and so on, in violations and witnesses.
    ///
    /// ```
    /// use consistency::{Meaning, Universe};
    /// use domains::{Bitset, Store};
    /// use lattice_core::Terms;
    ///
    /// let wrong = Meaning::new(|[start, end]| start <= end).posted_as::<Store<Bitset>>(|[x, y]| x.less_than(y));
    /// let violation = wrong.with_names(["start", "end"]).laws(&Universe::exhaustive([0..=1, 0..=1])).unwrap_err();
    /// assert!(violation.to_string().contains("solution lost: start = "), "{violation}");
    /// ```
    pub fn with_names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Posts the formula through a view.
    pub fn through(mut self, view: View) -> Self {
        self.setup.view = Some(view);
        self
    }

    /// Leaves a law out, for a propagator that does not claim it. [`Law::Sound`] is checked regardless.
    pub fn waiving(mut self, law: Law) -> Self {
        self.waived.push(law);
        self
    }

    /// The same check on the negation or the reification, if this one posts a plain formula.
    pub(crate) fn in_form(&self, form: Form) -> Option<Self> {
        let predicate =
            if form == Form::Negated { self.predicate.negated() } else { self.predicate.reified() };
        let setup = Setup { form, ..self.setup.clone() };
        self.subject.is_formula().then(|| Self { predicate, setup, ..self.clone() })
    }

    /// A solver in which the constraint is posted on `values` and has not run yet.
    pub(crate) fn open(&self, case: &Case, values: &[Values]) -> Box<dyn Session> {
        self.subject.open(&self.setup, &case.arguments, values)
    }

    /// The box as the lattice holds it. Sides that cannot be enumerated keep the values of the case.
    pub(crate) fn start(&self, case: &Case) -> Vec<Members> {
        let mut start: Vec<Members> =
            case.values.iter().map(|values| self.subject.abstraction(values)).collect();
        if start.iter().map(|held| held.values.len()).fold(1, usize::saturating_mul) > MOST_POINTS {
            start = case
                .values
                .iter()
                .map(|values| Members { values: values.clone(), complete: false })
                .collect();
        }
        start
    }

    /// Runs `judge` on each box, and shrinks the first that fails. `judge` tells whether it checked in full.
    #[track_caller]
    pub(crate) fn run(
        &self,
        universe: &Universe,
        mut judge: impl FnMut(&Case) -> Result<bool, Violation>,
    ) -> Result<Evidence, Violation> {
        let (arguments, ranges) = (self.predicate.arity, universe.arity());
        assert!(
            arguments == ranges,
            "the constraint has {arguments} arguments, the universe {ranges} ranges"
        );
        let mut judge = |case: &Case| {
            let named = self.names.is_some().then(|| Case { names: self.names.clone(), ..case.clone() });
            let case = named.as_ref().unwrap_or(case);
            contain_panic(|| judge(case))
                .unwrap_or_else(|message| Err(Violation::new(Fault::Panic, case).line("message", message)))
        };
        let mut evidence =
            Evidence { exhaustive: universe.is_exhaustive(), boxes: 0, partial: 0, unknown: None };
        let mut failed = None;
        universe.each(|case| {
            evidence.boxes += 1;
            match judge(case) {
                Ok(in_full) => evidence.partial += u64::from(!in_full),
                Err(violation) => failed = Some((case.clone(), violation)),
            }
            failed.is_none()
        });
        let Some((case, violation)) = failed else { return Ok(evidence) };
        let fault = violation.fault;
        Err(universe.shrink(case, violation, |case| judge(case).err().filter(|found| found.fault == fault)))
    }
}

/// Runs code that may be a user's, and gives the message of its panic as an error.
pub(crate) fn contain_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("none").to_owned()
    })
}

/// Fails if `result` lacks one of the `solutions`.
pub(crate) fn keeps<'a>(
    case: &Case,
    result: &State,
    solutions: impl IntoIterator<Item = &'a Values>,
) -> Result<(), Violation> {
    let Some(lost) = solutions.into_iter().find(|solution| !holds_point(result, solution)) else {
        return Ok(());
    };
    let violation = Violation::new(Fault::Law(Law::Sound), case).state("result", result);
    Err(violation.line("solution lost", case.describe_point(lost)))
}

#[track_caller]
pub(crate) fn or_panic<T>(outcome: Result<T, Violation>) -> T {
    match outcome {
        Ok(value) => value,
        Err(violation) => panic!("{violation}"),
    }
}

impl fmt::Debug for Check {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Check").field("arguments", &self.predicate.arity).finish_non_exhaustive()
    }
}
