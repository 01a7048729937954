//! Splits text into the tokens that get a marker at each end, and makes pieces of them.

use std::ops::Range;

use super::measured::{Editable, Piece, PieceKind};
use crate::groff::font::device::Device;
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::paragraph::Insertable;
use crate::probe::MarkerReport;
use crate::troff::escape::{Kind, Token, tokens};
use crate::troff::reader::Passage;
use crate::units::Units;
use crate::words::TextState;

pub fn is_glyphs(token: &Token) -> bool {
    matches!(token.kind, Kind::Byte(_) | Kind::Special(_))
}

/// Whether a token is glyphs or spaces.
pub fn is_text(token: &Token) -> bool {
    is_glyphs(token) || token.kind == Kind::Space
}

/// The tokens of `passage.text[span]` that troff will set, with each row of glyphs or of spaces as
/// one. With `fonts`, the characters of `.hc` and `.fc` have their meanings.
pub fn split<'a>(
    passage: &'a Passage,
    span: Range<usize>,
    fonts: Option<&FontState>,
) -> Vec<Token<'a>> {
    let start = span.start;
    let mut found: Vec<Token> = Vec::new();
    for mut token in tokens(&passage.text, span, passage.delimiters) {
        if let (Kind::Byte(byte), Some(fonts)) = (token.kind, fonts) {
            token.kind = fonts.meaning(Glyph::byte(byte)).unwrap_or(token.kind);
        }
        let last = found.last_mut();
        if token.kind == Kind::Comment || last.as_ref().is_some_and(|last| last.kind == Kind::Join)
        {
            break;
        }
        let goes_on = |last: &&mut Token| {
            is_glyphs(last) && is_glyphs(&token) || [last.kind, token.kind] == [Kind::Space; 2]
        };
        if let Some(last) = last.filter(goes_on) {
            last.span.end = token.span.end;
        } else if token.kind == Kind::Positional {
            // It counts from the start of the input line, so nothing may be put before it.
            token.span.start = start;
            found = vec![token];
        } else {
            found.push(token);
        }
    }
    found
}

/// Whether each row of spaces became a word space, and not padding or part of an argument.
/// `markers` has one before the first token and one after each.
pub fn has_usual_gaps(tokens: &[Token], markers: &[MarkerReport], device: &Device) -> bool {
    tokens.iter().zip(markers.windows(2)).all(|(token, ends)| {
        let width = ends[1].pending - ends[0].pending;
        let most = device.em(ends[1].size) * (token.span.len() as i64 + 2);
        token.kind != Kind::Space || width > Units::ZERO && width <= most
    })
}

/// The pieces that troff has measured between the markers.
pub fn pieces(
    tokens: &[Token],
    markers: &[MarkerReport],
    state: &TextState,
    editable: Editable,
) -> Vec<Piece> {
    let piece = |(token, ends): (&Token, &[MarkerReport])| Piece {
        kind: match token.kind {
            Kind::Byte(_) | Kind::Special(_) => PieceKind::Glyphs,
            Kind::Space => PieceKind::Space,
            Kind::Tie => PieceKind::Tie,
            Kind::HyphenPoint => PieceKind::HyphenPoint,
            Kind::BreakPoint => PieceKind::BreakPoint,
            Kind::Spread => PieceKind::Spread,
            Kind::Positional => PieceKind::Rigid,
            Kind::Equation => PieceKind::Equation,
            Kind::Opaque => PieceKind::Opaque,
            _ => PieceKind::Inkless,
        },
        span: token.span.clone(),
        width: ends[1].pending - ends[0].pending,
        state: state.at(&ends[1]),
        editable: match (token.kind, editable.insertable) {
            (Kind::Positional, Insertable::Anything) => Editable {
                insertable: Insertable::Lines,
                ..editable
            },
            _ => editable,
        },
    };
    tokens.iter().zip(markers.windows(2)).map(piece).collect()
}
