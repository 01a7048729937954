//! Experiments on a macro call.

use std::borrow::Cow;
use std::io::Write;

use super::{Answer, Probe, Probed, State, marker};
use crate::groff::process::coprocess::Lost;
use crate::troff::reader::Passage;
use crate::units::Units;

/// Where a slot stands.
#[derive(Clone, Copy, Debug)]
pub enum TrialSlot {
    AfterGap,
    InWord,
    BeforeGap,
    /// It holds `\p`, and does break the line.
    Spread,
}

impl Probe {
    /// Appends a marker to text, for [`super::Reports::markers`].
    /// A `deferred` one waits through copy mode.
    pub fn mark(&self, text: &mut Vec<u8>, marker: usize, deferred: bool) {
        marker::write(text, &self.channel.names().tag, marker, deferred);
    }

    /// Appends a stand-in for the string that would break a line inside a macro's argument. It
    /// ends the input line when it is read for the `reading`th time in the next trial run.
    pub fn slot(&mut self, text: &mut Vec<u8>, place: TrialSlot, reading: u8) {
        let kind = match place {
            TrialSlot::AfterGap => "after",
            TrialSlot::InWord => "word",
            TrialSlot::BeforeGap => "before",
            TrialSlot::Spread => "spread",
        };
        self.slots += 1;
        let name = format!("{}-{}", self.channel.names().tag, self.slots);
        _ = write!(text, "\\E*[{name}-\\En+[{name}]]");
        self.channel.request(format_args!("nr {name} 0 1"));
        (self.channel).request(format_args!("als {name}-{reading} k_{kind}-slot"));
        self.armed.push(format!("{name}-{reading}"));
    }

    /// Runs `text`, a form of a call that has been run already. Returns the answer, and whether
    /// the macro took the width of something. If it `is_trapped`, its input trap is held back.
    pub fn trial_run(
        &mut self,
        passage: &Passage,
        text: &[u8],
        is_trapped: bool,
    ) -> Probed<(Answer, bool)> {
        // Every `\w` sets this register to the height of its text, which is never one unit.
        self.channel.request(format_args!("nr rst 1"));
        if is_trapped {
            let slots = self.armed.len();
            self.channel.request(format_args!("nr k_slots {slots}"));
            self.channel.request(format_args!("kp-hold"));
        }
        self.note_place();
        self.send(passage, text)?;
        // A cut that does not suit the macro may have broken the line.
        self.channel.call(format_args!("return"));
        if is_trapped {
            self.channel.request(format_args!("kp-overdue"));
        }
        self.disarm();
        self.channel.report_with_answer("\\n[rst]");
        let answer = self.ask_aside()?;
        let has_measured = answer.reports.numbers.last() != Some(&Units(1));
        Ok((answer, has_measured))
    }

    /// Remembers the place on the page, for [`Probe::go_back`].
    pub fn note_place(&mut self) {
        self.channel.call(format_args!("note-place"));
    }

    /// Returns to that place and to the state there, in which the pending line ended in `gap`.
    pub fn go_back(&mut self, to: &State, gap: Units) -> Probed {
        self.channel.call(format_args!("go-back {}", to.indent));
        if to.pending != Units::ZERO || to.joined {
            let (length, width) = (to.line_length, to.pending - gap);
            self.channel.call(format_args!("restart {length} {width}"));
            self.channel.send(if to.joined { b"" } else { b"\\&\n" });
        }
        self.ask().map(drop)
    }

    /// Whether a call adds to a pending line and does not break it.
    pub fn adds_to_line(&mut self, call: &Passage, state: &State) -> Probed<bool> {
        let tried = self.run_aside(call, &call.text, state)?.state;
        let adds = tried.is_some_and(|tried| tried.line_length == self.line_length(0));
        // A macro that alternates must be run an even number of times more than the document runs
        // it. One that adds to the line will be run once more in its paragraph.
        if !adds {
            self.run_aside(call, &call.text, state)?;
        }
        Ok(adds)
    }

    /// Runs a form of a call off the page, in a copy of the environment that `state` is of.
    pub fn run_aside(&mut self, call: &Passage, text: &[u8], state: &State) -> Probed<Answer> {
        self.channel
            .call(format_args!("begin-aside {}", state.environment));
        self.restart_line(0, Units::ZERO, false);
        self.send(call, text)?;
        self.disarm();
        let answer = self.ask_aside()?;
        self.channel.call(format_args!("end-aside"));
        let is_back = |back: State| {
            (&back.diversion, &back.environment) == (&state.diversion, &state.environment)
        };
        match self.ask_aside()?.state.is_some_and(is_back) {
            true => Ok(answer),
            false => Err(Lost::MacroChanged),
        }
    }

    /// Empties the slots, since a macro may have kept its arguments.
    fn disarm(&mut self) {
        for name in std::mem::take(&mut self.armed) {
            self.channel.request(format_args!("rm {name}"));
        }
    }

    /// The height of each text when it is broken wherever groff can break it. The pending line is
    /// discarded.
    pub fn broken_heights(&mut self, texts: &[&[u8]]) -> Probed<Vec<Units>> {
        for text in texts {
            self.channel.call(format_args!("begin-count"));
            self.channel.send(text);
            self.channel.call(format_args!("end-count"));
            self.channel.report("1", "\\n[k_count]");
        }
        Ok(self.ask_aside()?.reports.numbers)
    }

    /// The numbers of those names that troff has a macro or string for.
    pub fn defined(&mut self, names: &[(usize, Cow<str>)]) -> Probed<Vec<usize>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        for (number, name) in names {
            (self.channel).report(&format!("d {name}"), &number.to_string());
        }
        let numbers = self.ask_aside()?.reports.numbers;
        Ok(numbers.iter().map(|number| number.0 as usize).collect())
    }
}
