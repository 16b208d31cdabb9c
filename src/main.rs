fn main() -> std::process::ExitCode {
    icicle::cli::main()
}
