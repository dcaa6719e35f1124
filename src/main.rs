fn main() -> std::process::ExitCode {
    yconfig::main()
}
