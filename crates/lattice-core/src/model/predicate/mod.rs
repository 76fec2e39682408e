//! Constraints of a user's own, as operators. Whatever speaks of terms is in `application`.

mod arguments;
mod call;
mod definition;
mod parameter;

pub use arguments::{Arguments, Candidates, Values};
pub(super) use arguments::{Layout, Slot};
pub use call::Call;
pub use definition::Predicate;
pub use parameter::Parameter;
