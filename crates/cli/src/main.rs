//! The `treillis` command.

fn main() {}
