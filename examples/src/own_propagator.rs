//! A propagator of your own, written once for every domain and checked against its meaning.

use treillis::consistency::{Check, Level, Meaning, Universe, Verdict};
use treillis::prelude::*;

/// |x − y| ≥ `GAP`
struct Apart(Variable, Variable);

const GAP: i64 = 3;

impl<D: Domain> Propagator<D> for Apart {
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        for (own, other) in [(self.0, self.1), (self.1, self.0)] {
            // These values are too near to every value of the other variable. Hulls do not overflow.
            let other = domain.project(other).hull();
            let near = Hull::new(other.high().shifted(1 - GAP), other.low().shifted(GAP - 1));
            // A bitset cuts them out. An interval moves a bound if they cover it.
            let narrowed = domain.project(own).restrict(&IntegerSet::from(near).complement());
            domain.embed(own, &narrowed)?;
        }
        Ok(Status::Open)
    }
}

fn meaning() -> Meaning<2> {
    Meaning::new(|[x, y]| (x - y).abs() >= GAP.into())
}

fn apart<D: Domain + Default>() -> Check {
    meaning()
        .propagated_by::<D>(|pc, [x, y]| pc.add(Apart(x, y), [x, y]).expect("x and y are the solver's own"))
}

/// Checks the propagator on two domains, and prints what was shown.
pub fn main() -> crate::Result {
    let (intervals, bitsets) = (apart::<Store<Interval>>(), apart::<Store<Bitset>>());
    let wild = Universe::random([-9..=9, -9..=9], 30).with_holes().with_repeats().with_extremes();
    println!("laws on intervals: {}", intervals.laws(&wild)?);
    println!("laws on bitsets: {}", bitsets.laws(&wild)?);

    let small = Universe::exhaustive([0..=6, 2..=4]).with_holes();
    println!("bounds(Z) on intervals: {}", intervals.level(Level::BoundsZ, &small)?);
    println!("arc consistency on bitsets: {}", bitsets.level(Level::Arc, &small)?);

    // Was it worth writing? The same constraint as a disjunction cuts no hole.
    let disjunction =
        meaning().posted_as::<Store<Bitset>>(|[x, y]| (x + GAP).at_most(y) | (y + GAP).at_most(x));
    let comparison = bitsets.compare(&disjunction, &small)?;
    assert_eq!(comparison.verdict(), Verdict::Stronger);
    println!("against a disjunction, {comparison}");

    // A claim that is too bold comes back with a small box.
    let violation = intervals.level(Level::Arc, &small).expect_err("an interval holds no hole");
    println!("on intervals, {violation}");
    Ok(())
}

#[test]
fn the_claims_hold() -> crate::Result {
    main()
}
