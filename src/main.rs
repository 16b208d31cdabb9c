//! The `icicle` command.

fn main() -> std::process::ExitCode {
    icicle::command_line()
}
