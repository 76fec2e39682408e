//! Which of two propagators, or two domains, removes more.

use std::fmt;

use crate::case::{Case, State, is_complete, lists, surplus};
use crate::check::{Check, keeps};
use crate::report::{Evidence, Unknown, Violation};
use crate::universe::Universe;

/// How the first of two checks stands to the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "dominance")]
#[doc(alias = "relative strength")]
pub enum Verdict {
    /// They leave the same values on every box.
    Equal,
    /// The first never leaves more, and sometimes less.
    Stronger,
    /// The first never leaves less, and sometimes more.
    Weaker,
    /// Each removes a value that the other leaves.
    Incomparable,
}

/// A small box on which one check removes a value that the other leaves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "counterexample")]
pub struct Witness {
    case: Case,
    results: [State; 2],
    removed: (usize, i128),
}

impl Witness {
    /// The values of each argument in the box.
    pub fn sides(&self) -> Vec<Vec<i128>> {
        self.case.arguments.iter().map(|variable| self.case.values[*variable].clone()).collect()
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([first, second], (variable, value)) =
            (self.results.each_ref().map(|state| self.case.describe_state(state)), self.removed);
        let removed = self.case.describe_value(variable, value);
        write!(formatter, "{removed}\n  box: {}\n  first: {first}\n  second: {second}", self.case)
    }
}

/// The answer of [`Check::compare`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    /// Where the first is stronger, and where the second is.
    witnesses: [Option<Witness>; 2],
    evidence: Evidence,
}

impl Comparison {
    /// Like [`verdict`](Self::verdict), but two checks are equal only if some box could have told them apart.
    ///
    /// # Errors
    ///
    /// Gives the reason if no box could.
    pub fn known_verdict(&self) -> Result<Verdict, Unknown> {
        self.evidence.unknown.map_or(Ok(self.verdict()), Err)
    }

    /// How the first stands to the second on the boxes that were tried. It is [`Verdict::Equal`] wherever no
    /// difference was seen; [`known_verdict`](Self::known_verdict) tells whether one could have been.
    pub fn verdict(&self) -> Verdict {
        match self.witnesses {
            [None, None] => Verdict::Equal,
            [Some(_), None] => Verdict::Stronger,
            [None, Some(_)] => Verdict::Weaker,
            [Some(_), Some(_)] => Verdict::Incomparable,
        }
    }

    /// A box on which the first removes a value that the second leaves.
    pub fn stronger_on(&self) -> Option<&Witness> {
        self.witnesses[0].as_ref()
    }

    /// A box on which the first leaves a value that the second removes.
    pub fn weaker_on(&self) -> Option<&Witness> {
        self.witnesses[1].as_ref()
    }

    /// What the lack of a witness rests on.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ok(verdict) = self.known_verdict() else {
            return write!(formatter, "which is stronger is {}", self.evidence);
        };
        let verdict = match verdict {
            Verdict::Equal => "the two are equal",
            Verdict::Stronger => "the first is stronger",
            Verdict::Weaker => "the first is weaker",
            Verdict::Incomparable => "the two are incomparable",
        };
        write!(formatter, "{verdict}; {}", self.evidence)?;
        for (name, witness) in ["first", "second"].into_iter().zip(&self.witnesses) {
            if let Some(witness) = witness {
                write!(formatter, "\nonly the {name} removes {witness}")?;
            }
        }
        Ok(())
    }
}

impl Check {
    /// Compares the values that this check and `other` leave on every box of `universe`. The two may differ in
    /// propagator, options and domain.
    ///
    /// # Errors
    ///
    /// Gives a small box on which either loses a solution, since that would pass for strength.
    ///
    /// # Panics
    ///
    /// Panics if the universe does not [suit the check](Self#panics), or if the two differ in their
    /// number of arguments.
    #[track_caller]
    pub fn compare(&self, other: &Self, universe: &Universe) -> Result<Comparison, Violation> {
        assert!(
            self.predicate.arity == other.predicate.arity,
            "the two constraints differ in their arguments"
        );
        let results =
            |case: &Case| Ok::<_, Violation>([self.result(case, "first")?, other.result(case, "second")?]);
        let witness = |case: &Case, results: &[State; 2], stronger: usize| {
            let removed = surplus(&results[1 - stronger], &results[stronger])?;
            Some(Witness { case: case.clone(), results: results.clone(), removed })
        };
        let (mut witnesses, mut was_refutable) = ([None, None], false);
        let evidence = self.run(universe, |case| {
            let results = results(case)?;
            for (stronger, found) in witnesses.iter_mut().enumerate().filter(|(_, found)| found.is_none()) {
                *found = witness(case, &results, stronger);
            }
            let is_listed = results.iter().all(is_complete);
            was_refutable = was_refutable || (is_listed && self.has_value_to_remove(case));
            Ok(is_listed)
        })?;
        let evidence = evidence.of_claim(was_refutable || witnesses.iter().any(Option::is_some));
        let witnesses = [0, 1].map(|stronger| {
            let found: Witness = witnesses[stronger].take()?;
            Some(
                universe
                    .shrink(found.case.clone(), found, |case| witness(case, &results(case).ok()?, stronger)),
            )
        });
        Ok(Comparison { witnesses, evidence })
    }

    /// Whether the box, as the lattice holds it, has an open variable, and a value that is in no solution.
    fn has_value_to_remove(&self, case: &Case) -> bool {
        let start = self.start(case);
        let sides = lists(&start);
        let solutions = self.predicate.points(&case.arguments, &sides, true);
        let is_supported =
            |variable: usize, value: &i128| solutions.iter().any(|point| point[variable] == *value);
        start.iter().all(|members| members.complete)
            && sides.iter().any(|side| side.len() > 1)
            && !sides.iter().enumerate().all(|(at, side)| side.iter().all(|value| is_supported(at, value)))
    }

    fn result(&self, case: &Case, name: &str) -> Result<State, Violation> {
        let sides = lists(&self.start(case));
        let result = self.open(case, &case.values).propagate(&sides);
        keeps(case, &result, &self.predicate.points(&case.arguments, &sides, true))
            .map_err(|violation| violation.line("at fault", format!("the {name}")))?;
        Ok(result)
    }
}
