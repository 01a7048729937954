//! Text lines that troff must measure: those with escapes, or with glyphs that it has redefined.

use super::draft::{Absence, Footing, Role, Seam};
use super::mark::Spot;
use super::pieces::{self, Access, Collector, Piece};
use super::{Planned, Planner};
use crate::probe::{Sighting, State};
use crate::troff::escape::Kind;
use crate::troff::reader::Passage;
use crate::units::Units;

/// A line that troff has set.
struct Survey<'a> {
    start: Spot,
    passage: &'a Passage,
    pieces: &'a [Piece<'a>],
    /// Before the first piece and after each.
    seen: &'a [Sighting],
    /// An input trap has counted it.
    trapped: bool,
}

impl Planner {
    /// Has troff set a line, from `start` on, with a marker at each end of each piece.
    pub(super) fn survey(&mut self, start: Spot) -> Planned {
        let trapped = self.is_trapped();
        let passage = self.held.get(start.passage).clone();
        let span = start.at..passage.body().end;
        let mut pieces = pieces::split(&passage, span, Some(&self.compositor.typecase));
        // The newline takes the place of these.
        while pieces
            .pop_if(|last| matches!(last.kind, Kind::Space | Kind::Tie))
            .is_some()
        {}

        self.leave(start.passage, passage.citation.is_some())?;
        self.probe.measure(&self.compositor.typecase.hyphen.1);
        self.probe.flush_measure();
        self.underlined = self.underlined.saturating_sub(1);
        self.send_marked(&passage, start.at, &pieces)?;
        let reports = self.ask()?;
        let returned = self.take_absence(&reports)?;
        if let Some((absence, after)) = &returned {
            self.compositor.note_hyphen(&absence.before, reports.width);
            let survey = Survey {
                start,
                passage: &passage,
                pieces: &pieces,
                seen: &reports.sightings,
                trapped,
            };
            if self.is_legible(&survey, after) {
                self.collect_line(&survey, absence, after)?;
            } else {
                self.absorb(absence, after, start.at)?;
            }
        }
        self.obey(&reports.events);
        if let Some((_, after)) = returned {
            self.reshape(after.mode, after.next_measure(), after.next_measure());
        }
        self.slide_window()
    }

    fn send_marked(&mut self, passage: &Passage, start: usize, pieces: &[Piece]) -> Planned {
        let compatible = self.state.as_ref().is_some_and(|state| state.compatible);
        let reads_otherwise = |text: &[u8]| matches!(text, [b'[', ..] | [b'\\', b's', b'1'..=b'3']);
        if compatible && passage.text.windows(3).any(reads_otherwise) {
            // Markers need the mode off, and a bracket or `\s12` would then mean something else.
            return self.send(passage, &passage.text[start..]);
        }
        let mut text = Vec::new();
        for (marker, piece) in pieces.iter().enumerate() {
            self.probe.mark(&mut text, marker, false);
            if piece.kind != Kind::Spread {
                text.extend_from_slice(&passage.text[piece.span.clone()]);
            }
        }
        self.probe.mark(&mut text, pieces.len(), false);
        text.extend_from_slice(&passage.text[pieces.last().map_or(start, |last| last.span.end)..]);
        self.probe.send(if compatible { b".cp 0\n" } else { b"" });
        self.send(passage, &text)?;
        self.probe.send(if compatible { b".cp 1\n" } else { b"" });
        Ok(())
    }

    /// Whether the markers show a line of pieces side by side.
    fn is_legible(&self, Survey { pieces, seen, .. }: &Survey, after: &State) -> bool {
        // A right or centre tab takes its width only at the end of the input line.
        let ends_field =
            |last: &Sighting| after.pending - last.pending > self.device.em(last.size) * 2 / 3;
        let has_tab = pieces
            .first()
            .is_some_and(|first| first.kind == Kind::Positional);
        seen.iter()
            .map(|sighting| sighting.marker)
            .eq(0..=pieces.len())
            && !(has_tab && seen.last().is_some_and(ends_field))
            && pieces::has_usual_gaps(pieces, seen, &self.device)
    }

    fn collect_line(
        &mut self,
        survey: &Survey,
        Absence { before, .. }: &Absence,
        after: &State,
    ) -> Planned {
        let &Survey {
            start,
            passage,
            pieces,
            seen,
            trapped,
        } = survey;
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
        let any =
            |test: fn(&Piece, &[u8]) -> bool| pieces.iter().any(|piece| test(piece, &passage.text));
        let role = match () {
            () if any(pieces::measures) => Role::Opaque,
            () if trapped || any(pieces::touches_size) => Role::SizedText,
            () => Role::Text,
        };
        draft.enter(
            start.passage,
            role,
            before,
            Some(after).filter(|_| role != Role::Opaque),
        );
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
            locks_track: role == Role::Opaque,
            locks_scale: role != Role::Text,
        };
        let mut collector =
            Collector::new(&mut self.compositor, draft, &passage.text, before, access);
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
        Ok(())
    }
}
