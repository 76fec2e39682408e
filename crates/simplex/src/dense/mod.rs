//! The dense tableau, for tiny programs that are solved for many objectives and thrown away.

mod elimination;
pub(crate) mod tableau;
