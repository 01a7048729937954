//! The planner: takes the document's passages in order, has each measured, and gives what was
//! measured to the paragraph that troff is in.

mod batch;
mod filler;
mod findings;
mod first_call;
mod open;
mod review;
mod stack;
mod stored;
mod table;
mod trapped;
mod trials;
mod wording;

use std::io;
use std::rc::Rc;

use memchr::memmem;

use crate::emit::Edit;
use crate::groff::font_state::FontState;
use crate::groff::request::Request;
use crate::input::Signs;
use crate::measure::{
    Adds, Effect, Interval, MarkedLine, Measured, Measurer, OwnWidths, PassageTest, Strings, Tabs,
    items,
};
use crate::paragraph::{Directives, Position, Reason};
use crate::probe::{Probe, Probed, Reports, Scout, State};
use crate::settings::Settings;
use crate::troff::escape;
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
use crate::words::WordSetter;
use batch::Batch;
pub use filler::Filler;
pub use findings::{Findings, Traced};
pub use review::{Flaw, FlawKind, Remedy};
pub use wording::Wording;
#[cfg(test)]
pub use wording::Written;

use first_call::FirstCall;
use stored::{Parts, StoredPlanner};
use trapped::Sent;

pub struct Planner<'a> {
    probe: Probe,
    measurer: Measurer,
    strings: Strings,
    tabs: Tabs,
    own_widths: OwnWidths,
    stored: StoredPlanner,
    words: WordSetter,
    directives: Directives,
    filler: Filler<'a>,
    /// Passages of the current paragraph that are still to be measured.
    batch: Batch,
    /// A call whose answer waits for the next passage.
    unanswered: Option<Sent>,
    /// The last passage that the probe was sent, if that was a call and nothing has been asked since.
    last_call: Option<Rc<Passage>>,
    /// The last passage that the scout has been told of ahead of its turn.
    told: Option<usize>,
    /// The first passage of the table being read.
    table: Option<usize>,
    /// The probe's count of empty lines when text was last listed as unplanned. While the count
    /// stands, further text is of the same paragraph.
    listed_at: Option<u64>,
    /// A `'ti` has been met, which the line after the pending one may take.
    indent_waits: bool,
}

impl<'a> Planner<'a> {
    /// The probe has loaded the macro packages.
    pub fn new(
        (probe, scout): (Probe, Scout),
        fonts: FontState,
        settings: &Settings,
        filler: Filler<'a>,
    ) -> Self {
        let mut planner = Planner {
            probe,
            measurer: Measurer::default(),
            strings: Strings::default(),
            tabs: Tabs::default(),
            own_widths: OwnWidths::default(),
            stored: StoredPlanner::new(scout),
            words: WordSetter::new(fonts),
            directives: Directives::new(settings.clone()),
            filler,
            batch: Batch::default(),
            unanswered: None,
            last_call: None,
            told: None,
            table: None,
            listed_at: None,
            indent_waits: false,
        };
        planner.obey_requests();
        planner
    }

    /// Starts the programs that the input to come is likely to need.
    pub fn prepare(&mut self, signs: Signs) {
        self.probe.preprocessors().prepare(signs.tools);
        if let Some(lines) = signs.stored_text {
            self.stored.expect(self.filler.queue().end() + lines);
        }
    }

    /// Stops holding output back for macros that will not be called. `is_ahead` tells whether any
    /// of so many passages to come passes a test.
    pub fn look_ahead(&mut self, is_ahead: &mut dyn FnMut(usize, &PassageTest) -> bool) {
        // A passage that waits here is no longer to come, and has not been followed.
        if self.batch.is_empty() && self.table.is_none() {
            self.stored.look_ahead(is_ahead);
        }
    }

    /// Takes the next passage of the document.
    pub fn feed(&mut self, passage: Passage) -> Probed {
        let kind = passage.kind;
        let mut added = Vec::new();
        while let Some(request) = self.filler.addition() {
            let request = Passage::added(Kind::Call, request, &passage.origin);
            added.push(self.filler.queue().push(request));
        }
        let number = self.filler.queue().push(passage);
        added.into_iter().try_for_each(|number| self.plan(number))?;
        match kind {
            Kind::Table { opens_block } if !self.probe.is_skipping() => {
                self.flush_batch()?;
                let first = *self.table.get_or_insert(number);
                if !opens_block {
                    self.plan_table(first)?;
                    self.table = None;
                }
                Ok(())
            }
            _ if self.table.is_some() => Ok(()),
            _ => self.plan(number),
        }
    }

    /// Ends the document.
    pub fn finish(&mut self) -> Probed {
        self.flush_batch()?;
        let end = self.filler.queue().end();
        self.suspend(end, true)?;
        if self.filler.has_diverted() {
            self.refresh()?;
        }
        self.filler.close_all();
        // The last lines may have had troff read a file.
        if self.probe.is_stale() {
            self.probe.ask()?;
        }
        let (stored, parts) = self.stored();
        stored.finish(parts);
        Ok(())
    }

    /// Gives `write` the passages that will get no more edits, or with `all` every passage.
    pub fn release(
        &mut self,
        all: bool,
        write: impl FnMut(&Passage, &[Edit]) -> io::Result<()>,
    ) -> io::Result<()> {
        let keep = self
            .table
            .unwrap_or(usize::MAX)
            .min(self.filler.queue().end());
        let keep = keep.min(self.stored.first_passage(all, &mut self.filler));
        self.filler.release((!all).then_some(keep), write)
    }

    /// The requests with which troff has read a file, or the output of a command.
    pub fn reads(&self) -> &[Request] {
        self.probe.reads()
    }

    /// The page that the probe was last seen on.
    pub fn page(&self) -> Option<i64> {
        self.probe.state().map(|state| state.page)
    }

    pub fn findings(&mut self) -> &mut Findings {
        self.filler.findings()
    }

    /// Whether troff, which has ended, was told to by the document.
    pub fn exited_normally(&mut self) -> bool {
        self.probe.exited_normally()
    }

    fn passage(&mut self, number: usize) -> Rc<Passage> {
        self.filler.queue().get(number).clone()
    }

    /// What plans stored text, and all that it works with.
    fn stored(&mut self) -> (&mut StoredPlanner, Parts<'_, 'a>) {
        let parts = Parts {
            filler: &mut self.filler,
            words: &mut self.words,
            directives: &mut self.directives,
            probe: &self.probe,
        };
        (&mut self.stored, parts)
    }

    fn plan(&mut self, number: usize) -> Probed {
        let passage = self.passage(number);
        if self.probe.is_skipping() {
            self.probe.skip(&passage);
            return Ok(());
        }
        self.probe.enter_file(&passage.origin);
        if !matches!(passage.kind, Kind::Plain | Kind::Comment) {
            self.own_widths.watch(number, &passage.text);
        }
        if let Some(sent) = self.unanswered.take_if(|_| passage.kind != Kind::Comment)
            && self.answer_with(&sent, number)?
        {
            return Ok(());
        }
        match passage.kind {
            Kind::Comment => {}
            _ if !self.batch.is_empty() && self.join_batch(number) => {}
            Kind::Plain | Kind::Text => self.text(number)?,
            Kind::References => self.probe.preprocessors().instruct_refer(&passage.text),
            _ => self.call(number, None)?,
        }
        if self.probe.is_behind() {
            self.flush_batch()?;
            self.refresh()?;
        }
        Ok(())
    }

    fn plan_table(&mut self, first: usize) -> Probed {
        for step in table::steps(first, self.filler.queue(), self.probe.preprocessors())? {
            self.call(step.frame, Some(&step.code))?;
            step.block
                .into_iter()
                .try_for_each(|passage| self.plan(passage))?;
        }
        Ok(())
    }

    /// A control line, or `code` that stands for it. It may end the paragraph, interrupt it, add to
    /// it or do nothing, and only the probe can tell which.
    fn call(&mut self, number: usize, code: Option<&[u8]>) -> Probed {
        self.flush_batch()?;
        let mut passage = self.passage(number);
        if code.is_none() && self.measurer.may_foresee(&passage) {
            self.refresh()?;
            self.open(number, 0)?;
            if self.join_batch(number) {
                return Ok(());
            }
        }
        let expected = self.measurer.expect(&passage);
        if self.stored.needs_state(&passage) {
            self.refresh()?;
        }
        let is_told = self.told == Some(number);
        let (stored, parts) = self.stored();
        let sets_stored = !is_told && stored.before_call(number, parts);
        if self.stored.goes_on() {
            self.open(number, 0)?;
            let (stored, parts) = self.stored();
            stored.go_on(number, parts);
        }
        let expected = expected.filter(|_| !sets_stored);
        let is_inline = expected == Some(Effect::Inline);
        let may_open =
            !sets_stored && self.filler.current().is_none() && self.measurer.may_open(&passage);
        // Between paragraphs there is no need to wait for troff.
        let matters = self.filler.has_paragraph()
            || is_inline
            || may_open
            || sets_stored
            || matches!(passage.kind, Kind::Branch(_));
        if matters {
            self.refresh()?;
        }
        let has_line = |state: &State| state.pending != Units::ZERO;
        if may_open && self.indent_waits && self.probe.state().is_some_and(has_line) {
            // The call could take that indent before it is known.
            self.open(number, 0)?;
        }
        let first = match may_open && self.filler.current().is_none() {
            true => FirstCall::begin(&mut self.probe)?,
            false => None,
        };
        self.strings.watch(&passage);
        if is_inline {
            self.open(number, 0)?;
            passage = self.write_out_strings(number, 0)?;
        } else if expected != Some(Effect::Disruptive) && !self.spares_untried(&passage) {
            self.filler.try_all(self.words.fonts(), &mut self.probe)?;
        }
        let may_disrupt = expected.is_none_or(|effect| effect == Effect::Disruptive);
        let depth = self.filler.current().map(|it| it.identity().depth);
        let was_trapped = self.probe.is_trapped();
        self.suspend(number, may_disrupt)?;
        self.probe.send_call(&passage, code)?;
        if let Some(depth) = depth.filter(|_| is_inline && passage.kind == Kind::Call) {
            self.probe.expect_gap(depth);
        }
        let is_simple = passage.kind == Kind::Call && code.is_none();
        self.last_call = (is_simple && !was_trapped).then(|| passage.clone());
        let sent = Sent {
            call: passage.clone(),
            may_disrupt,
            depth,
        };
        // A setting is asked for at once, so that a refusal names the right line.
        let has_setting = memmem::find(&passage.text, b"kpfill").is_some();
        let can_wait = is_simple && !(has_setting || sets_stored || first.is_some());
        if can_wait && self.measurer.sets_trap(&passage) && !self.filler.mends_pages() {
            self.unanswered = Some(sent);
        } else if matters || has_setting {
            self.answer(&sent)?;
        }
        if let Some(first) = first.filter(|_| self.filler.current().is_none()) {
            let is_inline = first.take_back(&passage, &mut self.probe)?;
            self.measurer.learn_opening(&passage, is_inline);
            if is_inline {
                return self.call(number, None);
            }
        }
        Ok(())
    }

    /// Whether a control line is known to change none of the macros whose calls are still untried.
    fn spares_untried(&mut self, line: &Passage) -> bool {
        (self.filler.untried()).all(|call| self.measurer.is_harmless(line, call))
    }

    /// Asks what a call has done.
    fn answer(&mut self, sent: &Sent) -> Probed {
        let reports = self.ask()?;
        self.after_answer(sent, &reports)
    }

    fn after_answer(&mut self, sent: &Sent, reports: &Reports) -> Probed {
        let effect = self.after_call(reports, sent.may_disrupt)?;
        if sent.depth.is_some() {
            self.measurer.learn(&sent.call, effect);
        }
        let (stored, parts) = self.stored();
        stored.after_call(parts);
        let excess = stored.take_excess();
        if self.probe.state().is_some_and(|state| excess < state.room) {
            self.probe.advance(excess);
        }
        Ok(())
    }

    /// Asks for the probe's state after a control line.
    fn ask(&mut self) -> Probed<Reports> {
        let reports = self.measurer.ask_before_text(&mut self.probe)?;
        self.learn_trap();
        Ok(reports)
    }

    /// Works out from an answer what a control line has done to the open paragraphs.
    fn after_call(&mut self, reports: &Reports, may_disrupt: bool) -> Probed<Effect> {
        let resumed = self.filler.resume(reports, &mut self.probe)?;
        self.obey_requests();
        match resumed {
            Some(interval) => self.add_call(&interval, reports, may_disrupt),
            None => Ok(Effect::Disruptive),
        }
    }

    /// Adds a call after which troff is in the same paragraph.
    fn add_call(
        &mut self,
        interval: &Interval,
        reports: &Reports,
        may_disrupt: bool,
    ) -> Probed<Effect> {
        if self.stored.has_measured(interval.passage) {
            return Ok(Effect::Disruptive);
        }
        let measured = self.measure_call(interval, 0, reports)?;
        self.add(&measured);
        self.filler.after_call(interval);

        let Interval { before, after, .. } = interval;
        let is_hidden = measured.adds == Adds::Nothing && may_disrupt;
        let is_reshaped = self.reshape(after, is_hidden)?;
        self.slide_window()?;
        Ok(match measured.adds {
            _ if is_reshaped || interval.was_away || before.room != after.room => {
                Effect::Disruptive
            }
            Adds::Nothing => Effect::Idle,
            _ => Effect::Inline,
        })
    }

    /// Gives the current paragraph the measures of a state. If the next `is_hidden`, as a temporary
    /// indent would be, troff is asked for it. False if nothing has changed.
    fn reshape(&mut self, state: &State, is_hidden: bool) -> Probed<bool> {
        let (mut next, rest) = (state.next_measure(), state.next_measure());
        if (std::mem::take(&mut self.indent_waits) || is_hidden)
            && !self.probe.is_trapped()
            && let Some(depth) = self.filler.current().map(|it| it.identity().depth)
        {
            next = self.probe.next_measure(depth)?.unwrap_or(next);
            self.filler.lose_sync();
        }
        Ok(self.filler.reshape(state.mode, next, rest))
    }

    /// A text line.
    fn text(&mut self, number: usize) -> Probed {
        self.flush_batch()?;
        self.refresh()?;
        let passage = self.passage(number);
        self.tell_scout(number, &passage);
        let start = self.begin_text(number)?;
        let passage = self.passage(number);
        if let Some(paragraph) = self.filler.current().map(|it| it.identity().number)
            && let Some(new) = self.tabs.as_motion(&passage, &mut self.probe)?
        {
            self.filler.queue().replace(number, new, paragraph);
        }
        match self.filler.current().is_some() {
            false => self.pass_over(number, start),
            true if start == 0 && self.join_batch(number) => Ok(()),
            true => self.marked_line(number, start),
        }
    }

    /// Passes on to the scout a passage that sets no stored text, unless that has been done.
    fn tell_scout(&mut self, number: usize, passage: &Passage) {
        if self.told.replace(number) != Some(number) {
            self.stored.before_text(number, passage, &self.probe);
        }
    }

    /// Opens a paragraph for a text line if need be. Returns how much of the line has been sent.
    fn begin_text(&mut self, number: usize) -> Probed<usize> {
        let passage = self.passage(number);
        let indent = open::indent(&passage);
        let is_joined = match self.filler.current() {
            Some(paragraph) => !paragraph.content().ends_in_gap(),
            None => self.probe.state().is_some_and(|state| state.joined),
        };
        if indent == 0 || is_joined {
            return self.open(number, 0).map(|()| 0);
        }
        if self.probe.is_trapped() || !self.probe.state().is_some_and(State::fills) {
            return Ok(0);
        }
        // Leading spaces break the line, so the paragraph opens after them.
        self.suspend(number, true)?;
        self.probe.send_indent(&passage.text[..indent]);
        let reports = self.probe.ask()?;
        self.after_call(&reports, false)?;
        match self.filler.current() {
            // A `.lsm` macro has set text, which the letterspacing of this line would reach.
            Some(paragraph) => paragraph.extend(|content, _| content.lock_track()),
            None => self.open(number, indent)?,
        }
        Ok(indent)
    }

    /// A text line that troff must measure, from offset `start` on.
    fn marked_line(&mut self, number: usize, start: usize) -> Probed {
        let passage = self.write_out_strings(number, start)?;
        self.suspend(number, passage.citation.is_some())?;
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        let line = self.measurer.mark((&passage, start), 0, fonts, probe);
        line.send(fonts, probe)?;
        let reports = probe.ask()?;
        self.after_line(&line, start, &reports)
    }

    /// Works out from an answer what such a line has done.
    fn after_line(&mut self, line: &MarkedLine, start: usize, reports: &Reports) -> Probed {
        if let Some(interval) = self.filler.resume(reports, &mut self.probe)? {
            self.add_line(line, start, (&interval, reports))?;
            let (mode, next) = (interval.after.mode, interval.after.next_measure());
            self.filler.reshape(mode, next, next);
        }
        self.obey_requests();
        self.slide_window()
    }

    fn add_line(&mut self, line: &MarkedLine, start: usize, seen: (&Interval, &Reports)) -> Probed {
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        let measured = match self.measurer.line(line, seen, fonts, probe)? {
            Some(measured) => measured,
            None => self.measure_call(seen.0, start, seen.1)?,
        };
        self.add(&measured);
        Ok(())
    }

    /// The passage as it is to be planned, with the strings that a line could break in written out.
    fn write_out_strings(&mut self, number: usize, start: usize) -> Probed<Rc<Passage>> {
        let passage = self.passage(number);
        if self.filler.current().is_some()
            && let Some((new, uses)) = self.strings.write_out(&passage, start, &mut self.probe)?
        {
            self.filler.queue().write_out(number, new, uses);
        }
        Ok(self.passage(number))
    }

    /// Sends the probe a text line that is in no planned paragraph.
    fn pass_over(&mut self, number: usize, start: usize) -> Probed {
        let (passage, probe) = (self.passage(number), &mut self.probe);
        let reason = match probe.state() {
            // It is listed later, unless it can be planned where it is set.
            _ if self.stored.is_collecting() => None,
            Some(state) if !state.fills() => None,
            Some(state) if probe.is_trapped() => {
                // Most are headings and tags, too short to be broken.
                let glyphs = escape::tokens(&passage.text, passage.body(), passage.delimiters);
                let em = self.words.fonts().device().em(state.size);
                let width = em * glyphs.count() as i64 / 2;
                (width > state.next_measure()).then_some(Reason::HiddenBreaks)
            }
            Some(_) if probe.has_real_line() => Some(Reason::SwitchedOff),
            _ => Some(Reason::Unreadable),
        };
        if let Some(reason) = reason
            && self.listed_at.replace(probe.empty_lines()) != Some(probe.empty_lines())
        {
            let unplanned = &mut self.filler.findings().unplanned;
            unplanned.push((passage.origin.clone(), reason));
        }
        probe.send_text(&passage, &passage.text[start..])
    }

    /// Opens a paragraph at an offset in a passage, unless troff is in one or none can be planned.
    fn open(&mut self, number: usize, at: usize) -> Probed {
        if self.filler.current().is_some() {
            return Ok(());
        }
        let passage = self.passage(number);
        let identity = self.filler.next_identity(&passage.origin);
        let start = (
            &*passage,
            Position {
                passage: number,
                at,
            },
        );
        let (directives, fonts) = (&mut self.directives, self.words.fonts());
        if let Some((paragraph, guard)) =
            open::open(identity, start, directives, fonts, &mut self.probe)?
        {
            let is_hidden = std::mem::take(&mut self.indent_waits) && paragraph.is_begun();
            let opening = is_hidden.then(|| paragraph.format().opening.clone());
            self.filler.open(paragraph, guard);
            self.listed_at = None;
            if let Some(opening) = opening {
                self.reshape(&opening, true)?;
            }
        }
        self.obey_requests();
        Ok(())
    }

    fn measure_call(
        &mut self,
        interval: &Interval,
        start: usize,
        reports: &Reports,
    ) -> Probed<Measured> {
        let passage = self.passage(interval.passage);
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        (self.measurer).call((&passage, start), (interval, reports), fonts, probe)
    }

    fn add(&mut self, measured: &Measured) {
        let passage = self.passage(measured.passage);
        if let Some(paragraph) = self.filler.current() {
            items::add(measured, &passage, &mut self.words, paragraph);
            if measured.adds != Adds::Nothing {
                for part in self.own_widths.find(measured.passage, &passage.text) {
                    paragraph.extend(|content, _| content.keep_width(part));
                }
            }
        }
        if !measured.is_in_probe {
            self.filler.lose_sync();
        }
    }

    // Following the page springs traps, and their macros may make requests.

    fn suspend(&mut self, number: usize, likely: bool) -> Probed {
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        self.filler.suspend((number, likely), fonts, probe)?;
        if self.filler.was_misled() {
            self.measurer.forget_calls();
        }
        self.obey_requests();
        Ok(())
    }

    fn slide_window(&mut self) -> Probed {
        (self.filler).slide_window(self.words.fonts(), &mut self.probe)?;
        self.obey_requests();
        Ok(())
    }

    /// Brings the probe's state up to date.
    fn refresh(&mut self) -> Probed {
        if self.probe.is_stale() {
            let reports = self.ask()?;
            match self.filler.current() {
                Some(_) => self.obey_requests(),
                None => _ = self.after_call(&reports, false)?,
            }
        }
        Ok(())
    }

    /// Follows the requests that the probe has announced.
    fn obey_requests(&mut self) {
        for request in self.probe.take_requests() {
            match request.name.as_str() {
                "ne" => self.filler.need(&request),
                "refill" => self.filler.read_back(&request),
                "ti" => self.indent_waits = true,
                "tc" | "linetabs" => self.tabs.obey(&request),
                "kpfill" => self.obey_settings(&String::from_utf8_lossy(&request.arguments)),
                // The exception belongs to the document's language, not to the last paragraph's.
                "hw" => {
                    _ = self.words.follow_language(self.directives.standing());
                    self.words.obey(&request);
                    self.measurer.forget_glyphs();
                }
                _ if self.words.obey(&request) => self.measurer.forget_glyphs(),
                _ => {}
            }
        }
    }

    /// Follows one call of `.kpfill`.
    fn obey_settings(&mut self, arguments: &str) {
        let (mut wants_pages, mut names_language) = (false, false);
        let adopt = |settings: &Settings| {
            (self.words.follow_language(settings)).map_err(|cause| cause.to_string())?;
            wants_pages |= settings.mends_pages();
            names_language |= settings.language().is_some();
            Ok(())
        };
        let obeyed = (self.directives).obey(arguments, self.filler.current(), adopt);
        let findings = self.filler.findings();
        findings.wants_pages |= wants_pages;
        findings.names_language |= names_language;
        if let Err(refusal) = obeyed {
            let place = self.probe.origin().map(|origin| format!("{origin}: "));
            findings.refusals.push(place.unwrap_or_default() + &refusal);
        }
    }
}
