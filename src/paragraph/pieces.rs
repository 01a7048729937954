//! Text that troff measures piece by piece, between markers.

use std::ops::Range;

use super::compositor::Compositor;
use super::draft::{Anchor, Draft, Footing, Gap, Seam};
use super::mark::Spot;
use super::word::Word;
use crate::groff::font::device::Device;
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::linebreak::item::{INFINITE_PENALTY, Join, Material};
use crate::probe::{Sighting, State};
use crate::troff::escape::{Kind, Token, tokens};
use crate::troff::reader::Passage;
use crate::units::Units;

/// A token, or a row of glyphs or of spaces under the kind of its first.
pub type Piece<'a> = Token<'a>;

pub fn is_run(piece: &Piece) -> bool {
    matches!(piece.kind, Kind::Byte(_) | Kind::Special(_))
}

/// The pieces of `passage.text[span]` that troff will set.
pub fn split<'a>(
    passage: &'a Passage,
    span: Range<usize>,
    typecase: Option<&FontState>,
) -> Vec<Piece<'a>> {
    let start = span.start;
    let mut pieces: Vec<Piece> = Vec::new();
    for mut token in tokens(&passage.text, span, passage.delimiters) {
        if let (Kind::Byte(byte), Some(typecase)) = (token.kind, typecase) {
            token.kind = match Some(Glyph::byte(byte)) {
                glyph if glyph == typecase.hyphen_indicator => Kind::HyphenPoint,
                glyph if glyph == typecase.field_delimiter => Kind::Positional,
                _ => token.kind,
            };
        }
        match (pieces.last_mut(), token.kind) {
            (
                Some(Token {
                    kind: Kind::Join, ..
                }),
                _,
            )
            | (_, Kind::Comment) => break,
            (Some(last), kind)
                if is_run(last) && is_run(&token) || [last.kind, kind] == [Kind::Space; 2] =>
            {
                last.span.end = token.span.end;
            }
            // It counts from the start of the input line, so nothing may be put before it.
            (_, Kind::Positional) => {
                token.span.start = start;
                pieces = vec![token];
            }
            _ => pieces.push(token),
        }
    }
    pieces
}

/// Whether each row of spaces became a word space, and not padding or part of an argument.
pub fn has_usual_gaps(pieces: &[Piece], sightings: &[Sighting], device: &Device) -> bool {
    pieces
        .iter()
        .zip(sightings.windows(2))
        .all(|(piece, ends)| {
            let width = ends[1].pending - ends[0].pending;
            let most = device.em(ends[1].size) * (piece.span.len() as i64 + 2);
            piece.kind != Kind::Space || width > Units::ZERO && width <= most
        })
}

/// Whether a piece may set or depend on the type size, which scaling the glyphs would disturb.
pub fn touches_size(piece: &Piece, text: &[u8]) -> bool {
    let is_size = matches!(text[piece.span.clone()], [b'\\', b's' | b'H' | b'E', ..]);
    piece.kind == Kind::Opaque || is_size
}

/// Whether a piece takes a measurement, which the spacing of its line must not change.
pub fn measures(piece: &Piece, text: &[u8]) -> bool {
    let is_measurement = |pair: &[u8]| matches!(pair, b"\\w" | b"\\k" | b".k");
    !is_run(piece) && text[piece.span.clone()].windows(2).any(is_measurement)
}

/// How the pieces of one passage may be edited.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub passage: usize,
    pub footing: Footing,
    pub seam: Seam,
    pub cuts_gaps: bool,
    pub cuts_words: bool,
    pub locks_track: bool,
    pub locks_scale: bool,
}

/// Adds measured pieces to a paragraph.
pub struct Collector<'a> {
    compositor: &'a mut Compositor,
    pub draft: &'a mut Draft,
    text: &'a [u8],
    /// The state at the last marker.
    state: State,
    pub access: Access,
    word: Word,
    /// `\p` has asked for a break at the next gap.
    spreads: bool,
}

impl<'a> Collector<'a> {
    pub fn new(
        compositor: &'a mut Compositor,
        draft: &'a mut Draft,
        text: &'a [u8],
        state: &State,
        access: Access,
    ) -> Collector<'a> {
        Collector {
            compositor,
            draft,
            text,
            state: state.clone(),
            access,
            word: Word::default(),
            spreads: false,
        }
    }

    /// Adds what a macro sets of its own, before which the input line cannot be cut.
    pub fn unseen(&mut self, at: usize, width: Units) {
        self.opaque(at, width, false);
        self.word.seal_last();
    }

    /// Keeps patterns from the word in hand.
    pub fn spare_word(&mut self) {
        self.word.unhyphenated = true;
    }

    /// Forbids a break at the last gap if nothing has followed it, as at the end of an argument.
    pub fn seal_gap(&mut self) {
        if self.draft.ends_in_open_gap() {
            self.draft.gap = self.draft.gap.map(Gap::out_of_reach);
        }
    }

    /// Notes that the text goes on at this offset.
    pub fn touch(&mut self, at: usize, footing: Footing) {
        let passage = self.access.passage;
        self.draft.touch(Spot { passage, at }, footing);
    }

    /// The word space at the last marker.
    pub fn space(&mut self) -> Units {
        let style = self.compositor.style(&self.state, self.draft);
        style.map_or(Units::ZERO, |style| style.face.space(self.state.space))
    }

    /// Adds a piece, given the marker before it and the one after.
    pub fn piece(&mut self, piece: &Piece, before: &Sighting, after: &Sighting) {
        let width = after.pending - before.pending;
        self.state.font.clone_from(&after.font);
        (self.state.size, self.state.hyphenation) = (after.size, after.hyphenation);
        let footing = match (piece.kind, self.access.footing) {
            (Kind::Positional, Footing::Free) => Footing::Lines,
            (_, footing) => footing,
        };
        if piece.kind != Kind::Space {
            self.touch(piece.span.start, footing);
        }
        let at = piece.span.start;
        match piece.kind {
            Kind::Byte(_) | Kind::Special(_) => self.run(piece.span.clone(), width),
            Kind::Space => self.gap(width, piece.span.len(), self.access.cuts_gaps),
            Kind::Tie if !self.word.is_empty() => {
                self.end_word();
                let mut anchor = Gap::new(width, width, 0).anchor;
                anchor.spot = Spot {
                    passage: self.access.passage,
                    at: piece.span.end,
                };
                anchor.footing = footing;
                self.draft.push_glue(width, Some(INFINITE_PENALTY), anchor);
            }
            Kind::HyphenPoint => self.word.allow_break(Join::Marked),
            Kind::BreakPoint => self.word.allow_break(Join::Free),
            Kind::Spread => self.spreads = true,
            Kind::Positional | Kind::Equation => self.opaque(at, width, true),
            Kind::Opaque => self.opaque(at, width, false),
            _ if width == Units::ZERO => {}
            _ => self.fixed(
                at,
                Material {
                    width,
                    ..Material::default()
                },
                Anchor::default(),
            ),
        }
    }

    fn run(&mut self, span: Range<usize>, width: Units) {
        let glyphs = self.compositor.glyphs(self.text, span.clone());
        let Some(mut style) = self.compositor.style(&self.state, self.draft) else {
            return self.opaque(span.start, width, false);
        };
        style.locks_track |= self.access.locks_track;
        style.locks_scale |= self.access.locks_scale;
        style.seam = self.access.seam;
        style.hyphen_excess = self.compositor.hyphen_excess;
        // A character that `.char` defines is in no font, and only its width with the rest is known.
        if !self.word.push_run(&glyphs, &style, Some(width)) {
            self.opaque(span.start, width, false);
        }
    }

    /// Adds something of which only the width is known.
    pub fn opaque(&mut self, at: usize, width: Units, locks_track: bool) {
        if width == Units::ZERO && self.word.is_empty() && !locks_track {
            return;
        }
        let font = self
            .compositor
            .style(&self.state, self.draft)
            .and_then(|style| style.tracked);
        let ems = |parts: i64| (width.abs().0 * parts / self.draft.scale.em.0.max(1)) as i32;
        let material = Material {
            width,
            glyphs: if font.is_some() { ems(2) } else { 0 },
            locks_track: locks_track || self.compositor.typecase.is_tracked_by_author(),
            ..Material::default()
        };
        let anchor = Anchor {
            font,
            // No glyph is narrower than a fifth of an em, but some are set back over others.
            doubt: ems(3) + 2,
            hides_breaks: ems(1) >= 2,
            ..Anchor::default()
        };
        self.fixed(at, material, anchor);
    }

    fn fixed(&mut self, at: usize, mut material: Material, mut anchor: Anchor) {
        material.locks_scale = true;
        material.locks_track |= self.access.locks_track;
        (anchor.spot.at, anchor.seam) = (at, self.access.seam);
        self.word.push_fixed(material, anchor);
    }

    /// Adds a gap that `spaces` bytes of the text make, or a newline if there are none.
    pub fn gap(&mut self, width: Units, spaces: usize, breakable: bool) {
        self.end_word();
        let mut gap = Gap::new(width, self.space(), spaces);
        gap.anchor.seam = self.access.seam;
        if self.access.seam == Seam::Calls {
            // Each half of a divided call may add an italic correction.
            gap.anchor.slop = gap.anchor.space;
        }
        if std::mem::take(&mut self.spreads) {
            // The break springs traps before letterspacing could be switched off.
            self.draft.lock_track();
            (gap.penalty, gap.anchor.forced) = (Some(-INFINITE_PENALTY), true);
        }
        self.draft
            .push_gap(if breakable { gap } else { gap.out_of_reach() });
    }

    pub fn end_word(&mut self) {
        self.word.uncut = !self.access.cuts_words;
        let (draft, access) = (&mut *self.draft, self.access);
        let settings = draft.settings.clone();
        let put = |item, mut anchor: Anchor| {
            (anchor.spot.passage, anchor.footing) = (access.passage, access.footing);
            draft.push(item, anchor);
        };
        self.word.set(
            &self.compositor.typecase,
            &settings,
            &self.state.language,
            put,
        );
    }
}
