//! The `treillis` command with the global constraint `sliding_sum`, and a subcommand that proves its level.

use treillis::consistency::{Level, Meaning, Universe};
use treillis::formats::flatzinc::Registry;
use treillis::prelude::*;
use treillis::{Catalogue, NamedDomain};
use treillis_examples::sliding_sum::sliding_sum;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if std::env::args_os().nth(1).is_some_and(|word| word == "prove") {
        // Any three consecutive terms of five add up to 2. The kit takes the meaning from the predicate.
        let formula = |xs: [Variable; 5]| sliding_sum().apply((2, 2, 3, xs));
        let propagator = Meaning::of(formula).posted_as::<Store<Interval>>(formula);
        let wild = Universe::random([-1..=2, 0..=2, 0..=1, 0..=1, 0..=1], 6).with_repeats().with_extremes();
        println!("laws: {}", propagator.laws(&wild)?);
        let boxes = Universe::exhaustive([0..=2, 0..=1, 0..=1, 0..=2, 0..=1]);
        println!("bounds(Z): {}", propagator.level(Level::BoundsZ, &boxes)?);

        let mut options = Options::default();
        options.predicates = treillis::pc::Predicates::Decomposition;
        let decomposition = propagator.clone().with_options(options);
        println!("against its decomposition, {}", propagator.compare(&decomposition, &boxes)?);
        return Ok(());
    }
    let catalogue =
        Catalogue::new(NamedDomain::interval()).with_registry(Registry::new().with(sliding_sum())?);
    treillis_cli::Command::new("rota", catalogue).run()
}
