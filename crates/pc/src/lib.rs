//! Propagators that are written once and run on any abstract domain.
