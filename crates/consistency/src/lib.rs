//! Checks a propagator on a domain against its concrete meaning.
