//! Tells the [`PageMender`] where the planned lines fall, and carries out what it decides.

use super::mend::{Change, FaultKind, Key, PageMender, TrapAhead};
use crate::linebreak::Breaker;
use crate::paragraph::Paragraph;
use crate::probe::State;
use crate::troff::source::Origin;
use crate::units::Units;

/// A page that ends with room for more lines than this was ended by the author.
const NEARLY_FULL: i64 = 6;

/// The end of the last paragraph on the page itself.
struct LastEnd {
    /// With the position after its last line.
    state: State,
    origin: Origin,
    /// The most demerits that a change for the sake of its page may cost.
    limit: i64,
}

/// It is told only of paragraphs that are set straight onto the page.
pub struct PageEnds<'a> {
    mender: &'a mut PageMender,
    last_end: Option<LastEnd>,
}

fn key(paragraph: &Paragraph) -> Key {
    (paragraph.identity().number, paragraph.settled_lines())
}

/// A paragraph of `lines` so far, which meets a trap on `page` after `room` of them.
pub fn trap_ahead(
    paragraph: &Paragraph,
    page: i64,
    [lines, room]: [i64; 2],
    is_led: bool,
) -> TrapAhead {
    TrapAhead {
        key: key(paragraph),
        origin: paragraph.identity().origin.clone(),
        page,
        lines,
        room,
        is_led,
    }
}

impl<'a> PageEnds<'a> {
    pub fn new(mender: &'a mut PageMender) -> PageEnds<'a> {
        PageEnds {
            mender,
            last_end: None,
        }
    }

    /// A paragraph has been opened. True if something stands before it, such as a heading, that
    /// troff may move with it.
    pub fn open(&mut self, paragraph: &mut Paragraph) -> bool {
        let state = &paragraph.format().opening;
        let mut is_led = false;
        match &self.last_end.take() {
            Some(last) if state.is_on_later_page_than(&last.state) => {
                let is_full = last.state.room <= last.state.leading * NEARLY_FULL;
                if !is_full {
                    (self.mender).end_chapter(last.state.page, &last.origin, last.limit);
                }
                self.mender.turn_page(key(paragraph), is_full);
            }
            Some(LastEnd { state: above, .. }) => {
                let between = state.position - above.position;
                (self.mender).count_lines((between / state.leading.0.max(1)).0);
                is_led = between > state.leading
                    || between + state.room != above.room
                    || (above.size, &above.font) != (state.size, &state.font);
            }
            None => {}
        }
        self.apply_looseness(paragraph);
        is_led
    }

    /// Makes the change that an earlier pass chose for the lines of the paragraph that remain.
    pub fn apply_looseness(&mut self, paragraph: &mut Paragraph) {
        match self.mender.looseness(key(paragraph)) {
            0 => {}
            lines => paragraph.loosen(lines),
        }
    }

    /// Mends the page before its trap springs, if need be. Returns by how many lines the paragraph
    /// then moves down.
    pub fn mend(
        &mut self,
        ahead: &TrapAhead,
        paragraph: &mut Paragraph,
        breaker: &mut Breaker,
    ) -> Option<i64> {
        self.offer_changes(paragraph, breaker);
        let limit = paragraph.format().settings.page_limit();
        let (down, growth) = self.mender.mend(ahead, limit)?;
        paragraph.loosen(growth as i32);
        Some(down)
    }

    /// A trap has sprung, and has ended the page or not.
    pub fn cross(&mut self, ahead: &TrapAhead, ends_page: bool) {
        self.mender.cross(ahead, ends_page);
    }

    /// The paragraph has been broken anew, so that `page` does not end in a hyphen.
    pub fn note_hyphen(&mut self, page: i64, paragraph: &Paragraph) {
        let origin = &paragraph.identity().origin;
        self.mender.note(page, FaultKind::Hyphen, origin, true);
    }

    /// The paragraph has ended with so many lines, and left troff in the state `after`.
    pub fn close(
        &mut self,
        paragraph: &Paragraph,
        lines: usize,
        after: State,
        breaker: &mut Breaker,
    ) {
        self.offer_changes(paragraph, breaker);
        if lines > 0 {
            self.mender.count_lines(lines as i64);
            self.last_end = Some(LastEnd {
                state: after,
                origin: paragraph.identity().origin.clone(),
                limit: paragraph.format().settings.page_limit(),
            });
        }
    }

    /// The document has ended.
    pub fn finish(&mut self) {
        if let Some(last) = self
            .last_end
            .take()
            .filter(|last| last.state.room > Units::ZERO)
        {
            (self.mender).end_chapter(last.state.page, &last.origin, last.limit);
        }
    }

    /// Offers the ways to make the lines that remain one more or one fewer.
    fn offer_changes(&mut self, paragraph: &Paragraph, breaker: &mut Breaker) {
        if !self.mender.is_mending() || paragraph.declined().is_some() {
            return;
        }
        let change = |lines: i32| {
            Some(Change {
                key: key(paragraph),
                lines: lines.into(),
                cost: paragraph.cost_of_change(breaker, lines)?,
                origin: paragraph.identity().origin.clone(),
            })
        };
        (self.mender).offer([-1, 1].into_iter().filter_map(change).collect());
    }
}
