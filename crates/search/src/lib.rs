//! Search over any Treillis domain.
