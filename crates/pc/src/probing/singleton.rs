//! Singleton consistency and shaving: removes the values whose propagation fails.
//!
//! They follow Debruyne and Bessière, *Some practicable filtering techniques for the constraint satisfaction problem*
//! (1997), and Lhomme, *Consistency techniques for numeric CSPs* (1993).

use contractors::{Resolution, Shavable, shave_bounds};
use lattice_core::{Bound, Failure, Hull, Integer, IntegerSet, Outcome, RealInterval, Variable};

use super::completion::Values;
use super::session::Session;
use crate::interrupt::Halt;
use crate::options::Probing;

/// The most probes in one round for each bound of a variable, and for its other values or members.
const PROBES: u64 = 1024;

/// They also end once more than this many of them have run out of work.
const OVERRUNS: u64 = 2;

/// A real's bounds are shaved to this share of its width.
const REAL_SLICE: f64 = 1.0 / 256.0;

impl Session<'_> {
    /// Removes the values of one variable that a probe refutes.
    pub(super) fn refute_values(&mut self, variable: Variable, probing: Probing) -> Result<(), Halt> {
        if self.pc.fixed(variable).is_some() {
            return Ok(());
        }
        match self.pc.values(variable) {
            Values::Integers(_) => {
                self.shave_integer(variable, End::Lower)?;
                self.shave_integer(variable, End::Upper)?;
                let has_holes = probing == Probing::Singleton && !self.pc.precision().is_convex();
                if has_holes { self.refute_inner_values(variable) } else { Ok(()) }
            }
            Values::Reals(range) => self.shave_real(variable, range),
            Values::Sets(sets) => {
                for member in sets.undecided().values().take(PROBES as usize) {
                    let Values::Sets(sets) = self.pc.values(variable) else { break };
                    if sets.has_member(&member).is_some() {
                        continue;
                    }
                    let [with, without] =
                        [sets.including(&member), sets.excluding(&member)].map(Values::Sets);
                    if !self.survives(variable, &with)? {
                        self.commit(variable, &without)?;
                    } else if !self.survives(variable, &without)? {
                        self.commit(variable, &with)?;
                    }
                }
                Ok(())
            }
        }
    }

    fn survives(&mut self, variable: Variable, values: &Values) -> Result<bool, Halt> {
        Ok(self.probe(|session| session.commit(variable, values))?.is_some())
    }

    fn commit(&mut self, variable: Variable, values: &Values) -> Result<(), Halt> {
        self.pc.confine_to(variable, values)?;
        self.settle()
    }

    fn candidates(&self, variable: Variable) -> IntegerSet {
        if let Values::Integers(values) = self.pc.values(variable) { values } else { (..).into() }
    }

    /// Probes a slice at a finite bound. It doubles while it is refuted and halves while it is not, so a stretch
    /// that propagation refutes as a whole costs the logarithm of its length.
    fn shave_integer(&mut self, variable: Variable, end: End) -> Result<(), Halt> {
        let (mut width, two) = (Integer::ONE, Integer::from(2));
        let (mut is_growing, overruns) = (true, self.overruns);
        for _ in 0..PROBES {
            if self.overruns > overruns + OVERRUNS {
                break;
            }
            let range = self.candidates(variable).hull();
            let Some((slice, rest)) = end.cut(&range, &width).filter(|_| range.low() != range.high()) else {
                return Ok(());
            };
            if !self.survives(variable, &Values::Integers(slice.into()))? {
                self.commit(variable, &Values::Integers(rest.into()))?;
                is_growing |= width == Integer::ONE;
                width = if is_growing { &width * &two } else { width };
            } else if width == Integer::ONE {
                return Ok(());
            } else {
                (width, is_growing) = (width.floor_div(&two).unwrap_or(Integer::ONE), false);
            }
        }
        self.overruns += 1;
        Ok(())
    }

    fn refute_inner_values(&mut self, variable: Variable) -> Result<(), Halt> {
        let candidates = self.candidates(variable);
        let count = candidates.count();
        if count > PROBES {
            return Ok(());
        }
        let (mut left, overruns) = (candidates.clone(), self.overruns);
        for value in candidates.values().take(count.saturating_sub(1) as usize).skip(1) {
            let point = IntegerSet::from(Hull::point(value));
            if !self.survives(variable, &Values::Integers(point.clone()))? {
                left = left.difference(&point);
            } else if self.overruns > overruns + OVERRUNS {
                break;
            }
        }
        // All at once, since a lattice may hold the odd values and yet not the loss of one even value.
        if left != candidates {
            self.pc.restrict(variable, &left)?;
        }
        self.settle()
    }

    fn shave_real(&mut self, variable: Variable, range: RealInterval) -> Result<(), Halt> {
        if range.is_point() {
            return Ok(());
        }
        let slice = if range.width().is_finite() { range.width() * REAL_SLICE } else { 1.0 };
        let tolerance = self.pc.context().options.real_progress;
        let mut real = Real { overruns: self.overruns, session: self, variable, probes: 0, halt: None };
        let outcome = shave_bounds(&mut real, Resolution::Absolute(slice), tolerance);
        real.halt.map_or(Ok(outcome?), Err)
    }
}

#[derive(Clone, Copy)]
enum End {
    Lower,
    Upper,
}

impl End {
    /// The `width` values at this end of `range`, if it is finite, and the values beyond them.
    fn cut(self, range: &Hull, width: &Integer) -> Option<(Hull, Hull)> {
        Some(match self {
            Self::Lower => {
                let next = Bound::from(range.low().finite()? + width);
                (Hull::new(range.low().clone(), next.shifted(-1)), Hull::new(next, Bound::PositiveInfinity))
            }
            Self::Upper => {
                let next = Bound::from(range.high().finite()? - width);
                (Hull::new(next.shifted(1), range.high().clone()), Hull::new(Bound::NegativeInfinity, next))
            }
        })
    }
}

/// One real variable, for the shaving that the contractors use too.
struct Real<'a, 'b> {
    session: &'a mut Session<'b>,
    variable: Variable,
    probes: u64,
    /// Those of the session before this variable.
    overruns: u64,
    halt: Option<Halt>,
}

impl Shavable for Real<'_, '_> {
    fn dimension(&self) -> usize {
        1
    }

    fn side(&self, _: usize) -> RealInterval {
        if let Values::Reals(range) = self.session.pc.values(self.variable) {
            range
        } else {
            RealInterval::ENTIRE
        }
    }

    fn probe(&mut self, _: usize, slice: RealInterval) -> bool {
        self.probes += 1;
        let outcome = self.session.survives(self.variable, &Values::Reals(slice));
        self.halt = self.halt.or(outcome.err());
        outcome != Ok(false)
    }

    fn narrow(&mut self, index: usize, side: RealInterval) -> Outcome {
        let tolerance = self.session.pc.context().options.real_progress;
        if !tolerance.is_progress(self.side(index), side) {
            return Ok(());
        }
        match self.session.commit(self.variable, &Values::Reals(side)) {
            Err(Halt::Failed) => return Err(Failure),
            outcome => self.halt = self.halt.or(outcome.err()),
        }
        Ok(())
    }

    fn is_interrupted(&mut self) -> bool {
        let is_spent = self.probes >= 2 * PROBES || self.session.overruns > self.overruns + OVERRUNS;
        self.session.overruns += u64::from(is_spent);
        is_spent || self.halt.is_some()
    }
}
