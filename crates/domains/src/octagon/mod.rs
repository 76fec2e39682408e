//! Octagons: conjunctions of ±x ± y ≤ c, over integers or reals.

mod domain;
mod element;
mod matrix;
mod scalar;
mod sum;

pub use domain::Octagon;
pub use element::OctagonElement;
pub use scalar::Scalar;
pub use sum::SignedSum;
