//! Takes a text line that no batch is waiting for.

use std::rc::Rc;

use super::{Planner, open};
use crate::measure::{Interval, MarkedLine};
use crate::paragraph::Reason;
use crate::probe::{Probed, Reports, State};
use crate::troff::escape;
use crate::troff::reader::Passage;

impl Planner<'_> {
    /// A text line.
    pub(super) fn text(&mut self, number: usize) -> Probed {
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
    pub(super) fn tell_scout(&mut self, number: usize, passage: &Passage) {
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
    pub(super) fn marked_line(&mut self, number: usize, start: usize) -> Probed {
        let passage = self.write_out_strings(number, start)?;
        self.suspend(number, passage.citation.is_some())?;
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        let line = self.measurer.mark((&passage, start), 0, fonts, probe);
        line.send(fonts, probe)?;
        let reports = probe.ask()?;
        self.after_line(&line, start, &reports)
    }

    /// Works out from an answer what such a line has done.
    pub(super) fn after_line(
        &mut self,
        line: &MarkedLine,
        start: usize,
        reports: &Reports,
    ) -> Probed {
        if let Some(interval) = self.filler.resume(reports, &mut self.probe)? {
            self.add_line(line, start, (&interval, reports))?;
            let (mode, next) = (interval.after.mode, interval.after.next_measure());
            self.filler.reshape(mode, next, next);
        }
        self.obey_requests();
        self.slide_window()
    }

    pub(super) fn add_line(
        &mut self,
        line: &MarkedLine,
        start: usize,
        seen: (&Interval, &Reports),
    ) -> Probed {
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        let measured = match self.measurer.line(line, seen, fonts, probe)? {
            Some(measured) => measured,
            None => self.measure_call(seen.0, start, seen.1)?,
        };
        self.add(&measured);
        Ok(())
    }

    /// The passage as it is to be planned, with the strings that a line could break in written out.
    pub(super) fn write_out_strings(&mut self, number: usize, start: usize) -> Probed<Rc<Passage>> {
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
}
