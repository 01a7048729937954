//! Sets words as items: measures them from the font files, and finds where they may be broken.

mod breaks;
mod cache;
mod style;
mod word;

use std::ops::Range;

use crate::groff::font_state::{Flags, FontState};
use crate::groff::request::Request;
use crate::paragraph::{Content, CutMethod, Format, Gap, Insertable, ItemSource, Position};
use crate::settings::Settings;
use crate::units::Units;
use cache::{SetWord, WordCache};
pub use style::{Style, TextState};
pub use word::Word;

pub struct WordSetter {
    fonts: FontState,
    cache: WordCache,
}

impl WordSetter {
    pub fn new(fonts: FontState) -> WordSetter {
        WordSetter {
            fonts,
            cache: WordCache::default(),
        }
    }

    pub fn fonts(&mut self) -> &mut FontState {
        &mut self.fonts
    }

    /// Follows a request. True if words may now be measured or broken differently.
    pub fn obey(&mut self, request: &Request) -> bool {
        let has_changed = self.fonts.obey(request);
        if has_changed {
            self.cache.clear();
        }
        has_changed
    }

    /// The style of some text in a paragraph. `None` if the font's file cannot be read.
    pub fn style(
        &mut self,
        state: &TextState,
        format: &Format,
        content: &mut Content,
    ) -> Option<Style> {
        let face = self.fonts.face(&state.font, state.size).ok()?;
        let (settings, monospaced) = (&format.settings, face.is_monospaced());
        let is_code = monospaced && !format.on_terminal && !format.monospaced;
        let is_tracked = !monospaced || settings.track_monospace();
        Some(Style {
            face,
            shaping: state.shaping,
            tracked: is_tracked.then(|| content.font_id(&state.font)),
            hyphenation: state.hyphenation,
            is_code,
            // Letterspacing must be switched off in the very font that it was switched on in.
            locks_track: self.fonts.is_tracked_by_author() || *self.fonts.mounts() != format.mounts,
            locks_scale: self.fonts.is_tracked_by_author(),
            cut: CutMethod::Newline,
            hyphen_extra: Units::ZERO,
        })
    }

    /// Adds a line of glyphs and spaces alone, with the gap that its end makes.
    pub fn set_line(
        &mut self,
        (passage, line): (usize, &[u8]),
        state: &TextState,
        format: &Format,
        content: &mut Content,
    ) -> Option<()> {
        let style = self.style(state, format, content)?;
        let table = self.cache.table(state, &style, &format.settings);
        let space = style.face.space(state.space);
        let sentence = style.face.space(state.sentence_space);
        content.place_gap(Position { passage, at: 0 }, Insertable::Anything);
        for (span, spaces) in words(line) {
            let spelling = &line[span.clone()];
            let word = match table.get(spelling) {
                Some(word) => word,
                None => {
                    let word = set(spelling, &style, state, &format.settings, &mut self.fonts);
                    table.entry(spelling.into()).or_insert(word)
                }
            };
            for &(item, offset) in &word.items {
                let at = span.start + offset as usize;
                let source = ItemSource {
                    font: style.tracked,
                    ..ItemSource::at(Position { passage, at })
                };
                content.push(item, source);
            }
            let width = match spaces {
                1 => space,
                // With no sentence space, troff takes every further space for the second.
                _ if word.ends_sentence && sentence == Units::ZERO => space,
                _ if word.ends_sentence => space * (spaces.max(2) - 1) as i64 + sentence,
                _ => space * spaces.max(1) as i64,
            };
            let mut gap = Gap::new(width, space, spaces);
            let at = span.end + spaces;
            gap.source.position = Position { passage, at };
            match spaces {
                0 => content.push_gap(gap),
                _ => content.push_glue(width, None, gap.source),
            }
        }
        Some(())
    }
}

/// Each word of a line, with the number of spaces between it and the next.
fn words(line: &[u8]) -> impl Iterator<Item = (Range<usize>, usize)> {
    let line = line.trim_ascii_end();
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = line.get(at..).filter(|rest| !rest.is_empty())?;
        let length = rest.iter().take_while(|&&byte| byte != b' ').count();
        let spaces = rest[length..].iter().take_while(|&&byte| byte == b' ');
        let found = (at..at + length, spaces.count());
        at += length + found.1;
        Some(found)
    })
}

#[cold]
fn set(
    spelling: &[u8],
    style: &Style,
    state: &TextState,
    settings: &Settings,
    fonts: &mut FontState,
) -> SetWord {
    let glyphs = fonts.glyphs_of(spelling, 0..spelling.len());
    let mut flags = glyphs.iter().rev().map(|&(glyph, _)| fonts.flags(glyph));
    let last =
        flags.find(|flags| flags.has(Flags::ENDS_SENTENCE) || !flags.has(Flags::TRANSPARENT));
    let (mut word, mut items) = (Word::default(), Vec::new());
    word.push_run(&glyphs, style, None);
    word.set(fonts, settings, &state.language, |item, source| {
        items.push((item, source.position.at as u32))
    });
    SetWord {
        items: items.into(),
        ends_sentence: last.is_some_and(|flags| flags.has(Flags::ENDS_SENTENCE)),
    }
}
