//! Nogoods from restarts: a restart records the branch that it leaves, so that no part of the tree is explored twice.
//!
//! Each refuted decision on the branch gives a nogood, made of it and the positive decisions above it (Lecoutre, Saïs,
//! Tabary and Vidal, *Nogood Recording from Restarts*, 2007). One propagator holds all those of a branch, as in Lee,
//! Schulte and Zhu, *Increasing Nogoods in Restart-Based Search*, 2016.

use lattice_core::{Atom, Domain, Failure, IntegerLattice, IntegerSet, Narrowing, Outcome, Reason, Variable};
use pc::{Context, Propagator, Reversible, Status};

/// The narrowing that keeps exactly the other values, if there is one.
#[inline]
pub(crate) fn opposite(narrowing: Narrowing) -> Option<Narrowing> {
    match narrowing {
        Narrowing::AtLeast(value) => value.checked_sub(1).map(Narrowing::AtMost),
        Narrowing::AtMost(value) => value.checked_add(1).map(Narrowing::AtLeast),
        Narrowing::Exactly(value) => Some(Narrowing::Without(value)),
        Narrowing::Without(value) => Some(Narrowing::Exactly(value)),
        _ => None,
    }
}

/// A decision, or the negation of one, on the branch that a restart left.
#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub(crate) variable: Variable,
    pub(crate) narrowing: Narrowing,
    /// Whether the opposite was explored to the end. Then it follows from the unforced literals before it.
    pub(crate) forced: bool,
}

impl Literal {
    fn truth<D: Domain>(&self, domain: &D, context: &mut Context) -> Option<bool> {
        if !D::Integer::PRECISION.holds_bounds()
            && let Some(value) = context.value(domain, self.variable)
        {
            return Some(IntegerSet::from(self.narrowing).contains(value));
        }
        let (low, high) = (domain.lower(self.variable), domain.upper(self.variable));
        let is = |value: i64| match domain.contains(self.variable, value) {
            true => domain.fixed(self.variable).map(|_| true),
            false => Some(false),
        };
        match self.narrowing {
            Narrowing::AtLeast(value) => (low >= value || high < value).then_some(low >= value),
            Narrowing::AtMost(value) => (high <= value || low > value).then_some(high <= value),
            Narrowing::Exactly(value) => is(value),
            Narrowing::Without(value) => is(value).map(|equal| !equal),
            _ => None,
        }
    }
}

/// All the nogoods of one branch: each forced literal holds if the unforced ones before it do.
pub(crate) struct Nogoods {
    literals: Vec<Literal>,
    /// The literals before this position are true.
    settled: Reversible,
}

impl Nogoods {
    pub(crate) fn new(literals: Vec<Literal>) -> Self {
        Self { literals, settled: Reversible::default() }
    }

    pub(crate) fn variables(&self) -> Vec<Variable> {
        let mut variables: Vec<_> = self.literals.iter().map(|literal| literal.variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }
}

impl<D: Domain> Propagator<D> for Nogoods {
    fn start(&mut self, _: &D, context: &mut Context) {
        self.settled = context.reversible(0);
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        for literal in &self.literals {
            match Atom::of(literal.variable, literal.narrowing) {
                Some(atom) if literal.forced && reason.add_if_true(!atom) => return true,
                Some(atom) if !literal.forced && reason.add_if_true(atom) => {}
                _ if literal.forced => {}
                _ => break,
            }
        }
        false
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let start = context.get(self.settled) as usize;
        let (mut settled, mut premise) = (start, None::<&Literal>);
        for (position, literal) in self.literals.iter().enumerate().skip(start) {
            if literal.forced && premise.is_none() {
                domain.narrow(literal.variable, literal.narrowing)?;
            }
            match (literal.truth(domain, context), literal.forced, premise) {
                (Some(true), ..) if position == settled => settled += 1,
                (Some(false), true, None) => return Err(Failure),
                (Some(false), true, Some(premise)) => {
                    opposite(premise.narrowing)
                        .map_or(Ok(()), |denial| domain.narrow(premise.variable, denial))?;
                    break;
                }
                (Some(false), false, None) if position == settled => return Ok(Status::Entailed),
                (None, false, None) => premise = Some(literal),
                (None | Some(false), false, _) => break,
                _ => {}
            }
        }
        if settled != start {
            context.set(self.settled, settled as i64);
        }
        Ok(if settled == self.literals.len() { Status::Entailed } else { Status::Open })
    }
}
