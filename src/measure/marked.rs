//! Text lines that troff must measure: those with escapes, or with glyphs that it has redefined.

use super::measured::{self, Adds, Editable, Measured, Piece, PieceKind};
use super::sparse::{SparseLine, is_simple, marked_tokens};
use super::split::{has_usual_gaps, is_glyphs, pieces, split};
use super::{Interval, equation};
use crate::groff::font_state::FontState;
use crate::paragraph::{Insertable, PassageKind};
use crate::probe::{Expected, MarkerReport, Probe, Probed, State, Step};
use crate::troff::escape::{Kind, Token};
use crate::troff::reader::Passage;
use crate::units::Units;
use crate::words::TextState;

/// The markers of a line are numbered from here, and so differ from any that a macro has kept.
const FIRST_MARKER: usize = 1 << 25;

/// A line that is sent to troff with markers between its tokens.
pub struct MarkedLine<'a> {
    passage: &'a Passage,
    /// The offset from which it is sent.
    start: usize,
    tokens: Vec<Token<'a>>,
    /// Those that have a marker after them, and the number of the first marker.
    marked: Vec<usize>,
    first: usize,
    /// An input trap has counted it.
    is_trapped: bool,
}

impl<'a> MarkedLine<'a> {
    /// The line from offset `start` on, after so many `markers` of other lines. If it `is_dense`
    /// every token is marked.
    pub(super) fn new(
        (passage, start): (&'a Passage, usize),
        (markers, is_dense): (usize, bool),
        fonts: &FontState,
        probe: &Probe,
    ) -> MarkedLine<'a> {
        let mut tokens = split(passage, start..passage.body().end, Some(fonts));
        // troff drops spaces at the end of a line.
        let is_space = |last: &mut Token| matches!(last.kind, Kind::Space | Kind::Tie);
        while tokens.pop_if(is_space).is_some() {}
        MarkedLine {
            passage,
            start,
            marked: match is_dense {
                true => (0..tokens.len()).collect(),
                false => marked_tokens(&passage.text, &tokens),
            },
            tokens,
            first: FIRST_MARKER + markers,
            is_trapped: probe.is_trapped(),
        }
    }

    /// How many markers it has.
    pub fn markers(&self) -> usize {
        self.marked.len()
    }

    pub fn send(&self, fonts: &FontState, probe: &mut Probe) -> Probed {
        let passage = self.passage;
        probe.measure_here(fonts.hyphen_spelling());
        // Markers need compatibility mode off, and a bracket or `\s12` would then mean something else.
        let reads_otherwise = |text: &[u8]| matches!(text, [b'[', ..] | [b'\\', b's', b'1'..=b'3']);
        let is_compatible = probe.state().is_some_and(|state| state.compatible);
        if is_compatible && passage.text.windows(3).any(reads_otherwise) {
            return probe.send_text(passage, &passage.text[self.start..]);
        }
        let text = self.with_markers(probe);
        probe.send_marked(passage, &text)
    }

    /// It as a passage of a series, after some changes of font.
    pub fn as_step(&self, escapes: &'a [u8], fonts: &FontState, probe: &mut Probe) -> Step<'a> {
        if self.first == FIRST_MARKER {
            probe.measure_here(fonts.hyphen_spelling());
        }
        let text = &self.passage.text;
        let is_tab = |token: &Token| text[token.span.clone()] == *b"\t";
        let is_trusted = (self.tokens.iter()).all(|token| is_simple(text, token) || is_tab(token));
        Step {
            passage: self.passage,
            text: self.with_markers(probe),
            expected: match is_trusted {
                true => Expected::SameFont,
                false => Expected::SameState,
            },
            is_trusted,
            escapes,
        }
    }

    fn with_markers(&self, probe: &Probe) -> Vec<u8> {
        let (source, mut text) = (&self.passage.text, Vec::new());
        let mut marked = self.marked.iter().zip(self.first..).peekable();
        for (index, token) in self.tokens.iter().enumerate() {
            // `\p` would break the probe's line.
            if token.kind != Kind::Spread {
                text.extend_from_slice(&source[token.span.clone()]);
            }
            if let Some((_, marker)) = marked.next_if(|&(&after, _)| after == index) {
                probe.mark(&mut text, marker, false);
            }
        }
        let end = self.tokens.last().map_or(self.start, |last| last.span.end);
        text.extend_from_slice(&source[end..]);
        text
    }

    /// A marker before the first token and one after each. `None` unless troff has read each once.
    fn all_markers(
        &self,
        (before, reports): (&State, &[MarkerReport]),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Option<Vec<MarkerReport>>> {
        let numbers = self.first..self.first + self.markers();
        let own = reports.iter().filter(|it| numbers.contains(&it.marker));
        let own: Vec<&MarkerReport> = own.collect();
        if !own.iter().map(|report| report.marker).eq(numbers) {
            return Ok(None);
        }
        let line = SparseLine {
            text: &self.passage.text,
            tokens: &self.tokens,
            marked: &self.marked,
            before,
        };
        line.complete(&own, fonts, probe)
    }

    /// What the markers show. `None` unless that is a row of pieces side by side.
    pub(super) fn read(
        &self,
        interval: &Interval,
        markers: &[MarkerReport],
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Option<Measured>> {
        let Interval { before, after, .. } = interval;
        let (passage, tokens) = (self.passage, &self.tokens);
        let all = self.all_markers((before, markers), fonts, probe)?;
        let Some(markers @ [.., last]) = all.as_deref() else {
            return Ok(None);
        };
        let device = fonts.device();
        let (tail, em) = (after.pending - last.pending, device.em(last.size));
        // A right or centre tab takes its width only at the end of the input line.
        let has_tab = (tokens.first()).is_some_and(|first| first.kind == Kind::Positional);
        if has_tab && tail > em * 2 / 3 || !has_usual_gaps(tokens, markers, device) {
            return Ok(None);
        }
        let gap = match () {
            () if after.joined => Units::ZERO,
            () if passage.citation.is_none() && tail <= em * 2 || probe.is_trapped() => tail,
            () if interval.is_past => tail,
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
            is_in_probe: !interval.is_past,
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
