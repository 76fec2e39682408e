//! What a check found.

use std::fmt;

use crate::case::{Case, State};
use crate::property::{Law, Level};

/// Why a level of consistency, or the equality of two propagators, is neither granted nor denied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unknown {
    /// Wherever there was something to remove, the lattice widened the box beyond what can be enumerated.
    NotEnumerable,
    /// No box with an open variable had a value to remove, so a propagator that prunes nothing would have passed.
    NothingToRemove,
    /// Bounds(R) needs a meaning with a [relaxation](crate::Meaning::with_relaxation).
    NoRelaxation,
}

impl fmt::Display for Unknown {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NotEnumerable => {
                "no box that this lattice holds closely enough to enumerate had a value to remove"
            }
            Self::NothingToRemove => "no box with an open variable had a value to remove",
            Self::NoRelaxation => "the meaning has no relaxation, so no real support is known",
        })
    }
}

impl std::error::Error for Unknown {}

/// What a check that found no fault has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub(crate) exhaustive: bool,
    pub(crate) boxes: u64,
    pub(crate) partial: u64,
    pub(crate) unknown: Option<Unknown>,
}

impl Evidence {
    /// The same, for a claim that some box could have refuted, or that none could.
    pub(crate) fn of_claim(self, was_refutable: bool) -> Self {
        let reason = if self.partial > 0 { Unknown::NotEnumerable } else { Unknown::NothingToRemove };
        Self { unknown: (!was_refutable).then_some(reason), ..self }
    }

    /// Why nothing was shown, if no box could have refuted the claim.
    pub fn unknown(&self) -> Option<Unknown> {
        self.unknown
    }

    /// Whether every box of the universe was checked in full and some box could have refuted the claim. That
    /// proves the claim for that universe.
    pub fn is_proof(&self) -> bool {
        self.exhaustive && self.partial == 0 && self.unknown.is_none()
    }

    /// The number of boxes tried.
    pub fn boxes(&self) -> u64 {
        self.boxes
    }

    /// How many of them the lattice widened beyond what can be enumerated, as a parity widens {1, 3} to all
    /// odd numbers. Those are checked for lost solutions and on fixed values only.
    pub fn partial(&self) -> u64 {
        self.partial
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { boxes, partial, exhaustive, unknown } = self;
        if let Some(reason) = unknown {
            return write!(formatter, "not known after {boxes} boxes, since {reason}");
        }
        if self.is_proof() {
            return write!(formatter, "proved for this universe, on all its {boxes} boxes");
        }
        write!(
            formatter,
            "tested on {boxes} {}boxes, which is no proof",
            if *exhaustive { "" } else { "random " }
        )?;
        if *partial > 0 {
            write!(formatter, " ({partial} too large to enumerate in this lattice)")?;
        }
        Ok(())
    }
}

/// What went wrong in a [`Violation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// A law is broken.
    Law(Law),
    /// A level is not reached.
    Level(Level),
    /// The propagator, the domain or the meaning panicked, or the constraint was refused.
    Panic,
}

/// A small box on which a check fails. It prints the box, the result and what is wrong with the result.
#[derive(Clone, PartialEq, Eq)]
#[doc(alias = "counterexample")]
pub struct Violation {
    pub(crate) fault: Fault,
    sides: Vec<Vec<i128>>,
    case: Box<Case>,
    lines: Vec<(&'static str, String)>,
}

impl Violation {
    pub(crate) fn new(fault: Fault, case: &Case) -> Self {
        let sides = case.arguments.iter().map(|variable| case.values[*variable].clone()).collect();
        Self { fault, sides, case: case.clone().into(), lines: vec![("box", case.to_string())] }
    }

    pub(crate) fn line(mut self, label: &'static str, text: impl ToString) -> Self {
        self.lines.push((label, text.to_string()));
        self
    }

    pub(crate) fn state(self, label: &'static str, state: &State) -> Self {
        let text = self.case.describe_state(state);
        self.line(label, text)
    }

    /// The law or level at fault.
    pub fn fault(&self) -> Fault {
        self.fault
    }

    /// The values of each argument in the box.
    pub fn sides(&self) -> &[Vec<i128>] {
        &self.sides
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault {
            Fault::Law(law) => write!(formatter, "the propagator is not {law}")?,
            Fault::Level(level) => write!(formatter, "the propagator does not reach {level}")?,
            Fault::Panic => formatter.write_str("the check panicked")?,
        }
        self.lines.iter().try_for_each(|(label, text)| write!(formatter, "\n  {label}: {text}"))
    }
}

/// The same text as `Display`, since `unwrap` and a test that returns an error print this.
impl fmt::Debug for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Violation {}
