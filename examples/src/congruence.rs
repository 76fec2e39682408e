//! The congruences a·ℤ + b, alone and beside intervals. No propagator is written for them.

use treillis::consistency::{Meaning, Strength, Universe, Violation};
use treillis::prelude::*;

/// Whether propagation alone, on the domain `D`, refutes 2x + 2y − 2z = 1.
pub fn refutes_parity<D: Domain + Default>() -> Result<bool, treillis::Error> {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(-1000..=1000));
    model.post((x * 2 + y * 2 - z * 2).equals(1));
    Ok(Pc::new(D::default(), &model)?.propagate().is_err())
}

/// The level of consistency that a·b = c reaches on the domain `D`, over small boxes. The kit judges only
/// finite boxes, which for congruences alone are the fixed ones.
pub fn multiplication<D: Domain + Default>() -> Result<Strength, Violation> {
    let times = Meaning::new(|[a, b, c]| a * b == c).posted_as::<D>(|[a, b, c]| (a * b).equals(c));
    times.strength(&Universe::random([-4..=4, -4..=4, -12..=12], 100).with_holes())
}

/// Intervals and congruences, each learning from the other.
pub type Strided = Reduced<Interval, Congruence>;

/// Prints what each domain makes of the equation, and of multiplication.
pub fn main() -> crate::Result {
    println!("2x + 2y - 2z = 1 is refuted without search");
    println!("  on intervals:   {}", refutes_parity::<Store<Interval>>()?);
    println!("  on congruences: {}", refutes_parity::<Store<Congruence>>()?);
    println!("  on both:        {}", refutes_parity::<Store<Strided>>()?);
    println!("multiplication reaches");
    println!("  on congruences: {}", multiplication::<Store<Congruence>>()?);
    println!("  on both:        {}", multiplication::<Store<Strided>>()?);
    Ok(())
}
