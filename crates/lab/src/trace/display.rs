//! A trace as text.

use std::fmt;

use super::propagation::Trace;
use super::steps::TraceEnding;
use crate::readable::printable;

/// A failed constraint shows no more of its variables than this.
const SHOWN: usize = 12;

impl Trace {
    fn write_step(&self, position: usize, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let step = &self.steps[position];
        let place = match (step.cause.line, step.cause.constraint) {
            (Some(line), _) => format!("{}:{line}: ", printable(&self.problem)),
            (None, Some(constraint)) if step.cause.name.is_none() => format!("constraint {constraint}: "),
            (None, _) => String::new(),
        };
        let name = step.cause.name.as_ref().map(|name| format!("{}: ", printable(name))).unwrap_or_default();
        writeln!(formatter, "{:>4}. {place}{name}{}", position + 1, printable(&step.cause.source))?;
        if self.ending == TraceEnding::Failed && position + 1 == self.steps.len() {
            let seen = step
                .narrowed
                .iter()
                .take(SHOWN)
                .map(|seen| format!("{}: {}", printable(&seen.variable), seen.before));
            let seen: Vec<String> = seen.chain((step.narrowed.len() > SHOWN).then(|| "...".into())).collect();
            return writeln!(
                formatter,
                "        fails{}{}",
                if seen.is_empty() { "" } else { " on " },
                seen.join(", ")
            );
        }
        step.narrowed.iter().try_for_each(|change| {
            let after = change.after.as_deref().unwrap_or_default();
            writeln!(formatter, "        {}: {} -> {after}", printable(&change.variable), change.before)
        })
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.steps.len()).try_for_each(|position| self.write_step(position, formatter))?;
        match self.ending {
            TraceEnding::Consistent if self.steps.is_empty() => {
                writeln!(formatter, "No constraint narrows anything.")
            }
            TraceEnding::Consistent => Ok(()),
            TraceEnding::Stopped => writeln!(formatter, "The trace stops here, before the fixpoint."),
            TraceEnding::Failed if self.chain.len() == self.steps.len() => {
                writeln!(formatter, "\nThe chain that led to the failure: every step above.")
            }
            TraceEnding::Failed => {
                writeln!(formatter, "\nThe chain that led to the failure:")?;
                self.chain.iter().try_for_each(|position| self.write_step(*position, formatter))
            }
        }
    }
}
