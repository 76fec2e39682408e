//! The constraints with their constants as fractions, so that terms can cancel exactly.

pub(crate) mod elimination;
pub(crate) mod expansion;
pub(crate) mod form;
pub(crate) mod formulation;
pub(crate) mod gradients;
pub(crate) mod polynomial;
mod reduction;
mod squares;
