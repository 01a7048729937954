//! Keeps the probe at the place on the page that the planned lines will reach.
//!
//! The probe sets no lines of its own. It moves down by as many as the plan has, so that traps
//! spring where they will in the real run, and whatever a trap does to the measure is seen before
//! the next line is planned.

use super::diversion::Diversions;
use super::ends::{PageEnds, trap_ahead};
use super::mend::{PageMender, TrapAhead};
use crate::linebreak::Breaker;
use crate::paragraph::{Measures, Paragraph};
use crate::probe::{Probe, Probed, State};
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
    /// A heading, display or footnote goes with it, so troff may move more than its lines.
    is_led: bool,
}

impl Progress {
    /// Of the lines that are not settled, how many the probe has moved down by.
    pub fn lines_ahead(&self, paragraph: &Paragraph) -> i64 {
        self.lines_moved - paragraph.settled_lines() as i64
    }

    /// The probe has set so many of the paragraph's lines itself.
    pub fn pass(&mut self, lines: usize) {
        self.lines_moved += lines as i64;
    }

    /// The probe's pending line no longer ends as the real one does.
    pub fn lose_sync(&mut self) {
        self.is_synced = false;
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
    ends: Option<PageEnds<'a>>,
}

/// How many lines fit before a trap, counting the one that springs it.
fn lines_to_trap(room: Units, leading: Units) -> i64 {
    ((room + leading - Units(1)).0 / leading.0).max(1)
}

impl<'a> PageTracker<'a> {
    pub fn new(mender: Option<&'a mut PageMender>) -> PageTracker<'a> {
        PageTracker {
            drift: 0,
            diversions: Diversions::default(),
            ends: mender.map(PageEnds::new),
        }
    }

    pub fn diversions(&mut self) -> &mut Diversions {
        &mut self.diversions
    }

    /// The mender, if there is one and the paragraph is set straight onto the page.
    fn ends(&mut self, paragraph: &Paragraph) -> Option<&mut PageEnds<'a>> {
        let is_on_page =
            paragraph.identity().depth == 0 && paragraph.format().opening.diversion.is_empty();
        self.ends.as_mut().filter(|_| is_on_page)
    }

    pub fn open(&mut self, paragraph: &mut Paragraph) -> Progress {
        Progress {
            is_led: self
                .ends(paragraph)
                .is_some_and(|ends| ends.open(paragraph)),
            ..Progress::default()
        }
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
            let trap = (steps == to_trap)
                .then(|| trap_ahead(paragraph, state.page, [lines as i64, room], progress.is_led));
            if let (Some(trap), Some(ends)) = (&trap, self.ends(paragraph))
                && let Some(down) = ends.mend(trap, paragraph, breaker)
            {
                // The probe is now so many lines behind, and catches up as it follows.
                progress.lines_moved -= down;
                continue;
            }
            let room = usize::try_from(room).unwrap_or(0);
            if self.spare_last_line(paragraph, [lines, room], state) {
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
            let Some(trap) = trap else {
                return Ok(None);
            };
            progress.lose_sync();
            return self.spring(&trap, paragraph, probe).map(Some);
        }
    }

    /// Keeps a hyphen from the last line before the trap, which is line `room` of `lines`. True if
    /// the paragraph has to be broken anew for that.
    fn spare_last_line(
        &mut self,
        paragraph: &mut Paragraph,
        [lines, room]: [usize; 2],
        state: &State,
    ) -> bool {
        let at_risk = room.saturating_sub(1 + self.drift)..room.min(lines);
        let is_wanted = state.spares_last_line() || self.ends.is_some();
        let is_changed = is_wanted && paragraph.forbid_hyphens(at_risk);
        if let Some(ends) = self.ends(paragraph).filter(|_| is_changed) {
            ends.note_hyphen(state.page, paragraph);
        }
        is_changed
    }

    /// Sees what the trap that the probe has reached has done.
    fn spring(
        &mut self,
        trap: &TrapAhead,
        paragraph: &Paragraph,
        probe: &mut Probe,
    ) -> Probed<Trap> {
        let before = probe.state().cloned();
        probe.ask()?;
        let states = before.as_ref().zip(probe.state());
        let states = states.filter(|(before, after)| before.environment == after.environment);
        if let (Some((before, after)), Some(ends)) = (states, self.ends(paragraph)) {
            ends.cross(trap, after.is_on_later_page_than(before));
        }
        Ok(Trap {
            lines: usize::try_from(trap.room).unwrap_or(0),
            measures: states.and_then(|(before, after)| Measures::after_trap(before, after)),
        })
    }

    /// The lines before a trap have been settled, and the paragraph goes on.
    pub fn resume(&mut self, paragraph: &mut Paragraph) {
        if let Some(ends) = self.ends(paragraph) {
            ends.apply_looseness(paragraph);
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
        progress.is_led |= before.room != after.room;
        if !after.diversion.is_empty() || !after.is_on_later_page_than(before) {
            return None;
        }
        let lines = paragraph.lay_out(breaker, false) as i64;
        let room = progress.lines_ahead(paragraph);
        let on_page = usize::try_from(room).ok()?;
        if let Some(ends) = self.ends(paragraph) {
            let trap = trap_ahead(paragraph, before.page, [lines, room], progress.is_led);
            ends.cross(&trap, true);
        }
        Some(on_page)
    }

    /// The paragraph has ended with so many lines still to settle. `last` is the last state that
    /// troff was seen in within it.
    pub fn close(
        &mut self,
        (paragraph, progress): (&Paragraph, &Progress),
        lines: usize,
        last: &State,
        breaker: &mut Breaker,
    ) {
        if let Some(ends) = self.ends(paragraph) {
            let mut after = last.clone();
            after.descend(last.leading * (lines as i64 - progress.lines_ahead(paragraph)));
            after.font = paragraph.format().opening.font.clone();
            ends.close(paragraph, lines, after, breaker);
        }
    }

    /// groff will fill a paragraph of about so many lines, and may need more for it.
    pub fn add_drift(&mut self, lines: usize) {
        self.drift = MAX_DRIFT.min(self.drift + 1 + lines / 20);
    }

    /// The document has ended.
    pub fn finish(&mut self) {
        self.ends.iter_mut().for_each(PageEnds::finish);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_that_reaches_a_trap_is_the_last_before_it() {
        let lines = [0, 1, 12, 13, 24].map(|room| lines_to_trap(Units(room), Units(12)));
        assert_eq!(lines, [1, 1, 1, 2, 2]);
    }
}
