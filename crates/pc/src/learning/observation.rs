//! Finding out what a domain's report of a change means, in atoms.

use lattice_core::{Atom, Domain, Hull, IntegerLattice, Lattice, Outcome, Sort, Variable, range_window};

use super::recorder::Recorder;
use super::trail::{Cause, Side, UNBOUNDED};
use crate::kept::Kept;
use crate::view::has_known_shape;

/// The two sides of a range as the trail stores them. A bound past the limit of atoms is weakened.
#[inline(always)]
fn sides(low: i64, high: i64) -> [i64; 2] {
    [low, high.saturating_neg()]
        .map(|bound| if bound <= -Atom::LIMIT { UNBOUNDED } else { bound.min(Atom::LIMIT - 1) })
}

/// The bounds of an integer variable, which cross if it has no value left.
#[inline(always)]
fn bounds<D: Domain>(domain: &D, kept: &Kept, variable: Variable) -> (i64, i64) {
    if const { Kept::may_report::<D>() } {
        let candidates = kept.candidates(variable, &*domain.project(variable));
        if candidates.is_empty() { (1, 0) } else { (candidates.lower(), candidates.upper()) }
    } else {
        (domain.lower(variable), domain.upper(variable))
    }
}

impl Recorder {
    /// Adds the next variables at the root, as they are now. `None` is an index that the domain keeps to itself.
    /// The first `principal` of all are those of the scope.
    pub(crate) fn grow<D: Domain>(
        &mut self,
        domain: &D,
        kept: &Kept,
        variables: &[Option<Variable>],
        principal: usize,
    ) {
        for variable in variables {
            let range = variable.filter(|x| x.sort() == Sort::Integer).map(|x| bounds(domain, kept, x));
            self.declare(range.map_or([UNBOUNDED; 2], |(low, high)| sides(low, high.max(low))));
        }
        self.principal = principal;
    }

    /// Logs what has changed since the last call, as the doing of the present cause.
    #[inline(always)]
    pub(crate) fn record<D: Domain>(&mut self, domain: &mut D, kept: &mut Kept) -> Outcome {
        domain.take_changes(&mut self.reported);
        let may_keep = Kept::may_report::<D>() || D::holds(Sort::Real) || D::holds(Sort::Set);
        if may_keep && !kept.changes.is_empty() {
            self.reported.append(&mut kept.changes);
        }
        if self.reported.is_empty() { Ok(()) } else { self.observe_reported(domain, kept) }
    }

    /// Like [`record`](Self::record), after a narrowing of `variable` that the domain may not report.
    #[inline(always)]
    pub(crate) fn record_narrowing<D: Domain>(
        &mut self,
        variable: Variable,
        domain: &mut D,
        kept: &mut Kept,
    ) -> Outcome {
        self.record(domain, kept)?;
        if const { has_known_shape(D::Integer::PRECISION) } {
            Ok(())
        } else {
            self.observe(domain, kept, variable)
        }
    }

    /// Logs what `cause` has just done, with this `outcome`.
    #[inline(always)]
    pub(crate) fn conclude<D: Domain>(
        &mut self,
        cause: Cause,
        outcome: Outcome,
        domain: &mut D,
        kept: &mut Kept,
    ) -> Outcome {
        self.cause = cause;
        if outcome.is_ok() { self.record(domain, kept) } else { Err(self.fail(None, None)) }
    }

    #[inline(never)]
    pub(crate) fn record_out_of_line<D: Domain>(&mut self, domain: &mut D, kept: &mut Kept) -> Outcome {
        self.record(domain, kept)
    }

    #[inline(never)]
    fn observe_reported<D: Domain>(&mut self, domain: &D, kept: &Kept) -> Outcome {
        let mut outcome = Ok(());
        for place in 0..self.reported.len() {
            let change = self.reported[place];
            self.owe(change);
            outcome = outcome.and_then(|()| self.observe(domain, kept, change.variable));
        }
        self.reported.clear();
        outcome
    }

    /// Logs all that the domain knows of a variable and the trail does not.
    #[inline]
    pub(crate) fn observe<D: Domain>(&mut self, domain: &D, kept: &Kept, variable: Variable) -> Outcome {
        let (index, precision) = (variable.index(), D::Integer::PRECISION);
        if variable.sort() != Sort::Integer {
            self.narrow_element(index);
            return Ok(());
        }
        let (low, high) = bounds(domain, kept, variable);
        if low > high {
            return Err(self.fail(None, Some(index)));
        }
        self.move_bounds(index as u32, sides(low, high))?;
        let is_described = if low <= -Atom::LIMIT || high >= Atom::LIMIT {
            false
        } else if const { !has_known_shape(D::Integer::PRECISION) } {
            low == high && D::Integer::enclose(&Hull::point(low)).is_within(&domain.project(variable))
        } else {
            !precision.holds_holes() || high - low < 2 || self.observe_holes(domain, variable, low, high)
        };
        if !is_described {
            self.narrow_element(index);
        }
        Ok(())
    }

    #[inline(never)]
    fn move_bounds(&mut self, index: u32, bounds: [i64; 2]) -> Outcome {
        for side in Side::BOTH {
            let (state, bound) = (&self.trail.states[index as usize], bounds[side as usize]);
            let before = state.bounds[side as usize];
            if bound <= before {
                continue;
            }
            // The cause need only have removed the last member on the way, since a bound steps over holes by itself.
            let mut asked = bound;
            while state.has_holes() && asked > before && self.trail.is_hole(state, side.facing(asked - 1)) {
                asked -= 1;
            }
            // The trail may be ahead of the domain, by what the nogoods imply.
            if -state.bounds[1 - side as usize] < bound {
                return Err(self.fail(Some(side.atom(index, bound)), Some(index as usize)));
            }
            if asked > before {
                self.raise(index, side, asked, self.cause);
            }
            if asked < bound {
                self.raise(index, side, bound, Cause::Holes);
            }
        }
        Ok(())
    }

    /// Logs the new holes of a variable, and says whether those are all that it has.
    #[inline]
    fn observe_holes<D: Domain>(&mut self, domain: &D, variable: Variable, low: i64, high: i64) -> bool {
        let state = &self.trail.states[variable.index()];
        if (high - low >= 64 || !state.is_tabled()) && !state.has_holes() {
            let is_range = domain.count(variable) > (high - low) as u64;
            if is_range || !state.is_tabled() {
                return is_range;
            }
        }
        let (first, (low, high)) = (state.first[0], state.range());
        for word in (low - first) as usize / 64..=(high - first) as usize / 64 {
            let base = first + 64 * word as i64;
            let known = self.trail.holes(&self.trail.states[variable.index()], word);
            let mut gone = range_window(low, high, base) & !(known | domain.window(variable, base));
            while gone != 0 {
                self.remove(Atom::not_equal(variable, base + i64::from(gone.trailing_zeros())), self.cause);
                gone &= gone - 1;
            }
        }
        true
    }
}
