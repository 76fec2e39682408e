//! An odd number of true literals.

use lattice_core::{Domain, Events, Failure, Outcome};

use super::Literal;
use super::long::{LONG, watch_two};
use crate::{Context, Cost, Propagator, Status};

pub(crate) struct Parity {
    literals: Box<[Literal]>,
    /// Where the last search of a long list for an open literal stopped.
    cursor: usize,
}

impl Parity {
    pub(crate) fn new(literals: &[Literal]) -> Self {
        Self { literals: literals.into(), cursor: 0 }
    }
}

impl<D: Domain> Propagator<D> for Parity {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let Self { literals, cursor } = self;
        if literals.len() >= LONG && watch_two(literals, cursor, |literal| literal.value(domain).is_none()) {
            return Ok(Status::Fixpoint);
        }
        let (mut odd, mut open) = (false, 0);
        for position in 0..literals.len() {
            match literals[position].value(domain) {
                Some(value) => odd ^= value,
                // Two open literals go to the front, where the next run will most likely stop.
                None => {
                    literals.swap(open, position);
                    open += 1;
                    if open == 2 {
                        context.spend(position);
                        return Ok(Status::Fixpoint);
                    }
                }
            }
        }
        match open {
            0 if !odd => return Err(Failure),
            0 => {}
            _ => if odd { !literals[0] } else { literals[0] }.assert(domain)?,
        }
        Ok(Status::Entailed)
    }

    fn events(&self, _: usize) -> Events {
        Events::FIXED
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
