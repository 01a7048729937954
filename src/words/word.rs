//! Sets one word as boxes with discretionaries between them.

use super::breaks::{self, Spelling, WORD_JOINER, ZERO_WIDTH_SPACE};
use super::run::{Run, Setter};
use super::style::Style;
use super::ties::{self, Tie};
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::linebreak::item::{Item, Join, Material};
use crate::paragraph::{ItemSource, Reason, WidthError};
use crate::settings::Settings;
use crate::troff::escape::{Kind, tokens};
use crate::units::Units;

#[derive(Debug)]
enum Part {
    Run(Run),
    Fixed(usize, Material, ItemSource),
}

/// What a word is set for.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub fonts: &'a FontState,
    pub settings: &'a Settings,
    pub language: &'a str,
    pub measure: Units,
}

/// What a word means for the rest of its paragraph.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    pub tie: Tie,
    /// Why it has no breaks, if it is in a script that troff was not taught to break.
    pub missing_classes: Option<Reason>,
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
    /// It has a `\%`, which leaves it only the breaks that are written.
    pub(super) is_marked: bool,
    /// A macro may have given it one, so patterns do not apply.
    unhyphenated: bool,
    /// The input line cannot be cut here.
    is_whole: bool,
}

impl Word {
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Whether it has neither a part nor a mark.
    pub fn is_blank(&self) -> bool {
        self.is_empty() && self.written.is_empty() && !self.is_marked && !self.unhyphenated
    }

    /// Adds glyphs, each with its offset. False, and nothing is added, if one is in no font and
    /// troff has found no width for them.
    pub fn push_run(
        &mut self,
        run: &[(Glyph, usize)],
        style: &Style,
        width: Option<Units>,
    ) -> bool {
        let face = &style.face;
        let has_strangers = run.iter().any(|&(glyph, _)| !face.has(glyph));
        if has_strangers && width.is_none_or(|width| width <= Units::ZERO) {
            return false;
        }
        // troff drops a glyph that it has no means to set, and hyphenates what is left.
        let stays = |glyph: Glyph| {
            let is_sign = matches!(face.character(glyph), Some(ZERO_WIDTH_SPACE | WORD_JOINER));
            face.has(glyph) || is_sign
        };
        let are_dropped = has_strangers && {
            let all = run.iter().map(|&(glyph, _)| glyph);
            let known: Vec<Glyph> = all.filter(|&glyph| face.has(glyph)).collect();
            face.measure(&known, style.shaping).map(|set| set.width) == width
        };
        let start = self.glyphs.len();
        for &(glyph, offset) in run {
            if are_dropped && !stays(glyph) {
                // It may yet be an accent of no width, which belongs to a neighbour.
                self.unbreakable.push(self.glyphs.len());
            } else {
                self.glyphs.push(glyph);
                self.offsets.push(offset);
            }
        }
        self.parts.push(Part::Run(Run {
            glyphs: start..self.glyphs.len(),
            style: style.clone(),
            width,
            has_strangers,
        }));
        true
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

    /// Follows a `\:`.
    pub fn allow_break(&mut self) {
        // troff prefers it to a hyphen at the same place.
        self.written.pop_if(|&mut (at, _)| at == self.glyphs.len());
        self.written.push((self.glyphs.len(), Join::Free));
    }

    /// Follows the `\%` that stands after `text`, the passage so far. It allows a hyphen only
    /// straight after a glyph: a motion may hide wherever the text is not in one piece.
    pub fn mark(&mut self, text: &[u8]) {
        self.is_marked = true;
        let (Some(Part::Run(_)), Some(&last)) = (self.parts.last(), self.offsets.last()) else {
            return;
        };
        let mut between = tokens(text, last.min(text.len())..text.len(), None);
        if between.next().is_some() && between.all(|token| token.kind == Kind::Setting) {
            self.written.push((self.glyphs.len(), Join::Marked));
        }
    }

    /// The style of its first glyph, unless it begins with something else.
    pub(super) fn opening_style(&self) -> Option<&Style> {
        match self.parts.first()? {
            Part::Run(run) => Some(&run.style),
            Part::Fixed(..) => None,
        }
    }

    /// Replaces `items` with those of the word, and empties it. The sources know their offset but
    /// not their passage.
    pub(super) fn set(
        &mut self,
        place: Surroundings,
        items: &mut Vec<(Item, ItemSource)>,
    ) -> Traits {
        let Surroundings {
            fonts,
            settings,
            language,
            ..
        } = place;
        let text = breaks::characters(&self.glyphs, fonts.glyphs());
        let styles = || {
            self.parts.iter().filter_map(|part| match part {
                Part::Run(run) => Some(&run.style),
                Part::Fixed(..) => None,
            })
        };
        let mode = styles().map(|style| style.hyphenation).min();
        let mut spelling = Spelling {
            glyphs: &self.glyphs,
            text: &text,
            language,
            mode: mode
                .filter(|_| !self.unhyphenated && !self.is_marked)
                .unwrap_or(0),
            is_code: styles().any(|style| style.is_code),
            is_marked: self.is_marked,
        };
        self.make_items(spelling, place, items);
        if self.is_marked && widest_piece(items) > place.measure {
            // troff would let it pass the margin.
            spelling.is_marked = false;
            self.make_items(spelling, place, items);
        }
        let traits = Traits {
            tie: ties::find(&text, fonts.rules(language), settings),
            missing_classes: breaks::missing_classes(&text, &self.glyphs, fonts),
        };
        self.glyphs.clear();
        self.offsets.clear();
        self.parts.clear();
        self.written.clear();
        self.unbreakable.clear();
        (self.is_marked, self.unhyphenated, self.is_whole) = (false, false, false);
        traits
    }

    fn make_items(
        &self,
        spelling: Spelling,
        place: Surroundings,
        items: &mut Vec<(Item, ItemSource)>,
    ) {
        items.clear();
        let mut put = |item, source| items.push((item, source));
        let mut breaks = self.breaks(spelling, place).into_iter().peekable();
        let setter = Setter {
            glyphs: &self.glyphs,
            offsets: &self.offsets,
            is_whole: self.is_whole,
            fonts: place.fonts,
            settings: place.settings,
        };
        let mut last_style = None;
        for part in &self.parts {
            let (start, cut) = match part {
                Part::Run(run) => (run.glyphs.start, run.style.cut),
                Part::Fixed(at, _, source) => (*at, source.cut),
            };
            let between = breaks.next_if(|&(at, _)| at == start);
            if let Some((at, join)) = between
                && let Some(point) = setter.point(at, join, last_style)
            {
                // A kern across the point may be in the width of either part.
                let width = last_style.map_or(Units::ZERO, |style: &Style| style.face.space(12));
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
                Part::Run(run) => {
                    let inside =
                        std::iter::from_fn(|| breaks.next_if(|&(at, _)| at < run.glyphs.end));
                    setter.run(run, inside, &mut put);
                    last_style = Some(&run.style);
                }
            }
        }
    }

    fn breaks(&self, spelling: Spelling, place: Surroundings) -> Vec<(usize, Join)> {
        if self.is_whole {
            return Vec::new();
        }
        let mut breaks = breaks::find(spelling, place.fonts, place.settings);
        if !self.written.is_empty() {
            let characters: Vec<char> = spelling.text.chars().collect();
            let is_opening = |c: &&char| !c.is_alphanumeric() && **c != '\0';
            let opening = characters.iter().take_while(is_opening).count();
            // A mark after an opening bracket or a dash is there to protect what follows.
            let is_meant = |&(at, join): &(usize, Join)| match join {
                Join::Free => at > 0,
                _ => at > opening && !"-‐–—".contains(characters[at - 1]),
            };
            breaks.splice(..0, self.written.iter().copied().filter(is_meant));
        }
        breaks.sort_by_key(|&(at, _)| at);
        breaks.dedup_by_key(|&mut (at, _)| at);
        breaks.retain(|(at, _)| !self.unbreakable.contains(at));
        breaks
    }
}

/// The greatest width between two breaks of a word.
fn widest_piece(items: &[(Item, ItemSource)]) -> Units {
    let width = |(item, _): &(Item, _)| match item {
        Item::Box(material) => material.width,
        _ => Units::ZERO,
    };
    let pieces = items.split(|(item, _)| matches!(item, Item::Discretionary(_)));
    let widths = pieces.map(|piece| piece.iter().map(width).sum());
    widths.max().unwrap_or_default()
}
