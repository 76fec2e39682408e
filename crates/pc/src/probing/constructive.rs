//! Constructive disjunction: propagates each side of a disjunction with all other constraints, and narrows the domain
//! to the join of the results.
//!
//! It follows Van Hentenryck, Saraswat and Deville, *Design, implementation, and evaluation of the constraint language
//! cc(FD)* (1998). The join is taken in the domain's own lattices, for each variable that every side narrows. The sums
//! that a relational domain tracks are such variables, and other differences are read and joined pair by pair.

use std::any::Any;

use lattice_core::{Hull, IntegerBinary, IntegerLattice, Lattice, Outcome, Sort, Variable};

use super::completion::{Element, Probed, Values};
use super::disjunction::{Disjunction, Side};
use super::session::Session;
use crate::interrupt::Halt;

/// How deep disjunctions within sides are followed, and how many probes those of one posted disjunction may take.
const NESTING: usize = 16;
const NESTED_PROBES: u64 = 1 << 12;

/// Up to this many variables of a disjunction have the sum and the difference of each pair tracked.
const TRACKED_VARIABLES: usize = 8;

/// Differences are joined between at most this many variables, which are sought among [`SCANNED_VARIABLES`].
const JOINED_VARIABLES: usize = 32;
const SCANNED_VARIABLES: usize = 1024;

/// What a side leaves of one variable.
struct Projection {
    variable: Variable,
    elements: Vec<Box<dyn Element>>,
    /// What the completion may know beyond the elements.
    values: Option<Values>,
}

/// What holds in each side so far, and did not hold before.
struct Common {
    projections: Vec<Projection>,
    differences: Vec<(Variable, Variable, Hull)>,
}

impl Projection {
    fn new(pc: &dyn Probed, variable: Variable) -> Self {
        let may_be_kept = variable.sort() != Sort::Integer || !pc.precision().holds_bounds();
        Self { variable, elements: pc.elements(variable), values: may_be_kept.then(|| pc.values(variable)) }
    }

    fn join_with(&mut self, other: &Self) {
        for (own, other) in self.elements.iter_mut().zip(&other.elements) {
            own.join_with(&**other as &dyn Any);
        }
        self.values = self.values.as_ref().zip(other.values.as_ref()).map(|(own, other)| own.join(other));
    }

    fn embed(&self, pc: &mut dyn Probed) -> Outcome {
        self.elements
            .iter()
            .try_for_each(|element| pc.embed_element(self.variable, &**element as &dyn Any))?;
        let Some(values) = &self.values else { return Ok(()) };
        let is_progress = match (pc.values(self.variable), values) {
            (Values::Reals(before), Values::Reals(after)) => {
                pc.context().options.real_progress.is_progress(before, before.intersection(*after))
            }
            (before, after) => before.join(after) != *after,
        };
        if is_progress { pc.confine_to(self.variable, values) } else { Ok(()) }
    }
}

/// Has a relational domain relate the variables of a disjunction. It can do that only at the root, and would
/// otherwise have nowhere to hold what the sides have in common during search.
pub(super) fn relate(pc: &mut dyn Probed, disjunction: &Disjunction) -> Outcome {
    for sort in [Sort::Integer, Sort::Real] {
        let mut variables = disjunction.variables.clone();
        variables.retain(|variable| variable.sort() == sort && pc.fixed(*variable).is_none());
        let is_small = variables.len() <= TRACKED_VARIABLES;
        for (position, &y) in variables.iter().enumerate().take(JOINED_VARIABLES).skip(1) {
            for &x in &variables[if is_small { 0 } else { position - 1 }..position] {
                pc.track_sum(vec![(1.into(), x), ((-1).into(), y)])?;
                if is_small {
                    pc.track_sum(vec![(1.into(), x), (1.into(), y)])?;
                }
            }
        }
    }
    Ok(())
}

/// The open integers, but for those of two values that the domain has not related: they are mostly Booleans, which
/// would take the room of all the others.
pub(super) fn relatable(pc: &dyn Probed) -> Vec<Variable> {
    let least_count = |variable| if pc.is_related(variable) { 2 } else { 3 };
    let integers = pc.scope().present_variables().filter(|variable| variable.sort() == Sort::Integer);
    integers.filter(|variable| pc.hull(*variable).count() >= least_count(*variable)).collect()
}

impl Session<'_> {
    /// Narrows the domain to what the sides of a posted disjunction have in common.
    pub(super) fn construct(&mut self, disjunction: &Disjunction) -> Result<(), Halt> {
        let last_probe = self.pc.context().statistics.probes + NESTED_PROBES;
        self.join_sides(disjunction, last_probe)
    }

    fn join_sides(&mut self, disjunction: &Disjunction, last_probe: u64) -> Result<(), Halt> {
        let truth = |pc: &dyn Probed, side: &Side| {
            side.literal.and_then(|(variable, holds)| Some((pc.fixed(variable)? != 0) == holds))
        };
        if disjunction.sides.iter().any(|side| truth(self.pc, side) == Some(true)) {
            return Ok(());
        }
        let mut common: Option<Common> = None;
        for side in &disjunction.sides {
            if truth(self.pc, side) == Some(false) {
                continue;
            }
            self.probe(|session| {
                session.assume_side(side, disjunction, last_probe)?;
                match &mut common {
                    None => common = Some(session.observe(disjunction)),
                    Some(common) => session.join_into(common),
                }
                Ok(())
            })?;
            if let Some(Common { projections, differences }) = &mut common {
                differences.retain(|(x, y, range)| !self.pc.difference(*x, *y).is_within(range));
                if projections.is_empty() && differences.is_empty() {
                    return Ok(());
                }
            }
        }
        let Common { projections, differences } = common.ok_or(Halt::Failed)?;
        projections.iter().try_for_each(|projection| projection.embed(self.pc))?;
        for (x, y, range) in differences {
            // A new relation may change no variable, and still tell the other disjunctions something.
            let before = self.pc.difference(x, y);
            self.pc.narrow_difference(x, y, &range)?;
            self.narrowings += u64::from(self.pc.difference(x, y) != before);
        }
        self.settle()
    }

    fn assume_side(&mut self, side: &Side, of: &Disjunction, last_probe: u64) -> Result<(), Halt> {
        self.pc.impose(&side.formula, of.view);
        self.settle()?;
        if side.literal.is_some() || self.depth >= NESTING {
            return Ok(());
        }
        let nested = Disjunction::all_in(&side.formula, of.view);
        self.repeat(nested.len(), &mut |session, task| {
            let is_affordable = session.pc.context().statistics.probes < last_probe;
            session.overruns += u64::from(!is_affordable);
            if is_affordable { session.join_sides(&nested[task], last_probe) } else { Ok(()) }
        })
    }

    /// The variables that the present probe has narrowed, in order.
    fn changed(&self) -> Vec<Variable> {
        let mut variables: Vec<Variable> = self.pc.changes().iter().map(|change| change.variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn observe(&self, disjunction: &Disjunction) -> Common {
        let changed = self.changed();
        let compared = self.compared_variables(&disjunction.variables, &changed);
        let pairs =
            compared.iter().enumerate().flat_map(|(at, y)| compared[..at].iter().map(move |x| (*x, *y)));
        Common {
            differences: pairs.map(|(x, y)| (x, y, self.pc.difference(x, y))).collect(),
            projections: changed.into_iter().map(|variable| Projection::new(self.pc, variable)).collect(),
        }
    }

    fn join_into(&self, common: &mut Common) {
        let changed = self.changed();
        common.projections.retain(|projection| changed.binary_search(&projection.variable).is_ok());
        for projection in &mut common.projections {
            projection.join_with(&Projection::new(self.pc, projection.variable));
        }
        for (x, y, range) in &mut common.differences {
            *range = range.join(&self.pc.difference(*x, *y));
        }
    }

    /// The variables whose differences are joined: all, if they are few. Otherwise the disjunction's `own`, then
    /// those that the domain relates to them, and then those that `changed`.
    fn compared_variables(&self, own: &[Variable], changed: &[Variable]) -> Vec<Variable> {
        let pc = &*self.pc;
        if self.relatable.len() <= JOINED_VARIABLES {
            return self.relatable.clone();
        }
        let is_relatable = |variable: &&Variable| self.relatable.binary_search(variable).is_ok();
        let own: Vec<Variable> = own.iter().filter(is_relatable).take(JOINED_VARIABLES).copied().collect();
        let is_neighbour = |y: &&Variable| {
            let of_bounds = |x: Variable| IntegerBinary::Subtract.forward(&pc.hull(x), &pc.hull(**y));
            own.iter().any(|x| pc.difference(*x, **y) != of_bounds(*x))
        };
        let neighbours = self.relatable.iter().take(SCANNED_VARIABLES).filter(is_neighbour);
        let mut compared = own.clone();
        for variable in neighbours.chain(changed.iter().filter(is_relatable)) {
            if compared.len() == JOINED_VARIABLES {
                break;
            } else if !compared.contains(variable) {
                compared.push(*variable);
            }
        }
        compared
    }
}
