//! Value lattices, stores, octagons and products for Treillis.
