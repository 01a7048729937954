//! Breaks the open paragraphs into lines as the page allows, and queues the edits for them.

use std::io;

use super::findings::{Findings, Traced};
use super::review;
use super::stack::{Open, Stack};
use super::trials::{Trials, Untried, Which};
use super::wording::Wording;
use crate::emit::{Edit, Guard, Queue};
use crate::groff::font_state::FontState;
use crate::groff::request::Request;
use crate::linebreak::Breaker;
use crate::measure::Interval;
use crate::page::{Fate, PageTracker, Progress, Surveyor};
use crate::paragraph::{Identity, Measures, Paragraph, Reason, Tally};
use crate::probe::{Mode, Probe, Probed, Reports, State};
use crate::troff::reader::Passage;
use crate::troff::source::Origin;
use crate::units::Units;

/// A paragraph of more items than this is settled a part at a time.
const WINDOW: usize = 6000;

pub struct Filler<'a> {
    open: Stack,
    /// How many paragraphs have been opened.
    opened: usize,
    page: PageTracker<'a>,
    breaker: Breaker,
    queue: Queue,
    findings: Findings,
    is_tracing: bool,
    /// A call has turned out otherwise than was foreseen.
    was_misled: bool,
}

impl<'a> Filler<'a> {
    pub fn new(breaker: Breaker, surveyor: Option<&'a mut Surveyor>, is_tracing: bool) -> Self {
        Filler {
            open: Stack::default(),
            opened: 0,
            page: PageTracker::new(surveyor),
            breaker,
            queue: Queue::default(),
            findings: Findings::default(),
            is_tracing,
            was_misled: false,
        }
    }

    pub fn queue(&mut self) -> &mut Queue {
        &mut self.queue
    }

    /// A request that the page needs before the next passage.
    pub fn addition(&mut self) -> Option<String> {
        self.page.addition(self.queue.end())
    }

    pub fn mends_pages(&self) -> bool {
        self.page.mends_pages()
    }

    pub fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }

    /// Whether any paragraph is open, though troff may not be in it.
    pub fn has_paragraph(&self) -> bool {
        self.open.depth() > 0
    }

    /// Whether a diverted paragraph waits to be read back.
    pub fn has_diverted(&mut self) -> bool {
        self.page.diversions().first_passage().is_some()
    }

    /// The paragraph that troff is in.
    pub fn current(&mut self) -> Option<&mut Paragraph> {
        self.open.current().map(|open| &mut open.paragraph)
    }

    /// The identity of a paragraph that began now.
    pub fn next_identity(&self, origin: &Origin) -> Identity {
        Identity {
            number: self.opened + 1,
            depth: self.open.depth(),
            origin: origin.clone(),
        }
    }

    pub fn open(&mut self, mut paragraph: Paragraph, guard: Guard) {
        let progress = self.page.open(&mut paragraph);
        let open = self.begin(paragraph, guard, progress);
        self.open.push(open);
    }

    /// Opens a paragraph whose lines so far the probe has filled itself, all but the last.
    pub fn open_filled(&mut self, mut paragraph: Paragraph, guard: Guard) {
        let passed = paragraph.groff_lines() - 1;
        paragraph.forget_layout();
        let progress = self.page.open_filled(&mut paragraph, passed);
        let open = self.begin(paragraph, guard, progress);
        self.open.push(open);
    }

    /// Keeps hyphens from the lines around `last`, which is expected to end the page. Returns how many
    /// lines the paragraph has.
    pub fn spare_lines(&mut self, paragraph: &mut Paragraph, last: Option<usize>) -> usize {
        loop {
            let lines = paragraph.lay_out(&mut self.breaker, false);
            let at_risk = last.map(|last| last.saturating_sub(1)..lines.min(last + 2));
            if !at_risk.is_some_and(|at_risk| paragraph.forbid_hyphens(at_risk)) {
                return lines;
            }
        }
    }

    /// Settles a whole paragraph that the probe has filled itself, and so has passed already.
    pub fn settle_filled(&mut self, paragraph: Paragraph, guard: Guard) {
        let mut open = self.begin(paragraph, guard, Progress::default());
        open.paragraph.finish();
        let lines = open.paragraph.lay_out(&mut self.breaker, false);
        self.page.close_filled(&open.paragraph, lines);
        self.settle_rest(open, lines);
    }

    fn begin(&mut self, mut paragraph: Paragraph, guard: Guard, progress: Progress) -> Open {
        self.opened += 1;
        if self.is_tracing {
            paragraph.enable_trace();
        }
        Open {
            progress,
            paragraph,
            guard,
            tally: Tally::default(),
            trials: Trials::default(),
            window: WINDOW,
        }
    }

    /// The probe's pending line no longer ends as the current paragraph does.
    pub fn lose_sync(&mut self) {
        if let Some(open) = self.open.current() {
            open.progress.lose_sync();
        }
    }

    /// Readies the probe for a passage that may take troff out of the current paragraph. If that is
    /// `likely`, the probe first moves down the page by the lines that the paragraph has so far.
    pub fn suspend(
        &mut self,
        (passage, likely): (usize, bool),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed {
        if likely {
            self.follow(false, fonts, probe)?;
        }
        let current = self.current().filter(|_| likely);
        let indent = current.and_then(|paragraph| paragraph.waiting_indent());
        self.open.suspend(passage, probe);
        if let Some(indent) = indent {
            probe.indent_next_line(indent);
        }
        Ok(())
    }

    /// Readies the probe for a series. Returns the depth of the current paragraph, and whether its
    /// line ends without a gap.
    pub fn sync_line(&mut self, probe: &mut Probe) -> Option<(usize, bool)> {
        let Open {
            paragraph,
            progress,
            ..
        } = self.open.current()?;
        progress.sync_line(paragraph, probe);
        Some((
            paragraph.identity().depth,
            !paragraph.content().ends_in_gap(),
        ))
    }

    /// Suspends the current paragraph for the passage at which a series has stopped.
    pub fn suspend_in(&mut self, passage: usize, before: State) {
        if let Some(open) = self.open.current() {
            open.progress.note_sync();
        }
        self.open.suspend_in(passage, before);
    }

    /// Notes a call in the current paragraph whose breaks are still to be tried.
    pub fn put_off_trial(&mut self, call: Untried) {
        if let Some(open) = self.open.current() {
            open.trials.push(call);
        }
    }

    /// Those calls.
    pub fn untried(&mut self) -> impl Iterator<Item = &Passage> {
        (self.open.current().into_iter()).flat_map(|open| open.trials.calls())
    }

    /// Tries every such call, before something that may change what macros do.
    pub fn try_all(&mut self, fonts: &mut FontState, probe: &mut Probe) -> Probed {
        self.run_trials(Which::All, fonts, probe)?;
        if let Some(open) = self.open.current() {
            open.trials.forbid(Which::All, &mut open.paragraph);
        }
        Ok(())
    }

    /// Whether a trial has failed since this was last asked.
    pub fn was_misled(&mut self) -> bool {
        std::mem::take(&mut self.was_misled)
    }

    /// Closes the paragraphs that the probe's last answer shows to have ended. If troff is back in a
    /// suspended one, returns the interval.
    pub fn resume(&mut self, reports: &Reports, probe: &mut Probe) -> Probed<Option<Interval>> {
        let resumed = self.open.resume(reports, self.queue.end(), probe)?;
        for (open, last) in resumed.ended {
            self.close(open, &last);
        }
        Ok(resumed.interval)
    }

    /// Follows what a macro in mid-paragraph has done to the page.
    pub fn after_call(&mut self, Interval { before, after, .. }: &Interval) {
        let Some(Open {
            paragraph,
            progress,
            ..
        }) = self.open.current()
        else {
            return;
        };
        let states = [before, after];
        if let Some(lines) =
            (self.page).after_call((paragraph, progress), states, &mut self.breaker)
        {
            self.settle_current(lines, None);
        }
    }

    /// Takes in a change of adjustment in mid-paragraph, or of the measures of the lines not yet
    /// begun. False if there is none.
    pub fn reshape(&mut self, mode: Mode, next: Units, rest: Units) -> bool {
        let is_changed = |open: &&mut Open| open.paragraph.differs_from(mode, next, rest);
        let Some(open) = self.open.current().filter(is_changed) else {
            return false;
        };
        let lines = lay_out_tried(open, &mut self.breaker);
        self.settle_current(lines.saturating_sub(1), None);
        if let Some(paragraph) = self.current() {
            paragraph.reshape(mode, next, rest);
        }
        true
    }

    /// Keeps memory and time in bounds, however long the current paragraph is.
    pub fn slide_window(&mut self, fonts: &mut FontState, probe: &mut Probe) -> Probed {
        let items = |open: &Open| open.paragraph.content().items().len();
        if self
            .open
            .current()
            .is_none_or(|open| items(open) < open.window)
        {
            return Ok(());
        }
        self.follow(true, fonts, probe)?;
        let passed = (self.open.current()).map(|open| open.progress.lines_ahead(&open.paragraph));
        self.settle_current(
            passed.and_then(|lines| lines.try_into().ok()).unwrap_or(0),
            None,
        );
        if let Some(open) = self.open.current() {
            open.window = WINDOW.max(2 * items(open));
            open.paragraph.forget_layout();
            open.progress.lose_sync();
        }
        Ok(())
    }

    /// Follows the probe's message that a diversion is being read back.
    pub fn read_back(&mut self, refill: &Request) {
        match self.page.diversions().read_back(refill) {
            Some(Fate::Refilled(Identity { number, origin, .. })) => {
                self.queue.undo(number);
                match (self.open.paragraphs()).find(|open| open.identity().number == number) {
                    Some(paragraph) => paragraph.decline(Reason::Refilled),
                    None => self.findings.unplanned.push((origin, Reason::Refilled)),
                }
            }
            Some(Fate::Kept(tally)) => self.findings.planned.add(tally),
            None => {}
        }
    }

    /// Closes every paragraph.
    pub fn close_all(&mut self) {
        while let Some((open, last)) = self.open.pop() {
            self.close(open, &last);
        }
    }

    /// Follows the probe's message that the document has asked for room on the page.
    pub fn need(&mut self, request: &Request) {
        self.page.need(request);
    }

    /// Gives `write` the passages before `keep` that will get no more edits, or without `keep`
    /// every passage.
    pub fn release(
        &mut self,
        keep: Option<usize>,
        mut write: impl FnMut(&Passage, &[Edit]) -> io::Result<()>,
    ) -> io::Result<()> {
        if keep.is_none() {
            self.close_all();
        }
        let (diversions, end) = (self.page.diversions(), self.queue.end());
        for tally in diversions.expire(keep.map_or(usize::MAX, |_| end)) {
            self.findings.planned.add(tally);
        }
        let open = self.open.paragraphs();
        let starts = open.map(|paragraph| paragraph.content().start().position.passage);
        let needed = starts.chain(diversions.first_passage()).chain(keep).min();
        self.queue
            .release(needed.unwrap_or(end), |number, passage, edits| {
                write(passage, edits).map(|()| self.page.wrote(number, passage))
            })
    }

    /// Moves the probe down the page, and settles the lines before each trap on the way.
    fn follow(&mut self, open_ended: bool, fonts: &mut FontState, probe: &mut Probe) -> Probed {
        loop {
            self.try_breaks(open_ended, fonts, probe)?;
            let Some(open) = self.open.current() else {
                return Ok(());
            };
            let both = (&mut open.paragraph, &mut open.progress);
            let trap = (self.page).advance(both, open_ended, &mut self.breaker, probe)?;
            // The foot of a page may have moved the breaks.
            let moved = Which::Broken(trap.as_ref().map_or(usize::MAX, |trap| trap.lines));
            let has_new = !open.trials.among(moved, &open.paragraph).is_empty();
            match trap {
                Some(trap) => {
                    self.run_trials(moved, fonts, probe)?;
                    self.settle_current(trap.lines, trap.measures);
                    if let Some(open) = self.open.current().filter(|_| trap.lines > 0) {
                        self.page.resume(&mut open.paragraph);
                    }
                }
                None if has_new => _ = probe.ask()?,
                None => return Ok(()),
            }
        }
    }

    /// Breaks the current paragraph so that no line ends in an untried call.
    fn try_breaks(&mut self, open_ended: bool, fonts: &mut FontState, probe: &mut Probe) -> Probed {
        let broken = Which::Broken(usize::MAX);
        while let Some(open) = self.open.current().filter(|open| !open.trials.is_empty()) {
            open.paragraph.lay_out(&mut self.breaker, open_ended);
            self.run_trials(broken, fonts, probe)?;
            let forbids = |open: &mut Open| open.trials.forbid(broken, &mut open.paragraph);
            if !self.open.current().is_some_and(forbids) {
                break;
            }
        }
        Ok(())
    }

    fn run_trials(&mut self, which: Which, fonts: &mut FontState, probe: &mut Probe) -> Probed {
        if let Some(open) = self.open.current() {
            let tried = open.trials.run((which, &open.paragraph), fonts, probe)?;
            self.was_misled |= tried.was_misled;
            if tried.has_run {
                open.progress.lose_sync();
            }
        }
        Ok(())
    }

    fn settle_current(&mut self, lines: usize, measures: Option<Measures>) {
        if let Some(open) = self.open.current() {
            settle(open, lines, measures, &mut self.queue, &mut self.findings);
        }
    }

    fn close(&mut self, mut open: Open, last: &State) {
        open.paragraph.finish();
        let lines = lay_out_tried(&mut open, &mut self.breaker);
        (self.page).close(
            (&mut open.paragraph, &open.progress),
            lines,
            last,
            &mut self.breaker,
        );
        self.settle_rest(open, lines);
    }

    fn settle_rest(&mut self, mut open: Open, lines: usize) {
        settle(&mut open, lines, None, &mut self.queue, &mut self.findings);
        let (paragraph, mut tally) = (&open.paragraph, open.tally);
        self.queue.edit(paragraph, open.guard.close(paragraph));
        self.findings.flaws.extend(review::unplanned(paragraph));
        let Identity { number, origin, .. } = paragraph.identity();
        match paragraph.declined() {
            Some(reason) => {
                if tally.lines == 0 {
                    self.queue.undo(*number);
                }
                self.page.add_drift(paragraph.settled_lines());
                self.findings.unplanned.push((origin.clone(), reason));
            }
            None => tally.paragraphs = usize::from(paragraph.settled_lines() > 0),
        }
        let is_held = self.page.diversions().hold(*number, tally);
        if !is_held && paragraph.declined() != Some(Reason::Refilled) {
            self.findings.planned.add(tally);
        }
    }
}

/// Breaks a paragraph when it is too late to try its calls, and returns the number of lines.
fn lay_out_tried(open: &mut Open, breaker: &mut Breaker) -> usize {
    loop {
        let lines = open.paragraph.lay_out(breaker, false);
        if !(open.trials).forbid(Which::Broken(lines), &mut open.paragraph) {
            return lines;
        }
    }
}

/// Settles the first lines of a paragraph, and queues their edits.
fn settle(
    open: &mut Open,
    lines: usize,
    measures: Option<Measures>,
    queue: &mut Queue,
    findings: &mut Findings,
) {
    let paragraph = &mut open.paragraph;
    if !(open.trials.among(Which::Broken(lines), paragraph)).is_empty() {
        paragraph.decline(Reason::HiddenBreaks);
    }
    let flaws = review::flaws(paragraph, lines, queue);
    if let Some(trace) = (lines > 0).then(|| paragraph.take_trace()).flatten() {
        findings.traces.push(Traced {
            origin: paragraph.identity().origin.clone(),
            trace,
            wording: Wording::of(paragraph.content(), queue),
        });
    }
    let Some(settled) = paragraph.settle(lines, measures) else {
        return;
    };
    if paragraph.declined().is_some() {
        return;
    }
    let Some(edits) = open.guard.edits(paragraph, &settled) else {
        return paragraph.decline(Reason::Overfull);
    };
    queue.edit(paragraph, edits);
    findings.flaws.extend(flaws);
    let ends = settled.lines.iter().map(|placed| placed.line.end);
    open.tally.add(Tally {
        paragraphs: 0,
        lines,
        hyphenated: ends.filter(|&end| settled.content.adds_hyphen(end)).count(),
        rivers: settled.rivers,
    });
}
