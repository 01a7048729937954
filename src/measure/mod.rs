//! Finds out what a passage sets: from the font files if it is plain, and otherwise from the probe.

mod call;
mod equation;
mod glyph_check;
pub mod items;
mod macros;
mod marked;
mod measured;
mod own_widths;
mod restyled;
mod ruler;
mod sparse;
mod split;
mod stored;
mod strings;
mod tabs;

use std::rc::Rc;

use crate::groff::font_state::FontState;
use crate::paragraph::{Insertable, PassageKind, PassageRun};
use crate::probe::{Probe, Probed, Reports, State};
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
pub use call::Foreseen;
use call::{CallLayout, Context, Examiner, Memory};
use glyph_check::GlyphCheck;
pub use glyph_check::has_stranger;
pub use macros::Effect;
use macros::Macros;
pub use marked::MarkedLine;
pub use measured::{Adds, Measured};
use measured::{Editable, Piece, PieceKind};
pub use own_widths::OwnWidths;
use restyled::FontChanges;
pub use restyled::{Restyled, is_restyled};
pub use stored::{
    Excerpt, Inside, PassageTest, Places, Site, StoredParagraph, StoredSlot, StoredText, splice,
};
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
    /// The passage was one of a series, and the probe has gone on from it.
    pub is_past: bool,
}

#[derive(Default)]
pub struct Measurer {
    glyph_check: GlyphCheck,
    font_changes: FontChanges,
    macros: Macros,
    memory: Memory,
    /// troff has last measured plain text otherwise than the font files do.
    doubts_fonts: bool,
    /// By how much the hyphen was last found to be wider than its font says.
    hyphen_extra: Units,
}

impl Measurer {
    /// What a control line is likely to do, to judge by earlier calls of its name.
    pub fn expect(&mut self, call: &Passage) -> Option<Effect> {
        self.macros.read_definition(call);
        let effect = self.macros.expected_effect(call);
        if macros::redefines(call) {
            self.forget_calls();
        } else if let Some(switch) = macros::as_switch(call, effect) {
            self.memory.watch(switch);
        }
        effect
    }

    /// Whether calls of this name have done nothing but add to the line, and some are remembered.
    pub fn may_foresee(&self, call: &Passage) -> bool {
        self.memory.knows(call) && self.is_inline(call)
    }

    pub fn is_inline(&self, call: &Passage) -> bool {
        self.macros.expected_effect(call) == Some(Effect::Inline)
    }

    /// Whether calls of this name have done nothing at all, and some are remembered.
    pub fn may_be_idle(&self, call: &Passage) -> bool {
        self.memory.knows(call) && self.macros.expected_effect(call) == Some(Effect::Idle)
    }

    /// Whether a control line is known to make no difference to what a remembered call sets.
    pub fn is_harmless(&self, line: &Passage, call: &Passage) -> bool {
        let switch = macros::as_switch(line, self.macros.expected_effect(line));
        !macros::redefines(line) && switch.is_none_or(|it| self.memory.is_harmless(it, call))
    }

    /// Whether a foreseen call is of a package's macro that has often left these settings alone.
    pub fn trusts(&self, call: &Passage, foreseen: &Foreseen, state: &State) -> bool {
        !self.macros.facts(call).is_own && self.memory.has_passed(call, foreseen, state)
    }

    /// Whether a call is likely to leave an input trap waiting for the next line.
    pub fn sets_trap(&self, call: &Passage) -> bool {
        self.macros.sets_trap(call)
    }

    pub fn learn_trap(&mut self, call: &Passage, sets_trap: bool) {
        self.macros.learn_trap(call, sets_trap);
    }

    /// What a call will set in this state, if it or its like has been examined.
    pub fn foresee(
        &self,
        call: &Passage,
        state: &State,
        is_joined: bool,
        fonts: &mut FontState,
    ) -> Option<Foreseen> {
        (self.memory).foresee(call, (state, &Context::new(state, is_joined)), fonts)
    }

    /// Macros may now set something else.
    pub fn forget_calls(&mut self) {
        self.memory.forget();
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
        self.glyph_check.forget_widths();
    }

    /// Asks for the probe's state where plain text is likely to follow, and saves that text a
    /// question of its own.
    pub fn ask_before_text(&mut self, probe: &mut Probe) -> Probed<Reports> {
        self.glyph_check.ask_ahead(probe)
    }

    /// Whether plain lines can be measured from the font files, in the probe's state.
    pub fn check_plain(
        &mut self,
        lines: &[&[u8]],
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<bool> {
        let Some(state) = probe.state().cloned() else {
            return Ok(false);
        };
        let place = (&state, &*state.font, &b""[..]);
        self.doubts_fonts = !self.glyph_check.agrees(lines, place, fonts, probe)?;
        Ok(!self.doubts_fonts)
    }

    /// A line that [`is_restyled`], after [`Measurer::check_plain`] has passed. `None` if it must
    /// be sent to troff.
    pub fn restyled(
        &mut self,
        line: (usize, &Passage),
        state: &State,
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Option<Restyled>> {
        if probe.suspects().trusts_nothing() || fonts.is_tracked_by_author() {
            return Ok(None);
        }
        (self.font_changes).measure(line, (state, &mut self.glyph_check), fonts, probe)
    }

    /// A text line from an offset on, ready to be sent after so many `markers` of other lines.
    pub fn mark<'a>(
        &self,
        line: (&'a Passage, usize),
        markers: usize,
        fonts: &FontState,
        probe: &Probe,
    ) -> MarkedLine<'a> {
        let is_dense = self.doubts_fonts
            || line.0.kind == Kind::Plain
            || fonts.is_tracked_by_author()
            || probe.state().is_none_or(|state| state.compatible);
        MarkedLine::new(line, (markers, is_dense), fonts, probe)
    }

    /// A plain line that [`Measurer::check_plain`] has passed.
    pub fn plain((passage, line): (usize, &Passage), state: &State) -> Measured {
        let words = Piece {
            span: 0..line.text.trim_ascii_end().len(),
            ..Piece::at(0, PieceKind::Words, Units::ZERO, state.into())
        };
        Measured::unsent_line(passage, state, vec![words])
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
        let measured = line.read(interval, &reports.markers, fonts, probe)?;
        Ok(measured.map(|measured| Measured {
            hyphen_extra: self.hyphen_extra,
            run: PassageRun {
                resets: resets(reports),
                ..measured.run
            },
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
        let mut measured = self.nothing(interval);
        // A command for the device is part of the line, so no break may follow it alone.
        let command = (reports.has("device")).then(|| opening(start, Insertable::Requests, before));
        measured.pieces.extend(command);
        let only_adds = before.differs_only_in_line(after) && reports.requests.is_empty();
        if (after.pending, after.joined) == (before.pending, before.joined) {
            let is_usual = !(interval.was_away || interval.was_unreadable || after.joined);
            if only_adds && is_usual && passage.kind == Kind::Call && !macros::redefines(passage) {
                (self.memory).remember((passage, before), Foreseen::idle(before), true, fonts);
            }
            return Ok(measured);
        }
        let was_trapped = before.input_trap || probe.is_underlining();
        probe.count_text_line();
        let insertable = match was_trapped {
            true => Insertable::Requests,
            false => Insertable::Lines,
        };
        measured.pieces.push(opening(start, insertable, before));
        let can_ask = !probe.is_trapped() && !interval.is_past;
        let gap = match fonts.face(&after.font, after.size) {
            _ if after.joined => Units::ZERO,
            _ if can_ask => probe.gap_width()?,
            face => face.map_or(Units::ZERO, |face| face.space(after.space)),
        };
        let width = after.pending - before.pending - gap;
        let is_repeatable = !interval.was_away && !was_trapped && width > Units::ZERO && start == 0;
        let mut examiner = Examiner::new(passage, interval, width, fonts, probe);
        let layout = match is_repeatable {
            true => examiner.examine(&mut self.macros)?.map(Rc::new),
            false => None,
        };
        measured.is_in_probe &= !examiner.has_run();
        let (uses_widths, is_special) = (examiner.uses_widths, examiner.is_special);
        let is_usual = is_repeatable && can_ask && !interval.was_unreadable && !after.joined;
        if only_adds && is_usual && passage.kind == Kind::Call {
            let found = Foreseen {
                context: Context::new(before, before.joined),
                layout: layout.clone(),
                width,
                gap,
                uses_widths,
            };
            (self.memory).remember((passage, before), found, is_special, fonts);
        }
        let call = (passage, start, interval);
        let mut measured = with_text(measured, call, layout.as_deref(), [width, gap]);
        measured.run.resets = resets(reports);
        Ok(measured)
    }

    /// A call that has set the width foreseen for it.
    pub fn foreseen(
        &mut self,
        call: &Passage,
        foreseen: &Foreseen,
        interval: &Interval,
    ) -> Measured {
        self.memory.pass(call, foreseen, &interval.before);
        let mut measured = self.nothing(interval);
        if foreseen.is_idle() {
            return measured;
        }
        (measured.pieces).push(opening(0, Insertable::Lines, &interval.before));
        let (layout, widths) = (foreseen.layout.as_deref(), [foreseen.width, foreseen.gap]);
        with_text(measured, (call, 0, interval), layout, widths)
    }

    /// A control line that has set nothing.
    pub fn nothing(&self, interval: &Interval) -> Measured {
        Measured {
            passage: interval.passage,
            adds: Adds::Nothing,
            run: measured::run(PassageKind::Aside, &interval.before, Some(&interval.after)),
            pieces: Vec::new(),
            hyphen_extra: self.hyphen_extra,
            is_in_probe: !interval.is_past,
        }
    }
}

fn resets(reports: &Reports) -> bool {
    reports.has("ss") || reports.has("tkf")
}

/// The first piece of a call, which is empty and says what may be put before the passage.
fn opening(start: usize, insertable: Insertable, before: &State) -> Piece {
    Piece {
        editable: Editable {
            insertable,
            ..Editable::FREELY
        },
        ..Piece::at(start, PieceKind::Inkless, Units::ZERO, before.into())
    }
}

/// Adds what a call has set from offset `start` on: so much width, and then a gap.
fn with_text(
    mut measured: Measured,
    (passage, start, interval): (&Passage, usize, &Interval),
    layout: Option<&CallLayout>,
    [width, gap]: [Units; 2],
) -> Measured {
    let Interval { before, after, .. } = interval;
    let measures = layout.is_some_and(|layout| layout.measures);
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
    measured
}
