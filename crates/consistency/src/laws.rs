//! What every propagator owes, whatever its strength.

use crate::case::{Case, State, Values, holds_point, lists, surplus};
use crate::check::{Check, keeps, or_panic};
use crate::explanations;
use crate::property::Law;
use crate::report::{Evidence, Fault, Violation};
use crate::session::{Form, Session};
use crate::universe::Universe;

/// How many solutions of a box, and how many other points, are tried as fixed values.
const POINTS: usize = 3;

impl Check {
    /// Checks every [`Law`] on every box of `universe`.
    ///
    /// The constraint is posted on each box. As in a search, the box is then narrowed and restored many times:
    /// by each value that can be dropped, to each half and end of a side, and to some of its points.
    ///
    /// # Errors
    ///
    /// Gives a small box on which a law is broken.
    ///
    /// # Panics
    ///
    /// Panics if the universe does not [suit the check](Self#panics).
    #[track_caller]
    pub fn laws(&self, universe: &Universe) -> Result<Evidence, Violation> {
        let forms = [Form::Negated, Form::Reified].map(|form| self.in_form(form));
        let holes = universe.has_holes();
        self.run(universe, |case| {
            let in_full = Trial::new(self, case, holes).run(true)?;
            if let [Some(negated), Some(reified)] = &forms
                && !self.waived.contains(&Law::Negation)
            {
                let blame = |form: &'static str| {
                    move |found: Violation| {
                        let mut violation = found.line("posted", form);
                        // A reified call is explained by the same code, so that is what has to be mended.
                        if violation.fault != Fault::Law(Law::Explanation) {
                            violation.fault = Fault::Law(Law::Negation);
                        }
                        violation
                    }
                };
                Trial::new(negated, case, holes).run(false).map_err(blame("as its negation"))?;
                let mut case = case.clone();
                case.arguments.push(case.values.len());
                case.values.push(vec![0, 1]);
                Trial::new(reified, &case, holes)
                    .run(false)
                    .map_err(blame("equivalent to the last variable"))?;
            }
            Ok(in_full)
        })
    }

    /// Like [`laws`](Self::laws), for a test.
    ///
    /// # Panics
    ///
    /// Panics with the [`Violation`] if there is one.
    #[track_caller]
    pub fn assert_laws(&self, universe: &Universe) -> Evidence {
        or_panic(self.laws(universe))
    }
}

/// The laws on one box.
struct Trial<'a> {
    check: &'a Check,
    case: &'a Case,
    holes: bool,
    start: State,
    sides: Vec<Values>,
    solutions: Vec<Values>,
}

impl<'a> Trial<'a> {
    fn new(check: &'a Check, case: &'a Case, holes: bool) -> Self {
        let start = check.start(case);
        let sides = lists(&start);
        let solutions = check.predicate.points(&case.arguments, &sides, true);
        Self { check, case, holes, start: Some(start), sides, solutions }
    }

    /// Fails with `details` if `found` is something and the law is not waived.
    fn forbid<T>(
        &self,
        law: Law,
        found: Option<T>,
        details: impl FnOnce(Violation, T) -> Violation,
    ) -> Result<(), Violation> {
        let found = found.filter(|_| !self.check.waived.contains(&law));
        found.map_or(Ok(()), |found| Err(details(Violation::new(Fault::Law(law), self.case), found)))
    }

    /// The result of the constraint, as posted on the whole box, when it first runs on `values`.
    fn afresh(&self, values: &[Values]) -> State {
        let mut session = self.check.open(self.case, &self.case.values);
        session.narrow(values);
        session.propagate(&self.sides)
    }

    /// Without `compare`, leaves out the laws that compare two runs.
    fn run(&self, compare: bool) -> Result<bool, Violation> {
        let in_full = self.start.iter().flatten().all(|held| held.complete);
        let compare = compare && in_full;
        let mut session = self.check.open(self.case, &self.case.values);
        let result = session.propagate(&self.sides);
        keeps(self.case, &result, &self.solutions)?;
        self.forbid(Law::Contracting, surplus(&result, &self.start), |violation, (variable, value)| {
            violation.state("result", &result).line("value gained", self.case.describe_value(variable, value))
        })?;
        if let Some(held) = &result {
            self.fixed_points(&mut *session, &result)?;
            if compare {
                let again = self.afresh(&lists(held));
                self.forbid(Law::Idempotent, surplus(&result, &again), |violation, _| {
                    violation.state("result", &result).state("run again", &again)
                })?;
            }
        }
        for part in self.case.without_one(self.holes).chain(self.case.parts()) {
            let fresh = compare.then(|| self.afresh(&part.values));
            if let Some(fresh) = &fresh {
                self.keeps_within(&part, fresh)?;
                self.forbid(Law::Monotone, surplus(fresh, &result), |violation, _| {
                    violation.state("result", &result).line("smaller box", &part).state("its result", fresh)
                })?;
            }
            if result.is_some() {
                self.visit(&mut *session, &part, fresh.as_ref())?;
            }
        }
        if result.is_some() {
            let restored = Some(session.read(&self.sides));
            self.forbid(Law::Backtracking, (restored != result).then_some(()), |violation, ()| {
                violation.state("saved", &result).state("restored", &restored)
            })?;
            let wrong = explanations::counterexample(&mut *session, self.case, &self.sides, &self.solutions);
            self.forbid(Law::Explanation, wrong, |violation, (claim, solution)| {
                violation.line("it claims that", claim).line("solution", self.case.describe_point(solution))
            })?;
        }
        Ok(in_full)
    }

    fn keeps_within(&self, part: &Case, result: &State) -> Result<(), Violation> {
        let inside =
            |solution: &&Values| part.values.iter().zip(*solution).all(|(side, value)| side.contains(value));
        keeps(self.case, result, self.solutions.iter().filter(inside))
            .map_err(|violation| violation.line("after narrowing to", part))
    }

    /// Narrows a session that has a history, and undoes that.
    fn visit(&self, session: &mut dyn Session, part: &Case, fresh: Option<&State>) -> Result<(), Violation> {
        session.save();
        session.narrow(&part.values);
        let result = session.propagate(&self.sides);
        if let Some(fresh) = fresh {
            self.forbid(Law::Backtracking, (*fresh != result).then_some(()), |violation, ()| {
                violation
                    .line("narrowed to", part)
                    .state("at once", fresh)
                    .state("after other boxes", &result)
            })?;
        }
        self.keeps_within(part, &result)?;
        if result.is_some() && session.is_entailed() {
            self.fixed_points(session, &result)?;
        }
        session.restore();
        Ok(())
    }

    /// Fixes the variables to some of the points of `result`, the session's state.
    fn fixed_points(&self, session: &mut dyn Session, result: &State) -> Result<(), Violation> {
        // A relational domain may take the constraint in and leave no propagator, so a claim of entailment
        // is wrong only if the point is then accepted.
        let law = if session.is_entailed() { Law::Entailment } else { Law::Decisive };
        let sides = lists(result.as_deref().unwrap_or_default());
        let others = self.check.predicate.points(&self.case.arguments, &sides, false);
        let solutions: Vec<_> = self.solutions.iter().filter(|point| holds_point(result, point)).collect();
        let others = spread(&others).map(|point| (point, false));
        for (point, is_solution) in others.chain(spread(&solutions).map(|point| (*point, true))) {
            session.save();
            for (variable, value) in point.iter().enumerate() {
                session.fix(variable, *value);
                session.run();
            }
            let outcome = session.propagate(&self.sides);
            let accepted = (outcome.is_some() && session.accepts(point)).then_some(());
            session.restore();
            if is_solution {
                let after =
                    |violation: Violation| violation.line("after fixing", self.case.describe_point(point));
                keeps(self.case, &outcome, [point]).map_err(after)?;
            } else {
                self.forbid(law, accepted, |violation, ()| {
                    violation
                        .state("result", result)
                        .line("accepted, but no solution", self.case.describe_point(point))
                })?;
            }
        }
        Ok(())
    }
}

/// At most [`POINTS`] items, evenly spaced from the first to the last.
fn spread<T>(items: &[T]) -> impl Iterator<Item = &T> {
    let count = items.len().min(POINTS);
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}
