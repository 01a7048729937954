//! Finds out what a passage sets: from the font files if it is plain, and otherwise from the probe.

mod call;
mod equation;
mod glyph_check;
pub mod items;
mod macros;
mod marked;
mod measured;
mod own_widths;
mod split;
mod stored;
mod strings;
mod tabs;

use crate::groff::font_state::FontState;
use crate::paragraph::{Insertable, PassageKind};
use crate::probe::{Probe, Probed, Reports, State};
use crate::troff::reader::Passage;
use crate::units::Units;
use call::Examiner;
use glyph_check::GlyphCheck;
pub use macros::Effect;
use macros::Macros;
pub use marked::MarkedLine;
pub use measured::{Adds, Measured};
use measured::{Editable, Piece, PieceKind};
pub use own_widths::OwnWidths;
pub use stored::{Excerpt, Inside, Places, Site, StoredParagraph, StoredSlot, StoredText, splice};
pub use strings::Strings;
pub use tabs::Tabs;

/// What the probe showed when it was sent a passage in a paragraph, and when it was next seen there.
#[derive(Clone, Debug)]
pub struct Interval {
    pub passage: usize,
    /// How many paragraphs that one interrupts.
    pub depth: usize,
    pub before: State,
    pub after: State,
    /// troff was out of the paragraph in between, as it is for a footnote.
    pub was_away: bool,
    /// troff did not obey requests all the while, so the probe's line may hold some as text.
    pub was_unreadable: bool,
}

#[derive(Default)]
pub struct Measurer {
    glyph_check: GlyphCheck,
    macros: Macros,
    /// By how much the hyphen was last found to be wider than its font says.
    hyphen_extra: Units,
}

impl Measurer {
    /// What a control line is likely to do, to judge by earlier calls of its name.
    pub fn expect(&mut self, call: &Passage) -> Option<Effect> {
        self.macros.read_definition(call);
        self.macros.expected_effect(call)
    }

    /// Remembers what a control line has done.
    pub fn learn(&mut self, call: &Passage, effect: Effect) {
        self.macros.learn(call, effect);
    }

    /// Whether a call outside any paragraph may be the first of an inline macro.
    pub fn may_open(&mut self, call: &Passage) -> bool {
        let has_text = || !call::arguments(call).is_empty();
        self.macros.may_open(call, has_text)
    }

    /// Remembers what such a call has turned out to be.
    pub fn learn_opening(&mut self, call: &Passage, is_inline: bool) {
        self.macros.learn_opening(call, is_inline);
    }

    /// The document has changed how glyphs are set.
    pub fn forget_glyphs(&mut self) {
        self.glyph_check = GlyphCheck::default();
    }

    /// Asks for the probe's state where plain text is likely to follow, and saves that text a
    /// question of its own.
    pub fn ask_before_text(&mut self, probe: &mut Probe) -> Probed<Reports> {
        self.glyph_check.ask_ahead(probe)
    }

    /// The state in which plain lines can be measured from the font files, if they can.
    pub fn check_plain(
        &mut self,
        lines: &[&[u8]],
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Option<State>> {
        let Some(state) = probe.state().cloned() else {
            return Ok(None);
        };
        let agrees = self.glyph_check.agrees(lines, &state, fonts, probe)?;
        Ok(agrees.then_some(state))
    }

    /// A plain line, in a state that [`Measurer::check_plain`] has given.
    pub fn plain(passage: usize, state: &State) -> Measured {
        Measured {
            passage,
            adds: Adds::Line,
            run: measured::run(PassageKind::Text, state, Some(state)),
            pieces: vec![Piece::at(0, PieceKind::Words, Units::ZERO, state.into())],
            hyphen_extra: Units::ZERO,
            is_in_probe: false,
        }
    }

    /// A text line that troff has set. `None` if its markers make no sense.
    pub fn line(
        &mut self,
        line: &MarkedLine,
        (interval, reports): (&Interval, &Reports),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Option<Measured>> {
        let face = fonts.face(&interval.before.font, interval.before.size).ok();
        let usual = face.and_then(|face| face.width(fonts.hyphen()));
        let widths = reports.width.zip(usual);
        self.hyphen_extra = widths.map_or(Units::ZERO, |(width, usual)| width - usual);
        let measured = line.read(interval, &reports.markers, fonts.device(), probe)?;
        Ok(measured.map(|measured| Measured {
            hyphen_extra: self.hyphen_extra,
            ..measured
        }))
    }

    /// Any passage that troff has obeyed, from offset `start` on. If it is a macro call that set
    /// something, the call is run again to find its arguments in that.
    pub fn call(
        &mut self,
        (passage, start): (&Passage, usize),
        (interval, reports): (&Interval, &Reports),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Measured> {
        let Interval { before, after, .. } = interval;
        // Its first piece is empty, and says what may be put before the passage.
        let opening = |insertable| Piece {
            editable: Editable {
                insertable,
                ..Editable::FREELY
            },
            ..Piece::at(start, PieceKind::Inkless, Units::ZERO, before.into())
        };
        let mut measured = Measured {
            passage: interval.passage,
            adds: Adds::Nothing,
            run: measured::run(PassageKind::Aside, before, Some(after)),
            // A command for the device is part of the line, so no break may follow it alone.
            pieces: Vec::from_iter(reports.has("device").then(|| opening(Insertable::Requests))),
            hyphen_extra: self.hyphen_extra,
            is_in_probe: true,
        };
        if (after.pending, after.joined) == (before.pending, before.joined) {
            return Ok(measured);
        }
        let was_trapped = before.input_trap || probe.is_underlining();
        probe.count_text_line();
        measured.pieces.push(opening(match was_trapped {
            true => Insertable::Requests,
            false => Insertable::Lines,
        }));
        let gap = match fonts.face(&after.font, after.size) {
            _ if after.joined => Units::ZERO,
            face if probe.is_trapped() => face.map_or(Units::ZERO, |face| face.space(after.space)),
            _ => probe.gap_width()?,
        };
        let width = after.pending - before.pending - gap;
        let is_repeatable = !interval.was_away && !was_trapped && width > Units::ZERO && start == 0;
        let mut examiner = Examiner::new(passage, interval, width, fonts, probe);
        let layout = match is_repeatable {
            true => examiner.examine(&mut self.macros)?,
            false => None,
        };
        measured.is_in_probe = !examiner.has_run();
        let measures = layout.as_ref().is_some_and(|layout| layout.measures);
        let kind = match layout {
            _ if interval.was_away => PassageKind::Aside,
            Some(_) if !measures => PassageKind::SizedText,
            _ => PassageKind::Opaque,
        };
        measured.run = measured::run(kind, before, Some(after).filter(|_| !measures));
        measured.adds = match interval.was_unreadable {
            true => Adds::Unreadable,
            false => Adds::Call,
        };
        measured.pieces.extend(match layout {
            Some(layout) => layout.pieces(passage, before),
            None => vec![Piece::at(start, PieceKind::WholeCall, width, before.into())],
        });
        let end = (!after.joined).then(|| Piece::at(start, PieceKind::Space, gap, after.into()));
        measured.pieces.extend(end);
        Ok(measured)
    }
}
