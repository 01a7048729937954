//! Keeps the probe at the place on the page that the planned lines will reach.
//!
//! The probe never sets a paragraph. It holds one endless pending line, and moves down by as many
//! lines as the plan has, so that traps spring where they will in the real run. Whatever a trap
//! does to the measure is seen before the next line is planned.

use std::ops::Range;

use super::draft::Draft;
use super::makeup::Crossing;
use super::outline::{Extent, Outline};
use super::refill::Diverted;
use super::{Planned, Planner};
use crate::linebreak::Line;
use crate::linebreak::item::{Item, Join};
use crate::probe::State;
use crate::units::Units;

/// The least length of the probe's pending line.
pub const ENDLESS: Units = Units(1_008_000_000);

/// A paragraph of more items than this is committed a part at a time.
pub const WINDOW: usize = 6000;

/// The lines of such a part that stay open, since the text to come may break them better.
const OVERLAP: usize = 12;

/// The length of the probe's line for this paragraph, which no other open paragraph has.
pub fn marked_length(draft: &Draft, grain: i64) -> Units {
    Units((ENDLESS.0 / grain + 1 + draft.depth as i64) * grain)
}

/// The outline that a trap leaves, if it has changed it.
fn outline_after_trap(before: &State, after: &State) -> Option<Outline> {
    // When groff breaks a line itself, the next is already begun as the trap springs. Macros for
    // drop caps and run-arounds count on that. In a new column it would only overhang.
    let carried = Extent {
        indent: before.next_indent - after.next_indent,
        measure: before.next_measure(),
    };
    let has_changed =
        (before.next_length, before.next_indent) != (after.next_length, after.next_indent);
    has_changed.then(|| Outline {
        measures: vec![after.next_measure()],
        carried: (!after.is_on_later_page_than(before)).then_some(carried),
    })
}

impl Planner {
    /// Moves the probe down to the paragraph's last line so far, or near it if the paragraph is
    /// `open_ended`. The lines before each trap on the way are committed.
    pub(super) fn follow(&mut self, open_ended: bool) -> Planned {
        loop {
            let lines = self.lay_out(open_ended);
            let due = lines.saturating_sub(if open_ended { OVERLAP } else { 1 }) as i64;
            let (Some(draft), Some(state)) = (self.drafts.last(), &self.state) else {
                return Ok(());
            };
            let leading = state.leading.max(Units(1));
            let to_trap = ((state.room + leading - Units(1)).0 / leading.0).max(1);
            // The uncommitted lines up to and including the one that springs the trap.
            let room = draft.stepped + to_trap;
            let steps = to_trap.min(due - draft.stepped);
            let spares = state.spares_last_line() || self.makeup.is_some();
            let crossing = self.crossing(lines, room).filter(|_| steps == to_trap);
            if crossing
                .as_ref()
                .is_some_and(|crossing| self.mend_page(crossing))
            {
                continue;
            }
            let room = usize::try_from(room).unwrap_or(0);
            let at_risk = room.saturating_sub(1 + self.drift)..room.min(lines);
            if spares
                && self
                    .drafts
                    .last_mut()
                    .is_some_and(|draft| draft.forbid_hyphens(at_risk))
            {
                self.page_hyphen();
                continue;
            }
            self.descend(steps, leading, lines);
            if steps != to_trap {
                return Ok(());
            }
            self.spring_trap(room, crossing)?;
        }
    }

    fn descend(&mut self, steps: i64, leading: Units, lines: usize) {
        let (Some(draft), Some(state)) = (self.drafts.last_mut(), &mut self.state) else {
            return;
        };
        draft.stepped += steps;
        state.descend(leading * steps);
        if !state.diversion.is_empty() {
            // The width of the diversion must come out right.
            draft.mirrored = false;
            if lines > 1 && !std::mem::replace(&mut draft.watched, true) {
                self.probe.watch_refill(draft.number);
                self.diverted.push(Diverted::new(draft));
            }
        }
        if steps != 0 {
            self.probe.call(format_args!("advance {}", leading * steps));
        }
    }

    /// Sees what the trap that the probe has reached has done, and commits the lines before it.
    fn spring_trap(&mut self, lines: usize, crossing: Option<Crossing>) -> Planned {
        let before = self.state.take();
        let events = self.ask()?.events;
        self.obey(&events);
        let states = before.zip(self.state.clone());
        let states = states.filter(|(before, after)| before.environment == after.environment);
        self.commit(
            lines,
            states
                .as_ref()
                .and_then(|(before, after)| outline_after_trap(before, after)),
        );
        if let Some(draft) = self.drafts.last_mut() {
            draft.mirrored = false;
        }
        if let (Some(makeup), Some(crossing), Some((before, after))) =
            (&mut self.makeup, crossing, states)
        {
            makeup.cross(&crossing, after.is_on_later_page_than(&before));
            if lines > 0 {
                self.page_part();
            }
        }
        Ok(())
    }

    /// Keeps memory and time in bounds however long a paragraph is.
    pub(super) fn slide_window(&mut self) -> Planned {
        if self
            .current()
            .is_none_or(|draft| draft.items.len() < draft.window)
        {
            return Ok(());
        }
        self.follow(true)?;
        let stepped = self.drafts.last().map_or(0, |draft| draft.stepped);
        self.commit(usize::try_from(stepped).unwrap_or(0), None);
        if let Some(draft) = self.drafts.last_mut() {
            (draft.window, draft.layout, draft.mirrored) =
                (WINDOW.max(2 * draft.items.len()), None, false);
        }
        Ok(())
    }

    /// Makes the probe's pending line end as the real one will.
    pub(super) fn mirror(&mut self) {
        let trapped = self.is_trapped();
        let Some(draft) = self
            .drafts
            .last()
            .filter(|draft| !draft.mirrored && !trapped)
        else {
            return;
        };
        let widths = draft.items.iter().map(|item| match item {
            Item::Box(material) => material.width,
            Item::Glue(glue) => glue.width,
            Item::Discretionary(point) => point.replace.width,
            _ => Units::ZERO,
        });
        let is_long = draft.committed > 0 || draft.stepped > 0;
        let measure = draft.outline.measure(0);
        let width = if is_long {
            measure
        } else {
            widths.sum::<Units>().min(measure)
        };
        self.restart(width, draft.gap.is_none());
        if let Some(draft) = self.drafts.last_mut() {
            draft.mirrored = true;
        }
    }

    /// Gives the probe a new pending line for the innermost paragraph.
    pub(super) fn restart(&mut self, width: Units, joined: bool) {
        let Some(draft) = self.drafts.last_mut() else {
            return;
        };
        draft.mirrored = false;
        let length = marked_length(draft, self.device.hor);
        self.probe.call(format_args!("restart {length} {width}"));
        if !joined {
            self.probe.send(b"\\&\n");
        }
    }
}

impl Draft {
    /// Whether any of these lines ends in a hyphen that it must now do without.
    fn forbid_hyphens(&mut self, lines: Range<usize>) -> bool {
        let Some(layout) = self.layout.take() else {
            return false;
        };
        let mut must = false;
        for line in lines.clone() {
            let Line { end, gaps, .. } = layout.lines[line];
            match self.items.get(end) {
                _ if self.adds_hyphen(end) => must |= !self.unhyphenated.contains(&line),
                // A compound's own hyphen is no better at the foot of a page.
                Some(&Item::Discretionary(point)) if point.join == Join::Explicit && gaps > 2 => {
                    self.items[end] = Item::Box(point.replace);
                    must = true;
                }
                _ => {}
            }
        }
        match must {
            true => self.unhyphenated.extend(lines),
            false => self.layout = Some(layout),
        }
        must
    }
}
