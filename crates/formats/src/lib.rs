//! FlatZinc and Minibex readers and result writers for Treillis.
