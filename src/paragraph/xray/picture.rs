//! What was seen inside a call, and the breaks that it allows.

use crate::paragraph::compositor::Compositor;
use crate::paragraph::draft::{Absence, Draft, Footing, Seam};
use crate::paragraph::habits::Known;
use crate::paragraph::pieces::{self, Access, Collector, Piece};
use crate::probe::Sighting;
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
use std::ops::Range;

/// An argument shorter than this has no hyphenation point, and may be a keyword of the macro.
pub const SHORT: usize = 4;

/// Where and how a call may be broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cuts {
    pub(super) between_arguments: bool,
    pub(super) in_gaps: bool,
    pub(super) in_words: bool,
    /// By making two calls, and not by a string in the argument.
    pub(super) divides: bool,
}

/// An argument that the call prints.
pub struct Printed {
    pub(super) span: Range<usize>,
    /// Before its first piece and after each, with widths counted from the start of the call.
    pub(super) sightings: Vec<Sighting>,
    /// How many times the macro has read it by then.
    pub(super) reading: u8,
    /// One word space stands between it and the argument printed before.
    pub(super) after_space: bool,
}

pub struct Xray {
    /// In the order in which they are set.
    pub(super) printed: Vec<Printed>,
    /// Its text is written to the terminal, a file or the device, so nothing may be added to it.
    pub(super) leaks: bool,
    /// It takes the width of its text, which the spacing of the line must not change.
    pub measures: bool,
    /// What it sets before its last gap, and that gap.
    pub(super) width: Units,
    pub(super) gap: Units,
    pub(super) cuts: Cuts,
    /// The macro lets groff hyphenate the word that begins an argument.
    pub(super) hyphenates: bool,
}

pub fn split<'a>(passage: &'a Passage, span: &Range<usize>) -> Vec<Piece<'a>> {
    pieces::split(passage, span.clone(), None)
}

impl Xray {
    /// Whether a run with these cuts has set everything as this one did. Where a call is divided,
    /// the gap may become like the one that ends it.
    pub(super) fn is_matched_by(&self, cut: &Xray, cuts: Cuts, passage: &Passage) -> bool {
        let steps = |xray: &Xray| {
            let sightings = xray.printed.iter().flat_map(|printed| &printed.sightings);
            let mut last = Units::ZERO;
            let step = |sighting: &Sighting| Sighting {
                pending: sighting.pending - std::mem::replace(&mut last, sighting.pending),
                ..sighting.clone()
            };
            let steps: Vec<Sighting> = sightings.map(step).collect();
            (steps, xray.width - last)
        };
        let is_divided_at =
            |at: usize| match self.printed.iter().find(|printed| printed.span.start == at) {
                Some(printed) => cuts.between_arguments && printed.after_space,
                None => cuts.in_gaps && passage.text[at - 1] == b' ',
            };
        let ((mut ours, our_end), (theirs, their_end)) = (steps(self), steps(cut));
        // What each division adds: italic corrections, which vary, or a glyph of the macro's own.
        let mut additions = Vec::new();
        for (our, their) in ours.iter_mut().zip(&theirs) {
            let off = |width: Units| (width - their.pending).abs();
            if cuts.divides && is_divided_at(our.marker) {
                additions.push(off(our.pending).min(off(self.gap)));
                our.pending = their.pending;
            } else if off(our.pending) < self.gap / 2 {
                // A cut may part a word from a kern.
                our.pending = their.pending;
            }
        }
        let is_slight = additions.iter().all(|&added| added < self.gap)
            && additions
                .iter()
                .min()
                .is_none_or(|&least| least < self.gap / 2);
        is_slight && (ours, our_end) == (theirs, their_end)
    }

    /// The ways of cutting that the call has a use for, the most generous first.
    pub(super) fn cuts_to_try(&self, passage: &Passage, known: Known) -> Vec<Cuts> {
        let text = |printed: &Printed| &passage.text[printed.span.clone()];
        let all = Cuts {
            between_arguments: self.printed.iter().any(|printed| printed.after_space),
            in_gaps: self
                .printed
                .iter()
                .any(|printed| text(printed).contains(&b' ')),
            in_words: self
                .printed
                .iter()
                .any(|printed| text(printed).len() > SHORT),
            divides: false,
        };
        let within = Cuts {
            between_arguments: false,
            ..all
        };
        let divided = |cuts| Cuts {
            in_words: false,
            divides: true,
            ..cuts
        };
        let in_words = Cuts {
            in_gaps: false,
            ..within
        };
        let mut choices = Vec::new();
        for cuts in [all, divided(all), within, divided(within), in_words] {
            let can_divide = passage.kind == Kind::Call
                && !self.measures
                && !known.is_authors
                && self.printed.is_sorted_by_key(|printed| printed.span.start);
            let is_possible = !self.leaks
                && if cuts.divides {
                    can_divide
                } else {
                    !known.keeps_arguments
                };
            let cuts_something = cuts.between_arguments || cuts.in_gaps || cuts.in_words;
            if is_possible && cuts_something && !choices.contains(&cuts) {
                choices.push(cuts);
            }
        }
        choices
    }

    /// Adds what the call sets, all but its last gap, to the paragraph.
    pub fn collect(
        self,
        compositor: &mut Compositor,
        draft: &mut Draft,
        passage: &Passage,
        absence: &Absence,
    ) {
        let access = Access {
            passage: absence.passage,
            footing: Footing::Lines,
            seam: Seam::Calls,
            cuts_gaps: self.cuts.in_gaps,
            cuts_words: self.cuts.in_words,
            locks_track: self.measures || passage.kind == Kind::Spliced,
            locks_scale: true,
        };
        let mut collector =
            Collector::new(compositor, draft, &passage.text, &absence.before, access);
        let mut set = Units::ZERO;
        for printed in &self.printed {
            if !self.cuts.divides {
                collector.access.seam = Seam::Strings(printed.reading);
            }
            let between = printed.sightings[0].pending - set;
            if printed.after_space && self.cuts.between_arguments {
                collector.gap(between, 0, true);
            } else if between != Units::ZERO {
                collector.unseen(printed.span.start, between);
            }
            if !self.hyphenates {
                collector.spare_word();
            }
            for (piece, ends) in split(passage, &printed.span)
                .iter()
                .zip(printed.sightings.windows(2))
            {
                collector.piece(piece, &ends[0], &ends[1]);
                set = ends[1].pending;
            }
            collector.seal_gap();
        }
        if set != self.width {
            collector.unseen(0, self.width - set);
        }
        collector.end_word();
    }
}
