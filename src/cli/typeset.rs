//! The groff that sets a planned document.

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{ChildStdin, Command, ExitCode, Output, Stdio};

use super::Failure;
use crate::Outcome;
use crate::groff::install::Installation;
use crate::groff::options::GroffOptions;
use crate::groff::process::running::Running;
use crate::groff::process::whole;

/// A shell adds this to the number of the signal that ended a command.
const SIGNALLED: i32 = 128;

/// A groff that is run on a whole document, and whose output and diagnostics are kept.
pub struct Groff {
    program: PathBuf,
    arguments: Vec<OsString>,
}

impl Groff {
    /// It gets the options that a document was found to need, and some others.
    pub fn new(needs: &Outcome, others: &[OsString]) -> Result<Groff, Failure> {
        Ok(Groff {
            program: Installation::find(&needs.groff)?.groff().into(),
            arguments: [&needs.groff.arguments(), &needs.other_switches(), others].concat(),
        })
    }

    pub fn run(&self, options: &[&str], document: &[u8]) -> Result<Output, Failure> {
        let mut command = Command::new(&self.program);
        whole::run(command.args(&self.arguments).args(options), document).map_err(Failure::Groff)
    }
}

/// The groff that `--run` starts. Its output and its diagnostics go straight to the user.
pub struct Typesetter {
    input: BufWriter<ChildStdin>,
    groff: Running,
}

impl Typesetter {
    pub fn start(options: &GroffOptions, others: &[OsString]) -> Result<Typesetter, Failure> {
        let mut command = Command::new(Installation::find(options)?.groff());
        command
            .args(options.arguments())
            .args(others)
            .stdin(Stdio::piped());
        let mut groff = Running::start(&mut command).map_err(Failure::Groff)?;
        let input = groff.child.stdin.take();
        let input = input.ok_or_else(|| Failure::Groff(io::ErrorKind::NotConnected.into()))?;
        Ok(Typesetter {
            input: super::buffered(input),
            groff,
        })
    }

    /// Sets a whole document.
    pub fn set(mut self, document: &[u8]) -> Result<ExitCode, Failure> {
        // If groff stops reading, its status says whether that was a failure.
        _ = self.write_all(document);
        self.finish()
    }

    /// Ends the input, and gives groff's exit status.
    pub fn finish(self) -> Result<ExitCode, Failure> {
        drop(self.input);
        let status = self.groff.wait().map_err(Failure::Groff)?;
        let code = status.code().unwrap_or_else(|| {
            let signal = status.signal().unwrap_or_default();
            super::console::complain(&format_args!("groff was killed by signal {signal}"));
            SIGNALLED + signal
        });
        Ok(ExitCode::from(u8::try_from(code).unwrap_or(u8::MAX)))
    }
}

impl Write for Typesetter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.input.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.input.flush()
    }
}
