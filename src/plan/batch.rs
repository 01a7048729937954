//! The passages of a paragraph that need no wait of their own. Plain lines, and those that only
//! change the font, are not sent at all. Lines with other escapes, and foreseen calls, go to the
//! probe as one series.

use std::rc::Rc;

use super::Planner;
use super::trials::Untried;
use crate::measure::{
    Effect, Foreseen, Interval, MarkedLine, Measurer, Restyled, has_stranger, is_restyled,
};
use crate::paragraph::{Paragraph, Reason};
use crate::probe::{Probed, State, Step, follows_unchecked};
use crate::troff::escape::{self, Token, tokens};
use crate::troff::reader::{Kind, Passage};

/// The most passages in a batch.
const MAX_PASSAGES: usize = 200;

/// The most of them that are sent. Those after one that stops the series are sent again.
const MAX_SENT: usize = 24;

enum Form {
    Plain,
    /// Plain but for changes of font.
    Restyled,
    Line,
    Call(Foreseen),
}

struct Waiting {
    number: usize,
    passage: Rc<Passage>,
    form: Form,
}

/// A passage, and what the font files have shown of it unless it is to be sent.
type Entry<'a> = (&'a Waiting, Option<&'a Restyled>);

#[derive(Default)]
pub struct Batch {
    waiting: Vec<Waiting>,
    sent: usize,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Its calls, each with whether it is idle.
    fn calls(&self) -> impl Iterator<Item = (&Passage, bool)> {
        self.waiting.iter().filter_map(|it| match &it.form {
            Form::Call(foreseen) => Some((&*it.passage, foreseen.is_idle())),
            _ => None,
        })
    }
}

/// Each passage that is to be sent, with the lines before it that are not.
fn groups<'a, 'b>(batch: &'a [Entry<'b>]) -> impl Iterator<Item = (&'a [Entry<'b>], &'b Waiting)> {
    let groups = batch.split_inclusive(|(_, line)| line.is_none());
    groups.filter_map(|group| match group {
        [unsent @ .., (sent, None)] => Some((unsent, *sent)),
        _ => None,
    })
}

/// The changes of font in the last of some lines to have any. Those before make no difference.
fn last_escapes<'a>(lines: &[Entry<'a>]) -> &'a [u8] {
    let mut all = lines
        .iter()
        .filter_map(|&(_, line)| Some(&line?.escapes[..]));
    all.rfind(|escapes| !escapes.is_empty()).unwrap_or_default()
}

/// Whether a passage is one line, which troff alone reads and a conditional block can hold.
pub fn suits_series(passage: &Passage) -> bool {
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
        self.batch.sent += usize::from(!matches!(form, Form::Plain | Form::Restyled));
        self.batch.waiting.push(Waiting {
            number,
            passage,
            form,
        });
        true
    }

    fn form_in_batch(&mut self, passage: &Passage) -> Option<Form> {
        let content = self.filler.current()?.content();
        let is_joined = self.batch.is_empty() && !content.ends_in_gap();
        // The font files cannot measure a word that `\c` has joined to the one before.
        let continues_word = is_joined && !content.items().is_empty();
        let may_be_idle = passage.kind == Kind::Call && self.may_be_idle(passage);
        let state = self.probe.state().filter(|_| !self.probe.is_trapped())?;
        let can_be_sent = || {
            self.batch.sent < MAX_SENT
                && !state.compatible
                && suits_series(passage)
                && self.strings.passes_over(passage)
        };
        match passage.kind {
            _ if self.batch.waiting.len() >= MAX_PASSAGES => None,
            Kind::Plain if continues_word => None,
            Kind::Plain
                if has_stranger(&passage.text, (&state.font, state.size), self.words.fonts())
                    && can_be_sent() =>
            {
                Some(Form::Line)
            }
            Kind::Plain => Some(Form::Plain),
            Kind::Text if !can_be_sent() || !is_ordinary(passage) => None,
            Kind::Text if is_restyled(passage) && !continues_word => Some(Form::Restyled),
            Kind::Text => Some(Form::Line),
            Kind::Call if (may_be_idle || self.measurer.may_foresee(passage)) && can_be_sent() => {
                let mut idle = self.batch.calls().filter(|&(_, is_idle)| is_idle);
                let is_spared = idle.all(|(line, _)| self.measurer.is_harmless(line, passage));
                let fonts = self.words.fonts();
                let foreseen = self.measurer.foresee(passage, state, is_joined, fonts);
                (foreseen.filter(|it| is_spared && it.is_idle() == may_be_idle)).map(Form::Call)
            }
            _ => None,
        }
    }

    /// Whether a control line has done nothing before, not even to glyphs or to the macros that the
    /// paragraph has called.
    fn may_be_idle(&mut self, line: &Passage) -> bool {
        let is_spared = |(call, is_idle)| is_idle || self.measurer.is_harmless(line, call);
        self.measurer.may_be_idle(line)
            && self.batch.calls().all(is_spared)
            && self.probe.suspects().trusts(line)
            && !self.stored.needs_state(line)
            && self.is_harmless_to_untried(line)
    }

    /// Measures every passage that is waiting.
    pub(super) fn flush_batch(&mut self) -> Probed {
        while !self.batch.is_empty() || self.unanswered.is_some() {
            if let Some(sent) = self.unanswered.take() {
                self.answer(&sent)?;
                continue;
            }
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
        let plain = batch.iter().filter(|it| matches!(it.form, Form::Plain));
        let lines: Vec<&[u8]> = plain.map(|line| &line.passage.text[..]).collect();
        let has_restyled = batch.iter().any(|it| matches!(it.form, Form::Restyled));
        let agrees = (has_restyled || !lines.is_empty())
            && (self.measurer).check_plain(&lines, self.words.fonts(), &mut self.probe)?;
        let (state, first) = (self.probe.state().cloned(), &batch[0]);
        let can_send = |state: &State| !state.compatible || agrees;
        let Some(state) = state.filter(can_send) else {
            match first.form {
                Form::Call(_) => self.call(first.number, Some(&first.passage.text))?,
                _ => self.marked_line(first.number, 0)?,
            }
            return Ok(1);
        };
        let mut unsent = Vec::with_capacity(batch.len());
        for waiting in batch {
            let line = (waiting.number, &*waiting.passage);
            unsent.push(match waiting.form {
                Form::Plain if agrees => Some(Restyled {
                    measured: Measurer::plain(line, &state),
                    escapes: Vec::new(),
                }),
                Form::Restyled if agrees => {
                    (self.measurer).restyled(line, &state, self.words.fonts(), &mut self.probe)?
                }
                _ => None,
            });
        }
        let all: Vec<_> = batch
            .iter()
            .zip(&unsent)
            .map(|(it, line)| (it, line.as_ref()))
            .collect();
        let before_series = all.iter().take_while(|(_, line)| line.is_some()).count();
        self.add_unsent(&all[..before_series]);
        self.probe.change_fonts(last_escapes(&all[..before_series]));
        let measured = match &all[before_series..] {
            [] => 0,
            series => self.measure_series(series, state)?,
        };
        self.slide_window()?;
        Ok(before_series + measured)
    }

    /// Adds lines that the font files have measured.
    fn add_unsent(&mut self, lines: &[Entry]) {
        for &(waiting, line) in lines {
            if matches!(waiting.form, Form::Restyled) {
                self.tell_scout(waiting.number, &waiting.passage);
            }
            line.iter().for_each(|line| self.add(&line.measured));
        }
    }

    /// Sends the passages that have not been measured as a series. Returns how many of all the
    /// passages it has dealt with.
    fn measure_series(&mut self, batch: &[Entry], state: State) -> Probed<usize> {
        let Some((depth, joined)) = self.filler.sync_line(&mut self.probe) else {
            return Ok(0);
        };
        let (lines, steps) = self.steps(batch, &state);
        let mut reports = self.probe.run_series(&steps, depth)?;

        let mut ends = std::mem::take(&mut reports.numbers).into_iter();
        let pending = ends.next().unwrap_or(state.pending);
        let mut before = State {
            pending,
            joined,
            ..state
        };
        let mut done = 0;
        for (index, ((unsent, waiting), line)) in groups(batch).zip(&lines).enumerate() {
            let Waiting {
                number, passage, ..
            } = waiting;
            self.add_unsent(unsent);
            done += unsent.len() + 1;
            self.tell_scout(*number, passage);
            let is_idle = matches!(&waiting.form, Form::Call(foreseen) if foreseen.is_idle());
            if is_idle {
                self.measurer.expect(passage);
            }
            let Some(pending) = ends.next() else {
                if follows_unchecked(&steps, index) {
                    self.check_trust(&before, depth);
                }
                // troff has stopped here, just as if the passage had been sent alone.
                reports.line = Some((before.pending, before.joined));
                self.filler.suspend_in(*number, before);
                match line {
                    Some(line) => self.after_line(line, 0, &reports)?,
                    None => {
                        let effect = self.after_call(&reports, false)?;
                        let least = if is_idle {
                            Effect::Idle
                        } else {
                            Effect::Inline
                        };
                        self.measurer.learn(passage, effect.max(least));
                    }
                }
                return Ok(done);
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
        self.add_unsent(&batch[done..]);
        self.probe.change_fonts(last_escapes(&batch[done..]));
        self.obey_requests();
        Ok(batch.len())
    }

    /// A series has stopped after several trusted calls. If they have changed a setting there is no
    /// telling which did, and so which lines have been measured wrongly.
    fn check_trust(&mut self, before: &State, depth: usize) {
        let is_changed = |after: &State| before.lasting_settings() != after.lasting_settings();
        if self.probe.has_line_of(depth) && self.probe.state().is_some_and(is_changed) {
            self.measurer.forget_calls();
            (self.filler.current().into_iter()).for_each(|it| it.decline(Reason::Unforeseen));
        }
    }

    /// For each passage that is to be sent, how it is marked if it is a text line, and its step.
    fn steps<'b>(
        &mut self,
        batch: &[Entry<'b>],
        state: &State,
    ) -> (Vec<Option<MarkedLine<'b>>>, Vec<Step<'b>>) {
        let mut markers = 0;
        let step = |(unsent, Waiting { passage, form, .. }): (_, &'b Waiting)| {
            let escapes = last_escapes(unsent);
            if let Form::Call(foreseen) = form {
                let step = Step {
                    passage,
                    text: passage.text.clone(),
                    expected: foreseen.expected(),
                    is_trusted: self.measurer.trusts(passage, foreseen, state),
                    escapes,
                };
                return (None, step);
            }
            let (fonts, probe) = (self.words.fonts(), &mut self.probe);
            let line = (self.measurer).mark((passage, 0), markers, fonts, probe);
            markers += line.markers();
            let step = line.as_step(escapes, fonts, probe);
            (Some(line), step)
        };
        groups(batch).map(step).unzip()
    }

    fn add_foreseen(&mut self, call: &Waiting, foreseen: &Foreseen, interval: &Interval) {
        let measured = self.measurer.foreseen(&call.passage, foreseen, interval);
        self.add(&measured);
        let may_break = |paragraph: &mut Paragraph| paragraph.content().may_break_in(call.number);
        if self.filler.current().is_some_and(may_break) {
            self.filler.put_off_trial(Untried {
                number: call.number,
                call: call.passage.clone(),
                foreseen: foreseen.clone(),
            });
        }
    }
}
