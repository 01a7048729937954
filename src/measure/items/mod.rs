//! Makes a paragraph's items of what was measured.

use super::measured::{Adds, Editable, Measured, Operator, Piece, PieceKind};
use crate::linebreak::item::{INFINITE_PENALTY, Item, Material};
use crate::paragraph::{
    Content, CutMethod, Format, Gap, ItemSource, Paragraph, PassageKind, Position, Reason,
    WidthError,
};
use crate::troff::reader::Passage;
use crate::units::Units;
use crate::words::{Style, Word, WordSetter};

/// Adds a passage to its paragraph.
pub fn add(measured: &Measured, passage: &Passage, words: &mut WordSetter, to: &mut Paragraph) {
    match measured.adds {
        Adds::Nothing => {}
        Adds::Line => to.begin_input_line(&passage.text[passage.body()]),
        Adds::Call => to.begin_input_line(b""),
        Adds::Unreadable => to.decline(Reason::Unreadable),
    }
    let end = Position {
        passage: measured.passage,
        at: passage.text.len(),
    };
    to.extend(|content, format| {
        content.enter(end, measured.run);
        format.hyphen.clone_from(words.fonts().hyphen_spelling());
        let mut maker = ItemMaker {
            measured,
            text: &passage.text,
            words,
            format,
            content,
            word: Word::default(),
            last: None,
            spreads: false,
            narrowing: Units::ZERO,
        };
        for (index, piece) in measured.pieces.iter().enumerate() {
            if !maker.lone_word(piece, measured.pieces.get(index + 1)) {
                maker.add(piece);
            }
        }
        maker.end_word();
    });
}

struct ItemMaker<'a> {
    measured: &'a Measured,
    text: &'a [u8],
    words: &'a mut WordSetter,
    format: &'a Format,
    content: &'a mut Content,
    /// The word in hand, and the last piece of it.
    word: Word,
    last: Option<&'a Piece>,
    /// `\p` has asked for a break at the next gap.
    spreads: bool,
    /// What a macro has moved back by, which only makes the gaps around it narrower.
    narrowing: Units,
}

impl<'a> ItemMaker<'a> {
    fn add(&mut self, piece: &'a Piece) {
        if !piece.editable.hyphenates {
            self.word.forbid_patterns();
        }
        if piece.kind == PieceKind::Space {
            return self.gap(piece);
        }
        self.last = Some(piece);
        let (start, width) = (self.position(piece.span.start), piece.width);
        self.content.place_gap(start, piece.editable.insertable);
        match piece.kind {
            PieceKind::Words => {
                let line = (start, &self.text[piece.span.clone()]);
                self.last = None;
                (self.words).set_line(line, &piece.state, self.format, self.content);
            }
            PieceKind::Glyphs => self.glyphs(piece),
            PieceKind::Tie if !self.word.is_empty() => {
                self.end_word();
                let source = ItemSource {
                    position: self.position(piece.span.end),
                    insertable: piece.editable.insertable,
                    ..Gap::new(width, width, 0).source
                };
                (self.content).push_glue(width, Some(INFINITE_PENALTY), source);
            }
            PieceKind::HyphenPoint => self.word.mark(&self.text[..piece.span.start]),
            PieceKind::BreakPoint => self.word.allow_break(),
            PieceKind::Spread => self.spreads = true,
            PieceKind::Opaque | PieceKind::Rigid | PieceKind::Label => self.opaque(piece),
            PieceKind::Equation => self.equation(piece),
            PieceKind::Junction(operator) => self.junction(piece, operator),
            PieceKind::Generated | PieceKind::Punctuation => {
                self.opaque(piece);
                self.word.forbid_break_before_last();
            }
            PieceKind::WholeCall if width != Units::ZERO => self.whole_call(piece),
            _ => self.inkless(piece),
        }
    }

    fn inkless(&mut self, piece: &Piece) {
        let text = self.text.get(piece.span.clone()).unwrap_or_default();
        // For hyphenation a motion divides a word, even where a terminal rounds it to nothing.
        let divides = matches!(text, [b'\\', b'h' | b'|' | b'^', ..]) && !self.word.is_empty();
        if piece.width != Units::ZERO || divides {
            let source = ItemSource {
                space: piece.width * (text == b"\\ ").into(),
                ..ItemSource::default()
            };
            self.fixed(piece, Material::default(), source);
        }
    }

    fn position(&self, at: usize) -> Position {
        let passage = self.measured.passage;
        Position { passage, at }
    }

    fn style(&mut self, piece: &Piece) -> Option<Style> {
        self.words.style(&piece.state, self.format, self.content)
    }

    fn glyph_style(&mut self, piece: &Piece) -> Option<Style> {
        let mut style = self.style(piece)?;
        style.locks_track |= !piece.editable.tracks;
        style.locks_scale |= !piece.editable.scales;
        style.cut = piece.editable.cut;
        style.hyphen_extra = self.measured.hyphen_extra;
        Some(style)
    }

    /// Adds a piece from the cache of words, if it is a whole word with nothing special about it.
    fn lone_word(&mut self, piece: &Piece, next: Option<&Piece>) -> bool {
        let editable = piece.editable;
        let is_lone = piece.kind == PieceKind::Glyphs
            && next.is_some_and(|next| next.kind == PieceKind::Space)
            && self.content.ends_in_gap()
            && self.word.is_blank();
        let is_usual =
            editable.in_words && editable.hyphenates && self.measured.hyphen_extra == Units::ZERO;
        let Some(style) = (is_lone && is_usual)
            .then(|| self.glyph_style(piece))
            .flatten()
        else {
            return false;
        };
        let start = ItemSource {
            font: style.tracked,
            insertable: editable.insertable,
            cut: editable.cut,
            ..ItemSource::at(self.position(piece.span.start))
        };
        self.content.place_gap(start.position, editable.insertable);
        let (word, set_in) = (
            (&self.text[piece.span.clone()], piece.width),
            (&style, &piece.state),
        );
        self.last = None;
        (self.words).set_lone_word(word, start, set_in, self.format, self.content)
    }

    fn glyphs(&mut self, piece: &Piece) {
        let glyphs = self.words.fonts().glyphs_of(self.text, piece.span.clone());
        let Some(style) = self.glyph_style(piece) else {
            return self.opaque(piece);
        };
        if !self.word.push_run(&glyphs, &style, Some(piece.width)) {
            self.opaque(piece);
        }
    }

    /// Adds glyphs of which only the width is known.
    fn opaque(&mut self, piece: &Piece) {
        let is_rigid = matches!(piece.kind, PieceKind::Rigid | PieceKind::Label);
        let is_in_doubt = is_rigid || piece.kind == PieceKind::Punctuation;
        if piece.width == Units::ZERO && self.word.is_empty() && !is_in_doubt {
            return;
        }
        let font = self.style(piece).and_then(|style| style.tracked);
        let em = self.format.scale.em;
        let per_em = |count: i64| (piece.width.abs().0 * count / em.0.max(1)) as i32;
        // A macro may set a long text in any font, so letterspacing might not reach it.
        let is_rigid = is_rigid || piece.kind == PieceKind::Generated && per_em(1) >= 4;
        let material = Material {
            glyphs: if font.is_some() { per_em(2) } else { 0 },
            locks_track: is_rigid || self.words.fonts().is_tracked_by_author(),
            ..Material::default()
        };
        let error = WidthError {
            width: match piece.kind {
                PieceKind::Label => em / 2,
                PieceKind::Punctuation => em / 3,
                _ => Units::ZERO,
            },
            // No glyph is narrower than a fifth of an em, but some are set back over others.
            glyphs: per_em(3) + 2,
        };
        let source = ItemSource {
            font,
            error,
            hides_breaks: per_em(1) >= 2,
            ..ItemSource::default()
        };
        self.fixed(piece, material, source);
    }

    fn fixed(&mut self, piece: &Piece, mut material: Material, mut source: ItemSource) {
        (material.width, material.locks_scale) = (piece.width, true);
        material.locks_track |= !piece.editable.tracks;
        (source.position.at, source.cut) = (piece.span.start, piece.editable.cut);
        self.word.push_fixed(material, source);
    }

    /// Adds an equation or a part of one, which keeps eqn's spacing.
    fn equation(&mut self, piece: &Piece) {
        let Editable { cut, in_words, .. } = piece.editable;
        let can_be_cut_out = cut == CutMethod::Newline && in_words;
        if can_be_cut_out {
            self.exempt(piece);
        }
        let material = Material {
            locks_track: !can_be_cut_out || self.words.fonts().is_tracked_by_author(),
            ..Material::default()
        };
        // groff finds breaks only in its quoted text.
        let has_quotes = self.text[piece.span.clone()].contains(&b'"');
        let source = ItemSource {
            hides_breaks: has_quotes && piece.width >= self.format.scale.em * 2,
            ..ItemSource::default()
        };
        self.fixed(piece, material, source);
    }

    fn exempt(&mut self, Piece { span, .. }: &Piece) {
        // The input line need not be cut just before its end.
        let end = span.end + usize::from(self.text[span.end..] == *b"\n");
        (self.content).exempt(self.position(span.start)..self.position(end));
    }

    /// Adds a space that neither stretches nor shrinks, and that goes if a line ends there.
    fn junction(&mut self, piece: &Piece, operator: Operator) {
        self.end_word();
        self.exempt(piece);
        let source = ItemSource {
            insertable: piece.editable.insertable,
            cut: CutMethod::Equation,
            spaces: piece.span.len() as u32,
            space: piece.width,
            ..ItemSource::at(self.position(piece.span.end))
        };
        let penalty = self
            .format
            .settings
            .equation_penalty(operator == Operator::Relation);
        self.content.push(Item::Penalty(penalty), source);
        self.content.push(Item::Kern(piece.width), source);
    }

    fn whole_call(&mut self, piece: &Piece) {
        let is_gap = |piece: &Piece| piece.kind == PieceKind::Space;
        let is_between_gaps =
            self.content.ends_in_gap() && self.measured.pieces.last().is_some_and(is_gap);
        if piece.width < Units::ZERO && is_between_gaps {
            self.narrowing = piece.width;
        } else {
            let source = ItemSource {
                hides_breaks: piece.width > self.format.scale.em * 2,
                ..ItemSource::at(self.position(piece.span.start))
            };
            self.content.push_fixed(piece.width, source);
        }
    }

    fn gap(&mut self, piece: &Piece) {
        self.end_word();
        let face = self.words.fonts().face(&piece.state.font, piece.state.size);
        let space = face.map_or(Units::ZERO, |face| face.space(piece.state.space));
        let widths = self.measured.pieces.iter().map(|piece| piece.width.0.abs());
        let is_all = self.measured.adds == Adds::Call && widths.sum::<i64>() == piece.width.0;
        if is_all && !self.content.ends_in_gap() && !self.content.items().is_empty() {
            // The probe's line may not have ended a sentence where the real one does.
            let mut source = ItemSource::at(self.position(piece.span.start));
            source.error.width = space;
            self.content.push_fixed(Units::ZERO, source);
        }
        let mut gap = Gap::new(piece.width, space, piece.span.len());
        gap.width += self.narrowing;
        gap.source.cut = piece.editable.cut;
        let run = self.measured.run;
        gap.source.ignores_spacing = run.spacing.is_none() || run.kind == PassageKind::Aside;
        if std::mem::take(&mut self.spreads) {
            // The break springs traps before letterspacing could be switched off.
            self.content.lock_track();
            (gap.penalty, gap.source.forced) = (Some(-INFINITE_PENALTY), true);
        }
        self.content.push_gap(match piece.editable.in_gaps {
            true => gap,
            false => gap.out_of_reach(),
        });
    }

    fn end_word(&mut self) {
        let Some(Piece {
            editable, state, ..
        }) = self.last.take()
        else {
            self.word = Word::default();
            return;
        };
        if !editable.in_words {
            self.word.forbid_breaks();
        }
        let place = (self.measured.passage, editable.insertable);
        (self.words).set_word(&mut self.word, place, state, self.format, self.content);
    }
}

#[cfg(test)]
mod tests;
