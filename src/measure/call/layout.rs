//! Where the arguments of a call lie in what it sets, and the breaks that it allows.

use std::ops::Range;

use crate::groff::font_state::FontState;
use crate::measure::measured::{Editable, Piece, PieceKind};
use crate::measure::ruler::Ruler;
use crate::measure::split::{has_usual_gaps, pieces, split};
use crate::paragraph::{CutMethod, Insertable, Slot, SlotPlace};
use crate::probe::{MarkerReport, Mode, State};
use crate::troff::reader::{Kind, Passage};
use crate::units::Units;
use crate::words::TextState;

/// An argument shorter than this has no hyphenation point, and may be a keyword of the macro.
pub const SHORT: usize = 4;

/// Where slots may stand in one argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cuts {
    /// At its start, after a gap.
    pub before: bool,
    pub in_gaps: bool,
    pub in_words: bool,
    /// At its end, after a gap of its own that more text follows.
    pub at_end: bool,
    /// At its end, before a gap that the macro makes.
    pub after: bool,
    /// At its start, and at the end of the argument before that gap.
    pub around: bool,
}

/// An argument that gets markers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    pub span: Range<usize>,
    /// The macro diverts it, so a marker must wait until the diversion is read.
    pub is_diverted: bool,
    /// The macro looks at its last character, which is left out of the span.
    pub is_trimmed: bool,
}

/// An argument that the call prints.
#[derive(Clone)]
pub struct Printed {
    pub argument: Argument,
    /// Before its first piece and after each, with widths counted from the start of the call.
    markers: Vec<MarkerReport>,
    /// The macro sets it at this reading, of so many.
    pub readings: (u8, u8),
    /// The word space at its end.
    space: Units,
    /// What an italic correction would add before it.
    lean: Units,
    pub cuts: Cuts,
}

pub struct CallLayout {
    /// In the order in which they are set.
    pub printed: Vec<Printed>,
    /// What the call sets before its last gap.
    width: Units,
    /// The macro takes the width of its text, which the line's spacing must not change.
    pub measures: bool,
    /// The macro lets groff hyphenate the word that begins an argument.
    pub hyphenates: bool,
}

impl Printed {
    /// Finds an argument among the markers of a run. The inner `None` is for one that is not set,
    /// and the outer for one that is set twice or in pieces.
    fn find(
        argument: &Argument,
        (passage, state): (&Passage, &State),
        reports: &[MarkerReport],
        fonts: &mut FontState,
    ) -> Option<Option<Printed>> {
        let span = &argument.span;
        let within = |report: &&MarkerReport| (span.start..=span.end).contains(&report.marker);
        let own: Vec<MarkerReport> = reports.iter().filter(within).cloned().collect();
        let readings: Vec<_> = own.chunk_by(|one, next| one.marker < next.marker).collect();
        // An argument can be read elsewhere, or as a name or number, and then takes no room.
        let takes_room = |reading: &[MarkerReport]| {
            let first = reading[0].pending;
            first >= Units::ZERO && reading.iter().any(|end| end.pending != first)
        };
        let mut set = (0..readings.len()).filter(|&index| takes_room(readings[index]));
        let reading = match (set.next(), set.next()) {
            (None, _) => return Some(None),
            (Some(reading), None) => reading,
            _ => return None,
        };
        let (markers, tokens) = (readings[reading], split(passage, span.clone(), None));
        let end = tokens.last().map(|last| last.span.end);
        let expected = tokens.iter().map(|token| token.span.start).chain(end);
        let is_whole = markers.iter().map(|report| report.marker).eq(expected);
        if !is_whole || !has_usual_gaps(&tokens, markers, fonts.device()) {
            return None;
        }
        let last = markers.last()?;
        let face = fonts.face(&last.font, last.size).ok();
        let ruler = Ruler::new(&passage.text, state);
        Some(Some(Printed {
            lean: ruler.corrections(tokens.first()?, &markers[0], fonts)[0],
            argument: argument.clone(),
            markers: markers.to_vec(),
            readings: (
                (reading + 1).try_into().ok()?,
                readings.len().try_into().ok()?,
            ),
            space: face.map_or(Units::ZERO, |face| face.space(state.space)),
            cuts: Cuts::default(),
        }))
    }

    /// The same with other text, which has these markers.
    pub fn with_text(&self, span: Range<usize>, markers: Vec<MarkerReport>) -> Printed {
        Printed {
            argument: Argument {
                span,
                ..self.argument
            },
            markers,
            ..*self
        }
    }

    pub fn markers(&self) -> &[MarkerReport] {
        &self.markers
    }

    pub fn space(&self) -> Units {
        self.space
    }

    fn start(&self) -> Units {
        self.markers[0].pending
    }

    fn end(&self) -> Units {
        self.markers[self.markers.len() - 1].pending
    }

    /// An input trap is waiting while it is set.
    pub fn is_trapped(&self) -> bool {
        self.markers[0].is_trapped
    }

    fn slot(&self, before: &State) -> Slot {
        let mode = self.markers[0].adjustment;
        Slot {
            is_trapped: self.is_trapped(),
            is_diverted: self.argument.is_diverted,
            adjustment: (before.mode == Mode::Justified && mode != 1).then_some(mode),
            ..Slot::of(self.readings.0, self.readings.1)
        }
    }
}

impl CallLayout {
    /// What the markers of a run show, which set `width` in all and began in `state`. `None` unless
    /// some arguments are printed, side by side. No cut is allowed yet.
    pub fn read(
        arguments: &[Argument],
        call: (&Passage, &State),
        (reports, width): (&[MarkerReport], Units),
        fonts: &mut FontState,
    ) -> Option<CallLayout> {
        let mut printed = Vec::new();
        for argument in arguments {
            printed.extend(Printed::find(argument, call, reports, fonts)?);
        }
        printed.sort_by_key(Printed::start);
        let are_apart = (printed.windows(2)).all(|pair| pair[0].end() <= pair[1].start());
        (are_apart && printed.last()?.end() <= width).then(|| CallLayout {
            // Text keeps the spacing that it was diverted with.
            measures: printed.iter().any(|printed| printed.argument.is_diverted),
            printed,
            width,
            hyphenates: false,
        })
    }

    /// The same with other arguments, which make it `width` wide.
    pub fn with_text(&self, printed: Vec<Printed>, width: Units) -> CallLayout {
        CallLayout {
            printed,
            width,
            ..*self
        }
    }

    pub fn has_cuts(&self) -> bool {
        self.printed.iter().any(|one| one.cuts != Cuts::default())
    }

    /// Whether its gaps are narrowed by motions in slots.
    pub fn takes_motions(&self) -> bool {
        let has_gap = |one: &Printed| one.cuts.before || one.cuts.in_gaps;
        self.measures && self.printed.iter().any(has_gap)
    }

    /// Whether the two set the same arguments in the same way, whatever cuts they allow.
    pub fn is_set_as(&self, other: &CallLayout) -> bool {
        self.is_like(other, MarkerReport::eq)
    }

    /// The same, whatever their widths.
    pub fn is_styled_as(&self, other: &CallLayout) -> bool {
        self.is_like(other, |ours, theirs| {
            let moved = MarkerReport {
                pending: ours.pending,
                ..theirs.clone()
            };
            *ours == moved
        })
    }

    fn is_like(&self, other: &CallLayout, agree: fn(&MarkerReport, &MarkerReport) -> bool) -> bool {
        let is_same = |(ours, theirs): (&Printed, &Printed)| {
            let mut markers = ours.markers.iter().zip(&theirs.markers);
            (ours.markers.len(), ours.readings) == (theirs.markers.len(), theirs.readings)
                && markers.all(|(ours, theirs)| agree(ours, theirs))
        };
        (self.measures, self.printed.len()) == (other.measures, other.printed.len())
            && self.printed.iter().zip(&other.printed).all(is_same)
    }

    /// What is set between one printed argument and the next, or the end of the call.
    pub fn room_after(&self, index: usize) -> Units {
        let next = self.printed.get(index + 1);
        next.map_or(self.width, Printed::start) - self.printed[index].end()
    }

    /// Whether a run with `cuts` made has set everything as this one did.
    pub fn is_matched_by(&self, cut: &CallLayout, cuts: &[Cuts], passage: &Passage) -> bool {
        let is_alike = |index: usize| {
            let (ours, theirs, space) = (
                &self.printed[index],
                &cut.printed[index],
                self.printed[index].space,
            );
            // A cut may part a word from a kern, and makes one space of several.
            let is_near = |our: Units, their: Units, may_shrink: bool| {
                their - our <= space / 3 && (may_shrink || our - their <= space / 3)
            };
            let style = |report: &MarkerReport| (report.marker, report.size, report.font.clone());
            let mut steps = ours.markers.windows(2).zip(theirs.markers.windows(2));
            ours.markers
                .iter()
                .map(style)
                .eq(theirs.markers.iter().map(style))
                && steps.all(|(our, their)| {
                    let [our_step, their_step] =
                        [our, their].map(|ends| ends[1].pending - ends[0].pending);
                    // A slot before the first glyph parts it from its italic correction.
                    let is_first = our[0].marker == ours.argument.span.start;
                    let is_gap = cuts[index].in_gaps && passage.text[our[0].marker] == b' ';
                    is_near(our_step, their_step, is_gap)
                        || is_first && our_step - their_step == ours.lean
                })
                && is_near(self.room_after(index), cut.room_after(index), false)
        };
        self.printed.len() == cut.printed.len()
            && self.printed[0].start() == cut.printed[0].start()
            && (0..self.printed.len()).all(is_alike)
    }

    /// The cuts inside and before each argument that the call has a use for, the most generous first.
    pub fn cuts_to_try(&self, passage: &Passage) -> Vec<Vec<Cuts>> {
        // A word may run on from one argument to the next, so all take slots or none.
        let has_long_word = (self.printed.iter()).any(|one| one.argument.span.len() > SHORT);
        let useful = |[before, in_gaps, in_words]: [bool; 3]| {
            let cuts = |(index, printed): (usize, &Printed)| {
                let text = &passage.text[printed.argument.span.clone()];
                // At the start of an input line, the slot's newline would make a blank line.
                let Argument {
                    span,
                    is_diverted,
                    is_trimmed,
                } = &printed.argument;
                let is_followed = *is_trimmed || index + 1 < self.printed.len();
                let is_inside = *is_diverted || passage.text[span.start - 1] != b'\n';
                Cuts {
                    before: before && is_inside && self.follows_gap(index),
                    in_gaps: in_gaps && text.contains(&b' '),
                    in_words: in_words && has_long_word,
                    at_end: in_gaps && is_followed && text.ends_with(b" "),
                    ..Cuts::default()
                }
            };
            self.printed.iter().enumerate().map(cuts).collect()
        };
        let kinds = [
            [true; 3],
            [true, true, false],
            [false, true, true],
            [false, true, false],
            [false, false, true],
        ];
        let mut choices: Vec<Vec<Cuts>> = Vec::new();
        for choice in kinds.map::<_, Vec<Cuts>>(useful) {
            if choice.iter().any(|cuts| *cuts != Cuts::default()) && !choices.contains(&choice) {
                choices.push(choice);
            }
        }
        choices
    }

    /// Whether just the width of a space stands between this printed argument and the one before.
    fn follows_gap(&self, index: usize) -> bool {
        index > 0 && self.room_after(index - 1) == self.printed[index - 1].space
    }

    /// Whether a slot on each side of such a space is worth a trial. Punctuation may precede it.
    pub fn may_surround_gap(&self, index: usize) -> bool {
        let (last, this) = (&self.printed[index.saturating_sub(1)], &self.printed[index]);
        let is_ordinary =
            |one: &Printed| !one.argument.is_diverted && one.markers[0].adjustment <= 1;
        index > 0
            && self.room_after(index - 1) >= last.space
            && !(this.cuts.before || last.cuts.after || last.cuts.at_end)
            && (last.readings, last.is_trapped()) == (this.readings, this.is_trapped())
            && last.argument.span.end < this.argument.span.start
            && is_ordinary(last)
            && is_ordinary(this)
    }

    /// Whether a gap may follow this printed argument that no slot yet reaches.
    pub fn may_precede_gap(&self, index: usize) -> bool {
        let (printed, next) = (&self.printed[index], self.printed.get(index + 1));
        let least = printed.space + Units(i64::from(next.is_none()));
        self.room_after(index) >= least
            && next.is_none_or(|next| !next.cuts.before && !next.cuts.around)
    }

    /// What the call sets, all but its last gap, given the state before it.
    pub fn pieces(&self, passage: &Passage, state: &State) -> Vec<Piece> {
        let (before, mut all) = (TextState::from(state), Vec::<Piece>::new());
        let mut editable = Editable {
            insertable: Insertable::Lines,
            tracks: !self.measures && passage.kind != Kind::Spliced,
            scales: false,
            ..Editable::FREELY
        };
        let add = |all: &mut Vec<Piece>, at, kind, width, editable| {
            let state = all.last().map_or(&before, |last| &last.state).clone();
            let piece = Piece::at(at, kind, width, state);
            all.extend((width != Units::ZERO).then_some(Piece { editable, ..piece }));
        };
        let (mut set, mut last_end, mut space) = (Units::ZERO, 0, Units::ZERO);
        for printed in &self.printed {
            let (cuts, slot, span) = (printed.cuts, printed.slot(state), &printed.argument.span);
            let punctuation = (printed.start() - set - space) * cuts.around.into();
            add(
                &mut all,
                last_end,
                PieceKind::Generated,
                punctuation,
                editable,
            );
            set += punctuation;
            editable = Editable {
                cut: CutMethod::Slot(slot),
                in_gaps: cuts.in_gaps || cuts.before,
                in_words: cuts.in_words,
                ..editable
            };
            let between = if cuts.before || cuts.around {
                PieceKind::Space
            } else {
                PieceKind::Generated
            };
            add(
                &mut all,
                span.start,
                between,
                printed.start() - set,
                editable,
            );
            if let Some(gap) = all.last_mut().filter(|_| cuts.around) {
                gap.span.start = last_end;
                let punctuation = punctuation.0 as i32;
                reach_gap(
                    &mut all,
                    Slot {
                        punctuation,
                        ..slot
                    },
                    SlotPlace::AroundGap,
                );
            }
            editable.in_gaps = cuts.in_gaps;

            let tokens = split(passage, span.clone(), None);
            let mut argument = pieces(&tokens, &printed.markers, &before, editable);
            let mut follows_slot = cuts.before;
            for piece in &mut argument {
                // `.ss` is not in force while a macro measures, so its gaps take motions.
                if follows_slot && self.measures && piece.kind != PieceKind::Tie {
                    piece.editable.insertable = Insertable::Anything;
                }
                follows_slot = cuts.in_gaps && piece.kind == PieceKind::Space;
            }
            if let Some(first) = argument.first_mut() {
                first.editable.hyphenates = self.hyphenates;
            }
            match argument.last_mut() {
                Some(last) if follows_slot && cuts.at_end => {
                    let rest = Piece::at(
                        span.end,
                        PieceKind::Inkless,
                        Units::ZERO,
                        last.state.clone(),
                    );
                    let insertable = if self.measures {
                        Insertable::Anything
                    } else {
                        Insertable::Lines
                    };
                    let editable = Editable {
                        insertable,
                        ..editable
                    };
                    argument.push(Piece { editable, ..rest });
                }
                // No text of the argument follows its last gap, so no cut can be made there.
                Some(last) => last.editable.in_gaps = false,
                None => {}
            }
            all.append(&mut argument);
            (set, last_end, space) = (printed.end(), span.end, printed.space);

            if cuts.after {
                add(
                    &mut all,
                    span.end,
                    PieceKind::Space,
                    printed.space,
                    editable,
                );
                reach_gap(&mut all, slot, SlotPlace::BeforeGap);
                set += printed.space;
            }
        }
        add(
            &mut all,
            0,
            PieceKind::Generated,
            self.width - set,
            editable,
        );
        all
    }
}

/// Lets a line end at the last piece, which is a gap that the macro makes.
fn reach_gap(pieces: &mut Vec<Piece>, slot: Slot, place: SlotPlace) {
    let Some(gap) = pieces.last_mut() else {
        return;
    };
    gap.editable.cut = CutMethod::Slot(Slot { place, ..slot });
    gap.editable.in_gaps = true;
    // The macro begins the next line, so its edges cannot be moved.
    gap.editable.insertable = Insertable::Requests;
    let next = Piece::at(
        gap.span.end,
        PieceKind::Inkless,
        Units::ZERO,
        gap.state.clone(),
    );
    let editable = gap.editable;
    pieces.push(Piece { editable, ..next });
}
