//! Finds the loose lines of kpfill's setting that are looser than any of groff's in the same
//! paragraph.
//!
//! groff's output does not mark paragraphs. Here two lines, of either setting, are in one paragraph
//! if they share a letter, or if one is justified and the text goes on in the other.

use std::cmp::min_by_key;

use serde::Serialize;

use super::headers::Role;
use super::{Comparison, Text};
use crate::report::check::proof::{Line, Proof, Style};
use crate::report::check::spacing::{LOOSE, Margins};
use crate::report::stats::Place;

/// Gaps that differ by no more than this many spaces look the same.
const LEEWAY: f64 = 0.05;
/// A shorter tile may pair a footnote mark or a tag with its like in another paragraph.
const SURE_LENGTH: usize = 4;
/// The next line of a paragraph lies no more than this many ems lower, even if double-spaced.
const MAX_LEADING: f64 = 3.0;
/// Only a monospaced font has a space of more than this many ems.
const WIDE_SPACE: f64 = 0.45;

/// A line that kpfill has set worse than groff sets any line of the paragraph.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LooserLine {
    /// The source line on which it begins, if that can be found.
    #[serde(flatten)]
    pub place: Option<Place>,
    /// Its median word gap, in natural spaces.
    pub gap: f64,
    /// That of groff's loosest line in the paragraph.
    pub groff_gap: f64,
    /// The finding in a sentence.
    pub message: String,
    /// Its place among the lines of kpfill's setting.
    #[serde(skip)]
    pub number: usize,
}

impl Comparison<'_> {
    pub fn looser_lines(&self) -> Vec<LooserLine> {
        let (plain, filled) = (self.plain.proof, self.filled.proof);
        let margins = Margins::of(&[plain, filled]);
        // The lines of both settings are numbered in one series, groff's first.
        let offset = plain.lines.len();
        let lines: Vec<&Line> = plain.lines.iter().chain(&filled.lines).collect();
        let is_flush: Vec<bool> = lines
            .iter()
            .map(|line| margins.under(line).is_some())
            .collect();
        let mut paragraphs = Partition::new(lines.len());
        let mut is_last = vec![false; lines.len()];
        let mut first_letters = vec![None; filled.lines.len()];
        let tiles = self.tiles.iter().filter(|tile| tile.length >= SURE_LENGTH);
        for (at, filled_at) in tiles.flat_map(|tile| tile.pairs()) {
            let (was, is) = (&self.plain.letters[at], &self.filled.letters[filled_at]);
            let (one, other) = (was.line as usize, offset + is.line as usize);
            paragraphs.join(one, other);
            first_letters[is.line as usize].get_or_insert(at);
            let both_end = self.plain.ends_line(at) && self.filled.ends_line(filled_at);
            if both_end && !(is_flush[one] && is_flush[other]) {
                (is_last[one], is_last[other]) = (true, true);
            }
        }
        for (text, offset) in [(&self.plain, 0), (&self.filled, offset)] {
            for number in 0..text.proof.lines.len() {
                if is_flush[offset + number]
                    && !is_last[offset + number]
                    && let Some(next) = text.continuation(number)
                {
                    paragraphs.join(offset + number, offset + next);
                }
            }
        }
        let mut loosest: Vec<Option<f64>> = vec![None; lines.len()];
        for (number, line) in plain.lines.iter().enumerate() {
            // A lone word that cannot be spread to the margin is looser than any gap.
            let is_stranded = !is_flush[number] && !is_last[number];
            let gap = median(&word_gaps(plain, line)).unwrap_or(if is_stranded {
                f64::INFINITY
            } else {
                1.0
            });
            let loosest = &mut loosest[paragraphs.find(number)];
            *loosest = Some(loosest.map_or(gap, |other| other.max(gap)));
        }
        let looser = filled
            .lines
            .iter()
            .enumerate()
            .filter_map(|(number, line)| {
                let gaps = word_gaps(filled, line);
                // Tabs and sentence ends widen some gaps of a line that has not been stretched.
                let is_stretched = is_flush[offset + number] && *gaps.get(gaps.len() / 4)? > LOOSE;
                let gap = median(&gaps).filter(|_| is_stretched)?;
                let groff_gap = loosest[paragraphs.find(offset + number)]?;
                (gap > groff_gap + LEEWAY).then(|| LooserLine {
                    place: first_letters[number].and_then(|at| self.place(at)),
                    gap,
                    groff_gap,
                    message: describe(line, gap, groff_gap),
                    number,
                })
            });
        looser.collect()
    }
}

fn describe(Line { text, .. }: &Line, gap: f64, groff_gap: f64) -> String {
    let groffs = format!("groff's loosest line in the paragraph has {groff_gap:.2}");
    format!("“{text}” has gaps of {gap:.2} spaces, and {groffs}")
}

/// The widths of a line's word spaces in natural spaces, the narrowest first. Unlike
/// [`Line::gaps`] they leave out the motions of an equation.
fn word_gaps(proof: &Proof, line: &Line) -> Vec<f64> {
    let spaces = proof.glyphs(line).windows(2).filter(|pair| pair[1].spaced);
    let mut gaps: Vec<f64> = spaces
        .map(|pair| {
            let width = pair[1].x - pair[0].end() - line.track;
            // Between two fonts, the space is seldom that of the code or of the emphasis.
            let (before, after) = (proof.style(&pair[0]), proof.style(&pair[1]));
            let oddness =
                |style: &&Style| (style.ems(style.space) > WIDE_SPACE, **style != line.style);
            width as f64 / min_by_key(before, after, oddness).space.max(1) as f64
        })
        .collect();
    gaps.sort_unstable_by(f64::total_cmp);
    gaps
}

fn median(sorted: &[f64]) -> Option<f64> {
    sorted.get(sorted.len().checked_sub(1)? / 2).copied()
}

impl Text<'_> {
    fn ends_line(&self, at: usize) -> bool {
        at + 1 == self.letters.len() || self.starts_line(at + 1)
    }

    /// The line in which the text of a justified line goes on: the one below it, or else the first
    /// of its size in the next column.
    fn continuation(&self, number: usize) -> Option<usize> {
        let lines = &self.proof.lines;
        let (line, next) = (&lines[number], lines.get(number + 1)?);
        let is_like = |other: usize| lines[other].style.size == line.style.size;
        // A footnote is set smaller, and further down.
        let leading = if is_like(number + 1) {
            MAX_LEADING
        } else {
            MAX_LEADING / 2.0
        };
        if next.page == line.page
            && (0.0..=leading).contains(&line.style.ems(next.y - line.y))
            && self.roles[number + 1] != Role::RunningHead
        {
            return Some(number + 1);
        }
        (number + 1..lines.len())
            .skip_while(|&other| lines[other].page == line.page && lines[other].y >= line.y)
            .take_while(|&other| lines[other].page <= line.page + 1)
            .find(|&other| self.roles[other] == Role::Text && is_like(other))
    }
}

/// Disjoint sets of numbers.
struct Partition(Vec<usize>);

impl Partition {
    fn new(count: usize) -> Partition {
        Partition((0..count).collect())
    }

    /// The number that stands for the set of `number`.
    fn find(&mut self, mut number: usize) -> usize {
        while self.0[number] != number {
            self.0[number] = self.0[self.0[number]];
            number = self.0[number];
        }
        number
    }

    fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.find(one), self.find(other));
        self.0[one] = other;
    }
}
