//! Sets one word as boxes with discretionaries between them.

use std::ops::Range;

use super::breaks::{self, Spelling};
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
enum Part {
    /// Glyphs in one style, with their width if troff has measured it.
    Run(Range<usize>, Style, Option<Units>),
    Fixed(usize, Material, ItemSource),
}

/// What stands between two gaps.
#[derive(Debug, Default)]
pub struct Word {
    /// With byte 0 for each part that is not a run.
    glyphs: Vec<Glyph>,
    /// Where each glyph begins in its passage.
    offsets: Vec<usize>,
    parts: Vec<Part>,
    /// The breaks that the author wrote, by the number of glyphs before each.
    written: Vec<(usize, Join)>,
    /// Glyphs before which no break can be made.
    unbreakable: Vec<usize>,
    /// The word has a `\%`, or may have been given one, so patterns do not apply.
    unhyphenated: bool,
    /// The input line cannot be cut here.
    is_whole: bool,
}

impl Word {
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Adds glyphs, each with its offset. False, and nothing is added, if one is in no font.
    pub fn push_run(
        &mut self,
        run: &[(Glyph, usize)],
        style: &Style,
        width: Option<Units>,
    ) -> bool {
        let known = run.iter().all(|&(glyph, _)| style.face.has(glyph));
        if known {
            let start = self.glyphs.len();
            self.glyphs.extend(run.iter().map(|&(glyph, _)| glyph));
            self.offsets.extend(run.iter().map(|&(_, offset)| offset));
            self.parts
                .push(Part::Run(start..self.glyphs.len(), style.clone(), width));
        }
        known
    }

    pub fn push_fixed(&mut self, material: Material, source: ItemSource) {
        self.parts
            .push(Part::Fixed(self.glyphs.len(), material, source));
        self.glyphs.push(Glyph::byte(0));
        self.offsets.push(source.position.at);
    }

    /// Forbids a break before the last part.
    pub fn forbid_break_before_last(&mut self) {
        self.unbreakable.extend(self.glyphs.len().checked_sub(1));
    }

    /// Leaves only the breaks that are written in the word.
    pub fn forbid_patterns(&mut self) {
        self.unhyphenated = true;
    }

    /// Leaves no break at all, because the input cannot be cut here.
    pub fn forbid_breaks(&mut self) {
        self.is_whole = true;
    }

    /// Allows a break after what has been added so far.
    pub fn allow_break(&mut self, join: Join) {
        self.unhyphenated |= join == Join::Marked;
        self.written.push((self.glyphs.len(), join));
    }

    /// Gives `put` each item, and empties the word. The sources know their offset but not their
    /// passage.
    pub fn set(
        &mut self,
        fonts: &FontState,
        settings: &Settings,
        language: &str,
        mut put: impl FnMut(Item, ItemSource),
    ) {
        let mut breaks = self
            .breaks(fonts, settings, language)
            .into_iter()
            .peekable();
        let setter = Setter {
            word: self,
            fonts,
            settings,
        };
        let mut last_style = None;
        for part in &self.parts {
            let (start, end) = match part {
                Part::Run(glyphs, ..) => (glyphs.start, glyphs.end),
                Part::Fixed(at, ..) => (*at, at + 1),
            };
            let between = breaks.next_if(|&(at, _)| at == start);
            if let Some((at, join)) = between
                && let Some(point) = setter.point(at, join, last_style)
            {
                // A kern across the point may be in the width of either part.
                let width = last_style.map_or(Units::ZERO, |style: &Style| style.face.space(12));
                let cut = match part {
                    Part::Run(_, style, _) => style.cut,
                    Part::Fixed(_, _, source) => source.cut,
                };
                put(
                    Item::Discretionary(point),
                    ItemSource {
                        error: WidthError { width, glyphs: 0 },
                        cut,
                        ..setter.source(at)
                    },
                );
            }
            match part {
                Part::Fixed(_, material, source) => put(Item::Box(*material), *source),
                Part::Run(_, style, width) => {
                    let inside = std::iter::from_fn(|| breaks.next_if(|&(at, _)| at < end));
                    setter.run(start..end, style, *width, inside, &mut put);
                    last_style = Some(style);
                }
            }
        }
        self.glyphs.clear();
        self.offsets.clear();
        self.parts.clear();
        self.written.clear();
        self.unbreakable.clear();
        (self.unhyphenated, self.is_whole) = (false, false);
    }

    fn breaks(&self, fonts: &FontState, settings: &Settings, language: &str) -> Vec<(usize, Join)> {
        let styles = self.parts.iter().filter_map(|part| match part {
            Part::Run(_, style, _) => Some(style.hyphenation),
            Part::Fixed(..) => None,
        });
        let spelling = Spelling {
            glyphs: &self.glyphs,
            language,
            mode: styles.min().filter(|_| !self.unhyphenated).unwrap_or(0),
            is_code: (self.parts.iter())
                .any(|part| matches!(part, Part::Run(_, style, _) if style.is_code)),
        };
        let mut breaks = Vec::new();
        if !self.is_whole {
            breaks::find(&spelling, fonts, settings, &mut breaks);
            if !self.written.is_empty() {
                breaks.splice(..0, self.written.iter().copied().filter(|&(at, _)| at > 0));
            }
            breaks.sort_by_key(|&(at, _)| at);
            breaks.dedup_by_key(|&mut (at, _)| at);
            breaks.retain(|(at, _)| !self.unbreakable.contains(at));
        }
        breaks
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

struct Setter<'a> {
    word: &'a Word,
    fonts: &'a FontState,
    settings: &'a Settings,
}

impl Setter<'_> {
    fn source(&self, glyph: usize) -> ItemSource {
        let mut source = ItemSource::default();
        source.position.at = self.word.offsets[glyph];
        source
    }

    /// Sets a run so that the items before each break add up to its prefix set alone, and those
    /// after it to its suffix. What the kern or ligature across the break adds is its `replace`.
    fn run(
        &self,
        run: Range<usize>,
        style: &Style,
        measured: Option<Units>,
        breaks: impl Iterator<Item = (usize, Join)>,
        put: &mut impl FnMut(Item, ItemSource),
    ) {
        let whole = self.measure(run.clone(), style);
        // The document's `.tr`, `.char` or `.tkf` can make troff's width differ from the font's.
        let error = measured.map_or(Units::ZERO, |width| width - whole.width);
        // Letterspacing adds as much to each glyph, so its share of a prefix is nearly known.
        let is_even = style.locks_track && error.0 % i64::from(whole.glyphs.max(1)) == 0;
        let uneven = if is_even {
            error.abs() * 2 / run.len() as i64
        } else {
            error.abs()
        };
        let mut put_box = |glyphs: Range<usize>, mut material: Material, point: Option<Item>| {
            let share = |at: usize| error * (at - run.start) as i64 / run.len() as i64;
            material.width += share(glyphs.end) - share(glyphs.start);
            material.hang_left = self.hang(self.word.glyphs[glyphs.start], style).0;
            material.hang_right = self.hang(self.word.glyphs[glyphs.end - 1], style).1;
            material.locks_track = style.locks_track;
            material.locks_scale = style.locks_scale;
            let source = ItemSource {
                font: style.tracked,
                // A defined character may be tracked as its parts, and a `.cs` font not at all.
                error: WidthError {
                    width: Units::ZERO,
                    glyphs: glyphs.len() as i32 * i32::from(error != Units::ZERO),
                },
                hides_breaks: self.word.is_whole && run.len() > 5,
                ..self.source(glyphs.start)
            };
            put(Item::Box(material), source);
            if let Some(point) = point {
                put(
                    point,
                    ItemSource {
                        error: WidthError {
                            width: uneven,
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
                point.hyphen += error.max(Units::ZERO) / run.len() as i64;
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
        let glyphs = &self.word.glyphs[glyphs];
        let measure = |shaping| style.face.measure(glyphs, shaping).unwrap_or_default();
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
    fn point(&self, at: usize, join: Join, style: Option<&Style>) -> Option<Discretionary> {
        let (glyph, width) = match join {
            Join::Pattern { .. } | Join::Marked | Join::Reserve => {
                let hyphen = self.fonts.hyphen();
                (hyphen, style?.face.width(hyphen)? + style?.hyphen_extra)
            }
            _ => (self.word.glyphs[at - 1], Units::ZERO),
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
