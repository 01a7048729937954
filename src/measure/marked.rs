//! Text lines that troff must measure: those with escapes, or with glyphs that it has redefined.

use super::measured::{self, Adds, Editable, Measured, Piece, PieceKind};
use super::split::{has_usual_gaps, is_glyphs, pieces, split};
use super::{Interval, equation};
use crate::groff::font::device::Device;
use crate::groff::font_state::FontState;
use crate::paragraph::{Insertable, PassageKind};
use crate::probe::{MarkerReport, Probe, Probed};
use crate::troff::escape::{Kind, Token};
use crate::troff::reader::Passage;
use crate::units::Units;
use crate::words::TextState;

/// A line that has been sent to troff with a marker at each end of each token.
pub struct MarkedLine<'a> {
    passage: &'a Passage,
    tokens: Vec<Token<'a>>,
    /// An input trap has counted it.
    is_trapped: bool,
}

impl<'a> MarkedLine<'a> {
    /// Sends the line from offset `start` on.
    pub fn send(
        passage: &'a Passage,
        start: usize,
        fonts: &FontState,
        probe: &mut Probe,
    ) -> Probed<MarkedLine<'a>> {
        let mut tokens = split(passage, start..passage.body().end, Some(fonts));
        // troff drops spaces at the end of a line.
        let is_space = |last: &mut Token| matches!(last.kind, Kind::Space | Kind::Tie);
        while tokens.pop_if(is_space).is_some() {}
        let is_trapped = probe.is_trapped();
        probe.measure_here(fonts.hyphen_spelling());

        // Markers need compatibility mode off, and a bracket or `\s12` would then mean something else.
        let reads_otherwise = |text: &[u8]| matches!(text, [b'[', ..] | [b'\\', b's', b'1'..=b'3']);
        let is_compatible = probe.state().is_some_and(|state| state.compatible);
        if is_compatible && passage.text.windows(3).any(reads_otherwise) {
            probe.send_text(passage, &passage.text[start..])?;
        } else {
            let mut text = Vec::new();
            for (marker, token) in tokens.iter().enumerate() {
                probe.mark(&mut text, marker, false);
                // `\p` would break the probe's line.
                if token.kind != Kind::Spread {
                    text.extend_from_slice(&passage.text[token.span.clone()]);
                }
            }
            probe.mark(&mut text, tokens.len(), false);
            let end = tokens.last().map_or(start, |last| last.span.end);
            text.extend_from_slice(&passage.text[end..]);
            probe.send_marked(passage, &text)?;
        }
        Ok(MarkedLine {
            passage,
            tokens,
            is_trapped,
        })
    }

    /// What the markers show. `None` unless that is a row of pieces side by side.
    pub(super) fn read(
        &self,
        interval: &Interval,
        markers: &[MarkerReport],
        device: &Device,
        probe: &mut Probe,
    ) -> Probed<Option<Measured>> {
        let Interval { before, after, .. } = interval;
        let (passage, tokens) = (self.passage, &self.tokens);
        let numbers = markers.iter().map(|report| report.marker);
        let (true, Some(last)) = (numbers.eq(0..=tokens.len()), markers.last()) else {
            return Ok(None);
        };
        let (tail, em) = (after.pending - last.pending, device.em(last.size));
        // A right or centre tab takes its width only at the end of the input line.
        let has_tab = (tokens.first()).is_some_and(|first| first.kind == Kind::Positional);
        if has_tab && tail > em * 2 / 3 || !has_usual_gaps(tokens, markers, device) {
            return Ok(None);
        }
        let gap = match () {
            () if after.joined => Units::ZERO,
            () if passage.citation.is_none() && tail <= em * 2 || probe.is_trapped() => tail,
            () => probe.gap_width()?,
        };

        let kind = self.kind();
        let editable = Editable {
            insertable: match self.is_trapped {
                true => Insertable::Requests,
                false => Insertable::Anything,
            },
            in_gaps: !self.is_trapped,
            in_words: !self.is_trapped,
            tracks: kind != PassageKind::Opaque,
            scales: kind == PassageKind::Text,
            ..Editable::FREELY
        };
        let state = TextState::from(before);
        let pieces = pieces(tokens, markers, &state, editable);
        let mut pieces = equation::divide(pieces, passage, em, probe)?;
        let state = pieces.last().map_or(state, |last| last.state.clone());
        let end = passage.body().end;
        if tail != gap || passage.citation.is_some() {
            let kind = passage
                .citation
                .map_or(PieceKind::Rigid, |_| PieceKind::Label);
            let piece = Piece::at(end, kind, tail - gap, state.clone());
            pieces.push(Piece { editable, ..piece });
        }
        pieces.extend((!after.joined).then(|| Piece::at(end, PieceKind::Space, gap, state)));
        let after = Some(after).filter(|_| kind != PassageKind::Opaque);
        Ok(Some(Measured {
            passage: interval.passage,
            adds: Adds::Line,
            run: measured::run(kind, before, after),
            pieces,
            hyphen_extra: Units::ZERO,
            is_in_probe: true,
        }))
    }

    fn kind(&self) -> PassageKind {
        let escapes = || self.tokens.iter().filter(|token| !is_glyphs(token));
        let text = |token: &Token| &self.passage.text[token.span.clone()];
        // The spacing of the line must not change a measurement that the document takes.
        let is_measurement = |pair: &[u8]| matches!(pair, b"\\w" | b"\\k" | b".k");
        let measures = |token| text(token).windows(2).any(is_measurement);
        // Scaling the glyphs would disturb whatever sets or depends on the type size.
        let touches_size = |token: &Token| {
            token.kind == Kind::Opaque || matches!(text(token), [b'\\', b's' | b'H' | b'E', ..])
        };
        match () {
            () if escapes().any(measures) => PassageKind::Opaque,
            () if self.is_trapped || escapes().any(touches_size) => PassageKind::SizedText,
            () => PassageKind::Text,
        }
    }
}
