//! Sets words as items: measures them from the font files, and finds where they may be broken.

mod breaks;
mod cache;
mod run;
mod style;
mod ties;
mod word;

use std::ops::Range;

use crate::groff::font_state::FontState;
use crate::groff::hyphen::HyphenationError;
use crate::groff::request::Request;
use crate::linebreak::item::Item;
use crate::paragraph::{Content, CutMethod, Format, Gap, Insertable, ItemSource, Position};
use crate::settings::Settings;
use crate::units::Units;
use cache::{SetWord, WordCache};
pub use style::{Style, TextState};
use ties::Asides;
pub use word::Word;
use word::{Surroundings, Traits};

/// Requests that give troff the characters which `pasted-characters` is about.
pub const PASTED: &str = include_str!("../../macros/pasted.tmac");

pub struct WordSetter {
    fonts: FontState,
    cache: WordCache,
    asides: Asides,
    /// The last word had a `\%`, which holds until a gap at which troff could break.
    was_marked: bool,
    /// Kept for its memory.
    items: Vec<(Item, ItemSource)>,
}

impl WordSetter {
    pub fn new(fonts: FontState) -> WordSetter {
        WordSetter {
            fonts,
            cache: WordCache::default(),
            asides: Asides::default(),
            was_marked: false,
            items: Vec::new(),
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

    /// Hyphenates in the language of these settings from now on.
    pub fn follow_language(&mut self, settings: &Settings) -> Result<(), HyphenationError> {
        if self.fonts.change_language(settings.language())? {
            self.cache.clear();
        }
        Ok(())
    }

    /// The style of some text in a paragraph. `None` if the font's file cannot be read.
    pub fn style(
        &mut self,
        state: &TextState,
        format: &Format,
        content: &mut Content,
    ) -> Option<Style> {
        // A language with no patterns was refused when it was set.
        _ = self.follow_language(&format.settings);
        let face = self.fonts.face(&state.font, state.size).ok()?;
        let (settings, monospaced) = (&format.settings, face.is_monospaced());
        let is_code = monospaced && !format.on_terminal && !format.monospaced;
        let is_tracked = !monospaced || settings.track_monospace();
        let is_kerned = self.fonts.is_font_tracked_by_author(&state.font);
        Some(Style {
            face,
            shaping: state.shaping,
            tracked: is_tracked.then(|| content.font_id(&state.font)),
            hyphenation: state.hyphenation,
            is_code,
            // Letterspacing must be switched off in the very font that it was switched on in.
            locks_track: is_kerned || *self.fonts.mounts() != format.mounts,
            locks_scale: is_kerned,
            cut: CutMethod::Newline,
            hyphen_extra: Units::ZERO,
        })
    }

    /// Adds a word that troff has measured, and empties it. Its passage, and what may be put there,
    /// go into its sources.
    pub fn set_word(
        &mut self,
        word: &mut Word,
        (passage, insertable): (usize, Insertable),
        state: &TextState,
        format: &Format,
        content: &mut Content,
    ) {
        let is_joined = !content.ends_in_gap() && !content.items().is_empty();
        if word.is_marked && is_joined && !self.was_marked {
            content.protect_last_word();
        }
        word.is_marked |= self.was_marked && is_joined;
        self.was_marked = word.is_marked;
        let cell = word
            .opening_style()
            .and_then(|style| cell(style, state, format));
        let place = Surroundings {
            fonts: &self.fonts,
            settings: &format.settings,
            language: &state.language,
            measure: format.opening.next_measure(),
        };
        let traits = word.set(place, &mut self.items);
        if self.items.is_empty() {
            return;
        }
        let is_tied = begin_word(traits, cell, &mut self.asides, content);
        for &(item, mut source) in &self.items {
            (source.position.passage, source.insertable) = (passage, insertable);
            content.push(item, source);
        }
        if is_tied {
            content.tie_next_gap();
        }
    }

    /// Adds glyphs that stand between two gaps, as a word of a plain line would be. False, and
    /// nothing is added, unless troff has found the `width` that the font files give.
    pub fn set_lone_word(
        &mut self,
        (spelling, width): (&[u8], Units),
        start: ItemSource,
        (style, state): (&Style, &TextState),
        format: &Format,
        content: &mut Content,
    ) -> bool {
        let table = self.cache.table(state, style, &format.settings);
        let word = match table.get(spelling) {
            Some(word) => word,
            None => {
                let word = set(spelling, style, state, format, &mut self.fonts);
                table.entry(spelling.into()).or_insert(word)
            }
        };
        if word.width != width || word.items.is_empty() {
            return false;
        }
        self.was_marked = false;
        let cell = cell(style, state, format);
        add(word, (start, cell), &mut self.asides, content);
        true
    }

    /// Adds words of glyphs alone, and the gap after each. With no spaces after it, the last ends the line.
    pub fn set_line(
        &mut self,
        (Position { passage, at: first }, line): (Position, &[u8]),
        state: &TextState,
        format: &Format,
        content: &mut Content,
    ) -> Option<()> {
        let style = self.style(state, format, content)?;
        let table = self.cache.table(state, &style, &format.settings);
        let space = style.face.space(state.space);
        let spacing = (state.space, state.sentence_space);
        let cell = cell(&style, state, format);
        self.was_marked = false;
        for (span, spaces) in words(line) {
            let spelling = &line[span.clone()];
            let word = match table.get(spelling) {
                Some(word) => word,
                None => {
                    let word = set(spelling, &style, state, format, &mut self.fonts);
                    table.entry(spelling.into()).or_insert(word)
                }
            };
            let at = first + span.start;
            let start = ItemSource {
                font: style.tracked,
                ..ItemSource::at(Position { passage, at })
            };
            add(word, (start, cell), &mut self.asides, content);
            let width = style.face.spaces(spaces, spacing, word.ends_sentence);
            let mut gap = Gap::new(width, space, spaces);
            let at = first + span.end + spaces;
            gap.source.position = Position { passage, at };
            match span.end + spaces == line.len() {
                true => content.push_gap(gap),
                false => content.push_glue(width, None, gap.source),
            }
        }
        Some(())
    }
}

/// The width of the spaces to be held to one cell, before a word in this style.
fn cell(style: &Style, state: &TextState, format: &Format) -> Option<Units> {
    (style.is_code && format.settings.holds_code_spaces()).then(|| style.face.space(state.space))
}

/// Does to the gap before a word what the word asks. True if the gap after it is to be tied.
#[inline]
fn begin_word(
    traits: Traits,
    cell: Option<Units>,
    asides: &mut Asides,
    content: &mut Content,
) -> bool {
    let (before, after) = asides.resolve(traits.tie, content.items().is_empty());
    if before {
        content.tie_last_gap();
    }
    if let Some(cell) = cell {
        content.hold_last_gap(cell);
    }
    if let Some(reason) = traits.missing_classes {
        content.explain_overflow(reason);
    }
    after
}

/// Adds a word whose items differ from `start` only in their offsets.
#[inline]
fn add(
    word: &SetWord,
    (start, cell): (ItemSource, Option<Units>),
    asides: &mut Asides,
    content: &mut Content,
) {
    let is_tied = begin_word(word.traits, cell, asides, content);
    for &(item, offset) in &word.items {
        let mut source = start;
        source.position.at += offset as usize;
        content.push(item, source);
    }
    if is_tied {
        content.tie_next_gap();
    }
}

/// Each word of some text, with the number of spaces between it and the next.
fn words(line: &[u8]) -> impl Iterator<Item = (Range<usize>, usize)> {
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
    format: &Format,
    fonts: &mut FontState,
) -> SetWord {
    let glyphs = fonts.glyphs_of(spelling, 0..spelling.len());
    let bare: Vec<_> = glyphs.iter().map(|&(glyph, _)| glyph).collect();
    let ends_sentence = fonts.ends_sentence(&bare) == Some(true);
    let (mut word, mut items) = (Word::default(), Vec::new());
    word.push_run(&glyphs, style, None);
    let place = Surroundings {
        fonts,
        settings: &format.settings,
        language: &state.language,
        measure: format.opening.next_measure(),
    };
    let traits = word.set(place, &mut items);
    let offset = |&(item, source): &(Item, ItemSource)| (item, source.position.at as u32);
    let measured = style.face.measure(&bare, style.shaping);
    SetWord {
        width: measured.unwrap_or_default().width,
        items: items.iter().map(offset).collect(),
        traits,
        ends_sentence,
    }
}
