//! A design problem with integer and real variables: the lightest compression spring for a given load.
//!
//! The wire comes from a catalogue and the coils are whole, but the spring can be wound to any diameter.

use std::f64::consts::PI;

use treillis::prelude::*;

/// The diameters of wire in stock, in tenths of a millimetre.
pub const WIRES: [i64; 6] = [16, 20, 25, 28, 32, 40];
/// The shear modulus of the steel, in N/mm².
pub const MODULUS: f64 = 80_000.0;
/// The greatest load, in newtons.
pub const LOAD: f64 = 150.0;
/// The greatest shear stress that the steel takes, in N/mm².
pub const STRESS: f64 = 600.0;
/// The greatest stiffness, in N/mm.
pub const STIFFNESS: f64 = 6.0;
/// The greatest length of the active coils when they touch, in tenths of a millimetre.
pub const SOLID_LENGTH: i64 = 300;

/// The lightest spring.
#[derive(Debug)]
pub struct Spring {
    /// The diameter of its wire, in tenths of a millimetre.
    pub wire: i64,
    /// The number of its active coils. Each end has one more.
    pub coils: i64,
    /// The diameter of the coils, in millimetres.
    pub diameter: f64,
}

/// Integers in bitsets beside reals in intervals. The same propagators serve both, and the terms that mix them.
type Mixed = Product<Store<Bitset>, Store<RealInterval>>;

/// Finds the lightest spring.
pub fn design() -> crate::Result<Spring> {
    let mut model = Model::new();
    let (wire, coils, diameter) = (model.integer(WIRES), model.integer(3..=30), model.real(5.0..=60.0));
    let thickness = wire / 10.0;
    model.post((wire * coils).at_most(SOLID_LENGTH));
    // A spring that is wound much tighter or looser than this cannot be made.
    model.post(diameter.at_least(&thickness * 4) & diameter.at_most(&thickness * 12));
    model.post((diameter * (8.0 * LOAD)).at_most((&thickness).power(3) * (PI * STRESS)));
    model.post(((&thickness).power(4) * MODULUS).at_most(diameter.power(3) * coils * (8.0 * STIFFNESS)));
    model.minimize(thickness.square() * diameter * (coils + 2) * (PI * PI / 4.0));

    let best = Solver::new(Mixed::default(), &model)?.solve()?.ok_or("no spring meets the requirements")?;
    let spring = || {
        Some(Spring {
            wire: best.value(wire)?,
            coils: best.value(coils)?,
            diameter: best.real(diameter)?.midpoint(),
        })
    };
    Ok(spring().ok_or("a solution has a value for each variable")?)
}

/// Prints the lightest spring.
pub fn main() -> crate::Result {
    let Spring { wire, coils, diameter } = design()?;
    println!("{coils} coils of {} mm wire, wound to {diameter:.4} mm", wire as f64 / 10.0);
    Ok(())
}
