//! The `fks` program.

mod analyze;
mod cli;
// The library compiles this file too, so that its interface need not carry it.
mod quote;

fn main() -> std::process::ExitCode {
    cli::run()
}
