//! Plans a document again until its pages are settled.
//!
//! The first pass finds the faults and the variants, and the second sets the variants that were
//! chosen. More are made only if that leaves faults which were not foreseen.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::{panic, thread};

use super::job::{Cause, Error, Input, Invocation, Job, Note, Outcome};
use super::pass;
use crate::page::{Fault, FaultKind, PageMender, Surveyor};
use crate::report::check::proof::{Groff, GroffError};
use crate::report::pages::{self, MarkedCopy, PageEnd, Pages, RealFault};

const MAX_PASSES: u8 = 4;

/// The same while every pass has left a heading or a table's head stranded.
const MAX_PASSES_FOR_HEADS: u8 = 7;

/// The passes stop once no more than one in so many of the first faults is left.
const TOLERATED: usize = 20;

/// The result of one pass.
struct Draft {
    /// Which of the mender's surveys is of it.
    survey: usize,
    output: Vec<u8>,
    remarks: Vec<Note>,
    outcome: Outcome,
    faults: Vec<Fault>,
    /// How groff really sets it, if that has been needed.
    pages: Option<Pages>,
}

/// Output that lets the surveyor know its length.
struct Counted {
    bytes: Vec<u8>,
    length: Rc<Cell<usize>>,
}

impl Write for Counted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.extend_from_slice(bytes);
        self.length.set(self.bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn settle(
    job: &Job,
    invocation: &Invocation,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
) -> Result<Outcome, Error> {
    let (files, mut unread) = read_all(inputs);
    let (mut mender, mut drafts) = (PageMender::default(), Vec::<Draft>::new());
    let mut next = Some(Surveyor::default());
    for number in 1..=MAX_PASSES_FOR_HEADS {
        let Some(mut surveyor) = next.take() else {
            break;
        };
        let inputs = files.iter().map(|(name, bytes)| Input {
            name: name.clone(),
            reader: Box::new(Cursor::new(bytes.clone())),
        });
        let mut output = Counted {
            bytes: Vec::new(),
            length: surveyor.length(),
        };
        let mut remarks = Vec::new();
        let mut remark = |note| match note {
            Note::Progress { page, .. } => notes(Note::Progress { pass: number, page }),
            note => remarks.push(note),
        };
        let (inputs, surveying) = (inputs.collect(), Some(&mut surveyor));
        let outcome = pass(job, invocation, inputs, &mut output, &mut remark, surveying);
        let outcome = match unread.take().map_or(outcome, |cause| Err(cause.into())) {
            Ok(outcome) if mender.end_pass(surveyor) => outcome,
            _ if number > 1 => break,
            outcome => return deliver(&output.bytes, remarks, out, notes).and(outcome),
        };
        let mut draft = Draft {
            survey: drafts.len(),
            output: output.bytes,
            remarks,
            outcome,
            faults: Vec::new(),
            pages: None,
        };
        draft.find_faults(&mut mender, invocation);
        let is_repeated = drafts.iter().any(|earlier| earlier.output == draft.output);
        let strands = drafts.iter().chain([&draft]).all(|it| it.badness().0 > 0);
        let may_go_on = match strands {
            true => number < MAX_PASSES_FOR_HEADS,
            false => number < MAX_PASSES && !is_repeated,
        };
        if may_go_on && !draft.will_do(drafts.first()) {
            next = mender.next_pass(&draft.faults);
        }
        drafts.push(draft);
    }

    let best = (0..drafts.len()).min_by_key(|&index| drafts[index].badness());
    let mut best = drafts.swap_remove(best.unwrap_or_default());
    deliver(&best.output, std::mem::take(&mut best.remarks), out, notes)?;
    if !invocation.skips_page_faults {
        let first = drafts.first_mut().filter(|first| first.survey == 0);
        match list_faults(first, &mut best, &mender, invocation) {
            Ok(ends) => best.outcome.page_ends = ends,
            Err(cause) => notes(Note::Warning(format!(
                "cannot list the faults at page ends: {cause}"
            ))),
        }
        let ends = best.outcome.page_ends.iter();
        best.outcome.stats.pages = ends.map(|end| end.fault.clone()).collect();
    }
    Ok(best.outcome)
}

type File = (String, Arc<[u8]>);

/// As much of each file as can be read, and the first error.
fn read_all(inputs: Vec<Input>) -> (Vec<File>, Option<Cause>) {
    let mut unread = None;
    let read = |Input { name, mut reader }| {
        let mut bytes = Vec::new();
        if let Err(cause) = reader.read_to_end(&mut bytes) {
            unread.get_or_insert(Cause::Input(name.clone(), cause));
        }
        (name, bytes.into())
    };
    (inputs.into_iter().map(read).collect(), unread)
}

fn deliver(
    output: &[u8],
    remarks: Vec<Note>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
) -> Result<(), Error> {
    remarks.into_iter().for_each(notes);
    let written = out.write_all(output).and_then(|()| out.flush());
    Ok(written.map_err(Cause::Output)?)
}

/// The faults that groff sets `best` with, and those of the `first` draft that are gone.
fn list_faults(
    first: Option<&mut Draft>,
    best: &mut Draft,
    mender: &PageMender,
    invocation: &Invocation,
) -> Result<Vec<PageEnd>, GroffError> {
    let mut drafts: Vec<&mut Draft> = first.into_iter().chain([best]).collect();
    proof_read(&mut drafts, mender, invocation)?;
    let mut pages = drafts.iter().filter_map(|draft| draft.pages.as_ref());
    let Some((before, after)) = pages.clone().next().zip(pages.next_back()) else {
        return Ok(Vec::new());
    };
    let left: Vec<Fault> = after.faults.iter().map(|real| real.fault).collect();
    let obstacles = mender.obstacles(&left);
    Ok(pages::list(
        [before, after],
        &obstacles,
        &mender.surveys()[0],
    ))
}

/// Has groff set the drafts that it has not set yet, side by side.
fn proof_read(
    drafts: &mut [&mut Draft],
    mender: &PageMender,
    invocation: &Invocation,
) -> Result<(), GroffError> {
    thread::scope(|scope| {
        let mut runs = Vec::new();
        for draft in drafts.iter_mut().filter(|draft| draft.pages.is_none()) {
            let survey = &mender.surveys()[draft.survey];
            let groff = Groff::new(draft.outcome.proof_arguments(invocation))?;
            let copy = MarkedCopy::new(&draft.output, survey);
            runs.push((draft, survey, scope.spawn(move || copy.set(&groff))));
        }
        let ends = mender.chapter_ends();
        for (draft, survey, run) in runs {
            let proof = run
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause))?;
            draft.pages = Some(Pages::read(&proof, survey, &ends));
        }
        Ok(())
    })
}

impl Draft {
    /// groff is run only if the probe may have missed something, since that takes as long as a pass.
    fn find_faults(&mut self, mender: &mut PageMender, invocation: &Invocation) {
        let (faults, mut is_certain) = mender.faults();
        self.faults = faults;
        // Only groff's output shows all the heads that may need a keep.
        is_certain &= self.badness().0 == 0;
        if is_certain && self.survey == 0 {
            is_certain = self.sample_agrees(mender, invocation).unwrap_or(true);
        }
        if !is_certain
            && proof_read(&mut [self], mender, invocation).is_ok()
            && let Some(pages) = &self.pages
        {
            let met = std::mem::take(&mut self.faults);
            self.faults = pages.faults.iter().map(|real| real.fault).collect();
            mender.compare(&pages.paragraphs, [&met, &self.faults]);
            mender.note_heads(&pages.headings, &pages.keeps);
        }
    }

    /// Whether groff sets the first pages as the probe did, and with no other faults. A string
    /// may make its line higher, and nothing in the document shows that.
    fn sample_agrees(
        &self,
        mender: &PageMender,
        invocation: &Invocation,
    ) -> Result<bool, GroffError> {
        let survey = &mender.surveys()[self.survey];
        let groff = Groff::new(self.outcome.proof_arguments(invocation))?;
        let proof = MarkedCopy::sample(&self.output, survey).set(&groff)?;
        let pages = Pages::read(&proof, survey, &[]);
        let mut on_page = pages
            .faults
            .iter()
            .filter(|real| survey.is_on_page(real.fault.paragraph));
        let is_met = |real: &RealFault| self.faults.contains(&real.fault);
        Ok(!mender.drifts(&pages.paragraphs) && on_page.all(is_met))
    }

    /// No number of widows makes up for a stranded head.
    fn badness(&self) -> (usize, i64) {
        let kinds = self.faults.iter().map(|fault| fault.kind);
        (
            kinds.clone().filter(|kind| kind.is_stranding()).count(),
            kinds.map(FaultKind::gravity).sum(),
        )
    }

    fn will_do(&self, first: Option<&Draft>) -> bool {
        let tolerated = first.map_or(0, |first| first.faults.len() / TOLERATED);
        self.faults.len() <= tolerated && self.badness().0 == 0
    }
}
