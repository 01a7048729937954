//! Runs a program on the whole of its input.

use std::fs::File;
use std::io::{self, Read, Write};
use std::process::{Command, Output, Stdio};
use std::thread;

use super::running::Running;

/// Gives it the input through a pipe.
pub fn run(command: &mut Command, input: &[u8]) -> io::Result<Output> {
    collect(command.stdin(Stdio::piped()), input)
}

/// Gives it a file, in which it can seek.
pub fn run_on_file(command: &mut Command, input: File) -> io::Result<Output> {
    collect(command.stdin(input), b"")
}

fn collect(command: &mut Command, input: &[u8]) -> io::Result<Output> {
    let mut running = Running::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let child = &mut running.child;
    let stdin = child.stdin.take().filter(|_| !input.is_empty());
    let (output, errors) = (child.stdout.take(), child.stderr.take());
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    thread::scope(|scope| {
        if let Some(mut stdin) = stdin {
            // A program that stops reading says so in its status.
            scope.spawn(move || stdin.write_all(input));
        }
        scope.spawn(|| errors.map(|mut errors| errors.read_to_end(&mut stderr)));
        output.map_or(Ok(0), |mut output| output.read_to_end(&mut stdout))
    })?;
    Ok(Output {
        status: running.wait()?,
        stdout,
        stderr,
    })
}
