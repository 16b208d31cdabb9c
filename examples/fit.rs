//! Fits the scoring weights to tasks with known answers. `docs/how-it-works.md` explains how.

fn main() -> std::process::ExitCode {
    icicle::fit_weights()
}
