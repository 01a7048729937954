//! Standard output, which can be closed before kpfill ends.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::stdio::{dup2_stdout, stdout};

/// The standard library's own handle would make a system call for every line.
pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(rustix::io::write(stdout(), bytes)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl AsFd for Stdout {
    fn as_fd(&self) -> BorrowedFd<'_> {
        stdout()
    }
}

/// Lets groff see the end of its input, for which preconv and grops wait. A later write fails.
pub fn close() {
    if let Ok(unwritable) = File::open("/dev/null") {
        _ = dup2_stdout(unwritable);
    }
}
