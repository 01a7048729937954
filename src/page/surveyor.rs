//! Writes down where one pass sets the paragraphs, and gives each the variant chosen for it.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::drift::Drift;
use super::guide::Guide;
use super::keep::Additions;
use super::survey::{Call, HEADING_LINES, Key, Place, Seen, Span, Survey, Written};
use crate::groff::request::Request;
use crate::linebreak::Breaker;
use crate::paragraph::{Content, Paragraph, Position, Reason};
use crate::probe::State;
use crate::troff::reader::Passage;
use crate::units::Units;

/// The most lines that the rule and the space around a note take.
const NOTE_SURROUNDS: i64 = 4;

#[derive(Default)]
pub struct Surveyor {
    pub(super) survey: Survey,
    /// `None` in the first pass, which sets every paragraph as it would be without `--pages`.
    pub(super) guide: Option<Guide>,
    /// What [`Lessons::drift`](super::learn::Lessons::drift) has.
    pub(super) drift: BTreeMap<usize, Drift>,
    pub(super) additions: Additions,
    /// The document was planned to its end.
    pub(super) is_whole: bool,
    /// How much output there is.
    length: Rc<Cell<usize>>,
    /// Where each open paragraph began, if it was seen to.
    starts: Vec<Option<Position>>,
    open: Option<Open>,
    /// The height of the text that has been set aside since the last paragraph on the page.
    text: Units,
}

/// The paragraph on the page that is being set.
struct Open {
    seen: Seen,
    /// The paragraph's lines that are before `seen`.
    first_line: usize,
    /// The state after a trap that has changed the measure in mid-column.
    after_trap: Option<State>,
    /// Since the last call: the position and amount of each `.ne`, and the height of diverted text.
    needs: Vec<(Units, Units)>,
    text: Units,
}

pub fn is_on_page(paragraph: &Paragraph) -> bool {
    paragraph.identity().depth == 0 && paragraph.format().opening.diversion.is_empty()
}

/// The font of all the text, which an escape may have chosen after the paragraph began.
fn only_font(content: &Content) -> Option<Rc<str>> {
    let mut fonts = content.sources().iter().filter_map(|source| source.font);
    let first = fonts.next()?;
    (fonts.all(|font| font == first)).then(|| content.font_name(first))
}

impl Surveyor {
    /// Whoever takes the output keeps its length here.
    pub fn length(&self) -> Rc<Cell<usize>> {
        self.length.clone()
    }

    /// The pass has planned the document to its end. Without that, it has found nothing.
    pub fn end_pass(&mut self) {
        self.is_whole = true;
    }

    pub(super) fn wrote(&mut self, number: usize, passage: &Passage) {
        if self.additions.has(number) {
            return;
        }
        let (number, written) = (self.additions.surveyed(number), &mut self.survey.written);
        // The excerpts of stored text have numbers too, after that of the call that sets them.
        if let Some(call) = written.last().filter(|_| written.len() < number) {
            written.resize(number, call.excerpt());
        }
        written.push(Written::new(passage, self.length.get()));
    }

    /// A paragraph has been opened after its first lines were set. It counts as part of a gap.
    pub(super) fn open_filled(&mut self) {
        self.starts.push(None);
    }

    /// Lines of this height have been set aside, in the open paragraph or after the last.
    pub(super) fn add_text(&mut self, height: Units) {
        *self
            .open
            .as_mut()
            .map_or(&mut self.text, |open| &mut open.text) += height;
    }

    pub(super) fn open(&mut self, paragraph: &mut Paragraph) -> Drift {
        let mut start = paragraph.content().start().position;
        start.passage = self.additions.surveyed(start.passage);
        self.starts.push(Some(start));
        if !is_on_page(paragraph) {
            return Default::default();
        }
        let state = paragraph.format().opening.clone();
        self.begin((start.passage, 0), paragraph, &state);
        self.drift.get(&start.passage).copied().unwrap_or_default()
    }

    fn begin(&mut self, key: Key, paragraph: &mut Paragraph, state: &State) {
        let mut start = self.survey.place(state);
        let note = self.note_before(&mut start, state.leading);
        self.survey.notice_notes(start);
        let column = &mut self.survey.columns[start.column];
        column.foot.get_or_insert(start.trap);
        let format = paragraph.format();
        let mut seen = Seen {
            key,
            last_passage: key.0,
            font: format.opening.font.clone(),
            size: format.opening.size.0.into(),
            leading: state.leading.max(Units(1)),
            limit: format.settings.page_limit(),
            start,
            above: *column,
            prescribed: None,
            end: start,
            lines: 0,
            turns: Vec::new(),
            calls: Vec::from_iter(note),
            need: Units::ZERO,
            first_need: Units::ZERO,
            variants: Vec::new(),
            is_declined: false,
            is_off: !format.settings.mends_pages(),
        };
        let variant = (self.guide.as_mut()).map(|guide| guide.variant(key, start, *column));
        column.has_notes |= !seen.calls.is_empty();
        seen.prescribed = variant
            .iter()
            .flatten()
            .next()
            .map(|variant| variant.lines());
        match variant {
            Some(Some(variant)) => paragraph.prescribe(variant, seen.limit),
            Some(None) => {}
            None if seen.is_off => {}
            None => paragraph.prepare_variants(),
        }
        self.open = Some(Open {
            seen,
            first_line: paragraph.settled_lines(),
            after_trap: None,
            needs: Vec::new(),
            text: Units::ZERO,
        });
    }

    /// A note between two paragraphs counts as cited at the start of the second. So `start` gets
    /// back the room that the note has taken.
    fn note_before(&mut self, start: &mut Place, leading: Units) -> Option<Call> {
        let text = Some(std::mem::take(&mut self.text)).filter(|&text| text > Units::ZERO)?;
        let (end, columns) = (self.survey.seen.last()?.end, &self.survey.columns);
        let has_stayed = end.column == start.column;
        let trap = if has_stayed {
            end.trap
        } else {
            columns[end.column].foot?
        };
        let taken = trap - start.trap;
        if taken <= Units::ZERO || taken > text + leading * NOTE_SURROUNDS {
            return None;
        }
        let is_exact = has_stayed && start.room > leading / 2;
        (start.trap, start.room) = (trap, start.room + taken);
        let is_first = !columns[start.column].has_notes;
        Some(Call {
            items: 0,
            lines: 0,
            need: Units::ZERO,
            taken: is_exact.then_some(taken),
            text,
            is_first,
            found: (start.room, is_first),
            has_turned: false,
        })
    }

    /// Follows the probe's `ne` message, whose arguments are the position and the room asked for.
    pub(super) fn need(&mut self, request: &Request) {
        let mut numbers = request
            .words()
            .filter_map(|word| word.parse().ok().map(Units));
        let Some((position, need)) = numbers.next().zip(numbers.next()) else {
            return;
        };
        match (&mut self.open, self.survey.seen.last_mut()) {
            (Some(open), _) => open.needs.push((position, need)),
            // Once the column has ended, the request is of the next one, or of a trap's macro.
            (_, Some(last))
                if last.need <= last.end.room
                    && (last.end.position..last.end.foot()).contains(&position) =>
            {
                last.need = last.need.max(position + need - last.end.position);
                if position - last.end.position < last.leading * 2 {
                    last.first_need = last.need;
                }
            }
            _ => {}
        }
    }

    /// Whether the next trap is not known to leave the column as it is.
    pub(super) fn is_at_foot(&self, state: &State) -> bool {
        let trap = state.position + state.room;
        self.survey.traps.foot_below(trap) == trap
    }

    /// A trap has sprung after so many of the lines that are not yet settled.
    pub(super) fn spring(
        &mut self,
        paragraph: &Paragraph,
        lines: usize,
        [before, after]: [&State; 2],
        has_reshaped: bool,
    ) {
        if after.is_on_later_page_than(before) {
            let column = self.turn(paragraph, lines, [before, after]);
            self.survey.columns[column].foot = Some(after.position + after.room);
            return;
        }
        self.survey.place(before);
        self.survey.place(after);
        if let Some(open) = self.open.as_mut().filter(|_| has_reshaped) {
            open.after_trap = Some(after.clone());
        }
    }

    /// Returns the new column.
    fn turn(&mut self, paragraph: &Paragraph, lines: usize, [before, after]: [&State; 2]) -> usize {
        self.survey.place(before);
        let place = self.survey.place(after);
        self.survey.notice_notes(place);
        let column = place.column;
        self.survey.columns[column].top = Some(after.position);
        if let Some(open) = &mut self.open {
            let before = paragraph.settled_lines() + lines - open.first_line;
            (open.seen.turns).push((before, paragraph.is_hyphenated(lines)));
        }
        column
    }

    /// The lines before a trap have been settled, and the paragraph goes on.
    pub(super) fn resume(&mut self, paragraph: &mut Paragraph) {
        if let Some(open) = &mut self.open
            && let Some(state) = open.after_trap.take()
        {
            let (passage, traps) = open.seen.key;
            self.begin((passage, traps + 1), paragraph, &state);
        }
    }

    /// A call has returned to the paragraph, after so many of the lines that are not yet settled.
    pub(super) fn call(
        &mut self,
        paragraph: &Paragraph,
        lines: usize,
        [before, after]: [&State; 2],
    ) {
        let has_turned = after.is_on_later_page_than(before);
        let is_first = (self.survey.columns.last()).is_some_and(|column| !column.has_notes);
        if has_turned {
            self.turn(paragraph, lines, [before, after]);
        }
        let (Some(open), Some(column)) = (&mut self.open, self.survey.columns.last_mut()) else {
            return;
        };
        let needs = open
            .needs
            .drain(..)
            .filter(|&(position, _)| position == before.position);
        let need = needs.map(|(_, need)| need).max().unwrap_or_default();
        let text = std::mem::take(&mut open.text);
        // A note that finds no room may go to the next column whole.
        let is_put_off = text > Units::ZERO
            && before.room == after.room
            && before.room <= after.leading * NOTE_SURROUNDS;
        if need > Units::ZERO || before.room != after.room || is_put_off {
            let is_exact = !has_turned
                && !is_put_off
                && (text == Units::ZERO || after.room > after.leading / 2);
            open.seen.calls.push(Call {
                items: paragraph.items_read(),
                lines: paragraph.settled_lines() + lines - open.first_line,
                need,
                taken: is_exact.then_some(before.room - after.room),
                text,
                is_first: !column.has_notes,
                found: (before.room, is_first),
                has_turned,
            });
            column.has_notes |= text > Units::ZERO;
        }
    }

    /// The paragraph has ended with so many lines still to settle, and left troff in state `after`.
    pub(super) fn close(
        &mut self,
        paragraph: &mut Paragraph,
        lines: usize,
        after: &State,
        breaker: &mut Breaker,
    ) {
        let (start, is_on_page) = (self.starts.pop().flatten(), is_on_page(paragraph));
        let (all, last_passage) = (
            paragraph.settled_lines() + lines,
            self.additions
                .surveyed(paragraph.content().end().passage + 1)
                - 1,
        );
        if let Some(start) = start
            && all > 0
            && paragraph.identity().depth == 0
            && paragraph.declined() != Some(Reason::Refilled)
        {
            self.survey.spans.push(Span {
                passages: start.passage..=last_passage,
                is_indented: start.at > 0,
            });
        }
        let Some(open) = self.open.take_if(|_| is_on_page) else {
            return self.add_text(after.leading * all as i64);
        };
        let is_short = all <= HEADING_LINES;
        let font = is_short.then(|| only_font(paragraph.content())).flatten();
        let mut seen = Seen {
            font: font.unwrap_or(open.seen.font),
            last_passage,
            end: self.survey.place(after),
            lines: all - open.first_line,
            variants: paragraph.variants(breaker),
            is_declined: paragraph.declined().is_some(),
            ..open.seen
        };
        let on_earlier = seen.turns.last().map_or(0, |&(before, _)| before);
        self.survey.columns[seen.end.column].lines += seen.lines.saturating_sub(on_earlier);
        seen.turns.retain(|&(before, _)| before > 0);
        self.survey.seen.extend((seen.lines > 0).then_some(seen));
    }
}
