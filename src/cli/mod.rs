//! Arguments, configuration and `solve`.

pub mod config;

/// Runs the command line.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
