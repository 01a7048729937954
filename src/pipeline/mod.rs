//! The stages, joined: read, plan, emit.

mod job;
mod passes;
mod restart;
mod setup;

use std::io::{self, Write};

use crate::emit::{self, Emitter};
use crate::groff::install::Installation;
use crate::groff::process::affinity::SharedCore;
use crate::groff::process::coprocess::Lost;
use crate::input::Omission;
use crate::page::Surveyor;
use crate::plan::{Findings, Planner};
use crate::report::stats::{Stats, Unplanned};
use crate::report::trace;
use crate::troff::reader::{Kind, MAX_PASSAGE, Passage};
use crate::troff::source::Origin;
use job::Cause;
pub use job::{Error, Input, Invocation, Job, Note, Outcome};
use restart::PagesWanted;
use setup::Opened;

/// Reads troff from `inputs` and writes it to `out` with its paragraphs planned.
///
/// Output keeps pace with input, and `out` is flushed whenever the input keeps kpfill waiting,
/// unless the job or the document asks for pages to be mended.
///
/// # Errors
///
/// If groff, a macro package or a font is missing, if a file cannot be read, or if the document
/// gives a setting a bad value. All that could be read has still been written, planned or not.
pub fn fill(
    job: &Job,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
) -> Result<Outcome, Error> {
    fill_as(job, &Invocation::default(), inputs, out, notes)
}

/// [`fill`], for the command.
pub fn fill_as(
    job: &Job,
    invocation: &Invocation,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
) -> Result<Outcome, Error> {
    let job = &job.harmonised();
    match job.pages {
        true => passes::settle(job, invocation, inputs, out, notes),
        false => restart::stream(job, invocation, inputs, out, notes),
    }
}

/// Reads a document without planning it, for the package, preprocessors and files that it needs.
/// Its faults are left for [`fill`] to tell.
pub fn recognise(job: &Job, invocation: &Invocation, inputs: Vec<Input>) -> Result<Outcome, Error> {
    let groff = Installation::find_with(&job.groff, &invocation.options).map_err(Cause::from)?;
    let mut opened = Opened::new(groff, job, invocation, inputs);
    opened.document.runs_refer = false;
    while opened.document.next_passage().is_some() {}
    Ok(opened.outcome())
}

/// Plans the document once.
fn pass(
    job: &Job,
    invocation: &Invocation,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
    mut surveyor: Option<&mut Surveyor>,
) -> Result<Outcome, Error> {
    let mut opened = match Installation::find_with(&job.groff, &invocation.options) {
        Ok(groff) => Opened::new(groff, job, invocation, inputs),
        Err(cause) => return Err(copy(inputs, out).err().unwrap_or(cause.into()).into()),
    };
    let document = &mut opened.document;
    let is_planned = (0..=emit::LEADING_COMMENTS)
        .any(|line| document.peek(line).is_some_and(emit::begins_guard));
    let halt = match opened.installation.device().ends_with("html") {
        _ if is_planned => Some(Halt::Planned),
        true => Some(Halt::Html),
        false => None,
    };
    let started = (halt.is_none())
        .then(|| setup::start_planner(job, &opened, surveyor.as_deref_mut()))
        .transpose();
    let ((planner, head), failure) = match started {
        Ok(started) => (started.unzip(), None),
        Err(cause) => ((None, None), Some(cause)),
    };
    if planner.is_none() && !invocation.completes_options {
        (opened.document.follows, opened.document.runs_refer) = (false, false);
    }
    let _core = invocation.owns_thread.then(SharedCore::begin);
    let mut run = Run {
        emitter: Emitter::new(out, head),
        opened,
        planner,
        halt,
        findings: Findings::default(),
        failure,
        notes,
        shows_progress: job.pages || invocation.shows_progress,
        page: None,
        pages_wanted: &invocation.pages_wanted,
        reads_ahead: invocation.reads_ahead,
        is_whole: false,
    };
    let planner = run.all(&invocation.preamble).map_err(Cause::Output)?;
    let is_last_pass = !job.pages && !invocation.pages_wanted.is_set();
    if let Some(on_written) = invocation.on_written.filter(|_| is_last_pass) {
        on_written();
    }
    drop(planner);
    let is_whole = run.is_whole;
    let outcome = run.outcome();
    if let Some(surveyor) = surveyor.filter(|_| is_whole) {
        surveyor.end_pass();
    }
    Ok(outcome?)
}

/// Without a groff to ask, nothing is known of how the files would be read.
fn copy(inputs: Vec<Input>, out: &mut dyn Write) -> Result<(), Cause> {
    for Input { mut reader, .. } in inputs {
        io::copy(&mut reader, out)?;
    }
    Ok(out.flush()?)
}

/// Why the rest of a document goes out as it is.
enum Halt {
    Planned,
    Html,
    Fault(String),
}

impl Halt {
    fn at(self, origin: &Origin) -> Omission {
        let (cause, advice) = match self {
            Halt::Planned => (
                "kpfill has planned the rest already".into(),
                "give kpfill the document's source",
            ),
            Halt::Html => (
                "the browser breaks the lines of HTML".into(),
                "choose another device with -T",
            ),
            Halt::Fault(cause) => (cause, "see whether groff alone sets the document"),
        };
        Omission {
            origin: origin.clone(),
            cause,
            advice,
        }
    }
}

struct Run<'a, 'm> {
    opened: Opened<'a>,
    /// `None` once the rest of the document is to go out as it is.
    planner: Option<Planner<'m>>,
    /// Why there is no planner, until that has been listed.
    halt: Option<Halt>,
    emitter: Emitter<'a>,
    findings: Findings,
    failure: Option<Cause>,
    notes: &'a mut dyn FnMut(Note),
    shows_progress: bool,
    /// The page last reported.
    page: Option<i64>,
    pages_wanted: &'a PagesWanted,
    reads_ahead: bool,
    /// The planner has not been lost on the way.
    is_whole: bool,
}

impl<'m> Run<'_, 'm> {
    /// The whole pipeline. Returns the planner, whose programs take some milliseconds to end.
    fn all(&mut self, mut preamble: &[u8]) -> io::Result<Option<Planner<'m>>> {
        let mut last = None;
        while let Some(passage) = self.read()? {
            // The first comments may hold a coding tag.
            if !preamble.is_empty() && passage.kind != Kind::Comment {
                let lines = std::mem::take(&mut preamble);
                self.plan(Passage::added(Kind::Region, lines, &passage.origin))?;
            }
            last = Some(passage.origin.clone());
            self.plan(passage)?;
            self.emit(false)?;
        }
        let finished = self.planner.as_mut().map_or(Ok(()), Planner::finish);
        let planner = self.stop(finished.err().zip(last))?;
        self.emitter.flush().map(|()| planner)
    }

    fn read(&mut self) -> io::Result<Option<Passage>> {
        let document = &mut self.opened.document;
        if let Some(planner) = self.planner.as_mut().filter(|_| self.reads_ahead) {
            planner.look_ahead(&mut |count, test| document.has_ahead(count, test));
        }
        if !document.is_ready() {
            self.emitter.flush()?;
        }
        let passage = document.next_passage();
        for warning in document.log().warnings.drain(..) {
            (self.notes)(Note::Warning(warning));
        }
        if let Some(planner) = &mut self.planner {
            planner.prepare(document.take_signs());
        }
        Ok(passage)
    }

    fn plan(&mut self, passage: Passage) -> io::Result<()> {
        let origin = passage.origin.clone();
        if passage.kind == Kind::Oversize && self.planner.is_some() {
            let limit = MAX_PASSAGE >> 20;
            self.warn_unplanned(
                &origin,
                &format!("a definition, table or picture is over {limit} MiB"),
            );
        }
        if emit::begins_guard(&passage.text) && self.planner.is_some() {
            self.halt = Some(Halt::Planned);
        }
        if let Some(halt) = self.halt.take() {
            self.opened.document.log().omissions.push(halt.at(&origin));
            self.stop(None)?;
        }
        if passage.kind == Kind::Oversize {
            self.stop(None)?;
        }
        let Some(planner) = &mut self.planner else {
            return self.emitter.write(&passage, &[]);
        };
        match planner.feed(passage) {
            Ok(()) => Ok(()),
            Err(lost) => self.stop(Some((lost, origin))).map(drop),
        }
    }

    fn emit(&mut self, all: bool) -> io::Result<()> {
        let Some(planner) = &mut self.planner else {
            return Ok(());
        };
        if planner.findings().wants_pages {
            self.pages_wanted.set();
        }
        for traced in planner.findings().traces.drain(..) {
            (self.notes)(Note::Trace(trace::paragraph(&traced)));
        }
        for flaw in planner.findings().flaws.drain(..) {
            (self.notes)(Note::Remark(flaw.into()));
        }
        if let Some(page) = planner.page().filter(|_| self.shows_progress)
            && self.page.replace(page) != Some(page)
        {
            (self.notes)(Note::Progress { pass: 1, page });
        }
        planner.release(all, |passage, edits| self.emitter.write(passage, edits))
    }

    /// Writes out what the planner holds, and takes it out of the run.
    fn stop(&mut self, lost: Option<(Lost, Origin)>) -> io::Result<Option<Planner<'m>>> {
        self.emit(true)?;
        let Some(mut planner) = self.planner.take() else {
            return Ok(None);
        };
        match lost {
            Some((Lost::Ended(_), _)) if planner.exited_normally() => self.is_whole = true,
            Some((lost, origin)) => self.warn_unplanned(&origin, &lost.to_string()),
            None => self.is_whole = true,
        }
        self.opened.document.note_reads(planner.reads());
        self.findings = std::mem::take(planner.findings());
        Ok(Some(planner))
    }

    fn warn_unplanned(&mut self, origin: &Origin, cause: &str) {
        let cause = format!("{cause}; the rest of the document is left to groff");
        (self.notes)(Note::Warning(format!("{origin}: {cause}")));
        let omission = Halt::Fault(cause).at(origin);
        self.opened.document.log().omissions.push(omission);
    }

    fn outcome(mut self) -> Result<Outcome, Cause> {
        let document = &mut self.opened.document;
        let refusals = std::mem::take(&mut self.findings.refusals);
        let unread = document.log().error.take().map(Cause::Source);
        if let Some(cause) = self.failure.or(unread) {
            return Err(cause);
        }
        let names_language = self.findings.names_language;
        let mut stats = Stats::from(self.findings);
        let omissions = std::mem::take(&mut document.log().omissions);
        (stats.unplanned).extend(omissions.into_iter().map(|omission| Unplanned {
            place: (&omission.origin).into(),
            reason: omission.cause,
            advice: omission.advice.into(),
        }));
        let outcome = Outcome {
            stats,
            names_language,
            ..self.opened.outcome()
        };
        match refusals.is_empty() {
            true => Ok(outcome),
            false => Err(Cause::Settings(refusals, outcome.into())),
        }
    }
}

#[cfg(test)]
mod tests;
