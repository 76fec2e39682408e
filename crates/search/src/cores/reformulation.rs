//! An objective as a weighted sum, which each core rewrites so that its least value is greater.
//!
//! This is OLL (Andres, Kaufmann, Matheis and Schaub, *Unsatisfiability-Based Optimization in clasp*, 2012), on integer
//! terms as in Gange, Berg, Demirović and Stuckey, *Core-Guided and Core-Boosted Search for CP* (2020). A core says that
//! some terms cannot all be at their least. Their sum gets a variable, whose least value is therefore greater than the
//! sum of theirs, and takes over the weight that they have in common.
//!
//! Heavy terms are assumed first, and those that the best solution leaves no room for are bounded for good:
//! stratification and hardening (Ansótegui, Bonet, Gabàs and Levy, *Improving SAT-Based Weighted MaxSAT Solvers*, 2012).
//! A new sum is not assumed before the next solution, so that the cores in between are small (Berg and Järvisalo,
//! *Weight-Aware Core Extraction in SAT-Based MaxSAT Solving*, 2017).

use std::collections::HashMap;

use lattice_core::{
    Atom, Goal, Hull, Integer, IntegerLattice, LinearForm, Relation, Term, Terms, Variable, View,
};
use pc::Halt;

use super::definitions::{Definitions, Sum};
use crate::space::Space;

/// Values beyond this are left to branch and bound, so that the sum or difference of a few still is an atom.
const FARTHEST: i64 = 1 << 59;

/// A core of up to this many summands is always taken.
const SMALL_CORE: usize = 4;

/// A variable or its negation, with a positive weight.
struct Summand {
    variable: Variable,
    /// One or minus one. Every value below is that of the variable times this.
    sign: i64,
    weight: i64,
    /// The bounds on the ground, as they were last read.
    least: i64,
    most: i64,
    /// How many cores in a row were of this summand alone. Its assumption then gallops ahead of its bound.
    streak: u32,
    /// Whether it is a new sum, which is not assumed yet.
    is_waiting: bool,
}

impl Summand {
    fn new(variable: Variable, weight: i64, is_waiting: bool) -> Self {
        Self {
            variable,
            sign: weight.signum(),
            weight: weight.abs(),
            least: 0,
            most: 0,
            streak: 0,
            is_waiting,
        }
    }

    fn at_most(&self, value: i64) -> Atom {
        if self.sign > 0 {
            Atom::at_most(self.variable, value)
        } else {
            Atom::at_least(self.variable, -value)
        }
    }

    /// By how much its assumption lets it exceed its least value.
    fn slack(&self) -> i64 {
        ((1 << self.streak.min(60)) / 4).min(self.width() / 2)
    }

    fn width(&self) -> i64 {
        self.most.saturating_sub(self.least)
    }

    fn is_open(&self) -> bool {
        self.weight > 0 && self.least < self.most
    }
}

/// The cost of a solution, which is its objective or the negation of that, as a constant plus summands.
pub(crate) struct Reformulation {
    cost: Term,
    constant: Integer,
    summands: Vec<Summand>,
    places: HashMap<Variable, usize>,
    /// Lighter summands are not assumed yet.
    threshold: i64,
    /// The least cost that the summands allow, and the least that the objective has been told of.
    least: Integer,
    told: Option<Integer>,
}

fn bounds(space: &dyn Space, variable: Variable) -> Hull {
    if space.has_residual(variable) { space.candidates(variable).hull() } else { space.hull(variable) }
}

impl Reformulation {
    /// The sum of an integer objective, unless its weights are too large or a term of it cannot be given a variable.
    pub(crate) fn new(space: &mut dyn Space, goal: &Goal, definitions: &Definitions) -> Option<Self> {
        let objective = goal.objective()?;
        let cost = if matches!(goal, Goal::Maximize(_)) { -objective.clone() } else { objective.clone() };
        let form = LinearForm::of(cost.expression());
        let mut sum = Sum { constant: form.constant().clone(), ..Sum::default() };
        form.variables().iter().for_each(|(weight, variable)| sum.add(weight, *variable));
        definitions.expand(&mut sum);
        for (weight, term) in form.others() {
            let (low, high) = term.hull(|variable| bounds(space, variable)).to_i64()?;
            sum.add(weight, name(space, &term.clone().into(), low, high)?);
        }
        let summand = |(variable, weight): (Variable, Integer)| {
            Some(Summand::new(variable, weight.to_i64().filter(|weight| *weight != i64::MIN)?, false))
        };
        let weighted = sum.weights.into_iter().filter(|(_, weight)| weight.signum() != 0);
        let summands: Vec<Summand> = weighted.map(summand).collect::<Option<_>>()?;
        let places = summands.iter().enumerate().map(|(place, summand)| (summand.variable, place)).collect();
        let (constant, least) = (sum.constant, Integer::ZERO);
        let mut reformulation =
            Self { cost, constant, summands, places, threshold: i64::MAX, least, told: None };
        reformulation.read_bounds(space)?;
        reformulation.lower_threshold();
        Some(reformulation)
    }

    /// `None` if a summand has no least value that an atom can state.
    fn read_bounds(&mut self, space: &dyn Space) -> Option<()> {
        let mut least = 0_i128;
        for summand in self.summands.iter_mut().filter(|summand| summand.weight > 0) {
            let hull = bounds(space, summand.variable);
            let (low, high) = (hull.lower(), hull.upper());
            let (low, high) =
                if summand.sign > 0 { (low, high) } else { (high.saturating_neg(), low.saturating_neg()) };
            (-FARTHEST..FARTHEST).contains(&low).then_some(())?;
            (summand.least, summand.most) = (low, high.max(low));
            least = least.checked_add(i128::from(summand.weight) * i128::from(low))?;
        }
        self.least = &self.constant + &least.into();
        Some(())
    }

    /// Bounds each summand by what is left below the cost `best`, and gives the least cost unless the numbers are too large.
    ///
    /// It fails if no solution beats `best`.
    pub(crate) fn harden(&mut self, space: &mut dyn Space, best: &Integer) -> Result<Option<Integer>, Halt> {
        /// Propagation goes on from here, so there is no need to get to the end of a slow descent.
        const ROUNDS: usize = 4;
        for round in 0.. {
            space.propagate()?;
            if self.read_bounds(space).is_none() {
                return Ok(None);
            }
            let room = (&(best - &self.least) - &Integer::ONE).saturate();
            if room < 0 {
                return Err(Halt::Failed);
            }
            let mut is_settled = true;
            for summand in self.summands.iter().filter(|summand| summand.is_open() && round < ROUNDS) {
                if room < i64::MAX && room / summand.weight < summand.width().min(FARTHEST) {
                    let atom = summand.at_most(summand.least + room / summand.weight);
                    space.assume(atom.variable(), atom.narrowing())?;
                    is_settled = false;
                }
            }
            if is_settled {
                break;
            }
        }
        while self.assumptions().next().is_none() && self.widen() {}
        Ok(Some(self.least.clone()))
    }

    /// The least cost of a better solution, as it was last read.
    pub(crate) fn least(&self) -> &Integer {
        &self.least
    }

    /// That each summand of the present stratum is at its least.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = Atom> {
        let is_assumed =
            |summand: &&Summand| summand.is_open() && summand.weight >= self.threshold && !summand.is_waiting;
        self.summands
            .iter()
            .filter(is_assumed)
            .map(|summand| summand.at_most(summand.least + summand.slack()))
    }

    /// Assumes more, after a solution. Says whether there was any more to assume.
    pub(crate) fn widen(&mut self) -> bool {
        self.complete_stratum() || self.lower_threshold()
    }

    /// Assumes the new sums too, and all at their least values. Says whether that is any change.
    pub(crate) fn complete_stratum(&mut self) -> bool {
        let mut has_widened = false;
        for summand in &mut self.summands {
            has_widened |=
                std::mem::take(&mut summand.is_waiting) | (summand.is_open() && summand.slack() > 0);
            summand.streak = 0;
        }
        has_widened
    }

    /// Takes in the heaviest summand that is left out, and those of more than half its weight.
    fn lower_threshold(&mut self) -> bool {
        let open = self.summands.iter().filter(|summand| summand.is_open());
        let next = open.map(|summand| summand.weight).filter(|weight| *weight < self.threshold).max();
        next.map(|weight| self.threshold = weight / 2 + 1).is_some()
    }

    /// Rewrites the sum by a core: bounds on summands, at or above their least values, that do not all hold in any
    /// solution that beats `best`. `None` if the numbers are too large.
    pub(crate) fn relax(&mut self, space: &mut dyn Space, core: &[Atom], best: &Integer) -> Option<()> {
        let places: Vec<usize> =
            core.iter().map(|atom| self.places.get(&atom.variable()).copied()).collect::<Option<_>>()?;
        if let ([atom], [place]) = (core, &places[..]) {
            self.summands[*place].streak += 1;
            // A failure is remembered.
            let _ = space.assume(atom.variable(), (!*atom).narrowing());
            return Some(());
        }
        // A core of much that was assumed is most often the bound of the best solution at work, where a round without
        // that would have had a solution. Its sum would be of no use, so more is assumed first.
        if core.len() > SMALL_CORE && 4 * core.len() > self.assumptions().count() && self.widen() {
            return Some(());
        }
        let summands = || places.iter().map(|place| &self.summands[*place]);
        let weight = summands().map(|summand| summand.weight).min()?;
        // One of them passes its bound, and none is below its least.
        let excess = |(summand, atom): (&Summand, &Atom)| {
            let is_its_side =
                atom.relation() == if summand.sign > 0 { Relation::AtMost } else { Relation::AtLeast };
            if is_its_side { (summand.sign * atom.value() - summand.least).clamp(0, FARTHEST) + 1 } else { 1 }
        };
        let low = summands().zip(core).map(excess).min()?;
        let room = (&(best - &self.least) - &Integer::ONE).saturate();
        let span = summands().fold(0_i64, |span, summand| span.saturating_add(summand.width()));
        let high = if room < i64::MAX { span.min(room / weight) } else { span };
        let offset: i128 = summands().map(|summand| i128::from(summand.least)).sum();
        let sum =
            Term::linear(summands().map(|summand| (summand.sign, summand.variable))) - Integer::from(offset);
        let total = name(space, &sum, low, high)?;
        for place in places {
            let summand = &mut self.summands[place];
            (summand.weight, summand.streak) = (summand.weight - weight, 0);
        }
        self.constant = &self.constant + &(&Integer::from(weight) * &offset.into());
        self.places.insert(total, self.summands.len());
        self.summands.push(Summand { least: low, most: high, ..Summand::new(total, weight, true) });
        Some(())
    }

    /// States that the cost is at least its rewritten sum, so that branch and bound gains by the cores.
    pub(crate) fn bound_objective(&mut self, space: &mut dyn Space) {
        if self.told.replace(self.least.clone()).is_none_or(|told| told < self.least) {
            let weighted = self.summands.iter().filter(|summand| summand.weight > 0);
            let sum = Term::linear(weighted.map(|summand| (summand.sign * summand.weight, summand.variable)));
            // All of its variables are the solver's.
            let _ = space.post_through(View::Hull, (sum + self.constant.clone()).at_most(&self.cost));
        }
    }
}

/// A new variable that equals `term` and lies from `low` to `high`, if the domain holds such numbers.
fn name(space: &mut dyn Space, term: &Term, low: i64, high: i64) -> Option<Variable> {
    let is_held = |end: i64| (-FARTHEST..FARTHEST).contains(&end) && space.holds_value(&end.into());
    let variable = (is_held(low) && is_held(high)).then(|| space.hidden_integer(low..=high).ok())??;
    space.post_through(View::Hull, variable.equals(term)).ok().map(|()| variable)
}
