//! How much a propagator removes.

use std::cmp::Ordering;
use std::fmt;

use crate::case::{Case, Members, State, Values, is_complete, lists};
use crate::check::{Check, keeps, or_panic};
use crate::predicate::Predicate;
use crate::property::Level;
use crate::report::{Evidence, Fault, Unknown, Violation};
use crate::universe::Universe;

/// The levels of which each implies those before it.
const CHAIN: [Level; 4] = [Level::BoundsR, Level::BoundsZ, Level::BoundsD, Level::Arc];

/// What the boxes so far say of one level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Finding {
    /// Propagation missed the level on some box.
    is_refuted: bool,
    /// Some box with an open variable was not at the level before propagation.
    was_refutable: bool,
}

/// The answer of [`Check::strength`].
///
/// A level is granted only if some box could have refuted it, and denied only if one did.
/// [`reaches`](Self::reaches) tells those two from "not known".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strength {
    /// One for each level of [`CHAIN`].
    chain: [Finding; 4],
    best: Finding,
    has_holes: bool,
    has_relaxation: bool,
    evidence: Evidence,
}

impl Strength {
    /// Whether `level` holds. Where it does not, [`Check::level`] gives the box that shows it.
    ///
    /// # Errors
    ///
    /// Gives the reason if the boxes that were tried do not tell.
    pub fn reaches(&self, level: Level) -> Result<bool, Unknown> {
        // A level that holds grants the weaker ones, even if no box could have refuted those.
        let findings = match CHAIN.iter().position(|own| *own == level) {
            Some(position) => &self.chain[position..],
            None => std::slice::from_ref(&self.best),
        };
        if findings[0].is_refuted {
            let lacks_relaxation = level == Level::BoundsR && !self.has_relaxation;
            return if lacks_relaxation { Err(Unknown::NoRelaxation) } else { Ok(false) };
        }
        let is_granted = findings.iter().any(|finding| finding.was_refutable && !finding.is_refuted);
        self.evidence.of_claim(is_granted).unknown.map_or(Ok(true), Err)
    }

    /// The strongest of bounds(R), bounds(Z), bounds(D) and arc consistency that is known to hold. Where no box had
    /// a hole, bounds(D) says no more than bounds(Z) and goes by that name.
    pub fn level(&self) -> Option<Level> {
        let mut named = CHAIN.into_iter().filter(|level| self.has_holes || *level != Level::BoundsD);
        named.rfind(|level| self.reaches(*level) == Ok(true))
    }

    /// Whether [`Level::Best`] is known to hold.
    pub fn is_best(&self) -> bool {
        self.reaches(Level::Best) == Ok(true)
    }

    /// What the answer rests on.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }
}

impl fmt::Display for Strength {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.evidence.unknown.is_some() {
            return write!(formatter, "the level is {}", self.evidence);
        }
        let denied = CHAIN.into_iter().find(|level| self.reaches(*level) == Ok(false));
        match (self.level(), self.reaches(Level::BoundsR), denied) {
            (Some(level), ..) => write!(formatter, "{level}")?,
            (None, Err(reason), Some(denied)) => {
                write!(formatter, "less than {denied} (a lower level is not known, since {reason})")?;
            }
            (None, Err(reason), None) => write!(formatter, "a level that is not known (since {reason})")?,
            (None, Ok(_), _) => formatter.write_str("no named level")?,
        }
        match self.reaches(Level::Best) {
            Ok(is_best) => write!(formatter, ", {}{}", if is_best { "" } else { "not " }, Level::Best)?,
            Err(_) => write!(formatter, ", and it is not known whether that is {}", Level::Best)?,
        }
        write!(formatter, "; {}", self.evidence)
    }
}

/// The results on one box, when the constraint is posted on it and when it is reached from a wider one.
struct Results {
    states: [State; 2],
    /// The box as the lattice holds it before propagation.
    start: Vec<Members>,
    solutions: Vec<Values>,
    has_holes: bool,
}

impl Check {
    /// Checks that propagation is sound and reaches `level` on every box of `universe`, both when the
    /// constraint is posted on the box and when the box is reached from a wider one.
    ///
    /// If no box could have refuted the level, nothing is shown, and [`Evidence::unknown`] says why.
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
        let mut was_refutable = false;
        let evidence = self.run(universe, |case| {
            let Some(results) = self.results(case, universe)? else { return Ok(false) };
            was_refutable = was_refutable || self.could_refute(level, case, &results);
            self.reaches(level, case, &results).map(|()| true)
        })?;
        Ok(evidence.of_claim(was_refutable))
    }

    /// Like [`level`](Self::level), for a test.
    ///
    /// # Panics
    ///
    /// Panics with the [`Violation`] if there is one, and if no box could have refuted the level.
    #[track_caller]
    pub fn assert_level(&self, level: Level, universe: &Universe) -> Evidence {
        let evidence = or_panic(self.level(level, universe));
        assert!(evidence.unknown.is_none(), "no box could be judged: {level} is {evidence}");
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
        let (mut chain, mut best, mut has_holes) = ([Finding::default(); 4], Finding::default(), false);
        let evidence = self.run(universe, |case| {
            let Some(results) = self.results(case, universe)? else { return Ok(false) };
            let judge = |level, finding: &mut Finding| {
                finding.was_refutable = finding.was_refutable || self.could_refute(level, case, &results);
                finding.is_refuted = finding.is_refuted || self.reaches(level, case, &results).is_err();
            };
            CHAIN.into_iter().zip(&mut chain).for_each(|(level, finding)| judge(level, finding));
            judge(Level::Best, &mut best);
            has_holes |= results.has_holes;
            Ok(true)
        })?;
        let evidence =
            evidence.of_claim(chain.iter().any(|finding| finding.was_refutable || finding.is_refuted));
        Ok(Strength { chain, best, has_holes, has_relaxation: self.predicate.relaxation.is_some(), evidence })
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
        let is_listed = start.iter().all(|held| held.complete) && states.iter().all(is_complete);
        Ok(is_listed.then_some(Results { states, start, solutions, has_holes }))
    }

    /// Whether a propagator that only tests fixed values would miss `level` on this box.
    fn could_refute(&self, level: Level, case: &Case, results: &Results) -> bool {
        results.start.iter().any(|members| members.values.len() > 1)
            && self.unsupported(level, case, &results.start, &results.solutions).is_some()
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
                .line("left without support", case.describe_value(variable, value));
            if state != posted {
                violation = violation.line("posted", "on a wider box");
            }
            if level == Level::BoundsR && self.predicate.relaxation.is_none() {
                violation = violation.line("note", Unknown::NoRelaxation);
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
