//! The `lslvm` command, as the tests run it.

fn main() -> std::process::ExitCode {
    lslvm_cli::main()
}
