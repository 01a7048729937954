//! Finding rivers: gaps that line up over three or more lines.

use super::Prepared;
use super::breakpoints::Break;
use super::input::Line;
use crate::units::Units;

const RIVER_LINES: u32 = 3;

/// A strip of white that runs straight through the last few lines.
#[derive(Clone, Copy)]
struct Channel {
    left: Units,
    right: Units,
    lines: u32,
}

/// Counts the rivers in lines given one after another, from the top or from the bottom.
#[derive(Default)]
pub(super) struct Rivers {
    above: Vec<Channel>,
    here: Vec<Channel>,
}

impl Rivers {
    /// `lines` gives the breakpoints at the ends of each line, and its spacing.
    pub fn count(
        &mut self,
        job: &Prepared,
        lines: impl Iterator<Item = ([usize; 2], Line)>,
    ) -> usize {
        self.above.clear();
        lines.map(|(ends, line)| self.add(job, ends, &line)).sum()
    }

    /// How many of the lines come before the first that completes a river.
    pub fn find(
        &mut self,
        job: &Prepared,
        mut lines: impl Iterator<Item = ([usize; 2], Line)>,
    ) -> Option<usize> {
        self.above.clear();
        lines.position(|(ends, line)| self.add(job, ends, &line) > 0)
    }

    /// The rivers that this line completes. A channel must be at least half a space wide.
    fn add(&mut self, job: &Prepared, [from, to]: [usize; 2], line: &Line) -> usize {
        let space = job.paragraph.space;
        let start = &job.points[from].after;
        let share = line.gap_slack / (line.gaps as i64).max(1);
        // Indents are not known here, and a short measure is nearly always short on the left.
        let indent = job.paragraph.shape.rest - line.measure - line.hang_left;
        let gaps = job.points[from + 1..to].iter();
        let mut above = self.above.iter().peekable();
        let mut rivers = 0;
        self.here.clear();
        self.here.reserve(to - from);
        for gap in gaps.filter(|point| point.kind == Break::Glue) {
            let span = gap.before - *start;
            let spacing = line.track * (span.glyphs - 1) + share * span.gaps;
            let left = indent + span.width + line.scale.of(span.width) + spacing;
            let mut channel = Channel {
                left,
                right: left + space + share + line.track,
                lines: 1,
            };
            while above.next_if(|c| c.right < left + space / 2).is_some() {}
            if let Some(over) = above.peek() {
                let (left, right) = (over.left.max(left), over.right.min(channel.right));
                if right - left >= space / 2 {
                    let lines = over.lines + 1;
                    channel = Channel { left, right, lines };
                    rivers += usize::from(lines == RIVER_LINES);
                }
            }
            self.here.push(channel);
        }
        std::mem::swap(&mut self.above, &mut self.here);
        rivers
    }
}
