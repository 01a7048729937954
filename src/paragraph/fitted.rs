//! Text that the author has hyphenated by hand, to suit groff's own breaks.

use super::draft::Draft;
use super::findings::Reason;
use crate::linebreak::item::{INFINITE_PENALTY, Item};
use crate::units::Units;

/// After this many lines, groff's breaks can no longer be foretold with confidence.
const SURE_LINES: usize = 4;

/// A word of so few letters is then taken for the `and` of `pre- and post-war`.
const CONJUNCTION: i64 = 4;

impl Draft {
    /// A line that ends in `Ali-` before one that begins `quyam` reads well only if groff breaks
    /// there, and `pre-` before `and` only if nobody does.
    pub(super) fn check_hand_fitting(&mut self, line: &[u8]) {
        let next_word = line.iter().take_while(|byte| **byte != b' ').count() as i64;
        if self.ends_in_hyphen && line.first().is_some_and(u8::is_ascii_alphabetic) {
            let ample = self.scale.em * (next_word + 2) * 2 / 3;
            let is_midway = |(line, room): (usize, Units)| {
                room > ample && (line < SURE_LINES || next_word <= CONJUNCTION)
            };
            if !self.place_under_groff().is_some_and(is_midway) {
                self.decline(Reason::HandFitted);
            } else if let Some(gap) = &mut self.gap {
                gap.penalty = Some(INFINITE_PENALTY);
            }
        }
        let end = line.trim_ascii_end();
        self.ends_in_hyphen = matches!(end, [.., b'a'..=b'z' | b'A'..=b'Z' | b']', b'-']);
    }

    /// The last line so far and the room left on it, if each line is filled in turn, where that can be told.
    fn place_under_groff(&self) -> Option<(usize, Units)> {
        if self.committed > 0 || self.anchors.iter().any(|anchor| anchor.hides_breaks) {
            return None;
        }
        // The widths on the line, and since its last break.
        let (mut line, mut used, mut since) = (0, Units::ZERO, Units::ZERO);
        let mut items = self.items.iter().peekable();
        while let Some(item) = items.next() {
            let (width, ending) = match item {
                Item::Box(material) => (material.width, None),
                Item::Glue(glue) => (glue.width, Some(Units::ZERO)),
                Item::Discretionary(point) => (point.replace.width, Some(point.hyphen)),
                _ => continue,
            };
            let measure = self.outline.measure(line);
            if ending.is_some_and(|ending| used + ending <= measure) {
                since = -width;
            }
            (used, since) = (used + width, since + width);
            let ends_word = matches!(items.peek(), None | Some(Item::Glue(_) | Item::Penalty(_)));
            if ends_word && used > measure {
                (line, used) = (line + 1, since);
            }
        }
        Some((line, self.outline.measure(line) - used))
    }
}
