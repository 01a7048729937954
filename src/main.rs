//! The `kpfill` command.

fn main() -> std::process::ExitCode {
    kpfill::run_command()
}
