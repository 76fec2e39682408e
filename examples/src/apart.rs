//! The lab on a propagator and a domain of one's own.
//!
//! The constraint is |x − y| ≥ 3. The model states it, so that the lab knows the best possible result, and each
//! contender propagates it in its own way.

use std::io;
use std::ops::ControlFlow;

use lab::{Comparison, Contender, Output, Problem, Report, Results, Strength};
use treillis::prelude::*;

use crate::congruence::Strided;

const DISTANCE: i64 = 3;

/// Removes the values of each variable that are too near to every value of the other.
struct Apart([Variable; 2]);

impl<D: Domain> Propagator<D> for Apart {
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        let [x, y] = self.0;
        for (own, other) in [(x, y), (y, x)] {
            let near = domain.upper(other) - DISTANCE + 1..domain.lower(other) + DISTANCE;
            near.into_iter().try_for_each(|value| domain.narrow(own, Narrowing::Without(value)))?;
        }
        Ok(Status::Open)
    }
}

/// [`Apart`] in place of each constraint of the model, on the domain `D`.
fn own_propagator<D: Domain + Default>(name: &str) -> Contender {
    Contender::custom(name, |model| {
        let mut variables = model.clone();
        let constraints = variables.take_constraints();
        let mut solver = Solver::new(D::default(), &variables)?;
        for constraint in constraints {
            if let [x, y] = constraint.formula.expression().variables()[..] {
                solver.pc_mut().add(Apart([x, y]), [x, y])?;
            }
        }
        Ok(solver)
    })
}

/// Two ready-made configurations, the model on a lattice of our own, and our propagator on bitsets.
pub fn contenders() -> crate::Result<[Contender; 4]> {
    Ok([
        "interval".parse()?,
        "bitset".parse()?,
        Contender::custom("strided", |model| Solver::new(Store::<Strided>::new(), model)),
        own_propagator::<Store<Bitset>>("apart on bitsets"),
    ])
}

/// So many channels in `0..=top`, each apart from the others.
pub fn channels(count: usize, top: i64) -> Problem {
    let mut model = Model::new();
    let channels = model.integers(count, 0..=top);
    for (position, &x) in channels.iter().enumerate() {
        channels[..position].iter().for_each(|&y| model.post((x - y).absolute().at_least(DISTANCE)));
    }
    model.search(Phase::new(channels, VariableChoice::InputOrder, ValueChoice::Minimum));
    Problem::model(format!("{count} channels in 0..{top}"), model)
}

/// Prints how strong each contender is on one constraint, and whether that pays in search.
pub fn main() -> crate::Result {
    let (results, go_on) = (&mut Results::in_memory(), |_: lab::Progress<'_>| ControlFlow::Continue(()));
    let strength = contenders()?.into_iter().fold(Strength::new([channels(2, 7)]), Strength::with_contender);
    strength.run(results, go_on)?.write(Output::Table, &mut io::stdout())?;
    println!();
    let comparison = contenders()?
        .into_iter()
        .fold(Comparison::new([channels(5, 11), channels(5, 13)]), Comparison::with_contender);
    Ok(comparison.with_all_solutions().run(results, go_on)?.write(Output::Table, &mut io::stdout())?)
}
