//! The `treillis` command.

fn main() {
    treillis_cli::run()
}
