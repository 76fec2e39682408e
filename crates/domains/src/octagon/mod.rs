//! Octagons: conjunctions of ±x ± y ≤ c, over integers or reals.

mod bounds;
mod dense;
mod domain;
mod element;
mod exchange;
mod linear;
mod matrix;
mod paths;
mod scalar;
mod sum;

pub use domain::Octagon;
pub use element::OctagonElement;
pub use scalar::Scalar;
pub use sum::SignedSum;
