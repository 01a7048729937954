//! The `kpfill` command.

mod arguments;
mod completions;
mod console;
mod definition;
mod inputs;
mod manual;
mod output;
mod signals;
mod slips;
mod typeset;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Cursor, IsTerminal, Read, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use memchr::memmem;
use serde::Serialize;

use crate::groff::install::InstallationError;
use crate::input::Insertions;
use crate::pipeline;
use crate::report::check::proof::{Groff, GroffError};
use crate::report::check::source::Source;
use crate::report::check::{Check, Planning};
use crate::report::html;
use crate::report::stats::Stats;
use crate::{GroffOptions, Input, Outcome};
use arguments::{Action, Request};
use inputs::{Identity, Inputs};
use output::{Kind, Output, OutputError};
use typeset::Typesetter;

/// The exit status after a mistake on the command line, as clap has it.
const USAGE: u8 = 2;
/// The exit status when `--check` finds a difference.
const NOT_SOUND: u8 = 3;

const REPORT: Kind = Kind {
    option: "--report",
    description: "a report of kpfill's",
    recognises: |head| {
        head.starts_with(b"<!DOCTYPE html>\n")
            && memmem::find(head, b"\n<title>kpfill report</title>\n").is_some()
    },
};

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
}

impl Failure {
    fn is_broken_pipe(&self) -> bool {
        match self {
            Failure::Output(error) => error.kind() == io::ErrorKind::BrokenPipe,
            Failure::Fill(error) => error.is_broken_pipe(),
            _ => false,
        }
    }

    fn status(&self) -> ExitCode {
        match self {
            Failure::OutputIsInput(_) | Failure::OutputFile(OutputError::Refused { .. }) => {
                ExitCode::from(USAGE)
            }
            _ => ExitCode::FAILURE,
        }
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
            failure.status()
        }
    }
}

/// Buffers the output, and if it is a pipe lets kpfill run well ahead of groff.
fn buffered<W: Write + AsFd>(output: W) -> BufWriter<W> {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&output, 1 << 20);
    BufWriter::with_capacity(32 << 10, output)
}

fn obey(request: &Request) -> Result<ExitCode, Failure> {
    // The standard library's own handle would make a system call for every line.
    let mut out = buffered(File::from(io::stdout().as_fd().try_clone_to_owned()?));
    let mut status = ExitCode::SUCCESS;
    match request.action {
        Action::Manual => manual::write_page(&mut out)?,
        Action::Completions(shell) => completions::write(shell, &mut out)?,
        Action::Check => status = examine(request, &mut out)?,
        _ if request.report.is_some() => status = examine(request, &mut out)?,
        Action::Filter => _ = fill(request, open(request)?, &mut out)?,
        Action::Run => status = fill_and_typeset(request)?,
    }
    if status == ExitCode::SUCCESS {
        out.flush()?;
    }
    Ok(status)
}

fn open(request: &Request) -> Result<Vec<Input>, Failure> {
    // After `>>`, kpfill would add to the document, and read what it added without end.
    if let Some(output) = Identity::of_stream(io::stdout())
        && let Some(role) = Inputs::named_in(request).role_of(output)
    {
        return Err(Failure::OutputIsInput(role.into()));
    }
    let mut reads_terminal = false;
    let mut open = |path: &Path| -> io::Result<Box<dyn Read + Send>> {
        if path == Path::new("-") {
            reads_terminal |= io::stdin().is_terminal();
            Ok(Box::new(io::stdin()))
        } else if path.is_dir() {
            Err(io::ErrorKind::IsADirectory.into())
        } else {
            let file = File::open(path)?;
            reads_terminal |= file.is_terminal();
            Ok(Box::new(file))
        }
    };
    let inputs = request.files.iter().map(|path| {
        let reader = open(path).map_err(|cause| Failure::File(path.clone(), cause))?;
        Ok(Input {
            name: path.display().to_string(),
            reader,
        })
    });
    let inputs = inputs.collect::<Result<_, Failure>>()?;
    if reads_terminal {
        console::complain(
            &"reading the document from the terminal; Ctrl-D ends it, and --help shows the usage",
        );
    }
    Ok(inputs)
}

fn fill(request: &Request, inputs: Vec<Input>, out: &mut dyn Write) -> Result<Outcome, Failure> {
    let mut console = console::Console::new();
    let (job, invocation) = (&request.job, &request.invocation);
    let outcome = pipeline::fill_as(job, invocation, inputs, out, &mut |note| console.show(note));
    drop(console);
    let outcome = outcome?;
    out.flush()?;
    match (request.stats, request.json) {
        (true, false) => console::print(&outcome.stats),
        (true, true) if request.action != Action::Check => console::print(&json(&outcome.stats)?),
        _ => {}
    }
    Ok(outcome)
}

fn fill_and_typeset(request: &Request) -> Result<ExitCode, Failure> {
    let (mut inputs, job, invocation) = (open(request)?, &request.job, &request.invocation);
    let mut groff = if invocation.completes_options {
        // groff cannot start until the whole document has shown what it needs.
        let copies = inputs.iter_mut().map(duplicate).collect::<Result<_, _>>()?;
        let needs = pipeline::recognise(job, invocation, copies)?;
        let others = [needs.other_switches(), request.for_groff.clone()].concat();
        Typesetter::start(&needs.groff, &others)?
    } else {
        Typesetter::start(&job.groff, &request.for_groff)?
    };
    match fill(request, inputs, &mut groff) {
        Ok(outcome) => {
            let status = groff.finish();
            for tool in outcome
                .lacking
                .iter()
                .filter(|_| !invocation.completes_options)
            {
                console::complain(&format_args!(
                    "the document needs a preprocessor that groff did not run; add {}",
                    tool.switch()
                ));
            }
            status
        }
        Err(failure) if failure.is_broken_pipe() => groff.finish(),
        Err(failure) => groff.finish().and(Err(failure)),
    }
}

/// Reads an input to its end, so that it can be read twice.
fn duplicate(Input { name, reader }: &mut Input) -> Result<Input, Failure> {
    let mut bytes = Vec::new();
    (reader.read_to_end(&mut bytes)).map_err(|cause| Failure::File(name.as_str().into(), cause))?;
    let bytes = Cursor::new(Arc::<[u8]>::from(bytes));
    *reader = Box::new(bytes.clone());
    Ok(Input {
        name: name.clone(),
        reader: Box::new(bytes),
    })
}

/// Fills the document, and sets it both ways for `--check` and `--report`.
fn examine(request: &Request, out: &mut dyn Write) -> Result<ExitCode, Failure> {
    let report = request
        .report
        .as_deref()
        .map(|path| Output { path, kind: REPORT });
    let mut read = Inputs::named_in(request);
    if let Some(report) = &report {
        report.check(&read)?;
    }
    let options = &request.job.groff;
    let mut source = Source::new(options.encoding.clone(), options.include_dirs.clone());
    let mut inputs = open(request)?;
    for (Input { name, reader }, path) in inputs.iter_mut().zip(&request.files) {
        let bytes = source
            .add(path, &mut *reader)
            .map_err(|cause| Failure::File(path.clone(), cause))?;
        if report.is_some() {
            read.add_included(name, bytes);
        }
        *reader = Box::new(Cursor::new(bytes.to_vec()));
    }
    let mut filled = Vec::new();
    let groff_with = |options: &GroffOptions, others: &[OsString]| {
        Groff::new([&options.arguments(), others, &request.for_check].concat())
    };
    let outcome = match fill(request, inputs, &mut filled) {
        Err(Failure::Fill(error)) => {
            let alone = groff_with(options, &[]).ok();
            return Err(
                match alone.and_then(|groff| Check::failure_alone(&groff, &source)) {
                    Some(alone) => Failure::Both(error, alone),
                    None => error.into(),
                },
            );
        }
        outcome => outcome?,
    };
    let (others, Outcome { stats, groff, .. }) = (outcome.other_switches(), outcome);
    let insertions = request.invocation.insertions.as_ref();
    source.set_insertions(insertions.and_then(Insertions::bytes).unwrap_or_default());
    let planning = Planning {
        with_groffs_patterns: request.job.language.is_none() && request.job.patterns.is_none(),
        chose_preprocessors: options.switches().ne(groff.switches()) || !others.is_empty(),
    };
    let check = Check::run_after(planning, &groff_with(&groff, &others)?, &source, &filled)?;
    if let Some(report) = &report {
        let names: Vec<_> = request
            .files
            .iter()
            .map(|file| file.to_string_lossy())
            .collect();
        let page = html::report(&names.join(" "), &check, &stats, &source);
        report.write(page.as_bytes(), &read)?;
    }
    match request.action {
        Action::Run => {
            Typesetter::start(&groff, &[others, request.for_groff.clone()].concat())?.set(&filled)
        }
        Action::Check => print_check(request, &check, &stats, out),
        _ => Ok(out.write_all(&filled).map(|()| ExitCode::SUCCESS)?),
    }
}

fn print_check(
    request: &Request,
    check: &Check,
    stats: &Stats,
    out: &mut dyn Write,
) -> Result<ExitCode, Failure> {
    #[derive(Serialize)]
    struct Findings<'a> {
        #[serde(flatten)]
        check: &'a Check,
        stats: &'a Stats,
    }
    let text = if request.json {
        json(&Findings { check, stats })?
    } else {
        check.to_string()
    };
    let written = out.write_all(text.as_bytes());
    // A reader that has gone away must not turn a difference into a success.
    if check.sound {
        written?;
        return Ok(ExitCode::SUCCESS);
    }
    Ok(ExitCode::from(NOT_SOUND))
}

fn json(value: &impl Serialize) -> io::Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}
