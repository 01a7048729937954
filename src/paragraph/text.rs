//! Text lines: which paragraph each belongs to, and the quick way with plain ones.

use super::draft::{Draft, Role};
use super::findings::Reason;
use super::mark::Spot;
use super::specimen::Specimen;
use super::word::Style;
use super::{Planned, Planner};
use crate::probe::{Mode, State};
use crate::troff::escape::{self, tokens};
use crate::troff::reader::Kind;

/// Plain lines wait to be set together, up to this many.
const BATCH: usize = 200;

impl Planner {
    pub(super) fn text(&mut self, passage: usize) -> Planned {
        let is_plain = self.held.get(passage).kind == Kind::Plain;
        if is_plain && !self.batch.is_empty() && self.batch.len() < BATCH {
            self.batch.push(passage);
            return Ok(());
        }
        self.set_batch()?;
        self.refresh()?;
        let at = self.begin_text(passage)?;
        if self.current().is_none() {
            return self.pass_text(Spot { passage, at });
        }
        if is_plain && !self.is_trapped() && self.current().is_some_and(Draft::ends_word) {
            self.batch.push(passage);
            return Ok(());
        }
        self.survey(Spot { passage, at })
    }

    /// Opens a paragraph if none is open and one can be. Returns how much of the line the probe has
    /// been sent.
    fn begin_text(&mut self, passage: usize) -> Planned<usize> {
        let indent = self.indent_of(passage);
        let is_joined = self.current().map(|draft| draft.gap.is_none());
        let is_joined = is_joined.or(self.state.as_ref().map(|state| state.joined));
        if indent == 0 || is_joined == Some(true) {
            if self.current().is_none() {
                self.open(Spot { passage, at: 0 })?;
            }
            return Ok(0);
        }
        if self.is_trapped() || !self.state.as_ref().is_some_and(State::fills) {
            return Ok(0);
        }
        // Leading spaces break the line, so the paragraph opens after them.
        self.leave(passage, true)?;
        self.probe.send(&self.held.get(passage).text[..indent]);
        self.probe.send(b"\\&\\c\n");
        self.observe()?;
        match self.current_mut() {
            // A `.lsm` macro has set text, which the letterspacing of this line would reach.
            Some(draft) => draft.lock_track(),
            None => self.open(Spot {
                passage,
                at: indent,
            })?,
        }
        Ok(indent)
    }

    /// The length of the spaces, and of any changes of font among them, that begin a line.
    fn indent_of(&self, passage: usize) -> usize {
        use escape::Kind::{Setting, Space};
        let passage = self.held.get(passage);
        let all = tokens(&passage.text, passage.body(), passage.delimiters);
        let leading = all.take_while(|token| matches!(token.kind, Space | Setting));
        let last_space = leading.filter(|token| token.kind == Space).last();
        last_space.map_or(0, |token| token.span.end)
    }

    /// Sends the probe a line that is in no planned paragraph.
    fn pass_text(&mut self, start: Spot) -> Planned {
        let reason = match &self.state {
            Some(state) if !state.fills() || self.is_trapped() => None,
            Some(state) if self.knows_line(state) => Some(Reason::SwitchedOff),
            _ => Some(Reason::Unreadable),
        };
        if let Some(reason) = reason
            && !std::mem::replace(&mut self.is_passing, true)
        {
            let origin = self.held.get(start.passage).origin.clone();
            self.findings.unplanned.push((origin, reason));
        }
        let is_settled = match &self.state {
            Some(state) => state.mode == Mode::Unfilled && !state.input_trap,
            None => self.probe.is_deaf(),
        };
        self.underlined = self.underlined.saturating_sub(1);
        self.send_passage(start)?;
        self.stale = !is_settled;
        Ok(())
    }

    /// Whether troff measures the glyphs of some plain lines as their font files do.
    fn is_as_in_font_files(
        &mut self,
        lines: &[usize],
        style: &Style,
        state: &State,
    ) -> Planned<bool> {
        let is_fresh = self.specimen.is_empty();
        for &line in lines {
            self.specimen.add(&self.held.get(line).text);
        }
        let known = self
            .specimen_width
            .take()
            .filter(|_| self.specimen.is_made_for(style));
        let width = self.specimen.width(&mut self.compositor, style, state);
        let agreed = width.is_some()
            && (known == width || {
                self.probe.measure(&self.specimen.text);
                self.ask()?.width == width
            });
        if !agreed || self.specimen.is_too_long() {
            self.specimen = Specimen::default();
        }
        // The fault may lie with a glyph of some earlier line.
        Ok(agreed || !is_fresh && self.is_as_in_font_files(lines, style, state)?)
    }

    /// Sets the waiting plain lines from the font files, if troff agrees on their glyphs.
    pub(super) fn set_batch(&mut self) -> Planned {
        let batch = std::mem::take(&mut self.batch);
        let (false, Some(draft), Some(state)) =
            (batch.is_empty(), self.drafts.last(), self.state.clone())
        else {
            return Ok(());
        };
        let style = self.compositor.style(&state, draft);
        let agreed = match &style {
            Some(style) => self.is_as_in_font_files(&batch, style, &state)?,
            None => false,
        };
        for passage in batch {
            let start = Spot { passage, at: 0 };
            if self.current().is_none() {
                // A character's definition has broken the line.
                self.pass_text(start)?;
            } else if let (true, Some(style), Some(draft)) =
                (agreed, &style, self.drafts.last_mut())
            {
                let text = &self.held.get(passage).text;
                draft.enter(passage, Role::Text, &state, Some(&state));
                draft.check_hand_fitting(text);
                draft.mirrored = false;
                self.compositor
                    .set_plain(text, passage, style, &state, draft);
                self.slide_window()?;
            } else {
                self.survey(start)?;
            }
        }
        Ok(())
    }
}

impl Draft {
    /// Whether the next text begins a word.
    fn ends_word(&self) -> bool {
        self.gap.is_some() || self.items.is_empty()
    }
}
