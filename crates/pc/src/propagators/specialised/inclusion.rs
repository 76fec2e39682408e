//! Whether a set variable holds a few given members.

use lattice_core::{Domain, Integer, Lattice, Outcome, Variable};
use smallvec::SmallVec;

use super::Literal;
use crate::{Context, Cost, Propagator, Status};

/// `guard ↔ members ⊆ set`
pub(crate) struct Inclusion {
    /// No two are the same.
    pub(crate) members: SmallVec<[Integer; 2]>,
    pub(crate) set: Variable,
    pub(crate) guard: Literal,
}

impl Inclusion {
    /// With more members, the operators on whole sets cost less.
    pub(crate) const MOST: u64 = 8;
}

impl<D: Domain> Propagator<D> for Inclusion {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let set = context.kept.project_set(domain, self.set);
        let mut open: SmallVec<[&Integer; 2]> = SmallVec::new();
        for member in &self.members {
            match set.has_member(member) {
                Some(true) => {}
                Some(false) => return (!self.guard).assert(domain).map(|()| Status::Entailed),
                None => open.push(member),
            }
        }
        let with_all = || open.iter().fold(set.clone(), |set, member| set.including(member));
        match (self.guard.value(domain), &open[..]) {
            (_, []) => return self.guard.assert(domain).map(|()| Status::Entailed),
            (Some(true), _) => context.embed_set(domain, self.set, &with_all())?,
            (Some(false), [last]) => context.embed_set(domain, self.set, &set.excluding(last))?,
            // The set's size may leave room for each member, but not for all.
            (None, [_, _, ..]) if with_all().is_bottom() => (!self.guard).assert(domain)?,
            _ => return Ok(Status::Fixpoint),
        }
        Ok(Status::Open)
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
