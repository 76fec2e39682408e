//! How much a propagator removes.

use std::cmp::Ordering;
use std::fmt;

use crate::case::{Case, Members, State, Values, lists};
use crate::check::{Check, keeps, or_panic};
use crate::predicate::Predicate;
use crate::property::Level;
use crate::report::{Evidence, Fault, Violation};
use crate::universe::Universe;

/// The answer of [`Check::strength`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strength {
    level: Option<Level>,
    best: bool,
    evidence: Evidence,
}

impl Strength {
    /// The strongest of bounds(R), bounds(Z), bounds(D) and arc consistency that holds. Where no box had a
    /// hole, bounds(D) says no more than bounds(Z) and goes by that name.
    pub fn level(&self) -> Option<Level> {
        self.level
    }

    /// Whether [`Level::Best`] holds.
    pub fn is_best(&self) -> bool {
        self.best
    }

    /// What the answer rests on. A level that does not hold is always refuted by a box.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }
}

impl fmt::Display for Strength {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.level {
            Some(level) => write!(formatter, "{level}")?,
            None => formatter.write_str("no named level")?,
        }
        let best = if self.best { "" } else { "not " };
        write!(formatter, ", {best}{}; {}", Level::Best, self.evidence)
    }
}

/// The results on one box, when the constraint is posted on it and when it is reached from a wider one.
struct Results {
    states: [State; 2],
    solutions: Vec<Values>,
    has_holes: bool,
}

impl Check {
    /// Checks that propagation is sound and reaches `level` on every box of `universe`, both when the
    /// constraint is posted on the box and when the box is reached from a wider one.
    ///
    /// # Errors
    ///
    /// Gives a small box with a value left without support, or with a solution lost.
    ///
    /// # Panics
    ///
    /// Panics if the universe does not [suit the check](Self#panics).
    #[track_caller]
    pub fn level(&self, level: Level, universe: &Universe) -> Result<Evidence, Violation> {
        self.run(universe, |case| match self.results(case, universe)? {
            Some(results) => self.reaches(level, case, &results).map(|()| true),
            None => Ok(false),
        })
    }

    /// Like [`level`](Self::level), for a test.
    ///
    /// # Panics
    ///
    /// Panics with the [`Violation`] if there is one, and if the lattice holds no box of the universe closely
    /// enough to enumerate it.
    #[track_caller]
    pub fn assert_level(&self, level: Level, universe: &Universe) -> Evidence {
        let evidence = or_panic(self.level(level, universe));
        assert!(evidence.partial < evidence.boxes, "no box could be judged: {evidence}");
        evidence
    }

    /// Finds the strongest level that holds on every box of `universe`.
    ///
    /// # Errors
    ///
    /// Gives a small box on which a solution is lost.
    ///
    /// # Panics
    ///
    /// Panics if the universe does not [suit the check](Self#panics).
    #[track_caller]
    pub fn strength(&self, universe: &Universe) -> Result<Strength, Violation> {
        let mut levels = vec![Level::BoundsR, Level::BoundsZ, Level::BoundsD, Level::Arc];
        let (mut best, mut has_holes) = (true, false);
        let evidence = self.run(universe, |case| {
            let Some(results) = self.results(case, universe)? else { return Ok(false) };
            while levels.pop_if(|level| self.reaches(*level, case, &results).is_err()).is_some() {}
            best = best && self.reaches(Level::Best, case, &results).is_ok();
            has_holes |= results.has_holes;
            Ok(true)
        })?;
        levels.pop_if(|level| *level == Level::BoundsD && !has_holes);
        let judged = evidence.partial < evidence.boxes;
        Ok(Strength { level: levels.pop().filter(|_| judged), best: best && judged, evidence })
    }

    /// Checks soundness. Returns nothing if the box cannot be enumerated.
    fn results(&self, case: &Case, universe: &Universe) -> Result<Option<Results>, Violation> {
        let start = self.start(case);
        let sides = lists(&start);
        let solutions = self.predicate.points(&case.arguments, &sides, true);
        let posted = self.open(case, &case.values).propagate(&sides);
        keeps(case, &posted, &solutions)?;
        let mut session = self.open(case, &universe.around(case));
        session.run();
        session.save();
        session.narrow(&case.values);
        let reached = session.propagate(&sides);
        keeps(case, &reached, &solutions).map_err(|violation| violation.line("posted", "on a wider box"))?;
        let states = [posted, reached];
        let has_holes = states.iter().flatten().flatten().any(|held| filled(held).len() > held.values.len());
        Ok(start.iter().all(|held| held.complete).then_some(Results { states, solutions, has_holes }))
    }

    fn reaches(&self, level: Level, case: &Case, results: &Results) -> Result<(), Violation> {
        let [posted, reached] = &results.states;
        for state in [posted, reached].into_iter().take(if posted == reached { 1 } else { 2 }) {
            let Some(held) = state else { continue };
            let Some((variable, value)) = self.unsupported(level, case, held, &results.solutions) else {
                continue;
            };
            let mut violation = Violation::new(Fault::Level(level), case)
                .state("result", state)
                .line("left without support", format!("x{variable} = {value}"));
            if state != posted {
                violation = violation.line("posted", "on a wider box");
            }
            if level == Level::BoundsR && self.predicate.relaxation.is_none() {
                violation =
                    violation.line("note", "the meaning has no relaxation, so no real support is known");
            }
            return Err(violation);
        }
        Ok(())
    }

    /// A value of `result` that `level` does not allow.
    fn unsupported(
        &self,
        level: Level,
        case: &Case,
        result: &[Members],
        solutions: &[Values],
    ) -> Option<(usize, i128)> {
        let ends = |held: &Members| {
            [held.values.first(), held.values.last()].into_iter().flatten().copied().collect()
        };
        let column = |variable: usize| {
            let mut column: Values = solutions.iter().map(|solution| solution[variable]).collect();
            column.sort_unstable();
            column.dedup();
            column
        };
        let between_bounds = matches!(level, Level::BoundsR | Level::BoundsZ);
        result.iter().enumerate().find_map(|(variable, held)| {
            let (asked, allowed): (Values, Values) = match level {
                Level::Best => (held.values.clone(), self.subject.abstraction(&column(variable)).values),
                Level::Arc => (held.values.clone(), column(variable)),
                _ => (ends(held), column(variable)),
            };
            let mut without_solution =
                asked.into_iter().filter(|value| allowed.binary_search(value).is_err());
            let value = without_solution.find(|value| {
                !(between_bounds && self.face_has_support(level, case, result, (variable, *value)))
            })?;
            Some((variable, value))
        })
    }

    /// Whether a solution between the bounds of `result` gives the variable this value.
    fn face_has_support(
        &self,
        level: Level,
        case: &Case,
        result: &[Members],
        (variable, value): (usize, i128),
    ) -> bool {
        let mut face: Vec<Values> = result.iter().map(filled).collect();
        face[variable] = vec![value];
        let relaxation = self.predicate.relaxation.as_ref().filter(|_| level == Level::BoundsR);
        let (mut solved, mut not_above, mut not_below) = (false, false, false);
        Predicate::for_each_point(&case.arguments, &face, |_, values| {
            solved = solved || self.predicate.holds(values);
            if let Some(side) = relaxation.map(|side| side(values)) {
                not_above |= side != Ordering::Greater;
                not_below |= side != Ordering::Less;
            }
        });
        solved || (not_above && not_below)
    }
}

/// The values from the least to the greatest.
fn filled(held: &Members) -> Values {
    held.values.first().zip(held.values.last()).map_or(Vec::new(), |(first, last)| (*first..=*last).collect())
}
