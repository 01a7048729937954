//! The groff that sets a planned document.

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{ChildStdin, Command, ExitCode, Output, Stdio};

use super::Failure;
use crate::Outcome;
use crate::groff::install::{Installation, Version};
use crate::groff::options::GroffOptions;
use crate::groff::process::running::Running;
use crate::groff::process::whole;

/// A shell adds this to the number of the signal that ended a command.
const SIGNALLED: i32 = 128;

/// Has gropdf write each gap as a number. In groff 1.24 it otherwise writes most as spaces, and
/// letterspaces those too, so that the line passes the margin.
const EXACT_GAPS: &str = "-P-f5";

/// The program and its first arguments. The user's own options for gropdf come later, and prevail.
fn command_for(options: &GroffOptions) -> Result<(PathBuf, Vec<OsString>), Failure> {
    let (installation, mut arguments) = (Installation::find(options)?, options.arguments());
    let writes_spaces = installation.device() == "pdf" && installation.is_at_least(Version(1, 24));
    if writes_spaces && std::env::var_os("GROPDF_OPTIONS").is_none() {
        arguments.push(EXACT_GAPS.into());
    }
    Ok((installation.groff().into(), arguments))
}

/// A groff that is run on a whole document, and whose output and diagnostics are kept.
pub struct Groff {
    program: PathBuf,
    arguments: Vec<OsString>,
}

impl Groff {
    /// It gets the options that a document was found to need, and some others.
    pub fn new(needs: &Outcome, others: &[OsString]) -> Result<Groff, Failure> {
        let (program, first) = command_for(&needs.groff)?;
        Ok(Groff {
            program,
            arguments: [&first, &needs.other_switches(), others].concat(),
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
        let (program, first) = command_for(options)?;
        let mut command = Command::new(program);
        command.args(first).args(others).stdin(Stdio::piped());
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
