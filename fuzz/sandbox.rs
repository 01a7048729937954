//! The directory in which a target writes its input as files.

use std::sync::LazyLock;
use std::{env, process};

use kpfill::fuzz::Sandbox;

/// One for each process. libFuzzer exits without running destructors, so the directory lies beside
/// the target's program, where `cargo clean` removes it.
pub static SANDBOX: LazyLock<Sandbox> = LazyLock::new(|| {
    let program = env::current_exe().expect("the program's path");
    let dir = program.with_extension(format!("{}.files", process::id()));
    Sandbox::new(&dir)
});
