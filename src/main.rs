//! The `invargent` executable.

fn main() -> std::process::ExitCode {
    invargent::run_command_line(std::env::args_os())
}
