//! Branching by a lattice's own [`Split`](lattice_core::Split).
//!
//! A decision must mean the same at any node and in any process, to be replayed, shared and saved. So the two halves
//! only choose it: it is a unary constraint that separates them.

use lattice_core::{
    Domain, IntegerLattice, IntegerSet, Lattice, LatticeVisitor, RealInterval, SetInterval, Sort, Value,
    ValueChoice, Variable,
};
use pc::Pc;

use super::stage::{Branching, Stage};
use super::values;
use crate::decision::Decision;
use crate::reals::RealObjective;

/// How often a half is split again in the search for a cut that divides the values that are left.
const MOST_SPLITS: usize = 64;

/// Up to this many candidates, each is looked up in a half. The list of a half's members may be only its hull.
const LOOKED_UP: u64 = 1 << 12;

/// The halves of an element in the order in which a stage takes them, unless the stage chooses values otherwise.
fn halves<V: Lattice>(element: &V, stage: &Stage) -> Option<(V, V)> {
    match stage.phase.value_choice {
        choice if stage.own || choice == ValueChoice::Split => V::SPLIT?(element),
        ValueChoice::ReverseSplit => V::SPLIT?(element).map(|(first, second)| (second, first)),
        _ => None,
    }
}

/// That an integer variable lies in the first half of its element.
pub(super) fn of_integers<D: Domain>(pc: &Pc<D>, stage: &Stage, variable: Variable) -> Option<Decision> {
    // An infinite half might never be left, so unbounded variables keep the solver's growing boxes.
    let candidates = Some(pc.candidates(variable)).filter(|candidates| candidates.hull().is_finite())?;
    let mut element = pc.project(variable).into_owned();
    for _ in 0..MOST_SPLITS {
        let (first, second) = halves(&element, stage)?;
        let kept: IntegerSet = match candidates.hull().to_i64() {
            Some(_) if candidates.count() <= LOOKED_UP => {
                candidates.values().filter(|value| first.contains(value.saturate())).collect()
            }
            _ => candidates.intersection(&first.members()),
        };
        element = match kept {
            _ if kept.is_empty() => second,
            _ if kept == candidates => first,
            _ => return Some(values::decision(variable, kept)),
        };
    }
    None
}

/// The decision that the lattice of a real or a set takes on the variable of `branching`, if it takes one.
#[inline]
pub(super) fn instead_of<D: Domain>(
    pc: &Pc<D>,
    stage: &Stage,
    branching: Branching,
    objective: Option<RealObjective>,
) -> Branching {
    let variable = match branching {
        Branching::Branch(Decision::Includes(set, _) | Decision::Excludes(set, _)) => set,
        // The better half of an objective comes first.
        Branching::Branch(Decision::Below(real, _) | Decision::Above(real, _))
            if objective.is_none_or(|objective| objective.variable != real) =>
        {
            real
        }
        _ => return branching,
    };
    let mut splitter = Splitter { pc, stage, variable, decision: None };
    D::visit_lattices(&mut splitter);
    splitter.decision.map_or(branching, Branching::Branch)
}

struct Splitter<'a, D> {
    pc: &'a Pc<D>,
    stage: &'a Stage,
    variable: Variable,
    decision: Option<Decision>,
}

impl<D: Domain> LatticeVisitor for Splitter<'_, D> {
    fn visit<V: Value>(&mut self) {
        if const { V::SPLIT.is_some() } && V::SORT == self.variable.sort() && self.decision.is_none() {
            self.decision = self.pc.project_value::<V>(self.variable).and_then(|element| self.split(element));
        }
    }
}

impl<D: Domain> Splitter<'_, D> {
    fn split<V: Value>(&self, mut element: V) -> Option<Decision> {
        let variable = self.variable;
        if V::SORT == Sort::Real {
            let (first, second) = halves(&element, self.stage)?;
            return across_gap(
                variable,
                self.pc.project_real(variable),
                first.real_hull(),
                second.real_hull(),
            );
        }
        let sets = self.pc.project_set(variable);
        for _ in 0..MOST_SPLITS {
            let Some((first, second)) = halves(&element, self.stage) else { break };
            let (first, second) = (first.meet_set(&sets), second.meet_set(&sets));
            let (ours, theirs) = (first.set_hull().meet(&sets), second.set_hull().meet(&sets));
            if ours.is_bottom() {
                element = second;
            } else if let Some(decision) = between_sets(variable, &ours, &theirs) {
                return Some(decision);
            } else {
                element = first;
            }
        }
        // No unary constraint separates the halves, so head for the first set of the first half.
        let first = element.set_hull().meet(&sets).value()?;
        let member = sets.undecided().hull().low().finite()?.clone();
        Some(if first.contains(member.clone()) { Decision::Includes } else { Decision::Excludes }(
            variable, member,
        ))
    }
}

/// A cut in the gap between two halves. Halves that touch get none: a solution on the cut would come twice.
fn across_gap(
    variable: Variable,
    range: RealInterval,
    first: RealInterval,
    second: RealInterval,
) -> Option<Decision> {
    let is_upward = second.high() < first.low();
    let (lower, upper) = if is_upward { (second, first) } else { (first, second) };
    let cut = RealInterval::new(lower.high(), upper.low()).filter(|gap| gap.is_bounded())?.midpoint();
    let divides = lower.high().max(range.low()) < cut && cut < upper.low().min(range.high());
    divides.then(|| if is_upward { Decision::Above } else { Decision::Below }(variable, cut))
}

/// A size or a member that tells the sets of two halves apart, if neither is empty.
fn between_sets(variable: Variable, first: &SetInterval, second: &SetInterval) -> Option<Decision> {
    if second.is_bottom() {
        return None;
    }
    if first.cardinality().high() < second.cardinality().low() {
        let size = first.cardinality().high().to_i64()?;
        return Some(Decision::SizeAtMost(variable, size.unsigned_abs()));
    }
    let only_in =
        |one: &SetInterval, other: &SetInterval| one.lower().difference(&other.upper()).values().next();
    let included = only_in(first, second).map(|member| Decision::Includes(variable, member));
    included.or_else(|| only_in(second, first).map(|member| Decision::Excludes(variable, member)))
}
