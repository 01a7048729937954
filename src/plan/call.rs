//! Sends the probe a control line, and works out from the answer what that has done.

use std::rc::Rc;

use memchr::memmem;

use super::Planner;
use super::first_call::FirstCall;
use crate::measure::{Adds, Effect, Interval, Measured};
use crate::probe::{Probed, Reports, State};
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;

/// A call that the probe has been sent, and has not been asked about.
pub struct Sent {
    pub call: Rc<Passage>,
    may_disrupt: bool,
    /// The depth of the paragraph that troff was in, if any.
    pub depth: Option<usize>,
}

/// A setting is asked for at once and alone, so that a refusal names the right line.
pub fn may_have_setting(line: &Passage) -> bool {
    memmem::find(&line.text, b"kpfill").is_some()
}

impl Planner<'_> {
    /// A control line, or `code` that stands for it. It may end the paragraph, interrupt it, add to
    /// it or do nothing, and only the probe can tell which.
    pub(super) fn call(&mut self, number: usize, code: Option<&[u8]>) -> Probed {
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
        let has_setting = may_have_setting(&passage);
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

    /// Whether the calls that are still untried can be tried as well after a control line.
    fn spares_untried(&mut self, line: &Passage) -> bool {
        let is_idle = |state| {
            let foreseen = self
                .measurer
                .foresee(line, state, false, self.words.fonts());
            foreseen.is_some_and(|foreseen| foreseen.is_idle())
        };
        self.filler.untried().next().is_none()
            || self.probe.state().is_some_and(is_idle) && self.is_harmless_to_untried(line)
    }

    /// Whether a control line is known to change none of the macros of those calls.
    pub(super) fn is_harmless_to_untried(&mut self, line: &Passage) -> bool {
        (self.filler.untried()).all(|call| self.measurer.is_harmless(line, call))
    }

    /// Asks what a call has done.
    pub(super) fn answer(&mut self, sent: &Sent) -> Probed {
        let reports = self.ask()?;
        self.after_answer(sent, &reports)
    }

    pub(super) fn after_answer(&mut self, sent: &Sent, reports: &Reports) -> Probed {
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
    pub(super) fn ask(&mut self) -> Probed<Reports> {
        let reports = self.measurer.ask_before_text(&mut self.probe)?;
        self.learn_trap();
        Ok(reports)
    }

    /// Works out from an answer what a control line has done to the open paragraphs.
    pub(super) fn after_call(&mut self, reports: &Reports, may_disrupt: bool) -> Probed<Effect> {
        let resumed = self.filler.resume(reports, &mut self.probe)?;
        self.obey_requests();
        match resumed {
            Some(interval) => self.add_call(&interval, reports, may_disrupt),
            None => Ok(Effect::Disruptive),
        }
    }

    /// Adds a call after which troff is in the same paragraph.
    pub(super) fn add_call(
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
    pub(super) fn reshape(&mut self, state: &State, is_hidden: bool) -> Probed<bool> {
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

    pub(super) fn measure_call(
        &mut self,
        interval: &Interval,
        start: usize,
        reports: &Reports,
    ) -> Probed<Measured> {
        let passage = self.passage(interval.passage);
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        (self.measurer).call((&passage, start), (interval, reports), fonts, probe)
    }
}
