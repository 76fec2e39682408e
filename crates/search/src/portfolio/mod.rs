//! A portfolio of searches: what its members are, and how they share the work. `depth_first` runs them.

mod blocks;
mod graph;
mod neighbourhood;
mod schedule;
mod settings;
mod shares;
mod standard;
mod target;
mod tasks;
mod tuning;

pub use neighbourhood::{Fragment, Neighbourhood};
pub(crate) use schedule::{Member, Role, Schedule};
pub use settings::Portfolio;
pub(crate) use tuning::{Attempt, Order};
