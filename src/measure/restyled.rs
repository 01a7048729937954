//! Text lines that are plain but for changes of font. They too are measured from the font files,
//! and troff is only asked, once, which font each escape selects.

use std::ops::Range;
use std::rc::Rc;

use super::glyph_check::{GlyphCheck, has_stranger};
use super::measured::{Measured, Piece, PieceKind};
use super::ruler::Ruler;
use super::split::{is_glyphs, split};
use crate::groff::font_state::FontState;
use crate::probe::{MarkerReport, Probe, Probed, State};
use crate::troff::escape::{Kind, Token};
use crate::troff::reader::{Passage, is_plain};
use crate::units::Units;
use crate::words::TextState;

/// Everything is forgotten when so many changes are known.
const MAX_CHANGES: usize = 200;

/// Such a line, once it has been measured.
pub struct Restyled {
    pub measured: Measured,
    /// Its changes of font, which the probe must make too, since a later `\fP` may depend on them.
    pub escapes: Vec<u8>,
}

/// A change of font that troff has been seen to make.
struct Change {
    family: Rc<str>,
    from: Rc<str>,
    escape: Box<[u8]>,
    to: Rc<str>,
}

#[derive(Default)]
pub struct FontChanges {
    known: Vec<Change>,
    /// The probe's count of upheavals, for which they hold.
    upheavals: u64,
}

/// The font of a line at some point of it, and the font before if the line itself has left that.
struct Fonts {
    now: Rc<str>,
    previous: Option<Rc<str>>,
    escapes: Vec<u8>,
}

/// Whether all of a line's escapes are glyphs, or changes to a font that is named outright.
pub fn is_restyled(line: &Passage) -> bool {
    let is_font = |escape: &[u8]| escape.starts_with(b"\\f") && !escape[1..].contains(&b'\\');
    crate::troff::escape::tokens(&line.text, line.body(), line.delimiters)
        .all(|token| is_plain(&token) || is_font(&line.text[token.span]))
}

impl FontChanges {
    /// Measures a line that [`is_restyled`], in a state whose font has passed the glyph check.
    /// `None` if troff must set it after all.
    pub fn measure(
        &mut self,
        (number, line): (usize, &Passage),
        (state, check): (&State, &mut GlyphCheck),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Option<Restyled>> {
        let text = &line.text[..];
        let tokens = split(line, 0..text.trim_ascii_end().len(), Some(fonts));
        let mut font = Fonts {
            now: state.font.clone(),
            previous: None,
            escapes: Vec::new(),
        };
        let mut selected = Vec::new();
        for row in tokens.split_inclusive(|token| token.kind == Kind::Setting) {
            let change = row.last().filter(|last| last.kind == Kind::Setting);
            let end = change.map_or(text.trim_ascii_end().len(), |change| change.span.start);
            let glyphs = [&text[row[0].span.start..end]];
            let path = if font.now == state.font {
                &[][..]
            } else {
                &font.escapes
            };
            if has_stranger(glyphs[0], (&font.now, state.size), fonts)
                || !glyphs[0].is_empty()
                    && !check.agrees(&glyphs, (state, &font.now, path), fonts, probe)?
            {
                return Ok(None);
            }
            let Some(change) = change else { break };
            if !self.follow(&text[change.span.clone()], (&mut font, state), probe)? {
                return Ok(None);
            }
            selected.push(font.now.clone());
        }
        let pieces =
            (font.now == state.font).then(|| pieces((text, &tokens), &selected, state, fonts));
        Ok(pieces.flatten().map(|pieces| Restyled {
            measured: Measured::unsent_line(number, state, pieces),
            escapes: font.escapes,
        }))
    }

    /// Makes one change. False unless it is known to lead to another font.
    fn follow(
        &mut self,
        escape: &[u8],
        (font, state): (&mut Fonts, &State),
        probe: &mut Probe,
    ) -> Probed<bool> {
        let upheavals = probe.suspects().upheavals();
        if std::mem::replace(&mut self.upheavals, upheavals) != upheavals
            || self.known.len() >= MAX_CHANGES
        {
            self.known.clear();
        }
        font.escapes.extend_from_slice(escape);
        let is_it = |known: &&Change| {
            *known.escape == *escape && known.from == font.now && known.family == state.family
        };
        let next = match (escape, self.known.iter().find(is_it)) {
            (b"\\fP" | b"\\f[P]" | b"\\f[]", _) => font.previous.clone(),
            (_, Some(known)) => Some(known.to.clone()),
            _ => probe.font_after(&font.escapes)?.inspect(|to| {
                self.known.push(Change {
                    family: state.family.clone(),
                    from: font.now.clone(),
                    escape: escape.into(),
                    to: to.clone(),
                });
            }),
        };
        // A font that cannot be had leaves the font as it is, and versions differ on the previous one.
        let Some(next) = next.filter(|next| *next != font.now) else {
            return Ok(false);
        };
        font.previous = Some(std::mem::replace(&mut font.now, next));
        Ok(true)
    }
}

/// The pieces of a line, given the font that each change has `selected`. `None` if troff might
/// kern across a change, or join the spaces around one.
fn pieces(
    (text, tokens): (&[u8], &[Token]),
    selected: &[Rc<str>],
    state: &State,
    fonts: &mut FontState,
) -> Option<Vec<Piece>> {
    let (mut all, mut selected) = (Vec::<Piece>::with_capacity(16), selected.iter());
    let (start, mut style) = (TextState::from(state), MarkerReport::of(state));
    let piece = |kind, span: Range<usize>, width, style: &MarkerReport| Piece {
        span,
        ..Piece::at(0, kind, width, start.at(style))
    };
    for word in tokens.split_inclusive(|token| token.kind == Kind::Space) {
        let (span, last) = (word[0].span.start..word.last()?.span.end, word.last()?);
        if word.iter().all(|token| token.kind != Kind::Setting) {
            match all.last_mut().filter(|last| last.kind == PieceKind::Words) {
                Some(words) => words.span.end = span.end,
                None => all.push(piece(PieceKind::Words, span, Units::ZERO, &style)),
            }
            continue;
        }
        let (mut ruler, mut set) = (Ruler::new(text, state), None);
        for token in word {
            let (kind, width) = match token.kind {
                Kind::Setting => {
                    style.font = selected.next()?.clone();
                    (PieceKind::Inkless, Units::ZERO)
                }
                Kind::Space => (PieceKind::Space, ruler.width(token, &style, fonts)?),
                _ if is_glyphs(token) => {
                    // Special characters may come from one font, whichever is selected.
                    let is_special = matches!(token.kind, Kind::Special(_));
                    if set
                        .replace(style.font.clone())
                        .is_some_and(|font| is_special || font == style.font)
                    {
                        return None;
                    }
                    (PieceKind::Glyphs, ruler.width(token, &style, fonts)?)
                }
                _ => return None,
            };
            all.push(piece(kind, token.span.clone(), width, &style));
        }
        set?;
        if last.kind != Kind::Space {
            let (face, end) = (fonts.face(&style.font, style.size).ok()?, text.len() - 1);
            let gap = face.spaces(
                0,
                (state.space, state.sentence_space),
                ruler.ends_sentence(),
            );
            all.push(piece(PieceKind::Space, end..end, gap, &style));
        }
    }
    Some(all)
}
