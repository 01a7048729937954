//! Looks inside an inline macro call by running it again with markers in its arguments.
//!
//! Nothing is believed unless the call then sets exactly the width that it set without them. A
//! break inside an argument is allowed only after a further run has shown that ending the input
//! line there changes no position, font or size.

use std::ops::Range;

use super::compositor::Compositor;
use super::draft::{Absence, Draft, Footing};
use super::pieces::{self, Access, Collector, Piece};
use super::{Planned, Planner};
use crate::groff::probe::{Sighting, State};
use crate::troff::escape;
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;

/// The width of the line before a repeated call, in the device's least motions. It tells the
/// markers in this line from those in any other.
const LEAD: i64 = 1_000_000;

/// Where the input line may be ended inside a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Slots {
    between_arguments: bool,
    in_gaps: bool,
    in_words: bool,
}

/// An argument that the call prints.
struct Printed {
    span: Range<usize>,
    /// Before its first piece and after each, with widths counted from the start of the call.
    sightings: Vec<Sighting>,
    /// One word space stands between it and the argument printed before.
    after_space: bool,
}

pub struct Xray {
    /// In the order in which they are set.
    printed: Vec<Printed>,
    width: Units,
    slots: Slots,
}

/// One repetition of a call.
#[derive(PartialEq)]
struct Exposure {
    /// The markers that were read in the paragraph's line.
    sightings: Vec<Sighting>,
    /// No marker was read anywhere else in fill mode, or written out.
    is_contained: bool,
}

fn arguments(passage: &Passage) -> Vec<Range<usize>> {
    let has_equation = |(open, _)| passage.text.contains(&open);
    match (passage.kind, passage.control()) {
        (Kind::Spliced, _) => passage.spliced_text(),
        _ if passage.citation.is_some() || passage.delimiters.is_some_and(has_equation) => {
            Vec::new()
        }
        (Kind::Call, Some(control)) if !matches!(control.name, b"if" | b"ie" | b"el" | b"so") => {
            control.arguments()
        }
        _ => Vec::new(),
    }
}

fn split<'a>(passage: &'a Passage, span: &Range<usize>) -> Vec<Piece<'a>> {
    pieces::split(passage, span.clone(), None)
}

impl Planner {
    /// What is inside a call that has just set `width` and then a gap.
    pub(super) fn xray(
        &mut self,
        absence: &Absence,
        after: &State,
        width: Units,
    ) -> Planned<Option<Xray>> {
        let passage = self.held.get(absence.passage).clone();
        let spans = arguments(&passage);
        let before = &absence.before;
        let unchanged = State {
            pending: after.pending,
            joined: after.joined,
            ..before.clone()
        };
        let unchanged = State {
            line_length: after.line_length,
            indent: after.indent,
            ..unchanged
        };
        if spans.is_empty() || unchanged != *after || after.compatible {
            return Ok(None);
        }
        let mut runs = 1;
        let plain = self.expose(&passage, &spans, absence, after, None)?;
        let printed = plain
            .as_ref()
            .and_then(|plain| self.printed(&passage, &spans, plain, after, width));
        let mut xray = printed.map(|printed| Xray {
            printed,
            width,
            slots: Slots::default(),
        });
        if let Some(xray) = &mut xray
            && plain.as_ref().is_some_and(|plain| plain.is_contained)
        {
            for slots in xray.slots_to_try(&passage) {
                xray.slots = slots;
                runs += 1;
                if self.expose(&passage, &spans, absence, after, Some(xray))? == plain {
                    break;
                }
                xray.slots = Slots::default();
            }
        }
        // A macro that alternates, between opening and closing quotes say, must end as it began.
        if runs % 2 == 1 {
            self.expose(&passage, &[], absence, after, None)?;
        }
        self.state = Some(after.clone());
        Ok(xray)
    }

    /// Runs the call with markers in `spans`, and the slots of `xray`. `None` if its width differs.
    fn expose(
        &mut self,
        passage: &Passage,
        spans: &[Range<usize>],
        absence: &Absence,
        after: &State,
        xray: Option<&Xray>,
    ) -> Planned<Option<Exposure>> {
        let (mut text, mut copied) = (Vec::new(), 0);
        for span in spans {
            let pieces = split(passage, span);
            let printed = xray.and_then(|xray| {
                Some((
                    xray.slots,
                    xray.printed.iter().find(|printed| printed.span == *span)?,
                ))
            });
            let ends = pieces.last().map(|last| (last.span.end, None));
            let starts = pieces.iter().map(|piece| (piece.span.start, Some(piece)));
            let mut after_gap = printed
                .is_some_and(|(slots, printed)| slots.between_arguments && printed.after_space);
            for (at, piece) in starts.chain(ends) {
                text.extend_from_slice(&passage.text[std::mem::replace(&mut copied, at)..at]);
                if let (Some((slots, _)), Some(piece)) = (printed, piece) {
                    if after_gap {
                        self.probe.slot(&mut text, false);
                    }
                    if slots.in_words && pieces::is_run(piece) {
                        self.probe.slot(&mut text, true);
                    }
                    after_gap = slots.in_gaps && piece.kind == escape::Kind::Space;
                }
                self.probe.mark(&mut text, at, true);
            }
        }
        text.extend_from_slice(&passage.text[copied..]);

        let lead = Units(LEAD * self.device.hor);
        self.restart(lead, absence.before.joined);
        self.probe.report(".k");
        self.probe.arm_slots(true);
        self.send(passage, &text)?;
        self.probe.arm_slots(false);
        let mut reports = self.ask()?;
        let (Some(&start), Some(state)) = (reports.numbers.first(), &self.state) else {
            return Ok(None);
        };
        let grown = after.pending - absence.before.pending;
        if state.pending - start != grown
            || state.joined != after.joined
            || state.font != after.font
        {
            return Ok(None);
        }
        reports.sightings.retain(|sighting| sighting.filling);
        let read = reports.sightings.len();
        reports.sightings.retain_mut(|sighting| {
            sighting.pending -= start;
            (Units::ZERO..=grown).contains(&sighting.pending)
        });
        let is_contained = read == reports.sightings.len() && !reports.leaked;
        Ok(Some(Exposure {
            sightings: reports.sightings,
            is_contained,
        }))
    }

    /// The arguments that a run has printed. `None` if they do not lie side by side, once each.
    fn printed(
        &mut self,
        passage: &Passage,
        spans: &[Range<usize>],
        exposure: &Exposure,
        state: &State,
        width: Units,
    ) -> Option<Vec<Printed>> {
        let mut printed = Vec::new();
        for span in spans {
            let within = |sighting: &&Sighting| (span.start..=span.end).contains(&sighting.marker);
            let sightings: Vec<Sighting> =
                exposure.sightings.iter().filter(within).cloned().collect();
            // An argument that names a font or a size is read, but takes no room.
            if sightings
                .iter()
                .all(|sighting| sighting.pending == sightings[0].pending)
            {
                continue;
            }
            let pieces = split(passage, span);
            let markers = pieces
                .iter()
                .map(|piece| piece.span.start)
                .chain(pieces.last().map(|last| last.span.end));
            let has_width = |(piece, ends): (&Piece, &[Sighting])| {
                piece.kind != escape::Kind::Space || ends[1].pending > ends[0].pending
            };
            if !sightings.iter().map(|sighting| sighting.marker).eq(markers)
                || !pieces.iter().zip(sightings.windows(2)).all(has_width)
            {
                return None;
            }
            printed.push(Printed {
                span: span.clone(),
                sightings,
                after_space: false,
            });
        }
        printed.sort_by_key(|printed| printed.sightings[0].pending);
        let mut last: Option<Sighting> = None;
        for argument in &mut printed {
            let between = argument.sightings[0].pending
                - last.as_ref().map_or(Units::ZERO, |last| last.pending);
            let face =
                last.and_then(|last| self.compositor.typecase.face(&last.font, last.size).ok());
            argument.after_space = face.is_some_and(|face| face.space(state.space) == between);
            last = Some(
                argument
                    .sightings
                    .last()
                    .filter(|_| between >= Units::ZERO)?
                    .clone(),
            );
        }
        last.filter(|last| last.pending <= width).map(|_| printed)
    }
}

impl Xray {
    /// The sets of slots that the call has a use for, the most generous first.
    fn slots_to_try(&self, passage: &Passage) -> Vec<Slots> {
        let text = |printed: &Printed| &passage.text[printed.span.clone()];
        let all = Slots {
            between_arguments: self.printed.iter().any(|printed| printed.after_space),
            in_gaps: self
                .printed
                .iter()
                .any(|printed| text(printed).contains(&b' ')),
            in_words: self.printed.iter().any(|printed| text(printed).len() > 4),
        };
        let within = Slots {
            between_arguments: false,
            ..all
        };
        let mut choices = vec![
            all,
            within,
            Slots {
                in_gaps: false,
                ..within
            },
        ];
        choices.dedup();
        choices.retain(|&slots| slots != Slots::default());
        choices
    }

    /// Adds what the call sets, all but its last gap, to the paragraph.
    pub(super) fn collect(
        self,
        compositor: &mut Compositor,
        draft: &mut Draft,
        passage: &Passage,
        absence: &Absence,
    ) {
        let is_equation = passage.kind == Kind::Spliced;
        let access = Access {
            passage: absence.passage,
            footing: Footing::Lines,
            cuts_gaps: self.slots.in_gaps,
            cuts_words: self.slots.in_words,
            locks_track: is_equation,
        };
        let mut collector =
            Collector::new(compositor, draft, &passage.text, &absence.before, access);
        let mut set = Units::ZERO;
        for printed in &self.printed {
            let between = printed.sightings[0].pending - set;
            if printed.after_space && self.slots.between_arguments {
                collector.gap(between, 0, true);
            } else if between != Units::ZERO {
                collector.unseen(printed.span.start, between);
            }
            for (piece, ends) in split(passage, &printed.span)
                .iter()
                .zip(printed.sightings.windows(2))
            {
                collector.piece(piece, &ends[0], &ends[1]);
                set = ends[1].pending;
            }
        }
        if set != self.width {
            collector.unseen(0, self.width - set);
        }
        collector.end_word();
        // A gap that ends the last argument has no place in it after which a line could begin.
        draft.gap = draft.gap.take().map(|mut gap| {
            gap.anchor.spaces = 0;
            gap
        });
    }
}
