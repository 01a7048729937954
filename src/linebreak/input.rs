//! The question put to a breaker, and its answer.

use super::item::Item;
use crate::units::{Permille, Units};

/// The measure of each line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub first: Vec<Units>,
    pub rest: Units,
}

impl Shape {
    /// The measure of a line, counted from 0.
    pub fn measure(&self, line: usize) -> Units {
        self.first.get(line).copied().unwrap_or(self.rest)
    }
}

/// A paragraph to break, with what its device and its surroundings allow.
#[derive(Clone, Debug)]
pub struct Input<'a> {
    /// Without glue at the end: the breaker adds the ending.
    pub items: &'a [Item],
    pub shape: Shape,
    pub em: Units,
    /// The natural word space.
    pub space: Units,
    /// The least horizontal motion. Above 1, spaces do not shrink and letters are left alone.
    pub grain: Units,

    pub justified: bool,
    pub can_track: bool,
    pub can_scale: bool,
    pub can_hang: bool,
    /// The most lines in a row that may end in an added hyphen.
    pub max_hyphen_run: Option<u32>,
    /// No hyphen is added to a line that would do without: one whose gaps would each grow by no
    /// more than this, or in ragged text one that would be no further short.
    pub hyphen_zone: Units,
    /// Lines, counted from 0, that may not end in an added hyphen.
    pub unhyphenated_lines: Vec<usize>,
    /// More text will follow, so the last line here is not the paragraph's last.
    pub open_ended: bool,
    /// Lines of the paragraph that were set before these items, for traces.
    pub line_offset: usize,
}

impl Input<'_> {
    /// How many lines at the start must be told apart by their number.
    pub(super) fn special_lines(&self) -> usize {
        let unhyphenated = self.unhyphenated_lines.iter().max();
        let unhyphenated = unhyphenated.map_or(0, |line| line.saturating_add(1));
        self.shape.first.len().max(unhyphenated)
    }

    /// Whether `line` may end in an added hyphen, after `run` lines that do.
    pub fn allows_hyphen(&self, line: usize, run: u32) -> bool {
        self.max_hyphen_run.is_none_or(|most| run < most)
            && !self.unhyphenated_lines.contains(&line)
    }

    pub(super) fn on_terminal(&self) -> bool {
        self.grain > Units(1)
    }
}

/// How a line meets the right margin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// It ends on the margin, and has at least one gap.
    Justified,
    /// It may end short of the margin.
    Ragged,
    /// It ends the paragraph, on the margin or short of it.
    Last,
    /// It passes the margin, because nothing else would do.
    Overfull,
}

/// The attempt that found a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// A pass of Knuth-Plass, counted from 1. Later ones tolerate more.
    Pass(u8),
    Greedy,
}

/// One line, and how to space it.
///
/// It is `natural + scale.of(natural) + track * glyphs + gap_slack` wide, and starts `hang_left`
/// before the margin. When justified it ends at `measure + hang_right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    /// The first item.
    pub start: usize,
    /// The item broken at, or the number of items. A kern before glue is broken at, as in TeX.
    pub end: usize,
    pub measure: Units,
    /// With natural spaces, and with the ligatures as they are set.
    pub natural: Units,
    pub fit: Fit,
    pub gaps: usize,
    /// The glyphs that are tracked, with the ligatures as they are set.
    pub glyphs: i64,
    /// To be shared equally among the gaps.
    pub gap_slack: Units,
    /// Added to every glyph, the last included.
    pub track: Units,
    /// Added to the width of glyphs and spaces.
    pub scale: Permille,
    pub hang_left: Units,
    pub hang_right: Units,
    /// False if they are given up.
    pub ligatures: bool,
    /// `gap_slack` as a part of the gaps' stretch or, when negative, of their shrink.
    pub ratio: Permille,
    pub tier: Tier,
}

/// A paragraph broken into lines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub lines: Vec<Line>,
    /// Comparable between layouts of one model.
    pub demerits: i64,
    /// Gaps that line up over three or more lines, if they were counted.
    pub rivers: usize,
}
