//! `--check` and `--report`: the document is set with and without kpfill.

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use memchr::memmem;
use serde::Serialize;

use super::Failure;
use super::arguments::{Action, Request};
use super::console::Console;
use super::inputs::Inputs;
use super::output::{Kind, Output};
use super::planning::{Draft, json};
use super::sources::Sources;
use super::typeset::Typesetter;
use crate::input::Insertions;
use crate::pipeline;
use crate::report::check::proof::Groff;
use crate::report::check::source::Source;
use crate::report::check::{Check, Planning};
use crate::report::html;
use crate::report::stats::Figures;
use crate::{GroffOptions, Note, Remark};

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

pub fn run(request: &Request, out: &mut dyn Write) -> Result<ExitCode, Failure> {
    let report = (request.report.as_deref()).map(|path| Output { path, kind: REPORT });
    let mut read = Inputs::named_in(request);
    if let Some(report) = &report {
        report.check(&read)?;
    }
    let (sources, options) = (Sources::read(request)?, &request.job.groff);
    let mut source = Source::new(options.encoding.clone(), options.include_dirs.clone());
    for ((_, text), path) in sources.files().zip(&request.files) {
        (source.add(path, text)).map_err(|cause| Failure::File(path.clone(), cause))?;
    }
    let groff_with = |options: &GroffOptions, others: &[OsString]| {
        Groff::new([&options.arguments(), others, &request.for_check].concat())
    };
    let (draft, remarks) = plan(request, &sources).map_err(|failure| {
        let Failure::Fill(error) = failure else {
            return failure;
        };
        let alone = groff_with(options, &[]).ok();
        match alone.and_then(|groff| Check::failure_alone(&groff, &source)) {
            Some(alone) => Failure::Both(error, alone),
            None => error.into(),
        }
    })?;
    let (outcome, filled) = (&draft.planned.outcome, &draft.troff);
    let (groff, others) = (&outcome.groff, outcome.other_switches());
    let insertions = request.invocation.insertions.as_ref();
    source.set_insertions(insertions.and_then(Insertions::bytes).unwrap_or_default());
    let planning = Planning {
        with_groffs_patterns: request.job.language.is_none()
            && request.job.patterns.is_none()
            && !outcome.names_language,
        chose_preprocessors: options.switches().ne(groff.switches()) || !others.is_empty(),
    };
    let check = Check::run_after(planning, &groff_with(groff, &others)?, &source, filled)?;
    if let Some(report) = &report {
        let names: Vec<_> = request
            .files
            .iter()
            .map(|file| file.to_string_lossy())
            .collect();
        let page = html::report(
            &names.join(" "),
            &check,
            &outcome.stats,
            &outcome.page_ends,
            &remarks,
            &source,
        );
        read.add_included(&sources);
        read.add_read(&outcome.files);
        report.write(page.as_bytes(), &read)?;
    }
    let status = match request.action {
        Action::Run => {
            Typesetter::start(groff, &[others, request.for_groff.clone()].concat())?.set(filled)?
        }
        Action::Check => print_check(request, &check, &outcome.figures(), out)?,
        _ => out.write_all(filled).map(|()| ExitCode::SUCCESS)?,
    };
    Ok(draft.planned.status(status))
}

/// The planned document, and the remarks from which the report takes its advice.
fn plan(request: &Request, sources: &Sources) -> Result<(Draft, Vec<Remark>), Failure> {
    let (mut job, mut console) = (request.job.clone(), Console::new());
    if job.groff.names_preprocessors() {
        let needs = pipeline::recognise(&job, &request.invocation, sources.inputs())?;
        job = super::planning::completed(&job, &needs);
    }
    let is_for_report = request.report.is_some()
        && job.settings.warn_loose().is_none()
        && job.settings.set("warn-loose", "on").is_ok();
    let mut draft = Draft::plan(&job, &request.invocation, sources, &mut console)?;
    let mut remarks = Vec::new();
    draft.notes.retain(|note| {
        let Note::Remark(remark) = note else {
            return true;
        };
        remarks.push(remark.clone());
        !(is_for_report && remark.is_optional)
    });
    draft.tell(request, &mut console)?;
    Ok((draft, remarks))
}

fn print_check(
    request: &Request,
    check: &Check,
    stats: &Figures,
    out: &mut dyn Write,
) -> Result<ExitCode, Failure> {
    #[derive(Serialize)]
    struct Findings<'a> {
        #[serde(flatten)]
        check: &'a Check,
        stats: &'a Figures<'a>,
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
