//! Pictures, as SVG.

mod canvas;
mod chart;
mod order;
mod paving;

pub use canvas::Figure;
pub(crate) use chart::{Axis, Chart, Series, Style};
pub(crate) use order::order;
pub use paving::plot_paving;
