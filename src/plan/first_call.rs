//! Finds out that a macro is an inline one when its first call opens a paragraph.
//!
//! The probe can be given its endless line only before a macro that is known to add to the line:
//! one that breaks would put that line on the page. So the call is run as it stands. If it seems
//! only to have set text, it is tried again out of the way, and the probe is then taken back.

use super::open::plannable_state;
use crate::probe::{Probe, Probed, State};
use crate::troff::reader::Passage;
use crate::units::Units;

/// The place before such a call.
pub struct FirstCall {
    before: State,
    /// The space that ends the pending line.
    gap: Units,
}

impl FirstCall {
    /// `None` unless a paragraph could open here.
    pub fn begin(probe: &mut Probe) -> Probed<Option<FirstCall>> {
        let is_on_page =
            |state: &State| state.position >= Units::ZERO || !state.diversion.is_empty();
        let state = plannable_state(probe).filter(|state| is_on_page(state) && !state.compatible);
        let Some(before) = state else {
            return Ok(None);
        };
        let gap = match before.pending != Units::ZERO && !before.joined {
            true => probe.gap_width()?,
            false => Units::ZERO,
        };
        probe.note_place();
        Ok(Some(FirstCall { before, gap }))
    }

    /// Takes the probe back to before the call, which it has now run, if the macro is an inline one.
    pub fn take_back(self, call: &Passage, probe: &mut Probe) -> Probed<bool> {
        let Some(after) = probe.state().cloned() else {
            return Ok(false);
        };
        let is_inline = self.has_only_set_text(call, &after) && probe.adds_to_line(call, &after)?;
        if is_inline {
            probe.go_back(&self.before, self.gap)?;
        }
        Ok(is_inline)
    }

    fn has_only_set_text(&self, call: &Passage, after: &State) -> bool {
        let before = &self.before;
        let (moved, leading) = (
            after.position - before.position,
            before.leading.max(Units(1)),
        );
        // No glyph is much wider than the lines are high.
        let most_lines = leading.0 * call.text.len() as i64 / before.measure().0.max(1) + 1;
        let mut expected = before.clone();
        expected.descend(moved);
        if !before.diversion.is_empty() {
            expected.room = after.room;
        }
        (moved != Units::ZERO || after.pending != before.pending)
            && moved.0 % leading.0 == 0
            && (0..=most_lines).contains(&(moved.0 / leading.0))
            && expected.differs_only_in_line(after)
    }
}
