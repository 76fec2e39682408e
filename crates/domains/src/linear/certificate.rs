//! A linear inequality that is known to hold, and all that the domain concludes from one.
//!
//! Nothing is pruned but by a certificate. Its coefficients are known only to within an error, and every sum allows for
//! its own rounding, as in Neumaier and Shcherbina, *Safe Bounds in Linear and Mixed-Integer Linear Programming* (2004).

use lattice_core::{Atom, Column, Failure, Outcome, RealInterval, Reason, Sort, Variable};

use super::columns::{Bounds, Columns, EXACT, truth_bounds, widened};
use super::row::{Origin, Row};

/// A real is narrowed only if that moves a bound by this share of its magnitude, or of one.
const PROGRESS: f64 = 1e-13;

/// A column times a number that lies within `error` of `coefficient`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) column: u32,
    pub(super) coefficient: f64,
    pub(super) error: f64,
}

impl Term {
    /// The bound at which the term is least, if its sign is sure: 0 for the lower and 1 for the upper.
    fn side(&self) -> Option<usize> {
        (self.coefficient.abs() > 2.0 * self.error).then_some(usize::from(self.coefficient < 0.0))
    }

    /// A lower bound on the term, but for rounding.
    fn least(&self, bounds: Bounds) -> f64 {
        match self.side() {
            Some(side) if bounds[side].is_finite() => {
                self.coefficient * bounds[side] - self.error * bounds[side].abs()
            }
            Some(_) => f64::NEG_INFINITY,
            None => -self.reach(bounds),
        }
    }

    /// An upper bound on the magnitude of the term, but for rounding.
    pub(super) fn reach(&self, [low, high]: Bounds) -> f64 {
        let size = self.coefficient.abs() + self.error;
        if size == 0.0 { 0.0 } else { size * high.max(-low) }
    }
}

/// `Σ terms ≤ limit`
#[derive(Clone, Debug)]
pub(super) struct Certificate {
    pub(super) terms: Vec<Term>,
    pub(super) limit: f64,
    /// Whether it rests only on rows on which an explanation may.
    pub(super) explains: bool,
}

/// How much a certificate leaves once each term is at its least.
struct Slack {
    /// An upper bound, which leaves out the terms that have no least value. It is never NaN.
    room: f64,
    unbounded: usize,
    /// An upper bound on the rounding error of any one term.
    rounding: f64,
}

impl Certificate {
    /// One side of a row: 0 for the lower and 1 for the upper.
    pub(super) fn of_row(row: &Row, side: usize) -> Self {
        let (sign, share) = ([-1.0, 1.0][side], if row.is_whole() { 0.0 } else { 2.0 * f64::EPSILON });
        let term =
            |&(column, own): &(u32, f64)| Term { column, coefficient: sign * own, error: share * own.abs() };
        let explains = row.origin != Origin::Narrowing;
        Self { terms: row.terms.iter().map(term).collect(), limit: sign * row.sides[side], explains }
    }

    fn slack(&self, mut bounds: impl FnMut(usize, u32) -> Bounds) -> Slack {
        let (mut room, mut size, mut unbounded) = (self.limit, self.limit.abs(), 0);
        for (at, term) in self.terms.iter().enumerate() {
            match term.least(bounds(at, term.column)) {
                f64::NEG_INFINITY => unbounded += 1,
                least => (room, size) = (room - least, size + least.abs()),
            }
        }
        let rounding = 8.0 * f64::EPSILON * size + f64::MIN_POSITIVE;
        let room = room + rounding + self.terms.len() as f64 * f64::EPSILON * size;
        Slack { room: if room.is_finite() { room } else { f64::INFINITY }, unbounded, rounding }
    }

    pub(super) fn is_violated(&self, columns: &Columns) -> bool {
        let slack = self.slack(|_, column| columns.bounds(column));
        slack.unbounded == 0 && slack.room < 0.0
    }

    /// How much the errors of the coefficients take from a conclusion on another column than `aim`.
    pub(super) fn loss(&self, columns: &Columns, aim: Option<u32>) -> f64 {
        let loss = |term: &Term| match (term.side(), columns.bounds(term.column)) {
            (Some(side), bounds) if bounds[side].is_finite() => term.error * bounds[side].abs(),
            (_, bounds) => term.reach(bounds),
        };
        self.terms.iter().filter(|term| Some(term.column) != aim).map(loss).sum()
    }

    /// Narrows each column by the bounds of the others, and tells `narrowed` of each variable before it does.
    pub(super) fn propagate(&self, columns: &mut Columns, mut narrowed: impl FnMut(Variable)) -> Outcome {
        let bounds: Vec<Bounds> = self.terms.iter().map(|term| columns.bounds(term.column)).collect();
        let Slack { room, unbounded, rounding } = self.slack(|at, _| bounds[at]);
        if unbounded == 0 && room < 0.0 {
            return Err(Failure);
        }
        for (term, bounds) in self.terms.iter().zip(bounds).filter(|_| unbounded < 2) {
            let (Some(side), Some(variable)) = (term.side(), columns.variable(term.column)) else { continue };
            let most = match term.least(bounds) {
                f64::NEG_INFINITY => room,
                _ if unbounded > 0 || term.coefficient.abs() * (bounds[1] - bounds[0]) <= room => continue,
                least => room + least + rounding,
            };
            // Of the sign that makes the coefficient positive.
            let sign = [1.0, -1.0][side];
            let divisors = [-term.error, term.error].map(|error| term.coefficient.abs() + error);
            let end = (most / divisors[0]).max(most / divisors[1]);
            let end = end + 4.0 * f64::EPSILON * end.abs() + f64::MIN_POSITIVE;
            let is_integer = columns.entries[term.column as usize].is_integer;
            let margin = if is_integer { 0.0 } else { PROGRESS * end.abs().max(1.0) };
            if end.is_finite() && end + margin < sign * bounds[1 - side] {
                let [low, high] = if side == 0 { [f64::NEG_INFINITY, end] } else { [-end, f64::INFINITY] };
                narrowed(variable);
                columns.narrow(term.column, RealInterval::new(low, high).unwrap_or(RealInterval::ENTIRE))?;
            }
        }
        Ok(())
    }

    /// Blames bounds that violate it in the state of `reason`, as few and as weak as its slack allows, if there are any.
    pub(super) fn explain(&self, columns: &Columns, reason: &mut dyn Reason) -> bool {
        // The bounds of each column in that state, and those that cost nothing.
        let read = |term: &Term| {
            let entry = &columns.entries[term.column as usize];
            match entry.meaning {
                Column::Variable(variable) if variable.sort() == Sort::Integer => {
                    let within = |(low, high)| {
                        let [low, high] = widened(low, high);
                        [low.max(entry.root[0]), high.min(entry.root[1])]
                    };
                    (
                        within((reason.lower(variable), reason.upper(variable))),
                        within(reason.free_bounds(variable)),
                    )
                }
                Column::Truth(atom) => (truth_bounds(reason.holds(atom), reason.holds(!atom)), entry.root),
                _ => (entry.root, entry.root),
            }
        };
        let (mut bounds, free): (Vec<Bounds>, Vec<Bounds>) = self.terms.iter().map(read).unzip();
        let slack = self.slack(|at, _| bounds[at]);
        if !self.explains || slack.unbounded > 0 || slack.room >= 0.0 {
            return false;
        }
        let gain = |(at, term): (usize, &Term)| (term.least(bounds[at]) - term.least(free[at]), at);
        let mut gains: Vec<(f64, usize)> = self.terms.iter().enumerate().map(gain).collect();
        gains.retain(|(_, at)| bounds[*at] != free[*at]);
        gains.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (tight, mut spare) = (bounds.clone(), -0.999 * slack.room - 4.0 * slack.rounding);
        for &(gain, at) in &gains {
            let term = &self.terms[at];
            if gain <= spare.max(0.0) {
                (bounds[at], spare) = (free[at], spare - gain.max(0.0));
            } else if let Some(side) = term.side().filter(|side| bounds[at][*side].abs() < EXACT / 2.0) {
                let steps = (spare / (term.coefficient.abs() + term.error)).floor().clamp(0.0, EXACT / 2.0);
                bounds[at][side] -= [steps, -steps][side];
                spare -= steps * (term.coefficient.abs() + term.error);
            }
        }
        // The choice was made in plain doubles, so it is checked.
        let slack = self.slack(|at, _| bounds[at]);
        let bounds = if slack.unbounded == 0 && slack.room < 0.0 { bounds } else { tight };
        for (_, at) in gains {
            let (term, entry) = (&self.terms[at], &columns.entries[self.terms[at].column as usize]);
            for side in (0..2).filter(|side| term.side().is_none_or(|own| own == *side)) {
                let end = bounds[at][side];
                match entry.meaning {
                    _ if [end <= free[at][0], end >= free[at][1]][side] => {}
                    Column::Truth(atom) => reason.add([atom, !atom][side]),
                    Column::Variable(variable) => {
                        reason.add([Atom::at_least, Atom::at_most][side](variable, end as i64))
                    }
                    _ => {}
                }
            }
        }
        true
    }
}
