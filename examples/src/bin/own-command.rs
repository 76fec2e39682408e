//! The whole `treillis` command, with a domain, a brancher and a constraint of one's own.

use treillis::formats::flatzinc::Registry;
use treillis::lattice_core::{Parameter, Predicate, Sort};
use treillis::prelude::*;
use treillis::{Catalogue, NamedBrancher, NamedDomain, Node};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Any type that implements `Domain` will do, such as a store of your own lattice.
    let bounds = NamedDomain::new("bounds", "Intervals and nothing else", Store::<Interval>::new);

    let highest = NamedBrancher::new("highest", "The greatest value of the first open variable", |model| {
        let integers: Vec<Variable> =
            model.scope().variables().filter(|x| x.sort() == Sort::Integer).collect();
        move |node: Node<'_>| {
            let open = *integers.iter().find(|x| node.count(**x) > 1)?;
            Some(Decision::Narrow(open, Narrowing::Exactly(node.hull(open).upper())))
        }
    });

    // Its meaning is enough. A propagator can come later.
    let same_parity = Predicate::new("same_parity", [Parameter::INTEGER; 2], |values| {
        values.integer(0) & 1 == values.integer(1) & 1
    });

    let catalogue = Catalogue::new(bounds)
        .with_domain(NamedDomain::bitset())
        .with_brancher(highest)
        .with_registry(Registry::new().with(same_parity)?);
    treillis_cli::Command::new("own-command", catalogue).with_solver_id("org.example.own-command").run()
}
