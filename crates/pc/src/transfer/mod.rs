//! Guards and assignments on the elements of any domain: the propagators are the transfer functions.

mod functions;
mod guard;
mod literal;

pub use functions::Transfer;
