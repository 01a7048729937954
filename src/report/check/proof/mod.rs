//! A document as groff really set it: every glyph and where it fell. Distances are in device
//! units, from the top left corner of the page.

mod metrics;
mod parse;
mod run;

use std::ops::Range;

pub use run::{Failure, Groff, GroffError};

/// Glyph scaling changes the size by less than this share; more is the author's own effect.
const MAX_SCALING: f64 = 0.08;
/// A motion of this many ems reads as a word gap even if it is not a space.
const WORD_GAP: f64 = 0.2;

/// How a glyph is drawn.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Style {
    /// groff's name for the font.
    pub font: String,
    /// The size as the reader sees it, in scaled points: the height, if the glyphs are widened.
    pub size: i64,
    /// The size that gives the glyphs their width, in scaled points.
    pub width_size: i64,
    /// The arguments of the command that chose the colour.
    pub colour: String,
    /// The width of an em.
    pub em: i64,
    /// The width of the font's own word space.
    pub space: i64,
}

/// One glyph on a page.
#[derive(Clone, Copy, Debug)]
pub struct Glyph {
    /// Its left edge.
    pub x: i64,
    /// Its baseline.
    pub y: i64,
    /// Its width, without letterspacing.
    pub width: i64,
    /// Whether a word space comes before it.
    pub spaced: bool,
    name: u32,
    style: u32,
}

/// An output line that holds at least one glyph.
#[derive(Clone, Debug)]
pub struct Line {
    /// Its words, with single spaces between them and ligatures spelled out.
    pub text: String,
    /// The page's place in the output, from 1, whatever number is printed on it.
    pub page: usize,
    /// The baseline.
    pub y: i64,
    /// The left edge of the first glyph.
    pub left: i64,
    /// The right edge of the last glyph.
    pub right: i64,
    /// The width of each word gap, without letterspacing.
    pub gaps: Vec<i64>,
    /// The letterspacing after most of its glyphs.
    pub track: i64,
    /// The style of most of its glyphs.
    pub style: Style,
    /// How many of its gaps are word spaces, and not motions.
    pub(crate) spaces: usize,
    /// Whether its glyphs follow one another with no vertical motion, overstriking, drawing or
    /// device control between them.
    pub(crate) is_plain: bool,
    glyphs: Range<usize>,
}

/// A straight line drawn on a page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    pub page: usize,
    pub from: (i64, i64),
    pub to: (i64, i64),
}

/// A device control whose first word is `kp`.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub text: String,
    pub page: usize,
    /// The line that it is on if it follows a glyph there, or else the next.
    pub line: usize,
    pub follows_glyph: bool,
}

/// The result of one run of groff.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// The lines, in the order groff put them out.
    pub lines: Vec<Line>,
    /// The number that groff gave each page.
    pub pages: Vec<i64>,
    /// What groff wrote to standard error, line by line.
    pub messages: Vec<String>,
    /// Device units in an inch.
    pub resolution: i64,
    pub(crate) rules: Vec<Rule>,
    pub(crate) marks: Vec<Mark>,
    glyphs: Vec<Glyph>,
    spellings: Vec<String>,
    styles: Vec<Style>,
}

impl Proof {
    /// The glyphs of one of this proof's lines.
    pub fn glyphs(&self, line: &Line) -> &[Glyph] {
        &self.glyphs[line.glyphs.clone()]
    }

    /// The characters that one of this proof's glyphs stands for.
    pub fn spelling(&self, glyph: &Glyph) -> &str {
        &self.spellings[glyph.name as usize]
    }

    /// The style of one of this proof's glyphs.
    pub fn style(&self, glyph: &Glyph) -> &Style {
        &self.styles[glyph.style as usize]
    }

    /// Makes a line of the glyphs from `start` on.
    fn close_line(&mut self, start: usize, track: i64, is_plain: bool) {
        let glyphs = &self.glyphs[start..];
        let Some(style) = commonest(glyphs.iter().map(|glyph| glyph.style)) else {
            return;
        };
        let style = self.styles[style as usize].clone();
        let mut text = self.spelling(&glyphs[0]).to_owned();
        let mut gaps = Vec::new();
        for pair in glyphs.windows(2) {
            let gap = pair[1].x - pair[0].end() - track;
            if pair[1].spaced || style.ems(gap) >= WORD_GAP {
                gaps.push(gap);
                text.push(' ');
            }
            text.push_str(self.spelling(&pair[1]));
        }
        self.lines.push(Line {
            text,
            page: self.pages.len().max(1),
            y: commonest(glyphs.iter().map(|glyph| glyph.y)).unwrap_or_default(),
            left: glyphs.iter().map(|glyph| glyph.x).min().unwrap_or_default(),
            right: glyphs.iter().map(Glyph::end).max().unwrap_or_default(),
            gaps,
            spaces: glyphs[1..].iter().filter(|glyph| glyph.spaced).count(),
            is_plain,
            track,
            style,
            glyphs: start..self.glyphs.len(),
        });
    }
}

impl Glyph {
    /// Its right edge.
    pub fn end(&self) -> i64 {
        self.x + self.width
    }
}

impl Line {
    /// The middle one of its gaps by width, which a sentence space or a tag does not disturb.
    pub fn median_gap(&self) -> Option<i64> {
        let mut gaps = self.gaps.clone();
        gaps.sort_unstable();
        gaps.get(gaps.len().saturating_sub(1) / 2).copied()
    }

    /// Whether it ends in a hyphen that is part of a word.
    pub fn is_hyphenated(&self) -> bool {
        let stem = self.text.strip_suffix('-');
        stem.is_some_and(|stem| stem.ends_with(char::is_alphanumeric))
    }
}

impl Style {
    /// `distance` in ems.
    pub fn ems(&self, distance: i64) -> f64 {
        distance as f64 / self.em.max(1) as f64
    }

    /// The share by which the glyphs are widened.
    pub fn scaling(&self) -> f64 {
        self.width_size as f64 / self.size.max(1) as f64 - 1.0
    }

    fn apparent_size(size: i64, height: Option<i64>) -> i64 {
        let scaled = |height: &i64| (size - height).abs() as f64 <= MAX_SCALING * *height as f64;
        height.filter(scaled).unwrap_or(size)
    }
}

/// The value that occurs most often; the least of them in a tie.
fn commonest<T: Copy + Ord>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    let runs = values.chunk_by(|a, b| a == b).rev();
    runs.max_by_key(|run| run.len()).map(|run| run[0])
}
