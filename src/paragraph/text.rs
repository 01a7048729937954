//! Text lines: opening a paragraph, and adding plain and surveyed lines to it.

use super::draft::{Absence, Anchor, Draft, Footing, Gap, Role, Seam};
use super::findings::{Reason, Tally};
use super::follow::{ENDLESS, WINDOW};
use super::mark::{Action, Spot};
use super::outline::Outline;
use super::pieces::{self, Access, Collector};
use super::{Planned, Planner};
use crate::groff::probe::{Mode, State};
use crate::linebreak::item::{INFINITE_PENALTY, Item};
use crate::settings::{Scale, Settings};
use crate::troff::escape::{self, tokens};
use crate::troff::reader::Kind;
use crate::units::Units;

/// The marks, besides letters and digits, in what kpfill adds to a document.
const WRITTEN: &[u8] = b"'()*+-.=[]_";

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
        let Some(at) = self.begin_text(passage)? else {
            return self.pass_text(passage);
        };
        if is_plain && !self.is_trapped() && self.current().is_some_and(Draft::ends_word) {
            self.batch.push(passage);
            return Ok(());
        }
        self.survey(Spot { passage, at })
    }

    /// Sees that a paragraph is open. Returns the offset at which the line's part of it begins.
    fn begin_text(&mut self, passage: usize) -> Planned<Option<usize>> {
        let indent = self.indent_of(passage);
        let is_joined = self.current().map(|draft| draft.gap.is_none());
        let is_joined = is_joined.or(self.state.as_ref().map(|state| state.joined));
        if indent == 0 || is_joined == Some(true) {
            let is_open = self.current().is_some() || self.open(Spot { passage, at: 0 })?;
            return Ok(is_open.then_some(0));
        }
        if self.is_trapped() || !self.state.as_ref().is_some_and(State::fills) {
            return Ok(self.current().map(|_| 0));
        }
        // Leading spaces break the line, so the paragraph opens after them.
        self.leave(passage, true)?;
        self.probe.send(&self.held.get(passage).text[..indent]);
        self.probe.send(b"\\&\\c\n");
        self.observe()?;
        if let Some(draft) = self
            .drafts
            .last_mut()
            .filter(|draft| draft.absence.is_none())
        {
            // A `.lsm` macro has set text, which the letterspacing of this line would reach.
            draft.lock_track();
        }
        if self.current().is_some()
            || self.open(Spot {
                passage,
                at: indent,
            })?
        {
            return Ok(Some(indent));
        }
        Ok(None)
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
    fn pass_text(&mut self, passage: usize) -> Planned {
        let reason = match &self.state {
            Some(state) if !state.fills() || self.is_trapped() => None,
            Some(state) if self.knows_line(state) => Some(Reason::SwitchedOff),
            _ => Some(Reason::Unreadable),
        };
        if let Some(reason) = reason
            && !std::mem::replace(&mut self.is_passing, true)
        {
            let origin = self.held.get(passage).origin.clone();
            self.findings.unplanned.push((origin, reason));
        }
        let is_settled = match &self.state {
            Some(state) => state.mode == Mode::Unfilled && !state.input_trap,
            None => self.probe.is_deaf(),
        };
        self.underlined = self.underlined.saturating_sub(1);
        self.send_passage(passage)?;
        self.stale = !is_settled;
        Ok(())
    }

    /// Whether the probe's pending line, if it has one, is the one that the real run will have.
    fn knows_line(&self, state: &State) -> bool {
        state.line_length < ENDLESS && !self.probe.is_muddled
    }

    /// Opens a paragraph at `start` if one can be planned there.
    pub(super) fn open(&mut self, start: Spot) -> Planned<bool> {
        let can_plan = |planner: &Planner| {
            let state = planner.state.as_ref().filter(|_| !planner.is_trapped())?;
            (state.fills() && planner.knows_line(state)).then(|| state.clone())
        };
        let Some(mut state) = can_plan(self) else {
            return Ok(false);
        };
        let settings = self.directives.for_paragraph();
        let is_wanted = |settings: &Settings| {
            settings.enabled() && (state.mode == Mode::Justified || settings.ragged())
        };
        let delimiters = self.held.get(start.passage).delimiters;
        let collides = delimiters
            .is_some_and(|(open, _)| open.is_ascii_alphanumeric() || WRITTEN.contains(&open));
        let declined = (!is_wanted(&settings))
            .then_some(Reason::SwitchedOff)
            .or(collides.then_some(Reason::Delimiter));
        if !is_wanted(&settings) && !is_wanted(self.directives.standing()) {
            return Ok(false);
        }
        // The first page's header can change everything.
        let before_first_page = state.position < Units::ZERO
            && state.diversion.is_empty()
            && state.pending == Units::ZERO
            && !state.joined;
        if before_first_page {
            self.probe.send(b".br\n");
            self.ask()?;
            match can_plan(self) {
                Some(begun) => state = begun,
                None => return Ok(false),
            }
        }
        let is_pending = state.pending != Units::ZERO;
        let gap = if is_pending && !state.joined {
            self.measure_gap()?
        } else {
            Units::ZERO
        };

        let mut begun = is_pending || state.joined;
        // It matters only if the edges of the first line are to be moved.
        if !begun && settings.moves_edges() {
            self.probe.report_begun();
            begun = self.ask()?.numbers != [Units::ZERO];
        }

        let face = self.compositor.typecase.face(&state.font, state.size).ok();
        let scale = Scale {
            inch: Units(self.device.res),
            em: self.device.em(state.size),
            point: Units(self.device.res) / 72,
        };
        self.paragraphs += 1;
        self.is_passing = false;
        let mut draft = Draft {
            number: self.paragraphs,
            origin: self.held.get(start.passage).origin.clone(),
            depth: self.drafts.len(),
            policy: settings.policy(&scale),
            settings,
            scale,
            space: face
                .as_ref()
                .map_or(scale.em / 4, |face| face.space(state.space)),
            monospaced: face.is_some_and(|face| face.is_monospaced()),
            font: state.font.as_str().into(),
            items: std::mem::take(&mut self.spare.0),
            anchors: std::mem::take(&mut self.spare.1),
            stretches: Vec::new(),
            gap: None,
            start: Anchor {
                spot: start,
                ..Anchor::default()
            },
            prelude: match start.at {
                0 => before_first_page.then_some(Action::BeginPage),
                _ => Some(Action::Indent),
            },
            begun,
            last_passage: start.passage,
            ends_in_hyphen: false,
            outline: Outline {
                measures: vec![state.measure(), state.next_measure()],
                carried: None,
            },
            unhyphenated: Vec::new(),
            layout: None,
            trace: None,
            window: WINDOW,
            committed: 0,
            guarded: false,
            tally: Tally::default(),
            declined,
            mirrored: false,
            stepped: 0,
            watched: false,
            is_led: false,
            absence: None,
            mode: state.mode,
            opening: state,
        };
        if is_pending {
            let width = draft.opening.pending - gap;
            let hides_breaks = width > scale.em * 4;
            draft.push_fixed(
                width,
                Anchor {
                    spot: start,
                    hides_breaks,
                    ..Anchor::default()
                },
            );
            draft.gap = (!draft.opening.joined).then(|| Gap::new(gap, Units::ZERO, 0));
        }
        self.drafts.push(draft);
        self.page_opening();
        Ok(true)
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
        let lines = batch
            .iter()
            .map(|&passage| &self.held.get(passage).text[..]);
        let specimen = style
            .as_ref()
            .and_then(|style| self.compositor.specimen(lines, style, &state));
        let mut agreed = false;
        if let Some((text, width)) = specimen {
            self.probe.report_width(&text);
            agreed = self.probe.number()? == Some(width);
        }
        for passage in batch {
            let start = Spot { passage, at: 0 };
            if self.current().is_none() {
                // A character's definition has broken the line.
                self.pass_text(passage)?;
            } else if let (true, Some(style), Some(draft)) =
                (agreed, &style, self.drafts.last_mut())
            {
                let text = &self.held.get(passage).text;
                draft.enter(passage, Role::Text, &state, Some(&state));
                draft.check_hand_fitting(text);
                draft.mirrored = false;
                self.compositor.set_plain(text, start, style, &state, draft);
                self.slide_window()?;
            } else {
                self.survey(start)?;
            }
        }
        Ok(())
    }

    /// Has troff set a line, from `start` on, with a marker at each end of each piece.
    fn survey(&mut self, start: Spot) -> Planned {
        let trapped = self.is_trapped();
        let passage = self.held.get(start.passage).clone();
        let mut pieces = pieces::split(
            &passage,
            start.at..passage.body().end,
            Some(&self.compositor.typecase),
        );
        // The newline takes the place of these.
        while pieces
            .pop_if(|last| matches!(last.kind, escape::Kind::Space | escape::Kind::Tie))
            .is_some()
        {}
        let mut text = Vec::new();
        for (marker, piece) in pieces.iter().enumerate() {
            self.probe.mark(&mut text, marker, false);
            if piece.kind != escape::Kind::Spread {
                text.extend_from_slice(&passage.text[piece.span.clone()]);
            }
        }
        self.probe.mark(&mut text, pieces.len(), false);
        text.extend_from_slice(
            &passage.text[pieces.last().map_or(start.at, |last| last.span.end)..],
        );

        self.leave(start.passage, passage.citation.is_some())?;
        self.probe.report_width(&self.compositor.typecase.hyphen.1);
        self.underlined = self.underlined.saturating_sub(1);
        let mut compatible = self.state.as_ref().is_some_and(|state| state.compatible);
        let reads_otherwise = |text: &[u8]| matches!(text, [b'[', ..] | [b'\\', b's', b'1'..=b'3']);
        if compatible && passage.text.windows(3).any(reads_otherwise) {
            // Markers need the mode off, and a bracket or `\s12` would then mean something else.
            (text, compatible) = (passage.text[start.at..].to_vec(), false);
        }
        if compatible {
            self.probe.send(b".cp 0\n");
        }
        self.send(&passage, &text)?;
        if compatible {
            self.probe.send(b".cp 1\n");
        }
        let reports = self.ask()?;
        let Some((Absence { before, .. }, after)) = self.take_absence(&reports)? else {
            self.obey(&reports.events);
            return Ok(());
        };
        self.compositor
            .note_hyphen(&before, reports.numbers.get(2).copied());
        let seen = &reports.sightings;
        let in_order = seen
            .iter()
            .map(|sighting| sighting.marker)
            .eq(0..=pieces.len());

        // A right or centre tab takes its width only at the end of the input line.
        let has_field = pieces
            .first()
            .is_some_and(|first| first.kind == escape::Kind::Positional)
            && seen.last().is_some_and(|last| {
                after.pending - last.pending > self.device.em(last.size) * 2 / 3
            });
        if !in_order || has_field || !pieces::has_usual_gaps(&pieces, seen, &self.device) {
            let absence = Absence {
                passage: start.passage,
                before,
                is_blind: false,
                waits: false,
            };
            self.absorb(&absence, &after, start.at)?;
            self.obey(&reports.events);
            return Ok(());
        }

        let last = &seen[pieces.len()];
        let tail = after.pending - last.pending;
        let is_usual = passage.citation.is_none() && tail <= self.device.em(last.size) * 2;
        let gap = match () {
            () if after.joined => Units::ZERO,
            () if is_usual || self.is_trapped() => tail,
            () => self.measure_gap()?,
        };
        let Some(draft) = self.drafts.last_mut() else {
            return Ok(());
        };
        let measures = pieces
            .iter()
            .any(|piece| pieces::measures(piece, &passage.text));
        let is_sized = trapped
            || pieces
                .iter()
                .any(|piece| pieces::touches_size(piece, &passage.text));
        let role = match () {
            () if measures => Role::Opaque,
            () if is_sized => Role::SizedText,
            () => Role::Text,
        };
        draft.enter(start.passage, role, &before, (!measures).then_some(&after));
        draft.check_hand_fitting(&passage.text[passage.body()]);
        let access = Access {
            passage: start.passage,
            footing: if trapped {
                Footing::Requests
            } else {
                Footing::Free
            },
            seam: Seam::Text,
            cuts_gaps: !trapped,
            cuts_words: !trapped,
            locks_track: measures,
            locks_scale: role != Role::Text,
        };
        let mut collector =
            Collector::new(&mut self.compositor, draft, &passage.text, &before, access);
        for (piece, ends) in pieces.iter().zip(seen.windows(2)) {
            collector.piece(piece, &ends[0], &ends[1]);
        }
        if tail != gap || passage.citation.is_some() {
            collector.opaque(passage.body().end, tail - gap, true);
        }
        collector.end_word();
        if let (Some(_), Some(label)) = (passage.citation, collector.draft.anchors.last_mut()) {
            label.slop += collector.draft.scale.em / 2;
        }
        if !after.joined {
            collector.gap(gap, 0, true);
        }
        self.obey(&reports.events);
        self.reshape(after.mode, after.next_measure(), after.next_measure());
        self.slide_window()
    }
}

impl Draft {
    /// Whether the next text begins a word.
    fn ends_word(&self) -> bool {
        self.gap.is_some() || self.items.is_empty()
    }

    /// A line that ends in `Ali-` before one that begins `quyam` reads well only if groff breaks
    /// there, and `pre-` before `and` only if nobody does.
    fn check_hand_fitting(&mut self, line: &[u8]) {
        let next_word = line.iter().take_while(|byte| **byte != b' ').count() as i64;
        if self.ends_in_hyphen && line.first().is_some_and(u8::is_ascii_alphabetic) {
            let ample = self.scale.em * (next_word + 2) * 2 / 3;
            match self.room_left_by_groff().is_some_and(|room| room > ample) {
                true => {
                    _ = self
                        .gap
                        .as_mut()
                        .map(|gap| gap.penalty.insert(INFINITE_PENALTY))
                }
                false => self.decline(Reason::HandFitted),
            }
        }
        let end = line.trim_ascii_end();
        self.ends_in_hyphen = matches!(end, [.., b'a'..=b'z' | b'A'..=b'Z' | b']', b'-']);
    }

    /// The room on the last line so far if each line is filled in turn, where that can be told.
    fn room_left_by_groff(&self) -> Option<Units> {
        if self.committed > 0 || self.anchors.iter().any(|anchor| anchor.hides_breaks) {
            return None;
        }
        // The widths on the line, and since its last break.
        let (mut line, mut used, mut since) = (0, Units::ZERO, Units::ZERO);
        let mut items = self.items.iter().peekable();
        while let Some(item) = items.next() {
            let (width, ending) = match item {
                Item::Box(material) => (material.width, None),
                Item::Glue(glue) => (glue.width, Some(Units::ZERO)),
                Item::Discretionary(point) => (point.replace.width, Some(point.pre.width)),
                _ => continue,
            };
            let measure = self.outline.measure(line);
            if ending.is_some_and(|ending| used + ending <= measure) {
                since = -width;
            }
            (used, since) = (used + width, since + width);
            let ends_word = matches!(items.peek(), None | Some(Item::Glue(_) | Item::Penalty(_)));
            if ends_word && used > measure {
                (line, used) = (line + 1, since);
            }
        }
        Some(self.outline.measure(line) - used)
    }
}
