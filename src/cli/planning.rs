//! Plans a document for the command, and tells the user what came of it.

use std::io::{self, Write};
use std::process::ExitCode;

use serde::Serialize;

use super::Failure;
use super::arguments::{Action, Request};
use super::console::{self, Console};
use super::sources::Sources;
use crate::pipeline::{self, Invocation};
use crate::report::stats::Figures;
use crate::{Error, Input, Job, Note, Outcome};

/// A document that has been written whole.
pub struct Planned {
    pub outcome: Outcome,
    /// Its settings that were not obeyed.
    refusal: Option<Error>,
}

impl Planned {
    fn of(result: Result<Outcome, Error>) -> Result<Planned, Error> {
        let error = match result {
            Ok(outcome) => {
                let refusal = None;
                return Ok(Planned { outcome, refusal });
            }
            Err(error) => error,
        };
        match error.outcome().cloned() {
            Some(outcome) => {
                let refusal = Some(error);
                Ok(Planned { outcome, refusal })
            }
            None => Err(error),
        }
    }

    /// Prints the figures that were asked for, and the settings that were refused.
    fn tell(&self, request: &Request, warnings: &[String]) -> io::Result<()> {
        #[derive(Serialize)]
        struct Told<'a> {
            #[serde(flatten)]
            stats: &'a Figures<'a>,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            warnings: &'a [String],
        }
        let stats = &self.outcome.figures();
        if has_json_on_console(request) {
            console::print(&json(&Told { stats, warnings })?);
        } else if request.stats && !request.json {
            console::print(stats);
        }
        let refusals = self.refusal.as_ref().map(Error::to_string);
        for refusal in refusals.unwrap_or_default().lines() {
            console::complain(&refusal);
        }
        Ok(())
    }

    /// The exit status, given that of whatever was done with the document.
    pub fn status(&self, later: ExitCode) -> ExitCode {
        match self.refusal {
            Some(_) if later == ExitCode::SUCCESS => ExitCode::FAILURE,
            _ => later,
        }
    }
}

/// The job with the preprocessors that groff will be given. A user who has named some would
/// otherwise get a plan for those alone.
pub fn completed(job: &Job, needs: &Outcome) -> Job {
    let mut job = job.clone();
    if job.groff.names_preprocessors() {
        job.groff = needs.groff.clone();
    }
    job
}

fn has_json_on_console(request: &Request) -> bool {
    request.stats && request.json && request.action != Action::Check
}

/// Shows a note. A remark that would spoil the JSON beside it is kept to go inside.
fn show(request: &Request, console: &mut Console, warnings: &mut Vec<String>, note: Note) {
    match note {
        Note::Remark(remark) if has_json_on_console(request) => warnings.push(remark.to_string()),
        _ => console.show(note),
    }
}

/// Plans a document as it is read, and tells of it as the work goes on.
pub fn stream(
    request: &Request,
    inputs: Vec<Input>,
    out: &mut dyn Write,
) -> Result<Planned, Failure> {
    let mut console = Console::new();
    let (job, invocation) = (&request.job, &request.invocation);
    let mut warnings = Vec::new();
    let mut notes = |note| show(request, &mut console, &mut warnings, note);
    let result = pipeline::fill_as(job, invocation, inputs, out, &mut notes);
    drop(console);
    let planned = Planned::of(result)?;
    out.flush()?;
    planned.tell(request, &warnings)?;
    Ok(planned)
}

/// A planned document in memory. Nothing has been told of it, since another may take its place.
pub struct Draft {
    pub troff: Vec<u8>,
    pub notes: Vec<Note>,
    pub planned: Planned,
}

impl Draft {
    pub fn plan(
        job: &Job,
        invocation: &Invocation,
        sources: &Sources,
        console: &mut Console,
    ) -> Result<Draft, Error> {
        let (mut troff, mut notes) = (Vec::new(), Vec::new());
        let mut keep = |note| match note {
            Note::Progress { .. } => console.show(note),
            _ => notes.push(note),
        };
        let result = pipeline::fill_as(job, invocation, sources.inputs(), &mut troff, &mut keep);
        Ok(Draft {
            planned: Planned::of(result)?,
            troff,
            notes,
        })
    }

    pub fn tell(&mut self, request: &Request, console: &mut Console) -> io::Result<()> {
        console.erase_progress();
        let mut warnings = Vec::new();
        for note in self.notes.drain(..) {
            show(request, console, &mut warnings, note);
        }
        self.planned.tell(request, &warnings)
    }
}

pub fn json(value: &impl Serialize) -> io::Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}
