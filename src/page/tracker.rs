//! Keeps the probe at the place on the page that the planned lines will reach.
//!
//! The probe sets no lines of its own. It moves down by as many as the plan has, so that traps
//! spring where they will in the real run, and whatever a trap does to the measure is seen before
//! the next line is planned.

use super::choose::lines_to_trap;
use super::diversion::Diversions;
use super::surveyor::{Surveyor, is_on_page};
use crate::groff::request::Request;
use crate::linebreak::Breaker;
use crate::paragraph::{Measures, Paragraph};
use crate::probe::{Probe, Probed, State};
use crate::troff::reader::Passage;
use crate::units::Units;

/// The last lines of a paragraph that is still growing, which the text to come may break better.
const OVERLAP: usize = 12;

/// The most lines before a page's expected last that are kept free of hyphens as well.
const MAX_DRIFT: usize = 3;

/// How far the probe has followed one paragraph.
#[derive(Default)]
pub struct Progress {
    /// The lines that the probe has moved down by.
    lines_moved: i64,
    /// The probe's pending line ends as the real one does.
    is_synced: bool,
    /// The probe has begun a line for it, which took any temporary indent.
    has_line: bool,
    /// The probe will tell if the diversion that holds the paragraph is filled again.
    is_watched: bool,
    /// What the probe has still to move down by besides the lines, and the lines before that.
    excess: (Units, usize),
}

impl Progress {
    /// Of the lines that are not settled, how many the probe has moved down by.
    pub fn lines_ahead(&self, paragraph: &Paragraph) -> i64 {
        self.lines_moved - paragraph.settled_lines() as i64
    }

    /// The probe's pending line no longer ends as the real one does.
    pub fn lose_sync(&mut self) {
        self.is_synced = false;
    }

    /// The probe's pending line is known to end as the real one does.
    pub fn note_sync(&mut self) {
        self.is_synced = true;
    }

    /// Makes the probe's pending line end as the real one will, for a macro that looks at it.
    pub fn sync_line(&mut self, paragraph: &Paragraph, probe: &mut Probe) {
        // An input trap would count the line that does it.
        if self.is_synced || probe.is_trapped() {
            return;
        }
        let (content, measure) = (paragraph.content(), paragraph.measure());
        let opening = &paragraph.format().opening;
        let is_indented = !std::mem::replace(&mut self.has_line, true) && !paragraph.is_begun();
        let indent = (opening.indent - opening.next_indent) * is_indented.into();
        let width = match paragraph.settled_lines() > 0 || self.lines_moved > 0 {
            _ if !opening.diversion.is_empty() => paragraph.reach() - indent,
            true => measure,
            false => content.natural_width().min(measure),
        };
        probe.restart_line(paragraph.identity().depth, width, !content.ends_in_gap());
        self.is_synced = true;
    }
}

/// A trap that has sprung in a paragraph.
pub struct Trap {
    /// The lines before it, which are now final.
    pub lines: usize,
    /// The measures of the lines after it, if it has changed them.
    pub measures: Option<Measures>,
}

pub struct PageTracker<'a> {
    /// By how many lines the probe may be behind, after paragraphs that groff fills its own way.
    drift: usize,
    diversions: Diversions,
    /// Set if pages are to be mended.
    surveyor: Option<&'a mut Surveyor>,
}

impl<'a> PageTracker<'a> {
    pub fn new(surveyor: Option<&'a mut Surveyor>) -> PageTracker<'a> {
        PageTracker {
            drift: 0,
            diversions: Diversions::default(),
            surveyor,
        }
    }

    pub fn mends_pages(&self) -> bool {
        self.surveyor.is_some()
    }

    pub fn diversions(&mut self) -> &mut Diversions {
        &mut self.diversions
    }

    /// The surveyor, if there is one and the paragraph is set straight onto the page.
    fn surveyor(&mut self, paragraph: &Paragraph) -> Option<&mut Surveyor> {
        (self.surveyor.as_deref_mut()).filter(|_| is_on_page(paragraph))
    }

    pub fn open(&mut self, paragraph: &mut Paragraph) -> Progress {
        let drift = (self.surveyor.as_mut()).map(|surveyor| surveyor.open(paragraph));
        let drift = drift.unwrap_or_default();
        Progress {
            // The probe is so many lines behind, and catches up as it follows.
            lines_moved: -drift.lines,
            excess: (drift.excess, drift.excess_after),
            ..Progress::default()
        }
    }

    /// Opens a paragraph of which the probe has set so many lines itself.
    pub fn open_filled(&mut self, paragraph: &mut Paragraph, lines: usize) -> Progress {
        if lines == 0 {
            return self.open(paragraph);
        }
        (self.surveyor.iter_mut()).for_each(|surveyor| surveyor.open_filled());
        Progress {
            lines_moved: lines as i64,
            ..Progress::default()
        }
    }

    /// The probe has set a whole paragraph itself, which is planned to have so many lines.
    pub fn close_filled(&mut self, paragraph: &Paragraph, lines: usize) {
        let height = paragraph.format().opening.leading * lines as i64;
        (self.surveyor.iter_mut()).for_each(|surveyor| surveyor.add_text(height));
    }

    /// Follows the probe's message that the document has asked for room.
    pub fn need(&mut self, request: &Request) {
        (self.surveyor.iter_mut()).for_each(|surveyor| surveyor.need(request));
    }

    /// The request that is to be added as the passage of this number, if any.
    pub fn addition(&mut self, number: usize) -> Option<String> {
        self.surveyor.as_mut()?.additions.take(number)
    }

    /// A passage has been written out.
    pub fn wrote(&mut self, number: usize, passage: &Passage) {
        (self.surveyor.iter_mut()).for_each(|surveyor| surveyor.wrote(number, passage));
    }

    /// Moves the probe down to the paragraph's last line so far, or near it if the paragraph is
    /// `open_ended`. It stops at the first trap on the way: the caller settles the lines before
    /// that, calls [`PageTracker::resume`], and advances again.
    pub fn advance(
        &mut self,
        (paragraph, progress): (&mut Paragraph, &mut Progress),
        open_ended: bool,
        breaker: &mut Breaker,
        probe: &mut Probe,
    ) -> Probed<Option<Trap>> {
        loop {
            let lines = paragraph.lay_out(breaker, open_ended);
            let Some(state) = probe.state() else {
                return Ok(None);
            };
            let (leading, ahead) = (state.leading.max(Units(1)), progress.lines_ahead(paragraph));
            let due = lines.saturating_sub(if open_ended { OVERLAP } else { 1 }) as i64;
            let to_trap = lines_to_trap(state.room, leading);
            let (steps, room) = (to_trap.min(due - ahead), ahead + to_trap);
            let room = usize::try_from(room).unwrap_or(0);
            let (excess, after) = progress.excess;
            if excess != Units::ZERO
                && excess < state.room
                && after.min(lines.saturating_sub(1) + paragraph.settled_lines())
                    < paragraph.settled_lines() + room
            {
                probe.advance(std::mem::take(&mut progress.excess.0));
                continue;
            }
            if self.spare_last_line(paragraph, [lines, room], state, breaker) {
                continue;
            }
            if !state.diversion.is_empty() {
                // The width of the diversion must come out right.
                progress.lose_sync();
                if lines > 1 && !std::mem::replace(&mut progress.is_watched, true) {
                    self.diversions.watch(paragraph, probe);
                }
            }
            progress.lines_moved += steps;
            probe.advance(leading * steps);
            if steps < to_trap {
                return Ok(None);
            }
            progress.lose_sync();
            return self.spring(room, paragraph, probe).map(Some);
        }
    }

    /// Keeps a hyphen from the last line before the trap, which is line `room` of `lines`. True if
    /// the paragraph has to be broken anew for that.
    fn spare_last_line(
        &mut self,
        paragraph: &mut Paragraph,
        [lines, room]: [usize; 2],
        state: &State,
        breaker: &mut Breaker,
    ) -> bool {
        let at_risk = room.saturating_sub(1 + self.drift)..room.min(lines);
        let is_required = state.spares_last_line();
        // Without need, a hyphen is moved only from the foot of the page, not from any other trap.
        let is_at_foot =
            (self.surveyor.as_ref()).is_some_and(|surveyor| surveyor.is_at_foot(state));
        (is_required || is_at_foot) && paragraph.move_hyphens(at_risk.clone(), is_required, breaker)
            || is_required && paragraph.forbid_hyphens(at_risk)
    }

    /// Sees what the trap that the probe has reached, after so many lines, has done.
    fn spring(&mut self, lines: usize, paragraph: &Paragraph, probe: &mut Probe) -> Probed<Trap> {
        let before = probe.state().cloned();
        probe.ask()?;
        let states = before.as_ref().zip(probe.state());
        let states = states.filter(|(before, after)| before.environment == after.environment);
        let measures = states.and_then(|(before, after)| Measures::after_trap(before, after));
        if let (Some((before, after)), Some(surveyor)) = (states, self.surveyor(paragraph)) {
            surveyor.spring(paragraph, lines, [before, after], measures.is_some());
        }
        Ok(Trap { lines, measures })
    }

    /// The lines before a trap have been settled, and the paragraph goes on.
    pub fn resume(&mut self, paragraph: &mut Paragraph) {
        if let Some(surveyor) = self.surveyor(paragraph) {
            surveyor.resume(paragraph);
        }
    }

    /// Sees what a macro in mid-paragraph has done to the page. If it has ended the page, which
    /// could not be foreseen, returns the lines on that.
    pub fn after_call(
        &mut self,
        (paragraph, progress): (&mut Paragraph, &mut Progress),
        [before, after]: [&State; 2],
        breaker: &mut Breaker,
    ) -> Option<usize> {
        let has_turned = after.diversion.is_empty() && after.is_on_later_page_than(before);
        if has_turned {
            paragraph.lay_out(breaker, false);
        }
        let on_page = usize::try_from(progress.lines_ahead(paragraph)).ok();
        if let Some(surveyor) = self
            .surveyor(paragraph)
            .filter(|_| after.diversion.is_empty())
        {
            surveyor.call(paragraph, on_page.unwrap_or(0), [before, after]);
        }
        on_page.filter(|_| has_turned)
    }

    /// The paragraph has ended with so many lines still to settle. `last` is the last state that
    /// troff was seen in within it.
    pub fn close(
        &mut self,
        (paragraph, progress): (&mut Paragraph, &Progress),
        lines: usize,
        last: &State,
        breaker: &mut Breaker,
    ) {
        if let Some(surveyor) = &mut self.surveyor {
            let mut after = last.clone();
            after.descend(last.leading * (lines as i64 - progress.lines_ahead(paragraph)));
            surveyor.close(paragraph, lines, &after, breaker);
        }
    }

    /// groff will fill a paragraph of about so many lines, and may need more for it.
    pub fn add_drift(&mut self, lines: usize) {
        self.drift = MAX_DRIFT.min(self.drift + 1 + lines / 20);
    }
}
