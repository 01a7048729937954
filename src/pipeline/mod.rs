//! The stages, joined: read, plan, emit.

mod job;
mod passes;
mod setup;

use std::io::{self, Write};

use crate::emit::{self, Emitter};
use crate::groff::process::coprocess::Lost;
use crate::page::PageMender;
use crate::plan::Planner;
use crate::report::stats::Stats;
use crate::report::trace;
use crate::troff::reader::{Kind, MAX_PASSAGE, Passage, Reader};
use crate::troff::source::{Origin, Source};
use job::Cause;
pub use job::{Error, Input, Job, Note, Outcome};

/// Reads troff from `inputs` and writes it to `out` with its paragraphs planned.
///
/// Output keeps pace with input, and `out` is flushed whenever the input keeps kpfill waiting.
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
    match job.pages {
        true => passes::settle(job, inputs, out, notes),
        false => pass(job, inputs, out, notes, None),
    }
}

/// Plans the document once.
fn pass(
    job: &Job,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
    mut mender: Option<&mut PageMender>,
) -> Result<Outcome, Error> {
    let mut groff = job.groff.clone();
    let mut source = Source::new(
        groff.encoding.clone(),
        groff.include_dirs.clone(),
        groff.soelim,
    );
    for Input { name, reader } in inputs.into_iter().rev() {
        source.push(&name, reader, None);
    }
    if groff.macros.is_empty() {
        groff.macros.extend(setup::guess_package(&mut source));
    }
    let is_planned =
        (0..=emit::LEADING_COMMENTS).any(|line| source.peek(line).is_some_and(emit::begins_guard));
    let started = match is_planned {
        true => Ok(None),
        false => setup::start_planner(job, &groff, mender.as_deref_mut()),
    };
    let ((planner, head), failure) = match started {
        Ok(started) => (started.unzip(), None),
        Err(cause) => ((None, None), Some(cause)),
    };
    let mut run = Run {
        emitter: Emitter::new(out, head),
        reader: Reader::new(source, groff.compatible),
        planner,
        failure,
        outcome: Outcome {
            stats: Stats::default(),
            groff,
        },
        notes,
        shows_progress: job.pages,
        page: None,
        is_whole: false,
    };
    run.all().map_err(Cause::Output)?;
    let Run {
        failure,
        reader,
        outcome,
        is_whole,
        planner,
        ..
    } = run;
    drop(planner);
    if let Some(mender) = mender.filter(|_| is_whole) {
        mender.end_pass();
    }
    match failure.or(reader.source.error.map(Cause::Source)) {
        Some(cause) => Err(cause.into()),
        None => Ok(outcome),
    }
}

struct Run<'a, 'm> {
    reader: Reader,
    /// `None` once the rest of the document is to go out as it is.
    planner: Option<Planner<'m>>,
    emitter: Emitter<'a>,
    outcome: Outcome,
    failure: Option<Cause>,
    notes: &'a mut dyn FnMut(Note),
    shows_progress: bool,
    /// The page last reported.
    page: Option<i64>,
    /// The planner has not been lost on the way.
    is_whole: bool,
}

impl Run<'_, '_> {
    /// The whole pipeline.
    fn all(&mut self) -> io::Result<()> {
        let mut last = None;
        while let Some(passage) = self.read()? {
            last = Some(passage.origin.clone());
            self.plan(passage)?;
            self.emit(false)?;
        }
        let finished = self.planner.as_mut().map_or(Ok(()), Planner::finish);
        self.stop(finished.err().zip(last))?;
        self.emitter.flush()
    }

    /// The next passage, from an included file if the document asks for one.
    fn read(&mut self) -> io::Result<Option<Passage>> {
        loop {
            if !self.reader.source.is_ready() {
                self.emitter.flush()?;
            }
            let passage = self.reader.next_passage();
            for warning in self.reader.source.warnings.drain(..) {
                (self.notes)(Note::Warning(warning));
            }
            let follows = self.planner.as_ref().is_some_and(Planner::is_reading);
            match passage {
                Some(passage) if follows && self.reader.include(&passage) => {}
                passage => return Ok(passage),
            }
        }
    }

    fn plan(&mut self, passage: Passage) -> io::Result<()> {
        setup::note_preprocessor(&mut self.outcome.groff, &passage);
        let origin = passage.origin.clone();
        if passage.kind == Kind::Oversize && self.planner.is_some() {
            let limit = MAX_PASSAGE >> 20;
            self.warn_unplanned(
                &origin,
                &format!("a definition, table or picture is over {limit} MiB"),
            );
        }
        if passage.kind == Kind::Oversize || emit::begins_guard(&passage.text) {
            self.stop(None)?;
        }
        let Some(planner) = &mut self.planner else {
            return self.emitter.write(&passage, &[]);
        };
        match planner.feed(passage) {
            Ok(()) => Ok(()),
            Err(lost) => self.stop(Some((lost, origin))),
        }
    }

    fn emit(&mut self, all: bool) -> io::Result<()> {
        let Some(planner) = &mut self.planner else {
            return Ok(());
        };
        for traced in planner.findings().traces.drain(..) {
            (self.notes)(Note::Trace(trace::paragraph(&traced)));
        }
        if let Some(page) = planner.page().filter(|_| self.shows_progress)
            && self.page.replace(page) != Some(page)
        {
            (self.notes)(Note::Progress { pass: 1, page });
        }
        planner.release(all, |passage, edits| self.emitter.write(passage, edits))
    }

    /// Writes out what the planner holds, and ends it.
    fn stop(&mut self, lost: Option<(Lost, Origin)>) -> io::Result<()> {
        self.emit(true)?;
        let Some(mut planner) = self.planner.take() else {
            return Ok(());
        };
        match lost {
            Some((Lost::Ended(_), _)) if planner.exited_normally() => self.is_whole = true,
            Some((lost, origin)) => self.warn_unplanned(&origin, &lost.to_string()),
            None => self.is_whole = true,
        }
        let mut findings = std::mem::take(planner.findings());
        let refusals = std::mem::take(&mut findings.refusals);
        self.failure = self
            .failure
            .take()
            .or((!refusals.is_empty()).then_some(Cause::Settings(refusals)));
        self.outcome.stats = findings.into();
        Ok(())
    }

    fn warn_unplanned(&mut self, origin: &Origin, cause: &str) {
        let warning = format!("{origin}: {cause}; the rest of the document is left to groff");
        (self.notes)(Note::Warning(warning));
    }
}
