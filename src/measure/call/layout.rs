//! Where the arguments of a call lie in what it sets, and the breaks that it allows.

use std::ops::Range;

use crate::measure::macros::MacroFacts;
use crate::measure::measured::{Editable, Piece, PieceKind};
use crate::measure::split::{pieces, split};
use crate::paragraph::{CutMethod, Insertable};
use crate::probe::MarkerReport;
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
use crate::words::TextState;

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
    pub(super) markers: Vec<MarkerReport>,
    /// How many times the macro has read it by then.
    pub(super) reading: u8,
    /// One word space stands between it and the argument printed before.
    pub(super) after_space: bool,
}

pub struct CallLayout {
    /// In the order in which they are set.
    printed: Vec<Printed>,
    /// What the call sets before its last gap, and that gap.
    width: Units,
    gap: Units,
    /// Its text is written to the terminal, a file or the device, so nothing may be added to it.
    leaks: bool,
    measures: bool,
    cuts: Cuts,
    /// The macro lets groff hyphenate the word that begins an argument.
    hyphenates: bool,
}

impl CallLayout {
    /// A layout that may not be cut.
    pub(super) fn new(
        printed: Vec<Printed>,
        [width, gap]: [Units; 2],
        leaks: bool,
        measures: bool,
    ) -> CallLayout {
        CallLayout {
            printed,
            width,
            gap,
            leaks,
            measures,
            cuts: Cuts::default(),
            hyphenates: false,
        }
    }

    pub(super) fn printed(&self) -> &[Printed] {
        &self.printed
    }

    /// Whether the macro takes the width of its text, which the line's spacing must not change.
    pub fn measures(&self) -> bool {
        self.measures
    }

    pub(super) fn allow(&mut self, cuts: Cuts, hyphenates: bool) {
        (self.cuts, self.hyphenates) = (cuts, hyphenates);
    }

    /// Whether a run with these cuts has set everything as this one did. Where a call is divided,
    /// the gap may become like the one that ends it.
    pub(super) fn is_matched_by(&self, cut: &CallLayout, cuts: Cuts, passage: &Passage) -> bool {
        let steps = |layout: &CallLayout| {
            let markers = layout.printed.iter().flat_map(|printed| &printed.markers);
            let mut last = Units::ZERO;
            let step = |report: &MarkerReport| MarkerReport {
                pending: report.pending - std::mem::replace(&mut last, report.pending),
                ..report.clone()
            };
            let steps: Vec<MarkerReport> = markers.map(step).collect();
            (steps, layout.width - last)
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
    pub(super) fn cuts_to_try(&self, passage: &Passage, facts: MacroFacts) -> Vec<Cuts> {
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
                && !facts.is_authors
                && self.printed.is_sorted_by_key(|printed| printed.span.start);
            let is_possible = !self.leaks
                && if cuts.divides {
                    can_divide
                } else {
                    !facts.keeps_arguments
                };
            let cuts_something = cuts.between_arguments || cuts.in_gaps || cuts.in_words;
            if is_possible && cuts_something && !choices.contains(&cuts) {
                choices.push(cuts);
            }
        }
        choices
    }

    /// What the call sets, all but its last gap, given the state before it.
    pub fn pieces(&self, passage: &Passage, before: &TextState) -> Vec<Piece> {
        let mut editable = Editable {
            insertable: Insertable::Lines,
            cut: CutMethod::SecondCall,
            in_gaps: self.cuts.in_gaps,
            in_words: self.cuts.in_words,
            hyphenates: true,
            tracks: !self.measures && passage.kind != Kind::Spliced,
            scales: false,
        };
        let between = |all: &[Piece], at, kind, width, editable| {
            let state = all.last().map_or(before, |last| &last.state);
            Piece {
                editable,
                ..Piece::at(at, kind, width, state.clone())
            }
        };
        let (mut all, mut set) = (Vec::new(), Units::ZERO);
        for printed in &self.printed {
            if !self.cuts.divides {
                editable.cut = CutMethod::Slot(printed.reading);
            }
            let (at, width) = (printed.span.start, printed.markers[0].pending - set);
            if printed.after_space && self.cuts.between_arguments {
                let editable = Editable {
                    in_gaps: true,
                    ..editable
                };
                all.push(between(&all, at, PieceKind::Space, width, editable));
            } else if width != Units::ZERO {
                all.push(between(&all, at, PieceKind::Generated, width, editable));
            }
            let tokens = split(passage, printed.span.clone(), None);
            let mut argument = pieces(&tokens, &printed.markers, before, editable);
            if let Some(first) = argument.first_mut() {
                first.editable.hyphenates = self.hyphenates;
            }
            // No text of the argument follows its last gap, so no cut can be made there.
            if let Some(last) = argument.last_mut() {
                last.editable.in_gaps = false;
            }
            all.append(&mut argument);
            set = printed.markers.last().map_or(set, |last| last.pending);
        }
        let rest = self.width - set;
        if rest != Units::ZERO {
            all.push(between(&all, 0, PieceKind::Generated, rest, editable));
        }
        all
    }
}
