//! The bits of an integer that are known, as compilers keep them, and search on a lattice without bounds.

use treillis::prelude::*;

/// What propagation knows of the address `16·row + 4·column + 1`, and the addresses that search finds below 22.
pub fn addresses() -> crate::Result<(KnownBits, Vec<i64>)> {
    let mut model = Model::new();
    let (row, column, address) = (model.integer(0..=3), model.integer(0..=2), model.integer(..));
    model.post(address.equals(row * 16 + column * 4 + 1));
    let mut solver = Solver::new(Store::<KnownBits>::new(), &model)?;
    solver.pc_mut().propagate()?;
    let bits = *solver.pc().project(address);
    solver.post(address.less_than(22))?;
    let solutions = solver.solutions().collect::<Result<Vec<_>, _>>()?;
    let mut found: Vec<i64> = solutions.iter().filter_map(|solution| solution.value(address)).collect();
    found.sort_unstable();
    Ok((bits, found))
}

/// Prints the bits of the address, and the addresses.
pub fn main() -> crate::Result {
    let (bits, found) = addresses()?;
    println!("16*row + 4*column + 1 is {bits}");
    println!("below 22 it is one of {found:?}");
    Ok(())
}
