//! Measures a run of glyphs in one style, and the pieces that its breaks divide it into.

use std::ops::Range;

use super::style::Style;
use crate::groff::font::face::Shaping;
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::linebreak::item::{Discretionary, Item, Join, Material};
use crate::paragraph::{ItemSource, WidthError};
use crate::settings::Settings;
use crate::units::Units;

/// A word of more glyphs than this is measured piece by piece, to keep the cost linear.
const LONG_WORD: usize = 64;

#[derive(Debug)]
pub struct Run {
    /// Its place among the glyphs of its word.
    pub glyphs: Range<usize>,
    pub style: Style,
    /// By troff, if that has measured it.
    pub width: Option<Units>,
    /// It was written with a glyph that is in no font that kpfill knows of.
    pub has_strangers: bool,
}

/// How troff's width for a run differs from the font's, as the document's `.tr`, `.char` or `.tkf`
/// can make it, and where in the run the difference lies.
struct Discrepancy<'a> {
    run: &'a Run,
    amount: Units,
    /// The glyphs whose widths were guessed. If there are any, the difference is theirs.
    guessed: Vec<usize>,
    /// Some guess had no letter to go by.
    is_rough: bool,
    /// Letterspacing adds as much to each glyph, so its share of a prefix is nearly known.
    is_even: bool,
}

impl<'a> Discrepancy<'a> {
    fn new(run: &'a Run, whole: Material, glyphs: &[Glyph]) -> Discrepancy<'a> {
        let face = &run.style.face;
        let amount = run.width.map_or(Units::ZERO, |width| width - whole.width);
        let mut guessed = Vec::new();
        if run.has_strangers {
            guessed.extend(run.glyphs.clone().filter(|&at| !face.has(glyphs[at])));
        }
        Discrepancy {
            run,
            amount,
            is_rough: (guessed.iter()).any(|&at| face.base_width(glyphs[at]).is_none()),
            guessed,
            is_even: run.style.locks_track && amount.0 % i64::from(whole.glyphs.max(1)) == 0,
        }
    }

    fn exists(&self) -> bool {
        self.amount != Units::ZERO || self.run.has_strangers
    }

    fn for_each_glyph(&self) -> Units {
        self.amount * self.guessed.is_empty().into() / self.run.glyphs.len() as i64
    }

    fn guessed_before(&self, at: usize) -> usize {
        self.guessed.partition_point(|&guessed| guessed < at)
    }

    /// The part of it that is put down to the glyphs before one.
    fn before(&self, at: usize) -> Units {
        let glyphs = &self.run.glyphs;
        let (part, all) = match self.guessed.len() {
            0 => (at - glyphs.start, glyphs.len()),
            all => (self.guessed_before(at), all),
        };
        self.amount * part as i64 / all as i64
    }

    /// How far that part may be from the truth.
    fn doubt(&self, at: usize) -> Units {
        let (amount, space) = (self.amount.abs(), self.run.style.face.space(12));
        let before = self.guessed_before(at);
        let fewer = before.min(self.guessed.len() - before) as i64;
        // A kern with a guessed or dropped glyph is in no table.
        let kern = space / 2 * self.run.has_strangers.into();
        kern + match self.guessed.len() {
            0 if self.is_even => amount * 2 / self.run.glyphs.len() as i64,
            1.. if fewer == 0 && !self.run.style.locks_track => Units::ZERO,
            _ => amount + space * fewer * self.is_rough.into(),
        }
    }
}

/// The measurable part of `whole` that is not in `part`.
fn less(whole: Material, part: Material) -> Material {
    Material {
        width: whole.width - part.width,
        glyphs: whole.glyphs - part.glyphs,
        ligature_gain: whole.ligature_gain - part.ligature_gain,
        ligature_glyphs: whole.ligature_glyphs.saturating_sub(part.ligature_glyphs),
        ..Material::default()
    }
}

/// The runs of one word.
pub struct Setter<'a> {
    pub glyphs: &'a [Glyph],
    /// Where each glyph begins in its passage.
    pub offsets: &'a [usize],
    /// The input line cannot be cut here.
    pub is_whole: bool,
    pub fonts: &'a FontState,
    pub settings: &'a Settings,
}

impl Setter<'_> {
    pub fn source(&self, glyph: usize) -> ItemSource {
        let mut source = ItemSource::default();
        source.position.at = self.offsets[glyph];
        source
    }

    /// Sets a run so that the items before each break add up to its prefix set alone, and those
    /// after it to its suffix. What the kern or ligature across the break adds is its `replace`.
    pub fn run(
        &self,
        whole_run: &Run,
        breaks: impl Iterator<Item = (usize, Join)>,
        put: &mut impl FnMut(Item, ItemSource),
    ) {
        let (run, style) = (whole_run.glyphs.clone(), &whole_run.style);
        let whole = self.measure(run.clone(), style);
        let error = Discrepancy::new(whole_run, whole, self.glyphs);
        let mut put_box = |glyphs: Range<usize>, mut material: Material, point: Option<Item>| {
            material.width += error.before(glyphs.end) - error.before(glyphs.start);
            material.hang_left = self.hang(self.glyphs[glyphs.start], style).0;
            material.hang_right = self.hang(self.glyphs[glyphs.end - 1], style).1;
            material.locks_track = style.locks_track;
            // A character that the document has defined anew may change the size.
            let is_redefined = error.amount != Units::ZERO && error.guessed.is_empty();
            material.locks_scale = style.locks_scale || error.is_rough || is_redefined;
            let source = ItemSource {
                font: style.tracked,
                // A defined character may be tracked as its parts, and a `.cs` font not at all.
                error: WidthError {
                    width: Units::ZERO,
                    glyphs: glyphs.len() as i32 * i32::from(error.exists()),
                },
                hides_breaks: self.is_whole && run.len() > 5,
                ..self.source(glyphs.start)
            };
            put(Item::Box(material), source);
            if let Some(point) = point {
                put(
                    point,
                    ItemSource {
                        error: WidthError {
                            width: error.doubt(glyphs.end),
                            glyphs: 0,
                        },
                        cut: style.cut,
                        ..self.source(glyphs.end)
                    },
                );
            }
        };
        let (mut start, mut rest) = (run.start, whole);
        for (at, join) in breaks {
            let Some(mut point) = self.point(at, join, Some(style)) else {
                continue;
            };
            if point.hyphen > Units::ZERO && style.hyphen_extra == Units::ZERO {
                // What has widened the letters of this font may widen its hyphen as much.
                point.hyphen += error.for_each_glyph().max(Units::ZERO);
            }
            let near = at.saturating_sub(LONG_WORD).max(run.start)..run.end.min(at + LONG_WORD);
            let [before, after, both] =
                [near.start..at, at..near.end, near].map(|glyphs| self.measure(glyphs, style));
            point.replace = less(less(both, before), after);
            let from = start.saturating_sub(LONG_WORD).max(run.start);
            let earlier = less(whole, rest);
            let piece = match from == run.start {
                true => less(self.measure(from..at, style), earlier),
                false => self.measure(start..at, style),
            };
            put_box(start..at, piece, Some(Item::Discretionary(point)));
            (start, rest) = (at, less(less(rest, piece), point.replace));
        }
        put_box(start..run.end, rest, None);
    }

    fn measure(&self, glyphs: Range<usize>, style: &Style) -> Material {
        let glyphs = &self.glyphs[glyphs];
        let measure = |shaping| style.face.estimate(glyphs, shaping);
        let set = measure(style.shaping);
        let loose = match set.glyphs as usize == glyphs.len() {
            true => set,
            false => measure(Shaping {
                ligatures: 0,
                ..style.shaping
            }),
        };
        let tracked = i32::from(style.tracked.is_some());
        Material {
            width: set.width,
            glyphs: set.glyphs * tracked,
            ligature_gain: (loose.width - set.width).0 as i32,
            ligature_glyphs: ((loose.glyphs - set.glyphs) * tracked) as i16,
            ..Material::default()
        }
    }

    /// The break before a glyph. `None` if it needs a hyphen and has none.
    pub fn point(&self, at: usize, join: Join, style: Option<&Style>) -> Option<Discretionary> {
        let (glyph, width) = match join {
            Join::Pattern { .. } | Join::Marked | Join::Reserve => {
                let hyphen = self.fonts.hyphen();
                (hyphen, style?.face.width(hyphen)? + style?.hyphen_extra)
            }
            _ => (self.glyphs[at - 1], Units::ZERO),
        };
        Some(Discretionary {
            hyphen: width,
            hang: style.map_or(0, |style| self.hang(glyph, style).1),
            replace: Material::default(),
            join,
        })
    }

    fn hang(&self, glyph: Glyph, style: &Style) -> (i32, i32) {
        match style.face.width(glyph) {
            Some(width) if self.settings.hangs() => {
                let (left, right) = self.settings.hang(self.fonts.glyphs().name(glyph));
                (left.of(width).0 as i32, right.of(width).0 as i32)
            }
            _ => (0, 0),
        }
    }
}
