//! The types of the ready-made domains that are products.

use domains::{Bitset, Octagon, Product, RealInterval, SetInterval, Store};

/// A sort that a model lacks costs nothing at run time, so one type serves all models with octagons.
pub(crate) type Relational =
    Product<Product<Octagon, Store<Bitset>>, Product<Octagon<f64>, Store<SetInterval>>>;
pub(crate) type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;
