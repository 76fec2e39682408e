//! An odd number of true literals.

use lattice_core::{Domain, Events, Failure, Outcome};

use super::Literal;
use crate::{Context, Cost, Propagator, Status};

pub(crate) struct Parity(pub(crate) Box<[Literal]>);

impl<D: Domain> Propagator<D> for Parity {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let (mut odd, mut open) = (false, 0);
        for position in 0..self.0.len() {
            match self.0[position].value(domain) {
                Some(value) => odd ^= value,
                // Two open literals go to the front, where the next run will most likely stop.
                None => {
                    self.0.swap(open, position);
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
            _ => if odd { !self.0[0] } else { self.0[0] }.assert(domain)?,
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
