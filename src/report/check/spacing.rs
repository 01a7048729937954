//! Figures for the evenness of a proof's justified lines.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::compare::HANG;
use super::proof::{Line, Proof};

/// A gap of more than this many natural spaces is loose.
pub const LOOSE: f64 = 1.5;
/// A gap of less than this many natural spaces is tight.
pub const TIGHT: f64 = 0.66;
/// Letterspacing after the last glyph leaves a line up to this many ems short.
const SHORTFALL: f64 = 0.06;
/// Gaps that differ by no more than this many ems were meant to be the same.
const ALIKE: f64 = 0.03;

/// The right margins to which a proof's lines are justified.
pub struct Margins(Vec<i64>);

impl Margins {
    /// A margin is an edge that lines of different spacing share. Ragged lines of a monospaced
    /// font may share an edge too, but their spacing is the same.
    pub fn of(proofs: &[&Proof]) -> Margins {
        let mut gaps: FxHashMap<i64, i64> = FxHashMap::default();
        let mut margins = Vec::new();
        let lines = proofs.iter().flat_map(|proof| &proof.lines);
        for line in lines.filter(|line| line.gaps.len() >= 2) {
            let edge = line.right + line.track;
            if let Some(gap) = even_gap(line)
                && *gaps.entry(edge).or_insert(gap) != gap
                && gap != line.style.space
            {
                margins.push(edge);
            }
        }
        margins.sort_unstable();
        margins.dedup();
        Margins(margins)
    }

    /// The margin on which `line` ends, or over which its punctuation hangs.
    pub fn under(&self, line: &Line) -> Option<i64> {
        let ems = |margin: &i64| line.style.ems(line.right - margin);
        let reached = self.0.partition_point(|margin| ems(margin) >= -SHORTFALL);
        let hang = if line.text.ends_with(char::is_alphanumeric) {
            2.0 * SHORTFALL
        } else {
            HANG
        };
        self.0[..reached]
            .last()
            .copied()
            .filter(|margin| ems(margin) <= hang)
    }
}

/// The line's usual gap, if it is running text. In a title or a table row the gaps are mostly
/// motions, or of many widths, or some of them are far wider.
fn even_gap(line: &Line) -> Option<i64> {
    let gap = line.median_gap().filter(|&gap| gap > 0)?;
    // The first gap may follow the tag of a list item.
    let gaps = &line.gaps[usize::from(line.gaps.len() > 2)..];
    let alike = gaps
        .iter()
        .filter(|&other| line.style.ems(other - gap).abs() <= ALIKE);
    let none_wide = gaps
        .iter()
        .all(|other| line.style.ems(other - 2 * gap) <= 1.0);
    (none_wide && 2 * alike.count().min(line.spaces) > gaps.len()).then_some(gap)
}

/// For each line, its usual gap in natural spaces, if it is justified to one of the `margins`.
pub fn gap_ratios(proof: &Proof, margins: &Margins) -> Vec<Option<f64>> {
    let ratio = |line| {
        margins.under(line)?;
        Some(even_gap(line)? as f64 / line.style.space.max(1) as f64)
    };
    proof.lines.iter().map(ratio).collect()
}

/// How evenly a document is set. Lower is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Spacing {
    /// How many pages there are.
    pub pages: usize,
    /// How many lines are justified. The other figures are of these.
    pub lines: usize,
    /// The root mean square of how far the gap is from a natural space, in spaces.
    pub rms: f64,
    /// The percentage of lines that are loose.
    pub loose: f64,
    /// The percentage that are tight.
    pub tight: f64,
    /// The percentage that end in a hyphen.
    pub hyphenated: f64,
    /// The root mean square of letterspacing, as a percentage of the em.
    pub track: f64,
    /// The root mean square of glyph scaling, as a percentage.
    pub scale: f64,
}

impl Spacing {
    pub(crate) fn of(proof: &Proof, ratios: &[Option<f64>]) -> Spacing {
        let justified = proof.lines.iter().zip(ratios);
        let justified: Vec<_> = justified
            .filter_map(|(line, ratio)| Some((line, (*ratio)?)))
            .collect();
        let mean = |figure: &dyn Fn(&Line, f64) -> f64| {
            let figures = justified.iter().map(|&(line, ratio)| figure(line, ratio));
            figures.fold(0.0, |sum, figure| sum + figure) / justified.len().max(1) as f64
        };
        Spacing {
            pages: proof.pages.len(),
            lines: justified.len(),
            rms: mean(&|_, ratio| (ratio - 1.0).powi(2)).sqrt(),
            loose: 100.0 * mean(&|_, ratio| (ratio > LOOSE).into()),
            tight: 100.0 * mean(&|_, ratio| (ratio < TIGHT).into()),
            hyphenated: 100.0 * mean(&|line, _| line.is_hyphenated().into()),
            track: 100.0 * mean(&|line, _| line.style.ems(line.track).powi(2)).sqrt(),
            scale: 100.0 * mean(&|line, _| line.style.scaling().powi(2)).sqrt(),
        }
    }

    /// Each figure's heading and value, for a table.
    pub(crate) fn cells(&self) -> [(&'static str, String); 8] {
        [
            ("pages", self.pages.to_string()),
            ("lines", self.lines.to_string()),
            ("rms", format!("{:.3}", self.rms)),
            ("loose %", format!("{:.1}", self.loose)),
            ("tight %", format!("{:.1}", self.tight)),
            ("hyphen %", format!("{:.1}", self.hyphenated)),
            ("track %", format!("{:.2}", self.track)),
            ("scale %", format!("{:.2}", self.scale)),
        ]
    }
}
