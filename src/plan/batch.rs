//! The passages of a paragraph that need no wait of their own: plain lines, which are not sent at
//! all, and lines with escapes and foreseen calls, which go to the probe as one series.

use std::rc::Rc;

use super::Planner;
use super::trials::Untried;
use crate::measure::{Effect, Foreseen, Interval, MarkedLine, Measurer};
use crate::probe::{Probed, State};
use crate::troff::escape::{self, Token, tokens};
use crate::troff::reader::{Kind, Passage};

/// The most passages in a batch.
const MAX_PASSAGES: usize = 200;

/// The most of them that are sent. Those after one that stops the series are sent again.
const MAX_SENT: usize = 24;

enum Form {
    Plain,
    Line,
    Call(Foreseen),
}

struct Waiting {
    number: usize,
    passage: Rc<Passage>,
    form: Form,
    /// The scout has been told of it, as it has of a text line that begins a batch.
    is_followed: bool,
}

#[derive(Default)]
pub struct Batch {
    waiting: Vec<Waiting>,
    sent: usize,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}

/// Whether a passage is one line, which troff alone reads and a conditional block can hold.
fn suits_series(passage: &Passage) -> bool {
    let line = &passage.text[passage.body()];
    let is_brace = |pair: &[u8]| matches!(pair, b"\\{" | b"\\}");
    let is_preprocessed = passage.citation.is_some() || passage.finds_equation_in(line);
    !(is_preprocessed || line.contains(&b'\n') || line.windows(2).any(is_brace))
}

/// Whether a text line is likely just to add its words and a gap.
fn is_ordinary(line: &Passage) -> bool {
    let text = &line.text[line.body()];
    let ends_in_tab = text[text.trim_ascii_end().len()..].contains(&b'\t');
    let is_join = |token: Token| token.kind == escape::Kind::Join;
    super::open::indent(line) == 0
        && !ends_in_tab
        && !tokens(text, 0..text.len(), None).any(is_join)
}

impl Planner<'_> {
    /// Adds a passage of the current paragraph to the batch. False if it has to be planned alone.
    pub(super) fn join_batch(&mut self, number: usize) -> bool {
        let passage = self.passage(number);
        let Some(form) = self.form_in_batch(&passage) else {
            return false;
        };
        self.batch.sent += usize::from(!matches!(form, Form::Plain));
        let is_followed = self.batch.is_empty() && passage.kind != Kind::Call;
        self.batch.waiting.push(Waiting {
            number,
            passage,
            form,
            is_followed,
        });
        true
    }

    fn form_in_batch(&mut self, passage: &Passage) -> Option<Form> {
        let content = self.filler.current()?.content();
        let is_joined = self.batch.is_empty() && !content.ends_in_gap();
        let state = self.probe.state().filter(|_| !self.probe.is_trapped())?;
        let can_be_sent = || {
            self.batch.sent < MAX_SENT
                && !state.compatible
                && suits_series(passage)
                && self.strings.passes_over(passage)
        };
        match passage.kind {
            _ if self.batch.waiting.len() >= MAX_PASSAGES => None,
            // The font files cannot measure a word that `\c` has joined to the one before.
            Kind::Plain => (!is_joined || content.items().is_empty()).then_some(Form::Plain),
            Kind::Text => (can_be_sent() && is_ordinary(passage)).then_some(Form::Line),
            Kind::Call if self.measurer.may_foresee(passage) && can_be_sent() => {
                let fonts = self.words.fonts();
                let foreseen = self.measurer.foresee(passage, state, is_joined, fonts);
                foreseen.map(Form::Call)
            }
            _ => None,
        }
    }

    /// Measures every passage that is waiting.
    pub(super) fn flush_batch(&mut self) -> Probed {
        while !self.batch.is_empty() {
            let batch = std::mem::take(&mut self.batch).waiting;
            let measured = self.measure_batch(&batch)?;
            for waiting in &batch[measured..] {
                self.plan(waiting.number)?;
            }
        }
        Ok(())
    }

    /// Measures the first passages of a batch, one at least, and returns how many.
    fn measure_batch(&mut self, batch: &[Waiting]) -> Probed<usize> {
        let is_plain = |waiting: &&Waiting| matches!(waiting.form, Form::Plain);
        let plain = batch.iter().filter(is_plain);
        let lines: Vec<&[u8]> = plain.map(|line| &line.passage.text[..]).collect();
        let fonts = self.words.fonts();
        let agrees = self.measurer.check_plain(&lines, fonts, &mut self.probe)?;
        let (state, first) = (self.probe.state().cloned(), &batch[0]);
        let can_send = |state: &State| !state.compatible || agrees;
        let Some(state) = state.filter(can_send) else {
            match first.form {
                Form::Call(_) => self.call(first.number, Some(&first.passage.text))?,
                _ => self.marked_line(first.number, 0)?,
            }
            return Ok(1);
        };
        let unsent = batch.iter().take_while(|it| agrees && is_plain(it)).count();
        for line in &batch[..unsent] {
            self.add(&Measurer::plain(line.number, &state));
        }
        let measured = match unsent < batch.len() {
            true => self.measure_series(&batch[unsent..], agrees, state)?,
            false => 0,
        };
        self.slide_window()?;
        Ok(unsent + measured)
    }

    /// Sends passages as a series, all but the plain ones if troff `agrees` on their glyphs.
    /// Returns how many it has measured.
    fn measure_series(&mut self, batch: &[Waiting], agrees: bool, state: State) -> Probed<usize> {
        let Some((depth, joined)) = self.filler.sync_line(&mut self.probe) else {
            return Ok(0);
        };
        let is_sent = |waiting: &Waiting| !agrees || !matches!(waiting.form, Form::Plain);
        let lines = self.send_series(batch.iter().filter(|it| is_sent(it)))?;
        let mut reports = self.probe.end_series(lines.len())?;

        let mut ends = std::mem::take(&mut reports.numbers).into_iter();
        let pending = ends.next().unwrap_or(state.pending);
        let mut before = State {
            pending,
            joined,
            ..state
        };
        let mut lines = lines.iter();
        for (index, waiting) in batch.iter().enumerate() {
            let Waiting {
                number, passage, ..
            } = waiting;
            if !is_sent(waiting) {
                self.add(&Measurer::plain(*number, &before));
                continue;
            }
            if !waiting.is_followed {
                self.stored.before_text(*number, passage, &self.probe);
            }
            let line = lines.next().and_then(Option::as_ref);
            let Some(pending) = ends.next() else {
                // troff has stopped here, just as if the passage had been sent alone.
                reports.line = Some((before.pending, before.joined));
                self.filler.suspend_in(*number, before);
                match line {
                    Some(line) => self.after_line(line, 0, &reports)?,
                    None => {
                        let effect = self.after_call(&reports, false)?;
                        self.measurer.learn(passage, effect.max(Effect::Inline));
                    }
                }
                return Ok(index + 1);
            };
            let after = State {
                pending,
                joined: false,
                ..before.clone()
            };
            let interval = Interval {
                passage: *number,
                depth,
                before,
                after,
                was_away: false,
                was_unreadable: false,
                is_past: true,
            };
            match (line, &waiting.form) {
                (Some(line), _) => self.add_line(line, 0, (&interval, &reports))?,
                (None, Form::Call(foreseen)) => self.add_foreseen(waiting, foreseen, &interval),
                _ => {}
            }
            before = interval.after;
        }
        self.obey_requests();
        Ok(batch.len())
    }

    /// Returns for each passage that is a text line how it was marked.
    fn send_series<'b>(
        &mut self,
        batch: impl Iterator<Item = &'b Waiting>,
    ) -> Probed<Vec<Option<MarkedLine<'b>>>> {
        let (mut lines, mut markers) = (Vec::new(), 0);
        self.probe.begin_series();
        for (index, Waiting { passage, form, .. }) in batch.enumerate() {
            if let Form::Call(foreseen) = form {
                let expected = foreseen.expected();
                (self.probe).send_in_series(index, (passage, &passage.text), expected)?;
                lines.push(None);
                continue;
            }
            let (fonts, probe) = (self.words.fonts(), &mut self.probe);
            let line = (self.measurer).mark((passage, 0), markers, fonts, probe);
            line.send_in_series(index, fonts, probe)?;
            markers += line.markers();
            lines.push(Some(line));
        }
        Ok(lines)
    }

    fn add_foreseen(&mut self, call: &Waiting, foreseen: &Foreseen, interval: &Interval) {
        self.add(&self.measurer.foreseen(&call.passage, foreseen, interval));
        if foreseen.has_cuts() {
            self.filler.put_off_trial(Untried {
                number: call.number,
                call: call.passage.clone(),
                foreseen: foreseen.clone(),
            });
        }
    }
}
