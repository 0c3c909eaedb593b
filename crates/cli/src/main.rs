fn main() -> std::process::ExitCode {
    lslvm_cli::main()
}
