//! Lattice traits, intervals, terms and models for Treillis.
