//! The `kpfill` command.

mod arguments;
mod build;
mod completions;
mod console;
mod definition;
mod deps;
mod examine;
mod formats;
mod inputs;
mod manual;
mod output;
mod planning;
mod references;
mod signals;
mod slips;
mod sources;
mod stdout;
mod typeset;
mod watch;

use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::groff::install::InstallationError;
use crate::pipeline;
use crate::report::check::proof::GroffError;
use arguments::{Action, Request};
use build::Build;
use output::OutputError;
use sources::Sources;
use stdout::Stdout;
use typeset::Typesetter;

/// The exit status after a mistake on the command line, as clap has it.
const USAGE: u8 = 2;

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{}: {}", .0.display(), .1)]
    File(PathBuf, io::Error),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("standard output is {0}; send it to another file")]
    OutputIsInput(String),
    #[error(transparent)]
    OutputFile(#[from] OutputError),
    #[error("cannot run groff: {0}")]
    Groff(io::Error),
    #[error(transparent)]
    Installation(#[from] InstallationError),
    #[error(transparent)]
    Fill(#[from] crate::Error),
    #[error(transparent)]
    Check(#[from] GroffError),
    #[error("{0}; {1}")]
    Both(crate::Error, GroffError),
    #[error("{} is not written: {}", .0.display(), .1)]
    Unfinished(PathBuf, String),
    #[error("cannot watch for changes: {0}")]
    Watch(#[from] notify::Error),
}

impl Failure {
    fn is_broken_pipe(&self) -> bool {
        match self {
            Failure::Output(error) => error.kind() == io::ErrorKind::BrokenPipe,
            Failure::Fill(error) => error.is_broken_pipe(),
            _ => false,
        }
    }

    fn is_usage(&self) -> bool {
        matches!(
            self,
            Failure::OutputIsInput(_) | Failure::OutputFile(OutputError::Refused { .. })
        )
    }
}

/// Runs the command with the arguments of this process.
pub fn run() -> ExitCode {
    let request = Request::from_command_line();
    signals::watch();
    let result = obey(&request);
    signals::yield_to_pending();
    match result {
        Ok(status) => status,
        Err(failure) if failure.is_broken_pipe() => ExitCode::SUCCESS,
        Err(failure) => {
            console::complain(&failure);
            match failure.is_usage() {
                true => ExitCode::from(USAGE),
                false => ExitCode::FAILURE,
            }
        }
    }
}

/// Buffers the output, and if it is a pipe lets kpfill run well ahead of groff.
fn buffered<W: Write + AsFd>(output: W) -> BufWriter<W> {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&output, 1 << 20);
    BufWriter::new(output)
}

fn obey(request: &Request) -> Result<ExitCode, Failure> {
    let mut out = buffered(Stdout);
    let mut status = ExitCode::SUCCESS;
    match &request.action {
        Action::Manual => manual::write_page(&mut out)?,
        Action::Completions(shell) => completions::write(*shell, &mut out)?,
        Action::Build(path) => status = Build::new(request, path).run()?,
        Action::Watch(path) => status = watch::run(request, path)?,
        Action::Check => status = examine::run(request, &mut out)?,
        _ if request.report.is_some() => status = examine::run(request, &mut out)?,
        Action::Filter => status = references::pipe::filter(request, &mut out)?.status(status),
        Action::Run => status = fill_and_typeset(request)?,
    }
    if status == ExitCode::SUCCESS {
        out.flush()?;
    }
    Ok(status)
}

fn fill_and_typeset(request: &Request) -> Result<ExitCode, Failure> {
    let (job, invocation) = (&request.job, &request.invocation);
    let mut completed = request.clone();
    let (inputs, mut groff) = if invocation.completes_options {
        // groff cannot start until the whole document has shown what it needs.
        let sources = Sources::read(request)?;
        let needs = pipeline::recognise(job, invocation, sources.inputs())?;
        let others = [needs.other_switches(), request.for_groff.clone()].concat();
        completed.job = planning::completed(job, &needs);
        (sources.inputs(), Typesetter::start(&needs.groff, &others)?)
    } else {
        let inputs = sources::open(request)?;
        (inputs, Typesetter::start(&job.groff, &request.for_groff)?)
    };
    match planning::stream(&completed, inputs, &mut groff) {
        Ok(planned) => {
            let status = groff.finish();
            let lacking = planned.outcome.lacking.iter();
            for tool in lacking.filter(|_| !invocation.completes_options) {
                console::complain(&format_args!(
                    "the document needs a preprocessor that groff did not run; add {}",
                    tool.switch()
                ));
            }
            Ok(planned.status(status?))
        }
        Err(failure) if failure.is_broken_pipe() => groff.finish(),
        Err(failure) => groff.finish().and(Err(failure)),
    }
}
