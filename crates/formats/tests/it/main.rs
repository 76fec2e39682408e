//! The tests of the readers and writers.

mod builtins;
mod damaged;
mod evaluate;
mod flatzinc;
mod json;
mod minibex;
mod names;
mod paving;
mod random_models;
mod registry;
mod saved_files;
mod writing;
