//! The `kpfill` command.

/// Planning makes many small lists, and this saves about a tenth of its time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    kpfill::run_command()
}
