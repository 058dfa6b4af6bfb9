//! The `freelook` command.

fn main() -> std::process::ExitCode {
    freelook::cli::run()
}
