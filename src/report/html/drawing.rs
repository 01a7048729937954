//! A setting as compact data, from which the report's script draws one page at a time.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::report::check::Setting;
use crate::report::check::proof::{Glyph, Line, Proof};

/// Distances on the page are in tenths of a point.
const PER_INCH: i64 = 720;

#[derive(Default, Serialize)]
pub struct Drawing<'a> {
    /// Each font's name and em.
    fonts: Vec<(&'a str, i64)>,
    pages: Vec<Page>,
}

#[derive(Default, Serialize)]
struct Page {
    number: i64,
    lines: Vec<Row>,
    rules: Vec<[i64; 4]>,
}

/// A line's number in the proof, its baseline, em, gap in hundredths of a space, and runs.
type Row = (usize, i64, i64, Option<i64>, Vec<Run>);
/// Glyphs that touch: their left edge, drop from the baseline, width, font and text.
type Run = (i64, i64, i64, usize, String);

pub fn draw(setting: &Setting) -> Drawing<'_> {
    let proof = &setting.proof;
    let scale = |distance: i64| distance.saturating_mul(PER_INCH) / proof.resolution.max(1);
    let mut drawing = Drawing::default();
    drawing.pages.extend(proof.pages.iter().map(|&number| Page {
        number,
        ..Page::default()
    }));
    let mut fonts = FxHashMap::default();
    for (number, (line, ratio)) in proof.lines.iter().zip(&setting.ratios).enumerate() {
        let runs = runs(proof, line).filter_map(|run| {
            let (first, last) = (run.first()?, run.last()?);
            let style = proof.style(first);
            let font = *fonts
                .entry((style.font.as_str(), scale(style.em)))
                .or_insert_with_key(|&font| {
                    drawing.fonts.push(font);
                    drawing.fonts.len() - 1
                });
            let text = run.iter().map(|glyph| proof.spelling(glyph)).collect();
            Some((
                scale(first.x),
                scale(first.y - line.y),
                scale(last.end() - first.x),
                font,
                text,
            ))
        });
        let gap = ratio.map(|ratio| (ratio * 100.0).round() as i64);
        let row = (
            number,
            scale(line.y),
            scale(line.style.em),
            gap,
            runs.collect(),
        );
        if let Some(page) = drawing.page(line.page) {
            page.lines.push(row);
        }
    }
    for rule in &proof.rules {
        if let Some(page) = drawing.page(rule.page) {
            page.rules
                .push([rule.from.0, rule.from.1, rule.to.0, rule.to.1].map(scale));
        }
    }
    drawing
}

impl Drawing<'_> {
    fn page(&mut self, place: usize) -> Option<&mut Page> {
        self.pages.get_mut(place.checked_sub(1)?)
    }
}

fn runs<'a>(proof: &'a Proof, line: &'a Line) -> impl Iterator<Item = &'a [Glyph]> {
    /// No kern or letterspace is as wide as this many ems.
    const APART: f64 = 0.16;
    proof.glyphs(line).chunk_by(|before, after| {
        !after.spaced
            && before.y == after.y
            && line.style.ems(after.x - before.end()).abs() < APART
            && proof.style(before) == proof.style(after)
    })
}
