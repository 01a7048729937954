//! A call that leaves an input trap waiting, such as man's `.TP` or `.SM`, and the line that the
//! trap counts. No paragraph can begin between the two, and little can be done with the line, so
//! they share one wait. troff skips the line unless the call has done as it did before.

use super::Planner;
use super::batch::suits_series;
use super::call::{Sent, may_have_setting};
use crate::measure::{Effect, Interval};
use crate::probe::{Probe, Probed, Reports, State, Trapped};
use crate::troff::reader::{Kind, Passage};

impl Planner<'_> {
    /// Asks about such a call, now that the next passage has come. True if that has been planned too.
    pub(super) fn answer_with(&mut self, sent: &Sent, number: usize) -> Probed<bool> {
        let line = self.passage(number);
        if !self.may_follow(&line) {
            return self.answer(sent).map(|()| false);
        }
        // In a paragraph a text line gets markers, and a string may have to be written out.
        let is_whole = line.kind == Kind::Call && self.strings.passes_over(&line);
        self.tell_scout(number, &line);
        let depth = sent.depth.filter(|_| is_whole);
        let ask = |probe: &mut Probe| self.measurer.ask_before_text(probe);
        let (trapped, reports) = self.probe.run_if_trapped((&line, depth), ask)?;
        if trapped == Trapped::Skipped {
            self.learn_trap();
            return self.after_answer(sent, &reports).map(|()| false);
        }
        self.last_call = None;
        match line.kind {
            Kind::Call => _ = self.measurer.expect(&line),
            _ => self.probe.count_text_line(),
        }
        let resumed = self.filler.resume(&reports, &mut self.probe)?;
        self.obey_requests();
        match (resumed, trapped) {
            (None, _) => {}
            (Some(both), Trapped::Inside) => self.add_both(both, number, &reports)?,
            (Some(mut both), _) => {
                both.was_away = true;
                self.add_call(&both, &reports, true)?;
            }
        }
        Ok(true)
    }

    /// Notes whether the call that the probe has just answered for has set a trap.
    pub(super) fn learn_trap(&mut self) {
        if let (Some(call), Some(state)) = (self.last_call.take(), self.probe.state()) {
            self.measurer.learn_trap(&call, state.input_trap);
        }
    }

    /// Whether all that would be done with a passage, if a trap counted it, is to send it.
    fn may_follow(&mut self, line: &Passage) -> bool {
        let is_short = |state: &State| {
            let em = self.words.fonts().device().em(state.size);
            em * line.text.len() as i64 / 2 < state.next_measure() * 2 / 3
        };
        let suits = match line.kind {
            Kind::Plain | Kind::Text => self.probe.state().is_some_and(is_short),
            Kind::Call => self.measurer.is_inline(line) && !self.stored.needs_state(line),
            _ => false,
        };
        suits && suits_series(line) && !may_have_setting(line)
    }

    /// Adds the call, which has set nothing, and then the call of this number.
    fn add_both(&mut self, both: Interval, number: usize, reports: &Reports) -> Probed {
        let between = State {
            input_trap: true,
            ..both.before.clone()
        };
        let first = Interval {
            after: between.clone(),
            ..both.clone()
        };
        self.add(&self.measurer.nothing(&first));
        let second = Interval {
            passage: number,
            before: between,
            ..both
        };
        let effect = self.add_call(&second, reports, false)?;
        let line = self.passage(number);
        self.measurer.learn(&line, effect.max(Effect::Inline));
        Ok(())
    }
}
